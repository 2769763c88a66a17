//! Hunter, McCulloch and ter Keurs (1998), in the steady state:
//! T / T_ref = (1 + β₀ (λ − 1)) Caⁿ / (Caⁿ + C₅₀ⁿ), with n = n_ref (1 + β₁ (λ − 1)),
//! pC₅₀ = pC₅₀,ref (1 + β₂ (λ − 1)) and C₅₀ = 10^(6 − pC₅₀) µM.

use std::f64::consts::LN_10;

use super::curve::fault;
use super::{CellSignal, Curve, Share, Twitch, rise};
use crate::document::Type::{Choice, Either, Path, Table, Tuple};
use crate::tissue::prelude::*;
use crate::units::CONCENTRATION;

/// How long a constant calcium's tension takes to come on, in ms.
const RISE_TIME: f64 = 20.0;

/// The cell, a constant, or a file.
pub const SOURCE: Type = Either(&[
    Choice(&["cell"]),
    varying!(CONCENTRATION, NON_NEGATIVE),
    Path,
    Table(&[Key::required("path", Path, "The CSV file.")]),
]);

pub const KIND: Variant<Twitch> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "calcium",
    "Hunter, McCulloch and ter Keurs (1998): the steady tension at a calcium concentration and a stretch. For `active-stress`.",
    &[
        Key::required(
            "calcium",
            SOURCE,
            "`\"cell\"` for that of the ionic cell in `[activation]`, a constant, or a CSV file with the time since the onset in ms and the concentration in µM, which starts and ends at rest.",
        ),
        Key::optional(
            "rise_time",
            DURATION,
            "With a constant calcium, how long the tension takes to come on, and to go. The default is 20 ms.",
        ),
        Key::optional(
            "duration",
            DURATION,
            "With a constant calcium, the time by which the tension has gone again. Without it the tension stays.",
        ),
        Key::default(
            "hill",
            varying!(NONE, Range::closed(1.0, 50.0)),
            "6.9",
            "The Hill exponent n of an unstretched fibre.",
        ),
        Key::default(
            "pc50",
            varying!(NONE, Range::closed(3.0, 9.0)),
            "6.2",
            "−log₁₀ of the molar concentration at which an unstretched fibre gives half its tension.",
        ),
        Key::default(
            "beta",
            Tuple(&EXPONENT, 3),
            "[1.45, 1.95, 0.31]",
            "How fast the saturated tension, `hill` and `pc50` grow with stretch: β₀, β₁ and β₂.",
        ),
    ],
);

struct Calcium {
    source: Source,
    /// n_ref
    hill: Parameter,
    /// pC₅₀,ref
    pc50: Parameter,
    beta: [Parameter; 3],
}

/// Where the concentration in µM comes from.
enum Source {
    Cell,
    Table(Curve),
    /// Its tension would come as a jump, so it rises over the first time, and has fallen again
    /// after the second.
    Constant(Parameter, Parameter, Option<Parameter>),
}

/// The path of a [`SOURCE`] that is a file.
pub fn file(source: &Node) -> Option<&Node> {
    match source.get("path") {
        Some(path) if source.get("array").is_none() => Some(path),
        _ => source.as_path().map(|_| source),
    }
}

fn build(node: &Node, values: &Values) -> Result<Twitch> {
    let source = &node["calcium"];
    let file = file(source);
    let of_cell = source.as_text().is_some();
    let source = match (file, node.get("rise_time").or(node.get("duration"))) {
        (_, Some(timing)) if of_cell || file.is_some() => {
            return Err(timing.error(
                "this calcium already sets the timing",
                "remove this key, or give a constant `calcium`",
            ));
        }
        (Some(file), _) => Source::Table(transient(file)?),
        (None, _) if of_cell => Source::Cell,
        (None, _) => constant(node, values)?,
    };
    let (lengths, table) = match &source {
        Source::Cell => (None, None),
        Source::Table(curve) => (Some(curve.changing_times()), Some(curve.clone())),
        Source::Constant(_, _, Some(duration)) => (Some(duration.bounds()), None),
        // A rise is half a twitch.
        Source::Constant(_, rise_time, None) => (Some(rise_time.bounds().map(|t| 2.0 * t)), None),
    };
    let model = Calcium {
        source,
        hill: values.of(&node["hill"]),
        pc50: values.of(&node["pc50"]),
        beta: std::array::from_fn(|index| values.of(&node["beta"].items()[index])),
    };
    Ok(Twitch {
        lengths,
        table,
        feels_stretch: true,
        never_ends: matches!(model.source, Source::Constant(_, _, None)),
        reads: of_cell.then_some(CellSignal::Calcium),
        ..Twitch::new(
            #[inline(always)]
            move |point, time, signal, i4| model.share(point, time, signal, i4),
        )
    })
}

