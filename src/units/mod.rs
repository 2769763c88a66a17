//! Quantities with units.

mod expression;
mod symbols;
#[cfg(test)]
mod tests;

use symbols::Unit;

pub const MMHG_PER_KPA: f64 = 7.500_615_758;

/// What a quantity measures, and the unit in which the program holds it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimension {
    /// Its name with an article, for messages.
    pub name: &'static str,
    /// The unit of a bare number and of every result. It also fixes the dimension.
    pub unit: &'static str,
    pub example: &'static str,
    /// Whether a bare number is refused, because the field agrees on no one unit.
    pub needs_unit: bool,
}

macro_rules! dimensions {
    ($($constant:ident = $dimension:expr;)*) => {
        $(pub const $constant: Dimension = $dimension;)*
        /// Every dimension that a message can call by its name.
        const NAMED: &[Dimension] = &[$($constant),*];
    };
}

dimensions! {
    NONE = Dimension::new("a plain number", "", "20 %");
    LENGTH = Dimension::new("a length", "mm", "1.5 cm");
    AREA = Dimension::new("an area", "mm²", "4 cm^2");
    VOLUME = Dimension::new("a volume", "ml", "120 ml");
    TIME = Dimension::new("a time", "ms", "0.8 s");
    ANGLE = Dimension::new("an angle", "deg", "1.2 rad");
    PRESSURE = Dimension::new("a pressure", "kPa", "8 mmHg");
    COMPLIANCE = Dimension::new("a compliance", "ml/kPa", "0.2 ml/mmHg");
    ELASTANCE = Dimension::new("an elastance", "kPa/ml", "0.1 mmHg/ml");
    RESISTANCE = Dimension::new("a resistance", "kPa·ms/ml", "1.1 mmHg*s/ml");
    INERTANCE = Dimension::new("an inertance", "kPa·ms²/ml", "0.005 mmHg*s^2/ml");
    SPRING = Dimension::new("a stiffness per area", "kPa/mm", "1e8 Pa/m");
    DAMPING = Dimension::new("a damping per area", "kPa·ms/mm", "5e3 Pa*s/m");
    VISCOSITY = Dimension::new("a viscosity", "Pa·s", "0.1 kPa*s");
    // It is also 1 kPa·ms²/mm².
    DENSITY = Dimension::new("a density", "g/ml", "1050 kg/m^3");
    RATE = Dimension::new("a rate", "1/ms", "100 /s");
    VELOCITY = Dimension::new("a velocity", "mm/ms", "60 cm/s");
    DIFFUSIVITY = Dimension::new("a diffusivity", "mm²/ms", "1 cm^2/s");
    CONCENTRATION = Dimension::new("a concentration", "µM", "4.35 uM");
    VOLTAGE = Dimension::new("a voltage", "mV", "-85 mV");
    VOLTAGE_RATE = Dimension::new("a voltage per time", "mV/ms", "50 V/s");
    // In these three units, conductivity / (surface to volume × capacitance) is in mm²/ms.
    PER_LENGTH = Dimension::new("an inverse length", "1/mm", "1400 /cm");
    CONDUCTIVITY = Dimension::new("a conductivity", "S/m", "0.13 S/m").needing_unit();
    CAPACITANCE = Dimension::new("a capacitance per area", "µF/mm²", "1 uF/cm^2").needing_unit();
}

impl Dimension {
    pub const fn new(name: &'static str, unit: &'static str, example: &'static str) -> Self {
        Self {
            name,
            unit,
            example,
            needs_unit: false,
        }
    }

    pub const fn needing_unit(mut self) -> Self {
        self.needs_unit = true;
        self
    }

    /// How to write a quantity of this dimension.
    pub fn advice(self) -> String {
        let Self { unit, example, .. } = self;
        if self.needs_unit {
            format!("write it in quotes with its unit, such as \"{example}\"")
        } else if unit.is_empty() {
            "write a number, with no unit and no quotes".into()
        } else {
            format!("write a number in {unit}, or one with its unit, such as \"{example}\"")
        }
    }

    fn base(self) -> Unit {
        expression::readings(self.unit).expect("a dimension's own unit is valid")[0].unit
    }
}

