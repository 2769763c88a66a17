//! Fits to synthetic data from closed forms, whose parameters are known.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

struct Fit {
    status: i32,
    messages: String,
    summary: Value,
    folder: tempfile::TempDir,
}

impl Fit {
    fn of(file: &Path, sets: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_cardiosim"));
        command.arg("fit").arg(file).arg("--out").arg(folder.path());
        let output = command
            .args(sets.iter().flat_map(|set| ["--set", set]))
            .output()
            .unwrap();
        let summary = fs::read(folder.path().join("summary.json")).unwrap_or_default();
        Self {
            status: output.status.code().unwrap(),
            messages: String::from_utf8(output.stderr).unwrap(),
            summary: serde_json::from_slice(&summary).unwrap_or_default(),
            folder,
        }
    }

    fn example(name: &str, sets: &[&str]) -> Self {
        Self::of(
            &Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("examples/fit")
                .join(name),
            sets,
        )
    }

    /// `toml` reads `csv` as `d.csv`.
    fn new(toml: &str, csv: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("d.csv"), csv).unwrap();
        fs::write(folder.path().join("fit.toml"), toml).unwrap();
        Self::of(&folder.path().join("fit.toml"), &[])
    }

    #[track_caller]
    fn value(&self, key: &str) -> f64 {
        self.summary["parameters"][key]["value"]
            .as_f64()
            .expect(&self.messages)
    }

    fn verdict(&self, key: &str) -> &str {
        self.summary["parameters"][key]["status"]
            .as_str()
            .expect(&self.messages)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }
}

fn interval(estimate: &Value) -> [f64; 2] {
    [0, 1].map(|end| estimate["interval_95"][end].as_f64().unwrap())
}

#[test]
fn noisy_curves_give_back_their_parameters() {
    let fit = Fit::example("synthetic.toml", &["fit.starts=4"]);
    let keys = ["a", "b", "a_f", "b_f", "a_s", "b_s", "a_fs", "b_fs"];
    for (key, truth) in keys
        .into_iter()
        .zip([0.5, 7.0, 6.0, 18.0, 1.5, 10.0, 0.4, 9.0])
    {
        assert!((fit.value(key) / truth - 1.0).abs() < 0.15, "{key}");
        let [low, high] = interval(&fit.summary["parameters"][key]);
        assert!(low < truth && truth < high && high - low < truth, "{key}");
    }
    assert_eq!(
        fit.summary,
        Fit::example("synthetic.toml", &["fit.starts=4"]).summary
    );

    let pasted: toml::Table = fit.read("material.toml").parse().unwrap();
    let material = format!("material={}", pasted["material"]);
    let again = Fit::example("synthetic.toml", &[&material, "fit.hold=all"]);
    assert_eq!(again.summary["overall"], fit.summary["overall"]);
}

const NEO_HOOKE: &str =
    "material = { kind = 'holzapfel-ogden', a = 1, b = 0 }\nfit = { hold = ['b'], starts = 1 }\n";

