use std::path::Path;

use super::{PLAIN, RICH, SCHEMA, assert_round_trip, read};
use crate::document::{Document, Node, reference, verify};

#[test]
fn values_are_in_base_units_with_defaults_and_canonical_names() {
    let document = read(PLAIN, &[]).unwrap();
    let root = document.root();
    assert_eq!(root["mesh"]["lengths"].numbers(), [1.0, 20.0, 3.5]);
    assert!(root["mesh"].get("size").is_none());
    let material = &root["material"];
    assert_eq!(material.kind(), "holzapfel-ogden");
    assert_eq!(material["a"].number(), 0.5);
    assert_eq!(material["dispersion"].kind(), "none");
    assert!(material["a"].is_given() && !material["dispersion"].is_given());
    let fix = &root["boundary"].items()[0]["fix"];
    assert_eq!((fix.text(), fix.key()), ("all", "boundary.0.fix"));
    assert_eq!(fix.warning("odd"), "heart.toml:12: `boundary.0.fix`: odd");
    let filled_in = material["dispersion"]["kind"].warning("odd");
    assert!(filled_in.starts_with("heart.toml:5: "), "{filled_in}");

    fn shareable(_: &(impl Send + Sync + Clone)) {}
    shareable(&document);
}

#[test]
fn eithers_tell_tags_names_and_files_apart() {
    let document = read(RICH, &[]).unwrap();
    let mesh = &document.root()["mesh"];
    assert_eq!(mesh["path"].path(), Path::new("cases/meshes/lv.msh"));
    assert_eq!(mesh["refine"].integer(), 2);
    let surfaces: Vec<_> = mesh["surfaces"].entries().map(|entry| entry.1).collect();
    assert_eq!(surfaces[0].as_integer(), Some(2));
    assert_eq!(surfaces[1].as_text(), Some("Surface.1"));
    assert_eq!(surfaces[2].items()[0].path(), Path::new("cases/base.vtp"));
    assert!(!document.root()["fibres"]["smooth"].boolean());
}

#[test]
fn a_preset_selects_its_kind_and_yields_to_typed_keys() {
    let document = read(RICH, &["material.dispersion.sheet=0.3"]).unwrap();
    let material = &document.root()["material"];
    assert_eq!(material.kind(), "holzapfel-ogden");
    assert_eq!(material["preset"].text(), "soft");
    assert_eq!(pair(material, "a", "b"), [1.0, 1e-7]);
    assert_eq!(pair(&material["dispersion"], "fibre", "sheet"), [0.1, 0.3]);
    assert!(!material["a"].is_given());
}

fn pair(node: &Node, first: &str, second: &str) -> [f64; 2] {
    [node[first].number(), node[second].number()]
}

#[test]
fn sets_replace_append_and_create() {
    let sets = [
        "material.a=2000 Pa",
        "boundary[0].fix = normal",
        "boundary.1.surface=007.50",
        "boundary.1.pressure=1",
        "boundary.1.pressure.lv=3",
        "boundary.2.surface=1.50",
        "region.0.material=soft",
        "region.0.material.b=4",
        "mesh={ kind = 'file', path = 'lv.msh' }",
        "mesh.surfaces.\"a.b\"=[1, 2]",
    ];
    let document = read(PLAIN, &sets).unwrap();
    let at = |key| document.get(key).unwrap();
    assert_eq!(at("material.a").number(), 2.0);
    assert_eq!(at("boundary.0.fix").text(), "normal");
    assert_eq!(at("boundary.1.surface").text(), "007.50");
    assert_eq!(at("boundary.2.surface").text(), "1.50");
    assert_eq!(at("boundary.1.pressure.lv").number(), 3.0);
    assert_eq!(at("region.0.material.b").number(), 4.0);
    assert_eq!(at("region.0.material.preset").text(), "soft");
    assert_eq!(at("mesh.path").path(), Path::new("lv.msh"));
    assert_eq!(at("mesh.surfaces")["a.b"].numbers(), [1.0, 2.0]);
}

