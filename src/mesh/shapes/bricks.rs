//! Generated shapes in hexahedra: a sheet of quadrilaterals, extruded through the wall.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::{Generator, Resolution, bare, placed, stack};
use crate::mesh::{Mesh, Shape};

/// Quadrilaterals in the first two coordinates.
#[derive(Default)]
pub(super) struct Quadrilaterals {
    points: Vec<[f64; 2]>,
    cells: Vec<[u32; 4]>,
}

impl Quadrilaterals {
    /// A regular grid, whose first coordinate may be a `closed` turn.
    pub fn grid(columns: usize, rows: usize, closed: bool) -> Self {
        let width = columns + usize::from(!closed);
        let point = |k: usize| {
            [
                (k % width) as f64 / columns as f64,
                (k / width) as f64 / rows as f64,
            ]
        };
        let cell = |k: usize| {
            let corner = |[i, j]: [usize; 2]| (k / columns + j) * width + (k % columns + i) % width;
            [[0, 0], [1, 0], [1, 1], [0, 1]].map(|offset| corner(offset) as u32)
        };
        Self {
            points: (0..width * (rows + 1)).map(point).collect(),
            cells: (0..columns * rows).map(cell).collect(),
        }
    }

    /// A disc, in the share of a turn and of the radius. A rounded square of `side` cells each way
    /// reaches to the first of `radii`, and rings follow it, so that no cell collapses.
    pub fn disc(side: usize, radii: &[f64]) -> Self {
        let mut sheet = Self::grid(side, side, false);
        let mut bulges = Vec::new();
        for point in &mut sheet.points {
            let [u, v] = point.map(|share| (FRAC_PI_4 * (2.0 * share - 1.0)).tan());
            let level = u.abs().max(v.abs()).max(f64::MIN_POSITIVE);
            let bulge = (u.hypot(v) / level)
                .max(1.0)
                .powf(1.0 - 0.6 * level * level);
            *point = [v.atan2(u) / TAU, radii[0] * level * bulge];
            bulges.push(bulge);
        }
        let along = |k: usize| match (k / side, k % side) {
            (0, step) => step,
            (1, step) => side + step * (side + 1),
            (2, step) => (side + 1) * (side + 1) - 1 - step,
            (_, step) => (side - step) * (side + 1),
        };
        let rim: Vec<usize> = (0..4 * side).map(along).collect();
        let mut inner: Vec<u32> = rim.iter().map(|&point| point as u32).collect();
        for &radius in &radii[1..] {
            let fade = ((1.0 - radius) / (1.0 - radii[0])).powi(2);
            let outer: Vec<u32> = (sheet.points.len() as u32..).take(rim.len()).collect();
            for (k, &point) in rim.iter().enumerate() {
                let next = (k + 1) % rim.len();
                let radius = radius + radii[0] * (bulges[point] - 1.0) * fade;
                sheet.points.push([sheet.points[point][0], radius]);
                sheet
                    .cells
                    .push([inner[k], outer[k], outer[next], inner[next]]);
            }
            inner = outer;
        }
        sheet
    }
}

pub(super) fn mesh(shape: &dyn Generator, Resolution { size, layers }: Resolution) -> Mesh {
    let sheet = shape.quadrilaterals(size);
    let (stride, mut connectivity) = (sheet.points.len() as u32, Vec::new());
    for layer in 0..layers as u32 {
        for cell in &sheet.cells {
            for above in [layer, layer + 1] {
                connectivity.extend(cell.map(|point| point + above * stride));
            }
        }
    }
    let nodes = stack(shape, &sheet.points, layers);
    placed(shape, bare(Shape::Hex8, nodes, connectivity))
}
