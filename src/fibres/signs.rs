//! Whether the signs of vectors at the nodes mean anything, and how to choose them where they do not.
//!
//! A fibre is a line, and diffusion imaging or an eigensolver gives it either sign. Yet where one
//! cell spans the wall, consistent signs are all that tells a turn of 120° from one of −60°.

use std::collections::HashMap;

use super::LongAxis;
use crate::fem::quadrature;
use crate::math::Vec3;
use crate::mesh::{Array, Mesh, Shape, Support, TET_EDGES};

/// The cosine above which two vectors lie along much the same line.
const PARALLEL: f64 = 0.8;
/// A consistent field is reversed along a few edges too, as across the apex. This share is more.
const MOST_REVERSED: f64 = 0.02;
/// The same for the edges along which fibres turn far, and the wrong way.
const MOST_WRONG_TURNS: f64 = 0.3;

pub struct Signs {
    /// For each cell, a bit for each node whose vector is reversed before it is interpolated.
    pub flips: Vec<u64>,
    /// Whether the array's own signs are arbitrary.
    pub are_arbitrary: bool,
    /// The share of the cells whose signs were chosen, and whose lines are over 60° apart.
    pub ambiguous: f64,
}

struct Vectors<'a> {
    mesh: &'a Mesh,
    array: &'a Array,
    axis: Option<LongAxis>,
    /// The outward normals of the boundary faces at each of their nodes.
    normals: HashMap<u32, Vec<Vec3>>,
    thickness: f64,
}

impl Signs {
    /// Fibres come with the `axis`, since in a ventricle's wall they turn through the circumferential direction.
    pub fn of(mesh: &Mesh, array: &Array, axis: Option<LongAxis>) -> Self {
        let mut signs = Self {
            flips: vec![0; mesh.cell_count()],
            are_arbitrary: false,
            ambiguous: 0.0,
        };
        if array.on == Support::Cells {
            return signs;
        }
        let vectors = Vectors::new(mesh, array, axis);
        let pairs = node_pairs(mesh.shape);
        let edges = |cell: usize| {
            pairs
                .iter()
                .map(move |pair| pair.map(|end| mesh.cell(cell)[end]))
        };
        let (mut at_nodes, mut turns) =
            (vec![Votes::default(); mesh.nodes.len()], Votes::default());
        let mut parallel = Votes::default();
        for [a, b] in (0..mesh.cell_count()).flat_map(edges) {
            if let Some(is_reversed) = vectors.is_reversed(a, b) {
                parallel.add(is_reversed);
                at_nodes[a as usize].add(is_reversed);
                at_nodes[b as usize].add(is_reversed);
            } else if let Some((a, b)) = vectors.circumferential(a).zip(vectors.circumferential(b))
            {
                turns.add(a * b < 0.0);
            }
        }
        signs.are_arbitrary = parallel.exceed(MOST_REVERSED)
            || turns.exceed(MOST_WRONG_TURNS) && turns.all > 0.2 * parallel.all;
        // A consistent field may still have a seam, or a stray node.
        let is_faulty = |[a, b]: [u32; 2]| {
            vectors.is_reversed(a, b) == Some(true)
                || [a, b].iter().any(|&n| at_nodes[n as usize].exceed(0.5))
        };
        for cell in 0..mesh.cell_count() {
            if signs.are_arbitrary || edges(cell).any(is_faulty) {
                signs.flips[cell] = vectors.flips(cell);
                let is_ambiguous = vectors.spread(cell) < 0.55;
                signs.ambiguous += f64::from(is_ambiguous) / mesh.cell_count() as f64;
            }
        }
        signs
    }
}

/// How many edges there are, and how many of them speak against consistent signs.
#[derive(Default, Clone)]
struct Votes {
    all: f64,
    against: f64,
}

impl Votes {
    fn add(&mut self, is_against: bool) {
        self.all += 1.0;
        self.against += f64::from(is_against);
    }

    fn exceed(&self, share: f64) -> bool {
        self.against > share * self.all
    }
}

