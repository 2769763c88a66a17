//! A thick tube around the z axis, from z = 0 up.

use std::f64::consts::PI;

use super::{Generator, Patches, Quadrilaterals, Sheet, divisions, middle_around, revolve};
use crate::math::Vec3;

#[derive(Debug, Clone, Copy)]
pub struct Tube {
    pub endo_radius: f64,
    pub epi_radius: f64,
    pub height: f64,
}

impl Tube {
    fn girth(&self) -> f64 {
        PI * (self.endo_radius + self.epi_radius)
    }

    pub fn depth(&self, point: Vec3) -> f64 {
        (point.xy().norm() - self.endo_radius) / (self.epi_radius - self.endo_radius)
    }
}

impl Generator for Tube {
    fn default_size(&self) -> f64 {
        self.girth() / 16.0
    }

    fn default_layers(&self, size: f64) -> usize {
        divisions(self.epi_radius - self.endo_radius, size).max(3)
    }

    fn estimated_triangles(&self, size: f64) -> f64 {
        2.0 * (self.girth() / size).ceil().max(6.0) * (self.height / size).ceil()
    }

    fn sheet(&self, size: f64) -> Sheet {
        let (around, rings) = (
            divisions(self.girth(), size).max(6),
            divisions(self.height, size),
        );
        Sheet::of_rings((0..=rings).map(|ring| (ring as f64 / rings as f64, around)))
    }

    fn quadrilaterals(&self, size: f64) -> Quadrilaterals {
        let around = divisions(self.girth(), size).max(6);
        Quadrilaterals::grid(around, divisions(self.height, size), true)
    }

    fn patches(&self, size: f64) -> Patches {
        Patches {
            counts: [
                divisions(self.girth(), size).max(4),
                divisions(self.height, size),
                divisions(self.epi_radius - self.endo_radius, size).max(2),
            ],
            closed: true,
            pole: false,
            crowding: 0.0,
        }
    }

    fn middle(&self, a: Vec3, b: Vec3) -> Vec3 {
        middle_around(a, b)
    }

    fn place(&self, coordinates: Vec3) -> Vec3 {
        let radius = self.endo_radius + coordinates.z * (self.epi_radius - self.endo_radius);
        revolve(radius, coordinates.x, coordinates.y * self.height)
    }

    fn surfaces(&self) -> &'static [(&'static str, usize, f64)] {
        &[
            ("endo", 2, 0.0),
            ("epi", 2, 1.0),
            ("base", 1, 1.0),
            ("bottom", 1, 0.0),
        ]
    }
}
