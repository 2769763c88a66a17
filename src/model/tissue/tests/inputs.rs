//! Presets, symmetries and refusals.

use super::*;

#[test]
fn every_preset_builds() {
    crate::document::verify(&TABLES).unwrap();
    let names = |ty: Type| {
        let Type::Kinds(kinds) = ty else {
            unreachable!()
        };
        let presets = kinds.kinds.iter().flat_map(|kind| kind.presets);
        presets.map(|preset| format!("preset = '{}'", preset.name))
    };
    for material in names(MATERIAL) {
        assert!(
            specimen(&material, "").tissue.rest_stiffness(0).0[0] > 0.0,
            "{material}"
        );
    }
    for contraction in names(CONTRACTION) {
        specimen("preset = 'wang-2013'", &contraction);
    }
}

#[test]
fn tissues_know_their_symmetry() {
    use Symmetry::*;
    let (cauchy, piola) = ("preset = 'eriksson-2013'", "preset = 'land-2015'");
    for (material, contraction, symmetry) in [
        ("preset = 'land-2015-isotropic'", "", Isotropic),
        ("preset = 'land-2015-isotropic'", cauchy, Fibres),
        ("preset = 'land-2015'", "", Fibres),
        ("preset = 'nash-hunter-2000'", "", Sheets),
        ("preset = 'vaverka-2022'", "", Sheets),
        ("preset = 'vaverka-2022', a_fs = 0", "", Fibres),
        ("preset = 'eriksson-2013-healthy', a_fs = 0", "", Sheets),
        (
            "preset = 'eriksson-2013-healthy', a_fs = 0, a_s = 0",
            cauchy,
            Fibres,
        ),
        ("preset = 'guan-2021-human-case-1'", "", Isotropic),
        ("preset = 'guan-2021-human-case-2'", "", Sheets),
        ("preset = 'guan-2021-human-case-3'", piola, Fibres),
        ("preset = 'guan-2021-human-case-3'", cauchy, Sheets),
        ("preset = 'guan-2021-human-case-4', a_f = 0", piola, Sheets),
    ] {
        assert_eq!(
            specimen(material, contraction).symmetry,
            symmetry,
            "{material}; {contraction}"
        );
    }
}

#[test]
fn faulty_materials_are_refused() {
    for (material, phrase) in [
        (
            "preset = 'guan-2021-human-case-4', dispersion = { bundles = 90 }",
            "88 and 92",
        ),
        (
            "preset = 'guan-2021-human-case-4', dispersion = { algorithm = 4 }",
            "algorithm",
        ),
        (
            "preset = 'wang-2013', dispersion = { kind = 'kappa', fibre = 0.34 }",
            "dispersion.fibre",
        ),
        (
            "preset = 'guan-2021-human', dispersion = { kind = 'kappa', sheet = 0.1 }",
            "no sheets",
        ),
        (
            "kind = 'holzapfel-ogden', a = 1, b = 1, dispersion = { kind = 'kappa', fibre = 0.1 }",
            "no fibres",
        ),
        (
            "kind = 'holzapfel-ogden', second_invariant = { kind = 'vito', weight = 1 }",
            "no matrix",
        ),
        ("preset = 'nash-hunter-2000', poles = [1, 1, 1, 1]", "poles"),
        (
            "preset = 'wang-2013', a = { array = 'scar' }",
            "a specimen has no mesh",
        ),
    ] {
        assert_refused(
            describe(material, "", Path::new(""), Domain::Specimen),
            phrase,
        );
    }
}
