//! Homogeneous tests of the presets, against the values of an independent implementation.

use super::*;
use crate::math::{Vec3, bisect};

/// The Cauchy stress up to a pressure, at the stretches `f` and `s` and constant volume.
fn axial(tissue: &Tissue, f: f64, s: f64) -> Vec3 {
    let stress = kirchhoff(
        tissue,
        Mat3::from_diagonal(&Vec3::new(f, s, 1.0 / (f * s))),
        FULL,
    );
    stress.diagonal().add_scalar(-stress[(2, 2)])
}

/// The sheet stretch that leaves the sheets' and the normal faces free.
fn free_sheet(tissue: &Tissue, f: f64) -> f64 {
    bisect(0.85 / f.sqrt(), 1.15 / f.sqrt(), |s| axial(tissue, f, s).y)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < tolerance;
    assert!(
        found.iter().zip(expected).all(near),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn shear_biaxial_and_uniaxial_stresses() {
    let cases = [
        (
            "preset = 'eriksson-2013'",
            0.001,
            [
                5.223, 4.155, 2.081, 1.013, 0.5844, 0.5844, 19.4, 1.497, 83.52, 0.9325, -0.4766,
            ],
        ),
        (
            "preset = 'eriksson-2013-diseased'",
            0.001,
            [
                3.771, 2.703, 2.048, 0.9803, 0.6033, 0.6033, 8.809, 1.674, 23.45, 0.9325, -0.4733,
            ],
        ),
        (
            "preset = 'colombo-2014-additive', second_invariant = { weight = 0.25 }",
            0.001,
            [
                5.22, 4.217, 2.079, 1.077, 0.5327, 0.5327, 19.31, 1.788, 74.69, 0.9325, -0.4292,
            ],
        ),
        (
            "preset = 'vaverka-2022'",
            0.001,
            [
                1.672, 1.72, 1.317, 1.365, 1.317, 1.317, 5.852, 2.85, 50.65, 0.9193, -0.8639,
            ],
        ),
        (
            "preset = 'nash-hunter-2000'",
            0.001,
            [
                1.394, 1.394, 1.029, 0.6018, 0.997, 0.5694, 1.928, 0.202, 4.257, 0.8877, -0.6748,
            ],
        ),
        (
            "preset = 'guan-2021-human-case-4', dispersion = { bundles = 640 }",
            0.02,
            [
                0.3971, 0.8868, 0.1784, 0.1606, 0.5852, 0.213, 0.6545, 0.09467, 1.178, 0.9989,
                -0.1361,
            ],
        ),
    ];
    for (material, tolerance, expected) in cases {
        let tissue = specimen(material, "").tissue;
        let shear = |[i, j]: [usize; 2]| {
            let f = Mat3::identity() + Vec3::ith(j, 0.4) * Vec3::ith(i, 1.0).transpose();
            kirchhoff(&tissue, f, FULL)[(i, j)]
        };
        let mut found = [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]]
            .map(shear)
            .to_vec();
        let biaxial = axial(&tissue, 1.1, 1.075);
        let pull = |f| axial(&tissue, f, free_sheet(&tissue, f)).x;
        found.extend([
            biaxial.x,
            biaxial.y,
            pull(1.15),
            free_sheet(&tissue, 1.15),
            pull(0.85),
        ]);
        assert_near(&found, &expected, tolerance);
    }
}

#[test]
fn free_cubes_contract() {
    let cases = [
        (
            "preset = 'eriksson-2013', dispersion = { kind = 'kappa', fibre = 0.166667 }",
            "preset = 'eriksson-2013'",
            1e-3,
            [0.6497, 1.177],
        ),
        (
            "preset = 'guan-2021-human-case-4', dispersion = { bundles = 640 }",
            "kind = 'active-stress', tension = 20",
            0.02,
            [0.444, 1.641],
        ),
    ];
    for (material, contraction, tolerance, expected) in cases {
        let tissue = specimen(material, contraction).tissue;
        let f = bisect(0.4, 0.7, |f| axial(&tissue, f, free_sheet(&tissue, f)).x);
        assert_near(&[f, free_sheet(&tissue, f)], &expected, tolerance);
    }
}
