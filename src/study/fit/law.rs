//! The search for the parameters of a law that match measured curves.

use nalgebra::DVector;
use rayon::prelude::*;

use super::data::Curve;
use super::parameters::Parameter;
use super::{Estimate, Verdict};
use crate::document::Node;
use crate::error::{Error, Result};
use crate::model::passive_tissue;
use crate::protocol::specimen::{Load, passive_states};
use crate::study::least_squares::{Minimum, Problem};
use crate::study::statistics::{self, Agreement};

/// Searches whose costs differ by less than this share have found the same minimum.
const SAME_COST: f64 = 1e-4;

pub struct LawFit {
    material: Node,
    pub parameters: Vec<Parameter>,
    pub curves: Vec<Curve>,
    /// Of all points, curve by curve.
    loads: Vec<Load>,
    root_weights: Vec<f64>,
    starts: u64,
    seed: u64,
}

pub struct Fitted {
    pub estimates: Vec<Estimate>,
    /// The measured and the modelled stress at each point of each curve.
    pub pairs: Vec<Vec<[f64; 2]>>,
    pub overall: Agreement,
    pub starts: usize,
    /// How many of the starts ended at the best fit.
    pub agreeing: usize,
    pub converged: bool,
}

impl LawFit {
    pub fn new(root: &Node, parameters: Vec<Parameter>, curves: Vec<Curve>) -> Result<Self> {
        let (fit, mut weights) = (&root["fit"], Vec::new());
        for curve in &curves {
            let size: f64 = curve.points.iter().map(|point| point.stress.powi(2)).sum();
            let divisor = if fit["balance"].text() == "curves" {
                size
            } else {
                1.0
            };
            if divisor < 1e-100 {
                let message = format!(
                    "the curve {:?} has no stress to balance it by",
                    curve.name()
                );
                return Err(fit["balance"].error(message, "remove its rows, or use \"points\""));
            }
            weights.extend(
                curve
                    .points
                    .iter()
                    .map(|point| point.weight.sqrt() / divisor.sqrt()),
            );
        }
        let points = weights.iter().filter(|&&weight| weight > 0.0).count();
        let free = parameters.iter().filter(|parameter| parameter.free).count();
        if points <= free {
            return Err(root["data"].error(
                format!("{points} points with a weight cannot settle {free} parameters"),
                "add data, or list some parameters in `fit.hold`",
            ));
        }
        // A term that starts at 0 may lack a key that it needs once it moves.
        let moved = |parameter: &Parameter| {
            if parameter.free && !parameter.is_in_formula() {
                parameter.likely[1]
            } else {
                parameter.start
            }
        };
        passive_tissue(&root["material"].with_real_numbers(&mut parameters.iter().map(moved)))?;
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        Ok(Self {
            material: root["material"].clone(),
            loads: curves
                .iter()
                .flat_map(|curve| &curve.points)
                .map(|point| point.load)
                .collect(),
            root_weights: weights.iter().map(|weight| weight / heaviest).collect(),
            starts: fit["starts"].integer() as u64,
            seed: fit["seed"].integer() as u64,
            parameters,
            curves,
        })
    }

