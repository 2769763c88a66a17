//! The units that a file defines, reduced to base units.

use std::collections::{BTreeMap, HashMap};

use super::xml::{Checked, Element, named, optional, place, real, refuse, required};

#[derive(Debug, Clone)]
pub struct Unit<'a> {
    /// Its size in base units.
    pub size: f64,
    /// Where its zero lies, as for Celsius.
    pub offset: f64,
    powers: BTreeMap<&'a str, f64>,
}

impl Unit<'_> {
    pub fn has_dimension_of(&self, other: &Unit) -> bool {
        let power = |unit: &Unit, base| unit.powers.get(base).copied().unwrap_or(0.0);
        let mut bases = self.powers.keys().chain(other.powers.keys());
        bases.all(|&base| (power(self, base) - power(other, base)).abs() < 1e-9)
    }

    pub fn is_dimensionless(&self) -> bool {
        self.powers.values().all(|power| power.abs() < 1e-9)
    }

    /// `size` times the product of metre, kilogram, second, ampere, kelvin, mole and candela,
    /// each to its power.
    pub fn si(size: f64, powers: [i8; 7]) -> Self {
        const BASES: [&str; 7] = [
            "metre", "kilogram", "second", "ampere", "kelvin", "mole", "candela",
        ];
        Self {
            size,
            offset: 0.0,
            powers: BASES.into_iter().zip(powers.map(f64::from)).collect(),
        }
    }
}

pub const SECOND: [i8; 7] = [0, 0, 1, 0, 0, 0, 0];
pub const VOLT: [i8; 7] = [2, 1, -3, -1, 0, 0, 0];
pub const MILLIMOLAR: [i8; 7] = [-3, 0, 0, 0, 0, 1, 0];

/// Where units are defined: in a file, and perhaps in one of the model's components.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scope {
    pub file: usize,
    pub component: Option<usize>,
}

impl Scope {
    pub fn of_file(file: usize) -> Self {
        let component = None;
        Self { file, component }
    }
}

type Key<'a> = (Scope, &'a str);

#[derive(Default)]
pub struct Units<'a> {
    definitions: HashMap<Key<'a>, Element<'a>>,
    imported: HashMap<Key<'a>, Key<'a>>,
    reduced: HashMap<Key<'a>, Unit<'a>>,
}

impl<'a> Units<'a> {
    /// Notes the definitions in the model or in a component. Only those that matter to a
    /// conversion are ever read, since published files are often careless with the others.
    pub fn define(&mut self, parent: Element<'a>, scope: Scope) -> Checked<()> {
        for units in named(parent, "units") {
            let key = (scope, required(units, "name")?);
            self.definitions.insert(key, units);
        }
        Ok(())
    }

    /// Notes the units that an `<import>` in `file` takes from the file `from`.
    pub fn import(&mut self, import: Element<'a>, file: usize, from: usize) -> Checked<()> {
        for units in named(import, "units") {
            let key = (Scope::of_file(file), required(units, "name")?);
            self.definitions.insert(key, units);
            let original = (Scope::of_file(from), required(units, "units_ref")?);
            self.imported.insert(key, original);
        }
        Ok(())
    }

