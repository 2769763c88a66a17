//! Equal steps of a value, each with a colour, and the bar that explains them.

use super::canvas::{Anchor, Canvas, Font, MARGIN, WIDTH};

const MOST_BANDS: f64 = 12.0;
/// From light to dark, so that it reads in grey and to the colour-blind.
const RISING: [[f64; 3]; 5] = [
    [253.0, 238.0, 140.0],
    [247.0, 164.0, 74.0],
    [217.0, 88.0, 92.0],
    [140.0, 55.0, 135.0],
    [52.0, 48.0, 120.0],
];
/// Red below zero and blue above, as echocardiography shows strain.
const SIGNED: [[f64; 3]; 5] = [
    [160.0, 20.0, 40.0],
    [238.0, 138.0, 105.0],
    [248.0, 245.0, 242.0],
    [115.0, 175.0, 212.0],
    [28.0, 86.0, 158.0],
];
const BLANK: [f64; 3] = [207.0, 212.0, 218.0];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shades {
    #[default]
    Rising,
    /// The range includes zero, which is white.
    Signed,
}

pub struct Bands {
    pub low: f64,
    pub step: f64,
    pub count: usize,
    shades: Shades,
}

/// The least of 1, 2 and 5 times a power of ten that reaches `least`.
pub fn round_up(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    steps
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

pub fn label(value: f64, step: f64) -> String {
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let text = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit));
    format!("{}{text}", if is_negative { "−" } else { "" })
}

impl Bands {
    pub fn over([low, high]: [f64; 2], shades: Shades) -> Self {
        let [low, high] = match shades {
            Shades::Rising => [low, high],
            Shades::Signed => [low.min(0.0), high.max(0.0)],
        };
        let size = low.abs().max(high.abs());
        let step = round_up(((high - low) / MOST_BANDS).max(1e-4 * size).max(1e-3));
        let low = (low / step).floor() * step;
        Self {
            low,
            step,
            count: (((high - low) / step).ceil() as usize).clamp(1, MOST_BANDS as usize + 2),
            shades,
        }
    }

    /// The band past the last is for values that are not finite.
    pub fn of(&self, value: f64) -> usize {
        match value.is_finite() {
            true => (((value - self.low) / self.step) as usize).min(self.count - 1),
            false => self.count,
        }
    }

    pub fn rgb(&self, band: usize) -> [u8; 3] {
        self.blend(if band < self.count {
            band as f64 + 0.5
        } else {
            f64::NAN
        })
    }

    /// A value's own colour, which varies within a band.
    pub fn shade(&self, value: f64) -> [u8; 3] {
        self.blend((value - self.low) / self.step)
    }

    /// The colour so many `steps` above the lowest value.
    fn blend(&self, steps: f64) -> [u8; 3] {
        let count = self.count as f64;
        let (colours, share) = match self.shades {
            _ if !steps.is_finite() => ([BLANK; 5], 0.0),
            Shades::Rising => (RISING, steps / count),
            Shades::Signed => {
                let zero = -self.low / self.step;
                (SIGNED, 0.5 + 0.5 * (steps - zero) / zero.max(count - zero))
            }
        };
        let at = 4.0 * share.clamp(0.0, 0.999);
        let (from, to) = (colours[at as usize], colours[at as usize + 1]);
        [0, 1, 2].map(|i| (from[i] + at.fract() * (to[i] - from[i])) as u8)
    }

    pub fn colour(&self, band: usize) -> String {
        let [r, g, b] = self.rgb(band);
        format!("#{r:02x}{g:02x}{b:02x}")
    }

    /// Draws the bar, and returns the y below it.
    pub(super) fn draw(&self, canvas: &mut Canvas, quantity: &str, top: f64) -> f64 {
        let x =
            |band: usize| 2.0 * MARGIN + (WIDTH - 4.0 * MARGIN) * band as f64 / self.count as f64;
        let text = |band: usize| label(self.low + band as f64 * self.step, self.step);
        for band in 0..self.count {
            let paint = format!(
                "fill=\"{}\" shape-rendering=\"crispEdges\"",
                self.colour(band)
            );
            canvas.rectangle([x(band), top], [x(band + 1), top + 12.0], &paint);
        }
        let letters = text(0)
            .chars()
            .count()
            .max(text(self.count).chars().count());
        let crowded = 7.0 * letters as f64 + 4.0 > x(1) - x(0);
        for band in (0..=self.count).step_by(1 + usize::from(crowded)) {
            canvas.text(
                [x(band), top + 25.0],
                Anchor::Middle,
                Font::SMALL,
                &text(band),
            );
        }
        canvas.text(
            [WIDTH / 2.0, top + 42.0],
            Anchor::Middle,
            Font::LABEL,
            quantity,
        );
        top + 52.0
    }

    /// The bar alone.
    pub fn svg(&self, quantity: &str) -> String {
        let mut canvas = Canvas::default();
        let bottom = self.draw(&mut canvas, quantity, 2.0);
        canvas.finish(quantity, bottom - 4.0)
    }
}
