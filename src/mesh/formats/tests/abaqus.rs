//! Input files as Abaqus reads them.

use super::sampled::Samples;
use super::*;

const NODES: &str = "*Node\n1,0,0,0\n2,2,0,0\n3,0,3,0\n4,0,0,1\n5,0,0,-2\n";
const CELLS: &str = "*Element, type=C3D4\n1,1,2,3,4\n2,1,3,2,5\n";

fn job(files: &[(&str, &str)]) -> Result<Imported> {
    let samples = Samples::new();
    fs::create_dir(samples.path("parts")).unwrap();
    for (name, text) in files {
        fs::write(samples.path(name), text).unwrap();
    }
    samples.import(files[0].0)
}

#[test]
fn an_include_is_spliced_wherever_it_falls() {
    let job_with = |last_node: &str| {
        job(&[
            (
                "job.inp",
                "*Include, input=parts\\mesh.inp\n2,1,3,2,5\n*Surface, name=a\n*Include, input=faces",
            ),
            (
                "parts/mesh.inp",
                "*Node, input=parts/nodes\n*Include, input=last\n*Element, type=C3D4\n1,1,2,3,4",
            ),
            ("parts/nodes", "1,0,0,0\n2,2,0,0\n3,0,3,0\n4,0,0,1"),
            ("parts/last", last_node),
            ("faces", "1, S2\n"),
        ])
    };
    let mesh = job_with("5,0,0,-2").unwrap().mesh;
    assert_solid(&mesh);
    assert_eq!(surfaces_of(&mesh), [("a", 1)]);
    assert_refused(
        job_with("** The apex\n5,0,0,low"),
        &["in last: line 2", "`low`"],
    );
    assert_refused(job_with("6,0,0,-2"), &["job.inp: line 2", "node 5"]);
}

#[test]
fn sets_may_come_before_their_members() {
    let sets = "*Surface, name=top\nfirst, S3\n*Elset, elset=both\nfirst, second\n*Elset, elset=first\n1\n\
                *Elset, elset=second, generate\n2, 9\n*Nset, nset=side\n1, 2, 4\n";
    let mesh = read(format!("{sets}{CELLS}{NODES}")).unwrap().mesh;
    assert_eq!(surfaces_of(&mesh), [("top", 1), ("side", 1)]);
    assert_eq!(
        tags_of(&mesh),
        [
            (1, Some("both"), &[0, 1][..]),
            (2, Some("first"), &[0]),
            (3, Some("second"), &[1])
        ]
    );
    assert_refused(
        read(format!("{NODES}{CELLS}*Elset, elset=a\nb\n")),
        &["line 11", "`b`"],
    );
}

#[test]
fn the_nodes_of_a_set_of_cells_are_no_surface() {
    let sets = "*Nset, nset=LV\n1,2,3,4\n*Elset, elset=LV\n1\n*Nset, nset=Side\n1,2,5\n*Elset, elset=Side\n2\n";
    let mesh = read(format!("{NODES}{CELLS}{sets}")).unwrap().mesh;
    assert_eq!(surfaces_of(&mesh), [("Side", 1)]);
    assert_eq!(mesh.tags.len(), 2);
}

#[test]
fn a_type_that_may_be_a_solid_is_named_when_it_is_skipped() {
    let others =
        "*Element, type=U4\n3,2,3,4,5\n*Element, type=T3D2\n4,1,2\n*Element, type=MASS\n5,1\n";
    let warnings = read(format!("{NODES}{CELLS}{others}")).unwrap().warnings;
    assert!(matches!(&warnings[..], [one] if one.contains("1 element of the unknown type U4")));
    assert_refused(read(format!("{NODES}{others}")), &["U4"]);
}

#[test]
fn only_instances_of_solids_count_and_they_are_moved() {
    let file = format!(
        "*Part, name=Wall\n*End Part\n*Part, name=Spare\n{NODES}{CELLS}*End Part\n\
         *Part, name=Plate\n{NODES}*Element, type=R3D3, elset=all\n1,1,2,3\n*End Part\n*Assembly\n\
         *Instance, name=Upper, part=Plate\n*End Instance\n\
         *Instance, name=Wall-1, part=Wall\n10,0,0\n10,0,0,10,0,1,90\n{NODES}{CELLS}*End Instance\n\
         *Instance, name=Lower, part=Plate\n0,0,-5\n*End Instance\n\
         *Surface, name=grip\nLower.all, SPOS\n*Surface, name=side\nWall-1.1, S2\n*End Assembly\n"
    );
    let imported = read(file).unwrap();
    assert_solid(&imported.mesh);
    assert_eq!(imported.warnings, [""; 0]);
    assert_eq!(surfaces_of(&imported.mesh), [("side", 1)]);
    assert!((imported.mesh.nodes[1] - Vec3::new(10.0, 2.0, 0.0)).norm() < 1e-12);
}

