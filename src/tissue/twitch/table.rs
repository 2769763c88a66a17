//! A twitch that follows the fractions in a file.

use super::curve::fault;
use super::{Curve, Share, Twitch};
use crate::document::Type::Path;
use crate::tissue::prelude::*;

pub const KIND: Variant<Twitch> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "table",
    "The full level times a fraction from a file, interpolated linearly.",
    &[Key::required(
        "path",
        Path,
        "A CSV file with the time since the onset in ms, and a fraction from 0 to 1 that starts and ends at 0.",
    )],
);

fn build(node: &Node, _: &Values) -> Result<Twitch> {
    let path = &node["path"];
    let headings = [
        "fraction",
        "level",
        "twitch",
        "activation",
        "tension",
        "force",
    ];
    let curve = Curve::read(path, &headings, NONE)?;
    let rows = &curve.rows;
    if let Some([time, value]) = rows.iter().find(|row| row[1] > 1.0) {
        return Err(fault(
            path,
            format!("the fraction is {value} at {time} ms, outside 0 to 1"),
            "divide the column by its peak, and give the peak as `tension` or `shortening`",
        ));
    }
    // A curve computed from a formula ends at 0 only to rounding.
    let ends = [rows[0], rows[rows.len() - 1]];
    if let Some([time, value]) = ends.iter().find(|row| row[1] > 1e-6) {
        let message = format!(
            "the twitch must start and end at rest, and the fraction is {value} at {time} ms"
        );
        return Err(fault(
            path,
            message,
            "make the first and the last fraction 0",
        ));
    }
    Ok(Twitch {
        lengths: Some(curve.changing_times()),
        table: Some(curve.clone()),
        ..Twitch::new(move |_, time, _, _| Share::fixed(curve.lanes(time)))
    })
}
