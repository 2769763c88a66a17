//! The smooth surfaces that the steps of a mesh of voxels stand for.
//!
//! Around each face, a quadric is fitted to the faces of the same surface by moving least squares.
//! Unlike averaging, that does not shrink a curved wall.

use std::collections::HashSet;

use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

use super::skin::Skin;
use crate::math::{Vec3, unit_normal_to};
use crate::mesh::{Face, Mesh};

/// The standard deviation of the fit's Gaussian weight, in voxels. Less leaves ripples, and more
/// blunts the apex.
const WIDTH: f64 = 1.5;
/// The cosine of the least bend that counts as a step. Marching cubes leave bends of 35° and 45°.
const STEP_BEND: f64 = 0.85;

/// The size of a mesh's steps.
#[derive(Debug, Clone, Copy)]
pub struct Staircase {
    /// The edge of a cube with a voxel's volume.
    pub voxel: f64,
    /// A voxel's longest edge, such as the thickness of an image's slices.
    longest: f64,
}

/// One surface without its steps.
pub struct Smoothed {
    /// The outward unit normal at each face.
    pub normals: Vec<Vec3>,
    /// Each of its nodes in order, with the vector to it from the smooth surface.
    pub offsets: Vec<(u32, Vec3)>,
}

impl Smoothed {
    /// Where one of the surface's nodes comes to lie.
    pub fn position(&self, mesh: &Mesh, node: u32) -> Vec3 {
        let at = self.offsets.partition_point(|entry| entry.0 < node);
        mesh.nodes[node as usize] - self.offsets[at].1
    }
}

impl Staircase {
    /// The steps of a mesh, if it has any. They show as valleys all over the epicardium, which is
    /// otherwise convex but for its grooves.
    pub fn of(mesh: &Mesh) -> Option<Self> {
        let skin = Skin::new(mesh, &mesh.surface("epi")?.faces);
        let valleys = skin.share_beside_valleys(STEP_BEND);
        match voxel_edges(&skin) {
            Some(edges) if valleys > 0.0 => Some(Self {
                voxel: edges.product().cbrt(),
                longest: edges.max(),
            }),
            _ if valleys > 0.3 => {
                let area: f64 = skin.areas.iter().map(Vec3::norm).sum();
                let halves = if mesh.shape.is_tetrahedron() {
                    2.0
                } else {
                    1.0
                };
                let voxel = (halves * area / skin.areas.len() as f64).sqrt();
                Some(Self {
                    voxel,
                    longest: voxel,
                })
            }
            _ => None,
        }
    }

    pub fn smooth(self, mesh: &Mesh, faces: &[Face]) -> Smoothed {
        let skin = Skin::new(mesh, faces);
        let centres: Vec<Vec3> = skin.faces().map(|face| skin.centre(face)).collect();
        let width = (WIDTH * self.voxel).max(0.5 * WIDTH * self.longest);
        let planes: Vec<(Vec3, Vec3)> = (skin.faces().into_par_iter())
            .map(|face| tangent_plane(&skin, &centres, face, width))
            .collect();
        let mut offsets = Vec::new();
        for (&face, &(foot, normal)) in faces.iter().zip(&planes) {
            for node in mesh.face_nodes(face) {
                let from_foot = mesh.nodes[node as usize] - mesh.nodes[0] - foot;
                offsets.push((node, normal * normal.dot(&from_foot)));
            }
        }
        offsets.sort_by_key(|entry| entry.0);
        let mean = |all: &[(u32, Vec3)]| {
            let sum: Vec3 = all.iter().map(|entry| entry.1).sum();
            (all[0].0, sum / all.len() as f64)
        };
        Smoothed {
            normals: planes.iter().map(|plane| plane.1).collect(),
            offsets: offsets.chunk_by(|a, b| a.0 == b.0).map(mean).collect(),
        }
    }
}

/// A voxel's edges, if the faces lie in three families of parallel planes. The planes tell them
/// even where the voxels have been split or refined.
fn voxel_edges(skin: &Skin) -> Option<Vec3> {
    let mut families: Vec<(Vec3, Vec<f64>)> = Vec::new();
    for face in skin.faces() {
        let normal = skin.normal(face);
        let known = (families.iter()).position(|family| family.0.dot(&normal).abs() > 0.999);
        let family = known.unwrap_or(families.len());
        match (known, family) {
            (None, 3) => return None,
            (None, _) => families.push((normal, Vec::new())),
            _ => {}
        }
        let (axis, levels) = &mut families[family];
        levels.push(skin.centre(face).dot(axis));
    }
    let least = 0.1 * skin.areas[0].norm().sqrt();
    let spacing = |(_, mut levels): (Vec3, Vec<f64>)| {
        levels.sort_by(f64::total_cmp);
        let gaps = levels.windows(2).map(|pair| pair[1] - pair[0]);
        let mut gaps: Vec<f64> = gaps.filter(|&gap| gap > least).collect();
        gaps.sort_by(f64::total_cmp);
        gaps.get(gaps.len() / 4).copied()
    };
    let edges: Vec<f64> = families.into_iter().map(spacing).collect::<Option<_>>()?;
    (edges.len() == 3).then(|| Vec3::from_vec(edges))
}

/// The point of the smooth surface beside a face, and the normal there.
fn tangent_plane(skin: &Skin, centres: &[Vec3], face: usize, width: f64) -> (Vec3, Vec3) {
    // Walking over the surface keeps out the far side of a narrow cavity.
    let (mut near, mut seen, mut done) = (vec![face], HashSet::from([face]), 0);
    let offset = |other: usize| (centres[other] - centres[face]) / width;
    while let Some(&reached) = near.get(done) {
        let next = skin.neighbours[reached].iter().copied();
        near.extend(next.filter(|&other| offset(other).norm() < 2.5 && seen.insert(other)));
        done += 1;
    }
    let weight = |other: usize| (-0.5 * offset(other).norm_squared()).exp();
    let sum: Vec3 = near.iter().map(|&f| skin.areas[f] * weight(f)).sum();
    let Some(up) = sum.try_normalize(0.0) else {
        return (centres[face], skin.normal(face));
    };
    let first = unit_normal_to(up, Vec3::x());
    let second = up.cross(&first);
    let (mut matrix, mut load) = (Matrix6::zeros(), Vector6::zeros());
    for &other in &near {
        let [x, y, z] = [first, second, up].map(|axis| offset(other).dot(&axis));
        let terms = Vector6::new(1.0, x, y, x * x, std::f64::consts::SQRT_2 * x * y, y * y);
        let weighted = terms * (weight(other) * skin.areas[other].norm());
        matrix += weighted * terms.transpose();
        load += weighted * z;
    }
    // A strip of faces does not determine all the terms.
    let ridge = 1e-3 * matrix[0];
    (1..6).for_each(|term| matrix[(term, term)] += ridge);
    let fit = matrix
        .cholesky()
        .map_or(Vector6::zeros(), |c| c.solve(&load));
    (
        centres[face] + up * (fit[0] * width),
        (up - first * fit[1] - second * fit[2]).normalize(),
    )
}