#[test]
fn every_measure_of_strain_stress_and_ratio_gives_the_same_modulus() {
    type Measure = (&'static str, fn(f64) -> f64, fn(f64) -> f64);
    let measures: [Measure; 3] = [
        ("stretch", |stretch| stretch, |strain| strain),
        (
            "engineering",
            |stretch| stretch - 1.0,
            |strain| strain + 1.0,
        ),
        (
            "green",
            |stretch| (stretch * stretch - 1.0) / 2.0,
            |strain| (2.0 * strain + 1.0).sqrt(),
        ),
    ];
    for (power, stress) in ["cauchy", "first-piola", "second-piola"]
        .into_iter()
        .enumerate()
    {
        let ((strain, to_strain, _), (of, forth, back)) =
            (measures[power], measures[(power + 1) % 3]);
        let mut csv = "axis,e,s,r\n".to_owned();
        for s in [1.05, 1.1, 1.2] {
            let f = back(forth(s) * 4.0 / 3.0);
            for (axis, own) in [("Fibre", f), ("ss", s)] {
                let pascals = 3000.0 * (own * own - (f * s).powi(-2)) / own.powi(power as i32);
                csv += &format!("{axis},{},{pascals},1.33\n", 100.0 * to_strain(own));
            }
        }
        let toml = format!(
            "{NEO_HOOKE}[[data]]\nkind = 'biaxial'\npath = 'd.csv'\nratio_of = '{of}'
            axis = {{ column = 1, aliases = {{ fibre = 'f' }} }}
            ratio = {{ column = 'R', aliases = {{ '1.33' = '4/3' }} }}
            strain = {{ column = 'e', measure = '{strain}', unit = '%' }}
            stress = {{ column = 's', measure = '{stress}', unit = 'Pa' }}"
        );
        assert!(
            (Fit::new(&toml, &csv).value("a") - 3.0).abs() < 1e-7,
            "{stress}"
        );
    }
}

#[test]
fn a_list_entry_is_fitted_to_uniaxial_data_from_a_start_beyond_its_pole() {
    // With the other terms negligible, S = ∂/∂E of 2 E² / (0.4 − E).
    let row = |e: f64| format!("{e},{},1\n", 2.0 * e * (0.8 - e) / (0.4 - e).powi(2));
    let csv = [0.05, 0.1, 0.2, 0.3].map(row).concat() + "0.15,99,0\n";
    let fit = Fit::new(
        "[material]\nkind = 'pole-zero'\nk = [1, 1e-8, 1e-8, 1, 1, 1]\npoles = [0.2, 1, 1]\ncurvatures = [1, 1, 1, 1, 1, 1]
        [fit]\nfree = ['k.0', 'poles.0', 'k.5']\nstarts = 3
        [[data]]\nkind = 'uniaxial'\npath = 'd.csv'\naxis = 'f'\nweight = { column = 3 }\nname = '=<i>'
        strain = { column = 1, measure = 'green' }\nstress = { column = 2, measure = 'second-piola' }",
        &csv,
    );
    assert!((fit.value("k.0") - 2.0).abs() < 1e-4 && (fit.value("poles.0") - 0.4).abs() < 1e-5);
    assert_eq!(
        (fit.verdict("k.5"), fit.value("k.5")),
        ("not-identifiable", 1.0)
    );
    assert!(fit.read("curves.csv").contains("\n'=<i>") && !fit.read("report.html").contains("<i>"));
}

#[test]
fn a_bound_holds_and_is_flagged() {
    let fit = Fit::example(
        "synthetic.toml",
        &["fit.starts=1", "fit.bounds.a_f=[0, '5000 Pa']"],
    );
    assert_eq!((fit.verdict("a_f"), fit.value("a_f")), ("at-bound", 5.0));
    assert!(fit.messages.contains("at a bound: a_f"));
}

#[test]
fn a_histogram_gives_its_concentration_and_mean() {
    // Exact shares in coarse bins, which a likelihood of the centres alone would blur.
    let histogram = |bins: i32, density: &dyn Fn(f64) -> f64| -> String {
        let mass = |bin: i32| {
            (0..1500)
                .map(|i| density(f64::from(bin * 1500 + i) / 100.0 + 0.005))
                .sum::<f64>()
        };
        (0..bins)
            .map(|bin| format!("{},{}\n", 15.0 * f64::from(bin) + 7.5, mass(bin)))
            .collect()
    };
    let shape = |degrees: f64| (2.0 * (2.0 * degrees.to_radians()).cos()).exp();
    let table = "[[angles]]\npath = 'd.csv'\nangle = { column = 1 }\ncount = 2\nsamples = 500\n";

    let fit = Fit::new(
        &format!("{table}parameter = 'in_plane'"),
        &histogram(12, &|angle| shape(angle - 170.0)),
    );
    assert!((fit.value("dispersion.in_plane") - 2.0).abs() < 1e-4);
    let mean = fit.summary["angles"]["in_plane"]["mean"]["value"]
        .as_f64()
        .unwrap();
    assert!((mean + 10.0).abs() < 1e-3);

    let polar = histogram(6, &|angle| shape(angle) * angle.to_radians().sin());
    let fit = Fit::new(
        &format!("{table}parameter = 'fibre'\ndensity = 'polar'"),
        &polar,
    );
    // Eriksson's eq. 3 at b = 2, in closed form.
    assert!((fit.value("dispersion.fibre") - 0.147_687).abs() < 1e-5);

    let flat = Fit::new(
        &format!("{table}parameter = 'sheet'"),
        &histogram(12, &|_| 1.0),
    );
    assert_eq!(
        (
            flat.verdict("dispersion.sheet"),
            flat.value("dispersion.sheet")
        ),
        ("at-bound", 1.0 / 3.0)
    );
    assert_eq!(
        flat.summary["angles"]["sheet"]["mean"]["status"],
        "not-identifiable"
    );
}

#[test]
fn angles_settle_the_dispersion_before_curves_are_fitted() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/examples/fit/synthetic_angles.csv"
    );
    let angles =
        format!("angles=[{{ path = '{path}', parameter = 'fibre', angle.column = 1, count = 2 }}]");
    let both = Fit::example(
        "synthetic.toml",
        &[
            &angles,
            "material.dispersion={ kind = 'kappa', fibre = 0 }",
            "fit.starts=1",
        ],
    );
    assert_eq!(
        both.value("dispersion.fibre"),
        Fit::example("angles.toml", &[]).value("dispersion.fibre")
    );
    // Scattered fibres must be stiffer to bear the same stress.
    assert!(both.value("a_f") > 7.0);
}

