//! The deformation and the stress at a quadrature point, and from those at any site.

use nalgebra::{Matrix4, Vector4};
use serde::{Deserialize, Serialize};

use crate::fem::{Space, quadrature};
use crate::math::{Mat3, Vec3};
use crate::mechanics::{Loads, PointState, Solid, State};
use crate::mesh::{Shape, Site};
use crate::results::fields::quadratic_kernel;

/// Tensors are on the axes of space.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Local {
    /// From the mesh as given.
    pub gradient: Mat3,
    /// From the stress-free tissue.
    pub total: Mat3,
    pub stress: Mat3,
    /// Along the deformed fibre, sheet and normal. These vary less across a cell than the tensor does.
    pub fibre_stresses: Vec3,
    /// So does the first principal stress.
    pub largest_stress: f64,
}

/// The columns made orthonormal, in their order.
pub fn orthonormal(axes: &Mat3) -> Mat3 {
    let first = axes.column(0).normalize();
    let third = first.cross(&axes.column(1)).normalize();
    Mat3::from_columns(&[first, third.cross(&first), third])
}

impl Local {
    pub fn at(point: &PointState) -> Self {
        let (axes, back) = (orthonormal(&point.deformed_frame), point.frame.transpose());
        let tractions = point.cauchy_stress * axes;
        Self {
            gradient: point.moved_frame * back,
            total: point.deformed_frame * back,
            stress: point.cauchy_stress,
            fibre_stresses: Vec3::from_fn(|k, _| axes.column(k).dot(&tractions.column(k))),
            largest_stress: principal(&point.cauchy_stress)[0],
        }
    }

    fn add(&mut self, other: &Self, weight: f64) {
        self.gradient += other.gradient * weight;
        self.total += other.total * weight;
        self.stress += other.stress * weight;
        self.fibre_stresses += other.fibre_stresses * weight;
        self.largest_stress += other.largest_stress * weight;
    }
}

/// Gives the values at some sites as weighted sums over quadrature points.
///
/// A quadratic cell has a linear function fitted to its points, and cells that share a site share
/// it equally. A cubic cell has a quadratic. Linear cells have their means averaged at the nodes, as in the frames.
#[derive(Default)]
pub struct Sampler {
    sites: usize,
    /// A cell, a site, and the weights of the cell's points there, sorted by cell.
    terms: Vec<(usize, usize, Vec<f64>)>,
    is_read: Vec<bool>,
}

impl Sampler {
    pub fn new(space: &Space, sites: &[Site]) -> Self {
        if sites.is_empty() {
            return Self::default();
        }
        let mesh = &space.mesh;
        let corners = |cell: usize| &mesh.cell(cell)[..mesh.shape.corners()];
        let mut around: Vec<Option<Vec<usize>>> = vec![None; mesh.nodes.len()];
        for &node in sites.iter().flat_map(|site| corners(site.cell)) {
            around[node as usize] = Some(Vec::new());
        }
        for cell in 0..mesh.cell_count() {
            for &node in corners(cell) {
                if let Some(cells) = &mut around[node as usize] {
                    cells.extend((cells.last() != Some(&cell)).then_some(cell));
                }
            }
        }
        let around = |node: usize| around[node].as_deref().unwrap_or_default();

        let mut terms = Vec::new();
        for (index, &site) in sites.iter().enumerate() {
            if mesh.shape == Shape::Hex64 {
                let kernel = |xi: Vec3| xi.zip_map(&site.xi, quadratic_kernel).product();
                let weights = space.rule.iter().map(|&(xi, weight)| weight * kernel(xi));
                terms.push((site.cell, index, weights.collect()));
                continue;
            }
            if mesh.shape == Shape::Tet10 {
                let twins = twins(space, site, around);
                let share = 1.0 / twins.len() as f64;
                let term = |twin: &Site| (twin.cell, index, fit(space, twin.xi, share));
                terms.extend(twins.iter().map(term));
                continue;
            }
            for (node, basis) in mesh.basis(site) {
                let volumes = |&cell: &usize| quadrature::cell_points(mesh, cell).map(|(_, v)| v);
                let whole: f64 = around(node).iter().flat_map(volumes).sum();
                for cell in around(node) {
                    let weights = volumes(cell).map(|volume| basis.value * volume / whole);
                    terms.push((*cell, index, weights.collect()));
                }
            }
        }
        terms.sort_by_key(|term| term.0);
        let mut is_read = vec![false; mesh.cell_count()];
        terms.iter().for_each(|term| is_read[term.0] = true);
        Self {
            sites: sites.len(),
            terms,
            is_read,
        }
    }

