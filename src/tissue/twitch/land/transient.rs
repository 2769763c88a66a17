//! The calcium that drives Land's tension.

use super::super::calcium::{SOURCE, file, plausible_table};
use super::super::{Curve, PointStep};
use crate::document::Type::Table;
use crate::tissue::prelude::*;
use crate::units::CONCENTRATION;

const LEVEL: Type = varying!(CONCENTRATION, Range::closed(0.01, 100.0));

pub const KEYS: &[Key] = &[
    Key::optional(
        "calcium",
        SOURCE,
        "`\"cell\"` for that of the ionic cell in `[activation]`, a constant, or a CSV file with the time since the onset in ms and the concentration in µM. The default is the built-in `transient`.",
    ),
    Key::default(
        "transient",
        Table(&[
            Key::default("diastolic", LEVEL, "0.166", "The calcium at rest."),
            Key::default("peak", LEVEL, "0.594", "Its greatest value."),
            Key::default("rise_time", DURATION, "135", "From the onset to the peak."),
            Key::default(
                "decay_time",
                DURATION,
                "205",
                "From the peak until it has fallen halfway.",
            ),
        ]),
        "{}",
        "The built-in human transient, at 60 beats a minute. In `beats`, its times go as the square root of the period.",
    ),
];

/// The period for which the built-in transient's times are given, in ms.
const PERIOD: f64 = 1000.0;
/// 2^¼ − 1, with which the decay (1 + k x²)⁻⁴ is halfway at x = 1.
const HALFWAY: f64 = 0.189_207_115_002_721;
/// The transient counts as over at this share of its height, which that decay has at this x.
const TAIL: [f64; 2] = [0.2, 1.62];

/// In µM.
pub enum Calcium {
    Human(Transient),
    Constant(Parameter),
    Table(Curve),
    Cell,
}

pub struct Transient {
    diastolic: Parameter,
    peak: Parameter,
    rise_time: Parameter,
    decay_time: Parameter,
}

impl Calcium {
    pub fn read(node: &Node, values: &Values) -> Result<Self> {
        let shape = &node["transient"];
        let Some(source) = node.get("calcium") else {
            return Transient::read(shape, values).map(Self::Human);
        };
        Ok(match file(source) {
            Some(path) => Self::Table(plausible_table(path)?),
            None if source.as_text().is_some() => Self::Cell,
            None => Self::Constant(values.of(source)),
        })
    }

    /// `node` is the twitch that it was read from.
    pub fn warnings(&self, node: &Node, values: &Values) -> Vec<String> {
        let mut warnings = match self {
            Self::Human(_) => return Vec::new(),
            Self::Table(curve) => curve.warnings.clone(),
            Self::Constant(_) | Self::Cell => Vec::new(),
        };
        // `resolved.toml` states the defaults too, and those ask for nothing.
        let shape = &node["transient"];
        if shape.is_given()
            && !Transient::read(shape, values).is_ok_and(|own| own.is_default(values))
        {
            let why = "has no effect, since `calcium` replaces the built-in transient; remove one of the two keys";
            warnings.push(shape.warning(why));
        }
        warnings
    }

    /// The shortest time for which it is raised, and the latest by which it has fallen.
    pub fn lengths(&self) -> Option<[f64; 2]> {
        match self {
            Self::Human(own) => {
                let length = |[rise, decay]: [f64; 2]| rise + TAIL[1] * decay;
                Some(Parameter::derived([&own.rise_time, &own.decay_time], length).bounds())
            }
            Self::Table(curve) => Some(curve.raised_times(TAIL[0])),
            Self::Constant(_) | Self::Cell => None,
        }
    }

    /// Before the clock starts, when a cell has `of_cell`.
    #[inline(always)]
    pub fn first(&self, point: usize, of_cell: Lanes) -> Lanes {
        match self {
            Self::Human(own) => own.diastolic.at(point),
            Self::Constant(level) => level.at(point),
            Self::Table(curve) => Lanes::splat(curve.rows[0][1]),
            Self::Cell => of_cell,
        }
    }

    /// At a `time` of the beat that lies within the `step`.
    #[inline(always)]
    pub fn at(&self, step: &PointStep, time: f64) -> Lanes {
        match (self, step.interval.cells) {
            (Self::Human(own), _) => own.at(step.point, step.since_onset(time)),
            (Self::Constant(level), _) => level.at(step.point),
            (Self::Table(curve), _) => curve.lanes(step.since_onset(time)),
            (Self::Cell, Some(cells)) => cells.calcium(step.point, time),
            (Self::Cell, None) => Lanes::ZERO,
        }
    }
}

impl Transient {
    /// Systole shortens about as the square root of the period (Weissler et al. 1968).
    fn pace(values: &Values) -> f64 {
        values.period.map_or(1.0, |period| (period / PERIOD).sqrt())
    }

    fn read(node: &Node, values: &Values) -> Result<Self> {
        let pace = Self::pace(values);
        let time = |key: &str| Parameter::derived([&values.of(&node[key])], |[time]| pace * time);
        let own = Self {
            diastolic: values.of(&node["diastolic"]),
            peak: values.of(&node["peak"]),
            rise_time: time("rise_time"),
            decay_time: time("decay_time"),
        };
        let height = Parameter::derived([&own.peak, &own.diastolic], |[peak, rest]| peak - rest);
        if height.bounds()[0] < 0.0 {
            return Err(node["peak"].error(
                "the calcium's peak lies below its `diastolic` value",
                "raise it; bare concentrations are in µM",
            ));
        }
        if own.rise_time.bounds()[0].min(own.decay_time.bounds()[0]) < pace {
            return Err(node.error(
                "the calcium would rise or fall within a millisecond",
                "give `rise_time` and `decay_time` in ms, or with their unit",
            ));
        }
        Ok(own)
    }

    fn is_default(&self, values: &Values) -> bool {
        let pace = Self::pace(values);
        let own = [
            &self.diastolic,
            &self.peak,
            &self.rise_time,
            &self.decay_time,
        ];
        own.map(Parameter::bounds) == [0.166, 0.594, pace * 135.0, pace * 205.0].map(|v| [v; 2])
    }

    /// It rises as 1 − (1 − x)^2.5 and falls as (1 + k x²)⁻⁴. With the default values, that follows
    /// the human transient which Land et al. (2017) used.
    #[inline(always)]
    fn at(&self, point: usize, time: Lanes) -> Lanes {
        let rise_time = self.rise_time.at(point);
        let left = (1.0 - time / rise_time).at_least(0.0).at_most(1.0);
        let past = ((time - rise_time) / self.decay_time.at(point)).at_least(0.0);
        let root = 1.0 + HALFWAY * past * past;
        let height = (1.0 - left * left * left.sqrt()) / ((root * root) * (root * root));
        let rest = self.diastolic.at(point);
        rest + (self.peak.at(point) - rest) * height
    }
}
