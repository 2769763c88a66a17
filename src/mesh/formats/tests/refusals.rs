//! What is repaired in a solid, and what is refused.

use super::*;
use crate::mesh::Shape;
use jacobian::Verdict;

fn changed(mut model: Model, change: impl Fn(&mut Model)) -> Result<Imported> {
    change(&mut model);
    read(model.text())
}

#[test]
fn inverted_cells_are_turned() {
    let mut model = Model::new();
    model.cells[5].1.swap(0, 3);
    for model in [model.clone(), model.quadratic()] {
        let imported = read(model.text()).unwrap();
        assert_solid(&imported.mesh);
        assert_eq!(
            surfaces_of(&imported.mesh),
            [("endo", 1), ("outer wall", 2)]
        );
        assert!(imported.warnings[0].contains("such as cell 6"));
    }
}

#[test]
fn unsound_solids_are_refused() {
    let linear = |change: fn(&mut Model)| changed(Model::new(), change);
    assert_refused(
        linear(|m| m.nodes[2].y = f64::NAN),
        &["node 3", "not finite"],
    );
    assert_solid(&linear(|m| m.nodes[0].y = f64::NAN).unwrap().mesh);
    assert_refused(linear(|m| m.nodes[4].z = 0.0), &["cell 5", "flat"]);
    assert_refused(
        linear(|m| m.nodes[5].z = 2.0),
        &["cells 5 and 6", "same side"],
    );
    let third = linear(|m| m.cells.push((vec![1], vec![1, 2, 3, 0])));
    assert_refused(third, &["cells 5, 6 and 7", "nodes 2, 3, 4"]);
    let hinged = linear(|m| m.cells[5].1[0] = 0);
    assert_refused(hinged, &["2 separate pieces", "cell 6"]);
    assert_refused(
        linear(|m| m.cells.truncate(4)),
        &["only a surface", "solid"],
    );

    let quadratic = |change: fn(&mut Model)| changed(Model::new().quadratic(), change);
    let folded = quadratic(|m| m.nodes[m.cells[4].1[7]].z = 0.9);
    assert_refused(folded, &["cell 5", "Jacobian"]);
    let cracked = quadratic(|m| {
        m.nodes[0] = m.nodes[m.cells[5].1[4]];
        m.cells[5].1[4] = 0;
    });
    assert_refused(cracked, &["cells 5 and 6", "edges"]);
}

#[test]
fn curved_cells_are_judged_as_dense_sampling_judges_them() {
    let shape = Shape::Tet10;
    let mut random = super::damage::Random(3);
    let mut folded_between_nodes = 0;
    for _ in 0..1500 {
        let mut mesh = Mesh {
            nodes: (0..10).map(|node| shape.node_position(node)).collect(),
            shape,
            connectivity: (0..10).collect(),
            surfaces: Vec::new(),
            tags: Vec::new(),
            arrays: Vec::new(),
        };
        for node in &mut mesh.nodes[4..] {
            *node += Vec3::from_fn(|_, _| random.below(500) as f64 / 1000.0 - 0.25);
        }
        let determinant = |xi| mesh.jacobian(Site { cell: 0, xi }).determinant();
        if (0..10).any(|node| determinant(shape.node_position(node)) < 0.0) {
            continue;
        }
        let lattice = (0..729).map(|i| Vec3::from([i % 9, i / 9 % 9, i / 81].map(f64::from)) / 8.0);
        let least = (lattice.filter(|xi| xi.sum() <= 1.0).map(determinant)).fold(1.0, f64::min);
        let verdict = jacobian::judge(shape, &mesh.connectivity, &mesh.nodes);
        if least < -1e-9 {
            assert_eq!(verdict, Verdict::Folded);
            folded_between_nodes += 1;
        } else if least > 0.03 {
            assert_eq!(verdict, Verdict::Sound);
        }
    }
    assert!(folded_between_nodes > 0);
}

#[test]
fn other_files_are_refused() {
    let options = Import::default();
    let folder = tempfile::tempdir().unwrap();
    assert_refused(
        import(folder.path(), &options),
        &["directory", "a file inside"],
    );
    let missing = folder.path().join("nowhere.msh");
    assert_refused(import(&missing, &options), &["nowhere.msh", "no such file"]);
    for (name, content, message) in [
        (
            "a.obj",
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3",
            "only a surface",
        ),
        ("a.exo", "CDF", "Exodus format is not supported"),
        ("a.txt", "hello", "Gmsh 2.2 and 4.1"),
        ("a.msh", "", "empty"),
        ("a.msh", "version https://git-lfs", "git lfs pull"),
    ] {
        assert_refused(read_with(name, content, &options), &[name, message]);
    }
}
