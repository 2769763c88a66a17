//! `cardiosim check`

use super::{Source, listing, mesh, show, warn};
use crate::error::Result;
use crate::machine;

pub fn execute(source: &Source) -> Result<()> {
    let mut scenario = source.load()?;
    let model = scenario.model()?;
    warn(&scenario.warnings);
    let mut lines = mesh::describe(&model.geometry);
    lines.push(("unknowns".into(), model.newton.unknowns().to_string()));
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
    show(&format!(
        "{}\n{} is ready to run.\n",
        listing(&lines),
        source.scenario.display()
    ));
    Ok(())
}
