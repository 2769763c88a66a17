//! `[contraction]`

use super::document::Type::{Choice, Table};
use super::document::{Key, Kind, Kinds, NON_NEGATIVE, Node, Preset, Range, Type};
use super::values::Domain;
use crate::error::Result;
use crate::tissue::twitch::TWITCHES;
use crate::tissue::variant::{self, varying};
use crate::tissue::{Effect, Measure, Parameter, Spread, Twitch, Values};
use crate::units::{NONE, PRESSURE, TIME};

const TWITCH: Type = Type::Kinds(Kinds::new(&variant::kinds::<_, { TWITCHES.len() }>(
    TWITCHES,
)));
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
        ).presets(ACTIVE_STRAIN),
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
        ).presets(ACTIVE_STRESS),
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

const ACTIVE_STRAIN: &[Preset] = &[
    Preset::new(
        "colombo-2014",
        "Colombo (2014), table 2.2",
        "shortening = 0.2",
    ),
    Preset::new(
        "vaverka-2022",
        "Vaverka (2022): the least stretch of 0.74 in his beats",
        "shortening = 0.26",
    ),
];

const ACTIVE_STRESS: &[Preset] = &[
    Preset::new(
        "eriksson-2013",
        "Eriksson et al. (2013), table I and section 3.1: the steady tension at +50 mV",
        "tension = 68.398",
    ),
    Preset::new(
        "guan-2021-rabbit",
        "Guan et al. (2021), table 1. The paper gives no values for its twitch, so they are the defaults",
        "tension = 80\ntwitch = 'elastance'",
    ),
    Preset::new(
        "guan-2021-human",
        "Guan et al. (2021), table 1. The paper gives no values for its twitch, so they are the defaults",
        "tension = 145\ntwitch = 'elastance'",
    ),
    Preset::new(
        "land-2015",
        "Land et al. (2015), problem 3",
        "tension = 60\nmeasure = 'second-piola'",
    ),
];

/// The twitch of a contraction in a timed protocol.
pub fn twitch(contraction: &Node, values: &Values) -> Result<Twitch> {
    let Some(node) = contraction.get("twitch") else {
        return Err(contraction.error(
            "timed beats need a `twitch`",
            "add twitch = { kind = \"sine-squared\", duration = 500 }",
        ));
    };
    let (twitch, kind) = (variant::build(TWITCHES, node, values)?, node.kind());
    if (twitch.feels_stretch || twitch.gain.is_some()) && contraction.kind() != "active-stress" {
        return Err(node["kind"].error(
            format!("the `{kind}` twitch gives a tension, which active strain does not have"),
            "use kind = \"active-stress\", or a `sine-squared` or `table` twitch",
        ));
    }
    Ok(twitch)
}

/// `gain` is what the twitch has in place of a `tension`.
pub fn effect(
    node: &Node,
    values: &Values,
    spread: Spread,
    gain: Option<Parameter>,
) -> Result<Effect> {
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
    let Some(tension) = gain.or_else(|| node.get("tension").map(|node| values.of(node))) else {
        return Err(node.error(
            "an active stress needs its `tension`",
            "add one, such as tension = 100",
        ));
    };
    Ok(Effect::Stress {
        tension,
        measure,
        spread,
    })
}

/// The delay at each point, from the `delay` table at `node` and the points' depth.
pub fn delay(node: &Node, depth: &Parameter, domain: Domain) -> Result<Parameter> {
    let mut values = Values::default();
    domain.load(&mut values, node, &DELAY, &[])?;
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