#[test]
fn overlays_merge_deeply_and_another_kind_replaces() {
    let document = read(RICH, &[]).unwrap();
    let overlay = |table: &str, regions: &[usize]| {
        let partial = |i| document.get(&format!("region.{i}.{table}")).unwrap();
        let partials: Vec<_> = regions.iter().map(partial).collect();
        document.overlay(table, &partials).unwrap()
    };
    let first = overlay("material", &[0]);
    assert_eq!(pair(&first, "a", "b"), [3.0, 1e-7]);
    assert_eq!(pair(&first["dispersion"], "fibre", "sheet"), [0.1, 0.2]);
    assert_eq!(first["a"].key(), "region.0.material.a");
    assert_eq!(first["b"].key(), "material.b");
    let second = overlay("material", &[0, 1]);
    assert_eq!(pair(&second, "a", "b"), [1000.0, 5.0]);
    assert!(second["dispersion"].get("sheet").is_none() && second.get("bulk_modulus").is_none());
    // The preset has no dispersion for the next region to change.
    let partials = [1, 0].map(|i| document.get(&format!("region.{i}.material")).unwrap());
    let error = document.overlay("material", &partials).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("region.0.material.dispersion.sheet")
    );
    let third = overlay("material", &[0, 2]);
    assert_eq!((third.kind(), third["c"].number()), ("guccione", 10.0));
    assert!(third.get("bulk_modulus").is_none());
    assert_eq!(overlay("fibres", &[0])["helix"]["epi"].number(), -60.0);
}

#[test]
fn computed_defaults_yield_to_the_user() {
    let kind = |name: &str| ("fibres.kind".to_owned(), name.into());
    let defaults = [
        ("mesh.size".into(), (0.1 + 0.2).into()),
        ("material.b".into(), 1.0.into()),
        kind("analytic"),
    ];
    let document = read(PLAIN, &[]).unwrap().with_defaults(&defaults).unwrap();
    let root = document.root();
    assert_eq!(root["mesh"]["size"].number(), 0.1 + 0.2);
    assert_eq!(root["material"]["b"].number(), 8.0);
    assert_eq!(root["fibres"]["helix"]["endo"].number(), 60.0);
    assert!(!root["fibres"].is_given() && !root["mesh"]["size"].is_given());
    assert_round_trip(&document);

    let document = read(PLAIN, &["fibres.smooth=true"]).unwrap();
    assert!(document.with_defaults(&[kind("analytic")]).is_err());
    let document = document.with_defaults(&[kind("laplace")]).unwrap();
    assert!(document.root()["fibres"]["smooth"].boolean());
}

#[test]
fn the_resolved_file_is_readable_and_gives_the_same_values() {
    let plain = read(PLAIN, &[]).unwrap();
    let expected = r#"region = []

[mesh]
kind = "box"
lengths = [1.0, 20.0, 3.5]

[material]
kind = "holzapfel-ogden"
a = 0.5
b = 8.0
dispersion = { kind = "none" }

[[boundary]]
surface = "base"
fix = "all"
"#;
    assert_eq!(plain.resolved(Path::new("out")), expected);
    assert_round_trip(&read(RICH, &[]).unwrap());
}

#[test]
fn paths_follow_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let [cases, out] = ["cases", "out"].map(|name| folder.path().join(name));
    for made in [&cases, &out] {
        std::fs::create_dir(made).unwrap();
    }
    std::fs::write(folder.path().join("f.vtu"), "fibres").unwrap();
    std::fs::write(cases.join("heart.toml"), RICH).unwrap();
    let document = Document::load(&cases.join("heart.toml"), &[], &SCHEMA).unwrap();
    for target in [&out, folder.path()] {
        let file = target.join("resolved.toml");
        std::fs::write(&file, document.resolved(target)).unwrap();
        let again = Document::load(&file, &[], &SCHEMA).unwrap();
        let path = again.get("region.1.fibres.fibre.path").unwrap().path();
        assert_eq!(std::fs::read_to_string(path).unwrap(), "fibres");
    }
}

#[test]
fn the_reference_has_every_key_and_preset() {
    verify(&SCHEMA).unwrap();
    let page = reference(&SCHEMA);
    for expected in [
        "## `[[boundary]]`",
        "| `a` | kPa | required | at least 0 | The stiffness. |",
        "| `refine` | integer | `0` | 0 to 4 | Times to split each cell. |",
        "| `benchmark` | A test | `c = 10` |",
        "Default kind: by the mesh.",
    ] {
        assert!(page.contains(expected), "{expected}\n{page}");
    }
    assert_eq!(page.matches("### `[fibres.helix]`").count(), 1);
}
