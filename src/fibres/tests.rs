//! Rules and signs, against the exact fibres of an ellipsoid.

use std::collections::HashMap;

use nalgebra::Rotation3;

use super::*;
use crate::fem::quadrature;
use crate::mesh::shapes::{Resolution, Solid, Ventricle, Walls};
use crate::mesh::{Shape, anatomy};

const ELLIPSOIDS: Walls = Walls::Ellipsoid {
    endo: [22.0, 50.0],
    epi: [32.0, 60.0],
};
const BASE: f64 = 15.0;

fn helix(degrees: f64) -> Angles {
    let angle = |endo: f64| Transmural {
        endo,
        epi: -endo,
        profile: Profile::Linear,
    };
    Angles {
        helix: angle(degrees),
        sheet: angle(0.0),
        transverse: [0.0; 2],
    }
}

fn exact(point: Vec3, degrees: f64) -> Vec3 {
    let depth = ELLIPSOIDS.depth(point).clamp(0.0, 1.0);
    let [short, long] = ELLIPSOIDS.radii(depth).map(|radius| radius * radius);
    let outward = point
        .component_div(&Vec3::new(short, short, long))
        .normalize();
    let point = WallPoint {
        depth,
        outward,
        upward: unit_normal_to(outward, Vec3::z()),
        latitude: 0.0,
    };
    helix(degrees).directions(&point).0
}

/// The median and the ninth decile, in degrees, of the angle to the exact fibre.
fn errors(mesh: &Mesh, degrees: f64, fibre: impl Fn(Site) -> Vec3) -> [f64; 2] {
    let error = |(site, _)| {
        let cosine = fibre(site)
            .normalize()
            .dot(&exact(mesh.position(site), degrees));
        cosine.abs().min(1.0).acos().to_degrees()
    };
    let mut all: Vec<f64> = quadrature::points(mesh).map(error).collect();
    all.sort_by(f64::total_cmp);
    [all[all.len() / 2], all[9 * all.len() / 10]]
}

/// The ventricle in voxels with these edges, of an image that is tilted by some angle.
fn voxels(edges: [f64; 3], tilt: f64) -> Mesh {
    let turn = Rotation3::new(Vec3::new(0.8, 0.6, 0.0) * tilt);
    let place = |at: Vec3| turn * (at.component_mul(&Vec3::from(edges)) + Vec3::new(0.3, 0.7, 0.1));
    let within = |p: Vec3, depth: f64| {
        let [short, long] = ELLIPSOIDS.radii(depth);
        p.component_div(&Vec3::new(short, short, long)).norm() < 1.0
    };
    let (mut nodes, mut numbers, mut connectivity) = (Vec::new(), HashMap::new(), Vec::new());
    for k in 0..64 * 64 * 64 {
        let first = Vec3::from([k % 64, k / 64 % 64, k / 4096].map(|at| f64::from(at - 32)));
        let middle: Vec3 = place(first.add_scalar(0.5));
        let is_wall = middle.z < BASE && within(middle, 1.0) && !within(middle, 0.0);
        for corner in (0..8).filter(|_| is_wall) {
            let at = first + Shape::Hex8.node_position(corner);
            connectivity.push(*numbers.entry(at.map(|x| x as i32)).or_insert_with(|| {
                nodes.push(place(at));
                nodes.len() as u32 - 1
            }));
        }
    }
    let mut mesh = Mesh {
        nodes,
        shape: Shape::Hex8,
        connectivity,
        surfaces: Vec::new(),
        tags: Vec::new(),
        arrays: Vec::new(),
    };
    mesh.surfaces = anatomy::find(&mesh, &mesh.boundary(), None).unwrap();
    mesh
}

fn smooth(size: f64, layers: usize) -> Mesh {
    let ventricle = Ventricle {
        walls: ELLIPSOIDS,
        base_height: BASE,
    };
    Solid::Ventricle(ventricle).mesh(Resolution { size, layers })
}

#[test]
fn voxels_get_the_fibres_of_the_shape_that_they_stand_for() {
    let meshes = [
        ("cubes", voxels([3.0; 3], 0.0)),
        ("tilted", voxels([3.0; 3], 0.6)),
        ("slices", voxels([2.0, 2.0, 8.0], 0.0)),
        ("split", voxels([4.0; 3], 0.3).tetrahedra().quadratic()),
        ("refined", voxels([4.0; 3], 0.0).refined()),
    ];
    for (name, mesh) in meshes {
        let (axis, mesh) = (LongAxis::find(&mesh, None, None), Arc::new(mesh));
        // On a smooth mesh the harmonic depth alone accounts for 5°, and 10° in the worst tenth.
        for (rule, most) in [(Wall::laplace as fn(_) -> _, 6.0), (Wall::distance, 3.5)] {
            let anatomy = Anatomy {
                mesh: mesh.clone(),
                shape: None,
                axis,
            };
            let fibres = Fibres::Rule {
                wall: rule(anatomy).unwrap().into(),
                angles: Box::new([helix(60.0); 3]),
            };
            let [median, decile] = errors(&mesh, 60.0, |site| fibres.frame(site).column(0).into());
            assert!(
                median < most && decile < 2.0 * most,
                "{name}: {median}, {decile}"
            );
        }
    }
}

#[test]
fn the_signs_of_fibres_at_the_nodes_do_not_matter() {
    for (layers, degrees) in [(1, 60.0), (1, 80.0), (2, 70.0), (4, 60.0)] {
        let mesh = Arc::new(smooth(7.0, layers).linear());
        let axis = LongAxis::find(&mesh, None, None);
        let errors_with = |sign: &mut dyn FnMut(Vec3) -> f64| {
            let fibres = mesh.nodes.iter().map(|&node| exact(node, degrees));
            let array = Array {
                name: "fibre".into(),
                on: Support::Nodes,
                components: 3,
                values: fibres
                    .flat_map(|fibre| (fibre * sign(fibre)).data.0[0])
                    .collect(),
            };
            let signs = Signs::of(&mesh, &array, axis);
            let given = Directions::Array {
                mesh: mesh.clone(),
                array: array.into(),
                flips: signs.flips.into(),
            };
            (
                signs.are_arbitrary,
                errors(&mesh, degrees, |site| given.at(site)),
            )
        };
        let (are_arbitrary, consistent) = errors_with(&mut |_| 1.0);
        assert!(!are_arbitrary, "{layers} layers");
        let mut random = fastrand::Rng::with_seed(1);
        let mut reversing = |share: f64| errors_with(&mut |_| (random.f64() - share).signum());
        assert!(reversing(0.5).0);
        for (case, (_, found)) in [
            reversing(0.5),
            reversing(0.005),
            // The conventions of eigensolvers.
            errors_with(&mut |fibre| fibre.x.signum()),
            errors_with(&mut |fibre| fibre.z.signum()),
        ]
        .into_iter()
        .enumerate()
        {
            let is_same = (0..2).all(|k| (found[k] - consistent[k]).abs() < 0.5);
            assert!(
                is_same,
                "case {case}, {layers} layers: {found:?} for {consistent:?}"
            );
        }
    }
}
