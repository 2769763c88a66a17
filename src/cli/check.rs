//! `cardiosim check`

use super::{Source, activation, listing, mesh, show, warn};
use crate::error::Result;
use crate::machine;
use crate::scenario::{Job, Model};

pub fn execute(source: &Source) -> Result<()> {
    let mut scenario = source.load()?;
    let mut lines = match scenario.plan()? {
        Job::Mechanics(model) => mechanics(&model),
        Job::Specimens(specimens) => super::specimen::plan(&specimens),
        Job::Activation(job) => activation::tissue_plan(&job),
        Job::Cell(job) => activation::cell_plan(&job),
    };
    let variables = scenario.cell_variables().iter();
    lines.extend(variables.map(|(key, choice)| (key.clone(), choice.variable.clone())));
    warn(&scenario.warnings());
    show(&format!(
        "{}\n{} is ready to run.\n",
        listing(&lines),
        source.scenario.display()
    ));
    Ok(())
}

fn mechanics(model: &Model) -> Vec<(String, String)> {
    let mut lines = mesh::describe(&model.geometry);
    lines.push(("element".into(), model.element().into()));
    lines.push(("unknowns".into(), model.newton.unknowns().to_string()));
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
