//! Homogeneous tests, against closed forms and against a meshed box.

use std::fs;
use std::process::Command;

use serde_json::Value;

struct Run {
    status: i32,
    messages: String,
    summary: Value,
    trace: String,
    report: String,
}

fn run(scenario: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("case.toml"), scenario).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_cardiosim"));
    let output = command
        .args(["run", "case.toml"])
        .current_dir(&folder)
        .output()
        .unwrap();
    let read = |name| {
        fs::read_to_string(folder.path().join("results/case").join(name)).unwrap_or_default()
    };
    Run {
        status: output.status.code().unwrap(),
        messages: String::from_utf8(output.stderr).unwrap(),
        summary: serde_json::from_str(&read("summary.json")).unwrap_or_default(),
        trace: read("trace.csv"),
        report: read("report.html"),
    }
}

fn specimen(tables: &str, test: &str) -> Run {
    run(&format!(
        "{tables}\n[protocol]\nkind = 'specimen'\ntest = [{{ name = 't', {test} }}]"
    ))
}

impl Run {
    #[track_caller]
    fn figure(&self, group: &str, part: &str) -> f64 {
        self.summary["specimens"]["t"][group][part]
            .as_f64()
            .expect(&self.messages)
    }
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!(
        (value / expected - 1.0).abs() < share,
        "{value} is not {expected}"
    );
}

const NEO_HOOKE: &str = "[material]\nkind = 'holzapfel-ogden'\na = 2\nb = 0\n";
const ORTHOTROPIC: &str = "[material]\nkind = 'holzapfel-ogden'\na = 0.5\nb = 7\na_f = 6\nb_f = 18\n\
    a_s = 1.5\nb_s = 10\na_fs = 0.4\nb_fs = 9\n";

#[test]
fn the_six_shears_match_holzapfel_and_ogden() {
    let amount: f64 = 0.4;
    let slope = |a: f64, b: f64, x: f64| a * x * (b * x * x).exp();
    let matrix = slope(0.5, 7.0, amount);
    let [fibre, sheet] =
        [(6.0, 18.0), (1.5, 10.0)].map(|(a, b)| 2.0 * amount * slope(a, b, amount * amount));
    let coupling = slope(0.4, 9.0, amount);
    for (mode, part, extra) in [
        ("fs", "fs", fibre + coupling),
        ("fn", "fn", fibre),
        ("sf", "fs", sheet + coupling),
        ("sn", "sn", sheet),
        ("nf", "fn", 0.0),
        ("ns", "sn", 0.0),
    ] {
        let run = specimen(
            ORTHOTROPIC,
            &format!("kind = 'shear', mode = '{mode}', amount = {amount}"),
        );
        assert_near(run.figure("stress_kpa", part), matrix + extra, 1e-10);
    }
}

#[test]
fn a_neo_hookean_solid_matches_rivlin() {
    let pull = specimen(NEO_HOOKE, "kind = 'uniaxial', direction = 's', stretch = 2");
    assert_near(pull.figure("stress_kpa", "ss"), 2.0 * (4.0 - 0.5), 1e-9);
    assert_near(pull.figure("stretch", "n"), 0.5f64.sqrt(), 1e-9);
    assert_eq!(pull.trace.lines().count(), 52);
    let sheet = specimen(NEO_HOOKE, "kind = 'biaxial', stretch = [2, 1.25]");
    assert_near(sheet.figure("stress_kpa", "ff"), 2.0 * (4.0 - 0.16), 1e-9);
    assert_near(
        sheet.figure("stress_kpa", "ss"),
        2.0 * (1.5625 - 0.16),
        1e-9,
    );
}

#[test]
fn small_strains_give_the_poisson_ratio_of_the_bulk_modulus() {
    for energy in ["logarithmic", "quadratic"] {
        let material = format!("{NEO_HOOKE}bulk_modulus = 6\nvolumetric = '{energy}'");
        let pull = specimen(
            &material,
            "kind = 'uniaxial', direction = 'f', stretch = 1.00001",
        );
        // ν = (3K − 2μ) / (6K + 2μ), and E = 2μ (1 + ν)
        assert_near(1.0 - pull.figure("stretch", "s"), 0.35e-5, 1e-4);
        assert_near(pull.figure("stress_kpa", "ff"), 5.4e-5, 1e-4);
    }
}

