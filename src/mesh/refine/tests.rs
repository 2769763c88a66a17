use super::*;
use crate::fem::quadrature;
use crate::mesh::shapes::{Resolution, Solid, Tube};

fn meshes() -> [Mesh; 3] {
    let tube = Solid::Tube(Tube {
        endo_radius: 10.0,
        epi_radius: 15.0,
        height: 8.0,
    });
    let curved = tube.mesh(Resolution {
        size: 9.0,
        layers: 1,
    });
    let bare = |shape, nodes: &[[f64; 3]], connectivity: &[u32]| Mesh {
        nodes: nodes.iter().map(|&node| node.into()).collect(),
        shape,
        connectivity: connectivity.into(),
        surfaces: Vec::new(),
        tags: Vec::new(),
        arrays: Vec::new(),
    };
    let tips = [
        [0., 0., 0.],
        [2., 0., 0.],
        [1., 3., 0.],
        [0., 1., 1.],
        [2., 2., -2.],
    ];
    let square = |z| [[0., 0., z], [2., 0., z], [2. + z, 1., z], [0., 1., 1.2 * z]];
    let bricks = [square(0.0), square(1.0), square(3.0)].concat();
    let stacked: Vec<u32> = (0..8).chain(4..12).collect();
    [
        curved,
        bare(Shape::Tet4, &tips, &[0, 1, 2, 3, 0, 2, 1, 4]),
        bare(Shape::Hex8, &bricks, &stacked),
    ]
}

#[test]
fn a_refined_mesh_is_the_same_solid_with_the_same_values() {
    for mut mesh in meshes() {
        let array = |on, components, values| Array {
            name: String::new(),
            on,
            components,
            values,
        };
        let (cells, faces) = (mesh.cell_count(), mesh.boundary());
        mesh.arrays = vec![
            array(
                Support::Nodes,
                3,
                mesh.nodes.iter().flat_map(|node| node.data.0[0]).collect(),
            ),
            array(
                Support::Cells,
                1,
                (0..cells).map(|cell| cell as f64).collect(),
            ),
        ];
        mesh.surfaces = vec![Surface {
            name: "all".into(),
            faces,
        }];
        mesh.tags = vec![CellTag {
            number: 7,
            name: None,
            cells: vec![1],
        }];

        let fine = mesh.refined().refined();
        assert!(quadrature::points(&fine).all(|(_, volume)| volume > 0.0));
        let volume = |mesh, cell| {
            quadrature::cell_points(mesh, cell)
                .map(|p| p.1)
                .sum::<f64>()
        };
        let tagged: f64 = fine.tags[0]
            .cells
            .iter()
            .map(|&c| volume(&fine, c as usize))
            .sum();
        assert!((tagged / volume(&mesh, 1) - 1.0).abs() < 1e-12);
        // A crack would add to the boundary.
        assert_eq!(fine.boundary(), fine.surfaces[0].faces);
        assert_eq!(fine.boundary().len(), 16 * mesh.boundary().len());
        let mut places: Vec<_> = fine
            .nodes
            .iter()
            .map(|n| n.data.0[0].map(|x| (x * 1e6).round() as i64))
            .collect();
        places.sort_unstable();
        places.dedup();
        assert_eq!(places.len(), fine.nodes.len());
        for (node, value) in fine.nodes.iter().zip(fine.arrays[0].values.chunks(3)) {
            assert!((node - Vec3::from_column_slice(value)).norm() < 1e-12);
        }
        assert_eq!(fine.arrays[1].values[63..65], [0.0, 1.0]);
        let back = fine.parent().parent();
        assert_eq!(
            (back.nodes, back.connectivity),
            (mesh.nodes, mesh.connectivity)
        );
    }
}

#[test]
fn unsigned_vectors_do_not_cancel() {
    let [_, mut mesh, _] = meshes();
    let values = (0..5)
        .flat_map(|node| [0.0, (-1.0_f64).powi(node), 0.0])
        .collect();
    mesh.arrays = vec![Array {
        name: "fibre".into(),
        on: Support::Nodes,
        components: 3,
        values,
    }];
    let odd = |cell: &[u32]| (0..4).map(|k| u64::from(cell[k] % 2) << k).sum();
    let fine = mesh.refined_with(Some(&mesh.cells().map(odd).collect::<Vec<u64>>()));
    assert!(
        fine.arrays[0]
            .values
            .chunks(3)
            .all(|vector| vector[1].abs() == 1.0)
    );
}

#[test]
fn a_refinement_beyond_any_memory_is_refused() {
    let [mesh, ..] = meshes();
    assert!(mesh.refined_within(10, 1e3).unwrap_err().contains("memory"));
}
