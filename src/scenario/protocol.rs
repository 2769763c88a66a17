//! `[protocol]` and `[circulation]`

use super::boundary::Boundaries;
use super::circulation::{RIGHT_AFTERLOAD, RIGHT_PRELOAD, below, no_right_ventricle};
use super::document::Type::{Either, Integer, Number, Table};
use super::document::{ANY, Key, Kind, Kinds, NON_NEGATIVE, Node, POSITIVE, Range, Type};
use super::{Geometry, Scenario};
use crate::error::Result;
use crate::mesh::CAVITIES;
use crate::protocol::{Beats, Loading, Pacing, PvLoop, Ramp, Spacing};
use crate::tissue::twitch::{CellSignal, Curve};
use crate::units::{NONE, PRESSURE, TIME};

/// The most steps or frames that a scenario may ask for.
const MOST_STEPS: f64 = 1e6;
/// The least number of steps in a twitch.
const STEPS_IN_TWITCH: f64 = 16.0;

/// A pressure for the left ventricle, or one for each.
macro_rules! by_cavity {
    ($range:expr) => {
        Either(&[
            Number(PRESSURE, $range),
            Table(&[
                Key::required("lv", Number(PRESSURE, $range), "In the left ventricle."),
                Key::optional("rv", Number(PRESSURE, $range), "In the right ventricle."),
            ]),
        ])
    };
}

pub const PROTOCOL: Type = Type::Kinds(Kinds::new(&[
    Kind::new(
        "ramp",
        "Raises the cavities' pressures, all boundary loads and the contraction together to their full values.",
        &[
            Key::optional(
                "pressure",
                by_cavity!(ANY),
                "The full pressure. A number is the left ventricle's. A cavity that gets none takes that of its `[[boundary]]`, or else 0.",
            ),
            Key::default(
                "steps",
                Integer(1, 100_000),
                "1",
                "The loads stop at this many equal increments. The solver adds the steps that it needs.",
            ),
        ],
    ),
    Kind::new(
        "pv-loop",
        "A loop of four phases driven by the level of contraction, with no clock (Colombo 2014).",
        &[
            Key::required(
                "preload",
                by_cavity!(NON_NEGATIVE),
                "The pressure of filling. A right ventricle's default is half the left one's.",
            ),
            Key::required(
                "afterload",
                by_cavity!(POSITIVE),
                "The pressure of ejection. A right ventricle's default is a fifth of the left one's.",
            ),
        ],
    ),
    Kind::new(
        "beats",
        "Timed beats against `[circulation]`.",
        &[
            Key::required("period", Number(TIME, POSITIVE), "The length of a beat."),
            Key::optional(
                "count",
                Integer(1, 10_000),
                "The number of beats. The default is 1, or at most 30 with `until_steady`.",
            ),
            Key::optional(
                "until_steady",
                Number(NONE, Range::above(0.0).below(1.0)),
                "Stop once the end-diastolic and end-systolic volumes change by less than this fraction, and a closed loop is as near to its limit cycle.",
            ),
            Key::optional(
                "time_step",
                Number(TIME, POSITIVE),
                "An upper bound on the steps, which follow their own error. The default is a fortieth of the period.",
            ),
        ],
    ),
    super::specimen::KIND,
    super::activation::keys::TISSUE_PROTOCOL,
    super::activation::keys::CELL_PROTOCOL,
]));

/// What a protocol needs to know of the tissue.
pub struct Scales {
    /// The shear modulus at rest.
    pub stiffness: f64,
    /// The largest active tension.
    pub tension: f64,
    pub shortest_twitch: f64,
    pub twitches_end: f64,
    /// Each `contraction` whose twitch reads the cells, with what it reads.
    pub signals: Vec<(Node, CellSignal)>,
    /// The twitches' tables, each with its onset if all its points share one.
    pub tables: Vec<(Curve, Option<f64>)>,
    /// The cavities' pressures in a prestressed state.
    pub start: Vec<f64>,
    /// A closed loop's state at the end of the run that this one starts from.
    pub settled: Option<crate::circulation::closed::Readings>,
}

impl Scenario {
    pub fn is_timed(&self) -> bool {
        self.document.root()["protocol"].kind() == "beats"
    }

