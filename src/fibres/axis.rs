//! The long axis of a ventricle, found from its surfaces.

use crate::fem::{Enclosure, Patch};
use crate::math::Vec3;
use crate::mesh::Mesh;

#[derive(Debug, Clone, Copy)]
pub struct LongAxis {
    /// The centre of the cavity's opening.
    pub base: Vec3,
    /// The unit vector from the cavity's centroid to `base`.
    pub direction: Vec3,
    /// The corner node that lies farthest below the base.
    pub apex: u32,
    /// From the apex to the base, along `direction`.
    pub length: f64,
}

impl LongAxis {
    /// The axis of a ten-node mesh whose `endo` surface holds an open cavity.
    pub fn find(mesh: &Mesh) -> Option<Self> {
        let endo = Patch::new(mesh, &mesh.surface("endo")?.faces, |node| node);
        let cavity = Enclosure::new(endo, &mesh.nodes);
        let mut openings = cavity.openings(&mesh.nodes);
        // A tube's far end is an opening but not the base.
        if let Some(bottom) = mesh.surface("bottom") {
            let far = mesh.nodes[mesh.nodes_of(&bottom.faces)[0] as usize];
            openings.sort_by(|a, b| (b.0 - far).norm().total_cmp(&(a.0 - far).norm()));
            openings.truncate(1);
        }
        let area: f64 = openings.iter().map(|(_, area)| area).sum();
        if area == 0.0 || cavity.volume(&mesh.nodes) <= 1e-6 * area.powf(1.5) {
            return None;
        }
        let base: Vec3 = openings
            .iter()
            .map(|(centre, part)| centre * (part / area))
            .sum();
        let direction = (base - cavity.centroid(&mesh.nodes)).try_normalize(1e-9 * area.sqrt())?;
        let drop = |node: u32| (base - mesh.nodes[node as usize]).dot(&direction);
        let corners = mesh.cells().flat_map(|cell| &cell[..mesh.shape.corners()]);
        let apex = *corners.max_by(|&&a, &&b| drop(a).total_cmp(&drop(b)))?;
        Some(Self {
            base,
            direction,
            apex,
            length: drop(apex),
        })
    }
}