    fn free(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.free)
    }

    /// The values of all parameters, with the free ones at these coordinates.
    fn values(&self, at: &[f64]) -> Vec<f64> {
        let mut coordinates = at.iter();
        let value =
            |parameter: &Parameter| match parameter.free.then(|| coordinates.next()).flatten() {
                Some(&at) if at != parameter.coordinate(parameter.start) => parameter.value(at),
                _ => parameter.start,
            };
        self.parameters.iter().map(value).collect()
    }

    /// The measured and the modelled stress at every point, if the law has one at each.
    fn pairs(&self, at: &[f64]) -> Option<Vec<[f64; 2]>> {
        let material = self
            .material
            .with_real_numbers(&mut self.values(at).into_iter());
        let tissue = passive_tissue(&material).ok()?;
        let points = self
            .curves
            .iter()
            .flat_map(|curve| curve.points.iter().map(move |point| (curve, point)));
        let states = points.zip(passive_states(&tissue, &self.loads));
        states
            .map(|((curve, point), state)| Some([point.stress, curve.stress(&state?)]))
            .collect()
    }

    fn residuals(&self, at: &[f64]) -> Option<DVector<f64>> {
        let weighted = self.pairs(at)?.into_iter().zip(&self.root_weights);
        let errors = weighted.map(|([measured, model], weight)| weight * (model - measured));
        Some(DVector::from_iterator(self.loads.len(), errors))
    }

    /// The best of a few draws, since most of the box is absurdly stiff or beyond a pole.
    fn random_start(&self, problem: &Problem, seed: u64) -> Option<Vec<f64>> {
        let mut random = fastrand::Rng::with_seed(seed);
        let draws = (0..400).filter_map(|draw| {
            // Where draws keep failing, the given start is the best hint of where the law has a value.
            let near = draw >= 40 && draw % 2 == 0;
            let coordinate = |parameter: &Parameter| {
                let [low, high] = match near {
                    true => [-1.0, 1.0]
                        .map(|side| parameter.value(parameter.coordinate(parameter.start) + side)),
                    false => parameter.likely,
                }
                .map(|value| parameter.coordinate(value));
                low + random.f64() * (high - low)
            };
            let at: Vec<f64> = self.free().map(coordinate).collect();
            Some((problem.cost(&at)?, at))
        });
        draws
            .take(6)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }

    pub fn solve(&self) -> Result<Fitted> {
        let residuals = |at: &[f64]| self.residuals(at);
        let bounds = self
            .free()
            .map(|parameter| parameter.bounds.map(|end| parameter.coordinate(end)));
        let problem = Problem {
            residuals: &residuals,
            bounds: bounds.collect(),
        };
        let given: Vec<f64> = self
            .free()
            .map(|parameter| parameter.coordinate(parameter.start))
            .collect();
        let mut random = fastrand::Rng::with_seed(self.seed);
        let starts = if given.is_empty() { 1 } else { self.starts };
        let seeds: Vec<_> = (0..starts)
            .map(|start| (start > 0).then(|| random.u64(..)))
            .collect();
        let search = |seed: &Option<u64>| match *seed {
            Some(seed) => problem.minimise(self.random_start(&problem, seed)?),
            None => problem.minimise(given.clone()),
        };
        let minima: Vec<Minimum> = seeds.par_iter().filter_map(search).collect();

        let stresses = self
            .curves
            .iter()
            .flat_map(|curve| &curve.points)
            .zip(&self.root_weights);
        let signal = stresses
            .map(|(point, weight)| (weight * point.stress).powi(2))
            .sum::<f64>()
            .sqrt();
        let least = minima
            .iter()
            .map(|minimum| minimum.cost)
            .fold(f64::MAX, f64::min);
        let within =
            |cost: f64, share: f64| cost <= least * (1.0 + share) + 1e-20 * signal * signal;
        // Among equals the first wins, which is the user's own start.
        let best = minima
            .iter()
            .find(|minimum| within(minimum.cost, 1e-8))
            .ok_or_else(|| self.no_value())?;
        let mut at = best.at.clone();
        // A parameter with no effect keeps the user's value, not a random one.
        for i in 0..at.len() {
            let found = std::mem::replace(&mut at[i], given[i]);
            if !problem.cost(&at).is_some_and(|cost| within(cost, 1e-8)) {
                at[i] = found;
            }
        }

        let (pairs, here) = self
            .pairs(&at)
            .zip(self.residuals(&at))
            .ok_or_else(|| self.no_value())?;
        let mut rest = pairs.iter().copied();
        Ok(Fitted {
            estimates: self.estimates(&problem, &at, &here, signal),
            pairs: self
                .curves
                .iter()
                .map(|curve| rest.by_ref().take(curve.points.len()).collect())
                .collect(),
            overall: Agreement::of(&pairs),
            starts: if given.is_empty() { 0 } else { seeds.len() },
            agreeing: minima
                .iter()
                .filter(|minimum| !given.is_empty() && within(minimum.cost, SAME_COST))
                .count(),
            converged: best.converged,
        })
    }

    fn no_value(&self) -> Error {
        Error::NoEquilibrium(
            "at every start the law meets a pole or overflows within the data\n  \
             help: check `strain.measure`, or give [material] smaller exponents or wider poles"
                .into(),
        )
    }

    /// The intervals take the parameters at a bound as known.
    fn estimates(
        &self,
        problem: &Problem,
        at: &[f64],
        here: &DVector<f64>,
        signal: f64,
    ) -> Vec<Estimate> {
        let mut jacobian = problem.jacobian(at, here, true);
        let at_bound = |i: usize| {
            problem.bounds[i]
                .iter()
                .any(|end| (at[i] - end).abs() < 1e-7)
        };
        (0..at.len())
            .filter(|&i| at_bound(i))
            .for_each(|i| jacobian.column_mut(i).fill(0.0));
        let points = self
            .root_weights
            .iter()
            .filter(|&&weight| weight > 0.0)
            .count();
        let widths = statistics::half_widths(jacobian, here.norm_squared(), signal, points);
        let mut widths = widths.into_iter().enumerate();
        let estimate = |(parameter, value): (&Parameter, f64)| {
            let [low, high] = parameter.bounds;
            let (verdict, interval) = match parameter.free.then(|| widths.next()).flatten() {
                None => (Verdict::Held, None),
                Some((i, _)) if at_bound(i) => (Verdict::AtBound, None),
                Some((_, width)) => match width.map(|width| width * parameter.rate(value)) {
                    Some(width) if value - width > low || value + width < high => {
                        let verdict = if width < value.abs() {
                            Verdict::Fitted
                        } else {
                            Verdict::Uncertain
                        };
                        (
                            verdict,
                            Some([(value - width).max(low), (value + width).min(high)]),
                        )
                    }
                    _ => (Verdict::NotIdentifiable, None),
                },
            };
            let bounds = parameter.free.then_some(parameter.bounds);
            Estimate {
                key: parameter.key.clone(),
                unit: parameter.unit,
                value,
                interval,
                bounds,
                verdict,
            }
        };
        self.parameters
            .iter()
            .zip(self.values(at))
            .map(estimate)
            .collect()
    }
}
