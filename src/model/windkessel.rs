//! The Windkessels that timed beats pump against.

use super::boundary::Boundaries;
use super::geometry::Geometry;
use super::notes::Notes;
use super::{RIGHT_AFTERLOAD, RIGHT_PRELOAD, below};
use crate::circulation::{OpenCircuit, Outlet, Windkessel, WindkesselCircuit};
use crate::error::Result;
use crate::spec;

/// Takes from `boundaries` a pressure that holds the right ventricle.
pub fn open_circuit(
    left: &spec::Windkessel,
    geometry: &Geometry,
    boundaries: &mut Boundaries,
    notes: &mut Notes,
) -> Result<OpenCircuit> {
    below(&left.preload, "aortic_opening", left.aortic_opening)?;
    below(&left.mitral_opening, "aortic_opening", left.aortic_opening)?;
    let mut outlets = vec![Outlet::Windkessel(WindkesselCircuit::new(Windkessel {
        compliance: left.compliance,
        resistance: left.resistance,
        impedance: left.impedance,
        preload: *left.preload,
        aortic_opening: left.aortic_opening,
        mitral_opening: *left.mitral_opening,
    }))];
    match (geometry.cavities().get(1), left.pulmonary.is_given()) {
        (None, false) => {}
        (None, true) => return Err(geometry.no_right_ventricle(&left.pulmonary.location)),
        (Some(endo), has_own) => {
            let held = (!has_own).then(|| boundaries.take_pressure(&endo.faces));
            boundaries.leave_to_protocol(&endo.faces)?;
            outlets.push(match held.flatten() {
                Some(pressure) => Outlet::Held(pressure),
                None => Outlet::Windkessel(WindkesselCircuit::new(pulmonary(left, notes)?)),
            });
        }
    }
    Ok(OpenCircuit(outlets))
}

fn pulmonary(left: &spec::Windkessel, notes: &mut Notes) -> Result<Windkessel> {
    let right = &left.pulmonary;
    let compliance = *notes.or(&right.compliance, 3.0 * left.compliance)?;
    let resistance = *notes.or(&right.resistance, RIGHT_AFTERLOAD * left.resistance)?;
    let impedance = *notes.or(&right.impedance, 0.5 * left.impedance)?;
    let preload = notes.or(&right.preload, RIGHT_PRELOAD * *left.preload)?;
    let ejection = *notes.or(
        &right.pulmonary_opening,
        RIGHT_AFTERLOAD * left.aortic_opening,
    )?;
    let filling = notes.or(
        &right.tricuspid_opening,
        RIGHT_PRELOAD * *left.mitral_opening,
    )?;
    below(&preload, "pulmonary_opening", ejection)?;
    below(&filling, "pulmonary_opening", ejection)?;
    Ok(Windkessel {
        compliance,
        resistance,
        impedance,
        preload: *preload,
        aortic_opening: ejection,
        mitral_opening: *filling,
    })
}
