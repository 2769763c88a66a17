//! CellML models in several files.

use std::sync::Arc;

use super::files::*;
use super::*;

fn import(href: &str, inside: &str) -> String {
    format!("<import xmlns:x='http://www.w3.org/1999/xlink' x:href='{href}'>{inside}</import>\n")
}

fn encapsulation(version: &str, parent: &str, child: &str) -> String {
    let tree = format!(
        "<component_ref component='{parent}'><component_ref component='{child}'/></component_ref>"
    );
    match version {
        "2.0" => format!("<encapsulation>{tree}</encapsulation>"),
        _ => format!("<group><relationship_ref relationship='encapsulation'/>{tree}</group>"),
    }
}

/// Builds the first of the files.
fn build(version: &str, files: &[(&str, String)]) -> Result<Arc<dyn CellModel>, CellError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("my parts")).unwrap();
    for (name, body) in files {
        std::fs::write(folder.path().join(name), model(version, body)).unwrap();
    }
    let (path, roles) = (folder.path().join(files[0].0), Roles::default());
    CellSpec::new(CellKind::Cellml { path, roles }).build()
}

#[test]
fn an_import_is_a_copy_of_a_component_and_of_what_it_encapsulates() {
    for version in ["1.1", "2.0"] {
        // `tick` is a second in the gate's file, and a millisecond in the membrane's.
        let units = "<units name='long'><unit units='second'/></units>".to_owned();
        let channel = [
            import("units.xml", "<units name='tick' units_ref='long'/>"),
            component("channel", "t:ms g:one y:one i:one", "(eq i (times g y))"),
            component("gate", "t:tick y:one:1", "(eq (rate y) (times -100 y))"),
            component("unused", "g:one:1000", ""),
            encapsulation(version, "channel", "gate"),
            connection(version, "channel", "gate", "t=t y=y"),
            connection(version, "channel", "unused", "g=g"),
        ];
        let copies = "<component name='a' component_ref='channel'/>\
                      <component name='b' component_ref='channel'/>";
        let membrane = [
            import("my%20parts/channel.xml", copies),
            "<units name='tick'><unit units='ms'/></units>".into(),
            component(
                "membrane",
                "t:tick V:mV:-80 g_a:one:1 g_b:one:2 i_a:one i_b:one",
                "(eq (rate V) (plus i_a i_b))",
            ),
            connection(version, "membrane", "a", "t=t g_a=g i_a=i"),
            connection(version, "membrane", "b", "t=t g_b=g i_b=i"),
        ];
        let files = [
            ("cell.cellml", membrane.concat()),
            ("my parts/channel.xml", channel.concat()),
            ("my parts/units.xml", units),
        ];
        let model = build(version, &files).unwrap();
        assert_eq!(model.state_names(), ["gate.y", "b_gate.y"]);
        let end = simulate(&*model, model.initial(), &[], 10.0, 0.001)
            .unwrap()
            .end;
        assert_near(end.potential, -50.0 - 30.0 * (-1f64).exp(), 0.002);
    }
}

#[test]
fn a_faulty_import_is_named_with_its_file_and_line() {
    let wants = |href: &str| import(href, "<component name='c' component_ref='c'/>");
    let doubling = import("b.xml", "<component name='d' component_ref='c'/>")
        + &import("b.xml", "<component name='e' component_ref='c'/>")
        + &component("c", "", "")
        + &encapsulation("2.0", "c", "d")
        + &encapsulation("2.0", "c", "e");
    for (href, other, expected) in [
        ("lost.xml", String::new(), "a.xml: line 2: cannot import"),
        (
            "https://example.invalid/b.xml",
            String::new(),
            "download it",
        ),
        ("b.xml", component("d", "", ""), "has no component `c`"),
        ("b.xml", wants("a.xml"), "in a circle"),
        ("b.xml", doubling, "in a circle"),
        (
            "b.xml",
            component("c", "V:mV:zero", ""),
            "b.xml: line 3: `zero`",
        ),
    ] {
        let error = build("2.0", &[("a.xml", wants(href)), ("b.xml", other)]).err();
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
