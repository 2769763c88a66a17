//! Laws that are typed as their energy.

use num_dual::DualNum;

use super::formulas::{self as exact, Dual, Tensor, differentiate, i1, i2, isochoric, passive};
use super::*;
use crate::math::Vec3;

const HOLZAPFEL_OGDEN: &str = "a/(2*b) * (exp(b*(I1 - 3)) - 1) + a_f/(2*b_f) * (exp(b_f*max(I4f - 1, 0)^2) - 1) \
     + a_s/(2*b_s) * (exp(b_s*max(0, I4s - 1)^2) - 1) + a_fs/(2*b_fs) * (exp(b_fs*I8fs^2) - 1)";
const GUCCIONE: &str =
    "c/2 * (exp(b_f*Eff^2 + b_t*(Ess^2 + Enn^2 + 2*Esn^2) + 2*b_fs*(Efs^2 + Efn^2)) - 1)";

fn typed(energy: &str, parameters: &str) -> String {
    format!("kind = 'formula', energy = '{energy}', parameters = {{ {parameters} }}")
}

fn refusal(energy: &str, parameters: &str) -> String {
    let result = describe(
        &typed(energy, parameters),
        "",
        Path::new(""),
        Domain::Specimen,
    );
    let error = result
        .err()
        .unwrap_or_else(|| panic!("{energy:.80} is accepted"));
    assert_eq!(error.exit_status(), 2);
    error.to_string()
}

/// The text above the carets of a message.
fn marked(message: &str) -> String {
    let lines: Vec<&str> = message.lines().collect();
    let pairs = lines[3].chars().zip(lines[4].chars());
    pairs
        .filter(|pair| pair.1 == '^')
        .map(|pair| pair.0)
        .collect()
}

#[test]
fn typed_laws_equal_the_built_in_ones() {
    let wang = "a = 0.2362, b = 10.81, a_f = '20037 Pa', b_f = 14.154, a_s = 3.7245, b_s = 5.1645, a_fs = 0.4108, b_fs = 11.3";
    let pole_zero = "Eff^2/(0.8 - Eff)^1.5 + 2*Ess^2/(0.9 - Ess)^2 + 3*Enn^2*(1 - Enn)^-1 \
         + Efs^2/(0.7 - abs(Efs))^2 + abs(Efn)^2/(0.6 - abs(Efn))^0.4 + Esn^2/(0.5 - abs(Esn))";
    for (formula, built_in) in [
        (typed(HOLZAPFEL_OGDEN, wang), "preset = 'wang-2013'"),
        (
            typed(GUCCIONE, "c = 2, b_f = 8, b_t = 2, b_fs = 4"),
            "preset = 'land-2015'",
        ),
        (
            typed(pole_zero, ""),
            "kind = 'pole-zero', k = [1, 2, 3, 1, 1, 1], poles = [0.8, 0.9, 1, 0.7, 0.6, 0.5], curvatures = [1.5, 2, 1, 2, 0.4, 1]",
        ),
    ] {
        for split in ["all", "matrix"] {
            for contraction in ["", "kind = 'active-strain', shortening = 0.1"] {
                let [formula, built_in] = [&*formula, built_in].map(|law| {
                    specimen(
                        &format!("{law}, split = '{split}', bulk_modulus = 9"),
                        contraction,
                    )
                });
                assert_eq!(formula.symmetry, built_in.symmetry);
                let compare = |f: Mat3| {
                    let [found, expected] = [&formula, &built_in]
                        .map(|law| respond(&law.tissue, f.transpose() * f, FULL));
                    found.assert_near(&expected, [1e-10; 2], split);
                };
                // At rest the fibres are on the verge of slack, and must count as taut in both.
                compare(Mat3::identity());
                for_deformations(12, compare);
            }
        }
    }
}

