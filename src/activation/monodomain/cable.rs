//! A plane front on a line of elements, which tells a scheme's conduction velocity.

use super::operator::Entry;
use super::{Monodomain, Operator, Weights};
use crate::activation::cells::Stimulus;
use crate::activation::membrane::Membrane;
use crate::math::Vec3;
use crate::mesh::Shape;

/// The finest that a cable is divided.
const MOST_NODES: f64 = 4000.0;

#[derive(Clone, Copy)]
pub struct Cable<'a> {
    pub membrane: &'a Membrane,
    pub element: Shape,
    /// Between nodes.
    pub spacing: f64,
    pub step: f64,
    /// The tissue's least diffusivity over that along the cable, both in units of the spacing.
    pub isotropy: f64,
}

/// The times between which a front's speed is taken, and roughly that speed at a diffusivity of 1.
fn scales(membrane: &Membrane) -> ([f64; 2], f64) {
    match membrane {
        Membrane::Ionic(..) => ([5.0, 15.0], 2.0),
        // A logistic front gathers speed for ever. These are the times in which it crosses a heart.
        Membrane::Simple(reaction, _) => {
            let growth = reaction.growth();
            let speed = if membrane.recovers() { 0.8 } else { 1.8 };
            ([4.0 / growth, 12.0 / growth], speed * growth.sqrt())
        }
    }
}

impl Cable<'_> {
    /// The converged speed at a diffusivity of 1, if the cell conducts. It grows as √D.
    pub fn unit_speed(membrane: &Membrane) -> Option<f64> {
        let cable = Cable {
            membrane,
            element: Shape::Tet4,
            spacing: 0.4 / scales(membrane).1,
            step: 0.4 * membrane.default_step(),
            isotropy: 1.0,
        };
        cable.speed(1.0, scales(membrane).1)
    }

    /// The diffusivity that gives a plane front this speed on this cable.
    pub fn tune(&self, speed: f64) -> Option<f64> {
        let mut diffusivity = (speed / scales(self.membrane).1).powi(2);
        let (mut low, mut high) = (0.0, f64::INFINITY);
        for _ in 0..30 {
            let ratio = self.speed(diffusivity, speed).unwrap_or(0.0) / speed;
            if (ratio - 1.0).abs() < 1e-3 || high < 1.0005 * low {
                return ((ratio - 1.0).abs() < 0.02).then_some(diffusivity);
            }
            *(if ratio < 1.0 { &mut low } else { &mut high }) = diffusivity;
            // A coarse mesh makes the speed steeper in D than √D, and then bisection takes over.
            diffusivity *= ratio.powi(-2).clamp(0.25, 4.0);
            let middle = (low * high).sqrt();
            if middle.is_normal() && (diffusivity / middle).ln().abs() > 0.49 * (high / low).ln() {
                diffusivity = middle;
            }
        }
        None
    }

    /// The speed of a front that is `expected` to have about that speed.
    pub fn speed(&self, diffusivity: f64, expected: f64) -> Option<f64> {
        let ([from, to], unit_speed) = scales(self.membrane);
        let spacing = self.spacing.max(2.5 * expected * to / MOST_NODES);
        let to = to.max(from + 12.0 * spacing / expected).min(20.0 * to);
        let source =
            (6.0 * diffusivity.sqrt() / unit_speed / spacing).clamp(4.0, MOST_NODES) as usize;
        let nodes = (source + 8 + (2.5 * expected * to / spacing) as usize) | 1;
        let pulse = match self.membrane {
            Membrane::Ionic(..) => Stimulus::once(60.0, 0.0, 2.0),
            Membrane::Simple(..) => Stimulus::once(1.0 / self.step, 0.0, self.step),
        };
        let model = Monodomain {
            resolves_calcium: false,
            operator: self.operator(nodes, diffusivity / (spacing * spacing)),
            membranes: vec![self.membrane.clone()],
            kinds: vec![0; nodes],
            stimuli: vec![(pulse, (0..source as u32).map(|node| (node, 1.0)).collect())],
            period: None,
            step: self.step,
        };
        let mut state = model.start();
        while state.time() < to {
            state.advance(&model).ok()?;
        }
        // The far end draws a front on, and the two kinds of quadratic nodes lag differently.
        let stride = if self.element == Shape::Tet4 { 1 } else { 2 };
        let clear = (0..nodes * 4 / 5)
            .step_by(stride)
            .filter(|&node| node >= source);
        let times = clear.map(|node| (node, f64::from(state.mark(node).first)));
        let mut timed = times.filter(|(_, time)| (from..to).contains(time));
        let (first, last) = (timed.next()?, timed.next_back()?);
        Some((last.0 - first.0) as f64 * spacing / (last.1 - first.1))
            .filter(|speed| speed.is_normal() && *speed > 0.0)
    }

    /// The matrices for a spacing of 1.
    fn operator(&self, nodes: usize, diffusivity: f64) -> Operator {
        let weights = Weights::of(self.membrane);
        let (joint, plain) = (weights.consistent / 6.0, weights.plain * self.isotropy);
        let (size, mass, stiffness): (usize, Vec<f64>, Vec<f64>) = match self.element {
            Shape::Tet4 => (
                2,
                vec![0.5 - joint, joint, joint, 0.5 - joint],
                vec![1.0, -1.0, -1.0, 1.0],
            ),
            _ => (
                3,
                [4.0, 2.0, -1.0, 2.0, 16.0, 2.0, -1.0, 2.0, 4.0]
                    .map(|m| m / 15.0)
                    .into(),
                [7.0, -8.0, 1.0, -8.0, 16.0, -8.0, 1.0, -8.0, 7.0]
                    .map(|k| k / 6.0)
                    .into(),
            ),
        };
        let places = || {
            let elements = (0..nodes - 1).step_by(size - 1);
            elements.flat_map(|first| {
                (0..size * size)
                    .map(move |at| (at, (first + at / size) as u32, (first + at % size) as u32))
            })
        };
        let recovered = (self.element == Shape::Tet4).then_some(weights);
        let mut operator = Operator::with_pattern(nodes, recovered, |place| {
            places().for_each(|(_, row, column)| place(row, column))
        });
        let root = (diffusivity * (1.0 - plain)).sqrt();
        let slope = |end: usize| Vec3::x() * root * (end as f64 - 0.5);
        for (at, row, column) in places() {
            let entry = Entry {
                mass: mass[at],
                stiffness: diffusivity * stiffness[at],
                plain: plain * diffusivity * stiffness[at],
                overlap: if row == column { 2.0 } else { 1.0 } / 6.0,
                gradient: slope(at % size),
                transposed: slope(at / size),
            };
            operator.add(row, column, entry);
        }
        operator
    }
}