#[test]
fn a_free_cube_contracts_until_its_stress_vanishes() {
    let strain = format!("{ORTHOTROPIC}[contraction]\nkind = 'active-strain'\nshortening = 0.2");
    assert_near(
        specimen(&strain, "kind = 'free'").figure("stretch", "f"),
        0.8,
        1e-9,
    );
    // T = μ (1/λ − λ²) at λ = 0.1
    let stress = format!("{NEO_HOOKE}[contraction]\nkind = 'active-stress'\ntension = 19.98");
    assert_near(
        specimen(&stress, "kind = 'free'").figure("stretch", "f"),
        0.1,
        1e-9,
    );
}

#[test]
fn a_meshed_box_gives_the_specimens_stretches_and_stress() {
    let tension = "[contraction]\nkind = 'active-stress'\ntension = 1.5";
    for tissue in [
        ORTHOTROPIC.to_owned(),
        format!("{ORTHOTROPIC}bulk_modulus = 30\n{tension}"),
    ] {
        let meshed = run(&format!(
            "mesh = {{ kind = 'box', lengths = [1, 1, 1], size = 1 }}
            fibres = {{ kind = 'uniform', fibre = [1, 0, 0], sheet_direction = [0, 1, 0] }}
            boundary = [
                {{ surface = 'x_min', fix = 'normal' }}, {{ surface = 'y_min', fix = 'normal' }},
                {{ surface = 'z_min', fix = 'normal' }}, {{ surface = 'y_max', pressure = -3 }},
            ]
            probe = [{{ name = 'corner', at = [1, 1, 1] }}]
            protocol = {{ kind = 'ramp' }}
            solver = {{ tolerance = 1e-9 }}
            output = {{ fields = [] }}
            {tissue}"
        ));
        assert_eq!(meshed.status, 0, "{}", meshed.messages);
        let corner = |i: usize| {
            meshed.summary["probes"]["corner"]["position_mm"][i]
                .as_f64()
                .unwrap()
        };
        let pull = specimen(
            &tissue,
            &format!(
                "kind = 'uniaxial', direction = 's', stretch = {}",
                corner(1)
            ),
        );
        assert_near(pull.figure("stress_kpa", "ss"), 3.0, 1e-5);
        assert_near(pull.figure("stretch", "f"), corner(0), 1e-6);
        assert_near(pull.figure("stretch", "n"), corner(2), 1e-6);
    }
}

#[test]
fn a_pole_stops_its_test_and_keeps_the_steps_before_it() {
    let run = run("[material]
        kind = 'pole-zero'
        k = [1, 1, 1, 1, 1, 1]
        poles = [0.5, 0.7, 1]
        curvatures = [2, 2, 2, 2, 2, 2]
        [protocol]
        kind = 'specimen'
        steps = 10
        test = [
            { name = 't', kind = 'uniaxial', direction = 'f', stretch = 2 },
            { name = '=<b>', kind = 'shear', mode = 'fs', amount = 0.1 },
        ]");
    assert_eq!(
        (run.status, &run.summary["status"]),
        (3, &"not-converged".into())
    );
    // The pole is at λ = √2.
    assert!(run.messages.contains("41.4 %"), "{}", run.messages);
    assert_near(run.figure("stretch", "f"), 1.4, 1e-12);
    assert_eq!(run.summary["specimens"]["=<b>"]["progress"], 1.0);
    assert!(run.trace.contains(",'=<b>_shear") && run.trace.lines().count() == 12);
    assert!(run.report.contains("=&lt;b&gt;") && !run.report.contains("=<b>"));
}

#[test]
fn mistakes_and_unread_tables_are_named() {
    let percent = specimen(
        NEO_HOOKE,
        "kind = 'uniaxial', direction = 'f', stretch = 15",
    );
    assert!(percent.status == 2 && percent.messages.contains("protocol.test.0.stretch"));
    assert_eq!(specimen("", "kind = 'free'").status, 2);
    let tables = format!("{NEO_HOOKE}[mesh]\nkind = 'box'\nlengths = [1, 1, 1]");
    let meshed = specimen(&tables, "kind = 'biaxial', stretch = [1, 1]");
    assert!(meshed.status == 0 && meshed.messages.contains("`mesh`: has no effect"));
}
