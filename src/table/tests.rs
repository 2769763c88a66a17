use super::*;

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
    ] {
        let course = table(text).unwrap().time_course(&["fraction"]).unwrap();
        assert_eq!(
            [course.times, course.values],
            [[0.0, 100.0, 300.0], [0.0, 0.5, 0.0]],
            "{text}"
        );
        assert_eq!(course.warning.is_none(), ignored.is_empty(), "{text}");
        assert!(
            course.warning.unwrap_or_default().ends_with(ignored),
            "{text}"
        );
    }
    let unclear = table("t,a,b\n0,0,0\n1,2,3")
        .unwrap()
        .time_course(&["fraction"]);
    assert!(
        unclear
            .err()
            .unwrap()
            .to_string()
            .contains("this file has 3")
    );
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
