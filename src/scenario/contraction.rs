//! `[contraction]`

use super::document::Type::{Choice, Number, Table};
use super::document::{Key, Kind, Kinds, NON_NEGATIVE, Node, POSITIVE, Range, Type};
use crate::tissue::{Effect, Measure, Twitch};
use crate::units::{NONE, PRESSURE, TIME};

const DELAY: Type = Number(TIME, NON_NEGATIVE);

const TWITCH: Type = Type::Kinds(Kinds::new(&[Kind::new(
    "sine-squared",
    "The full level times sin²(π t / `duration`).",
    &[Key::required(
        "duration",
        Number(TIME, POSITIVE),
        "From the start of the twitch to its end.",
    )],
)]));

pub const CONTRACTION: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "active-strain",
            "The fibres' rest length shortens, at constant volume.",
            &[Key::required(
                "shortening",
                Number(NONE, Range::at_least(0.0).below(1.0)),
                "The full shortening, as a fraction.",
            )],
        ),
        Kind::new(
            "active-stress",
            "A tension along the fibres adds to the passive stress.",
            &[
                Key::required(
                    "tension",
                    Number(PRESSURE, NON_NEGATIVE),
                    "The full tension.",
                ),
                Key::default(
                    "measure",
                    Choice(&["cauchy", "first-piola", "second-piola"]),
                    "\"cauchy\"",
                    "The stress in which the tension is measured.",
                ),
            ],
        ),
    ])
    .common(&[
        Key::optional(
            "twitch",
            TWITCH,
            "The level over time, which timed beats need.",
        ),
        Key::optional(
            "delay",
            Table(&[
                Key::required("endo", DELAY, "At the endocardium."),
                Key::optional(
                    "mid",
                    DELAY,
                    "At midwall. The default is the mean of the other two.",
                ),
                Key::required("epi", DELAY, "At the epicardium."),
            ]),
            "The time from activation to the start of the twitch, interpolated linearly in depth.",
        ),
    ]),
);

pub fn effect(node: &Node) -> Effect {
    if node.kind() == "active-strain" {
        return Effect::Strain {
            shortening: node["shortening"].number().into(),
        };
    }
    let measure = match node["measure"].text() {
        "cauchy" => Measure::Cauchy,
        "first-piola" => Measure::FirstPiola,
        _ => Measure::SecondPiola,
    };
    Effect::Stress {
        tension: node["tension"].number().into(),
        measure,
    }
}

pub fn twitch(node: &Node) -> Twitch {
    Twitch::SineSquared {
        duration: node["duration"].number().into(),
    }
}

/// The delay at a depth.
pub fn delay(node: &Node, depth: f64) -> f64 {
    let (endo, epi) = (node["endo"].number(), node["epi"].number());
    let mid = node.get("mid").map_or(0.5 * (endo + epi), Node::number);
    mid + (2.0 * depth - 1.0).abs() * (if depth < 0.5 { endo } else { epi } - mid)
}
