//! `[contraction]`

use super::document::Type::{Choice, Table};
use super::document::{Key, Kind, Kinds, NON_NEGATIVE, Node, Range, Type};
use super::presets;
use super::tissue::Domain;
use super::twitch::TWITCH;
use super::values::{Values, varying};
use crate::error::Result;
use crate::tissue::{Effect, Measure, Parameter, Spread};
use crate::units::{NONE, PRESSURE, TIME};

const LAG: Type = varying!(TIME, NON_NEGATIVE);
const DELAY: Type = Table(&[
    Key::required("endo", LAG, "At the endocardium."),
    Key::optional(
        "mid",
        LAG,
        "At midwall. The default is the mean of the other two.",
    ),
    Key::required("epi", LAG, "At the epicardium."),
]);

pub const CONTRACTION: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "active-strain",
            "The fibres' rest length shortens, at constant volume.",
            &[Key::required(
                "shortening",
                varying!(NONE, Range::at_least(0.0).below(1.0)),
                "The full shortening, as a fraction.",
            )],
        ).presets(presets::ACTIVE_STRAIN),
        Kind::new(
            "active-stress",
            "A tension along the fibres adds to the passive stress. The material's `dispersion` spreads it.",
            &[
                Key::optional(
                    "tension",
                    varying!(PRESSURE, NON_NEGATIVE),
                    "The full tension: T_max for the `elastance` twitch, and T_ref for `calcium`. Only the `voltage` twitch does without it.",
                ),
                Key::default(
                    "measure",
                    Choice(&["cauchy", "first-piola", "second-piola"]),
                    "\"cauchy\"",
                    "The stress in which the tension is measured.",
                ),
            ],
        ).presets(presets::ACTIVE_STRESS),
    ])
    .kept_under_preset(&["twitch", "delay"])
    .common(&[
        Key::optional(
            "twitch",
            TWITCH,
            "The level over time, which timed beats need.",
        ),
        Key::optional(
            "delay",
DELAY,
            "The time from activation to the start of the twitch, interpolated linearly in depth.",
        ),
    ]),
);

pub fn effect(node: &Node, values: &Values, spread: Spread, timed: bool) -> Result<Effect> {
    if node.kind() == "active-strain" {
        return Ok(Effect::Strain {
            shortening: values.of(&node["shortening"]),
        });
    }
    let measure = match node["measure"].text() {
        "cauchy" => Measure::Cauchy,
        "first-piola" => Measure::FirstPiola,
        _ => Measure::SecondPiola,
    };
    let gain = node
        .get("twitch")
        .and_then(|twitch| twitch.get("gain"))
        .filter(|_| timed);
    let Some(tension) = gain.or(node.get("tension")) else {
        return Err(node.error(
            "an active stress needs its `tension`",
            "add one, such as tension = 100",
        ));
    };
    Ok(Effect::Stress {
        tension: values.of(tension),
        measure,
        spread,
    })
}

/// The delay at each point, from the `delay` table at `node` and the points' depth.
pub fn delay(node: &Node, depth: &Parameter, domain: Domain) -> Result<Parameter> {
    let mut values = Values::new(domain);
    values.load(node, &DELAY, &[])?;
    let (endo, epi) = (values.of(&node["endo"]), values.of(&node["epi"]));
    let mid = match node.get("mid") {
        Some(mid) => values.of(mid),
        None => Parameter::derived([&endo, &epi], |[endo, epi]| 0.5 * (endo + epi)),
    };
    Ok(Parameter::derived(
        [depth, &endo, &mid, &epi],
        |[depth, endo, mid, epi]| {
            mid + (2.0 * depth - 1.0).abs() * (if depth < 0.5 { endo } else { epi } - mid)
        },
    ))
}
