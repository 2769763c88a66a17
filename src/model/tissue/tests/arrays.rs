//! Values from the mesh's arrays.

use super::*;
use crate::fem::Space;
use crate::mesh::{Array, Support};
use crate::model::{Geometry, geometry};
use crate::scenario::Scenario;

/// A block of quadratic cells with a sharp scar at its nodes, and in every other cell.
fn scarred() -> (Geometry, Space) {
    let text =
        "mesh = { kind = 'box', lengths = [2, 1, 1], size = 1 }\nprotocol = { kind = 'ramp' }";
    let (block, _) = Scenario::parse(text).unwrap().build_part(geometry).unwrap();
    let mut mesh = (*block.mesh).clone();
    let array = |name: &str, on, values| Array {
        name: name.into(),
        on,
        components: 1,
        values,
    };
    mesh.arrays = vec![
        array(
            "edge",
            Support::Nodes,
            mesh.nodes.iter().map(|x| f64::from(x.x > 0.9)).collect(),
        ),
        array(
            "x",
            Support::Nodes,
            mesh.nodes.iter().map(|x| x.x).collect(),
        ),
        array(
            "odd",
            Support::Cells,
            (0..mesh.cell_count())
                .map(|cell| (cell % 2) as f64)
                .collect(),
        ),
    ];
    let geometry = Geometry::new(mesh, None, None);
    let space = Space::new(geometry.mesh.clone());
    (geometry, space)
}

#[test]
fn each_cell_responds_as_a_tissue_of_its_own_values() {
    let (geometry, space) = scarred();
    let domain = Domain::Mesh {
        geometry: &geometry,
        space: &space,
    };
    let elastance =
        "kind = 'active-stress', tension = @, twitch = { kind = 'elastance', calcium_ratio = @ }";
    let calcium = "kind = 'active-stress', tension = 9, twitch = { kind = 'calcium', calcium = @, beta = [1, @, 0] }";
    let strain = "kind = 'active-strain', shortening = @, twitch = { kind = 'sine-squared', duration = 900 }";
    let f = Mat3::new(1.1, 0.1, 0.0, 0.0, 0.95, 0.05, 0.1, 0.0, 0.97);
    for (material, contraction) in [
        (
            "preset = 'eriksson-2013-healthy', a = @, bulk_modulus = @, dispersion = { fibre = @ }",
            calcium,
        ),
        (
            "preset = 'guan-2021-human-case-4', b_f = @, dispersion = { in_plane = @ }",
            elastance,
        ),
        (
            "preset = 'guan-2021-human-case-4', dispersion = { out_of_plane = @, algorithm = 2 }",
            strain,
        ),
        (
            "preset = 'colombo-2014-vito', second_invariant = { weight = @ }",
            strain,
        ),
        (
            "kind = 'formula', energy = 'a/b*exp(b*I1) + max(I4f - b, 0)^2*Eff^2', parameters = { a = @, b = @ }",
            strain,
        ),
        (
            "preset = 'nash-hunter-2000', poles = [@, 1, 1], k = [1, 1, @, 1, 1, 1]",
            elastance,
        ),
    ] {
        let with = |value: &str| {
            let (material, contraction) = (
                material.replace('@', value),
                contraction.replace('@', value),
            );
            describe(&material, &contraction, Path::new(""), domain)
                .unwrap()
                .tissue
        };
        let mixed = with("{ array = 'odd', between = [0.3, 0.2] }");
        let uniform = [with("0.3"), with("0.2")];
        for point in 0..space.points() {
            let stress = |tissue| {
                respond_at(tissue, point, f.transpose() * f, clock(100.0), false)
                    .response
                    .stress
            };
            for (lane, (site, _)) in space.sites(point).into_iter().enumerate() {
                let [found, expected] = [&mixed, &uniform[site.cell % 2]]
                    .map(|tissue| tensor::symmetric_lane(&stress(tissue), lane));
                assert!(
                    (found - expected).norm() < 1e-10 * expected.norm(),
                    "{material}"
                );
            }
        }
    }
}

#[test]
fn point_arrays_are_interpolated_within_their_range() {
    let (geometry, space) = scarred();
    let domain = Domain::Mesh {
        geometry: &geometry,
        space: &space,
    };
    let with = |tension: &str| {
        let contraction = format!("kind = 'active-stress', tension = {tension}");
        describe("preset = 'wang-2013'", &contraction, Path::new(""), domain)
    };
    let tension = |source| match with(source).unwrap().tissue.contraction.unwrap().effect {
        Effect::Stress { tension, .. } => tension,
        Effect::Strain { .. } => unreachable!(),
    };
    assert_eq!(
        tension("{ array = 'edge', between = ['0.06 MPa', 0] }").bounds(),
        [0.0, 60.0]
    );
    let linear = tension("{ array = 'x' }");
    for point in 0..space.points() {
        for (lane, (site, _)) in space.sites(point).into_iter().enumerate() {
            assert!((linear.at(point).0[lane] - geometry.mesh.position(site).x).abs() < 1e-12);
        }
    }
    assert_refused(with("{ array = 'x', between = [1, 2] }"), "at the node at");
    assert_refused(with("{ array = 'edge', between = [-1, 2] }"), "between.0");
    assert_refused(with("{ array = 'scar' }"), "name one of edge, x, odd");
    let zero = describe(
        "preset = 'land-2015', c = { array = 'odd' }",
        "",
        Path::new(""),
        domain,
    );
    assert_refused(zero, "`odd` is 0 at the cell near");
    let divided = "kind = 'formula', energy = 'I2 + I1/b', parameters.b = { array = 'odd' }";
    let pole = describe(divided, "", Path::new(""), domain);
    assert_refused(pole, "`I1/b` is not finite at rest");
}
