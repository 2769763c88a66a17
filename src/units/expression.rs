//! Products, quotients and powers of unit symbols.

use super::symbols::{self, Unit};

/// Bounds on the length, the exponents and the readings, which keep the arithmetic small.
const MAX_LENGTH: usize = 60;
const MAX_POWER: i32 = 12;
const MAX_READINGS: usize = 64;

const MALFORMED: &str = "a unit that cannot be read";

/// One way to read a unit whose letter case is loose.
pub struct Reading {
    pub spelling: String,
    pub unit: Unit,
}

/// Every reading of a unit, at least one; or what is wrong with it.
pub fn readings(text: &str) -> Result<Vec<Reading>, String> {
    if text.chars().count() > MAX_LENGTH {
        return Err(MALFORMED.into());
    }
    let text = plain(text);
    let mut rest = text.as_str();
    let factors = product(&mut rest).filter(|_| rest.is_empty());
    let mut readings = vec![Reading {
        spelling: text.clone(),
        unit: Unit::ONE,
    }];
    for (symbol, power) in factors.ok_or(MALFORMED)? {
        let meanings = symbols::meanings(symbol);
        if meanings.is_empty() {
            return Err(format!("the unknown unit `{symbol}`"));
        }
        if readings.len() * meanings.len() > MAX_READINGS {
            return Err(MALFORMED.into());
        }
        let extended = readings.iter().flat_map(|reading| {
            meanings.iter().map(|(spelling, unit)| Reading {
                spelling: reading.spelling.replacen(symbol, spelling, 1),
                unit: reading.unit.times(*unit, power),
            })
        });
        readings = extended.collect();
    }
    Ok(readings)
}

/// The unit with one spelling for each operator, and a space for multiplication.
fn plain(text: &str) -> String {
    let simple = |c: char| match c {
        'µ' | 'μ' => 'u',
        '*' | '·' | '⋅' | '∙' | '•' | '×' | '.' => ' ',
        '⁻' | '−' => '-',
        '¹' => '1',
        '²' | '₂' => '2',
        '³' => '3',
        '⁴' => '4',
        '⁵' => '5',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    let mut text: String = text.replace("**", "^").chars().map(simple).collect();
    for split in ["mm hg", "cm h2o"] {
        while let Some(start) = text.to_ascii_lowercase().find(split) {
            text.remove(start + 2);
        }
    }
    text.trim().to_owned()
}

/// Symbols with their powers, up to a closing bracket. A `/` divides by the next factor only.
fn product<'a>(rest: &mut &'a str) -> Option<Vec<(&'a str, i32)>> {
    let mut factors = Vec::new();
    loop {
        *rest = rest.trim_start();
        if rest.is_empty() || rest.starts_with(')') {
            return Some(factors);
        }
        let sign = if eat(rest, "/") { -1 } else { 1 };
        *rest = rest.trim_start();
        let inner = if eat(rest, "(") {
            product(rest).filter(|_| eat(rest, ")"))?
        } else if rest.starts_with('1') && rest[1..].trim_start().starts_with('/') {
            *rest = &rest[1..];
            continue;
        } else {
            vec![(symbol(rest)?, 1)]
        };
        let outer = sign * exponent(rest)?;
        for (symbol, power) in inner {
            let power = Some(power * outer).filter(|power| power.abs() <= MAX_POWER)?;
            factors.push((symbol, power));
        }
    }
}

fn symbol<'a>(rest: &mut &'a str) -> Option<&'a str> {
    // This is the one symbol whose digit is not an exponent.
    let water = "cmh2o";
    let end = if rest.to_ascii_lowercase().starts_with(water) {
        water.len()
    } else {
        let letter = |c: char| c.is_alphabetic() || "%°".contains(c);
        rest.find(|c| !letter(c)).unwrap_or(rest.len())
    };
    let symbol;
    (symbol, *rest) = rest.split_at(end);
    (end > 0).then_some(symbol)
}

fn exponent(rest: &mut &str) -> Option<i32> {
    let marked = eat(rest, "^");
    let end = rest.find(|c: char| !c.is_ascii_digit() && c != '-');
    let digits;
    (digits, *rest) = rest.split_at(end.unwrap_or(rest.len()));
    match digits {
        "" if !marked => Some(1),
        _ => digits.parse::<i8>().ok().map(i32::from),
    }
}

fn eat(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|tail| *rest = tail).is_some()
}
