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
        (
            "a.csv",
            "crossfiber_x,crossfiber_y,crossfiber_z,fiber_x,fiber_y,fiber_z\n0,0,1,1,0,0\n0,0,1,0,1,0",
        ),
        (
            "a.csv",
            "tx,ty,tz,f1,f2,f3,stress\n0,0,1,1,0,0,NaN\n0,0,1,0,1,0,7",
        ),
        (
            "a.csv",
            "Points:0,Points:1,Points:2,sheet:0,sheet:1,sheet:2,fiber:0,fiber:1,fiber:2\n0.5,0.75,0.25,0,0,1,1,0,0\n0.5,0.75,-0.5,0,0,1,0,1,0",
        ),
        (
            "a.csv",
            "x (mm),y (mm),z (mm),u,v,w\n0.5,0.75,0.25,1,0,0\n0.5,0.75,-0.5,0,1,0",
        ),
        (
            "a.csv",
            "n[0],n[1],n[2],fibre_dir[0],fibre_dir[1],fibre_dir[2]\n0,0,1,1,0,0\n0,0,1,0,1,0",
        ),
        ("a.csv", ",0,1,2\n0,1,0,0\n1,0,1,0\n"),
        ("a.csv", "0,1,2\n1,0,0\n0,1,0\n"),
        ("a.csv", "id,fx,fy,fz\n1,1,0,0\n2,0,1,0\nTotal,1,1,0"),
        ("a.txt", "2 3\n1 0 0\n0 1 0\n"),
        ("a.csv", "2\n1,0,0\n0,1,0\n"),
        ("a.lon", "2 3\n1 0 0\n0 1 0\n"),
        ("a.csv", "wall,fx,fy,fz\nLV,1,0,0\nRV,0,1,0\n"),
        ("a.txt", "1 0 0 LV\n0 1 0 RV\n"),
    ] {
        let arrays = table(&imported, name, text, 3).expect(text);
        let fibre = direction(&arrays, "fibre").expect(text);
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
        ",0\n0,1\n1,2\n2,3\n3,4\n4,5\n",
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
        (
            "a.csv",
            "x,y,z\n0.5,0.75,2.5\n0.5,0.75,-5",
            "only positions",
        ),
        ("a.txt", "5 7.5 2.5\n5 7.5 -5", "only positions"),
        (
            "a.csv",
            "x,y,z,fx,fy,fz\n5,7.5,-5,1,0,0\n5,7.5,2.5,0,1,0",
            "sort the rows",
        ),
        (
            "a.csv",
            "id,fx,fy,fz\n2,1,0,0\n1,0,1,0",
            "does not count up",
        ),
        (
            "a.csv",
            "id,a,b,c\n1,1,0,NaN\n2,0,1,NaN",
            "not a finite number",
        ),
        (
            "a.csv",
            "ex,ey,ez,fx,fy,fz\n0,0,1,1,0,\n0,0,1,0,1,",
            "only two of x, y and z",
        ),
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
        may_be_unfit: true,
        ..Import::default()
    });
    assert_eq!(described.unwrap().pieces, [[0], [1]]);
}

/// The solid of [`Model::new`] with the tags 1 and 2, after a wedge with the tag 3.
const WITH_A_WEDGE: [(&str, &str); 5] = [
    (
        "a.msh",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 2 0 0\n3 0 3 0\n4 0 0 1\n5 0 0 -2\n6 9 9 9\n\
         $EndNodes\n$Elements\n3\n1 6 1 3 1 2 3 4 5 6\n2 4 1 1 1 2 3 4\n3 4 1 2 1 3 2 5\n$EndElements\n",
    ),
    (
        "a.vtk",
        "# vtk DataFile Version 4.2\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 6 float\n\
         0 0 0 2 0 0 0 3 0 0 0 1 0 0 -2 9 9 9\nCELLS 3 17\n6 0 1 2 3 4 5\n4 0 1 2 3\n4 0 2 1 4\n\
         CELL_TYPES 3\n13 10 10\nCELL_DATA 3\nSCALARS tag int\nLOOKUP_TABLE default\n3 1 2\n",
    ),
    (
        "a.mesh",
        "MeshVersionFormatted 2\nDimension 3\nVertices 6\n0 0 0 0\n2 0 0 0\n0 3 0 0\n0 0 1 0\n0 0 -2 0\n9 9 9 0\n\
         Prisms 1\n1 2 3 4 5 6 3\nTetrahedra 2\n1 2 3 4 1\n1 3 2 5 2\nEnd\n",
    ),
    (
        "a.inp",
        "*Node\n1,0,0,0\n2,2,0,0\n3,0,3,0\n4,0,0,1\n5,0,0,-2\n6,9,9,9\n*Element, type=C3D6, elset=3\n7,1,2,3,\n4,5,6\n\
         *Element, type=C3D4, elset=1\n4,1,2,3,4\n*Element, type=C3D4, elset=2\n5,1,3,2,5\n",
    ),
    (
        "a.elem",
        "3\nPr 0 1 2 3 4 5 3\nTt 0 1 2 3 1\nTt 0 2 1 4 2\n",
    ),
];

#[test]
fn wedges_may_be_left_out() {
    let samples = Samples::new();
    let points = "6\n0 0 0\n2e3 0 0\n0 3e3 0\n0 0 1e3\n0 0 -2e3\n9 9 9\n";
    fs::write(samples.path("a.pts"), points).unwrap();
    for (name, text) in WITH_A_WEDGE {
        fs::write(samples.path(name), text).unwrap();
        let keeping = |tags: &[&str], may_be_unfit| {
            let options = Import {
                cells: tags.iter().map(|&tag| tag.into()).collect(),
                may_be_unfit,
                ..Import::default()
            };
            import(&samples.path(name), &options)
        };
        let imported = keeping(&["1", "2"], false).unwrap();
        assert_solid(&imported.mesh);
        assert_eq!(imported.warnings, [""; 0], "{name}");
        let values = table(&imported, "a.txt", "30\n10\n20\n", 1)
            .unwrap()
            .remove(0)
            .values;
        assert_eq!(values, [10.0, 20.0], "{name}");
        assert_refused(
            keeping(&[], false),
            &["wedges", "other tags than 3 in `mesh.cells`"],
        );
        assert_refused(keeping(&["1", "3"], false), &["wedges", "take `3`"]);
        let described = keeping(&[], true).unwrap();
        assert!(described.is_unfit && described.warnings[0].contains("wedges"));
    }
}
