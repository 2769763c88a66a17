use std::collections::HashMap;

use nalgebra::Rotation3;

use super::*;
use crate::mesh::Shape;
use crate::mesh::shapes::{Block, Resolution, Solid, Tube, Ventricle, Walls};

fn generated(solid: Solid, size: f64) -> Mesh {
    solid.mesh(Resolution { size, layers: 3 })
}

fn ventricle(base_height: f64) -> Mesh {
    let walls = Walls::Ellipsoid {
        endo: [20.0, 45.0],
        epi: [30.0, 54.0],
    };
    generated(Solid::Ventricle(Ventricle { walls, base_height }), 8.0)
}

fn moved(mut mesh: Mesh, map: impl Fn(Vec3) -> Vec3) -> Mesh {
    mesh.nodes.iter_mut().for_each(|node| *node = map(*node));
    mesh
}

fn surfaces(mesh: &Mesh) -> Option<Vec<Surface>> {
    find(mesh, &mesh.boundary(), None)
}

#[test]
fn a_ventricle_gives_its_own_surfaces_however_it_lies() {
    for (k, base_height) in [-15.0, 0.0, 20.0, 36.0].into_iter().enumerate() {
        let turn = Rotation3::new(Vec3::new(1.0, 0.3 * k as f64, -0.7) * (0.4 + k as f64));
        let scale = [1e-3, 1.0, 0.1, 1e3][k];
        // The base waves, slopes, or is a cone.
        let bends: [fn(Vec3) -> f64; 4] = [
            |_| 0.0,
            |p| 3.0 * (p.x / 12.0).sin() + 0.004 * p.y * p.y,
            |p| 0.4 * p.x,
            |p| 0.008 * p.xy().norm_squared(),
        ];
        for (b, bend) in bends.into_iter().enumerate() {
            let mesh = moved(ventricle(base_height), |p| {
                turn * (p + Vec3::z() * bend(p)) * scale + Vec3::repeat(500.0 * scale)
            });
            let found = surfaces(&mesh).unwrap_or_else(|| panic!("none in {base_height}, {b}"));
            assert_eq!(found.len(), 3);
            for surface in found {
                let own = &mesh.surface(&surface.name).unwrap().faces;
                assert!(
                    surface.faces == *own,
                    "{} of {base_height}, {b}",
                    surface.name
                );
            }
        }
    }
}

#[test]
fn other_solids_give_none() {
    let slab = || generated(Solid::Block(Block::new(Vec3::new(40.0, 30.0, 5.0))), 4.0);
    let dished = moved(slab(), |p| {
        p + Vec3::z() * (p.xy() - nalgebra::Vector2::new(20.0, 15.0)).norm_squared() / 80.0
    });
    let tube = Solid::Tube(Tube {
        endo_radius: 10.0,
        epi_radius: 15.0,
        height: 30.0,
    });
    for mesh in [slab(), dished, generated(tube, 5.0)] {
        assert!(surfaces(&mesh).is_none());
    }
}

/// The unit cubes whose middles are `inside`.
fn voxels(inside: impl Fn(Vec3) -> bool) -> Mesh {
    let (mut nodes, mut numbers, mut connectivity) = (Vec::new(), HashMap::new(), Vec::new());
    for k in 0..64 * 64 * 64 {
        let first = Vec3::from([k % 64, k / 64 % 64, k / 4096].map(|at| f64::from(at - 32)));
        for corner in (0..8).filter(|_| inside(first.add_scalar(0.5))) {
            let point = first + Shape::Hex8.node_position(corner);
            connectivity.push(*numbers.entry(point.map(|x| x as i32)).or_insert_with(|| {
                nodes.push(point);
                nodes.len() as u32 - 1
            }));
        }
    }
    Mesh {
        nodes,
        shape: Shape::Hex8,
        connectivity,
        surfaces: Vec::new(),
        tags: Vec::new(),
        arrays: Vec::new(),
    }
}

#[test]
fn two_ventricles_are_told_apart_in_an_image() {
    let within = |p: Vec3, x: f64, radii: [f64; 3]| {
        (p - Vec3::x() * x).component_div(&Vec3::from(radii)).norm() < 1.0
    };
    // The right cavity is the larger.
    let part = |p: Vec3| match p {
        _ if p.z > 5.0 => "base",
        _ if within(p, -6.0, [7.0, 7.0, 20.0]) => "endo",
        _ if within(p, -6.0, [13.0, 13.0, 25.0]) => "wall",
        _ if within(p, 2.0, [17.0, 11.0, 19.0]) && p.x > -2.0 => "rv_endo",
        _ if within(p, 2.0, [20.0, 14.0, 22.0]) => "wall",
        _ => "epi",
    };
    for (angle, least) in [(0.0, 1.0), (0.5, 0.96), (2.2, 0.96)] {
        let turn = Rotation3::new(Vec3::new(0.8, 0.6, 0.0) * angle);
        let mesh = voxels(|p| part(turn * p) == "wall");
        let found = surfaces(&mesh).unwrap();
        assert_eq!(found.len(), 4);
        let (mut right, mut all) = (0, 0);
        for Surface { name, faces } in found {
            let is_right = |face: &&Face| {
                let middle = |nodes: Vec<u32>| {
                    nodes.iter().map(|&n| mesh.nodes[n as usize]).sum::<Vec3>() / nodes.len() as f64
                };
                let own = middle(mesh.cell(face.cell as usize).into());
                part(turn * (2.0 * middle(mesh.face_nodes(**face).collect()) - own)) == name
            };
            let count = faces.iter().filter(is_right).count();
            assert!(
                count as f64 > 0.75 * faces.len() as f64,
                "{name} at {angle}: {count} of {}",
                faces.len()
            );
            (right, all) = (right + count, all + faces.len());
        }
        assert!(
            right as f64 >= least * all as f64,
            "{right} of {all} at {angle}"
        );
    }
}
