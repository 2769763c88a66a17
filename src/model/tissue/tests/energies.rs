//! Every law with every contraction.

use nalgebra::Rotation3;
use num_dual::DualNum;

use super::formulas::*;
use super::*;
use crate::math::Vec3;

const ORTHOTROPIC: &str = "kind = 'holzapfel-ogden', a = 0.3, b = 5, a_f = 9, b_f = 7, a_s = 2, b_s = 0, a_fs = 0.4, b_fs = 11";
const MEASURES: [&str; 3] = ["cauchy", "first-piola", "second-piola"];

/// A material's text, the energies of its matrix and of the rest, and its fibres' κ.
type Case = (String, fn(&Tensor) -> Dual, fn(&Tensor) -> Dual, f64);

fn families(c: &Tensor, [fibre, sheet]: [f64; 2]) -> Dual {
    let i4 = |axis: usize, kappa: f64| i1(c) * kappa + c[axis][axis] * (1.0 - 3.0 * kappa);
    taut(9.0, 7.0, i4(0, fibre)) + taut(2.0, 0.0, i4(1, sheet)) + g(0.4, 11.0, c[0][1].powi(2))
}

fn green(c: &Tensor) -> [Dual; 6] {
    PAIRS.map(|[i, j]| (c[i][j] - f64::from(i == j)) / 2.0)
}

fn cases() -> Vec<Case> {
    let none = |_: &Tensor| 0.0.into();
    let matrix = |c: &Tensor| g(0.3, 5.0, i1(c) - 3.0);
    let aligned = |c: &Tensor| families(c, [0.0; 2]);
    let with = |option: &str| format!("{ORTHOTROPIC}, {option}");
    vec![
        (ORTHOTROPIC.into(), matrix, aligned, 0.0),
        (with("dispersion = { kind = 'kappa', fibre = 0.1, sheet = 0.2 }"), matrix, |c| families(c, [0.1, 0.2]), 0.1),
        (
            with("second_invariant = { kind = 'additive', weight = 0.3 }"),
            |c| g(0.3, 5.0, i1(c) - 3.0) * 0.7 + g(0.3, 5.0, i2(c) - 3.0) * 0.3,
            aligned,
            0.0,
        ),
        (
            with("second_invariant = { kind = 'vito', weight = 0.3 }"),
            |c| g(0.3, 5.0, (i1(c) - 3.0) * 0.7 + (i2(c) - 3.0) * 0.3),
            aligned,
            0.0,
        ),
        (
            "kind = 'planar-sheets', a = 0.3, b = 5, a_f = 9, b_f = 7, a_fs = 2, b_fs = 3".into(),
            matrix,
            |c| taut(9.0, 7.0, c[0][0]) + taut(2.0, 3.0, c[0][0] * c[1][1] - c[0][1].powi(2)),
            0.0,
        ),
        (
            "preset = 'land-2015'".into(),
            none,
            |c| {
                let [ff, ss, nn, fs, fn_, sn] = green(c).map(|e| e * e);
                (ff * 8.0 + (ss + nn + sn * 2.0) * 2.0 + (fs + fn_) * 8.0).exp() - 1.0
            },
            0.0,
        ),
        (
            "kind = 'pole-zero', k = [1, 2, 3, 4, 5, 6], poles = [0.8, 0.9, 1, 0.7, 0.6, 0.5], curvatures = [0, 0.4, 1, 1.4, 2, 5.9]".into(),
            none,
            |c| {
                let (poles, powers) = ([0.8, 0.9, 1.0, 0.7, 0.6, 0.5], [0.0, 0.4, 1.0, 1.4, 2.0, 5.9]);
                let term = |(k, e): (usize, Dual)| {
                    let e = if k >= 3 && e.re < 0.0 { -e } else { e };
                    e * e * (k + 1) as f64 / (-e + poles[k]).powf(powers[k])
                };
                green(c).into_iter().enumerate().map(term).sum()
            },
            0.0,
        ),
    ]
}

