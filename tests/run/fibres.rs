//! Fibres as the probes report them.

use nalgebra::Vector3;

use super::*;

fn fibres_at(desk: &Desk, sets: &[&str], points: &[[f64; 3]]) -> Vec<Vector3<f64>> {
    let probes: String = points
        .iter()
        .enumerate()
        .map(|(index, at)| format!(r#"{{ name = "p{index}", at = {at:?} }},"#))
        .collect();
    let probes = format!("probe=[{probes}]");
    let summary = desk.run(
        &[
            &[&probes, "protocol=ramp", "contraction.shortening=0"],
            sets,
        ]
        .concat(),
    );
    (0..points.len())
        .map(|index| vector(&summary, &format!("probes.p{index}.fibre")).into())
        .collect()
}

/// At the equator on +x, e_t is x, e_l is z and e_c is y.
#[test]
fn each_rule_lays_the_helix_through_the_wall() {
    let desk = Desk::with(HEART);
    let depths = [0.02f64, 0.25, 0.5, 0.98];
    // The harmonic depth in a curved wall runs ahead of the distance, by about t / 8r at midwall.
    for (rule, degrees) in [("analytic", 1e-6), ("distance", 1.5), ("laplace", 7.0)] {
        let sets = [
            &format!("fibres.kind={rule}"),
            "fibres.helix={ endo = 70, epi = -50 }",
            "mesh.size=10",
        ];
        for (fibre, depth) in fibres_at(
            &desk,
            &sets,
            &depths.map(|depth| [23.0 + 9.0 * depth, 0.0, 0.0]),
        )
        .into_iter()
        .zip(depths)
        {
            let helix = (70.0 - 120.0 * depth).to_radians();
            assert_near(
                fibre
                    .cross(&Vector3::new(0.0, helix.cos(), helix.sin()))
                    .norm()
                    .to_degrees(),
                0.0,
                degrees,
            );
            assert!(fibre.y > 0.0);
        }
        for fibre in fibres_at(
            &desk,
            &sets,
            &[[0.0, 0.0, -52.0], [0.0, 0.0, -56.0], [0.0, 0.0, -60.0]],
        ) {
            assert_near(fibre.norm(), 1.0, 1e-12);
        }
    }
}

#[test]
fn a_built_mesh_carries_its_surfaces_and_fibres() {
    let desk = Desk::with(HEART);
    let sets = [
        "mesh.size=14",
        r#"protocol={ kind = "ramp", pressure = 10 }"#,
    ];
    let generated = figure(&desk.run(&sets), "cavities.lv.volume_ml");
    for file in ["built.vtu", "built.msh"] {
        desk.ok(&[
            "mesh",
            "build",
            "scenario.toml",
            "--set",
            sets[0],
            "--out",
            file,
        ]);
        let mesh = format!(r#"mesh={{ kind = "file", path = "{file}" }}"#);
        let imported = desk.run(&[
            &mesh,
            r#"fibres={ kind = "file", fibre = "fibre", sheet = "sheet" }"#,
            sets[1],
        ]);
        assert_near(
            figure(&imported, "cavities.lv.volume_ml") / generated,
            1.0,
            0.01,
        );
    }
}

#[test]
fn fibres_of_either_sign_are_aligned_before_they_are_interpolated() {
    let desk = Desk::with(
        r#"mesh = { kind = "file", path = "cell.msh" }
        fibres = { kind = "file", fibre = "dti" }
        material = { kind = "holzapfel-ogden", a = 1, b = 1 }
        contraction = { kind = "active-strain" }"#,
    );
    desk.write(
        "cell.msh",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 4 0 0\n3 0 4 0\n4 0 0 4\n$EndNodes\n\
         $Elements\n1\n1 4 0 1 2 3 4\n$EndElements\n$NodeData\n1\n\"dti\"\n1\n0\n3\n0\n3\n4\n\
         1 1 0.1 0\n2 1 0.1 0\n3 -1 0.1 0\n4 -1 0.1 0\n$EndNodeData\n",
    );
    for sets in [&[][..], &["fibres.unsigned=true"], &["mesh.refine=1"]] {
        assert_near(fibres_at(&desk, sets, &[[1.0; 3]])[0].x.abs(), 1.0, 1e-9);
    }
}

#[test]
fn regions_choose_tissue_by_every_key_and_later_ones_win() {
    let desk = Desk::with(HEART);
    // The middle of the wall: basal at 90°, apical at 0°, and the apex; and near the endocardium at 200°.
    let points = [
        [0.0, 27.0, 10.0],
        [19.3, 0.0, -40.0],
        [0.1, 0.1, -56.0],
        [-21.6, -7.9, -12.0],
    ];
    let chosen = |selector: &str, septum: &str| {
        let region = format!(
            r#"region=[{{ name = "part", where = {{ {selector} }}, fibres = {{ kind = "uniform", fibre = [1, 0, 0] }} }}]"#
        );
        let fibres = fibres_at(&desk, &[&region, &format!("mesh.septum={septum}")], &points);
        (0..points.len())
            .filter(|&point| fibres[point] == Vector3::x())
            .collect::<Vec<_>>()
    };
    for (selector, expected) in [
        ("segments = 1", &[0][..]),
        ("segments = [14, 17]", &[1, 2]),
        ("segments = 11", &[3]),
        ("angle = [-10, 20]", &[1]),
        ("angle = [190, 60]", &[1, 2, 3]),
        ("height = [0.5, 1]", &[0, 3]),
        ("height = [0.5, 1], depth = [0.3, 0.7]", &[0]),
        (r#"surface = "endo", angle = [180, 270]"#, &[3]),
        ("box = [[-5, -5, -70], [30, 5, -30]]", &[1, 2]),
        (
            r#"sphere = { centre = [0, 0, -60], radius = "1 cm" }"#,
            &[2],
        ),
    ] {
        assert_eq!(chosen(selector, "[1, 0, 0]"), expected, "{selector}");
    }
    assert_eq!(chosen("segments = 15", "[0, 1, 0]"), [1]);

    let regions = r#"region=[
        { name = "a", where = { height = [0.5, 1] }, fibres = { helix = { endo = 20, epi = 0 } } },
        { name = "b", where = { angle = [-45, 45] }, fibres = { helix = { epi = 40 } } },
    ]"#;
    assert_near(
        fibres_at(&desk, &[regions], &[[27.5, 0.0, 0.0]])[0].z,
        0.5,
        1e-9,
    );
}

#[test]
fn the_helix_turns_through_a_box() {
    let desk = Desk::with(HEART);
    let sets = [
        "mesh={ kind = 'box', lengths = [15, 5, 3], size = 8 }",
        "fibres={ kind = 'analytic', helix = { endo = -60, epi = 60 } }",
        "boundary.0.surface=x_min",
    ];
    let fibres = fibres_at(&desk, &sets, &[0.0, 1.0, 2.25].map(|z| [7.0, 2.0, z]));
    for (fibre, degrees) in fibres.iter().zip([-60.0, -20.0, 30.0]) {
        assert_near(fibre.y.atan2(fibre.x).to_degrees(), degrees, 1e-6);
        assert_near(fibre.z, 0.0, 1e-12);
    }
}
