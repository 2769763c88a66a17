use super::*;
use crate::units::{CONCENTRATION, NONE};

fn table(text: &str) -> Result<Table> {
    Table::parse(text, Path::new("data.csv"))
}

impl Table {
    fn numeric_columns(&self) -> Result<Vec<Vec<f64>>> {
        (0..self.width()).map(|i| self.numbers(i)).collect()
    }
}

#[test]
fn a_time_course_is_found_among_other_columns() {
    for (text, ignored) in [
        ("0,0\n100,0.5\n300,0", ""),
        (",t,f\n0,0,0\n1,100,0.5\n2,300,0", ""),
        ("Unnamed: 0,a,b\n0,0,0\n1,100,0.5\n2,300,0", ""),
        ("Level;Time (ms)\n0;0\n0,5;100\n0;300", ""),
        (
            "a,b,Remarks\n0,0,\n100,0.5,the peak\n300,0,at rest",
            "\"Remarks\"",
        ),
        (
            "ID,TIME,sd,Fraction\n7,0,1,0\n8,100,1,0.5\n9,300,1,0",
            "\"ID\", \"sd\"",
        ),
        ("id,time_ms,value\n1,0,0\n2,100,0.5\n3,300,0", "\"id\""),
        ("No.,time,y\n1,0,0\n2,100,0.5\n3,300,0", "\"No.\""),
        ("t,sd,value\n0,1,0\n100,1,0.5\n300,1,0", "\"sd\""),
        (",0,1\n0,0,0\n1,100,0.5\n2,300,0", ""),
        ("0,1\n0,0\n100,0.5\n300,0", ""),
        ("time (s),fraction (-)\n0,0\n0.1,0.5\n0.3,0", ""),
        ("Time [µs],level (%)\n0,0\n1e5,50\n3e5,0", ""),
        ("TIME (S),LEVEL\n0,0\n0.1,0.5\n0.3,0", ""),
        ("```csv\nt,level\n0,0\n100,0.5\n300,0\n```", ""),
        (
            "t,level\n0,0\n100,0.5\n300,0\nTotal,0.5",
            "sums up the other rows",
        ),
        ("time_s,level\n0,0\n0.1,0.5\n0.3,0", ""),
        ("t / sec,level\n0,0\n0.1,0.5\n0.3,0", ""),
        ("time,level\ns,%\n0,0\n0.1,50\n0.3,0", ""),
        ("Time (milliseconds),level\n0,0\n100,0.5\n300,0", ""),
        ("time (frames),level\n0,0\n100,0.5\n300,0", "are read in ms"),
    ] {
        let course = table(text)
            .unwrap()
            .time_course(&["fraction"], NONE)
            .unwrap();
        assert_eq!(
            [course.times, course.values],
            [[0.0, 100.0, 300.0], [0.0, 0.5, 0.0]],
            "{text}"
        );
        assert_eq!(course.warnings.is_empty(), ignored.is_empty(), "{text}");
        assert!(course.warnings.concat().ends_with(ignored), "{text}");
    }
    let unclear = table("t,a,b\n0,0,0\n1,2,3")
        .unwrap()
        .time_course(&["fraction"], NONE);
    assert!(
        unclear
            .err()
            .unwrap()
            .to_string()
            .contains("this file has 3")
    );
}

#[test]
fn spoilt_times_do_not_leave_their_place_to_another_column() {
    for header in ["id,time,level\n", "step,time,level\n"] {
        let text = format!("{header}1,0 s,0\n2,0.1 s,1\n3,0.3 s,0");
        let course = table(&text).unwrap().time_course(&["level"], NONE);
        let message = course.err().unwrap().to_string();
        assert!(
            message.contains("\"0 s\" is not a finite number"),
            "{message}"
        );
    }
}

#[test]
fn calcium_is_read_in_the_unit_of_its_heading() {
    for text in [
        "0,1\n70,0.25",
        "t,Ca (nM)\n0,1000\n70,250",
        "t (s),[Ca]i (mmol/l)\n0,0.001\n0.07,0.00025",
        "t,ca_uM\n0,1\n70,0.25",
    ] {
        let course = table(text)
            .unwrap()
            .time_course(&["ca"], CONCENTRATION)
            .unwrap();
        assert_eq!(
            [course.times, course.values],
            [[0.0, 70.0], [1.0, 0.25]],
            "{text}"
        );
        assert_eq!(course.warnings, [""; 0], "{text}");
    }
}

#[test]
fn every_way_of_saving_gives_the_same_numbers() {
    for text in [
        "x,y\n0.5,-2\n1.125,30\n",
        "0.5,-2\n1.125,30",
        "x,\"y\n(kPa)\"\n０.５,-2\n1.125,30",
        "x;y\n0,5;-2\n1,125;30\n",
        "x\ty\n0,5\t−2\n1,125\t3E+01\n",
        "sep=|\nx|y\n0.5|-2\n1.125|30\n",
        "Heart 3\nAge,54\n\nx,y\n-,kPa\n0.5,-2\n,\n# again, 2\n1.125,30\n",
        "Heart 3;;;\n;x;;y\n;0,5;;-2\n;;;\n;1,125;;30\n",
        "\"x\",\"y\"\n\"0,5\",\"-2\"\n\"1,125\",\"30\"\n",
        " x ,\ty\n 0.5 ,\t-2\n1.125,\t+30 \n",
        "# x y\n  0.5   -2\n1.125 30\n",
    ] {
        let table = table(text).unwrap();
        assert_eq!(
            table.numeric_columns().unwrap(),
            [[0.5, 1.125], [-2.0, 30.0]],
            "{text}"
        );
        assert!(!text.contains('y') || table.column("Y") == Ok(1), "{text}");
    }
    let single = table("Heart 3\nangle (deg)\n10.5\n-3\n").unwrap();
    assert_eq!(
        single.numbers(single.column("Angle").unwrap()).unwrap(),
        [10.5, -3.0]
    );
}

#[test]
fn what_is_wrong_or_ambiguous_is_named() {
    for (text, expected) in [
        ("x,y\n", "no rows of numbers"),
        ("angle\nNaN\n1\n2", "line 2"),
        ("angle\nabout 3.5\n1\n2", "line 2"),
        (
            "x,y\n1,2\n\n3,n/a\n5,6",
            "line 4, column \"y\": \"n/a\" is not",
        ),
        ("x,y\n1,NaN\n3,4\n5,6", "line 2"),
        ("x,y\n1,2\n#N/A,4\n5,6", "line 3"),
        ("x,y\n1,2\n3\n5,6", "is empty"),
        ("x;y\n1,234;2\n", "thousands"),
        ("x;y\n1.234;2,5\n", "thousands"),
        ("x,y\n0,5,1,5\n", "more values than"),
        ("angle\n10,5\n3,25\n", "sep=;"),
    ] {
        let error = table(text).and_then(|table| table.numeric_columns());
        let message = error.unwrap_err().to_string();
        assert!(
            message.starts_with("data.csv") && message.contains(expected),
            "{message}"
        );
    }
}
