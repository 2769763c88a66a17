//! The electrical mesh. A mesh from a file is divided. A generated shape is meshed anew, coarsely,
//! and that is divided, so that the elements are about as long as they are wide.

use super::cells::rounded;
use super::needs::Needs;
use crate::activation::Plane;
use crate::error::Result;
use crate::fem::quadrature;
use crate::machine;
use crate::math::{Mat3, Vec3, greatest_eigenvalue, unit_normal_to};
use crate::mesh::shapes::{Block, Resolution, Solid};
use crate::mesh::{Mesh, Shape, Site, TET_EDGES};
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario, mesh, vector};

/// Six in the bulk, and fewer with the nodes on the surface.
const CELLS_A_NODE: f64 = 5.5;
/// The memory of a ten-node cell of the carrier while it is made.
const BYTES_A_CARRIER_CELL: f64 = 600.0;
/// The memory of the program, and of writing the maps.
const FIXED_BYTES: f64 = 30e6;

/// What the electrical mesh is made from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Divided(&'a Geometry),
    Generated(Solid),
}

pub struct Division {
    /// A new carrier, unless the given mesh is divided.
    pub carrier: Option<Geometry>,
    /// The elements along an edge of the carrier.
    pub parts: usize,
    /// The edge of an element, before it is stretched.
    pub size: f64,
    /// The factors on that along x, y and z.
    pub stretch: Vec3,
    /// The edges along x, y and z, as they have turned out.
    pub edges: Vec3,
    pub bytes: f64,
}

/// The nodes along an edge of an element, less one.
pub fn order(element: Shape) -> usize {
    if element == Shape::Tet4 { 1 } else { 2 }
}

/// The edge of the cube that six typical cells fill. Large cells count for their volume.
pub fn cell_size(mesh: &Mesh) -> f64 {
    let xi = Vec3::repeat(0.25);
    let cubes =
        || (0..mesh.cell_count()).map(|cell| mesh.jacobian(Site { cell, xi }).determinant());
    (cubes().map(|cube| cube * cube).sum::<f64>() / cubes().sum::<f64>()).cbrt()
}

/// The edge of the cube whose six cells would resolve a front as well as these do, in three
/// quarters of the volume. A flat or a long cell counts by its length.
fn resolving_size(mesh: &Mesh) -> f64 {
    // The greatest second moment of the edges of one of a unit cube's cells.
    let of_cube = 4.0 + 8_f64.sqrt();
    let measure = |cell: usize| {
        let corner = |at: usize| mesh.nodes[mesh.cell(cell)[at] as usize];
        let edges = TET_EDGES.map(|[a, b]| corner(b) - corner(a));
        let moment: Mat3 = edges.iter().map(|edge| edge * edge.transpose()).sum();
        let cube = Mat3::from_columns(&[1, 2, 3].map(|at| corner(at) - corner(0))).determinant();
        let length = (greatest_eigenvalue(&moment) / of_cube).sqrt();
        (cube.abs().cbrt().max(length), cube.abs())
    };
    let mut cells: Vec<(f64, f64)> = (0..mesh.cell_count()).map(measure).collect();
    cells.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = 0.75 * cells.iter().map(|(_, cube)| cube).sum::<f64>();
    let reached = cells.iter().find(|(_, cube)| {
        left -= cube;
        left <= 0.0
    });
    reached.map_or(0.0, |(size, _)| *size)
}

impl Source<'_> {
    /// The size of linear elements that gives about this many nodes.
    pub fn size_for(&self, nodes: f64) -> f64 {
        match self {
            Self::Divided(geometry) => {
                let parts = (CELLS_A_NODE * nodes / geometry.mesh.cell_count() as f64).cbrt();
                // The margin keeps a rounded size from asking for one part more.
                1.05 * resolving_size(&geometry.mesh) / parts.round().max(1.0)
            }
            Self::Generated(_) => (self.volume() / nodes).cbrt(),
        }
    }

    pub fn volume(&self) -> f64 {
        match self {
            Self::Divided(geometry) => quadrature::volume(&geometry.mesh),
            Self::Generated(shape) => {
                let size = shape.default_size();
                quadrature::volume(&shape.mesh(Resolution { size, layers: 1 })).abs()
            }
        }
    }
}