#[test]
fn stress_and_moduli_are_those_of_dual_numbers() {
    fn positive(x: Dual) -> Dual {
        if x.re > 0.0 { x } else { 0.0.into() }
    }
    fn power(x: Dual, n: f64) -> Dual {
        if x.re > 0.0 { x.powf(n) } else { 0.0.into() }
    }
    type Case = (&'static str, fn(&Tensor) -> Dual);
    let cases: [Case; 14] = [
        ("3*(I1 - 3) + 2*(I2 - 3)", |c| i1(c) * 3.0 + i2(c) * 2.0),
        ("(I4f - 1)**2 + (I4n−1)^3", |c| {
            (c[0][0] - 1.0).powi(2) + (c[2][2] - 1.0).powi(3)
        }),
        ("-I8fn^2 + 2^-1*I8sn^2", |c| {
            -c[0][2].powi(2) + c[1][2].powi(2) * 0.5
        }),
        ("2^3^2 × 1e-3 · I1 - -.5E+1*I2", |c| {
            i1(c) * 0.512 + i2(c) * 5.0
        }),
        ("1/2*I1/4 - 1 - I2 - I2", |c| i1(c) / 8.0 - i2(c) * 2.0),
        ("max(I4f - 1, 0)^2.5", |c| power(c[0][0] - 1.0, 2.5)),
        ("min(I4s - 1, 0)^2", |c| positive(-c[1][1] + 1.0).powi(2)),
        ("(sqrt(I4f) - 1)^2", |c| (c[0][0].sqrt() - 1.0).powi(2)),
        ("I4f - ln(I4f) + log(I4s)^2", |c| {
            c[0][0] - c[0][0].ln() + c[1][1].ln().powi(2)
        }),
        ("abs(Efs)^3 + abs(Esn)^2", |c| {
            power(c[0][1].powi(2), 1.5) / 8.0 + c[1][2].powi(2) / 4.0
        }),
        ("(I1 - 3)^1.5", |c| power(i1(c) - 3.0, 1.5)),
        ("Eff^2*(1 + tanh(20*Eff))", |c| {
            let e = (c[0][0] - 1.0) / 2.0;
            e * e * ((e * 20.0).tanh() + 1.0)
        }),
        ("I1^I2 / (1 + exp(-I8fs^2))", |c| {
            i1(c).powd(i2(c)) / ((-c[0][1].powi(2)).exp() + 1.0)
        }),
        ("exp(8*(I1 - 3))/16", |c| exact::g(1.0, 8.0, i1(c) - 3.0)),
    ];
    for (text, energy) in cases {
        let tissue = without_volume(&typed(text, ""), "");
        let at_rest = respond(&tissue, Mat3::identity(), FULL);
        assert!(at_rest.stress.norm() < 1e-10, "{text}");
        assert!(at_rest.moduli.norm().is_finite(), "{text}");
        for_deformations(8, |f| {
            let c = f.transpose() * f;
            let expected = differentiate(c, |c| energy(&isochoric(c)), passive);
            respond(&tissue, c, FULL).assert_near(&expected, [1e-8; 2], text);
            let alone = respond_at(&tissue, 0, c, FULL, false).response.stress;
            let error = Vector6::from(alone.map(|value| value.0[7])) - expected.stress;
            assert!(
                error.norm() < 1e-8 * (expected.stress.norm() + 1e-3),
                "{text}"
            );
        });
    }
}

#[test]
fn the_moduli_are_the_differences_of_the_stress() {
    let energy = "exp(I1*I8fs^2 + Enn^2) + I2*(I4f*I4s - 1)^2";
    let tissue = specimen(
        &(typed(energy, "") + ", split = 'matrix', bulk_modulus = 3"),
        "",
    )
    .tissue;
    for_deformations(4, |f| {
        let (c, h) = (f.transpose() * f, 1e-6);
        let moduli = respond(&tissue, c, FULL).moduli;
        for (column, [i, j]) in PAIRS.into_iter().enumerate() {
            let half = Vec3::ith(i, h) * Vec3::ith(j, 1.0).transpose();
            let stress =
                |sign: f64| respond(&tissue, c + sign * (half + half.transpose()), FULL).stress;
            let difference = (stress(1.0) - stress(-1.0)) / (2.0 * h);
            assert!((difference - moduli.column(column)).norm() < 1e-7 * moduli.norm());
        }
    });
}

#[test]
fn a_formula_needs_only_the_directions_that_it_tells_apart() {
    use Symmetry::*;
    for (energy, parameters, symmetry) in [
        ("I1 + I2", "", Isotropic),
        (GUCCIONE, "c = 10, b_f = 1, b_t = 1, b_fs = 1", Isotropic),
        (GUCCIONE, "c = 10, b_f = 1.001, b_t = 1, b_fs = 1", Fibres),
        ("I1 + a*(I4s - 1)^2", "a = 0", Isotropic),
        ("I1 + a*(I4s - 1)^2", "a = 1e-3", Sheets),
        ("I1 + I8fs^2 + I8fn^2", "", Fibres),
        ("I1 + I8fs^2", "", Sheets),
        ("exp(10*(I1 - 3)) + max(I4n - 2, 0)^2", "", Sheets),
        ("-ln(1 - (I1 - 3)/0.5)", "", Isotropic),
    ] {
        assert_eq!(
            specimen(&typed(energy, parameters), "").symmetry,
            symmetry,
            "{energy}"
        );
    }
}

#[test]
fn there_is_no_stress_where_the_energy_has_no_value() {
    for (energy, part) in [
        ("-ln(1 - (I1 - 3)/0.5)", "`ln(1 - (I1 - 3)/0.5)`"),
        ("I1 + Eff^2/(2*(0.5 - Eff)^2)", "`Eff^2/(2*(0.5 - Eff)^2)`"),
        ("I1 + Eff^2*(0.5 - Eff)^-2", "`(0.5 - Eff)^-2`"),
    ] {
        let tissue = without_volume(&typed(energy, ""), "");
        for (stretch, is_defined) in [(1.2, true), (1.6, false)] {
            let c =
                Mat3::from_diagonal(&Vec3::new(stretch * stretch, 1.0 / stretch, 1.0 / stretch));
            assert_eq!(
                respond(&tissue, c, FULL).stress.norm().is_finite(),
                is_defined,
                "{energy}"
            );
            let limit = tissue.limit_ahead(0, 0, c, FULL.into());
            assert_eq!(
                limit.map(|words| words.contains(part)),
                (!is_defined).then_some(true)
            );
        }
    }
}

#[test]
fn faults_are_refused_at_their_place() {
    for (energy, parameters, place, phrase) in [
        (
            "c1*I1 + c3*I2",
            "c1 = 1, c2 = 1",
            "c3",
            "did you mean `c2`?",
        ),
        ("I1 + (i4f - 1)^2", "", "i4f", "did you mean `I4f`?"),
        ("I1 + E_ff^2", "", "E_ff", "did you mean `Eff`?"),
        ("I1 + (J - 1)^2", "", "J", "bulk_modulus"),
        ("Exp(I1)", "", "Exp", "did you mean `exp`?"),
        ("mu(I1 - 3)", "mu = 1", "mu", "write mu*(…)"),
        ("I1/(2b)", "b = 1", "b", "an operator is missing"),
        (
            "2 kPa * I1",
            "",
            "kPa",
            "give values with units in `parameters`",
        ),
        ("exp((I1 - 3)", "", "(", "never closed"),
        ("I1 - 3)", "", ")", "closes nothing"),
        ("I1 * / 3", "", "/", "a value is missing"),
        ("I1 +", "", "'", "missing at the end"),
        ("0,5*I1", "", ",", "decimals with a point"),
        ("1.2.3*I1", "", "1.2.3", "not a number"),
        ("exp[I1]", "", "[", "round brackets"),
        ("W = I1", "", "=", "what follows"),
        ("µ*Eff²", "", "²", "powers with `^`"),
        ("max(I1)", "", "max", "takes two arguments"),
        ("exp*I1", "", "exp", "needs brackets"),
        ("I1", "I1 = 3", "3", "the name of a strain"),
        ("I1", "exp = 3", "3", "the name of a function"),
        ("a_f*I1", "a_f = 1, af = 2", "2", "does not read `af`"),
        ("a*I1", "a = '2 mm'", "'2 mm'", "is a length"),
        ("2*a", "a = 1", "'2*a'", "reads no strain"),
        ("I1 + 2*(I4f - 1) + I2", "", "2*(I4f - 1)", "stress at rest"),
        ("I1 - 1e-3*I8sn", "", "1e-3*I8sn", "stress at rest"),
        ("I1 + abs(Efs)", "", "abs(Efs)", "infinitely stiff"),
        ("I2 + sqrt(I1 - 3)", "", "sqrt(I1 - 3)", "infinitely stiff"),
        (
            "I1 + max(Eff, 0)^1.5",
            "",
            "max(Eff, 0)^1.5",
            "infinitely stiff",
        ),
        ("I1 + 2*ln(I1 - 3)", "", "ln(I1 - 3)", "not finite at rest"),
        (
            "a/(2*b)*(exp(b*(I1 - 3)) - 1)",
            "a = 1, b = 0",
            "a/(2*b)",
            "not finite at rest",
        ),
        ("1 + exp(1000*I1)", "", "exp(1000*I1)", "not finite at rest"),
        ("1e999*I1", "", "1e999", "not finite at rest"),
        (
            "I1 + 2*(I4f - 1)^2.5",
            "",
            "(I4f - 1)^2.5",
            "shortened along f",
        ),
    ] {
        let message = refusal(energy, parameters);
        assert!(message.contains(phrase), "{message}");
        assert_eq!(marked(&message), place, "{message}");
    }
    // A pressure at rest is a stress only to a law that sees the volume.
    let pressure = typed("Eff + Ess + Enn", "");
    specimen(&pressure, "");
    let unsplit = pressure + ", split = 'matrix'";
    assert_refused(
        describe(&unsplit, "", Path::new(""), Domain::Specimen),
        "changed in volume",
    );
}

#[test]
fn a_fault_is_found_among_the_lines_and_escapes_of_a_string() {
    for energy in [
        "\"\"\"\nI1 + \\\n  I2 + oops\"\"\"",
        "\"I1 +\\u000A\\tI2 + oops\"",
    ] {
        let material = format!("kind = 'formula', energy = {energy}");
        let error = describe(&material, "", Path::new(""), Domain::Specimen)
            .err()
            .unwrap();
        assert_eq!(marked(&error.to_string()), "oops");
    }
}

#[test]
fn absurd_formulas_are_refused_without_deep_recursion() {
    for repeated in ["(", "-", "2^", "exp("] {
        assert!(refusal(&(repeated.repeat(2000) + "I1"), "").contains("nested more than"));
    }
    assert!(refusal(&"I1+".repeat(100_000), "").contains("longer than"));
    assert!(refusal(&("I1+".repeat(3000) + "Eff"), "").contains("`Eff` leaves a stress"));
    assert!(refusal(&("I2*".repeat(3000) + "I1"), "").contains("not finite"));
    assert!(refusal("", "").contains("a value is missing"));
}
