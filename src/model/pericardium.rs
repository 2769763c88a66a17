//! The springs that stand for what surrounds a heart.
//!
//! The pericardium lets the heart slide, but keeps its outline, most firmly where the apex lies on
//! the diaphragm (Pfaller et al. 2019; Strocchi et al. 2020). So the ventricles empty by drawing
//! their base down. It fits the heart at end-diastole, so it acts only once the heart has filled.
//! Until then the base is held in its plane, and afterwards it keeps the force of that hold.
//! The base also bears the blood's pressure on the valves, so the springs carry no net force.

use super::boundary::Boundaries;
use super::geometry::Geometry;
use super::notes::Notes;
use crate::error::Result;
use crate::mechanics::{Condition, Graded, Resisted, Spring, Stage};
use crate::spec::{Protocol, Spec, Surroundings};

/// Each is a stiffness per area times the ventricle's length, in kPa. Hearts of all sizes then
/// yield by the same share of their length to the same pressure.
const APEX: f64 = 500.0;
const WALL: f64 = 7.0;
const BASE: f64 = 2.0;
const HOLD: f64 = 500.0;
/// Each spring's damping over its stiffness, for each mm of the ventricle's length, in ms. That about
/// stops the heart from swinging on them, and is near the damping of Pfaller et al. (2019).
const LAG: f64 = 0.3;
/// The springs of the apex give way to those of the wall between these heights.
const HEIGHTS: [f64; 2] = [0.1, 0.35];

pub fn add(
    spec: &Spec,
    geometry: &Geometry,
    boundaries: &mut Boundaries,
    notes: &mut Notes,
) -> Result<()> {
    let Some(key) = &spec.pericardium else {
        return Ok(());
    };
    let [apex, wall, base] = match &key.value {
        Surroundings::Standard(false) => return Ok(()),
        Surroundings::Standard(true) => [1.0; 3],
        Surroundings::Scaled(own) => [own.apex, own.wall, own.base],
    };
    let surfaces = geometry
        .mesh
        .surface("epi")
        .zip(geometry.mesh.surface("base"));
    let Some(((epi, rim), axis)) = surfaces.zip(geometry.axis) else {
        let lack = "this needs a ventricle, with the surfaces `endo`, `epi` and `base`";
        return Err(key.error(lack, geometry.surface_advice()));
    };
    if let Protocol::Ramp(_) = *spec.protocol {
        let why = "only holds the base in a ramp, since it acts once a heart has filled; \
                   give `epi` a `spring` in a [[boundary]] to resist the filling";
        notes.warn(key, why);
    }
    if let Some(hold) = boundaries.hold_on(&rim.faces) {
        let why = "keeps the base from descending as the `pericardium` would let it; remove one of the two";
        notes.warn(hold, why);
    }
    let graded = |moduli: [f64; 2]| Graded {
        values: moduli.map(|modulus| modulus / axis.length),
        heights: HEIGHTS,
    };
    for (surface, moduli, resisted, stage) in [
        (
            epi,
            [apex * APEX, wall * WALL],
            Resisted::Normal,
            Stage::Filled,
        ),
        (rim, [base * BASE; 2], Resisted::All, Stage::Always),
        (rim, [HOLD; 2], Resisted::Normal, Stage::Filling),
    ] {
        let lag = if stage == Stage::Filling {
            0.0
        } else {
            LAG * axis.length
        };
        let spring = Spring {
            stiffness: graded(moduli),
            damping: graded(moduli.map(|modulus| lag * modulus)),
            resisted,
            axis: Some(axis),
            stage,
        };
        boundaries.add(&key.location, (surface, None), Condition::Spring(spring));
    }
    boundaries.add(&key.location, (rim, None), Condition::Valves);
    Ok(())
}
