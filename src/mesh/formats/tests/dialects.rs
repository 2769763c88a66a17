//! What particular programs write, and the rarer parts of each format.

use super::sampled::Samples;
use super::*;
use crate::mesh::Shape;

const POINTS: &str = "0 0 0\n2 0 0\n0 3 0\n0 0 1\n0 0 -2\n";

#[test]
fn legacy_vtk_may_have_its_types_first_bytes_as_colours_and_unnamed_components() {
    let file = format!(
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 float\n{POINTS}\
         CELL_TYPES 2\n10 10\nCELLS 2 10\n4 0 1 2 3\n4 0 2 1 4\n\
         CELL_DATA 2\nCOLOR_SCALARS label 1\n0.0117647 1\nFIELD FieldData 2\n\
         f 3 2 float\n1 0 0 0 1 0\nMETADATA\nCOMPONENT_NAMES\n\nwhy\n\n\nafter 1 2 float\n0.5 1.5\n"
    );
    let mesh = read(file).unwrap().mesh;
    assert_solid(&mesh);
    assert_eq!(tags_of(&mesh), [(3, None, &[0][..]), (255, None, &[1])]);
    assert_eq!(values_of(&mesh, "after"), [0.5, 1.5]);
}

#[test]
fn xdmf_tells_items_apart_by_their_place_and_orders_tensors_by_rows() {
    let samples = Samples::new();
    let cells = [0_i32, 1, 2, 3, 0, 2, 1, 4].map(i32::to_le_bytes);
    fs::write(samples.path("cells.bin"), cells.as_flattened()).unwrap();
    let grid = |seek: usize| {
        format!(
            r#"<Grid><Topology TopologyType="Tetrahedron"><DataItem Format="Binary" NumberType="Int"
            Dimensions="1 4" Seek="{seek}">cells.bin</DataItem></Topology>
            <Geometry><DataItem Dimensions="5 3">{POINTS}</DataItem></Geometry>
            <Attribute Name="h" Center="Cell" AttributeType="Tensor6">
            <DataItem Dimensions="1 6">11 12 13 22 23 33</DataItem></Attribute></Grid>"#
        )
    };
    let file = format!(
        "<Xdmf><Domain><Grid>{}{}</Grid></Domain></Xdmf>",
        grid(0),
        grid(16)
    );
    fs::write(samples.path("a.xdmf"), file).unwrap();
    let mesh = samples.import("a.xdmf").unwrap().mesh;
    assert_solid(&mesh);
    assert_eq!(values_of(&mesh, "h")[6..], [11., 22., 33., 12., 23., 13.]);
}

/// A Gmsh file whose view gives each element's nodes a `value` of the element and the position.
fn with_element_node_data(model: &Model, value: fn(usize, Vec3) -> f64) -> Imported {
    let mut view = format!(
        "$ElementNodeData\n1\n\"v\"\n1\n0\n3\n0\n1\n{}\n",
        model.cells.len()
    );
    for (number, (_, nodes)) in (1..).zip(&model.cells) {
        let mut nodes = nodes.clone();
        if nodes.len() == 10 {
            nodes.swap(8, 9);
        }
        let values = nodes
            .iter()
            .map(|&n| format!(" {}", value(number, model.nodes[n])));
        view += &format!("{number} {}{}\n", nodes.len(), values.collect::<String>());
    }
    read(model.text() + &view + "$EndElementNodeData\n").unwrap()
}

#[test]
fn gmsh_values_at_the_nodes_of_each_cell_are_read() {
    for model in [Model::new(), Model::new().quadratic()] {
        let Imported { mesh, warnings, .. } = with_element_node_data(&model, |_, p| p.y + p.z);
        let exact: Vec<f64> = mesh.nodes.iter().map(|p| p.y + p.z).collect();
        assert_eq!((values_of(&mesh, "v"), warnings.len()), (&exact[..], 0));
    }
    let jumping = with_element_node_data(&Model::new(), |number, p| number as f64 + p.z);
    assert_eq!(values_of(&jumping.mesh, "v"), [5.25, 5.5]);
    assert!(jumping.warnings[0].contains("jumps between cells"));
}

#[test]
fn gmsh_groups_that_hold_nothing_are_named() {
    let mut model = Model::new();
    model.names.extend([(2, 77, "lid"), (3, 78, "fat")]);
    let warnings = read(model.text()).unwrap().warnings;
    assert!(matches!(&warnings[..], [one] if one.contains("\"lid\", \"fat\"")));
}