/// Why a text is not a quantity of the dimension wanted, and the cure.
#[derive(Debug, Clone, PartialEq)]
pub struct Mistake {
    pub message: String,
    pub help: String,
}

/// The finite value of a text such as `8 mmHg`, in the unit of `dimension`.
pub fn parse(text: &str, dimension: Dimension) -> Result<f64, Mistake> {
    let mistake = |problem: &str| Mistake {
        message: format!("\"{text}\" {problem}"),
        help: dimension.advice(),
    };
    let tidy = tidy(text);
    let (number, unit) = split(&tidy).ok_or_else(|| mistake("does not start with a number"))?;
    if unit.starts_with(',') {
        return Err(Mistake {
            help: "write decimals with a point, and thousands with no separator".into(),
            ..mistake("has a comma in its number")
        });
    }
    let value = match unit {
        "" if dimension.needs_unit => return Err(mistake("needs its unit")),
        "" => number,
        _ => ratio(unit, text, dimension)?.scale(number),
    };
    if value.is_finite() {
        Ok(value)
    } else {
        Err(mistake("is not a finite number"))
    }
}

/// How many of `dimension`'s own unit make one `unit`: 10 for `cm` as a length.
pub fn factor(unit: &str, dimension: Dimension) -> Result<f64, Mistake> {
    Ok(ratio(unit, unit, dimension)?.scale(1.0))
}

/// The unit in which a user typed a quantity, so that it can be shown to them in the same.
#[derive(Debug, Clone)]
pub struct TypedUnit {
    pub name: String,
    /// Its size in the dimension's own unit.
    pub size: f64,
}

impl TypedUnit {
    /// That of a text such as `8 mmHg`, or else the dimension's own.
    pub fn of(text: Option<&str>, dimension: Dimension) -> Self {
        let text = tidy(text.unwrap_or_default());
        let unit = split(&text)
            .map(|(_, unit)| unit)
            .filter(|unit| !unit.is_empty());
        Self::named(unit.unwrap_or(dimension.unit), dimension)
    }

    /// The dimension's own, unless `unit` is another of it.
    pub fn named(unit: &str, dimension: Dimension) -> Self {
        let (name, size) =
            factor(unit, dimension).map_or((dimension.unit, 1.0), |size| (unit, size));
        Self {
            name: name.to_owned(),
            size,
        }
    }
}

/// Whether a text starts with a number, and so is meant as a quantity.
pub fn is_quantity(text: &str) -> bool {
    split(&tidy(text)).is_some()
}

/// Text pasted from a paper brings its typographic minus signs.
fn tidy(text: &str) -> String {
    text.trim().replace(['−', '–'], "-")
}

/// The leading number and whatever follows it.
fn split(text: &str) -> Option<(f64, &str)> {
    let numeric = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
    let longest = text.find(|c| !numeric(c)).unwrap_or(text.len());
    (1..=longest.min(400))
        .rev()
        .find_map(|end| Some((text[..end].parse().ok()?, text[end..].trim())))
}

/// `unit` over the dimension's own. Messages quote `typed`.
fn ratio(unit: &str, typed: &str, dimension: Dimension) -> Result<Unit, Mistake> {
    let mistake = |message| Mistake {
        message,
        help: dimension.advice(),
    };
    let base = dimension.base();
    let readings = expression::readings(unit)
        .map_err(|problem| mistake(format!("\"{typed}\" has {problem}")))?;
    let mut fitting = readings.iter().filter(|r| r.unit.powers == base.powers);
    let Some(first) = fitting.next() else {
        let given = NAMED
            .iter()
            .find(|named| named.base().powers == readings[0].unit.powers)
            .map_or("of another dimension", |named| named.name);
        let wanted = dimension.name;
        return Err(mistake(format!(
            "\"{typed}\" is {given}, but {wanted} belongs here"
        )));
    };
    match fitting.find(|other| other.unit != first.unit) {
        Some(other) => Err(Mistake {
            message: format!("\"{typed}\" has a unit whose meaning depends on its letter case"),
            help: format!("write {} or {}", first.spelling, other.spelling),
        }),
        None => Ok(first.unit.times(base, -1)),
    }
}
