//! `cardiosim check`

use super::{Source, activation, listing, mesh, show, warn};
use crate::error::Result;
use crate::machine;
use crate::model::{MechanicsModel, Model, Purpose};
use crate::protocol::specimen::Specimens;

pub fn execute(source: &Source) -> Result<()> {
    let built = source.load()?.build(Purpose::Plan)?;
    let mut lines = match &built.model {
        Model::Mechanics(model) => mechanics(model),
        Model::Specimens(specimens) => tests(specimens),
        Model::Activation(model) => activation::tissue_plan(model),
        Model::Cell(model) => activation::cell_plan(model),
    };
    let variables = built.cell_variables.iter();
    lines.extend(variables.map(|(key, choice)| (key.clone(), choice.variable.clone())));
    warn(&built.warnings);
    show(&format!(
        "{}\n{} is ready to run.\n",
        listing(&lines),
        source.scenario.display()
    ));
    Ok(())
}

fn mechanics(model: &MechanicsModel) -> Vec<(String, String)> {
    let mut lines = mesh::describe(&model.geometry);
    lines.push(("element".into(), model.element().into()));
    lines.push(("unknowns".into(), model.solid.unknowns().to_string()));
    lines.extend(
        model
            .excitation
            .iter()
            .flat_map(|excitation| activation::describe(&excitation.activation)),
    );
    if model.solid.free_motions() > 0 {
        lines.push((
            "free rigid motions".into(),
            format!(
                "{}, removed by zero-mean constraints",
                model.solid.free_motions()
            ),
        ));
    }
    lines.push((
        "memory".into(),
        format!("about {}", machine::format_bytes(model.bytes)),
    ));
    lines
}

fn tests(specimens: &Specimens) -> Vec<(String, String)> {
    let tests = specimens.tests.iter();
    tests
        .map(|test| (format!("test {:?}", test.name), test.describe()))
        .chain([("steps in each".into(), specimens.steps.to_string())])
        .collect()
}