#[test]
fn medit_hexahedra_of_27_nodes_are_read_under_either_keyword() {
    let place = |node: usize| [node % 3, node / 3 % 3, node / 9];
    let rows = |end: &str| {
        (0..27)
            .map(place)
            .map(|[x, y, z]| format!("{x} {y} {z}{end}\n"))
            .collect::<String>()
    };
    let list = |nodes: &mut dyn Iterator<Item = usize>| {
        nodes.map(|n| format!("{} ", n + 1)).collect::<String>()
    };
    let corners = [0, 2, 8, 6, 18, 20, 26, 24];
    let corners_first = list(
        &mut corners
            .into_iter()
            .chain((0..27).filter(|n| !corners.contains(n))),
    );
    for cells in [
        format!("Quadrilaterals\n1\n1 3 9 7 2 6 8 4 5 4\nHexahedra\n1\n{corners_first}7\n"),
        format!("Quadrilaterals 1 1 3 9 7 4\nHexahedraQ2\n1\n{corners_first}7\n"),
        format!(
            "Quadrilaterals 1 1 3 9 7 4\nHexahedraQ2\n1\n{}7\nHexahedraQ2Ordering\n27\n{}",
            list(&mut (0..27)),
            rows("")
        ),
    ] {
        let file = format!(
            "MeshVersionFormatted 2\nDimension 3\nVertices\n27\n{}{cells}End\n",
            rows(" 0")
        );
        let Imported { mesh, warnings, .. } = read(file).unwrap();
        assert!((crate::fem::quadrature::volume(&mesh) - 8.0).abs() < 1e-12);
        assert_eq!(
            (surfaces_of(&mesh), tags_of(&mesh)[0].0),
            (vec![("4", 1)], 7)
        );
        assert!(matches!(&warnings[..], [one] if one.contains("only the corners")));
    }
}

#[test]
fn carp_hexahedra_are_in_meshtools_order() {
    let samples = Samples::new();
    let corner = |k| Shape::Hex8.node_position(k) * 1e3;
    let points: String = (0..8)
        .map(corner)
        .map(|p| format!("{} {} {}\n", p.x, p.y, p.z))
        .collect();
    let cell = "1\nHx 7 6 5 4 3 0 1 2 1\n";
    fs::write(samples.path("a.pts"), format!("8\n{points}")).unwrap();
    fs::write(samples.path("a.elem"), cell).unwrap();
    let Imported { mesh, warnings, .. } = samples.import("a.pts").unwrap();
    assert_eq!(
        (&mesh.connectivity[..], warnings.len()),
        (&[0, 1, 2, 3, 4, 5, 6, 7][..], 0)
    );
    write_carp(&samples.path("b.pts"), &mesh).unwrap();
    assert_eq!(fs::read_to_string(samples.path("b.elem")).unwrap(), cell);
}

#[test]
fn pieces_in_several_files_make_one_mesh() {
    let samples = Samples::new();
    fs::create_dir(samples.path("pieces")).unwrap();
    for (name, cells) in [("a", &[0, 4][..]), ("b", &[1, 2, 5])] {
        let mut model = Model::new();
        model.cells = cells
            .iter()
            .map(|&cell| model.cells[cell].clone())
            .collect();
        let file = vtu_files::Style::TEXT.write(&[model], &[]);
        fs::write(samples.path(&format!("pieces/{name}.vtu")), file).unwrap();
    }
    let pieces = r#"<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>
        <Piece Source="pieces/a.vtu"/><Piece Source="pieces/b.vtu"/></PUnstructuredGrid></VTKFile>"#;
    fs::write(samples.path("a.pvtu"), pieces).unwrap();
    let series = |frames: [(f64, &str); 2]| pvd(&frames.map(|(time, file)| (time, file.into())));
    fs::write(
        samples.path("a.pvd"),
        series([(5.0, "lost.vtu"), (2.0, "a.pvtu")]),
    )
    .unwrap();
    fs::write(
        samples.path("b.pvd"),
        series([(0.0, "pieces/a.vtu"), (0.0, "pieces/b.vtu")]),
    )
    .unwrap();
    for (name, warnings) in [("a.pvtu", 0), ("a.pvd", 1), ("b.pvd", 0)] {
        let imported = samples.import(name).unwrap();
        assert_solid(&imported.mesh);
        assert_eq!(surfaces_of(&imported.mesh), [("10", 1), ("20", 2)]);
        assert_eq!(imported.warnings.len(), warnings, "{name}");
    }
    let legacy = |second: f64| {
        let list = series([(0.0, "binary51.vtk"), (second, "pair.vtk")]);
        fs::write(samples.path("c.pvd"), list).unwrap();
        samples.import("c.pvd")
    };
    assert_solid(&legacy(1.0).unwrap().mesh);
    assert_refused(legacy(0.0), &["binary51.vtk", "not in VTK's XML format"]);
    assert_refused(
        samples.import("external.vtkhdf"),
        &["external partitions", "ParaView"],
    );
    fs::remove_file(samples.path("pieces/b.vtu")).unwrap();
    assert_refused(samples.import("a.pvd"), &["in b.vtu", "no such file"]);
}

