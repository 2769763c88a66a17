//! Parts of the tissue, chosen by position, anatomy or tag.

use std::sync::Arc;

use super::{LongAxis, Wall};
use crate::math::Vec3;
use crate::mesh::{Face, Mesh, Site};

/// The tissue that meets all of some conditions. Bounds are inclusive.
#[derive(Clone)]
pub struct Selector {
    pub mesh: Arc<Mesh>,
    pub conditions: Vec<Criterion>,
}

#[derive(Clone)]
pub enum Criterion {
    Box([Vec3; 2]),
    Sphere {
        centre: Vec3,
        radius: f64,
    },
    /// Sorted faces.
    Surface(Vec<Face>),
    /// Whether each cell is chosen.
    Cells(Vec<bool>),
    Depth(Arc<Wall>, [f64; 2]),
    Height(LongAxis, [f64; 2]),
    /// From the first angle round to the second, in degrees.
    Angle(LongAxis, [f64; 2]),
    Segments(LongAxis, Vec<u8>),
}

/// What rounding may add to a dimensionless coordinate, or to a position relative to its cell.
const SLACK: f64 = 1e-6;

impl Selector {
    /// Whether a point is chosen. A surface chooses the points on it.
    pub fn holds_point(&self, site: Site) -> bool {
        self.holds(site, |side| {
            self.mesh.shape.distance_from_side(site.xi, side) <= SLACK
        })
    }

    /// Whether the tissue around a point is chosen. A surface chooses the cells that have a face on it.
    pub fn holds_tissue(&self, site: Site) -> bool {
        self.holds(site, |_| true)
    }

    fn holds(&self, site: Site, near_side: impl Fn(usize) -> bool) -> bool {
        let point = self.mesh.position(site);
        let slack = || SLACK * self.mesh.cell_size(site.cell);
        let within = |value: f64, [low, high]: [f64; 2], slack: f64| {
            low - slack <= value && value <= high + slack
        };
        self.conditions.iter().all(|condition| match condition {
            Criterion::Box([lower, upper]) => {
                (lower - point).max().max((point - upper).max()) <= slack()
            }
            Criterion::Sphere { centre, radius } => (point - centre).norm() <= radius + slack(),
            Criterion::Surface(faces) => {
                let face = |side: usize| Face {
                    cell: site.cell as u32,
                    side: side as u8,
                };
                (0..self.mesh.shape.sides())
                    .any(|side| near_side(side) && faces.binary_search(&face(side)).is_ok())
            }
            Criterion::Cells(chosen) => chosen[site.cell],
            Criterion::Depth(wall, range) => within(wall.at(site).depth, *range, SLACK),
            Criterion::Height(axis, range) => within(axis.height(point), *range, SLACK),
            Criterion::Angle(axis, [from, to]) => {
                let span = if to >= from {
                    to - from
                } else {
                    (to - from).rem_euclid(360.0)
                };
                (axis.angle(point) - from + SLACK).rem_euclid(360.0) <= span + 2.0 * SLACK
            }
            Criterion::Segments(axis, segments) => segments.contains(&axis.segment(point)),
        })
    }
}
