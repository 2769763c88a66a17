//! Users' own meshes.

use super::*;

/// [`HEART`] at rest under a pressure, with its mesh and fibres as given.
fn filling(mesh: &str) -> String {
    let material = &HEART[HEART.find("[material]").unwrap()..HEART.find("[contraction]").unwrap()];
    format!(
        "[mesh]\nkind = \"file\"\n{mesh}\n{material}[[boundary]]\nsurface = \"base\"\nfix = \"all\"\n\
         [protocol]\nkind = \"ramp\"\npressure = 0.2\n[[probe]]\nname = \"wall\"\nat = [20, 18, 3]\n"
    )
}

/// A desk with the heart as `heart.vtu`, and in CARP's files.
fn converted() -> Desk {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 16\nlayers = 1"));
    desk.ok(&["mesh", "build", "scenario.toml", "--out", "heart.vtu"]);
    let outcome = desk.call(&["mesh", "convert", "heart.vtu", "heart.pts"]);
    // One warning is of the curved cells, and one of the segments and coordinates.
    assert!(
        outcome.code == 0 && outcome.stderr.lines().count() == 2,
        "{}",
        outcome.stderr
    );
    desk
}

#[test]
fn a_mesh_without_surfaces_fills_as_it_does_with_them() {
    let desk = converted();
    let fibres = "[fibres]\nkind = \"file\"\nfibre = { path = \"heart.lon\" }\nsheet = { path = \"heart.lon\" }";
    desk.write(
        "scenario.toml",
        &filling(&format!("path = \"heart.pts\"\n{fibres}")),
    );
    let volume = || figure(&desk.run(&[]), "cavities.lv.volume_ml");
    let tagged = volume();
    assert!(desk.read("out/resolved.toml").contains("unit = \"um\""));
    for name in ["endo", "epi", "base"] {
        std::fs::remove_file(desk.path(&format!("heart.{name}.surf"))).unwrap();
    }
    assert_near(volume(), tagged, 1e-9);
    let info = desk.ok(&["mesh", "info", "heart.elem"]);
    assert_eq!(info.matches("found from the shape").count(), 3, "{info}");
    let zone = "mesh.surfaces.base={ box = [[-99, -99, 19.9], [99, 99, 21]] }";
    assert_near(
        figure(&desk.run(&[zone]), "cavities.lv.volume_ml"),
        tagged,
        1e-9,
    );
}

#[test]
fn refinement_keeps_the_shape_and_the_fibres_of_another_file() {
    let desk = converted();
    let fibres = "[fibres]\nkind = \"file\"\nfibre = { path = \"heart.vtu\" }\nunsigned = true";
    desk.write(
        "scenario.toml",
        &filling(&format!("path = \"heart.vtu\"\n{fibres}")),
    );
    let rest = "protocol.pressure=0";
    let (coarse, fine) = (desk.run(&[rest]), desk.run(&[rest, "mesh.refine=1"]));
    assert_eq!(
        figure(&fine, "mesh.elements"),
        8.0 * figure(&coarse, "mesh.elements")
    );
    for key in [
        "mesh.wall_volume_ml",
        "cavities.lv.reference_volume_ml",
        "probes.wall.fibre.2",
    ] {
        assert_near(figure(&fine, key).abs(), figure(&coarse, key).abs(), 1e-3);
    }
}

