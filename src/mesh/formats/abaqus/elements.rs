//! Abaqus's element types and faces.

use crate::mesh::Shape;
use crate::mesh::formats::raw::{Kind, WEDGES};

/// What a type such as `C3D10MH` is, and how many nodes it has if we read them. An unknown type is nothing.
pub fn describe(name: &str) -> Option<(Kind, usize)> {
    let name = name.to_uppercase();
    let count = |after: &str| {
        let digits = after.split(|c: char| !c.is_ascii_digit()).next();
        digits.and_then(|digits| digits.parse().ok()).unwrap_or(0)
    };
    let (solid, nodes) = match name.split_once("3D") {
        Some(("M" | "SFM" | "R" | "F", after)) => (false, count(after)),
        Some(("C" | "DC" | "DCC" | "AC" | "EC" | "EMC" | "FC" | "Q" | "QEC", after)) => {
            (true, count(after))
        }
        Some(("COH" | "GK", _)) => return Some((Kind::Refused("cohesive or gasket elements"), 0)),
        Some(_) => return None,
        // A solid shell is a brick in all but its formulation.
        None if name == "CSS8" => (true, 8),
        None if name.starts_with("SC") => return Some((Kind::Refused("continuum shells"), 0)),
        None if name == "STRI65" => (false, 6),
        None => {
            let families = ["STRI", "CPS", "CPE", "CAX", "DC2D", "DS", "S"];
            let after = families
                .iter()
                .find_map(|&family| name.strip_prefix(family));
            (false, count(after?))
        }
    };
    Some(match (solid, nodes) {
        (true, 4) => (Kind::Solid(Shape::Tet4), 4),
        (true, 10) => (Kind::Solid(Shape::Tet10), 10),
        (true, 8) => (Kind::Solid(Shape::Hex8), 8),
        (true, 20 | 27) => (Kind::Reduced, nodes),
        (true, 6 | 15) => (WEDGES, 0),
        (true, 5 | 13) => (Kind::Refused("pyramids"), 0),
        (true, _) => (Kind::Refused("solids of an unknown type"), 0),
        (false, 3 | 6) => (Kind::Triangle, nodes),
        (false, 4 | 8 | 9) => (Kind::Quadrilateral, nodes),
        (false, _) => return None,
    })
}

/// Our side of a cell, in the file's order of nodes, for a face from `S1` up.
pub fn side(shape: Shape, label: &str) -> Option<usize> {
    let sides: &[usize] = match shape {
        Shape::Hex8 => &[4, 5, 2, 1, 3, 0],
        _ => &[0, 1, 2, 3],
    };
    let number: usize = label.strip_prefix(['S', 's'])?.parse().ok()?;
    sides.get(number.checked_sub(1)?).copied()
}