/// An assembly of the solid, as the instance `Wall-1`, after other `parts` and before the `rest`.
fn assembly(parts: &str, placement: &str, rest: &str) -> Result<Imported> {
    read(format!(
        "{parts}*Part, name=Wall\n{NODES}{CELLS}*End Part\n*Assembly\n\
         *Instance, name=Wall-1, part=Wall\n{placement}*End Instance\n{rest}*End Assembly\n"
    ))
}

#[test]
fn a_union_may_come_before_its_surfaces() {
    let unions =
        "*Surface, name=all, combine=union\nboth\n*Surface, name=both, combine=union\na, b\n";
    let surfaces = "*Surface, name=a\n1, S2\n*Surface, name=b\n2, S2\n";
    let mesh = read(format!("{NODES}{CELLS}{unions}{surfaces}"))
        .unwrap()
        .mesh;
    assert_eq!(
        surfaces_of(&mesh),
        [("all", 2), ("both", 2), ("a", 1), ("b", 1)]
    );
    let lacking = format!("{NODES}{CELLS}{unions}*Surface, name=a\n1, S2\n");
    assert_refused(read(lacking), &["no surface `b"]);
}

#[test]
fn an_unknown_element_may_go_on_over_lines() {
    for block in [
        "3,1,2,3,\n2,4,5\n4,1,2,3,\n1,4,5\n",
        "3,1,2,3,4,\n4,1,2,3,5,\n",
    ] {
        let imported = read(format!("{NODES}*Element, type=U6\n{block}{CELLS}")).unwrap();
        assert_solid(&imported.mesh);
        assert!(
            matches!(&imported.warnings[..], [one] if one.contains("2 elements of the unknown type U6"))
        );
    }
}

#[test]
fn a_set_of_no_instance_is_not_lost_without_a_word() {
    let with = |instance: &str| assembly("", "", &format!("*Nset, nset=side{instance}\n1, 2, 4\n"));
    assert_eq!(
        surfaces_of(&with(", instance=wall-1").unwrap().mesh),
        [("side", 1)]
    );
    assert_refused(with(", instance=Wall-2"), &["side", "`Wall-2`"]);
    assert!(with("").unwrap().warnings[0].contains("skipped the set side"));
}

#[test]
fn a_quoted_name_may_hold_commas() {
    let sets = "*Elset, elset=\"LV, apex\"\n1\n*Elset, elset=\"LV, base\"\n2\n\
                *Surface, name=\"a, b\", type=ELEMENT\n\"LV, base\", S2\n";
    let mesh = read(format!("{NODES}{CELLS}{sets}")).unwrap().mesh;
    assert_eq!(surfaces_of(&mesh), [("a, b", 1)]);
    assert_eq!(
        tags_of(&mesh),
        [(1, Some("LV, apex"), &[0][..]), (2, Some("LV, base"), &[1])]
    );
}

#[test]
fn what_an_ignored_part_holds_does_not_matter() {
    let twice = "*Instance, name=A, part=Tool\n*End Instance\n*Instance, name=B, part=Tool\n*End Instance\n";
    for (body, warnings) in [
        ("*Ngen\n1, 5\n*Element, type=R3D3\n1,1,2,3\n", 0),
        ("*Element, type=U4\n1,1,2,3,4\n", 1),
    ] {
        let tool = format!("*Part, name=Tool\n{NODES}{body}*End Part\n");
        let imported = assembly(&tool, "", twice).unwrap();
        assert_solid(&imported.mesh);
        assert_eq!(imported.warnings.len(), warnings, "{body}");
    }
    assert_refused(assembly("", "*Ngen\n1, 5\n", ""), &["*NGEN"]);
}

#[test]
fn a_rotation_of_zero_needs_no_axis() {
    let turned = |angle: u32| assembly("", &format!("1,0,0\n0,0,0,0,0,0,{angle}\n"), "");
    assert_eq!(turned(0).unwrap().mesh.nodes[1], Vec3::new(3.0, 0.0, 0.0));
    assert_refused(turned(90), &["rotation's axis"]);
}
