//! Surfaces that are held, moved, guided or sprung.

use std::collections::BTreeMap;

use super::springs::{Spring, Springs};
use super::vector;
use crate::fem::Patch;
use crate::fibres::LongAxis;
use crate::math::{Mat3, Vec3};
use crate::mesh::Face;

#[derive(Debug, Clone)]
pub struct Boundary {
    pub faces: Vec<Face>,
    /// Another surface. Only the nodes that both have are then held.
    pub edge: Option<Vec<Face>>,
    pub condition: Condition,
}

/// Loads and displacements are the full values, which a protocol scales.
#[derive(Debug, Clone, Copy)]
pub enum Condition {
    /// The surface moves by this vector.
    Clamp(Vec3),
    /// The surface moves this far along its outward normal, and slides freely.
    Slide(f64),
    /// The surface does not turn about this axis.
    Guide(LongAxis),
    Pressure(f64),
    Spring(Spring),
    /// The surface bears the cavities' pressures on their openings.
    Valves,
}

/// Two boundaries, by their numbers, that ask for different displacements of the point `at`.
#[derive(Debug, Clone, Copy)]
pub struct Conflict {
    pub boundaries: [usize; 2],
    pub at: Vec3,
}

/// A surface that strays less than this share of its width from a plane slides in that plane.
/// Otherwise the noise in a segmented base would grip it.
const FLATNESS: f64 = 0.01;
/// Normals of one surface that differ by more than this cosine meet at an edge, and hold both.
const CREASE: f64 = 0.75;
/// Two held directions count as one if 1 − cos of their angle is below this.
const PARALLEL: f64 = 0.05;
/// A node within this share of the long axis's length of it has no way round it.
const ON_AXIS: f64 = 1e-6;

/// One boundary's demand on a node: `direction` · u = `distance`.
#[derive(Clone)]
struct Demand {
    boundary: usize,
    direction: Vec3,
    distance: f64,
}

/// What is prescribed at one node.
#[derive(Clone)]
pub struct Hold {
    /// The projector onto the held directions.
    pub directions: Mat3,
    pub displacement: Vec3,
    demands: Vec<Demand>,
    /// The pseudo-inverse of the sum of the demands' projectors.
    inverse: Mat3,
}

#[derive(Clone)]
pub struct Supports {
    pub holds: BTreeMap<usize, Hold>,
    pub springs: Vec<Springs>,
    boundaries: usize,
}

impl Supports {
    /// `patches` has each boundary's surface, and `patch_of` makes that of other faces.
    pub fn new(
        boundaries: &[Boundary],
        patches: &[Patch],
        patch_of: impl Fn(&[Face]) -> Patch,
        positions: &[Vec3],
    ) -> Result<Self, Conflict> {
        let mut demands: BTreeMap<usize, Vec<Demand>> = BTreeMap::new();
        let mut springs = Vec::new();
        for (
            boundary,
            (
                Boundary {
                    condition, edge, ..
                },
                patch,
            ),
        ) in boundaries.iter().zip(patches).enumerate()
        {
            let edge = edge.as_deref().map(|faces| patch_of(faces).nodes());
            let mut demand = |node, direction, distance| {
                if edge
                    .as_ref()
                    .is_none_or(|edge| edge.binary_search(&node).is_ok())
                {
                    demands.entry(node).or_default().push(Demand {
                        boundary,
                        direction,
                        distance,
                    })
                }
            };
            match *condition {
                Condition::Clamp(by) => {
                    for node in patch.nodes() {
                        (0..3).for_each(|axis| demand(node, Vec3::ith(axis, 1.0), by[axis]));
                    }
                }
                Condition::Slide(by) => normals(patch, positions)
                    .into_iter()
                    .for_each(|(node, normal)| demand(node, normal, by)),
                Condition::Guide(axis) => {
                    for node in patch.nodes() {
                        let around = axis.direction.cross(&(positions[node] - axis.base));
                        if let Some(around) = around.try_normalize(ON_AXIS * axis.length) {
                            demand(node, around, 0.0);
                        }
                    }
                }
                Condition::Spring(spring) => {
                    springs.push(Springs::new(spring, patch.clone(), positions))
                }
                Condition::Pressure(_) | Condition::Valves => {}
            }
        }
        let hold = |(node, demands): (usize, Vec<Demand>)| match Hold::meeting(demands) {
            Ok(hold) => Ok((node, hold)),
            Err(boundaries) => Err(Conflict {
                boundaries,
                at: positions[node],
            }),
        };
        Ok(Self {
            boundaries: boundaries.len(),
            holds: demands.into_iter().map(hold).collect::<Result<_, _>>()?,
            springs,
        })
    }

