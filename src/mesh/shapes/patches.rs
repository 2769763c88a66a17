//! Generated shapes in one regular grid of cubic hexahedra, whose slopes agree where they meet.

use super::{Generator, Resolution, bare, finish};
use crate::math::Vec3;
use crate::mesh::cubic::STEPS;
use crate::mesh::{Mesh, Shape};

pub(super) struct Patches {
    /// The cells along each coordinate. The last is only a default.
    pub counts: [usize; 3],
    /// Whether the first coordinate is a whole turn.
    pub closed: bool,
    /// Whether the turn shrinks to a point where the second coordinate is 0.
    pub pole: bool,
    /// How much shorter than the mean the cells are where the second coordinate is 1, below 1.
    pub crowding: f64,
}

/// The places and weights with which a function's values give its Hermite interpolant at a node,
/// counted in thirds of `count` cells. Slopes are central differences.
fn stencil(node: usize, count: usize) -> Vec<(f64, f64)> {
    const REACH: f64 = 0.01;
    let (cell, x) = ((node / 3) as f64, (node % 3) as f64 / 3.0);
    if x == 0.0 {
        return vec![(cell / count as f64, 1.0)];
    }
    let end = |(end, near, sign): (f64, f64, f64)| {
        let slope = sign * near * near * (1.0 - near) / (2.0 * REACH);
        let value = near * near * (3.0 - 2.0 * near);
        [(end, value), (end + REACH, slope), (end - REACH, -slope)]
    };
    let terms = [(cell, 1.0 - x, 1.0), (cell + 1.0, x, -1.0)].map(end);
    let scaled = |&(place, weight): &(f64, f64)| (place / count as f64, weight);
    terms.as_flattened().iter().map(scaled).collect()
}

pub(super) fn mesh(shape: &dyn Generator, Resolution { size, layers }: Resolution) -> Mesh {
    let patches = shape.patches(size);
    let counts = [patches.counts[0], patches.counts[1], layers];
    let [width, rows, levels] = counts.map(|count| 3 * count + 1);
    let width = width - usize::from(patches.closed);
    let (mut numbers, mut nodes) = (Vec::new(), Vec::new());
    for k in 0..width * rows * levels {
        let node = [k % width, k / width % rows, k / (width * rows)];
        if !(patches.pole && node[1] == 0 && node[0] > 0) {
            nodes.push(node);
        }
        numbers.push(nodes.len() as u32 - 1);
    }
    let mut connectivity = Vec::new();
    for k in 0..counts.iter().product() {
        let cell = [
            k % counts[0],
            k / counts[0] % counts[1],
            k / (counts[0] * counts[1]),
        ];
        connectivity.extend(STEPS.map(|steps| {
            let [x, y, z] = [0, 1, 2].map(|axis| 3 * cell[axis] + steps[axis]);
            numbers[x % width + width * (y + rows * z)]
        }));
    }
    let place = |node: &[usize; 3]| {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| stencil(node[axis], counts[axis]));
        let mut sum = Vec3::zeros();
        for &(z, of_z) in &zs {
            for &(y, of_y) in &ys {
                let along = y + patches.crowding * y * y * (1.0 - y);
                for &(x, of_x) in &xs {
                    let coordinates = Vec3::new(x, along, shape.layer_depth(z));
                    sum += shape.place(coordinates) * (of_x * of_y * of_z);
                }
            }
        }
        sum
    };
    let shares =
        |node: &[usize; 3]| Vec3::from_fn(|axis, _| node[axis] as f64 / (3 * counts[axis]) as f64);
    let mesh = bare(
        Shape::Hex64,
        nodes.iter().map(shares).collect(),
        connectivity,
    );
    finish(shape, mesh, nodes.iter().map(place).collect())
}
