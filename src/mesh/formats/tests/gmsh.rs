use super::msh_files::Style;
use super::*;

#[test]
fn every_style_gives_the_same_mesh() {
    for mut model in [Model::new(), Model::new().quadratic()] {
        model.cells[0].0.push(30);
        model.cells[5].0.insert(0, 1);
        for style in Style::all() {
            let imported = read(style.write(&model)).unwrap_or_else(|e| panic!("{style:?}: {e}"));
            let mesh = &imported.mesh;
            assert_solid(mesh);
            assert_eq!(imported.warnings, [""; 0]);
            assert_eq!(
                surfaces_of(mesh),
                [("endo", 1), ("outer wall", 2), ("30", 1)]
            );
            assert_eq!(
                tags_of(mesh),
                [(1, None, &[0, 1][..]), (2, Some("scar"), &[1])]
            );
            let heights: Vec<f64> = mesh.nodes.iter().map(|node| node.z).collect();
            assert_eq!(values_of(mesh, "height"), heights);
            assert!(matches!(values_of(mesh, "load"), [first, 7.0] if first.is_nan()));
        }
    }
}

#[test]
fn windows_text_is_read() {
    let text = format!("\u{FEFF}{}", Model::new().text().replace('\n', "\r\n"));
    let mesh = read(text).unwrap().mesh;
    assert_solid(&mesh);
    assert_eq!(surfaces_of(&mesh), [("endo", 1), ("outer wall", 2)]);
}

#[test]
fn the_unit_scales_nodes_but_not_arrays() {
    let options = Import {
        unit: Some(10.0),
        ..Import::default()
    };
    let mesh = Model::new().import(&options).unwrap().mesh;
    assert_eq!(mesh.nodes[4], Vec3::new(0.0, 0.0, -20.0));
    assert_eq!(values_of(&mesh, "height")[4], -2.0);
}

#[test]
fn only_the_first_time_step_is_read() {
    let later = "$NodeData\n1\n\"height\"\n1\n0.5\n3\n1\n1\n1\n2 77\n$EndNodeData\n";
    let imported = read(Model::new().text() + later).unwrap();
    assert_eq!(values_of(&imported.mesh, "height")[0], 0.0);
    assert!(imported.warnings[0].contains("first time step"));
}

#[test]
fn faults_are_placed() {
    let text = Model::new().text();
    let changed = |from: &str, to: &str| read(text.replacen(from, to, 1));
    assert_refused(changed("2.2 0", "4 0"), &["line 2", "version 4.0"]);
    assert_refused(changed("3 2 0 0", "3 2,5 0 0"), &["line 17", "`2,5`"]);
    assert_refused(changed("3 2 0 0", "2 2 0 0"), &["node 2 is defined twice"]);
    assert_refused(
        changed("2 3 4 5", "2 3 4 8"),
        &["line 29", "cell 5", "node 8"],
    );
    assert_refused(
        changed("5 4 2 1", "5 92 2 1"),
        &["hexahedra of order 3", "cell 5"],
    );
    assert_refused(changed("5 4 2 1", "5 90 2 1"), &["wedges"]);
    assert_refused(changed("5 4 2 1", "5 29 2 1"), &["order 3"]);
    let huge = "$Nodes\n18446744073709551615\n";
    assert_refused(changed("$Nodes\n6\n", huge), &["`$EndNodes`"]);
}
