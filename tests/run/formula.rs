//! A law that is typed as its energy, wherever a built-in law can stand.

use super::*;

/// The law of [`HEART`].
const FORMULA: &str = r#"material={ kind = "formula", energy = """
    a/(2*b) * (exp(b*(I1 - 3)) - 1)
    + a_f/(2*b_f) * (exp(b_f*max(I4f - 1, 0)^2) - 1)""", parameters = { a = "500 Pa", b = 8, a_f = 15, b_f = 12 } }"#;

/// A bar with no fibres, pulled to 1.25 times its length.
const BAR: &str = r#"mesh = { kind = "box", lengths = [4, 2, 1], size = 1 }
material = { kind = "formula", energy = "c1*(I1 - 3) + c2*(I2 - 3)", parameters = { c1 = 3, c2 = 2 } }
protocol = "ramp"
boundary = [
    { surface = "x_min", fix = "normal" }, { surface = "y_min", fix = "normal" },
    { surface = "z_min", fix = "normal" }, { surface = "x_max", displacement = 1 },
]"#;
const FORCE: &str = "reactions.x_max.force_mn.0";

/// The force on the bar's cross-section of 2 mm², by Mooney and Rivlin's closed form.
fn force(c1: f64, c2: f64) -> f64 {
    2.0 * 2.0 * (1.25 - 1.25f64.powi(-2)) * (c1 + c2 / 1.25)
}

#[test]
fn a_prestressed_beat_equals_the_built_in_laws() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    for kind in ["unload", "prestrain"] {
        let prestress = format!(r#"prestress={{ kind = "{kind}", pressure = 1 }}"#);
        let (built_in, typed) = (desk.run(&[&prestress]), desk.run(&[&prestress, FORMULA]));
        for key in ["cavities.lv.edv_ml", "cavities.lv.esv_ml"] {
            assert_near(figure(&typed, key), figure(&built_in, key), 1e-3);
        }
    }
}

#[test]
fn the_resolved_scenario_and_a_checkpoint_keep_the_formula() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    let whole = desk.run(&[FORMULA, "protocol.count=2"])["cavities"].clone();
    let run = |more: &[&str]| {
        desk.call(&[&["run", "out/resolved.toml", "--out", "again"], more].concat())
    };
    assert_eq!(run(&["--set", "protocol.count=1"]).code, 0);
    let changed = run(&["--resume", "--set", "material.parameters.b=9"]);
    assert_eq!(changed.code, 2, "{}", changed.stderr);
    assert_eq!(run(&["--resume"]).code, 0);
    assert_eq!(desk.summary("again")["cavities"], whole);
}

#[test]
fn flags_and_regions_change_parameters_or_the_energy() {
    let desk = Desk::with(BAR);
    let region = |material: &str| {
        format!(
            r#"region=[{{ name = "all", where = {{ box = [[0, 0, 0], [4, 2, 1]] }}, material = {{ {material} }} }}]"#
        )
    };
    for (set, expected) in [
        ("material.parameters.c1=0.005 MPa".into(), force(5.0, 2.0)),
        ("material.energy=c2*I1 + c1*I2".into(), force(2.0, 3.0)),
        (region("parameters.c2 = 7"), force(3.0, 7.0)),
        (region("energy = 'c1*(I1 - 3)'"), force(3.0, 0.0)),
    ] {
        assert_near(
            figure(&desk.run(&[&set, "solver.tolerance=1e-9"]), FORCE),
            expected,
            1e-4,
        );
    }
    for (set, phrase) in [
        (
            region("parameters.c3 = 7"),
            "`region.0.material.parameters.c3`",
        ),
        ("material.parameters.C1=1".into(), "did you mean `c1`?"),
        (
            "material.energy=c1*I1 + c3*I2".into(),
            "`c3` (at character 9)",
        ),
        (
            "material.energy=(c1 + c2)*(I1 - 3)^2".into(),
            "no stiffness in shear",
        ),
    ] {
        let outcome = desk.attempt(&[&set]);
        assert!(
            outcome.code == 2 && outcome.stderr.contains(phrase),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_run_that_meets_the_end_of_the_energy_names_the_term() {
    let desk = Desk::with(BAR);
    let gent = r#"material={ kind = "formula", energy = "-ln(1 - (I1 - 3)/0.1)" }"#;
    let specimen = r#"protocol={ kind = "specimen", test = [{ name = "pull", kind = "uniaxial", direction = "f", stretch = 1.25 }] }"#;
    for sets in [&[gent][..], &[gent, specimen]] {
        let Outcome { code, stderr, .. } = desk.attempt(sets);
        assert_eq!(code, 3, "{stderr}");
        assert!(
            stderr.contains("`ln(1 - (I1 - 3)/0.1)` is not finite"),
            "{stderr}"
        );
        assert!(!(stderr + &desk.read("out/trace.csv")).contains("NaN"));
    }
}

#[test]
fn studies_vary_its_parameters() {
    let desk = Desk::with(&format!("{BAR}\noutput.fields = []"));
    let calibration = format!(
        r#"scenario = "scenario.toml"
        find = {{ "material.parameters.c1" = ["1 kPa", "20000 Pa"] }}
        match = {{ "{FORCE}" = {} }}"#,
        force(6.0, 2.0)
    );
    desk.write("find.toml", &calibration);
    desk.ok(&["calibrate", "find.toml", "--out", "found"]);
    desk.ok(&["run", "found/scenario.toml", "--out", "check"]);
    assert_near(
        figure(&desk.summary("check"), FORCE) / force(6.0, 2.0),
        1.0,
        0.01,
    );
}
