//! Tension over time.

use super::*;
use crate::math::Vec3;

const SLACK: &str = "kind = 'holzapfel-ogden', bulk_modulus = 1e-14";

/// A unit tension with this twitch, beside a file `t.csv` that holds `csv`.
fn with_twitch(twitch: &str, csv: &str) -> Result<Described> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), csv).unwrap();
    let contraction = format!("kind = 'active-stress', tension = 1, twitch = {{ {twitch} }}");
    describe(SLACK, &contraction, folder.path(), Domain::Specimen)
}

fn lengths(described: Described) -> Option<[f64; 2]> {
    described.tissue.contraction?.twitch?.lengths
}

#[track_caller]
fn assert_tension(described: &Described, drive: Drive, stretch: f64, expected: f64) {
    let f = Mat3::from_diagonal(&Vec3::new(stretch, 1.0 / stretch, 1.0));
    let tension = kirchhoff(&described.tissue, f, drive)[(0, 0)];
    assert!((tension - expected).abs() < 5e-4, "{tension} at {drive:?}");
}

#[test]
fn elastance_has_its_published_peak_and_length() {
    let twitch = with_twitch("kind = 'elastance'", "").unwrap();
    for (time, share) in [
        (-5.0, 0.0),
        (0.0, 0.0),
        (75.0, 0.5),
        (150.0, 1.0),
        (270.23, 0.5),
        (390.5, 0.0),
        (900.0, 0.0),
    ] {
        assert_tension(&twitch, clock(time), 1.0, 0.7227 * share);
    }
    assert_tension(&twitch, clock(150.0), 0.85, 0.0);
    assert_tension(&twitch, FULL, 0.85, 1.0);
    assert!((lengths(twitch).unwrap()[0] - 390.5).abs() < 0.1);
}

#[test]
fn a_constant_calcium_comes_on_smoothly_and_stays() {
    let held = with_twitch("kind = 'calcium', calcium = '0.631 uM'", "").unwrap();
    let next_beat = Drive::Clock {
        time: 0.0,
        previous_beat: Some(800.0),
    };
    for (drive, share) in [
        (clock(0.0), 0.0),
        (clock(10.0), 0.25),
        (clock(700.0), 0.5),
        (next_beat, 0.5),
    ] {
        assert_tension(&held, drive, 1.0, share);
    }
    let pulse = with_twitch("kind = 'calcium', calcium = 50, duration = 300", "").unwrap();
    assert_tension(&pulse, clock(200.0), 1.1, 1.145);
    assert_tension(&pulse, clock(300.0), 1.1, 0.0);
    assert_tension(&pulse, clock(200.0), 0.3, 0.0);
    let none = with_twitch("kind = 'calcium', calcium = 0", "").unwrap();
    assert_tension(&none, clock(200.0), 0.45, 0.0);
}

#[test]
fn tables_are_interpolated() {
    let csv = "time;fraction\n0;0\n20;0\n120;0,8\n420;0\n800;0\n";
    let table = with_twitch("kind = 'table', path = 't.csv'", csv).unwrap();
    for (time, share) in [
        (-1.0, 0.0),
        (45.0, 0.2),
        (120.0, 0.8),
        (270.0, 0.4),
        (900.0, 0.0),
    ] {
        assert_tension(&table, clock(time), 1.1, share);
    }
    assert_eq!(lengths(table), Some([400.0, 420.0]));
    for source in ["'t.csv'", "{ path = 't.csv' }"] {
        let twitch = format!("kind = 'calcium', calcium = {source}");
        let calcium = with_twitch(&twitch, "0,0.1\n100,1.162\n400,0.11\n").unwrap();
        assert_tension(&calcium, clock(50.0), 1.0, 0.5);
        assert_tension(&calcium, clock(500.0), 1.0, 0.0);
    }
}

#[test]
fn faulty_twitches_are_refused() {
    let (table, calcium) = (
        "kind = 'table', path = 't.csv'",
        "kind = 'calcium', calcium = 't.csv'",
    );
    for (twitch, csv, phrase) in [
        (
            table,
            "0,0\n100,1\n100,0\n",
            "t.csv: the time 100 follows 100",
        ),
        (
            table,
            "0,0\n100,60\n300,0\n",
            "60 at 100 ms, outside 0 to 1",
        ),
        (table, "0,0\n100,-1\n300,0\n", "-1 at 100 ms"),
        (table, "0,0\n100,1\n300,0.2\n", "start and end at rest"),
        (table, "0,0.5\n100,1\n300,0\n", "start and end at rest"),
        (table, "0,0\n0.1,1\n0.3,0\n", "not in seconds"),
        (table, "-9,0\n100,1\n300,0\n", "from the onset"),
        (table, "0,0\n", "never changes"),
        (table, "0,0,0\n100,1,1\n300,0,0\n", "two columns"),
        (table, "", "t.csv"),
        ("kind = 'table', path = 'absent.csv'", "", "absent.csv"),
        (
            calcium,
            "0,0.0001\n100,0.001\n300,0.0001\n",
            "concentrations in µM",
        ),
        (calcium, "0,0.1\n100,1\n300,0.5\n", "from rest to rest"),
        (
            "kind = 'calcium', calcium = 't.csv', duration = 300",
            "",
            "already sets the timing",
        ),
        (
            "kind = 'calcium', calcium = 1, duration = 0.3",
            "",
            "twice `rise_time`",
        ),
        (
            "kind = 'elastance', sarcomere_length = 1.85",
            "",
            "sarcomere_length",
        ),
    ] {
        assert_refused(with_twitch(twitch, csv), phrase);
    }
    let strain = "preset = 'colombo-2014', twitch = 'elastance'";
    assert_refused(
        describe(SLACK, strain, Path::new(""), Domain::Specimen),
        "active strain does not have",
    );
}
