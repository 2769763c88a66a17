//! `[protocol]` and `[circulation]`

use super::boundary::Boundaries;
use super::document::Type::{Either, Integer, Number, Table};
use super::document::{ANY, Key, Kind, Kinds, NON_NEGATIVE, Node, POSITIVE, Range, Type};
use super::{Geometry, Scenario};
use crate::circulation::{Circuit, Windkessel, WindkesselCircuit};
use crate::error::Result;
use crate::protocol::{Beats, Pacing, Protocol, PvLoop, Ramp, Spacing};
use crate::units::{COMPLIANCE, NONE, PRESSURE, RESISTANCE, TIME};

/// The most steps or frames that a scenario may ask for.
const MOST_STEPS: f64 = 1e6;

pub const PROTOCOL: Type = Type::Kinds(Kinds::new(&[
    Kind::new(
        "ramp",
        "Raises the cavity's pressure, all boundary loads and the contraction together to their full values.",
        &[
            Key::optional(
                "pressure",
                Either(&[
                    Number(PRESSURE, ANY),
                    Table(&[Key::required(
                        "lv",
                        Number(PRESSURE, ANY),
                        "In the left ventricle.",
                    )]),
                ]),
                "The cavity's full pressure.",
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
                Number(PRESSURE, NON_NEGATIVE),
                "The pressure of filling.",
            ),
            Key::required(
                "afterload",
                Number(PRESSURE, POSITIVE),
                "The pressure of ejection.",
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
                "Stop once the end-diastolic and end-systolic volumes change by less than this fraction.",
            ),
            Key::optional(
                "time_step",
                Number(TIME, POSITIVE),
                "An upper bound on the steps, which adapt by themselves. The default is a fortieth of the period.",
            ),
        ],
    ),
    super::specimen::KIND,
    super::activation_keys::TISSUE_PROTOCOL,
    super::activation_keys::CELL_PROTOCOL,
]));

pub const CIRCULATION: Type = Type::Kinds(Kinds::new(&[Kind::new(
    "windkessel",
    "A prescribed filling, and ejection into a Windkessel of two or three elements.",
    &[
        Key::required(
            "compliance",
            Number(COMPLIANCE, POSITIVE),
            "Of the arteries.",
        ),
        Key::required(
            "resistance",
            Number(RESISTANCE, POSITIVE),
            "Of the periphery.",
        ),
        Key::default(
            "impedance",
            Number(RESISTANCE, NON_NEGATIVE),
            "0",
            "Of the aorta, in series with the other two.",
        ),
        Key::required(
            "preload",
            Number(PRESSURE, NON_NEGATIVE),
            "The pressure at which each beat starts.",
        ),
        Key::required(
            "aortic_opening",
            Number(PRESSURE, POSITIVE),
            "The pressure at which ejection starts.",
        ),
        Key::required(
            "mitral_opening",
            Number(PRESSURE, ANY),
            "The pressure at which filling starts.",
        ),
    ],
)]));

/// What a protocol needs to know of the tissue.
pub struct Scales {
    /// The shear modulus at rest.
    pub stiffness: f64,
    /// The largest active tension.
    pub tension: f64,
    pub shortest_twitch: f64,
    pub twitches_end: f64,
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
    ) -> Result<Box<dyn Protocol>> {
        let node = self.document.root()["protocol"].clone();
        let cavities = geometry.cavities();
        if !self.is_timed() {
            self.unread(&["circulation", "output.every"]);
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
        };
        Ok(match node.kind() {
            "ramp" => {
                let given = node
                    .get("pressure")
                    .map(|pressure| pressure.get("lv").unwrap_or(pressure).number());
                let pressures: Vec<f64> = cavities
                    .iter()
                    .map(|endo| {
                        given
                            .or_else(|| boundaries.take_pressure(&endo.faces))
                            .unwrap_or(0.0)
                    })
                    .collect();
                let spacing = spacing(given.unwrap_or(0.0), scales.tension);
                Box::new(Ramp::new(
                    pressures,
                    1.0,
                    spacing,
                    node["steps"].integer() as usize,
                ))
            }
            "pv-loop" => {
                let preload = below(&node, "preload", "afterload")?;
                Box::new(PvLoop::new(
                    preload,
                    node["afterload"].number(),
                    spacing(preload, 0.0),
                ))
            }
            _ => {
                let circuit = self.circuit()?;
                let spacing = spacing(circuit.preloads()[0], 0.0);
                Box::new(Beats::new(self.pacing(&node, scales)?, circuit, spacing))
            }
        })
    }

    fn circuit(&self) -> Result<Box<dyn Circuit>> {
        let node = self.require("circulation")?;
        Ok(Box::new(WindkesselCircuit::new(Windkessel {
            compliance: node["compliance"].number(),
            resistance: node["resistance"].number(),
            impedance: node["impedance"].number(),
            preload: below(&node, "preload", "aortic_opening")?,
            aortic_opening: node["aortic_opening"].number(),
            mitral_opening: below(&node, "mitral_opening", "aortic_opening")?,
        })))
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
        Ok(Pacing {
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

/// The value of `low`, which must be below that of `high`.
fn below(table: &Node, low: &str, high: &str) -> Result<f64> {
    let (value, bound) = (table[low].number(), table[high].number());
    if value >= bound {
        return Err(table[low].error(
            format!("`{low}` ({value} kPa) must be below `{high}` ({bound} kPa)"),
            "bare pressures are in kPa; write \"8 mmHg\" for mmHg",
        ));
    }
    Ok(value)
}
