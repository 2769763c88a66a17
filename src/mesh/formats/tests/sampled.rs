//! The solid of [`Model::new`] in each format, from `samples/`. VTK, h5py and FEniCS wrote the binary files.

use super::damage::{Random, mutate};
use super::*;

const MESHES: [&str; 11] = [
    "pair.vtk",
    "binary42.vtk",
    "binary51.vtk",
    "lz4.vtu",
    "lzma.vtu",
    "pair.vtkhdf",
    "pair.mesh",
    "pair.ele",
    "pair.pts",
    "pair.xdmf",
    "pair.inp",
];

/// A copy of the samples, to change at will.
pub struct Samples(tempfile::TempDir);

impl Samples {
    pub fn new() -> Self {
        let samples = Self(tempfile::tempdir().unwrap());
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/mesh/formats/tests/samples");
        for entry in source.read_dir().unwrap().map(|entry| entry.unwrap()) {
            fs::copy(entry.path(), samples.0.path().join(entry.file_name())).unwrap();
        }
        samples
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn import(&self, name: &str) -> Result<Imported> {
        import(&self.path(name), &Import::default())
    }

    fn replace(&self, name: &str, from: &str, to: &str) {
        let text = fs::read_to_string(self.path(name)).unwrap();
        assert!(text.contains(from), "no {from:?} in {name}");
        fs::write(self.path(name), text.replace(from, to)).unwrap();
    }

    pub fn with_side(&self, mesh: &str, source: SurfaceSource) -> Result<Imported> {
        let options = Import {
            surfaces: vec![("side".into(), vec![source])],
            ..Import::default()
        };
        import(&self.path(mesh), &options)
    }
}

#[track_caller]
fn assert_same(imported: &Imported, name: &str) {
    let (mesh, model) = (&imported.mesh, read(Model::new().text()).unwrap().mesh);
    assert_solid(mesh);
    assert_eq!(imported.warnings, [""; 0], "{name}");
    assert!(
        mesh.nodes
            .iter()
            .zip(&model.nodes)
            .all(|(a, b)| (a - b).norm() < 1e-12),
        "{name}"
    );
    for (own, other) in [("10", "endo"), ("20", "outer wall")] {
        let faces = mesh.surface(own).map(|surface| &surface.faces);
        assert_eq!(faces, Some(&model.surface(other).unwrap().faces), "{name}");
    }
    let tags: Vec<_> = tags_of(mesh)
        .into_iter()
        .map(|tag| (tag.0, tag.2))
        .collect();
    assert_eq!(tags, [(1, &[0][..]), (2, &[1])], "{name}");
}

#[test]
fn every_format_gives_the_same_mesh() {
    let samples = Samples::new();
    for name in MESHES {
        let imported = samples.import(name).unwrap();
        assert_same(&imported, name);
        if !matches!(name, "pair.mesh" | "pair.ele" | "pair.inp") {
            assert_eq!(
                values_of(&imported.mesh, "fibre"),
                [1., 0., 0., 0., 1., 0.],
                "{name}"
            );
        }
        if name.contains(".vt") {
            assert_eq!(values_of(&imported.mesh, "two words"), [1., 2., 3., 4., 5.]);
        }
    }
}

#[test]
fn text_may_be_saved_in_any_way() {
    let savers: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', " \r\n").trim_end()).into(),
        |text| text.replace('\n', "\r").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    for save in savers {
        let samples = Samples::new();
        for ending in [
            "vtk", "mesh", "node", "ele", "face", "pts", "elem", "lon", "xdmf", "inp",
        ] {
            let path = samples.path(&format!("pair.{ending}"));
            fs::write(&path, save(&fs::read_to_string(&path).unwrap())).unwrap();
        }
        for name in MESHES {
            assert_same(&samples.import(name).unwrap(), name);
        }
    }
}

#[test]
fn a_surface_may_be_a_file_or_a_zone() {
    let samples = Samples::new();
    let file = |name| SurfaceSource::File(samples.path(name));
    let zone = |y: f64| {
        SurfaceSource::Zone(Zone {
            corners: Some([Vec3::new(5.0, y, 0.0), Vec3::new(0.0, -1.0, 5.0)]),
            sphere: Some((Vec3::zeros(), 2.0)),
        })
    };
    for (source, same) in [
        (file("side.stl"), "10"),
        (file("side.vtx"), "10"),
        (zone(9.0), "10"),
        (file("strip.vtp"), "20"),
        (file("pair.20.surf"), "20"),
    ] {
        let mesh = samples.with_side("pair.vtk", source).unwrap().mesh;
        assert_eq!(mesh.surfaces[0].faces, mesh.surface(same).unwrap().faces);
    }
    let refused = |source| samples.with_side("pair.vtk", source);
    assert_refused(refused(zone(-0.5)), &["mesh.surfaces.side", "widen"]);
    assert_refused(refused(file("pair.mesh")), &["pair.mesh holds a solid"]);
    assert_refused(refused(file("no.vtp")), &["no.vtp", "no such file"]);
    samples.replace("side.stl", "vertex 0", "vertex 70");
    assert_refused(
        refused(file("side.stl")),
        &["side.stl", "only 1 of its 3 nodes"],
    );
    assert_refused(samples.import("strip.vtp"), &["only a surface"]);
}

#[test]
fn tags_and_arrays_may_come_from_a_file_in_another_order() {
    let samples = Samples::new();
    let mut model = Model::new();
    model.nodes.reverse();
    model.cells.reverse();
    for (tags, nodes) in &mut model.cells {
        tags[0] += 100;
        nodes.iter_mut().for_each(|node| *node = 5 - *node);
    }
    fs::write(samples.path("other.msh"), model.text()).unwrap();
    let options = Import {
        tags: Some(samples.path("pair.xdmf")),
        ..Import::default()
    };
    let mesh = import(&samples.path("other.msh"), &options).unwrap().mesh;
    assert_eq!(surfaces_of(&mesh), [("10", 1), ("20", 2)]);
    assert_eq!(tags_of(&mesh), [(1, None, &[1][..]), (2, None, &[0])]);

    let import_arrays =
        |path: &Path, mesh| import_arrays(path, mesh, None, ("fibre", 3)).map(|all| all.0);
    let (arrays, refined) = (
        import_arrays(&samples.path("pair.vtk"), &mesh).unwrap(),
        mesh.refined(),
    );
    assert_eq!(
        direction(&arrays, "fibre").unwrap().values,
        [0., 1., 0., 1., 0., 0.]
    );
    assert_eq!(arrays[2].values, [5., 4., 3., 2., 1.]);
    let arrays = import_arrays(&samples.path("pair.lon"), &mesh).unwrap();
    assert_eq!(
        direction(&arrays, "sheet").unwrap().values,
        [0., 0., 1., 1., 0., 0.]
    );
    let finer = import_arrays(&samples.path("pair.vtk"), &refined);
    assert!(finer.unwrap_err().to_string().contains("same mesh"));
}

#[test]
fn faults_are_named_with_their_place() {
    let huge = "18446744073709551";
    for (mesh, file, from, to, parts) in [
        (
            "pair.pts",
            "pair.elem",
            "2\nTt 1 2",
            "3\nTt 1 2",
            ["in pair.elem", "only 2 of the 3", "truncated"],
        ),
        (
            "pair.pts",
            "pair.elem",
            "Tt 1 3",
            "Pr 0 4 1 3",
            ["line 3", "wedges", "cell 1"],
        ),
        (
            "pair.pts",
            "pair.elem",
            "2 5 2",
            "2 6 2",
            ["line 3", "no node 6", "from 0"],
        ),
        (
            "pair.pts",
            "pair.pts",
            "6\n",
            "5\n",
            ["line 7", "more than the 5", "count"],
        ),
        (
            "pair.ele",
            "pair.node",
            "6 3 0",
            &format!("{huge} 3 0"),
            ["in pair.node", "only 6", "truncated"],
        ),
        (
            "pair.ele",
            "pair.node",
            "4 0 3",
            "4 0 3,5",
            ["line 6", "`3,5`", "coordinate"],
        ),
        (
            "pair.mesh",
            "pair.mesh",
            "Tetrahedra",
            "Pyramids 1\n2 3 4 5 6 1\nTetrahedra",
            ["line 19", "pyramids", "hexahedra alone"],
        ),
        (
            "pair.vtk",
            "pair.vtk",
            "POINTS 6",
            &format!("POINTS {huge}"),
            ["line 11", "`METADATA`", "damaged"],
        ),
        (
            "pair.inp",
            "pair.inp",
            "C3D4\n",
            "C3D15\n",
            ["line 11", "wedges", "cell 9"],
        ),
        (
            "pair.inp",
            "pair.inp",
            "9, S4",
            "9, S5",
            ["line 29", "no face S5", "correct"],
        ),
        (
            "pair.inp",
            "nodes.inp",
            "10, 9, 9, 9",
            "*Include, input=nodes.inp",
            ["in nodes.inp", "line 1", "itself"],
        ),
        (
            "pair.xdmf",
            "pair.xdmf",
            "pair.h5:/mesh/c",
            "lost.h5:/mesh/c",
            ["line 6", "lost.h5", "no such file"],
        ),
        (
            "pair.xdmf",
            "pair.xdmf",
            "\"6 3\"",
            &format!("\"{huge} 3\""),
            ["line 7", "18 values", "damaged"],
        ),
    ] {
        let samples = Samples::new();
        samples.replace(file, from, to);
        assert_refused(samples.import(mesh), &parts);
    }
}

#[test]
fn no_damage_to_a_sample_causes_a_panic() {
    let (samples, mut random) = (Samples::new(), Random(5));
    let parts = [
        ("pair.node", "pair.ele"),
        ("pair.face", "pair.ele"),
        ("pair.elem", "pair.pts"),
        ("pair.lon", "pair.pts"),
        ("pair.20.surf", "pair.pts"),
        ("pair.h5", "pair.xdmf"),
        ("dolfin.h5", "dolfin.h5"),
        ("nodes.inp", "pair.inp"),
        ("strip.vtp", ""),
        ("side.stl", ""),
        ("side.vtx", ""),
    ];
    for (file, mesh) in MESHES.map(|name| (name, name)).into_iter().chain(parts) {
        let (path, mut refusals) = (samples.path(file), 0);
        let whole = fs::read(&path).unwrap();
        for round in 0..400 {
            let bytes = match round % 4 {
                0 => whole[..random.below(whole.len())].into(),
                _ => mutate(&whole, &mut random),
            };
            fs::write(&path, bytes).unwrap();
            let result = match mesh {
                "" => samples.with_side("pair.vtk", SurfaceSource::File(path.clone())),
                _ => samples.import(mesh),
            };
            match result {
                Ok(Imported { mesh, warnings, .. }) => {
                    assert!(crate::fem::quadrature::volume(&mesh.refined()) > 0.0);
                    refusals += warnings.len();
                }
                Err(error) => refusals += usize::from(error.exit_status() == 2),
            }
        }
        assert!(refusals > 50, "{refusals} refusals of {file}");
        fs::write(&path, whole).unwrap();
    }
}
