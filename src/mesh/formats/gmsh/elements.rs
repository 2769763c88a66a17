//! Gmsh's element types.

use crate::mesh::Shape;
use crate::mesh::formats::raw::{Kind, WEDGES};

const PYRAMIDS: Kind = Kind::Refused("pyramids");

/// What an element type is, and how many nodes it has. A refused type with no count ends the
/// reading.
pub fn describe(element_type: i64) -> Option<(Kind, usize)> {
    let refused = |name| (Kind::Refused(name), 0);
    let pick = |first: i64, counts: &[usize]| counts[(element_type - first) as usize];
    Some(match element_type {
        15 => (Kind::Skipped, 1),
        1 => (Kind::Skipped, 2),
        8 => (Kind::Skipped, 3),
        26..=28 => (Kind::Skipped, pick(26, &[4, 5, 6])),
        62..=66 => (Kind::Skipped, pick(62, &[7, 8, 9, 10, 11])),
        2 => (Kind::Triangle, 3),
        9 => (Kind::Triangle, 6),
        20..=25 => (Kind::Triangle, pick(20, &[9, 10, 12, 15, 15, 21])),
        42..=46 => (Kind::Triangle, pick(42, &[28, 36, 45, 55, 66])),
        3 => (Kind::Quadrilateral, 4),
        16 => (Kind::Quadrilateral, 8),
        10 => (Kind::Quadrilateral, 9),
        36..=41 => (Kind::Quadrilateral, pick(36, &[16, 25, 36, 12, 16, 20])),
        4 => (Kind::Solid(Shape::Tet4), 4),
        11 => (Kind::Solid(Shape::Tet10), 10),
        29..=33 | 71..=75 | 79..=83 | 137 => refused("tetrahedra of order 3 or higher"),
        5 => (Kind::Solid(Shape::Hex8), 8),
        17 => (Kind::Reduced, 20),
        12 => (Kind::Reduced, 27),
        92..=105 => refused("hexahedra of order 3 or higher"),
        6 => (WEDGES, 6),
        18 => (WEDGES, 15),
        13 => (WEDGES, 18),
        90 | 91 | 106..=117 => (WEDGES, 0),
        7 => (PYRAMIDS, 5),
        19 => (PYRAMIDS, 13),
        14 => (PYRAMIDS, 14),
        118..=131 => (PYRAMIDS, 0),
        _ => return None,
    })
}

/// The types of a shape's sides and of the shape itself.
pub fn types(shape: Shape) -> (u8, u8) {
    match shape {
        Shape::Tet4 => (2, 4),
        Shape::Tet10 => (9, 11),
        Shape::Hex8 | Shape::Hex64 => (3, 5),
    }
}

/// Converts a cell's nodes from Gmsh's order to ours, or back.
pub fn reorder(shape: Shape, nodes: &mut [u32]) {
    match shape {
        Shape::Tet4 | Shape::Hex8 | Shape::Hex64 => {}
        // Gmsh lists the edge 23 before the edge 13.
        Shape::Tet10 => nodes.swap(8, 9),
    }
}
