//! Coordinates in the wall, and the fibres and sheets that are laid in them.

mod angles;
mod axis;
mod measured;
mod wall;

pub use angles::{Angles, Transmural};
pub use axis::LongAxis;
pub use measured::Directions;
pub use wall::{Wall, WallPoint};

use std::sync::Arc;

use crate::math::{Mat3, Vec3, unit_normal_to};
use crate::mesh::Site;

/// The source of the fibre frame.
#[derive(Clone)]
pub enum Fibres {
    Rule {
        wall: Arc<Wall>,
        angles: Angles,
    },
    Given {
        fibre: Directions,
        sheet: Directions,
    },
}

impl Fibres {
    /// The fibre, sheet and normal directions, as the columns of a rotation.
    pub fn frame(&self, site: Site) -> Mat3 {
        let (fibre, sheet) = match self {
            Self::Rule { wall, angles } => angles.directions(&wall.at(site)),
            Self::Given { fibre, sheet } => (fibre.at(site), sheet.at(site)),
        };
        let fibre = fibre.try_normalize(0.0).unwrap_or_else(Vec3::x);
        let sheet = unit_normal_to(fibre, sheet);
        Mat3::from_columns(&[fibre, sheet, fibre.cross(&sheet)])
    }
}
