//! The range of an axis, and its round ticks.

/// A spread below this fraction of the values is the solver's error, which a plot should not magnify.
const RELATIVE_NOISE: f64 = 1e-5;
/// Round-off about zero has no size to be compared with; nothing in our units is this small.
const ABSOLUTE_NOISE: f64 = 1e-12;

/// Whether a value is finite, with room to spare for sums and changes of unit.
pub fn drawable(value: f64) -> bool {
    value.abs() < 1e150
}

/// An interval with `low < high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

pub struct Tick {
    pub value: f64,
    pub label: String,
}

impl Range {
    /// Covers the values with `padding`, a fraction of their spread, to spare at each end, but
    /// never pads across zero. `None` if there are no values.
    pub fn covering(values: impl Iterator<Item = f64>, padding: f64) -> Option<Self> {
        let (low, high) = values
            .map(|v| (v, v))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let (size, spread) = (low.abs().max(high.abs()), high - low);
        let (low, high) = if size < ABSOLUTE_NOISE {
            (-1.0, 1.0)
        } else if spread <= RELATIVE_NOISE * size {
            (low - 0.1 * size, high + 0.1 * size)
        } else {
            // Each end's distance to zero, looking outwards, limits its padding.
            let pad = |to_zero: f64| {
                if to_zero < -RELATIVE_NOISE * size {
                    padding * spread
                } else {
                    to_zero.clamp(0.0, padding * spread)
                }
            };
            (low - pad(low), high + pad(-high))
        };
        Some(Self { low, high })
    }

    /// Where a value lies, from 0 at `low` to 1 at `high`.
    pub fn fraction(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Multiples of the smallest step of 1, 2 or 5 × 10ⁿ that makes at most `intervals`.
    pub fn ticks(self, intervals: usize) -> Vec<Tick> {
        // Keeps a tick that round-off puts just outside the range.
        const SLACK: f64 = 1e-6;
        let least = (self.high - self.low) / intervals as f64 * (1.0 - SLACK);
        let power = least.log10().floor() as i32;
        let (digit, power) = [1, 2, 5]
            .into_iter()
            .find(|&digit| digit as f64 * 10f64.powi(power) >= least)
            .map_or((1, power + 1), |digit| (digit, power));
        let unit = 10f64.powi(power);
        let step = digit as f64 * unit;
        let first = (self.low / step - SLACK).ceil() as i64;
        let last = (self.high / step + SLACK).floor() as i64;
        let largest = digit * first.abs().max(last.abs());
        let exponent = power + largest.max(1).ilog10() as i32;
        let tick = |index: i64| {
            let value = (index * digit) as f64 * unit;
            let label = if index == 0 {
                "0".into()
            } else if (-3..6).contains(&exponent) {
                format!("{value:.*}", (-power).max(0) as usize)
            } else {
                let decimals = (exponent - power) as usize;
                format!("{:.decimals$}e{exponent}", value / 10f64.powi(exponent))
            };
            Tick {
                value,
                label: label.replace('-', "−"),
            }
        };
        (first..=last).map(tick).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> String {
        let ticks = Range::covering(values.iter().copied(), 0.0)
            .unwrap()
            .ticks(7);
        ticks
            .into_iter()
            .map(|tick| tick.label)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_scale() {
        assert_eq!(labels(&[0.0, 800.0]), "0 200 400 600 800");
        assert_eq!(labels(&[-0.1, 0.3]), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(&[47.0, 123.0]), "60 80 100 120");
        assert_eq!(labels(&[0.0, 4e-6]), "0 1e−6 2e−6 3e−6 4e−6");
        assert_eq!(labels(&[0.0, 2e6]), "0 0.5e6 1.0e6 1.5e6 2.0e6");
        assert_eq!(
            labels(&[120.001, 120.003]),
            "120.0010 120.0015 120.0020 120.0025 120.0030"
        );
    }

    #[test]
    fn round_off_is_drawn_as_a_constant() {
        assert_eq!(labels(&[100.0]), "90 95 100 105 110");
        assert_eq!(labels(&[100.0 - 1e-11, 100.0 + 1e-11]), "90 95 100 105 110");
        assert_eq!(labels(&[-3e-17, 2e-16]), "−1.0 −0.5 0 0.5 1.0");
    }

    #[test]
    fn padding_stops_at_zero() {
        let range = Range::covering([0.0, 10.0].into_iter(), 0.1);
        assert_eq!(
            range,
            Some(Range {
                low: 0.0,
                high: 11.0
            })
        );
        let range = Range::covering([-10.5, -0.5].into_iter(), 0.1);
        assert_eq!(
            range,
            Some(Range {
                low: -11.5,
                high: 0.0
            })
        );
    }
}
