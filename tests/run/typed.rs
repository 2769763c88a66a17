//! Files as people type, save and damage them.

use fastrand::Rng;

use super::{Desk, Outcome};

/// A heart of five cells.
const CUP: &str = r#"title = "Cœur à 37 °C"

[mesh]
kind = "file"
path = "cup.vtk"

[material]
kind = "guccione"
c = 2.0
b_f = 8.0
b_t = 2.5
b_fs = 4.0

[[boundary]]
surface = "base"
fix = "all"

[protocol]
kind = "ramp"
pressure = "1500 N/m²"
"#;
const MESH: &str = include_str!("../every_key/files/cup.vtk");

fn cup() -> Desk {
    let desk = Desk::with(CUP);
    desk.write("cup.vtk", MESH);
    desk
}

#[test]
fn every_way_of_saving_a_scenario_gives_the_same_result() {
    let desk = cup();
    let expected = desk.run(&[])["cavities"].clone();
    desk.write("mes données/cœur 1.vtk", MESH);
    let windows = format!("\u{feff}{}", CUP.replace('\n', "\r\n"));
    let wide = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect();
    let western = CUP.chars().map(|c| u8::try_from(c).unwrap_or(0x9c));
    let moved = |path: &str| CUP.replace("\"cup.vtk\"", path).into_bytes();
    let ways: [(&str, Vec<u8>); 9] = [
        ("Notepad", windows.clone().into()),
        ("UTF-16 LE", wide(u16::to_le_bytes)),
        ("UTF-16 BE", wide(u16::to_be_bytes)),
        ("Windows-1252", western.collect()),
        ("integers", CUP.replace(".0\n", "\n").into()),
        ("tabs", CUP.replace(" = ", "\t=\t").trim_end().into()),
        ("accents", moved("\"mes données/cœur 1.vtk\"")),
        ("backslashes", moved(r"'mes données\cœur 1.vtk'")),
        ("doubled", moved(r#"".\\mes données\\cœur 1.vtk""#)),
    ];
    for (way, bytes) in ways {
        std::fs::write(desk.path("mon cœur.toml"), bytes).unwrap();
        desk.ok(&["run", "mon cœur.toml", "--out", "résultats d'été"]);
        let summary = desk.summary("résultats d'été");
        assert_eq!(summary["cavities"], expected, "{way}");
        let report = desk.read("résultats d'été/report.html");
        assert!(report.contains("Cœur à 37 °C"), "{way}");
    }
    desk.ok(&["run", "résultats d'été/resolved.toml", "--out", "again"]);
    assert_eq!(desk.summary("again")["cavities"], expected);
}

#[test]
fn what_cannot_be_read_as_typed_has_its_cause_named() {
    let desk = cup();
    for (right, typed, cause) in [
        ("\"base\"", "“base”", "curly quotes"),
        ("2.5", "2,5", "a point, not a comma"),
        ("1500 N/m²", "1,5 kPa", "comma"),
        ("cup.vtk", r"C:\Users\me\cup.vtk", "Windows path"),
        ("cup.vtk", r"meshes\new.vtk", "backslash"),
        ("\"cup.vtk\"", r"'C:\Users\me\cup.vtk'", "no such file"),
    ] {
        desk.write("scenario.toml", &CUP.replace(right, typed));
        let Outcome { code, stderr, .. } = desk.attempt(&[]);
        assert!(code == 2 && stderr.contains(cause), "{typed}: {stderr}");
    }
}

/// A few slips of the hand, of a spreadsheet or of a disk.
fn damaged(text: &str, dice: &mut Rng) -> Vec<u8> {
    const CELLS: &str = "|nan|inf|-1|0|1e308|-1e308|1e-320|#N/A|\"|1,5|5 %|;|\t|\n|\0|é|[|1 ms";
    let mut rows: Vec<Vec<&str>> = text.lines().map(|row| row.split(',').collect()).collect();
    for _ in 0..dice.usize(1..3) {
        let [row, other] = [(); 2].map(|()| dice.usize(..rows.len()));
        let column = dice.usize(..rows[row].len());
        let cell = dice.choice(CELLS.split('|').collect::<Vec<_>>()).unwrap();
        match dice.u8(..8) {
            0 => rows.swap(row, other),
            1 => rows.insert(other, rows[row].clone()),
            2 => rows.truncate(row + 1),
            3 => rows[row].truncate(column + 1),
            4 => rows[row].insert(column, cell),
            _ => rows[row][column] = cell,
        }
    }
    let rows: Vec<String> = rows.iter().map(|row| row.join(",")).collect();
    let mut bytes = rows.join("\n").into_bytes();
    let at = dice.usize(..=bytes.len());
    match dice.u8(..10) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, dice.u8(..)),
        _ => {}
    }
    bytes
}

