//! A box with one corner at the origin.

use super::{Generator, Patches, Quadrilaterals, Sheet, divisions};
use crate::math::Vec3;

#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub lengths: Vec3,
}

impl Block {
    pub fn new(lengths: Vec3) -> Self {
        Self { lengths }
    }
}

impl Generator for Block {
    /// Two cells across the thinnest side, within a budget of about 150 to 1,500 bricks.
    fn default_size(&self) -> f64 {
        let brick = |count: f64| (self.lengths.product() / count).cbrt();
        (self.lengths.min() / 2.0).clamp(brick(1500.0), brick(150.0))
    }

    fn default_layers(&self, size: f64) -> usize {
        divisions(self.lengths.z, size)
    }

    fn estimated_triangles(&self, size: f64) -> f64 {
        2.0 * (self.lengths.x / size).ceil() * (self.lengths.y / size).ceil()
    }

    fn sheet(&self, size: f64) -> Sheet {
        let [columns, rows] =
            [self.lengths.x, self.lengths.y].map(|length| divisions(length, size) as u32);
        let mut sheet = Sheet::default();
        for j in 0..=rows {
            for i in 0..=columns {
                let share = |k: u32, count: u32| f64::from(k) / f64::from(count);
                sheet.points.push([share(i, columns), share(j, rows)]);
                if i < columns && j < rows {
                    let (below, above) = (j * (columns + 1) + i, (j + 1) * (columns + 1) + i);
                    sheet
                        .triangles
                        .extend([[below, below + 1, above + 1], [below, above, above + 1]]);
                }
            }
        }
        sheet
    }

    fn quadrilaterals(&self, size: f64) -> Quadrilaterals {
        let [columns, rows] = [0, 1].map(|axis| divisions(self.lengths[axis], size));
        Quadrilaterals::grid(columns, rows, false)
    }

    fn patches(&self, size: f64) -> Patches {
        Patches {
            counts: [0, 1, 2].map(|axis| divisions(self.lengths[axis], size)),
            closed: false,
            pole: false,
            crowding: 0.0,
        }
    }

    fn middle(&self, a: Vec3, b: Vec3) -> Vec3 {
        (a + b) / 2.0
    }

    fn place(&self, coordinates: Vec3) -> Vec3 {
        coordinates.component_mul(&self.lengths)
    }

    fn surfaces(&self) -> &'static [(&'static str, usize, f64)] {
        &[
            ("x_min", 0, 0.0),
            ("x_max", 0, 1.0),
            ("y_min", 1, 0.0),
            ("y_max", 1, 1.0),
            ("z_min", 2, 0.0),
            ("z_max", 2, 1.0),
        ]
    }
}
