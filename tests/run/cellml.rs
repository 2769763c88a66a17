//! What a run tells of a CellML file, and remembers of it.

use super::*;

const LEAK: &str = r#"<model name="m" xmlns="http://www.cellml.org/cellml/1.1#">
<component name="cell">
<variable name="t" units="dimensionless"/>
<variable name="V" units="dimensionless" initial_value="-80"/>
<variable name="I_stim" units="dimensionless" initial_value="0"/>
<math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><eq/><apply><diff/><bvar><ci>t</ci></bvar><ci>V</ci></apply><ci>I_stim</ci></apply>
</math></component></model>"#;

#[test]
fn the_chosen_variables_are_shown_for_each_file() {
    let desk = Desk::with(
        r#"mesh = { kind = "box", lengths = [2, 1, 1], size = 0.5 }
        fibres = { kind = "uniform", fibre = [1, 0, 0] }
        protocol = { kind = "activation", duration = 1 }
        region = [{ name = "far", where = { box = [[1, 0, 0], [2, 1, 1]] }, activation = { cell = { kind = "cellml", path = "b.cellml" } } }]
        [activation]
        kind = "monodomain"
        cell = { kind = "cellml", path = "a.cellml" }
        diffusivity = [0.1, 0.1, 0.1]
        stimulus = [{ where = { surface = "x_min" }, strength = 200, duration = 1 }]"#,
    );
    desk.write("a.cellml", LEAK);
    desk.write("b.cellml", &LEAK.replace("I_stim", "I_app"));
    let plan = desk.ok(&["check", "scenario.toml"]);
    assert!(
        plan.contains("cell.I_stim") && plan.contains("cell.I_app"),
        "{plan}"
    );
    let first = desk.run(&[]);
    let resolved = desk.read("out/resolved.toml");
    for role in [
        r#"potential = "cell.V""#,
        r#"calcium = "none""#,
        r#"stimulus = "cell.I_app""#,
    ] {
        assert!(resolved.contains(role), "{resolved}");
    }
    desk.ok(&["run", "out/resolved.toml", "--out", "again"]);
    assert_eq!(desk.summary("again")["activation"], first["activation"]);
}

#[test]
fn a_sweep_sees_a_change_in_an_imported_file() {
    let desk = Desk::with(
        r#"activation = { kind = "monodomain", cell = { kind = "cellml", path = "0.xml" } }
        protocol = { kind = "cell", duration = 1 }"#,
    );
    for file in 0..5 {
        let text = format!(
            r#"<model name="m" xmlns="http://www.cellml.org/cellml/1.1#" xmlns:x="http://www.w3.org/1999/xlink">
            <import x:href="{}.xml"><component name="cell" component_ref="cell"/></import></model>"#,
            file + 1
        );
        desk.write(&format!("{file}.xml"), &text);
    }
    desk.plan("[vary]\nprotocol.duration = [2]");
    for rest in ["-80", "-70"] {
        desk.write("5.xml", &LEAK.replace("-80", rest));
        desk.ok(&["sweep", "study.toml", "--out", "out"]);
        assert_eq!(desk.rows("out/results.csv")[0]["cell.rest_mv"], rest);
    }
}