/// Each damaged `data.csv` is refused by name, or gives a `result` that has only real numbers.
fn survives(desk: &Desk, table: &str, command: &[&str], result: &str) {
    desk.write("data.csv", table);
    desk.ok(command);
    let (mut dice, mut refusals) = (Rng::with_seed(7), 0);
    const TRIALS: usize = 60;
    for _ in 0..TRIALS {
        let bytes = damaged(table, &mut dice);
        std::fs::write(desk.path("data.csv"), &bytes).unwrap();
        let Outcome { code, stderr, .. } = desk.call(command);
        let story = format!("{:?}: {code}, {stderr}", String::from_utf8_lossy(&bytes));
        match code {
            0 => {
                let text = desk.read(result);
                let mut words = text.split(|c: char| !c.is_alphanumeric());
                assert!(!words.any(|word| word == "NaN" || word == "inf"), "{story}");
            }
            2 => {
                assert!(stderr.contains("data.csv"), "{story}");
                refusals += 1;
            }
            _ => panic!("{story}"),
        }
    }
    assert!(0 < refusals && refusals < TRIALS, "{refusals} refusals");
}

#[test]
fn damaged_twitches_are_refused_or_beat() {
    for (twitch, table) in [
        (
            "{ kind = 'table', path = 'data.csv' }",
            "time (ms),fraction\n0,0\n80,0.5\n150,1\n250,0.6\n330,0.2\n400,0\n",
        ),
        (
            "{ kind = 'calcium', calcium = 'data.csv' }",
            "time,calcium (uM)\n0,0.1\n50,0.6\n100,0.9\n200,0.6\n300,0.3\n400,0.1\n",
        ),
    ] {
        let desk = cup();
        let (tissue, _) = CUP.split_once("[protocol]").unwrap();
        let beat = format!(
            "{tissue}[contraction]\nkind = 'active-stress'\ntension = 20\ntwitch = {twitch}\n\
             [circulation]\nkind = 'windkessel'\ncompliance = 9\nresistance = 120\npreload = 1\n\
             aortic_opening = 2\nmitral_opening = 0.5\n\
             [protocol]\nkind = 'beats'\nperiod = 800\n[output]\nfields = []\n"
        );
        desk.write("scenario.toml", &beat);
        let command = ["run", "scenario.toml", "--out", "out", "--threads", "1"];
        survives(&desk, table, &command, "out/trace.csv");
    }
}

#[test]
fn damaged_measurements_are_refused_or_fitted() {
    for (fit, table) in [
        (
            "material = { kind = 'holzapfel-ogden', a = 1, b = 5 }\n\
             [[data]]\nkind = 'shear'\npath = 'data.csv'\nmode = { column = 'mode' }\n\
             strain = { column = 'shear' }\n\
             stress = { column = 'stress', measure = 'cauchy', unit = 'kPa' }\n",
            "mode,shear,stress\nfs,0.1,0.1\nfs,0.2,0.25\nfs,0.3,0.5\nsn,0.2,0.24\nsn,0.4,0.9\n",
        ),
        (
            "[[angles]]\npath = 'data.csv'\nparameter = 'fibre'\ncount = 'count'\n\
             angle = { column = 'angle', unit = 'deg' }\n",
            "angle,count\n-75,1\n-45,6\n-15,40\n15,45\n45,8\n75,2\n",
        ),
    ] {
        let desk = Desk::with(fit);
        let command = ["fit", "scenario.toml", "--out", "out"];
        survives(&desk, table, &command, "out/material.toml");
    }
}

#[test]
fn damaged_cases_are_refused_or_swept() {
    let desk = Desk::with(
        "material = 'land-2015'\n[protocol]\nkind = 'specimen'\nsteps = 1\n\
         test = [{ name = 'fs', kind = 'shear', mode = 'fs', amount = 0.2 }]\n",
    );
    desk.write(
        "sweep.toml",
        "scenario = 'scenario.toml'\ncases = 'data.csv'\n",
    );
    let table =
        "name,material.c (Pa),protocol.test.0.mode\nsoft,900,fs\nstiff,4000,sn\nusual,,nf\n";
    let command = ["sweep", "sweep.toml", "--out", "out"];
    survives(&desk, table, &command, "out/results.csv");
}

#[test]
fn a_column_that_a_twitch_leaves_out_gets_a_warning() {
    let desk = Desk::with(crate::HEART);
    desk.write(
        "t.csv",
        "time,fraction,noise\n0,0,7.5\n200,1,3.1\n450,0,5.2\n",
    );
    let twitch = r#"contraction.twitch={ kind = "table", path = "t.csv" }"#;
    let outcome = desk.call(&["check", "scenario.toml", "--set", twitch]);
    let warning = "these columns are ignored: \"noise\"";
    assert!(outcome.stderr.contains(warning), "{}", outcome.stderr);
}