#[test]
fn legacy_fenics_brings_its_markers_and_functions() {
    let mesh = Samples::new().import("dolfin.h5").unwrap().mesh;
    assert_solid(&mesh);
    assert_eq!(surfaces_of(&mesh), [("10", 1), ("outer", 2)]);
    assert_eq!(tags_of(&mesh), [(1, None, &[0][..]), (2, None, &[1])]);
    let positions: Vec<f64> = mesh.nodes.iter().flatten().copied().collect();
    assert_eq!(values_of(&mesh, "position"), positions);
    assert_eq!(
        values_of(&mesh, "centre"),
        [0.5, 0.75, 0.25, 0.5, 0.75, -0.5]
    );
}

#[test]
fn a_surface_may_be_obj_or_ply() {
    let samples = Samples::new();
    let ply = |format: &str, data: &[u8]| {
        let header = format!(
            "ply\r\nformat {format} 1.0\r\ncomment a side\r\nelement vertex 3\r\nproperty uchar red\r\n\
             property float x\r\nproperty float y\r\nproperty float z\r\nelement face 1\r\n\
             property list uchar int vertex_indices\r\nend_header\r\n"
        );
        [header.as_bytes(), data].concat()
    };
    let binary = |real: fn(f32) -> [u8; 4], integer: fn(i32) -> [u8; 4]| {
        let vertex = |point: [f32; 3]| [&[10], point.map(real).as_flattened()].concat();
        let vertices = [[0., 0., 0.], [2., 0., 0.], [0., 0., 1.]]
            .map(vertex)
            .concat();
        [&vertices[..], &[3], [0, 1, 2].map(integer).as_flattened()].concat()
    };
    for (name, bytes) in [
        (
            "a.obj",
            b"# A side\nv 0 0 0\nv 2 0 0 1 1 1\nvn 0 1 0\nv 0 0 1\ng side\nf 1//1 2/1/1 -1\n"
                .into(),
        ),
        (
            "b.obj",
            b"v 0 0 0\nv 2 \\\r\n 0 0\nv 0 0 1\nf 1 2\\\n3\n".into(),
        ),
        (
            "a.ply",
            ply("ascii", b"9 0 0 0\n9 2 0 0\n9 0 0 1\n3 0 1 2\n"),
        ),
        (
            "b.ply",
            ply(
                "binary_little_endian",
                &binary(f32::to_le_bytes, i32::to_le_bytes),
            ),
        ),
        (
            "c.ply",
            ply(
                "binary_big_endian",
                &binary(f32::to_be_bytes, i32::to_be_bytes),
            ),
        ),
    ] {
        let side = || samples.with_side("pair.vtk", SurfaceSource::File(samples.path(name)));
        fs::write(samples.path(name), &bytes).unwrap();
        let mesh = side().unwrap().mesh;
        assert_eq!(mesh.surfaces[0].faces, mesh.surface("10").unwrap().faces);
        assert_refused(samples.import(name), &["only a surface"]);
        fs::write(samples.path(name), &bytes[..bytes.len() - 3]).unwrap();
        assert_refused(side(), &[name, "truncated"]);
    }
    fs::write(samples.path("a.step"), "ISO-10303-21;").unwrap();
    let unknown = samples.with_side("pair.vtk", SurfaceSource::File(samples.path("a.step")));
    assert_refused(unknown, &["Export the surface", "OBJ"]);
}
