//! What a sweep runs, and the table that it makes.

use std::collections::HashMap;

use super::{Desk, HEART, assert_near, figure};

/// With b = 0, the shear stress is `a` times the amount.
pub const SPECIMEN: &str = r#"
[material]
kind = "holzapfel-ogden"
a = 1
b = 0

[protocol]
kind = "specimen"

[[protocol.test]]
name = "t"
kind = "shear"
mode = "fs"
amount = 0.2
"#;
pub const STRESS: &str = "specimens.t.stress_kpa.fs";

pub type Row = HashMap<String, String>;

impl Desk {
    pub fn rows(&self, name: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// Writes `study.toml`, a study of `scenario.toml`.
    pub fn plan(&self, text: &str) {
        self.write(
            "study.toml",
            &format!("scenario = \"scenario.toml\"\n{text}"),
        );
    }

    fn sweep(&self, text: &str) -> Vec<Row> {
        self.plan(text);
        self.ok(&["sweep", "study.toml", "--out", "swept"]);
        self.rows("swept/results.csv")
    }

    #[track_caller]
    pub fn refuses(&self, command: &str, text: &str, words: &[&str]) {
        self.plan(text);
        let outcome = self.call(&[command, "study.toml", "--out", "refused"]);
        assert_eq!(outcome.code, 2, "{text}: {}", outcome.stderr);
        assert!(
            words.iter().all(|word| outcome.stderr.contains(word)),
            "{text}: {}",
            outcome.stderr
        );
    }
}

pub fn number(row: &Row, key: &str) -> f64 {
    row[key].parse().unwrap()
}

#[test]
fn rows_equal_the_same_runs_made_singly_and_a_burst_stops_no_other() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    let rows = desk.sweep(
        r#"[set]
        protocol = { kind = "ramp" }
        contraction.shortening = 0.1
        [pairs]
        "protocol.pressure" = ["8 mmHg", 500, 2]
        material = [{ preset = "wang-2013" }, { kind = "holzapfel-ogden", a = 0.5, b = 0 }, "wang-2013"]"#,
    );
    assert_eq!(rows[1]["status"], "not-converged");
    assert!(
        rows[1]["reason"].contains("equilibrium") && rows[1]["cavities.lv.volume_ml"].is_empty()
    );
    for (row, pressure) in [(&rows[0], "\"8 mmHg\""), (&rows[2], "2")] {
        let protocol = format!("protocol={{ kind = \"ramp\", pressure = {pressure} }}");
        let single = desk.run(&[
            &protocol,
            "material=wang-2013",
            "contraction.shortening=0.1",
        ]);
        assert_eq!(row["status"], "ok");
        let results: Vec<_> = row
            .keys()
            .filter(|key| {
                ["cavities.", "mesh.", "solver."]
                    .iter()
                    .any(|start| key.starts_with(start))
            })
            .collect();
        assert!(results.len() > 10);
        results
            .iter()
            .for_each(|key| assert_eq!(number(row, key), figure(&single, key), "{key}"));
        assert!(
            !desk
                .path(&format!("swept/{}/fields.pvd", row["folder"]))
                .exists()
        );
    }
}

#[test]
fn a_grid_runs_in_order_and_only_what_is_new_runs_again() {
    let desk = Desk::with(SPECIMEN);
    let grid = |stiffness: &str| {
        format!("[vary]\nmaterial.a = [{stiffness}]\n\"protocol.test.0.amount\" = [0.1, \"30 %\"]")
    };
    let rows = desk.sweep(&grid("2, \"500 Pa\""));
    for (row, expected) in rows.iter().zip([0.2, 0.6, 0.05, 0.15]) {
        assert_near(number(row, STRESS), expected, 1e-9);
    }
    assert_eq!(rows[2]["material.a"], "0.5");
    desk.plan(&grid("0.5, 7, 2.0"));
    let again = || desk.call(&["sweep", "study.toml", "--out", "swept"]).stderr;
    assert!(again().contains("Ran 2 members"));
    desk.write("scenario.toml", &format!("# A comment.\n{SPECIMEN}"));
    assert!(again().contains("Ran 0 members"));
    desk.write("scenario.toml", &SPECIMEN.replace("b = 0", "b = 1"));
    assert!(again().contains("Ran 6 members"));
}