/// The neighbouring nodes of a cell.
fn node_pairs(shape: Shape) -> Vec<[usize; 2]> {
    match shape {
        Shape::Tet10 => (0..12)
            .map(|k| [TET_EDGES[k / 2][k % 2], 4 + k / 2])
            .collect(),
        _ => shape.edges().to_vec(),
    }
}

impl<'a> Vectors<'a> {
    fn new(mesh: &'a Mesh, array: &'a Array, axis: Option<LongAxis>) -> Self {
        let (mut normals, mut area) = (HashMap::<u32, Vec<Vec3>>::new(), 0.0);
        for face in mesh.boundary() {
            let vector = mesh.face_area(face);
            area += vector.norm();
            for node in mesh.face_nodes(face) {
                let normal = vector.try_normalize(0.0);
                normals.entry(node).or_default().extend(normal);
            }
        }
        Self {
            mesh,
            array,
            axis,
            normals,
            thickness: 2.0 * quadrature::volume(mesh) / area,
        }
    }

    fn unit(&self, node: u32) -> Vec3 {
        let vector = Vec3::from_column_slice(&self.array.values[3 * node as usize..][..3]);
        vector.try_normalize(0.0).unwrap_or_default()
    }

    /// A vector's part along the circumference, unless that is too small to have a sure sign.
    fn circumferential(&self, node: u32) -> Option<f64> {
        let axis = self.axis?;
        let around = (axis.direction).cross(&(self.mesh.nodes[node as usize] - axis.base));
        Some(around.try_normalize(0.0)?.dot(&self.unit(node))).filter(|part| part.abs() > 0.05)
    }

    /// Whether two nodes lie on opposite sides of the wall.
    fn crosses_wall(&self, a: u32, b: u32) -> bool {
        let across = self.mesh.nodes[b as usize] - self.mesh.nodes[a as usize];
        let are_opposite = |m: &Vec3, n: &Vec3| m.dot(n) < -0.7 && (n - m).dot(&across) > 0.0;
        (self.normals.get(&a).zip(self.normals.get(&b))).is_some_and(|(first, second)| {
            (first.iter()).any(|m| second.iter().any(|n| are_opposite(m, n)))
        })
    }

    /// Whether neighbours have opposite signs, if that can be told.
    fn is_reversed(&self, a: u32, b: u32) -> Option<bool> {
        let cosine = self.unit(a).dot(&self.unit(b));
        (cosine.abs() > PARALLEL && !self.crosses_wall(a, b)).then_some(cosine < 0.0)
    }

    /// The cosine of the widest angle between the lines at a cell's neighbouring nodes.
    fn spread(&self, cell: usize) -> f64 {
        let nodes = self.mesh.cell(cell);
        let pairs = node_pairs(self.mesh.shape).into_iter();
        let cosines = pairs.map(|[a, b]| self.unit(nodes[a]).dot(&self.unit(nodes[b])).abs());
        cosines.fold(1.0, f64::min)
    }

    fn flips(&self, cell: usize) -> u64 {
        let nodes = self.mesh.cell(cell);
        let units = || nodes.iter().map(|&node| self.unit(node));
        let is_coarse = self.mesh.cell_size(cell) > 0.5 * self.thickness;
        let crosses = |&[a, b]: &[usize; 2]| self.crosses_wall(nodes[a], nodes[b]);
        let turns_far = is_coarse
            && (self.spread(cell) < PARALLEL || self.mesh.shape.edges().iter().any(crosses));
        let sign = |node: u32| Some(self.circumferential(node).filter(|_| turns_far)?.signum());
        let oriented = nodes.iter().filter_map(|&n| Some(self.unit(n) * sign(n)?));
        // Else the vector that agrees best with the others, whatever the order of the nodes.
        let agreement = |a: &Vec3| units().map(|b| a.dot(&b).abs()).sum::<f64>();
        let guide = (oriented.reduce(|a, b| a + b))
            .or_else(|| units().max_by(|a, b| agreement(a).total_cmp(&agreement(b))))
            .unwrap_or_default();
        let is_flipped = |node: u32| sign(node).unwrap_or(self.unit(node).dot(&guide)) < 0.0;
        let bits = nodes.iter().enumerate();
        bits.map(|(k, &node)| u64::from(is_flipped(node)) << k)
            .sum()
    }
}