    pub fn get(&mut self, name: &'a str, scope: Scope, at: usize) -> Checked<Unit<'a>> {
        self.reduce((scope, name), at, 0)
    }

    fn reduce(&mut self, (scope, name): Key<'a>, at: usize, depth: usize) -> Checked<Unit<'a>> {
        let mut keys = [(scope, name), (Scope::of_file(scope.file), name)].into_iter();
        let Some(key) = keys.find(|key| self.definitions.contains_key(key)) else {
            return match standard(name) {
                Some(unit) => Ok(unit),
                None => refuse(at, format!("the units `{name}` are not defined")),
            };
        };
        if let Some(unit) = self.reduced.get(&key) {
            return Ok(unit.clone());
        }
        if depth > 50 {
            let message = format!("the units `{name}` are defined in a circle, or too indirectly");
            return refuse(at, message);
        }
        if let Some(&original) = self.imported.get(&key) {
            return self.reduce(original, place(self.definitions[&key]), depth + 1);
        }
        let mut unit = Unit::si(1.0, [0; 7]);
        let factors: Vec<Element> = named(self.definitions[&key], "unit").collect();
        if factors.is_empty() {
            unit.powers.insert(name, 1.0);
        }
        for &factor in &factors {
            let at = place(factor);
            let number = |attribute, default, read: fn(&str) -> Option<f64>| {
                let Some(text) = optional(factor, attribute) else {
                    return Ok(default);
                };
                read(text).map_or_else(|| refuse(at, format!("`{text}` is no {attribute}")), Ok)
            };
            let inner = self.reduce((key.0, required(factor, "units")?), at, depth + 1)?;
            let exponent = number("exponent", 1.0, real)?;
            let prefixed = 10f64.powf(number("prefix", 0.0, prefix)?) * inner.size;
            unit.size *= number("multiplier", 1.0, real)? * prefixed.powf(exponent);
            if factors.len() == 1 && exponent == 1.0 {
                unit.offset = inner.offset + number("offset", 0.0, real)?;
            }
            for (base, power) in inner.powers {
                *unit.powers.entry(base).or_default() += power * exponent;
            }
        }
        if !(unit.size.is_normal() && unit.size > 0.0) {
            return refuse(at, format!("the units `{name}` have no positive size"));
        }
        self.reduced.insert(key, unit.clone());
        Ok(unit)
    }
}

fn prefix(name: &str) -> Option<f64> {
    const LARGE: [&str; 8] = [
        "kilo", "mega", "giga", "tera", "peta", "exa", "zetta", "yotta",
    ];
    const SMALL: [&str; 8] = [
        "milli", "micro", "nano", "pico", "femto", "atto", "zepto", "yocto",
    ];
    let thousands =
        |list: [&str; 8]| Some(3.0 * (1 + list.iter().position(|&p| p == name)?) as f64);
    match name {
        "hecto" => Some(2.0),
        "deka" | "deca" => Some(1.0),
        "deci" => Some(-1.0),
        "centi" => Some(-2.0),
        _ => thousands(LARGE)
            .or(thousands(SMALL).map(|power| -power))
            .or(real(name)),
    }
}

fn standard<'a>(name: &str) -> Option<Unit<'a>> {
    let powers = match name {
        "dimensionless" | "radian" | "steradian" => [0; 7],
        "metre" | "meter" => [1, 0, 0, 0, 0, 0, 0],
        "litre" | "liter" => [3, 0, 0, 0, 0, 0, 0],
        "kilogram" | "gram" => [0, 1, 0, 0, 0, 0, 0],
        "second" => SECOND,
        "ampere" => [0, 0, 0, 1, 0, 0, 0],
        "kelvin" | "celsius" => [0, 0, 0, 0, 1, 0, 0],
        "mole" => [0, 0, 0, 0, 0, 1, 0],
        "candela" | "lumen" => [0, 0, 0, 0, 0, 0, 1],
        "lux" => [-2, 0, 0, 0, 0, 0, 1],
        "hertz" | "becquerel" => [0, 0, -1, 0, 0, 0, 0],
        "katal" => [0, 0, -1, 0, 0, 1, 0],
        "newton" => [1, 1, -2, 0, 0, 0, 0],
        "pascal" => [-1, 1, -2, 0, 0, 0, 0],
        "joule" => [2, 1, -2, 0, 0, 0, 0],
        "watt" => [2, 1, -3, 0, 0, 0, 0],
        "gray" | "sievert" => [2, 0, -2, 0, 0, 0, 0],
        "coulomb" => [0, 0, 1, 1, 0, 0, 0],
        "volt" => VOLT,
        "farad" => [-2, -1, 4, 2, 0, 0, 0],
        "ohm" => [2, 1, -3, -2, 0, 0, 0],
        "siemens" => [-2, -1, 3, 2, 0, 0, 0],
        "weber" => [2, 1, -2, -1, 0, 0, 0],
        "tesla" => [0, 1, -2, -1, 0, 0, 0],
        "henry" => [2, 1, -2, -2, 0, 0, 0],
        _ => return None,
    };
    let mut unit = Unit::si(1.0, powers);
    match name {
        "litre" | "liter" | "gram" => unit.size = 1e-3,
        "celsius" => unit.offset = -273.15,
        _ => {}
    }
    Some(unit)
}
