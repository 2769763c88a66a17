//! The loads of the `timed` protocol.

use super::boundary::Boundaries;
use super::loading::Heart;
use super::notes::Notes;
use crate::circulation::Prescribed;
use crate::document::{ANY, Located, Range};
use crate::error::Result;
use crate::spec::{Course, Timed};
use crate::tissue::twitch::Curve;
use crate::units::{Dimension, NONE, PRESSURE};

/// A value over a `duration`. Among the columns of its file, it has one of these `headings`.
pub fn curve(
    course: &Located<Course>,
    headings: &[&str],
    quantity: (Dimension, Range),
    duration: f64,
    notes: &mut Notes,
) -> Result<Curve> {
    let curve = match course.0 {
        Some(value) => Curve::constant(value),
        None => Curve::read_load(course.location.node(), headings, quantity, duration)?,
    };
    notes.extend(curve.warnings.clone());
    Ok(curve)
}

/// Takes from `boundaries` a pressure that stands for a cavity's.
pub fn loads(
    timed: &Timed,
    heart: &Heart,
    boundaries: &mut Boundaries,
    notes: &mut Notes,
) -> Result<Prescribed> {
    let (duration, mut boundary) = (*timed.duration, Curve::constant(1.0));
    if let Some(level) = &timed.boundary_level {
        let headings = ["level", "factor", "fraction", "load"];
        boundary = Curve::read_load(level.location.node(), &headings, (NONE, ANY), duration)?;
        notes.extend(boundary.warnings.clone());
        if !boundaries.has_loads() {
            let why = "has no effect, since no [[boundary]] has a `pressure` or a `displacement`";
            notes.warn(level, why);
        }
    }
    let stated =
        (timed.pressure.as_ref()).map_or([None; 2], |both| [Some(&both.lv), both.rv.as_ref()]);
    let mut pressures = Vec::new();
    for (endo, stated) in heart.geometry.cavities().into_iter().zip(stated) {
        pressures.push(match stated {
            Some(course) => curve(course, &["pressure", "p"], (PRESSURE, ANY), duration, notes)?,
            None => {
                let own = boundaries.take_pressure(&endo.faces);
                if own.is_none() {
                    let doubt =
                        "loads the left ventricle alone; write { lv = …, rv = … } to load both";
                    notes.warn(&timed.pressure, doubt);
                }
                boundary.scaled(own.unwrap_or(0.0))
            }
        });
    }
    let tables = heart.scales.tables.iter();
    let loads = Prescribed {
        pressures,
        boundary,
        twitches: (tables.filter_map(|(table, onset)| Some(table.delayed((*onset)?)))).collect(),
        time: 0.0,
    };
    if !heart.body.contracts() && loads.curves().all(Curve::is_constant) {
        let why = "passes with no change, since the wall starts at rest under its constant loads; \
                   give `pressure` or `boundary_level` as a CSV file, or add a [contraction]";
        notes.warn(&timed.duration, why);
    }
    Ok(loads)
}