impl Scenario {
    /// The generated shape, if the electrics can mesh it anew: no array is tied to its cells.
    pub(super) fn free_shape(&self) -> Result<Option<Solid>> {
        let is_file = |key: &str| self.get(key).is_some_and(|kind| kind.text() == "file");
        let node = self.require("mesh")?;
        let tied = ["mesh.kind", "fibres.kind", "activation.kind"]
            .into_iter()
            .any(is_file);
        (!tied).then(|| mesh::shape(&node)).transpose()
    }

    /// The factors on the size of a box's elements.
    fn stretch(&mut self, source: Source, needs: &Needs) -> Result<Vec3> {
        let given = self.get("activation.stretch");
        let Source::Generated(shape @ Solid::Block(_)) = source else {
            let idle = "has no effect, since only the elements of a generated box are stretched";
            self.warnings.extend(given.map(|node| node.warning(idle)));
            return Ok(Vec3::repeat(1.0));
        };
        if let Some(given) = given {
            return Ok(vector(&given));
        }
        let stretch = self.default_stretch(shape, needs);
        if stretch.max() > 1.0 {
            self.or_default("activation.stretch", stretch.as_slice().to_vec())?;
        }
        Ok(stretch)
    }

    pub(super) fn division(&mut self, source: Source, needs: &Needs) -> Result<Division> {
        let stretch = self.stretch(source, needs)?;
        let own = self.get("activation.size").is_some();
        let stated = |key: &str| self.get(key).filter(|node| node.is_given() && !own);
        let (stated_size, stated_layers) = (stated("mesh.size"), stated("mesh.layers"));
        let size = self.or_default(
            "activation.size",
            stated_size
                .as_ref()
                .map_or(rounded(needs.size()), Node::number),
        )?;
        let blamed = stated_size.unwrap_or(size.clone());
        let cost = |carrier_cells: f64, parts: f64| {
            let nodes =
                carrier_cells * (parts * order(needs.element) as f64).powi(3) / CELLS_A_NODE;
            let bytes =
                nodes * needs.bytes_a_node + carrier_cells * BYTES_A_CARRIER_CELL + FIXED_BYTES;
            match machine::shortage(bytes).or((nodes > 4e9).then(|| "has too many to number".into())) {
                None => Ok(bytes),
                Some(shortage) => Err(blamed.error(
                    format!("an electrical mesh of size {} mm has about {nodes:.1e} nodes, and {shortage}", size.number()),
                    "use a larger `activation.size`; the `logistic` cell and the `eikonal` kind allow the largest",
                )),
            }
        };
        let shape = match source {
            Source::Generated(shape) => shape,
            Source::Divided(geometry) => {
                if let Some(layers) = self.get("activation.layers") {
                    self.warnings.push(layers.warning(
                        "has no effect, since the electrics divide the cells of the given mesh",
                    ));
                }
                let cell = resolving_size(&geometry.mesh);
                let mut parts = (cell / size.number() - 0.05).ceil().max(1.0);
                // The nodes on a file's edges should be nodes of the electrics too.
                if geometry.shape.is_none() && order(geometry.given.shape) > order(needs.element) {
                    parts = 2.0 * (parts / 2.0).ceil();
                }
                let bytes = cost(geometry.mesh.cell_count() as f64, parts)?;
                return Ok(Division {
                    carrier: None,
                    parts: parts as usize,
                    size: cell / parts,
                    stretch,
                    edges: Vec3::repeat(cell / parts),
                    bytes,
                });
            }
        };
        let shrunk = match shape {
            Solid::Block(block) => Solid::Block(Block::new(block.lengths.component_div(&stretch))),
            other => other,
        };
        let layers = stated_layers.map_or(
            shrunk.default_layers(size.number()).min(100_000) as i64,
            |layers| layers.integer(),
        );
        let layers = self.or_default("activation.layers", layers)?.integer() as usize;
        let coarsened = |parts: usize| Resolution {
            size: size.number() * parts as f64,
            layers: layers.div_ceil(parts),
        };
        let septum = self.get("mesh.septum").as_ref().map(vector);
        for parts in choices(&shrunk, coarsened) {
            let bytes = cost(shrunk.estimated_cells(coarsened(parts)), parts as f64)?;
            let mut mesh = shrunk.mesh(coarsened(parts));
            let size = cell_size(&mesh) / parts as f64;
            (mesh.nodes.iter_mut()).for_each(|node| node.component_mul_assign(&stretch));
            let edges = match shape {
                Solid::Block(_) => brick(&mesh) / parts as f64,
                _ => Vec3::repeat(size),
            };
            let carrier = Geometry::new(mesh, Some(shape), septum);
            if quadrature::points(&carrier.mesh).all(|(_, volume)| volume > 0.0) {
                return Ok(Division {
                    carrier: Some(carrier),
                    parts,
                    size,
                    stretch,
                    edges,
                    bytes,
                });
            }
        }
        Err(blamed.error(
            "cells of this size turn inside out in so thin or so curved a wall",
            "use a smaller `activation.size`",
        ))
    }
}

