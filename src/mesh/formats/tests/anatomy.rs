//! Ventricles whose tags have gaps, and solids with cracks.

use super::*;
use crate::mesh::shapes::{Resolution, Solid, Tube, Ventricle, Walls};
use crate::mesh::{Face, Shape, Surface};

fn ventricle() -> Mesh {
    let walls = Walls::Ellipsoid {
        endo: [20.0, 45.0],
        epi: [30.0, 54.0],
    };
    let base_height = 12.0;
    Solid::Ventricle(Ventricle { walls, base_height }).mesh(Resolution {
        size: 9.0,
        layers: 2,
    })
}

fn saved(mesh: &Mesh, options: &Import) -> Imported {
    read_with("heart.vtu", vtu_bytes(mesh), options).unwrap()
}

fn middle(mesh: &Mesh, face: Face) -> Vec3 {
    let corners = mesh.face_nodes(face).take(3);
    corners.map(|node| mesh.nodes[node as usize] / 3.0).sum()
}

/// The mesh with the faces of one surface that are `missed` in a surface `rest`, or else in none.
fn with_gap(whole: &Mesh, name: &str, missed: fn(Vec3) -> bool, rest: bool) -> Mesh {
    let mut mesh = whole.clone();
    let surface = mesh.surfaces.iter_mut().find(|s| s.name == name).unwrap();
    let gap = surface
        .faces
        .extract_if(.., |&mut face| missed(middle(whole, face)));
    let (name, faces) = ("rest".into(), gap.collect());
    mesh.surfaces
        .extend(rest.then_some(Surface { name, faces }));
    mesh
}

#[track_caller]
fn assert_completed(mesh: &Mesh, whole: &Mesh, name: &str) {
    let imported = saved(mesh, &Import::default());
    for Surface { name: own, faces } in &whole.surfaces {
        assert!(
            imported.mesh.surface(own).unwrap().faces == *faces,
            "{own}, with a gap in {name}"
        );
    }
    let says = format!("the surface {name} lacked");
    assert!(
        matches!(&imported.warnings[..], [one] if one.contains(&says)),
        "{:?}",
        imported.warnings
    );
}

#[test]
fn a_tag_that_misses_part_of_its_surface_is_completed() {
    let whole = ventricle();
    assert_eq!(saved(&whole, &Import::default()).warnings, [""; 0]);
    for (name, missed) in [
        ("epi", (|p| p.x > 10.0) as fn(Vec3) -> bool),
        ("epi", |p| p.z < -40.0),
        ("endo", |p| p.z > -5.0),
        ("endo", |p| p.y > 0.0),
        ("base", |p| p.x > 0.0),
    ] {
        for rest in [false, true] {
            let mut mesh = with_gap(&whole, name, missed, rest);
            assert_completed(&mesh, &whole, name);
            // The others are then found from the shape.
            mesh.surfaces.retain(|surface| surface.name == name);
            assert_completed(&mesh, &whole, name);
        }
    }
}

#[test]
fn faces_that_are_named_apart_or_lie_beyond_a_crease_are_left() {
    let mesh = with_gap(&ventricle(), "epi", |p| p.z < -40.0, true);
    let options = Import {
        surfaces: vec![("apex".into(), vec![SurfaceSource::Name("rest".into())])],
        ..Import::default()
    };
    assert_eq!(saved(&mesh, &options).warnings, [""; 0]);

    let tube = Tube {
        endo_radius: 10.0,
        epi_radius: 15.0,
        height: 30.0,
    };
    let mut tube = Solid::Tube(tube).mesh(Resolution {
        size: 5.0,
        layers: 2,
    });
    tube.surfaces.retain(|surface| surface.name != "bottom");
    assert_completed(
        &with_gap(&tube, "endo", |p| p.z < 12.0, false),
        &tube,
        "endo",
    );
}

/// Gives the cells on one side of the plane y = 0 nodes of their own, wherever the crack `reaches`.
fn cracked(whole: &Mesh, reaches: fn(Vec3) -> bool) -> Mesh {
    let (mut mesh, size) = (whole.clone(), whole.shape.nodes());
    let shifted = whole.nodes.iter().map(|node| node.add_scalar(1e-5));
    mesh.nodes.extend(shifted);
    for (index, cell) in mesh.connectivity.chunks_exact_mut(size).enumerate() {
        let xi = whole.shape.centre();
        if whole.position(Site { cell: index, xi }).y > 0.0 {
            let apart = cell
                .iter_mut()
                .filter(|node| reaches(whole.nodes[**node as usize]));
            apart.for_each(|node| *node += whole.nodes.len() as u32);
        }
    }
    mesh
}

#[test]
fn a_crack_of_unmerged_nodes_is_closed() {
    let linear = ventricle().linear();
    for shape in [Shape::Tet4, Shape::Tet10] {
        let of_order = |mesh: Mesh| {
            if shape == Shape::Tet10 {
                mesh.quadratic()
            } else {
                mesh
            }
        };
        let whole = of_order(linear.clone());
        for reaches in [(|p| p.x > 5.0 && p.z > -20.0) as fn(Vec3) -> bool, |_| true] {
            let imported = saved(&of_order(cracked(&linear, reaches)), &Import::default());
            assert_eq!(imported.mesh.nodes.len(), whole.nodes.len());
            assert_eq!(imported.mesh.boundary(), whole.boundary());
            assert_eq!(surfaces_of(&imported.mesh).len(), 3);
            assert!(matches!(&imported.warnings[..], [one] if one.contains("closed a crack")));
        }
    }
}

#[test]
fn a_crack_between_different_faces_is_reported() {
    // Two pyramids whose common base is cut along different diagonals, and a bridge between them.
    let nodes = [
        [0., 0., 0.],
        [1., 0., 0.],
        [1., 1., 0.],
        [0., 1., 0.],
        [0.5, 0.5, 1.],
        [0.5, 0.5, -1.],
        [0.5, -1., 0.],
    ];
    let cells = [
        [0, 1, 2, 4],
        [0, 2, 3, 4],
        [1, 0, 3, 5],
        [2, 1, 3, 5],
        [1, 0, 6, 4],
        [0, 1, 6, 5],
    ];
    let model = Model {
        nodes: nodes.map(Vec3::from).into(),
        cells: cells.map(|cell| (vec![1], cell.into())).into(),
        names: Vec::new(),
    };
    let warnings = read(model.text()).unwrap().warnings;
    assert!(
        matches!(&warnings[..], [one] if one.contains("cannot be closed")),
        "{warnings:?}"
    );
}
