//! Tissues as a scenario describes them, against formulas that are written again here.

mod arrays;
mod distribution;
mod energies;
mod formulas;
mod inputs;
mod specimens;
mod twitches;
mod typed;

use std::path::Path;

use nalgebra::{Matrix6, Vector6};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::*;
use crate::document::{Document, Key, Type};
use crate::math::tensor::{self, PAIRS};
use crate::math::{Lanes, Mat3};
use crate::tissue::{Drive, Strain, Stress};

static TABLES: Type = Type::Table(&[
    Key::required("material", MATERIAL, "The passive tissue."),
    Key::optional("contraction", CONTRACTION, "Its contraction."),
]);

/// `material` and `contraction` are the insides of inline tables. The second may be empty.
fn describe(material: &str, contraction: &str, folder: &Path, domain: Domain) -> Result<Described> {
    let mut text = format!("material = {{ {material} }}\n");
    if !contraction.is_empty() {
        text += &format!("contraction = {{ {contraction} }}\n");
    }
    let document = Document::parse(&text, "test.toml", folder, &[], &TABLES)?;
    let timed = match contraction.contains("twitch") {
        true => Clock::Running(None),
        false => Clock::None,
    };
    let material = Located::read(&document.root()["material"])?;
    let contraction = document.get("contraction").map(Located::read).transpose()?;
    tissue(&material, contraction.as_ref(), timed, domain)
}

fn specimen(material: &str, contraction: &str) -> Described {
    describe(material, contraction, Path::new(""), Domain::Specimen)
        .unwrap_or_else(|error| panic!("{error}"))
}

/// A tissue whose volumetric energy is too small to matter, whatever its augmentation.
fn without_volume(material: &str, contraction: &str) -> Tissue {
    specimen(&format!("{material}, bulk_modulus = 1e-14"), contraction).tissue
}

#[track_caller]
fn assert_refused(result: Result<Described>, phrase: &str) {
    let error = result
        .err()
        .unwrap_or_else(|| panic!("no error with {phrase}"));
    assert_eq!(error.exit_status(), 2);
    assert!(error.to_string().contains(phrase), "{error}");
}

struct Answer {
    stress: Vector6<f64>,
    moduli: Matrix6<f64>,
}

fn respond_at(tissue: &Tissue, point: usize, c: Mat3, drive: Drive, with_moduli: bool) -> Stress {
    let strain = Strain {
        point,
        c: PAIRS.map(|[i, j]| Lanes::splat(c[(i, j)])),
        volume_ratio: Lanes::splat(c.determinant().sqrt()),
        pressure: Lanes::ZERO,
    };
    let mut stress = Stress::default();
    stress.response.with_moduli = with_moduli;
    tissue.respond(&strain, drive.into(), 0.0, &mut stress);
    stress
}

fn respond(tissue: &Tissue, c: Mat3, drive: Drive) -> Answer {
    let response = respond_at(tissue, 0, c, drive, true).response;
    Answer {
        stress: response.stress.map(|value| value.0[0]).into(),
        moduli: Matrix6::from_fn(|i, j| response.moduli[i][j].0[0]),
    }
}

/// F S Fᵀ, by the path that assembles forces alone.
fn kirchhoff(tissue: &Tissue, f: Mat3, drive: Drive) -> Mat3 {
    let stress = respond_at(tissue, 0, f.transpose() * f, drive, false)
        .response
        .stress;
    f * tensor::symmetric_lane(&stress, 0) * f.transpose()
}

impl Answer {
    /// The relative differences of the stress and of the moduli.
    fn errors(&self, expected: &Self) -> [f64; 2] {
        [
            (self.stress - expected.stress).norm() / (expected.stress.norm() + 1e-3),
            (self.moduli - expected.moduli).norm() / (expected.moduli.norm() + 1e-3),
        ]
    }

    #[track_caller]
    fn assert_near(&self, expected: &Self, tolerances: [f64; 2], what: &str) {
        let errors = self.errors(expected);
        assert!(
            errors[0] <= tolerances[0] && errors[1] <= tolerances[1],
            "{what}: {errors:?}"
        );
    }
}

/// Checks deformation gradients near the identity, the same ones in every run.
fn for_deformations(cases: u32, check: impl Fn(Mat3)) {
    let config = Config {
        cases,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let gradients = prop::array::uniform9(-0.13..0.13)
        .prop_map(|h| Mat3::identity() + Mat3::from_row_slice(&h));
    runner
        .run(&gradients, |f| {
            check(f);
            Ok(())
        })
        .unwrap();
}

const FULL: Drive = Drive::Level(1.0);

fn clock(time: f64) -> Drive {
    Drive::Clock {
        time,
        previous_beat: None,
    }
}