    pub fn sample(&self, solid: &Solid, state: &State, loads: &Loads) -> Vec<Local> {
        let mut sums = vec![Local::default(); self.sites];
        if self.sites == 0 {
            return sums;
        }
        let is_read = |cell: usize| self.is_read[cell];
        solid
            .body
            .survey_some(&state.0, loads, is_read, |cell, points| {
                let locals: Vec<Local> = points.iter().map(Local::at).collect();
                let terms = &self.terms[self.terms.partition_point(|term| term.0 < cell)..];
                for (_, site, weights) in terms.iter().take_while(|term| term.0 == cell) {
                    for (local, &weight) in locals.iter().zip(weights) {
                        sums[*site].add(local, weight);
                    }
                }
            });
        sums
    }
}

/// The site in each tetrahedron that holds it.
fn twins<'a>(space: &Space, site: Site, around: impl Fn(usize) -> &'a [usize]) -> Vec<Site> {
    let (mesh, xi) = (&space.mesh, site.xi);
    let shares = [1.0 - xi.sum(), xi.x, xi.y, xi.z].into_iter();
    let mut support: Vec<_> = shares.zip(mesh.cell(site.cell)).collect();
    support.retain(|(share, _)| *share > 1e-4);
    let twin = |&cell: &usize| {
        let part = |&(share, node): &(f64, &u32)| {
            let corner = mesh.cell(cell).iter().position(|other| other == node)?;
            Some(mesh.shape.node_position(corner) * share)
        };
        let xi = support.iter().map(part).sum::<Option<Vec3>>()?;
        Some(Site { cell, xi })
    };
    let cells = around(*support[0].1 as usize);
    cells.iter().filter_map(twin).collect()
}

/// The weights, times `share`, that give the value at `xi` of the linear function nearest to a cell's points.
fn fit(space: &Space, xi: Vec3, share: f64) -> Vec<f64> {
    let linear = |xi: Vec3| Vector4::new(1.0, xi.x, xi.y, xi.z);
    let points = || space.rule.iter().map(|&(xi, weight)| (linear(xi), weight));
    let mass: Matrix4<f64> = points()
        .map(|(at, weight)| at * at.transpose() * weight)
        .sum();
    let dual = mass.try_inverse().unwrap_or_default() * linear(xi) * share;
    points()
        .map(|(at, weight)| dual.dot(&at) * weight)
        .collect()
}

/// A symmetric tensor's eigenvalues from the largest to the least. The closed form is several times
/// as fast as an iteration, and this runs at every quadrature point.
pub fn principal(tensor: &Mat3) -> [f64; 3] {
    let mean = tensor.trace() / 3.0;
    let deviator = tensor - Mat3::identity() * mean;
    let size = (deviator.norm_squared() / 6.0).sqrt();
    if size < 1e-100 {
        return [mean; 3];
    }
    let cosine = (deviator / size).determinant() / 2.0;
    let (sin, cos) = (cosine.clamp(-1.0, 1.0).acos() / 3.0).sin_cos();
    let side = 3f64.sqrt() * sin;
    [2.0 * cos, side - cos, -side - cos].map(|root| mean + size * root)
}
