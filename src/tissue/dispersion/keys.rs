//! `material.dispersion`

use super::{Algorithm, Discrete, Dispersion};
use crate::document::Kinds;
use crate::document::Type::Integer;
use crate::machine;
use crate::tissue::prelude::*;
use crate::tissue::{Measure, Spread};

const KAPPA: Type = varying!(NONE, Range::closed(0.0, 1.0 / 3.0));
const CONCENTRATION: Type = varying!(NONE, Range::closed(-50.0, 50.0));

pub const DISPERSION: Type = Type::Kinds(Kinds::new(&[
    Kind::new(
        "kappa",
        "Eriksson et al. (2013): I₄ becomes κ I₁ + (1 − 3κ) I₄. κ runs from 0, aligned, to 1/3, isotropic.",
        &[
            Key::default("fibre", KAPPA, "0", "The fibres' κ."),
            Key::default("sheet", KAPPA, "0", "The sheets' κ."),
        ],
    ),
    Kind::new(
        "discrete",
        "Guan et al. (2021): the fibres' term is averaged over bundles, of which the compressed ones bear nothing.",
        &[
            Key::required(
                "in_plane",
                CONCENTRATION,
                "How closely the bundles gather about the fibre: b₁ in the density exp(b₁ cos 2Θ + b₂ cos 2Φ).",
            ),
            Key::required(
                "out_of_plane",
                CONCENTRATION,
                "How closely they keep to the plane of the fibre and the sheet normal: b₂. At 0 they lie evenly around the fibre.",
            ),
            Key::default(
                "bundles",
                Integer(20, 10_240),
                "160",
                "Their number in a hemisphere, a multiple of 4. Narrower densities need more.",
            ),
            Key::default(
                "algorithm",
                Integer(1, 3),
                "1",
                "Guan's algorithm. 1 is the fastest. 3 finds the same bundles' stretch from the principal strains. 2 integrates over the stretched directions, at about four times `bundles` points.",
            ),
        ],
    ),
]));

/// The dispersion of the two families, with the symmetry that it leaves each one's term.
pub struct Families {
    pub fibre: Dispersion,
    pub sheet: Dispersion,
    pub fibre_symmetry: Symmetry,
    pub sheet_symmetry: Symmetry,
    pub spread: Spread,
}

pub fn families(material: &Node, values: &Values) -> Result<Families> {
    let mut families = Families {
        fibre: Dispersion::Aligned,
        sheet: Dispersion::Aligned,
        fibre_symmetry: Symmetry::Fibres,
        sheet_symmetry: Symmetry::Sheets,
        spread: Spread::Aligned,
    };
    let Some(node) = material.get("dispersion") else {
        return Ok(families);
    };
    if node.kind() == "kappa" {
        let (fibre, sheet) = (values.of(&node["fibre"]), values.of(&node["sheet"]));
        if is_isotropic(&fibre) {
            families.fibre_symmetry = Symmetry::Isotropic;
        }
        if is_isotropic(&sheet) {
            families.sheet_symmetry = Symmetry::Isotropic;
        }
        if !fibre.is_zero() {
            families.spread = Spread::Kappa(fibre.clone());
            families.fibre = Dispersion::Kappa(fibre);
        }
        if !sheet.is_zero() {
            families.sheet = Dispersion::Kappa(sheet);
        }
        return Ok(families);
    }
    if let Some(steepness) = material.get("switch_steepness") {
        return Err(steepness.error(
            "a `discrete` dispersion leaves out its compressed bundles, and has no smooth switch",
            "remove this key, or use a dispersion of the kind `kappa`",
        ));
    }
    let concentrations = ["in_plane", "out_of_plane"].map(|key| values.of(&node[key]));
    families.fibre_symmetry = match concentrations.each_ref().map(Parameter::is_zero) {
        [true, true] => Symmetry::Isotropic,
        [false, true] => Symmetry::Fibres,
        [_, false] => Symmetry::Sheets,
    };
    let discrete = discrete(node, concentrations)?;
    families.spread = Spread::Axes(discrete.structure.clone());
    families.fibre = Dispersion::Discrete(Box::new(discrete));
    Ok(families)
}

fn is_isotropic(kappa: &Parameter) -> bool {
    kappa.bounds()[0] >= 1.0 / 3.0
}

fn discrete(node: &Node, concentrations: [Parameter; 2]) -> Result<Discrete> {
    let bundles = node["bundles"].integer() as usize;
    if !bundles.is_multiple_of(4) {
        let below = bundles - bundles % 4;
        return Err(node["bundles"].error(
            format!("{bundles} bundles cannot be mirrored in the three material planes"),
            format!(
                "give a multiple of 4: the nearest are {below} and {}",
                below + 4
            ),
        ));
    }
    let points = concentrations.iter().find_map(Parameter::points);
    if let Some(shortage) =
        points.and_then(|points| machine::shortage(Discrete::bytes(bundles, points)))
    {
        return Err(node["bundles"].error(
            format!("a weight for each bundle at each point {shortage}"),
            "use fewer bundles, or give the concentrations as numbers",
        ));
    }
    let algorithm = match node["algorithm"].integer() {
        1 => Algorithm::Bundles,
        2 => Algorithm::Integral,
        _ => Algorithm::Hybrid,
    };
    Ok(Discrete::new(concentrations, bundles, algorithm))
}

/// Refuses a dispersion that has nothing to act on. A stiffness of 0 is taken to be meant.
pub fn check_use(material: &Node, has_tension: bool, values: &Values) -> Result<()> {
    let Some(node) = material.get("dispersion") else {
        return Ok(());
    };
    let is_set = |kappa: &&Node| !values.of(kappa).is_zero();
    if let Some(sheet) = node.get("sheet").filter(is_set)
        && material.get("a_s").is_none()
    {
        return Err(sheet.error(
            "there are no sheets to disperse",
            "give `a_s` and `b_s`, or remove this key",
        ));
    }
    if node.get("fibre").is_none_or(|kappa| is_set(&kappa))
        && material.get("a_f").is_none()
        && !has_tension
    {
        return Err(node.error(
            "there are no fibres to disperse",
            "give `a_f` and `b_f`, or remove this key",
        ));
    }
    Ok(())
}

/// The directions that an active stress tells apart.
pub fn tension_symmetry(spread: &Spread, measure: Measure) -> Symmetry {
    match spread {
        Spread::Aligned | Spread::Kappa(_) => Symmetry::Fibres,
        // Even with equal shares, ŝ⊗ŝ + n̂⊗n̂ depends on which two axes deform.
        Spread::Axes(_) if measure == Measure::Cauchy => Symmetry::Sheets,
        Spread::Shares(_) if measure != Measure::SecondPiola => Symmetry::Sheets,
        Spread::Axes([_, s, n]) | Spread::Shares([_, s, n]) => {
            let difference = Parameter::derived([s, n], |[s, n]| (s - n).abs());
            if difference.bounds()[1] < 1e-6 {
                Symmetry::Fibres
            } else {
                Symmetry::Sheets
            }
        }
    }
}