fn constant(node: &Node, values: &Values) -> Result<Source> {
    let rise_time = node
        .get("rise_time")
        .map_or(RISE_TIME.into(), |time| values.of(time));
    let duration = node.get("duration").map(|time| values.of(time));
    if let Some(duration) = &duration
        && Parameter::derived([duration, &rise_time], |[whole, rise]| whole - 2.0 * rise).bounds()
            [0]
            < 0.0
    {
        return Err(node["duration"].error(
            "the tension has no time to come on and go again",
            "make it at least twice `rise_time`; bare times are in ms",
        ));
    }
    let calcium = values.of(&node["calcium"]);
    Ok(Source::Constant(calcium, rise_time, duration))
}

/// Refuses concentrations that cannot be in µM.
pub fn plausible_table(path: &Node) -> Result<Curve> {
    let curve = Curve::read(path, &["calcium", "ca", "cai"], CONCENTRATION)?;
    let peak = curve.range()[1];
    if !(0.01..=100.0).contains(&peak) {
        let message = format!("the calcium peaks at {peak} µM, where a cell's peaks near 1");
        let cure = "give the concentrations in µM, or head their column as in `calcium (nM)`";
        return Err(fault(path, message, cure));
    }
    Ok(curve)
}

fn transient(path: &Node) -> Result<Curve> {
    let curve = plausible_table(path)?;
    let (rows, [rest, peak]) = (&curve.rows, curve.range());
    // A measured transient only approaches its resting value.
    match [rows[0], rows[rows.len() - 1]]
        .iter()
        .find(|row| row[1] > rest + 0.05 * (peak - rest))
    {
        Some([time, value]) => Err(fault(
            path,
            format!(
                "the calcium must start and end near its resting {rest} µM, and is {value} at {time} ms"
            ),
            "give one whole transient, from rest to rest",
        )),
        None => Ok(curve),
    }
}

impl Calcium {
    #[inline(always)]
    fn share(&self, point: usize, time: Lanes, signal: &Signal, i4: Lanes) -> Share {
        let (calcium, open) = match &self.source {
            Source::Cell => (signal.calcium, Lanes::ONE),
            Source::Table(curve) => (curve.lanes(time), Lanes::ONE),
            Source::Constant(calcium, rise_time, duration) => {
                let rate = 1.0 / rise_time.at(point);
                let mut open = rise(time * rate);
                if let Some(duration) = duration {
                    open *= rise((duration.at(point) - time) * rate);
                }
                (calcium.at(point), open)
            }
        };
        let log_molar = calcium.at_least(1e-100).ln() - 6.0 * LN_10;
        let stretch = i4.sqrt();
        let (value, by_stretch) = self.at_strain(point, log_molar, stretch - 1.0);
        Share {
            value: open * value,
            slope: open * by_stretch / (2.0 * stretch),
            unstretched: open * self.at_strain(point, log_molar, Lanes::ZERO).0,
        }
    }

    /// The share, and its derivative with respect to `strain`, which is λ − 1.
    #[inline(always)]
    fn at_strain(&self, point: usize, log_molar: Lanes, strain: Lanes) -> (Lanes, Lanes) {
        // The floors keep a very short fibre from pushing, or from pulling without calcium.
        let (peak, peak_slope) = line(Lanes::ONE, self.beta[0].at(point), strain, 0.0);
        let (n, n_slope) = line(self.hill.at(point), self.beta[1].at(point), strain, 1.0);
        let (pc50, pc50_slope) = line(self.pc50.at(point), self.beta[2].at(point), strain, 0.0);
        // ln(Ca / C₅₀)
        let excess = log_molar + LN_10 * pc50;
        let bound = 1.0 / (1.0 + (-n * excess).exp());
        let bound_slope = bound * (1.0 - bound) * (n_slope * excess + LN_10 * n * pc50_slope);
        (peak * bound, peak_slope * bound + peak * bound_slope)
    }
}

/// `reference` (1 + `beta` `strain`), but at least `floor`, with its slope.
#[inline(always)]
fn line(reference: Lanes, beta: Lanes, strain: Lanes, floor: f64) -> (Lanes, Lanes) {
    let slope = reference * beta;
    let value = reference + slope * strain;
    (
        value.at_least(floor),
        (value - floor).if_positive(slope, Lanes::ZERO),
    )
}
