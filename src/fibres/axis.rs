//! The long axis of a ventricle, found from its surfaces.

use crate::fem::{Enclosure, Patch};
use crate::math::{Vec3, unit_normal_to};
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
    /// The same, from the lowest point of the endocardium.
    cavity_length: f64,
    /// The unit vector normal to the axis from which angles count.
    pub septum: Vec3,
    /// False if `septum` comes from a default that all but follows the axis.
    pub septum_is_known: bool,
}

impl LongAxis {
    /// The axis of a mesh whose `endo` surface holds an open cavity. `direction`
    /// and `septum` are taken as given where they are known.
    pub fn find(mesh: &Mesh, direction: Option<Vec3>, septum: Option<Vec3>) -> Option<Self> {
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
        let direction = direction
            .or_else(|| (base - cavity.centroid(&mesh.nodes)).try_normalize(1e-9 * area.sqrt()))?;
        let drop = |node: u32| (base - mesh.nodes[node as usize]).dot(&direction);
        let corners = mesh.cells().flat_map(|cell| &cell[..mesh.shape.corners()]);
        let apex = *corners.max_by(|&&a, &&b| drop(a).total_cmp(&drop(b)))?;
        let right = mesh.surface("rv_endo").map(|rv| {
            Enclosure::new(Patch::new(mesh, &rv.faces, |node| node), &mesh.nodes)
                .centroid(&mesh.nodes)
                - base
        });
        let towards = septum.or(right).unwrap_or_else(Vec3::x);
        Some(Self {
            base,
            direction,
            apex,
            length: drop(apex),
            cavity_length: cavity
                .wall
                .nodes()
                .into_iter()
                .map(|node| drop(node as u32))
                .fold(0.0, f64::max),
            septum: unit_normal_to(direction, towards),
            septum_is_known: towards.cross(&direction).norm() > 0.25 * towards.norm(),
        })
    }

    /// From 0 at the apex to 1 at the base.
    pub fn height(&self, point: Vec3) -> f64 {
        (1.0 + (point - self.base).dot(&self.direction) / self.length).clamp(0.0, 1.0)
    }

    /// The height that lies a share of the cavity's length below the base.
    pub fn height_in_cavity(&self, share: f64) -> f64 {
        1.0 - share * self.cavity_length / self.length
    }

    /// The unit vectors towards the septum and the anterior wall.
    pub fn across(&self) -> [Vec3; 2] {
        [self.septum, self.direction.cross(&self.septum)]
    }

    /// In degrees from 0 to 360: from the septum through the anterior wall, which is anticlockwise
    /// as seen from the base.
    pub fn angle(&self, point: Vec3) -> f64 {
        let offset = point - self.base;
        offset
            .dot(&self.direction.cross(&self.septum))
            .atan2(offset.dot(&self.septum))
            .to_degrees()
            .rem_euclid(360.0)
    }

    /// The segment of the American Heart Association's 17 (Cerqueira et al. 2002): thirds of the
    /// cavity's length, and a cap beyond it.
    pub fn segment(&self, point: Vec3) -> u8 {
        let (angle, thirds) = (
            self.angle(point),
            3.0 * (self.base - point).dot(&self.direction) / self.cavity_length,
        );
        let sixth = [2, 1, 6, 5, 4, 3][(angle / 60.0) as usize % 6];
        match thirds {
            ..1.0 => sixth,
            ..2.0 => sixth + 6,
            ..=3.0 => [14, 13, 16, 15][((angle + 45.0) / 90.0) as usize % 4],
            _ => 17,
        }
    }
}
