//! Homogeneous tests of the tissue.

use super::myocardium::{warn_of_rates, warn_of_timing};
use super::notes::Notes;
use super::timed::curve;
use super::tissue::{Clock, tissue};
use super::values::Domain;
use crate::document::{Locate, Located};
use crate::error::Result;
use crate::protocol::specimen::{Hold, Load, Specimens, Test, TwitchTest};
use crate::spec::{self, Contraction, Material, STRETCHES, Spec, TestKind};
use crate::tissue::Tissue;
use crate::units::NONE;

/// In ms.
const LONGEST_TWITCH: f64 = 1e5;

pub fn specimens(spec: &Spec, protocol: &spec::Specimens, notes: &mut Notes) -> Result<Specimens> {
    notes.unread(&[&spec.mesh, &spec.fibres, &spec.regions, &spec.boundaries]);
    notes.unread(&[
        &spec.prestress,
        &spec.start,
        &spec.activation,
        &spec.pericardium,
    ]);
    notes.unread(&[&spec.circulation, &spec.probes, &spec.solver, &spec.output]);
    let (material, contraction) = (spec.material_in(&[])?, spec.contraction_in(&[])?);
    let has_clock = protocol.tests.iter().any(|test| test.duration().is_some());
    let twitching = has_clock.then(|| twitching(&material, contraction.as_ref(), notes));
    let twitching = twitching.transpose()?;
    if !has_clock {
        warn_of_timing(spec.contraction.locate(), notes);
        warn_of_rates(&material, notes);
    }
    let tissue = tissue(
        &material,
        contraction.as_ref(),
        Clock::None,
        Domain::Specimen,
    )?
    .tissue;
    let mut tests: Vec<Test> = Vec::new();
    for test in protocol.tests.iter() {
        let name = test.name.value.clone();
        if name.trim().is_empty() || tests.iter().any(|other| other.name == name) {
            return Err((test.name).error("each test needs a name of its own", "choose another"));
        }
        let (load, twitch) = load(test, notes)?;
        if load == Load::Free && contraction.is_none() {
            let why = "with no [contraction], a free specimen stays at rest";
            notes.warn(&test.location.of_kind(), why);
        }
        tests.push(Test { name, load, twitch });
    }
    if tests.is_empty() {
        return Err((protocol.tests).error("there are no tests", "add a [[protocol.test]]"));
    }
    Ok(Specimens {
        tissue,
        twitching,
        tests,
        steps: *notes.or(&protocol.steps, if has_clock { 400 } else { 50 })?,
    })
}

/// The tissue under a clock.
fn twitching(
    material: &Located<Material>,
    contraction: Option<&Located<Contraction>>,
    notes: &mut Notes,
) -> Result<Tissue> {
    let tissue = tissue(
        material,
        contraction,
        Clock::Running(None),
        Domain::Specimen,
    )?
    .tissue;
    let why = "has no effect, since a specimen has no size; use the protocol `timed` on a box, or remove this key";
    notes.warn(&material.density, why);
    let twitch = (tissue.contraction.as_ref()).and_then(|own| own.twitch.as_ref());
    if let Some((twitch, table)) = twitch.zip(contraction) {
        notes.unread(&[&table.delay]);
        notes.extend(twitch.warnings.clone());
        notes.extend(twitch.table.iter().flat_map(|own| own.warnings.clone()));
        if twitch.reads.is_some() {
            return Err(table.twitch.as_ref().unwrap_or(&table.location).error(
                "this twitch reads the cell, and a specimen has none",
                "run the protocol `cell`, and give the time and the calcium of its trace as a CSV file",
            ));
        }
    }
    Ok(tissue)
}

fn load(test: &Located<spec::Test>, notes: &mut Notes) -> Result<(Load, Option<TwitchTest>)> {
    let load = match test.kind {
        TestKind::Shear { ref mode, amount } => Load::Shear {
            mode: mode.0,
            amount,
        },
        TestKind::Biaxial { stretch } => Load::Biaxial(stretch),
        TestKind::Uniaxial {
            ref direction,
            stretch,
        } => Load::Uniaxial {
            axis: direction.0,
            stretch,
        },
        TestKind::Free => Load::Free,
        TestKind::Twitch {
            duration,
            ref stretch,
            ref load,
        } => {
            if duration > LONGEST_TWITCH {
                return Err(test.location.nearest("duration").error(
                    format!("a twitch is followed for at most {LONGEST_TWITCH} ms"),
                    "shorten it; bare times are in ms",
                ));
            }
            let hold = match (stretch, load) {
                (Some(stretch), None) => {
                    let headings = ["stretch", "lambda", "length"];
                    Hold::Stretch(curve(
                        stretch,
                        &headings,
                        (NONE, STRETCHES),
                        duration,
                        notes,
                    )?)
                }
                (None, Some(load)) => Hold::Weight(load.value),
                _ => {
                    return Err(test.location.of_kind().error(
                        "a twitch is held either at a `stretch` or under a `load`",
                        "give one of the two, such as stretch = 1.1",
                    ));
                }
            };
            let twitch = TwitchTest { duration, hold };
            return Ok((twitch.load(0.0), Some(twitch)));
        }
    };
    Ok((load, None))
}
