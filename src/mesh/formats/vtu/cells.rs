//! VTK's cell types.

use crate::mesh::Shape;
use crate::mesh::formats::raw::Kind;

const LAGRANGE_TETRAHEDRON: u8 = 71;
const VOXEL: u8 = 11;
/// A strip of triangles.
pub const STRIP: u8 = 6;

/// One of the lists of cells in PolyData.
pub struct Section {
    pub xml: &'static str,
    pub legacy: &'static str,
    pub cell_type: u8,
}

/// In the order of their cell data.
pub const POLYDATA: [Section; 4] = {
    const fn section(xml: &'static str, legacy: &'static str, cell_type: u8) -> Section {
        Section {
            xml,
            legacy,
            cell_type,
        }
    }
    [
        section("Verts", "vertices", 2),
        section("Lines", "lines", 4),
        section("Polys", "polygons", 7),
        section("Strips", "triangle_strips", STRIP),
    ]
};

/// What a cell of a given type and count of nodes is.
pub fn kind(cell_type: u8, nodes: usize) -> Option<Kind> {
    Some(match (cell_type, nodes) {
        (0..=4 | 21 | 35 | 68 | 75, _) => Kind::Skipped,
        (5 | STRIP | 22 | 34 | 69 | 76, _) | (7, 3) => Kind::Triangle,
        (8 | 9 | 23 | 28 | 30 | 70 | 77, _) | (7, 4) => Kind::Quadrilateral,
        (7 | 36, _) => Kind::Polygon,
        (10, _) | (LAGRANGE_TETRAHEDRON, 4) => Kind::Solid(Shape::Tet4),
        (24, _) | (LAGRANGE_TETRAHEDRON, 10) => Kind::Solid(Shape::Tet10),
        (LAGRANGE_TETRAHEDRON, 15) => Kind::Refused("tetrahedra of 15 nodes"),
        (LAGRANGE_TETRAHEDRON, _) => Kind::Refused("tetrahedra of order 3 or higher"),
        (78, _) => Kind::Refused("Bézier tetrahedra"),
        (VOXEL | 12, _) => Kind::Solid(Shape::Hex8),
        (25 | 29 | 33 | 72 | 79, _) => Kind::Reduced,
        (13 | 26 | 31 | 32 | 73 | 80, _) => Kind::Refused("wedges (prisms)"),
        (14 | 27 | 37 | 74 | 81, _) => Kind::Refused("pyramids"),
        (15 | 16 | 41 | 42, _) => Kind::Refused("polyhedra"),
        _ => return None,
    })
}

/// The types of a shape's sides and of the shape itself.
pub fn types(shape: Shape) -> (u8, u8) {
    match shape {
        Shape::Tet4 => (5, 10),
        Shape::Tet10 => (22, 24),
        Shape::Hex8 | Shape::Hex64 => (9, 12),
    }
}

/// A voxel lists its corners row by row, not round its ends.
pub fn reorder(cell_type: u8, nodes: &mut [u32]) {
    if cell_type == VOXEL && nodes.len() == 8 {
        nodes.swap(2, 3);
        nodes.swap(6, 7);
    }
}
