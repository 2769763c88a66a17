//! `contraction.twitch`

use super::document::Type::{Choice, Either, Number, Path, Table, Tuple};
use super::document::{ANY, Key, Kind, Kinds, NON_NEGATIVE, Node, POSITIVE, Range, Type};
use super::values::{Values, varying};
use crate::error::{Error, Result};
use crate::table::{self, TimeCourse};
use crate::tissue::twitch::{Calcium, Course, Curve, Elastance, Window};
use crate::tissue::{Parameter, Twitch};
use crate::units::{CONCENTRATION, Dimension, LENGTH, NONE, PER_LENGTH, RATE, TIME, VOLTAGE};

const DURATION: Type = varying!(TIME, POSITIVE);
/// The bound catches micrometres typed as a bare number, which is in mm.
const SARCOMERE: Type = varying!(LENGTH, Range::above(0.0).at_most(0.01));
const TIME_PER_LENGTH: Dimension =
    Dimension::new("a time per length", "ms/mm", "1048.9 ms/um").needing_unit();
const GAIN: Dimension = Dimension::new("a pressure per voltage", "kPa/mV", "500 Pa/mV");
const PER_VOLTAGE: Dimension = Dimension::new("an inverse voltage", "1/mV", "100 /V");
const BETA: Type = varying!(NONE, NON_NEGATIVE);
/// How long a constant calcium's tension takes to come on, in ms.
const RISE_TIME: f64 = 20.0;

pub const TWITCH: Type = Type::Kinds(Kinds::new(&[
    Kind::new(
        "sine-squared",
        "The full level times sin²(π t / `duration`).",
        &[Key::required(
            "duration",
            DURATION,
            "From the start of the twitch to its end.",
        )],
    ),
    Kind::new(
        "table",
        "The full level times a fraction from a file, interpolated linearly.",
        &[Key::required(
            "path",
            Path,
            "A CSV file with the time since the onset in ms, and a fraction from 0 to 1 that starts and ends at 0.",
        )],
    ),
    Kind::new(
        "elastance",
        "Guccione and McCulloch (1993): a tension that is higher, and lasts longer, in longer sarcomeres. For `active-stress`.",
        &[
            Key::default(
                "sarcomere_length",
                SARCOMERE,
                "\"1.85 um\"",
                "The length l_R of an unstretched sarcomere.",
            ),
            Key::default(
                "slack_length",
                SARCOMERE,
                "\"1.58 um\"",
                "The length l₀ below which there is no tension.",
            ),
            Key::default(
                "length_sensitivity",
                varying!(PER_LENGTH.needing_unit(), POSITIVE),
                "\"4.75 /um\"",
                "B, by which the sensitivity to calcium grows with length.",
            ),
            Key::default(
                "calcium_ratio",
                varying!(NONE, Range::closed(0.0, 100.0)),
                "1",
                "The peak calcium as a share of its maximum, Ca₀ / Ca_max.",
            ),
            Key::default(
                "time_to_peak",
                DURATION,
                "150",
                "The time t₀ from the onset to the peak.",
            ),
            Key::default(
                "relaxation_slope",
                varying!(TIME_PER_LENGTH, NON_NEGATIVE),
                "\"1048.9 ms/um\"",
                "m in the time m l + b from the peak to the end, at the sarcomere length l.",
            ),
            Key::default(
                "relaxation_intercept",
                varying!(TIME, ANY),
                "-1700",
                "b in that time.",
            ),
        ],
    ),
    Kind::new(
        "calcium",
        "Hunter, McCulloch and ter Keurs (1998): the steady tension at a calcium concentration and a stretch. For `active-stress`.",
        &[
            Key::required(
                "calcium",
                Either(&[
                    Choice(&["cell"]),
                    varying!(CONCENTRATION, NON_NEGATIVE),
                    Path,
                    Table(&[Key::required("path", Path, "The CSV file.")]),
                ]),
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
                Tuple(&BETA, 3),
                "[1.45, 1.95, 0.31]",
                "How fast the saturated tension, `hill` and `pc50` grow with stretch: β₀, β₁ and β₂.",
            ),
        ],
    ),
    Kind::new(
        "voltage",
        "Eriksson et al. (2013), eqs. 12 and 13: a tension that follows the potential of a cell that repolarises. For `active-stress`, with no `tension`.",
        &[
            Key::default(
                "gain",
                varying!(GAIN, NON_NEGATIVE),
                "0.5",
                "k, the steady tension for each mV above rest.",
            ),
            Key::default(
                "rest_rate",
                Number(RATE, POSITIVE),
                "1",
                "ε₀, the rate at which the tension follows far below `threshold`.",
            ),
            Key::default(
                "active_rate",
                Number(RATE, POSITIVE),
                "0.1",
                "ε∞, the rate far above it.",
            ),
            Key::default(
                "steepness",
                Number(PER_VOLTAGE, POSITIVE),
                "0.1",
                "ζ, how sharply the rate changes.",
            ),
            Key::default(
                "threshold",
                Number(VOLTAGE, ANY),
                "-80",
                "V_s, the potential around which it changes.",
            ),
        ],
    ),
]));

