//! The angles that turn the wall's own directions into fibres and sheets.

use super::WallPoint;
use crate::math::Vec3;

/// An angle in degrees that changes from the endocardium to the epicardium.
#[derive(Debug, Clone, Copy)]
pub struct Transmural {
    pub endo: f64,
    pub epi: f64,
}

impl Transmural {
    fn radians(&self, depth: f64) -> f64 {
        (self.endo + depth * (self.epi - self.endo)).to_radians()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Angles {
    pub helix: Transmural,
    pub sheet: Transmural,
}

impl Angles {
    /// The fibre and the sheet direction.
    pub fn directions(&self, point: &WallPoint) -> (Vec3, Vec3) {
        let around = point.upward.cross(&point.outward);
        let (helix, sheet) = (
            self.helix.radians(point.depth),
            self.sheet.radians(point.depth),
        );
        let flat = around * helix.cos() + point.upward * helix.sin();
        let across = point.upward * helix.cos() - around * helix.sin();
        (flat, point.outward * sheet.cos() + across * sheet.sin())
    }
}
