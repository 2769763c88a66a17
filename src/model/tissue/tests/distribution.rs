//! Nash and Hunter's fibre distribution model.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_dual::DualNum;

use super::formulas::*;
use super::*;

const K: [f64; 3] = [1.937, 0.028, 0.31];
const POLES: [f64; 3] = [0.523, 0.681, 1.037];
const CURVATURES: [f64; 3] = [1.351, 5.991, 0.398];

fn scattered(deviations: [f64; 3]) -> Tissue {
    let material = format!(
        "kind = 'fibre-distribution', k = {K:?}, poles = {POLES:?}, curvatures = {CURVATURES:?}, \
         deviations = {deviations:?}"
    );
    without_volume(&material, "")
}

/// Eqs. 20 to 24 by the midpoint rule.
fn energy(c: &Tensor, deviations: [f64; 3]) -> Dual {
    let family = |axis: usize| {
        let (mut sum, mut total) = (Dual::from(0.0), 0.0);
        let azimuths = if axis == 2 { 9 } else { 1 };
        for (step, turn) in (0..180).flat_map(|step| (0..azimuths).map(move |turn| (step, turn))) {
            let angle = FRAC_PI_2 * ((f64::from(step) + 0.5) / 90.0 - 1.0);
            let (sin, cos) = angle.sin_cos();
            let around = TAU * f64::from(turn) / 9.0;
            let m = [
                [cos, sin, 0.0],
                [sin, cos, 0.0],
                [sin * around.cos(), sin * around.sin(), cos],
            ][axis];
            let square: Dual = (0..9)
                .map(|k| c[k / 3][k % 3] * (m[k / 3] * m[k % 3]))
                .sum();
            let e = (square - 1.0) / 2.0;
            let density = (-0.5 * (angle.to_degrees() / deviations[axis]).powi(2)).exp();
            sum += e * e * (K[axis] * density) / (-e + POLES[axis]).powf(CURVATURES[axis]);
            total += density;
        }
        sum / total
    };
    (0..3).map(family).sum()
}

#[test]
fn the_families_sum_to_the_papers_integrals() {
    for deviations in [[10.0, 30.0, 20.0], [50.0, 4.0, 90.0]] {
        let tissue = scattered(deviations);
        for_deformations(4, |f| {
            let c = f.transpose() * f;
            let exact = differentiate(c, |c| energy(&isochoric(c), deviations), passive);
            respond(&tissue, c, FULL).assert_near(&exact, [1e-4; 2], "fibre distribution");
        });
    }
}

#[test]
fn narrow_families_are_the_axial_terms_of_pole_zero() {
    let axial = "preset = 'nash-hunter-2000', k = [1.937, 0.028, 0.31, 0, 0, 0]";
    let (axial, narrow) = (without_volume(axial, ""), scattered([1.0; 3]));
    for_deformations(6, |f| {
        let c = f.transpose() * f;
        respond(&narrow, c, FULL).assert_near(&respond(&axial, c, FULL), [0.02; 2], "narrow");
    });
}

#[test]
fn simple_shear_ends_at_the_shear_poles_of_table_one() {
    let bears = |tissue: &Tissue, [face, direction]: [usize; 2], amount: f64| {
        let mut f = Mat3::identity();
        f[(direction, face)] = amount;
        kirchhoff(tissue, f, FULL).sum().is_finite()
    };
    // A narrow family keeps clear of the direction that stretches most, and leaves the limit to the other.
    for (deviations, mode, limit) in [
        ([30.0; 3], [0, 1], 0.731),
        ([30.0; 3], [1, 0], 0.731),
        ([1.0, 30.0, 30.0], [1, 0], 0.886),
    ] {
        let tissue = scattered(deviations);
        assert!(bears(&tissue, mode, limit) && !bears(&tissue, mode, 1.015 * limit));
    }
}
