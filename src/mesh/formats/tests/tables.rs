//! Arrays as rows of numbers, and meshes of which only some cells are kept.

use super::sampled::Samples;
use super::*;
use crate::mesh::{Array, Support};

fn arrays(imported: &Imported, path: &Path, components: usize) -> Result<Vec<Array>> {
    let found = import_arrays(
        path,
        &imported.mesh,
        Some(&imported.rows),
        ("fibres.fibre", components),
    );
    found.map(|found| found.0)
}

fn table(imported: &Imported, name: &str, text: &str, components: usize) -> Result<Vec<Array>> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    arrays(imported, &folder.path().join(name), components)
}

#[test]
fn rows_follow_the_nodes_or_the_cells_of_the_file() {
    let imported = read(Model::new().text()).unwrap();
    for (name, text) in [
        ("a.txt", "1 0 0\n0 1 0\n"),
        ("a.txt", "2\n1 0 0 0 0 1\n0 1 0 0 0 1\n"),
        ("a", "# From NumPy\n1.0e+00\t0\t0\n0\t1\t0"),
        (
            "a.csv",
            "s_x,s_y,s_z,f_y,f_x,f_z\n0,0,1,0,1,0\n0,0,1,1,0,0\n",
        ),
        ("a.csv", ",fx,fy,fz\n0,1,0,0\n1,0,1,0\n"),
        (
            "a.csv",
            "x;y;z;fx;fy;fz\n0,5;0,75;0,25;1;0;0\n0,5;0,75;-0,5;0;1;0\n",
        ),
    ] {
        let fibre = table(&imported, name, text, 3).unwrap().remove(0);
        assert_eq!(
            (fibre.on, &fibre.values[..]),
            (Support::Cells, &[1., 0., 0., 0., 1., 0.][..]),
            "{text}"
        );
    }
    // The file's first node is in no cell.
    for text in [
        "9\n1\n2\n3\n4\n5\n",
        "1\n2\n3\n4\n5\n",
        "6\n9\n1\n2\n3\n4\n5\n",
    ] {
        let times = table(&imported, "times.dat", text, 1).unwrap().remove(0);
        assert_eq!(
            (times.on, times.values),
            (Support::Nodes, vec![1., 2., 3., 4., 5.])
        );
    }
    for (name, text, part) in [
        (
            "a.txt",
            "1 0 0\n1 0 0\n1 0 0\n",
            "3 rows for 6 nodes and 2 cells",
        ),
        ("a.txt", "1 0\n0 1\n", "2 numbers where 3"),
        ("a.txt", "7 8 9 1 0 0\n5 3 2 0 1 0\n", "neither unit fibres"),
        ("a.mat", "MATLAB 5.0 MAT-file", "Export the array"),
    ] {
        let message = table(&imported, name, text, 3).unwrap_err().to_string();
        assert!(
            message.contains("given as `fibres.fibre`") && message.contains(part),
            "{message}"
        );
    }
}

#[test]
fn cells_are_chosen_by_tag_and_arrays_follow() {
    let samples = Samples::new();
    let keeping = |model: &Model, tag: &str| {
        model.import(&Import {
            cells: vec![tag.into()],
            ..Import::default()
        })
    };
    for tag in ["2", "Scar"] {
        let imported = keeping(&Model::new(), tag).unwrap();
        let mesh = &imported.mesh;
        assert_eq!(
            (mesh.nodes.len(), tags_of(mesh)),
            (4, vec![(2, Some("scar"), &[0][..])])
        );
        assert_eq!(surfaces_of(mesh), [("outer wall", 2), ("50", 1)]);
        assert_eq!(imported.warnings, [""; 0]);
        for file in ["pair.vtk", "pair.lon"] {
            let arrays = arrays(&imported, &samples.path(file), 3).unwrap();
            assert_eq!(direction(&arrays, "fibre").unwrap().values, [0., 1., 0.]);
        }
    }
    assert_refused(
        keeping(&Model::new(), "7"),
        &["`mesh.cells`", "1, 2 (\"scar\")"],
    );

    let mut hinged = Model::new();
    hinged.cells[5].1[0] = 0;
    assert_refused(read(hinged.text()), &["2 separate pieces", "`mesh.cells`"]);
    assert_eq!(keeping(&hinged, "1").unwrap().mesh.cell_count(), 1);
    let described = hinged.import(&Import {
        may_be_in_pieces: true,
        ..Import::default()
    });
    assert_eq!(described.unwrap().pieces, [[0], [1]]);
}