/// A twitch's text, what drives it, and its share at a stretch.
type Timing = (&'static str, Drive, fn(Dual) -> Dual);

fn timings() -> [Timing; 5] {
    [
        ("", Drive::Level(0.6), |_| 0.6.into()),
        (
            ", twitch = { kind = 'sine-squared', duration = 600 }",
            clock(400.0),
            |_| 0.75.into(),
        ),
        (", twitch = 'elastance'", clock(90.0), |stretch| {
            elastance(90.0, stretch)
        }),
        (", twitch = 'elastance'", clock(260.0), |stretch| {
            elastance(260.0, stretch)
        }),
        (
            ", twitch = { kind = 'calcium', calcium = 0.6 }",
            clock(50.0),
            |stretch| hill(0.6, stretch),
        ),
    ]
}

fn contracted(c: &Tensor, shortening: f64) -> Tensor {
    let stretch = [
        1.0 - shortening,
        (1.0 - shortening).powf(-0.5),
        (1.0 - shortening).powf(-0.5),
    ];
    tensor(|i, j| c[i][j] / (stretch[i] * stretch[j]))
}

fn assert_exact(tissue: &Tissue, drive: Drive, what: &str, expected: impl Fn(Mat3) -> Answer) {
    for_deformations(12, |f| {
        let c = f.transpose() * f;
        let answer = respond(tissue, c, drive);
        answer.assert_near(&expected(c), [1e-8; 2], what);
        let skew = (answer.moduli - answer.moduli.transpose()).norm() / answer.moduli.norm();
        assert!(skew < 1e-12 || !tissue.is_symmetric(), "{what}");
        let forces_only = respond_at(tissue, 0, c, drive, false).response.stress;
        assert_eq!(
            forces_only.map(|value| value.0[7]),
            answer.stress.as_slice()
        );
    });
}

#[test]
fn stress_and_moduli_are_the_formulas_derivatives() {
    for (material, matrix, rest, kappa) in cases() {
        for split in ["all", "matrix"] {
            let material = format!("{material}, split = '{split}'");
            let energy = |c: &Tensor| {
                matrix(&isochoric(c)) + rest(&if split == "all" { isochoric(c) } else { *c })
            };
            let tissue = without_volume(&material, "");
            assert_exact(&tissue, FULL, &material, |c| {
                differentiate(c, energy, passive)
            });
            let tissue = without_volume(&material, "kind = 'active-strain', shortening = 0.2");
            assert_exact(&tissue, Drive::Level(0.5), &material, |c| {
                differentiate(c, |c| energy(&contracted(c, 0.1)), passive)
            });
            for measure in MEASURES {
                for (twitch, drive, share) in timings() {
                    let contraction = format!(
                        "kind = 'active-stress', tension = 7, measure = '{measure}'{twitch}"
                    );
                    let active =
                        |c: &Tensor| with_kappa(share(c[0][0].sqrt()) * 7.0, kappa, measure, c);
                    let tissue = without_volume(&material, &contraction);
                    assert_exact(&tissue, drive, &format!("{material}; {contraction}"), |c| {
                        differentiate(c, energy, active)
                    });
                }
            }
        }
    }
}

fn bundled(b1: f64, b2: f64, bundles: usize, algorithm: u8) -> String {
    format!(
        "kind = 'holzapfel-ogden', a_f = 9, b_f = 7, dispersion = {{ kind = 'discrete', \
         in_plane = {b1}, out_of_plane = {b2}, bundles = {bundles}, algorithm = {algorithm} }}"
    )
}

#[test]
fn bundles_converge_to_the_integral_by_each_algorithm() {
    let grid = directions(2.0, 1.0, 48);
    let energy = |c: &Tensor| {
        let i4 = |m: &[f64; 3]| {
            (0..9)
                .map(|k| c[k / 3][k % 3] * (m[k / 3] * m[k % 3]))
                .sum()
        };
        grid.iter()
            .map(|(m, weight)| taut(9.0, 7.0, i4(m)) * *weight)
            .sum()
    };
    let contraction = "kind = 'active-strain', shortening = 0.05";
    let tissues = [
        (40, 0.5),
        (80, 0.25),
        (160, 0.12),
        (640, 0.03),
        (2560, 0.008),
    ]
    .map(|(bundles, tolerance)| {
        (
            tolerance,
            [1, 2, 3].map(|algorithm| {
                without_volume(&bundled(2.0, 1.0, bundles, algorithm), contraction)
            }),
        )
    });
    for_deformations(6, |f| {
        let c = f.transpose() * f;
        let exact = differentiate(c, |c| energy(&isochoric(&contracted(c, 0.05))), passive);
        for (tolerance, tissues) in &tissues {
            let [first, second, third] = tissues.each_ref().map(|tissue| respond(tissue, c, FULL));
            // The moduli converge more slowly, since they jump where a bundle goes slack.
            first.assert_near(
                &exact,
                [*tolerance, 0.7 * f64::sqrt(*tolerance)],
                "algorithm 1",
            );
            second.assert_near(&exact, [0.5 * tolerance, tolerance + 0.01], "algorithm 2");
            third.assert_near(&first, [1e-9; 2], "algorithm 3");
        }
    });
}

#[test]
fn the_bundles_moduli_are_the_derivative_of_their_stress() {
    let tissue = without_volume(
        &format!("{}, split = 'matrix'", bundled(2.0, 2.0, 160, 1)),
        "",
    );
    for_deformations(12, |f| {
        let c = f.transpose() * f;
        let moduli = respond(&tissue, c, FULL).moduli;
        for (k, &[i, j]) in PAIRS.iter().enumerate() {
            let step = Vec3::ith(i, 1e-7) * Vec3::ith(j, 0.5).transpose();
            let step = step + step.transpose();
            let change =
                respond(&tissue, c + step, FULL).stress - respond(&tissue, c - step, FULL).stress;
            assert!((change / 1e-7 - moduli.column(k)).norm() <= 1e-6 * (moduli.norm() + 1e-3));
        }
    });
}

#[test]
fn the_structure_tensor_shares_out_the_tension() {
    let grid = directions(2.0, 1.0, 300);
    let h = [0, 1, 2].map(|k| grid.iter().map(|(m, weight)| weight * m[k] * m[k]).sum());
    let material = bundled(2.0, 1.0, 160, 1).replace("a_f = 9", "a_f = 0");
    for measure in MEASURES {
        for (twitch, drive, share) in timings() {
            let contraction =
                format!("kind = 'active-stress', tension = 7, measure = '{measure}'{twitch}");
            let tissue = without_volume(&material, &contraction);
            assert_eq!(
                tissue.is_symmetric(),
                measure != "first-piola" && (twitch.is_empty() || twitch.contains("sine"))
            );
            for_deformations(6, |f| {
                let c = f.transpose() * f;
                let active = |c: &Tensor| along_axes(share(c[0][0].sqrt()) * 7.0, h, measure, c);
                let expected = differentiate(c, |_| 0.0.into(), active);
                respond(&tissue, c, drive).assert_near(&expected, [2e-5; 2], &contraction);
            });
        }
    }
}

#[test]
fn rest_is_free_of_stress_and_rotations_and_mirrors_change_nothing() {
    let discrete = [1, 2, 3].map(|algorithm| bundled(2.0, 2.0, 80, algorithm));
    let turn = Rotation3::new(Vec3::new(0.4, -1.1, 0.7)).into_inner();
    for material in cases().into_iter().map(|case| case.0).chain(discrete) {
        for contraction in [
            "",
            "preset = 'colombo-2014'",
            "kind = 'active-stress', tension = 7",
        ] {
            let tissue = specimen(&material, contraction).tissue;
            let rest = respond(&tissue, Mat3::identity(), Drive::Level(0.0));
            assert!(
                rest.stress.norm() < 1e-14 && rest.moduli[(3, 3)] > 0.0,
                "{material}"
            );
            for_deformations(6, |f| {
                let stress = |f| kirchhoff(&tissue, f, Drive::Level(0.3));
                let near = |a: Mat3, b: Mat3| (a - b).norm() <= 1e-9 * b.norm();
                assert!(
                    near(stress(turn * f), turn * stress(f) * turn.transpose()),
                    "{material}"
                );
                for axis in 0..3 {
                    let mirror = Mat3::identity() - Mat3::from_diagonal(&Vec3::ith(axis, 2.0));
                    assert!(near(stress(f * mirror), stress(f)), "{material}");
                }
            });
        }
    }
}

#[test]
fn kappa_runs_from_aligned_to_isotropic() {
    let material = |kappa: f64| {
        format!(
            "preset = 'wang-2013', a_fs = 0, dispersion = {{ kind = 'kappa', fibre = {kappa:?}, sheet = {kappa:?} }}"
        )
    };
    let turn = Rotation3::new(Vec3::new(0.4, -1.1, 0.7)).into_inner();
    for measure in ["cauchy", "second-piola"] {
        let contraction = format!("kind = 'active-stress', tension = 7, measure = '{measure}'");
        let aligned = specimen("preset = 'wang-2013', a_fs = 0", &contraction).tissue;
        let [zero, tiny, third] =
            [0.0, 1e-13, 1.0 / 3.0].map(|kappa| specimen(&material(kappa), &contraction).tissue);
        for_deformations(12, |f| {
            let c = f.transpose() * f;
            for tissue in [&zero, &tiny] {
                respond(tissue, c, FULL).assert_near(
                    &respond(&aligned, c, FULL),
                    [1e-10; 2],
                    "κ = 0",
                );
            }
            assert!(
                (kirchhoff(&third, f * turn, FULL) - kirchhoff(&third, f, FULL)).norm() < 1e-10
            );
        });
    }
}

#[test]
fn a_pole_cannot_be_passed() {
    let tissue = specimen("preset = 'nash-hunter-2000', split = 'matrix'", "").tissue;
    let is_finite = |c| respond(&tissue, c, FULL).stress.sum().is_finite();
    let axial = |strain: f64| Mat3::from_diagonal(&Vec3::new(1.0 + 2.0 * strain, 1.0, 1.0));
    assert!(is_finite(axial(0.522)) && is_finite(axial(-0.45)));
    assert!(!is_finite(axial(0.5231)) && !is_finite(axial(3.0)));
    let shear = |e: f64| Mat3::new(2.0, 2.0 * e, 0.0, 2.0 * e, 2.0, 0.0, 0.0, 0.0, 1.0);
    assert!(is_finite(shear(-0.73)) && !is_finite(shear(-0.74)) && !is_finite(shear(0.74)));
}

#[test]
fn three_poles_give_the_papers_shear_poles() {
    let six = specimen("preset = 'nash-hunter-2000'", "").tissue;
    let three = specimen(
        "preset = 'nash-hunter-2000', poles = [0.523, 0.681, 1.037]",
        "",
    )
    .tissue;
    for_deformations(12, |f| {
        let c = f.transpose() * f;
        respond(&three, c, FULL).assert_near(&respond(&six, c, FULL), [2e-3; 2], "three poles");
    });
}

#[test]
fn a_smooth_switch_is_part_of_the_energy() {
    let material =
        "kind = 'holzapfel-ogden', a_f = 18, b_f = 16, switch_steepness = 40, split = 'matrix'";
    let energy = |c: &Tensor| {
        let x = c[0][0] - 1.0;
        ((x * x * 16.0).exp() - 1.0) * (18.0 / 32.0) / ((x * -40.0).exp() + 1.0)
    };
    assert_exact(&without_volume(material, ""), FULL, material, |c| {
        differentiate(c, energy, passive)
    });
}