/// The twitch of a contraction in a timed protocol.
pub fn twitch(contraction: &Node, values: &Values) -> Result<Twitch> {
    let Some(node) = contraction.get("twitch") else {
        return Err(contraction.error(
            "timed beats need a `twitch`",
            "add twitch = { kind = \"sine-squared\", duration = 500 }",
        ));
    };
    let value = |key: &str| values.of(&node[key]);
    Ok(match node.kind() {
        "sine-squared" => Twitch::Prescribed(Course::SineSquared {
            duration: value("duration"),
        }),
        "table" => Twitch::Prescribed(Course::Table(fractions(&node["path"])?)),
        kind if contraction.kind() != "active-stress" => {
            return Err(node["kind"].error(
                format!("the `{kind}` twitch gives a tension, which active strain does not have"),
                "use kind = \"active-stress\", or a `sine-squared` or `table` twitch",
            ));
        }
        "elastance" => Twitch::Elastance(Elastance {
            sarcomere_length: value("sarcomere_length"),
            slack_length: value("slack_length"),
            length_sensitivity: value("length_sensitivity"),
            calcium_ratio: value("calcium_ratio"),
            time_to_peak: value("time_to_peak"),
            relaxation_slope: value("relaxation_slope"),
            relaxation_intercept: value("relaxation_intercept"),
        }),
        "voltage" => Twitch::Voltage,
        _ => Twitch::Calcium(calcium(node, values)?),
    })
}

fn calcium(node: &Node, values: &Values) -> Result<Calcium> {
    let source = &node["calcium"];
    let file = match source.get("path") {
        Some(path) if source.get("array").is_none() => Some(path),
        _ => source.as_path().map(|_| source),
    };
    let of_cell = source.as_text().is_some();
    let (calcium, window) = match (file, node.get("rise_time").or(node.get("duration"))) {
        (_, Some(timing)) if of_cell || file.is_some() => {
            return Err(timing.error(
                "this calcium already sets the timing",
                "remove this key, or give a constant `calcium`",
            ));
        }
        (Some(file), _) => (Some(Course::Table(transient(file)?)), None),
        (None, _) if of_cell => (None, None),
        (None, _) => (
            Some(Course::Given(values.of(source))),
            Some(window(node, values)?),
        ),
    };
    Ok(Calcium {
        calcium,
        window,
        hill: values.of(&node["hill"]),
        pc50: values.of(&node["pc50"]),
        beta: std::array::from_fn(|index| values.of(&node["beta"].items()[index])),
    })
}

fn window(node: &Node, values: &Values) -> Result<Window> {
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
    Ok(Window {
        rise_time,
        duration,
    })
}

