//! Prestresses the solid before a protocol.

use super::run::Context;
use crate::error::Result;
use crate::fibres::Fibres;
use crate::linalg::Newton;
use crate::mechanics::{Solid, State};
use crate::mesh::formats;
use crate::output::unloaded;
use crate::protocol::{Bench, Prestress, Prestressed};
use crate::results::{Preloading, Run};

/// Notes what it found in `run`, and writes the unloaded mesh.
pub fn apply(
    prestress: &Prestress,
    (solid, newton): (&mut Solid, &mut Newton),
    fibres: Option<&Fibres>,
    context: &mut Context,
    run: &mut Run,
) -> Result<Prestressed> {
    let found = prestress.apply(Bench {
        solid,
        newton,
        watch: &mut |detail| {
            context
                .progress
                .update(0.0, "prestress", &format!(", {detail}"));
            context.interrupt.check()
        },
    });
    run.timing.work = newton.statistics;
    let found = found?;
    let volumes = |state: &State| {
        let cavities = solid.cavity_states(state).into_iter();
        cavities.map(|cavity| cavity.volume).collect()
    };
    run.prestress = Some(Preloading {
        reference_volumes: volumes(&solid.rest()),
        unloaded_volumes: found.unloaded.as_ref().map_or(Vec::new(), volumes),
        distance: found.distance,
        iterations: found.iterations,
    });
    match &found.unloaded {
        Some(state) => {
            let mesh = unloaded::mesh(solid, state, fibres);
            context
                .folder
                .write("unloaded.vtu", &formats::vtu_bytes(&mesh))?;
        }
        None => run.warnings.push(
            "the prestrained wall collapses when its pressure is taken off, so there is no \
             unloaded volume or mesh; the other results do not need them"
                .into(),
        ),
    }
    Ok(found)
}
