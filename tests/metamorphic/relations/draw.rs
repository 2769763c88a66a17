//! Random scenarios with plausible values.

use fastrand::Rng;
use nalgebra::Vector3;
use serde_json::{Value, json};

const PROBES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Subject {
    Beat,
    Eikonal,
    Logistic,
    AlievPanfilov,
    Ionic,
}

impl Subject {
    pub fn draw(self, dice: &mut Rng) -> Value {
        match self {
            Self::Beat => beat(dice),
            _ => front(self, dice),
        }
    }

    /// Where the summary has the figures to compare. Those of the `cavity` converge fastest with the mesh.
    pub fn figures(self, cavity: bool) -> Vec<String> {
        if self != Self::Beat {
            return (0..PROBES)
                .map(|probe| format!("/probes/p{probe}/activation_ms"))
                .collect();
        }
        let keys = ["edv_ml", "esv_ml", "peak_pressure_kpa", "stroke_work_mj"];
        let mut keys = keys.map(|key| format!("/cavities/lv/{key}")).to_vec();
        let others = [
            "dp_dt_max_kpa_per_ms",
            "durations_ms/ejection",
            "twist_deg",
            "stress_kpa/fibre",
        ];
        let count = if cavity { 2 } else { others.len() };
        keys.extend(
            others[..count]
                .iter()
                .map(|key| format!("/indicators/{key}")),
        );
        keys
    }
}

/// The keys of a beat's stiffness and of its strength.
pub fn scalable_keys(scenario: &Value) -> [&'static str; 2] {
    let either = |table: &str, key: &str, keys: [&'static str; 2]| {
        keys[usize::from(scenario[table].get(key).is_none())]
    };
    [
        either("material", "a", ["material.a", "material.c"]),
        either(
            "contraction",
            "tension",
            ["contraction.tension", "contraction.shortening"],
        ),
    ]
}

fn between(dice: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * dice.f64()
}

pub fn direction(dice: &mut Rng) -> Vector3<f64> {
    let (z, turn) = (
        between(dice, -1.0, 1.0),
        between(dice, 0.0, std::f64::consts::TAU),
    );
    let radius = (1.0 - z * z).sqrt();
    Vector3::new(radius * turn.cos(), radius * turn.sin(), z)
}

fn beat(dice: &mut Rng) -> Value {
    let [is_guccione, is_stress, is_sprung] = [(); 3].map(|()| dice.bool());
    let mut any = |low, high| between(dice, low, high);
    let (radius, length, wall) = (any(20.0, 28.0), any(48.0, 60.0), any(8.0, 12.0));
    let twitch = json!({ "kind": "sine-squared", "duration": any(420.0, 600.0) });
    json!({
        "mesh": {
            "kind": "ellipsoid",
            "endo_radii": [radius, length],
            "epi_radii": [radius + wall, length + 0.8 * wall],
            "base_height": any(12.0, 24.0),
            "septum": [1, 0, 0],
        },
        "fibres": { "kind": "laplace", "helix": { "endo": any(50.0, 70.0), "epi": any(-70.0, -50.0) } },
        "material": match is_guccione {
            true => json!({ "kind": "guccione", "c": any(0.8, 2.0), "b_f": 18, "b_t": any(4.0, 8.0), "b_fs": 4 }),
            false => json!({ "kind": "holzapfel-ogden", "a": any(0.5, 1.5), "b": 7, "a_f": any(2.0, 15.0), "b_f": 12 }),
        },
        "contraction": match is_stress {
            true => json!({ "kind": "active-stress", "tension": any(70.0, 100.0), "twitch": twitch }),
            false => json!({ "kind": "active-strain", "shortening": any(0.2, 0.25), "twitch": twitch }),
        },
        "boundary": match is_sprung {
            true => json!([{ "surface": "base", "spring": { "stiffness": any(5.0, 20.0) } }]),
            false => json!([{ "surface": "base", "fix": "normal" }]),
        },
        "circulation": {
            "kind": "windkessel",
            "compliance": any(7.0, 12.0),
            "resistance": any(100.0, 160.0),
            "impedance": any(2.0, 6.0),
            "preload": any(1.0, 1.8),
            "aortic_opening": any(8.0, 10.0),
            "mitral_opening": 0.8,
        },
        "protocol": { "kind": "beats", "period": 800 },
        "output": { "fields": [] },
    })
}

/// A front from a ball in a cube's corner, timed on the far side.
fn front(subject: Subject, dice: &mut Rng) -> Value {
    // The cube's edge, the cell, its stimulus, its diffusivity and its speed along the fibres, and a time that suffices.
    let (edge, cell, strength, diffusivity, speed, duration) = match subject {
        Subject::Ionic => (3.6, "ten-tusscher-2006", 60, 0.12, 0.7, 25),
        Subject::AlievPanfilov => (20.0, "aliev-panfilov", 1, 1.2, 0.5, 160),
        _ => (30.0, "logistic", 1, 1.2, 0.7, 200),
    };
    let across = between(dice, 0.4, 0.8);
    let ratios = [1.0, across, between(dice, 0.4, across)];
    let (fibre, other) = (direction(dice), direction(dice));
    let probe = |probe: usize| {
        let mut at = [(); 3].map(|()| edge * between(dice, 0.2, 0.9));
        at[probe % 3] = 0.9 * edge;
        json!({ "name": format!("p{probe}"), "at": at })
    };
    let probes: Vec<Value> = (0..PROBES).map(probe).collect();
    let centre = [(); 3].map(|()| edge * between(dice, 0.0, 0.1));
    let mut activation = json!({
        "kind": "eikonal",
        "stimulus": [{ "where": { "sphere": { "centre": centre, "radius": 0.35 * edge } } }],
    });
    if subject == Subject::Eikonal || dice.bool() {
        activation["velocity"] = json!(ratios.map(|ratio| speed * ratio));
    } else {
        activation["diffusivity"] = json!(ratios.map(|ratio| diffusivity * ratio * ratio));
    }
    if subject != Subject::Eikonal {
        (activation["kind"], activation["cell"]) = (json!("monodomain"), json!(cell));
        activation["stimulus"][0]["strength"] = json!(strength);
        activation["stimulus"][0]["duration"] = json!(2);
    }
    json!({
        "mesh": { "kind": "box", "lengths": [edge, edge, edge] },
        "fibres": {
            "kind": "uniform",
            "fibre": fibre.as_slice(),
            "sheet_direction": fibre.cross(&other).normalize().as_slice(),
        },
        "activation": activation,
        "probe": probes,
        "protocol": { "kind": "activation", "duration": duration },
        "output": { "fields": [] },
    })
}
