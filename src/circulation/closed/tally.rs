//! The extremes and the means of one beat, taken at the ring's own short steps.

use super::ring::{Blood, Instant, VOLUME};

/// The least and the greatest value of a quantity, and its integral over time.
#[derive(Debug, Clone, Copy)]
pub struct Statistic {
    pub least: f64,
    pub most: f64,
    pub integral: f64,
}

impl Default for Statistic {
    fn default() -> Self {
        Self {
            least: f64::MAX,
            most: f64::MIN,
            integral: 0.0,
        }
    }
}

impl Statistic {
    /// Adds a `step` from one value to another.
    pub fn add(&mut self, step: f64, [from, to]: [f64; 2]) {
        self.least = self.least.min(from).min(to);
        self.most = self.most.max(from).max(to);
        self.integral += 0.5 * step * (from + to);
    }
}

/// By compartment, and by the link that drains it. The ring does not know the pressure of a
/// ventricle of the mesh whose valves are shut.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    pub pressures: [Statistic; 8],
    pub volumes: [Statistic; 8],
    pub flows: [Statistic; 8],
    /// The drop of pressure while blood flows forward, and the time for which it does.
    pub gradients: [Statistic; 8],
    pub open: [f64; 8],
    /// The greatest mitral flow while the left atrium rests, and while it contracts.
    pub mitral_peaks: [f64; 2],
}

impl Tally {
    pub fn add(&mut self, step: f64, ends: [&(Blood, Instant); 2]) {
        for at in 0..8 {
            self.pressures[at].add(step, ends.map(|(_, now)| now.pressures[at]));
            self.volumes[at].add(step, ends.map(|(blood, _)| blood[(at, VOLUME)]));
            let flows = ends.map(|(_, now)| now.flows[at]);
            self.flows[at].add(step, flows);
            let gradients = ends.map(|(_, now)| match now.flows[at] > 0.0 {
                true => now.pressures[at] - now.pressures[(at + 1) % 8],
                false => 0.0,
            });
            self.gradients[at].add(step, gradients);
            let forward = flows.iter().filter(|&&flow| flow > 0.0).count();
            self.open[at] += 0.5 * step * forward as f64;
        }
    }
}
