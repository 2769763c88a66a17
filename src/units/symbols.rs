//! The unit symbols and their sizes in SI.

use std::f64::consts::PI;

/// Powers of the metre, kilogram, second, ampere, mole and degree.
type Powers = [i32; 6];

/// `size` × 10^`decade` of an SI unit.
///
/// The decade is kept apart so that metric conversions round only once.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    size: f64,
    decade: i32,
    pub powers: Powers,
}

impl Unit {
    pub const ONE: Self = unit(1.0, 0, [0; 6]);

    /// This unit times a power of another.
    pub fn times(self, other: Self, power: i32) -> Self {
        let size = other.size.powi(power.abs());
        Self {
            size: if power < 0 {
                self.size / size
            } else {
                self.size * size
            },
            decade: self.decade + power * other.decade,
            powers: std::array::from_fn(|i| self.powers[i] + power * other.powers[i]),
        }
    }

    pub fn scale(self, number: f64) -> f64 {
        // Shifting the decimal point makes "0.07 cm" the very number that 0.7 is.
        let product = number * self.size;
        let shifted = format!("{product}e{}", self.decade);
        shifted.parse().unwrap_or(product)
    }
}

const fn unit(size: f64, decade: i32, powers: Powers) -> Unit {
    Unit {
        size,
        decade,
        powers,
    }
}

const LENGTH: Powers = [1, 0, 0, 0, 0, 0];
const VOLUME: Powers = [3, 0, 0, 0, 0, 0];
const TIME: Powers = [0, 0, 1, 0, 0, 0];
const RATE: Powers = [0, 0, -1, 0, 0, 0];
const FORCE: Powers = [1, 1, -2, 0, 0, 0];
const PRESSURE: Powers = [-1, 1, -2, 0, 0, 0];
const ANGLE: Powers = [0, 0, 0, 0, 0, 1];

const PREFIXES: [(char, i32); 9] = [
    ('p', -12),
    ('n', -9),
    ('u', -6),
    ('m', -3),
    ('c', -2),
    ('d', -1),
    ('h', 2),
    ('k', 3),
    ('M', 6),
];

/// Spellings, the prefixes that they take, and their size.
///
/// Only the prefixes in use are listed, since each one more makes letter case matter more.
const SYMBOLS: &[(&str, &str, Unit)] = &[
    ("%", "", unit(1.0, -2, [0; 6])),
    ("m", "numcd", unit(1.0, 0, LENGTH)),
    ("micron microns", "", unit(1.0, -6, LENGTH)),
    ("l L", "numcd", unit(1.0, -3, VOLUME)),
    ("cc", "", unit(1.0, -6, VOLUME)),
    ("s sec", "um", unit(1.0, 0, TIME)),
    ("second seconds", "", unit(1.0, 0, TIME)),
    ("min", "", unit(60.0, 0, TIME)),
    ("Hz", "k", unit(1.0, 0, RATE)),
    ("bpm", "", unit(1.0 / 60.0, 0, RATE)),
    ("g", "mk", unit(1.0, -3, [0, 1, 0, 0, 0, 0])),
    ("N", "umk", unit(1.0, 0, FORCE)),
    ("dyn dyne dynes", "k", unit(1.0, -5, FORCE)),
    ("J", "um", unit(1.0, 0, [2, 1, -2, 0, 0, 0])),
    ("Pa", "mhkM", unit(1.0, 0, PRESSURE)),
    ("bar", "m", unit(1.0, 5, PRESSURE)),
    ("atm", "", unit(101_325.0, 0, PRESSURE)),
    ("mmHg", "", unit(133.322_387_415, 0, PRESSURE)),
    ("Torr", "", unit(101_325.0 / 760.0, 0, PRESSURE)),
    ("cmH2O", "", unit(98.0665, 0, PRESSURE)),
    ("psi", "", unit(6_894.757_293_168, 0, PRESSURE)),
    ("deg ° º degree degrees", "", unit(1.0, 0, ANGLE)),
    ("rad radian radians", "", unit(180.0 / PI, 0, ANGLE)),
    ("mol", "num", unit(1.0, 0, [0, 0, 0, 0, 1, 0])),
    ("M", "num", unit(1.0, 3, [-3, 0, 0, 0, 1, 0])),
    ("A", "pnum", unit(1.0, 0, [0, 0, 0, 1, 0, 0])),
    ("V", "um", unit(1.0, 0, [2, 1, -3, -1, 0, 0])),
    ("S", "num", unit(1.0, 0, [-2, -1, 3, 2, 0, 0])),
    ("F", "pnum", unit(1.0, 0, [-2, -1, 4, 2, 0, 0])),
];

/// What `symbol` may mean: the unit spelled exactly so, else all that differ only in case.
pub fn meanings(symbol: &str) -> Vec<(String, Unit)> {
    let mut found = Vec::new();
    for &(spellings, prefixes, unit) in SYMBOLS {
        for spelling in spellings.split(' ') {
            found.push((spelling.to_owned(), unit));
            for (prefix, shift) in PREFIXES.into_iter().filter(|p| prefixes.contains(p.0)) {
                let decade = unit.decade + shift;
                found.push((format!("{prefix}{spelling}"), Unit { decade, ..unit }));
            }
        }
    }
    found.retain(|(spelling, _)| spelling.eq_ignore_ascii_case(symbol));
    if found.iter().any(|(spelling, _)| spelling == symbol) {
        found.retain(|(spelling, _)| spelling == symbol);
    }
    found
}