#[test]
fn a_cohort_finds_its_meshes_keeps_names_as_text_and_sees_a_changed_mesh() {
    let desk = Desk::with(HEART);
    desk.write("cohort/cases.csv", "\u{feff}Our patients\r\nname;mesh.path;protocol.pressure (mmHg)\r\n=<b>Zoë;a.msh;7,5\r\n007;b b.msh;\r\n");
    let build = |name: &str, height: &str| {
        desk.ok(&[
            "mesh",
            "build",
            "scenario.toml",
            "--force",
            "--out",
            name,
            "--set",
            height,
        ])
    };
    build("cohort/a.msh", "mesh.base_height=20");
    build("cohort/b b.msh", "mesh.base_height=10");
    let rows = desk.sweep("cases = \"cohort/cases.csv\"\n[set]\nmesh = { kind = \"file\" }\nprotocol = { kind = \"ramp\", pressure = 0.2 }\ncontraction.shortening = 0.01");
    assert_eq!(
        [&rows[0]["name"], &rows[1]["name"], &rows[1]["mesh.path"]],
        ["'=<b>Zoë", "007", "b b.msh"]
    );
    assert_near(number(&rows[0], "cavities.lv.pressure_kpa"), 1.0, 1e-3);
    assert_near(number(&rows[1], "cavities.lv.pressure_kpa"), 0.2, 1e-9);
    assert!(number(&rows[0], "mesh.wall_volume_ml") > number(&rows[1], "mesh.wall_volume_ml"));
    assert!(!desk.read("swept/report.html").contains("<b>Zoë"));
    build("cohort/a.msh", "mesh.base_height=15");
    let plan = desk.ok(&["sweep", "study.toml", "--out", "swept", "--check"]);
    assert!(
        plan.lines()
            .any(|line| line.starts_with("still to run") && line.ends_with(" 1")),
        "{plan}"
    );
}

#[test]
fn a_product_of_two_ranges_has_its_exact_indices() {
    let desk = Desk::with(SPECIMEN);
    let rows = desk.sweep(&format!(
        "results = [\"{STRESS}\"]\n[set]\nprotocol.steps = 1\n[sample]\nkind = \"sobol\"\ncount = 256\nindices = true\n\
         [sample.ranges]\nmaterial.a = [1, \"3 kPa\"]\n\"protocol.test.0.amount\" = [0, 0.5]"
    ));
    assert_eq!(rows.len(), 1024);
    // Of a product: each one's variance times the other's squared mean, and the product of the variances.
    let (alone, together) = ([1.0 / 3.0 / 16.0, 4.0 / 48.0], 1.0 / 144.0);
    for (row, share) in desk.rows("swept/sobol.csv").iter().zip(alone) {
        let variance = alone[0] + alone[1] + together;
        assert_near(number(row, "first"), share / variance, 0.02);
        assert_near(number(row, "total"), (share + together) / variance, 0.02);
    }
}