    /// Takes from `boundaries` a pressure that stands for the cavity's.
    pub(super) fn protocol(
        &mut self,
        geometry: &Geometry,
        boundaries: &mut Boundaries,
        scales: &Scales,
    ) -> Result<Loading> {
        let node = self.document.root()["protocol"].clone();
        let cavities = geometry.cavities();
        if !self.is_timed() {
            self.unread(&["circulation", "output.every", "start"]);
        }
        if let Some(loading) = if node.kind() == "ramp" {
            node.get("pressure")
        } else {
            Some(&node["kind"])
        } {
            let Some(endo) = cavities.first() else {
                return Err(loading.error(
                    "this needs a cavity, and the mesh has no surface `endo` around one",
                    geometry.surface_advice(),
                ));
            };
            boundaries.leave_to_protocol(&endo.faces)?;
        }
        let right = ["pressure", "preload", "afterload"]
            .into_iter()
            .find_map(|key| node.get(key)?.get("rv"))
            .cloned();
        match (&right, cavities.get(1)) {
            (Some(right), None) => return Err(no_right_ventricle(right, geometry)),
            (Some(_), Some(endo)) => boundaries.leave_to_protocol(&endo.faces)?,
            _ => {}
        }
        if node.kind() != "ramp"
            && !self
                .list("region")
                .iter()
                .any(|region| region.get("contraction").is_some())
        {
            self.require("contraction")?;
        }
        // A wall's stress is a few times the pressure on it.
        let elsewhere = boundaries.largest_pressure();
        let spacing = |pressure: f64, tension: f64| {
            Spacing::new(
                (3.0 * pressure.abs().max(elsewhere)).max(tension),
                scales.stiffness,
            )
            .starting_at(&scales.start)
        };
        Ok(match node.kind() {
            "ramp" => {
                let mut pressures = Vec::new();
                for (cavity, endo) in cavities.iter().enumerate() {
                    let given = node.get("pressure");
                    let pressure = given
                        .and_then(|given| of_cavity(given, cavity))
                        .map(Node::number)
                        .or_else(|| boundaries.take_pressure(&endo.faces));
                    if let (Some(given), None) = (given, pressure) {
                        self.warnings.push(given.warning(
                            "loads the left ventricle alone; write { lv = …, rv = … } to load both",
                        ));
                    }
                    pressures.push(pressure.unwrap_or(0.0));
                }
                let largest = pressures.iter().fold(0.0, |most, p| p.abs().max(most));
                let spacing = spacing(largest, scales.tension);
                Loading::Ramp(Ramp::new(
                    pressures,
                    1.0,
                    spacing,
                    node["steps"].integer() as usize,
                ))
            }
            "pv-loop" => {
                let [preload, afterload] = ["preload", "afterload"].map(|key| &node[key]);
                let left = |node| of_cavity(node, 0).expect("the schema requires it");
                let (low, high) = (left(preload).number(), left(afterload).number());
                below(left(preload), low, "afterload", high)?;
                let mut loads = vec![(low, Some(high))];
                if let Some(endo) = cavities.get(1) {
                    let held = boundaries.take_pressure(&endo.faces);
                    boundaries.leave_to_protocol(&endo.faces)?;
                    let low = of_cavity(preload, 1).map_or(RIGHT_PRELOAD * low, Node::number);
                    let high = of_cavity(afterload, 1).map_or(RIGHT_AFTERLOAD * high, Node::number);
                    if held.is_none() && low >= high {
                        return Err(right.as_ref().unwrap_or(preload).error(
                            format!("the right ventricle's preload ({low} kPa) must be below its afterload ({high} kPa)"),
                            "give both `preload` and `afterload` as { lv = …, rv = … }",
                        ));
                    }
                    loads.push(held.map_or((low, Some(high)), |held| (held, None)));
                }
                Loading::PvLoop(PvLoop::new(&loads, spacing(low, 0.0)))
            }
            _ => {
                let circuit = self.circuit(geometry, boundaries, scales)?;
                let spacing = spacing(circuit.preloads()[0], 0.0);
                Loading::Beats(Beats::new(self.pacing(&node, scales)?, circuit, spacing))
            }
        })
    }

    /// The time between steps or frames at `key`.
    pub(super) fn interval(&mut self, key: &str, period: f64) -> Result<Node> {
        self.or_default(key, period / 40.0)
    }

    fn pacing(&mut self, node: &Node, scales: &Scales) -> Result<Pacing> {
        let (period, until_steady) = (
            node["period"].number(),
            node.get("until_steady").map(Node::number),
        );
        if scales.twitches_end > 2.0 * period
            || scales.shortest_twitch > period
            || scales.shortest_twitch < 1e-3 * period
        {
            let message = format!(
                "a twitch of {} ms that ends at {:.0} ms does not suit a period of {period} ms",
                scales.shortest_twitch, scales.twitches_end
            );
            return Err(node["period"].error(
                message,
                "bare times are in ms; a twitch must be shorter than the period",
            ));
        }
        let count = self
            .or_default(
                "protocol.count",
                if until_steady.is_some() { 30 } else { 1 },
            )?
            .integer() as usize;
        self.check_step_count(count as f64 * period)?;
        let mut interval = |key: &str| {
            let interval = self.interval(key, period)?;
            if count as f64 * period / interval.number() > MOST_STEPS {
                return Err(interval.error(
                    format!("this would take more than {MOST_STEPS} steps"),
                    "use a longer time; bare times are in ms",
                ));
            }
            Ok(interval.number())
        };
        let (longest_step, frame_interval) =
            (interval("protocol.time_step")?, interval("output.every")?);
        let (mut corners, mut twitch_step) = (Vec::new(), scales.shortest_twitch / STEPS_IN_TWITCH);
        for (table, onset) in &scales.tables {
            match onset {
                Some(onset) => {
                    let times = table.corners().into_iter().filter(|[time, _]| *time >= 0.0);
                    corners.extend(times.map(|[time, jump]| [(onset + time) % period, jump]));
                }
                // Each point has its corners at its own times, so no step may pass over a whole rise.
                None => {
                    twitch_step = twitch_step.min((table.rise_time() / 3.0).max(period / 200.0))
                }
            }
        }
        corners.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(Pacing {
            corners,
            twitch_step,
            period,
            count,
            until_steady,
            longest_step,
            frame_interval,
            shortest_twitch: scales.shortest_twitch,
            twitches_end: scales.twitches_end,
        })
    }
}

/// The value for one cavity of a key that is a number, or a table of `lv` and `rv`.
fn of_cavity(node: &Node, cavity: usize) -> Option<&Node> {
    node.get(CAVITIES[cavity].0)
        .or((cavity == 0 && !node.is_table()).then_some(node))
}