#[test]
fn mistakes_are_refused_by_name() {
    for (set, expected) in [
        ("format=2", "`format`"),
        ("fit.hold=['af']", "its numbers are a, b, a_f"),
        ("fit.free=['a']", "exclude each other"),
        ("fit.bounds.a=[-1, 1]", "`a` must be at least 0"),
        ("fit.bounds.a=[2, 1]", "lower bound"),
        ("fit.bounds.b=[0, '9 kPa']", "no unit"),
        ("data.0.stress.column=force", "the columns are"),
        ("data.0.stress.unit=mm", "a length"),
        (
            "data.0.mode.column=2",
            "line 4, column \"shear\": \"0.05\" is none of fs",
        ),
        ("data.1.strain.unit=%", "the stretch must be"),
        ("data.1.other_strain=2", "one source"),
        ("data=[]", "nothing to fit"),
        (
            "material={ kind = 'holzapfel-ogden', a = 0, a_f = 1, b_f = 1 }",
            "go together",
        ),
    ] {
        let fit = Fit::example("synthetic.toml", &[set]);
        assert!(
            fit.status == 2 && fit.messages.contains(expected),
            "{set}: {}",
            fit.messages
        );
    }
    for name in ["dokos", "sommer", "yin"] {
        let fit = Fit::example(&format!("{name}.toml"), &["data.0.path=absent.csv"]);
        assert!(
            fit.status == 2 && fit.messages.contains("no such file"),
            "{}",
            fit.messages
        );
    }
}

#[test]
fn a_typed_law_fits_as_the_built_in_one_does() {
    let formula = r#"material={ kind = "formula", energy = """
        a/(2*b) * (exp(b*(I1 - 3)) - 1) + a_fs/(2*b_fs) * (exp(b_fs*I8fs^2) - 1)
        + a_f/(2*b_f) * (exp(b_f*max(I4f - 1, 0)^2) - 1)
        + a_s/(2*b_s) * (exp(b_s*max(I4s - 1, 0)^2) - 1)""", parameters = { a = "1 kPa", b = 5, a_f = 1, b_f = 5, a_s = 1, b_s = 5, a_fs = 1, b_fs = 5 } }"#;
    let sets = ["fit.starts=3", "fit.hold=['b_fs']"];
    let built_in = Fit::example("synthetic.toml", &sets);
    let typed = Fit::example("synthetic.toml", &[sets[0], sets[1], formula]);
    for key in ["a", "b", "a_f", "b_f", "a_s", "b_s", "a_fs", "b_fs"] {
        let name = format!("parameters.{key}");
        assert!(
            (typed.value(&name) / built_in.value(key) - 1.0).abs() < 1e-4,
            "{key}"
        );
        assert_eq!(typed.verdict(&name), built_in.verdict(key));
    }
    let pasted: toml::Table = typed.read("material.toml").parse().unwrap();
    let a = pasted["material"]["parameters"]["a"].as_float();
    assert_eq!(a, Some(typed.value("parameters.a")));
}