#[test]
fn a_hypercube_fills_each_decade_and_each_whole_number() {
    let rows = Desk::with(SPECIMEN).sweep(
        "[sample]\nkind = \"latin-hypercube\"\ncount = 4\n\
         ranges = { material.a = { between = [0.01, 100], scale = \"log\" }, protocol.steps = [1, 4] }",
    );
    let sorted = |of: &dyn Fn(&Row) -> f64| {
        let mut values: Vec<f64> = rows.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    assert_eq!(
        sorted(&|row| number(row, "material.a").log10().floor()),
        [-2.0, -1.0, 0.0, 1.0]
    );
    assert_eq!(
        sorted(&|row| number(row, "protocol.steps")),
        [1.0, 2.0, 3.0, 4.0]
    );
}

#[test]
fn a_bad_member_is_refused_before_any_runs() {
    let desk = Desk::with(HEART);
    desk.write("cases.csv", "name,material.a\nx,1\ny,soft\n");
    for (text, words) in [
        (
            "[vary]\n\"material.a\" = [1, -1]",
            &["study.toml:3", "member 2"][..],
        ),
        (
            "[vary]\n\"circulation.preload\" = [1, 20]",
            &["study.toml:3", "must be below"],
        ),
        (
            "[vary]\n\"material.aa\" = [1]",
            &["unknown key `material.aa`"],
        ),
        ("[vary]\n\"material.a\" = 1", &["must be a list"]),
        (
            "[pairs]\nmaterial.a = [1]\nmaterial.b = [1, 2]",
            &["one length"],
        ),
        (
            "[set]\nmaterial.a = 1\n[vary]\nmaterial.a = [1]",
            &["both set and varied"],
        ),
        (
            "[pairs]\nmaterial.a = [1]\n[vary]\nmaterial.a = [1]",
            &["varies too"],
        ),
        (
            "[sample]\nkind = \"sobol\"\ncount = 4\nranges.material.a = [2, 1]",
            &["below the second"],
        ),
        (
            "[sample]\nkind = \"sobol\"\ncount = 4\nranges.material.a = [1, \"2 ml\"]",
            &["pressure"],
        ),
        ("cases = \"cases.csv\"", &["cases.csv: line 3", "soft"]),
        ("", &["nothing varies"]),
    ] {
        desk.refuses("sweep", text, words);
        assert!(!desk.path("refused").exists());
    }
}

#[test]
fn a_table_of_cases_is_read_as_people_keep_it() {
    let desk = Desk::with(SPECIMEN);
    for (table, names, warning) in [
        ("name,material.a\n#1,1\n#2,2", "#1 #2", ""),
        (
            "name,material.a\na,1\n# why\n#2,2\n#b,3",
            "a #2",
            "line 5: skipped as a comment",
        ),
        ("material.a,material.b\n1,0\n#7,0\n2,0", "", ""),
        (",material.a\n0,1\n1,2", "0 1", ""),
        ("#;MATERIAL.A (kPa)\n1;1,0\n2;2,0", "1 2", ""),
        (
            "ID,Name,Material.A,Dr. Who's remarks\n7,a,1,\"1,234\"\n8,b,2,",
            "a b",
            "remarks",
        ),
        (
            "name,material.a\na,1\nb,2\nTotal,3\nMean,1.5",
            "a b",
            "line 5: skipped",
        ),
        ("name,material.a\nmin,1\nmax,2", "min max", ""),
        (
            ",name,material.a\n0,a,1\n1,b,2\n2,Total,3",
            "a b",
            "line 4: skipped",
        ),
        (
            "name,material.a\na,1\nb,2\nTotal (n=2),3",
            "a b",
            "line 4: skipped",
        ),
        (
            "material.a,name\n1,a\n2,b\n3,TOTAL:",
            "a b",
            "line 4: skipped",
        ),
        (
            "note,name,material.a\ntotal,a,1\n,b,2\nTotal,,3",
            "a b",
            "line 4: skipped",
        ),
        (
            "name,material.a,note\na,1\n,,both rescanned\nb,2",
            "a b",
            "line 3: skipped",
        ),
        ("name,material.a\nSem,1\nb,2", "Sem b", ""),
        ("name,material.a\nSD,1\nSuma,2", "SD Suma", ""),
        (
            "name,material.a\na,1\nSD,2",
            "a SD",
            "line 3: run as a case",
        ),
        (
            "name,material.a\na,1\nb,2\nSD,0.71\nSEM,0.5",
            "a b",
            "line 5: skipped",
        ),
        (
            "note,name,material.a\n# redo,a,1\n# why\n,b,2",
            "a b",
            "line 2: run as a case",
        ),
        ("Patient ID,material.a\nP1,1\nP2,2", "P1 P2", ""),
        (
            "name,material.a,Material,Protocol,region\na,1,porcine,MRI,apex\nb,2",
            "a b",
            r#"\"Material\", \"Protocol\", \"region\""#,
        ),
    ] {
        desk.write("cases.csv", table);
        let rows = desk.sweep("cases = \"cases.csv\"");
        let column = |key: &str| {
            let cells = rows.iter().filter_map(|row| row.get(key).cloned());
            cells.collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            [column("name"), column("material.a")],
            [names, "1 2"],
            "{table}"
        );
        assert_eq!(column("id") == "7 8", table.starts_with("ID"));
        let warnings = desk.summary("swept")["warnings"].to_string();
        assert!(warnings.contains(warning), "{table}: {warnings}");
        assert_eq!(warnings == "[]", warning.is_empty(), "{table}: {warnings}");
    }
    desk.write("cases.csv", "name,Material\na,land-2015\nb,wang-2013");
    let rows = desk.sweep("cases = \"cases.csv\"");
    assert_ne!(rows[0][STRESS], rows[1][STRESS]);
    for (table, cause) in [
        ("name,material\na,porcine", "if it holds remarks, rename it"),
        ("name,material.a,material.b\na,1", "fewer cells"),
    ] {
        desk.write("cases.csv", table);
        desk.refuses("sweep", "cases = \"cases.csv\"", &[cause]);
    }
    for heading in ["materail.b", "material_b"] {
        desk.write("cases.csv", &format!("material.a,{heading}\n1,2"));
        desk.refuses("sweep", "cases = \"cases.csv\"", &["unknown key"]);
    }
}
