use super::*;
use crate::mesh::{Array, Support};

type Writer = fn(&Path, &Mesh) -> Result<()>;

fn round_trip(write: Writer, mesh: &Mesh) -> Mesh {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("heart");
    write(&path, mesh).unwrap();
    let imported = import(&path, &Import::default()).unwrap();
    assert_eq!(imported.warnings, [""; 0]);
    imported.mesh
}

#[test]
fn a_written_mesh_reads_back_the_same() {
    for mut model in [Model::new(), Model::new().quadratic()] {
        model.cells[0].0.push(30);
        model.cells[5].0.push(1);
        let mut mesh = read(model.text()).unwrap().mesh;
        mesh.nodes[3].z = 1.0 + f64::EPSILON;
        mesh.arrays[1] = Array {
            name: "<fibre & shéet>".into(),
            on: Support::Cells,
            components: 3,
            values: vec![0.1, 1e-300, -3.0, 4.0, 5.0, 6e20],
        };
        for write in [write_gmsh, write_vtu] {
            let back = round_trip(write, &mesh);
            assert_eq!(back.nodes, mesh.nodes);
            assert_eq!(back.connectivity, mesh.connectivity);
            assert_eq!(tags_of(&back), tags_of(&mesh));
            assert_eq!(surfaces_of(&back), surfaces_of(&mesh));
            for (a, b) in back.surfaces.iter().zip(&mesh.surfaces) {
                assert_eq!(a.faces, b.faces);
            }
            assert!(mesh.arrays.iter().all(|array| back.arrays.contains(array)));
            assert_eq!(round_trip(write, &back).arrays, back.arrays);
        }
    }
}

#[test]
fn awkward_names_and_numbers_are_made_safe() {
    let mut mesh = read(Model::new().text()).unwrap().mesh;
    mesh.surfaces[1].name = "a \"b\"\n<c>".into();
    mesh.tags[0].number = 0;
    mesh.tags.truncate(1);
    let back = round_trip(write_gmsh, &mesh);
    assert_eq!(back.surfaces[1].name, "a _b__<c>");
    assert_eq!(tags_of(&back), [(3, Some("0"), &[0][..]), (4, None, &[1])]);
    assert_eq!(round_trip(write_vtu, &mesh).surfaces[1].name, "a \"b\"_<c>");
}

#[test]
fn a_failure_to_write_is_the_systems() {
    let mesh = read(Model::new().text()).unwrap().mesh;
    let folder = tempfile::tempdir().unwrap();
    for write in [write_gmsh, write_vtu] {
        assert!(matches!(write(folder.path(), &mesh), Err(Error::System(_))));
    }
}

#[test]
fn a_frame_holds_the_solid_and_its_fields() {
    let mesh = read(Model::new().text()).unwrap().mesh;
    let values: Vec<f32> = (0..200_000).map(|i| i as f32).collect();
    let array = |name, components| PointArray {
        name,
        components,
        values: &values[..5 * components],
    };
    let arrays = [
        array("stress", 6),
        array("displacement", 3),
        array("several blocks", 40_000),
    ];
    let text = String::from_utf8(VtuSeries::new(&mesh).encode(2.5, &arrays)).unwrap();
    assert!(text.contains("<PointData Vectors=\"displacement\" Tensors=\"stress\">"));
    assert!(text.contains(">2.5</DataArray>"));
    let back = read(text).unwrap().mesh;
    assert_solid(&back);
    assert!(back.surfaces.is_empty());
    for array in arrays {
        let expected: Vec<f64> = array.values.iter().map(|&x| x.into()).collect();
        assert_eq!(values_of(&back, array.name), expected);
    }
}

#[test]
fn a_collection_lists_its_frames() {
    let text = pvd(&[(0.0, "fields/0.vtu".into()), (2.5, "a&b.vtu".into())]);
    assert!(text.contains("timestep=\"0.0\" part=\"0\" file=\"fields/0.vtu\""));
    assert!(text.contains("timestep=\"2.5\" part=\"0\" file=\"a&amp;b.vtu\""));
}