    /// The projector onto the directions in which a node may move.
    pub fn freedom(&self, node: usize) -> Mat3 {
        self.holds
            .get(&node)
            .map_or(Mat3::identity(), |hold| Mat3::identity() - hold.directions)
    }

    /// Each held node, with the projector onto its held directions.
    pub fn held(&self, positions: &[Vec3]) -> impl Iterator<Item = (Vec3, Mat3)> {
        (self.holds.iter()).map(|(&node, hold)| (positions[node], hold.directions))
    }

    /// Each supported point, with the projector onto the motions that meet resistance there.
    pub fn restraints(&self, positions: &[Vec3]) -> impl Iterator<Item = (Vec3, Mat3)> {
        let sprung = self.springs.iter().flat_map(Springs::restraints);
        self.held(positions).chain(sprung)
    }

    /// Sums the forces left over at held nodes for each boundary. Boundaries that hold a node in
    /// the same direction share its force.
    pub fn reactions(&self, forces: &[f64]) -> Vec<Vec3> {
        let mut reactions = vec![Vec3::zeros(); self.boundaries];
        for (&node, hold) in &self.holds {
            let shared = hold.inverse * vector(forces, node);
            for demand in &hold.demands {
                reactions[demand.boundary] += demand.direction * demand.direction.dot(&shared);
            }
        }
        reactions
    }
}

impl Hold {
    /// Meets all demands by least squares, or gives two boundaries that contradict each other.
    fn meeting(demands: Vec<Demand>) -> Result<Self, [usize; 2]> {
        let normal_matrix: Mat3 = demands
            .iter()
            .map(|demand| demand.direction * demand.direction.transpose())
            .sum();
        let right: Vec3 = demands
            .iter()
            .map(|demand| demand.direction * demand.distance)
            .sum();
        let eigen = normal_matrix.symmetric_eigen();
        let (mut directions, mut inverse) = (Mat3::zeros(), Mat3::zeros());
        for (value, direction) in eigen
            .eigenvalues
            .iter()
            .zip(eigen.eigenvectors.column_iter())
        {
            if *value > PARALLEL {
                directions += direction * direction.transpose();
                inverse += direction * direction.transpose() / *value;
            }
        }
        if directions.trace() > 2.5 {
            directions = Mat3::identity();
        }
        let displacement = inverse * right;
        let largest = demands
            .iter()
            .fold(0.0, |largest, demand| demand.distance.abs().max(largest));
        let mut unmet = demands.iter().filter(|demand| {
            (demand.direction.dot(&displacement) - demand.distance).abs() > PARALLEL * largest
        });
        match unmet.next() {
            Some(first) => Err([first.boundary, unmet.next_back().unwrap_or(first).boundary]),
            None => Ok(Self {
                directions,
                displacement,
                demands,
                inverse,
            }),
        }
    }
}

/// The one normal of a surface that is flat.
fn plane_normal(patch: &Patch, positions: &[Vec3]) -> Option<Vec3> {
    let area = patch.area(positions);
    let normal = patch
        .vector_areas(positions)
        .sum::<Vec3>()
        .try_normalize(0.5 * area)?;
    let points: Vec<Vec3> = patch
        .nodes()
        .into_iter()
        .map(|node| positions[node])
        .collect();
    let centre = points.iter().sum::<Vec3>() / points.len() as f64;
    let largest = |measure: &dyn Fn(Vec3) -> f64| {
        points
            .iter()
            .map(|point| measure(point - centre))
            .fold(0.0, f64::max)
    };
    (largest(&|offset| offset.dot(&normal).abs())
        <= FLATNESS * 2.0 * largest(&|offset| offset.norm()))
    .then_some(normal)
}

/// Each node with its unit normal; a node on a crease comes once for each side.
fn normals(patch: &Patch, positions: &[Vec3]) -> Vec<(usize, Vec3)> {
    if let Some(normal) = plane_normal(patch, positions) {
        return patch
            .nodes()
            .into_iter()
            .map(|node| (node, normal))
            .collect();
    }
    let mut sides: BTreeMap<usize, Vec<Vec3>> = BTreeMap::new();
    for (node, normal) in patch.node_normals(positions) {
        let sums = sides.entry(node).or_default();
        match sums
            .iter_mut()
            .find(|sum| sum.dot(&normal) > CREASE * sum.norm())
        {
            Some(sum) => *sum += normal,
            None => sums.push(normal),
        }
    }
    sides
        .into_iter()
        .flat_map(|(node, sums)| sums.into_iter().map(move |sum| (node, sum.normalize())))
        .collect()
}
