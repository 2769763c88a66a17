use super::{PLAIN, read};
use crate::error::Error;

fn message(text: &str, sets: &[&str]) -> String {
    match read(text, sets) {
        Err(Error::Input(message)) => message,
        other => panic!("{text} {sets:?} gave {:?}", other.map(|_| ())),
    }
}

/// Each row replaces a piece of the plain file, and names a piece of the message.
fn assert_messages(rows: &[(&str, &str, &str)]) {
    for (old, new, expected) in rows {
        let message = message(&PLAIN.replacen(old, new, 1), &[]);
        assert!(message.contains(expected), "no {expected} in\n{message}");
    }
}

#[test]
fn an_error_shows_its_line() {
    let expected = "\
unknown key `mesh.lenghts`
 --> heart.toml:3:1
  |
3 | lenghts = [1, \"2 cm\", 3.5]
  | ^^^^^^^
  = help: did you mean `lengths`?";
    assert_eq!(message(&PLAIN.replace("lengths", "lenghts"), &[]), expected);
}

#[test]
#[rustfmt::skip]
fn wrong_keys_and_names_get_a_cure() {
    assert_messages(&[
        ("b = 8", "", "`material.b` is missing\n --> heart.toml:5:1"),
        ("b = 8", "c = 8", "belongs to kind = \"guccione\""),
        ("b = 8", "[[boundary]]\nb = 8", "`b` belongs in [material]"),
        ("kind = \"box\"", "knid = \"box\"", "did you mean `kind`?"),
        ("kind = \"box\"", "", "add kind = \"box\""),
        ("Ogden", "odgen", "did you mean \"holzapfel-ogden\"?"),
        ("Holzapfel_Ogden", "x", "the kinds are holzapfel-ogden, guccione"),
        ("b = 8", "preset = 'sotf'", "did you mean \"soft\"?"),
        ("b = 8", "preset = 'benchmark'", "a preset of the kind \"guccione\""),
        ("ALL", "al", "did you mean \"all\"?"),
        ("[[boundary]]", "[boundary]", "double brackets, [[boundary]]"),
        ("[mesh]", "[[mesh]]", "write [mesh] with single brackets"),
        (PLAIN, "", "add a [mesh] table"),
    ]);
}

#[test]
#[rustfmt::skip]
fn wrong_values_get_a_cure() {
    assert_messages(&[
        ("b = 8", "b = nan", "`material.b` is nan"),
        ("b = 8", "b = -inf", "`material.b` is -inf"),
        ("b = 8", "b = -8", "must be at least 0, but it is -8"),
        ("500 Pa", "8 mm", "is a length, but a pressure belongs here"),
        ("b = 8", "b = 8\ndispersion = { kind = 'kappa', fibre = 20 }", "write 0.2"),
        (", 3.5]", "]", "must be a list of 3 (each a length), but it is a list of 2"),
        ("fix = \"ALL\"", "pressure = true", "must be a pressure or a table"),
        ("fix = \"ALL\"", "pressure = { vl = 1 }", "did you mean `lv`?"),
        ("[mesh]", "conductivity = 1\n[mesh]", "needs its unit"),
        (PLAIN, "mesh = { kind = 'file', path = \"a\\new.msh\" }", "Windows path"),
        (PLAIN, "mesh = { kind = 'file', path = 'a', refine = 1.5 }", "a whole number"),
        (PLAIN, "mesh = { kind = 'file', path = 'a', refine = 1e30 }", "from 0 to 4"),
    ]);
}

#[test]
#[rustfmt::skip]
fn syntax_errors_name_their_usual_causes() {
    assert_messages(&[
        ("\"box\"", "“box”", "curly quotes"),
        ("\"box\"", "\"box”", "curly quotes"),
        ("\"box\"", "box", "text goes in quotes: \"box\""),
        ("\"box\"", "\"box", "close the quotes"),
        ("\"500 Pa\"", "500 Pa", "a unit goes in quotes: \"500 Pa\""),
        ("\"2 cm\"", "2cm", "a unit goes in quotes: \"2cm\""),
        ("b = 8", "b = 8,5", "a point, not a comma: 8.5"),
        ("b = 8", "b = { c = 0,5 }", "a point, not a comma: 0.5"),
        ("b = 8", "b = .5", "write the number as 0.5"),
        ("b = 8", "b = 1/3", "no arithmetic"),
        ("b = 8", "b = −8", "minus sign"),
        ("b = 8", "b = True", "lower case"),
        ("b = 8", "b =\u{a0}8", "non-breaking space"),
        ("b = 8", "b = 8\nb = 9", "already set"),
        ("b = 8", "[mesh]", "only once"),
        ("\"base\"", r#""C:\Users\me""#, "Windows path"),
        ("\"base\"", r#""meshes\lv.msh""#, "Windows path"),
    ]);
}

#[test]
fn nesting_is_bounded() {
    for depth in [40, 5000] {
        let (open, close) = ("[".repeat(depth), "]".repeat(depth));
        let dotted = "a.".repeat(depth) + "a = 1";
        for line in [format!("a = {open}{close}"), dotted] {
            assert!(message(&line, &[]).len() < 600);
            message(PLAIN, &[&line]);
        }
    }
}

#[test]
fn an_error_in_a_flag_shows_the_flag() {
    for (set, expected) in [
        ("material.a=-1", "must be at least 0 kPa"),
        ("material.aa=1", "did you mean `a`?"),
        ("material.a", "needs a dotted key"),
        ("material..a=1", "needs a dotted key"),
        ("boundary.2.fix=all", "`boundary.1` adds one"),
        ("boundary.fix=all", "count from `boundary.0`"),
        ("mesh.lengths=[a, b]", "single quotes"),
    ] {
        let message = message(PLAIN, &[set]);
        assert!(message.contains(expected), "{message}");
        assert!(message.contains(&format!("--> --set {set}\n")), "{message}");
    }
}

#[test]
#[rustfmt::skip]
fn an_error_in_an_overlay_points_at_the_region() {
    for (table, partial, expected) in [
        ("material", "{ c = 1 }", "unknown key `region.0.material.c`\n  --> heart.toml:14:14"),
        ("material", "'guccione'", "`region.0.material.c` is missing\n  --> heart.toml:14:12"),
        ("fibres", "{ smooth = true }", "`region.0.fibres.kind` is missing"),
    ] {
        let document = read(&format!("{PLAIN}[[region]]\n{table} = {partial}"), &[]).unwrap();
        let partial = &document.root()["region"].items()[0][table];
        let message = document.overlay(table, &[partial]).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_node_locates_a_later_error() {
    let document = read(PLAIN, &[]).unwrap();
    let error = document.root()["material"]["b"].error("too stiff", "lower it");
    let expected = "`material.b`: too stiff\n --> heart.toml:8:5\n  |\n8 | b = 8\n  |     ^\n  = help: lower it";
    assert_eq!(error, Error::Input(expected.into()));
}
