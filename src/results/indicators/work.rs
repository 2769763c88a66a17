//! The work of each segment: the area of its points' loops of stress and strain.

use rayon::prelude::*;

use super::midwall::SEGMENTS;
use crate::fem::Space;
use crate::fibres::{LongAxis, WALLS, Wall};
use crate::math::{LANES, Lanes};
use crate::mechanics::ML_PER_MM3;

pub struct Segments {
    /// The segment in each lane of each quadrature point, from 0. The right wall's lie beyond the last.
    labels: Vec<[u8; LANES]>,
    /// In ml.
    pub volumes: [f64; SEGMENTS],
}

impl Segments {
    pub fn new(space: &Space, axis: &LongAxis, wall: Option<&Wall>) -> Self {
        let of_point = |point: usize| {
            let sites = space.sites(point);
            let label = |site| match wall.map_or(0, |wall| wall.part(site)) {
                part if WALLS[part] == "rv" => SEGMENTS as u8,
                _ => axis.segment(space.mesh.position(site)) - 1,
            };
            let volume = |(site, weight)| weight * space.mesh.jacobian(site).determinant();
            (sites.map(|(site, _)| label(site)), Lanes(sites.map(volume)))
        };
        let (labels, volumes): (_, Vec<_>) =
            (0..space.points()).into_par_iter().map(of_point).unzip();
        let mut segments = Self {
            labels,
            volumes: [0.0; SEGMENTS],
        };
        segments.volumes = segments.sum(&volumes);
        segments
    }

    /// Each segment's sum of the points' `values`, taken from mm³ to ml or from µJ to mJ.
    pub fn sum(&self, values: &[Lanes]) -> [f64; SEGMENTS] {
        let mut sums = [0.0; SEGMENTS + 1];
        for (labels, values) in self.labels.iter().zip(values) {
            for (&label, value) in labels.iter().zip(values.0) {
                sums[usize::from(label)] += value;
            }
        }
        std::array::from_fn(|k| ML_PER_MM3 * sums[k])
    }
}
