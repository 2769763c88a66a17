//! `material.kind = "formula"`

use super::Formula;
use super::energy::{Energy, STRAINS};
use crate::document::Type::{Either, Map, Number, Text};
use crate::expression::syntax::{self, Fault, Form, Term};
use crate::names;
use crate::tissue::laws::Passive;
use crate::tissue::prelude::*;
use crate::units::PRESSURE;

const PARAMETER: Type = Either(&[Number(NONE, ANY), varying!(PRESSURE, ANY)]);

pub const KIND: Variant<Passive> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "formula",
    "A strain energy that you type. Its stress and its tangent are exact derivatives.",
    &[
        Key::required(
            "energy",
            Text,
            "The energy per volume in kPa. It reads I1, I2, I4f, I4s, I4n, I8fs, I8fn, I8sn, or Green's Eff, Ess, Enn, Efs, Efn, Esn, and has + - * / ^, exp, ln, sqrt, abs, min, max and tanh.",
        ),
        Key::optional(
            "parameters",
            Map(&PARAMETER),
            "The value of each other name in `energy`.",
        ),
    ],
);

fn build(node: &Node, values: &Values) -> Result<Passive> {
    let (energy, is_split) = (&node["energy"], node["split"].text() == "all");
    let refuse = |fault: Fault| energy.error_within(fault.span, fault.message, fault.help);
    let terms = syntax::parse(energy.text()).map_err(refuse)?;
    let given: Vec<_> = node
        .get("parameters")
        .into_iter()
        .flat_map(Node::entries)
        .collect();
    check_names(energy, &terms, &given)?;
    let parameters: Vec<_> = given
        .iter()
        .map(|&(name, node)| (name, values.of(node)))
        .collect();
    let formula = Formula::new(Energy::new(energy.text(), terms, &parameters, is_split));
    formula.check(is_split).map_err(refuse)?;
    let symmetry = if !formula.is_symmetric_about(0) {
        Symmetry::Sheets
    } else if !formula.is_symmetric_about(1) {
        Symmetry::Fibres
    } else {
        Symmetry::Isotropic
    };
    Ok(Passive::of(Box::new(formula), symmetry))
}

/// Every name in the energy must be a strain or a parameter, and every parameter must be read.
fn check_names(energy: &Node, terms: &[Term], parameters: &[(&str, &Node)]) -> Result<()> {
    for &(name, node) in parameters {
        let owner = match name {
            _ if STRAINS.contains(&name) => "a strain",
            _ if syntax::is_function(name) => "a function",
            _ => continue,
        };
        let message = format!("`{name}` is the name of {owner}");
        return Err(node.error(message, "give the parameter another name"));
    }
    let spans = terms
        .iter()
        .filter(|term| term.form == Form::Name)
        .map(|term| &term.span);
    let read: Vec<&str> = spans
        .clone()
        .map(|span| &energy.text()[span.clone()])
        .collect();
    let given = || parameters.iter().map(|parameter| parameter.0);
    for (&name, span) in read.iter().zip(spans) {
        if !STRAINS.contains(&name) && !given().any(|known| known == name) {
            // Of names that are equally near, a parameter that nothing reads is the likeliest.
            let known = given()
                .filter(|known| !read.contains(known))
                .chain(STRAINS)
                .chain(given());
            let message = format!("unknown name `{name}`");
            return Err(energy.error_within(span.clone(), message, advice(name, known)));
        }
    }
    if !read.iter().any(|name| STRAINS.contains(name)) {
        let help = format!("make it depend on some of {}", STRAINS.join(", "));
        return Err(energy.error("the energy reads no strain", help));
    }
    for &(name, node) in parameters {
        // A region with an energy of its own inherits parameters that it may have no use for.
        if !read.contains(&name) && region(node) >= region(energy) {
            let its_names: Vec<&str> = given().filter(|known| read.contains(known)).collect();
            let guess = guess(name, its_names).map_or(String::new(), |guess| guess + "\n");
            let message = format!("`{}` does not read `{name}`", energy.key());
            return Err(node.error(message, guess + "use it in the energy, or remove it"));
        }
    }
    Ok(())
}

/// The number of the region in which a value was typed.
fn region(node: &Node) -> Option<usize> {
    node.key()
        .strip_prefix("region.")?
        .split('.')
        .next()?
        .parse()
        .ok()
}

fn guess<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let near = names::nearest(name, known)?;
    let distance = strsim::damerau_levenshtein(&name.to_lowercase(), &near.to_lowercase());
    (distance <= near.chars().count().div_ceil(3)).then(|| format!("did you mean `{near}`?"))
}

fn advice<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let hint = match name {
        "J" | "I3" => Some("the volume has an energy of its own, which `bulk_modulus` sets".into()),
        "e" => Some("for a power of e, write exp(x)".into()),
        _ => guess(name, known),
    };
    format!(
        "{}give `{name}` a value in `parameters`, or use one of the strains {}",
        hint.map_or(String::new(), |hint| hint + "\n"),
        STRAINS.join(", ")
    )
}
