//! `[solver]`

use super::document::Type::{Choice, Number, Table};
use super::document::{Key, Range, Type};
use super::{Geometry, Scenario, vector};
use crate::error::{Error, Result};
use crate::fem::quadrature;
use crate::mesh::Shape;
use crate::units::NONE;

/// Each element, with the shape of its cells.
const ELEMENTS: [(&str, Shape); 4] = [
    ("p2p1", Shape::Tet10),
    ("p1p1", Shape::Tet4),
    ("q1p0", Shape::Hex8),
    ("hermite", Shape::Hex64),
];

/// A file with more linear tetrahedra than this does without quadratic elements, if they resolve its wall.
const MANY_CELLS: usize = 100_000;

pub const SOLVER: Type = Table(&[
    Key::optional(
        "element",
        Choice(&[ELEMENTS[0].0, ELEMENTS[1].0, ELEMENTS[2].0, ELEMENTS[3].0]),
        "Quadratic tetrahedra, stabilised linear ones, hexahedra with a constant pressure, or tricubic Hermite elements on a generated shape with one wall. The default is `q1p0` for a file of hexahedra, `p1p1` for one of more than 100,000 linear tetrahedra with more than three through the wall, and else `p2p1`.",
    ),
    Key::default(
        "tolerance",
        Number(NONE, Range::closed(1e-10, 1e-2)),
        "1e-4",
        "The error left in each step's displacements, relative to their size.",
    ),
]);

/// The name in `solver.element` of the element on cells of this shape.
pub fn element_name(cells: Shape) -> &'static str {
    let element = ELEMENTS.iter().find(|(_, shape)| *shape == cells);
    element.unwrap_or(&ELEMENTS[0]).0
}

impl Scenario {
    /// The shape of the element's cells, which is `suited` unless the scenario states an element.
    pub(super) fn cells(&mut self, suited: Shape) -> Result<Shape> {
        if self.document.root()["protocol"].kind() == "activation" {
            return Ok(Shape::Tet10);
        }
        self.or_default("solver", toml::Table::new())?;
        let element = self.or_default("solver.element", element_name(suited))?;
        let chosen = ELEMENTS.iter().find(|(name, _)| *name == element.text());
        Ok(chosen.map_or(suited, |(_, shape)| *shape))
    }

    /// A file's mesh, in the cells that its element needs.
    pub(super) fn discretise(&mut self, geometry: Geometry) -> Result<Geometry> {
        let splits = self.get("mesh.refine").map_or(0, |node| node.integer());
        let suited = match geometry.given.shape {
            Shape::Tet4
                if geometry.given.cell_count() >> (3 * splits) <= MANY_CELLS
                    || geometry.given.coarseness().is_some() =>
            {
                Shape::Tet10
            }
            shape => shape,
        };
        match self.cells(suited)? {
            cells if cells == geometry.mesh.shape => Ok(geometry),
            Shape::Hex8 => Err(self.document.root()["solver"]["element"].error(
                "`q1p0` needs hexahedra, and this mesh has tetrahedra",
                "use `p2p1`, or `p1p1` for a large mesh",
            )),
            Shape::Hex64 => Err(self.no_splines("a mesh from a file")),
            cells => self.in_tetrahedra(&geometry, cells),
        }
    }

    /// Warns of a ventricle that is too coarse for its linear element.
    pub(super) fn check_resolution(&mut self, geometry: &Geometry) {
        let shape = geometry.mesh.shape;
        let is_linear = matches!(shape, Shape::Tet4 | Shape::Hex8) && geometry.axis.is_some();
        if let Some(lack) = is_linear.then(|| geometry.mesh.coarseness()).flatten() {
            self.warnings.push(self.document.root()["mesh"].warning(format!(
                "does not resolve the wall for the linear element `{}`: it has {lack}. The twist may be a \
                 third too low, and the volumes several percent off. Set `solver.element` to `p2p1`, or refine the mesh",
                element_name(shape)
            )));
        }
    }

    /// The refusal of Hermite elements on this kind of mesh.
    pub(super) fn no_splines(&self, mesh: &str) -> Error {
        self.document.root()["solver"]["element"].error(
            format!("`hermite` needs one regular grid of cells, which {mesh} lacks"),
            "use `p2p1`, or a `prolate`, `ellipsoid`, `tube` or `box` mesh",
        )
    }

    /// The same solid in tetrahedra of this shape.
    pub(super) fn in_tetrahedra(&self, geometry: &Geometry, cells: Shape) -> Result<Geometry> {
        let given = match geometry.given.shape {
            Shape::Hex8 | Shape::Hex64 => geometry.given.plain().tetrahedra().into(),
            _ => geometry.given.clone(),
        };
        let mesh = match cells {
            Shape::Tet4 => given.linear(),
            _ => given.quadratic(),
        };
        if let Some((site, _)) = quadrature::points(&mesh).find(|(_, volume)| *volume <= 0.0) {
            return Err(self.document.root()["mesh"].error(
                format!(
                    "the cell at {:.2?} mm is too distorted to make straight tetrahedra of",
                    mesh.position(site).as_slice()
                ),
                "mend or refine the mesh, or leave `solver.element` to its default",
            ));
        }
        let septum = self.get("mesh.septum").as_ref().map(vector);
        let mut split = Geometry::with_cells(given, mesh, geometry.shape, septum);
        split.origin = geometry.origin.clone();
        if geometry.given.shape == Shape::Hex8 {
            split.origin.hexahedra = Some(geometry.given.clone());
        }
        Ok(split)
    }
}