#[test]
fn slips_are_refused() {
    let desk = converted();
    assert_eq!(
        desk.call(&["mesh", "convert", "heart.vtu", "heart.elem"])
            .code,
        2
    );
    desk.write("scenario.toml", &filling("path = \"heart.vtu\""));
    for (set, message) in [
        ("mesh.refine=10", "refine fewer times"),
        (
            "mesh.surfaces={ epi = \"base\", base = \"epi\" }",
            "swapped",
        ),
        (
            "mesh.surfaces={ endo = \"base\", base = \"endo\" }",
            "swapped",
        ),
        ("mesh.surfaces.base={}", "selector is empty"),
        ("mesh.tags=lost.xdmf", "lost.xdmf"),
    ] {
        let outcome = desk.attempt(&[set]);
        assert!(
            outcome.code == 2 && outcome.stderr.contains(message),
            "{set}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn swapped_ventricles_are_refused() {
    let desk = Desk::with(
        "mesh = { kind = 'biventricle', endo_radii = [23, 52], epi_radii = [34, 62], size = 10, layers = 1 }",
    );
    desk.ok(&["mesh", "build", "scenario.toml", "--out", "pair.vtu"]);
    let check = |surfaces: &str| {
        desk.write(
            "scenario.toml",
            &filling(&format!("path = \"pair.vtu\"\n{surfaces}")),
        );
        desk.call(&["mesh", "info", "scenario.toml"])
    };
    assert_eq!(check("").stderr, "");
    let swapped = check("surfaces = { endo = \"rv_endo\", rv_endo = \"endo\" }");
    assert!(
        swapped.code == 2 && swapped.stderr.contains("seem swapped"),
        "{}",
        swapped.stderr
    );
}

#[test]
fn segments_need_a_septum_that_is_known() {
    let desk = converted();
    desk.write("scenario.toml", &filling("path = \"heart.vtu\""));
    for (sets, warns) in [(&[][..], true), (&["mesh.septum=[0, 1, 0]"], false)] {
        let outcome = desk.attempt(sets);
        assert_eq!(
            (outcome.code, outcome.stderr.contains("`mesh.septum`")),
            (0, warns)
        );
    }
}

#[test]
fn a_carp_fibre_is_the_mean_over_its_cell() {
    // One brick, through which the helix turns from 60° to −60°.
    let desk = Desk::with(
        "mesh = { kind = 'box', lengths = [1, 1, 1], size = 1, layers = 1 }\n\
         fibres = { kind = 'analytic' }\nsolver = { element = 'q1p0' }",
    );
    desk.ok(&["mesh", "build", "scenario.toml", "--out", "built.pts"]);
    desk.ok(&["mesh", "build", "scenario.toml", "--out", "built.vtu"]);
    desk.ok(&["mesh", "convert", "built.vtu", "converted.pts"]);
    for file in ["built.lon", "converted.lon"] {
        let numbers: Vec<f64> = (desk.read(file).split_whitespace())
            .map(|n| n.parse().unwrap())
            .collect();
        assert_eq!(numbers.len(), 7);
        for (found, exact) in numbers.into_iter().zip([2.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0]) {
            assert_near(found, exact, 1e-6);
        }
    }
}

#[test]
fn rows_of_fibres_in_a_wrong_order_give_a_warning() {
    let desk = Desk::with(&HEART.replace("size = 30", "size = 14"));
    desk.ok(&["mesh", "build", "scenario.toml", "--out", "heart.pts"]);
    let text = desk.read("heart.lon");
    let mut rows: Vec<&str> = text.lines().skip(1).collect();
    desk.write(
        "scenario.toml",
        &filling("path = 'heart.pts'\n[fibres]\nkind = 'file'\nfibre = { path = 'rows.txt' }"),
    );
    for is_shuffled in [false, true] {
        desk.write("rows.txt", &rows.join("\n"));
        let outcome = desk.call(&["mesh", "build", "scenario.toml", "--force"]);
        assert_eq!(
            (outcome.code, outcome.stderr.contains("another order")),
            (0, is_shuffled),
            "{}",
            outcome.stderr
        );
        fastrand::Rng::with_seed(1).shuffle(&mut rows);
    }
}

#[test]
fn a_table_of_sheets_does_not_pass_for_fibres() {
    let desk = Desk::with(
        &filling("path = \"cup.vtk\"\n[fibres]\nkind = \"file\"\nfibre = { path = \"a.csv\" }")
            .replace("[20, 18, 3]", "[0, 0, 0]"),
    );
    desk.write("cup.vtk", include_str!("../every_key/files/cup.vtk"));
    let build = |stem: &str, set: &str| {
        let rows = "wall,0,0.6,0.8\n".repeat(5);
        desk.write("a.csv", &format!("part,{stem}_x,{stem}_y,{stem}_z\n{rows}"));
        desk.call(&["mesh", "build", "scenario.toml", "--force", "--set", set])
    };
    for stem in ["sheet", "crossfiber", "n"] {
        let Outcome { code, stderr, .. } = build(stem, "title=a");
        assert!(code == 2 && stderr.contains("are no fibres"), "{stderr}");
    }
    for (stem, set) in [("sheet", "fibres.fibre.array=sheet"), ("dti", "title=a")] {
        let Outcome { code, stderr, .. } = build(stem, set);
        assert!(code == 0 && stderr.contains("ignored: `part`"), "{stderr}");
    }
}

#[test]
fn a_scenarios_mesh_is_described_even_in_pieces() {
    let desk = Desk::with(&filling("path = \"two.inp\""));
    desk.write(
        "two.inp",
        "*Node\n1,0,0,0\n2,9,0,0\n3,0,9,0\n4,0,0,9\n5,20,0,0\n6,29,0,0\n7,20,9,0\n8,20,0,9\n\
         *Element, type=C3D4\n1,1,2,3,4\n2,5,6,7,8\n",
    );
    assert!(
        desk.ok(&["mesh", "info", "scenario.toml"])
            .contains("piece 2 of 2")
    );
    let Outcome { code, stderr, .. } = desk.call(&["check", "scenario.toml"]);
    assert!(
        code == 2 && stderr.contains("2 separate pieces"),
        "{stderr}"
    );
}