/// The edges of the brick that the cells of a box cut up.
fn brick(mesh: &Mesh) -> Vec3 {
    let corners = || (mesh.cell(0).iter()).map(|&node| mesh.nodes[node as usize]);
    let extent = |edges: Vec3, corner: Vec3| {
        corners().fold(edges, |edges, other| edges.sup(&(other - corner)))
    };
    corners().fold(Vec3::zeros(), extent)
}

/// The ways to divide a carrier's edges, the best first. Many parts are cheap to make, but rounding
/// the carrier's cells up makes the elements smaller than asked.
fn choices(shape: &Solid, coarsened: impl Fn(usize) -> Resolution) -> Vec<usize> {
    const MOST_PARTS: usize = 16;
    const LARGE_CARRIER: f64 = 3e4;
    let cells = |parts: usize| shape.estimated_cells(coarsened(parts));
    let follows_shape = |&parts: &usize| {
        parts == 1
            || matches!(shape, Solid::Block(_))
            || coarsened(parts).size <= shape.default_size()
    };
    let penalty = |parts: usize| {
        let excess = cells(parts) * parts.pow(3) as f64 / cells(1);
        excess + 0.05 * (cells(parts) / LARGE_CARRIER).sqrt()
    };
    let mut choices: Vec<usize> = (1..=MOST_PARTS).filter(follows_shape).collect();
    choices.sort_by(|&a, &b| penalty(a).total_cmp(&penalty(b)));
    choices
}

/// Along and across a ventricle's long axis, or else through the middle of the mesh.
pub fn planes(geometry: &Geometry) -> Vec<Plane> {
    let plane = |name, origin, right, up| Plane {
        name,
        origin,
        right,
        up,
    };
    let Some(axis) = geometry.axis else {
        let [lower, upper] = geometry.mesh.bounds();
        let (centre, mut axes) = ((lower + upper) / 2.0, [0, 1, 2]);
        axes.sort_by(|&a, &b| (upper - lower)[b].total_cmp(&(upper - lower)[a]));
        let cut = |up: usize, normal: usize| {
            let name = ["cut across x", "cut across y", "cut across z"][normal];
            plane(name, centre, Vec3::ith(axes[0], 1.0), Vec3::ith(up, 1.0))
        };
        return vec![cut(axes[1], axes[2]), cut(axes[2], axes[1])];
    };
    let (up, apex) = (axis.direction, geometry.mesh.nodes[axis.apex as usize]);
    let any = unit_normal_to(up, Vec3::x());
    let (sin, cos) = axis.angle(apex + 1e9 * any).to_radians().sin_cos();
    let lateral = up.cross(&any) * sin - any * cos;
    let middle = apex + 0.6 * axis.length * up;
    vec![
        plane("long axis, septum on the left", middle, lateral, up),
        plane(
            "short axis, from the apex",
            middle,
            lateral,
            lateral.cross(&up),
        ),
    ]
}