/// A complaint about the file that `path` names.
fn fault(path: &Node, message: String, cure: &str) -> Error {
    path.error(format!("{}: {message}", path.path().display()), cure)
}

fn time_course(path: &Node, quantity: &str) -> Result<TimeCourse> {
    let words = match quantity {
        "calcium" => &["calcium", "ca", "cai"][..],
        _ => &[
            "fraction",
            "level",
            "twitch",
            "activation",
            "tension",
            "force",
        ],
    };
    let dimension = match quantity {
        "calcium" => CONCENTRATION,
        _ => NONE,
    };
    table::Table::read(path.path())?.time_course(words, dimension)
}

/// The warnings about the columns of `leaf`, if it is the file of a twitch.
pub fn column_warnings(leaf: &Node) -> Option<Vec<String>> {
    let (_, key) = leaf.key().split_once("contraction.twitch.")?;
    leaf.as_path()?;
    let quantity = match key {
        "path" => "fraction",
        "calcium" | "calcium.path" => "calcium",
        _ => return None,
    };
    Some(time_course(leaf, quantity).ok()?.warnings)
}

/// The rows of a file of time and `quantity`, which must not be negative or constant.
fn rows(path: &Node, quantity: &str) -> Result<Vec<[f64; 2]>> {
    let TimeCourse { times, values, .. } = &time_course(path, quantity)?;
    let rows: Vec<[f64; 2]> = times
        .iter()
        .zip(values)
        .map(|(&time, &value)| [time, value])
        .collect();
    let (message, cure) = if let Some(pair) = times.windows(2).find(|pair| pair[1] <= pair[0]) {
        (
            format!("the time {} follows {}", pair[1], pair[0]),
            "put the times in the first column, increasing from row to row",
        )
    } else if values.windows(2).all(|pair| pair[0] == pair[1]) {
        (
            format!("the {quantity} never changes"),
            "give at least a start, a peak and an end",
        )
    } else if times[0] < 0.0 {
        (
            format!("the first time is {}", times[0]),
            "count the times from the onset, at 0",
        )
    } else if times[times.len() - 1] < 3.0 {
        (
            format!("the twitch ends after {} ms", times[times.len() - 1]),
            "give the times in ms, not in seconds, or head their column `time (s)`",
        )
    } else if let Some([time, value]) = rows.iter().find(|row| row[1] < 0.0) {
        (
            format!("the {quantity} is {value} at {time} ms"),
            "raise negative values to 0",
        )
    } else {
        return Ok(rows);
    };
    Err(fault(path, message, cure))
}

fn fractions(path: &Node) -> Result<Curve> {
    let rows = rows(path, "fraction")?;
    if let Some([time, value]) = rows.iter().find(|row| row[1] > 1.0) {
        return Err(fault(
            path,
            format!("the fraction is {value} at {time} ms, outside 0 to 1"),
            "divide the column by its peak, and give the peak as `tension` or `shortening`",
        ));
    }
    // A curve computed from a formula ends at 0 only to rounding.
    match [rows[0], rows[rows.len() - 1]]
        .iter()
        .find(|row| row[1] > 1e-6)
    {
        Some([time, value]) => Err(fault(
            path,
            format!(
                "the twitch must start and end at rest, and the fraction is {value} at {time} ms"
            ),
            "make the first and the last fraction 0",
        )),
        None => Ok(Curve(rows.into())),
    }
}

fn transient(path: &Node) -> Result<Curve> {
    let rows = rows(path, "calcium")?;
    let values = || rows.iter().map(|row| row[1]);
    let (rest, peak) = (
        values().fold(f64::INFINITY, f64::min),
        values().fold(0.0, f64::max),
    );
    if !(0.01..=100.0).contains(&peak) {
        let message = format!("the calcium peaks at {peak} µM, where a cell's peaks near 1");
        return Err(fault(
            path,
            message,
            "give the concentrations in µM, or head their column as in `calcium (nM)`",
        ));
    }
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
        None => Ok(Curve(rows.into())),
    }
}
