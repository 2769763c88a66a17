//! `[[angles]]`: dispersion from measured directions.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::data::column;
use super::von_mises::{Likeliest, SHARPEST, Sample, kappa};
use super::{Estimate, Verdict};
use crate::document::Node;
use crate::error::Result;
use crate::table::Table;

pub struct Angles {
    /// Its key in `material.dispersion`.
    pub parameter: String,
    pub sample: Sample,
    pub likeliest: Likeliest,
    mean_is_held: bool,
}

impl Angles {
    pub fn fit(node: &Node, warnings: &mut Vec<String>) -> Result<Self> {
        let sample = sample(node, warnings)?;
        let mut held = node.get("mean").map(|mean| mean.number().to_radians());
        if sample.polar {
            if let Some(mean) = node.get("mean") {
                return Err(mean.error(
                    "polar angles start at the mean direction",
                    "remove this key",
                ));
            }
            if node["parameter"].text() == "out_of_plane" {
                return Err(node["density"].error(
                    "`out_of_plane` describes angles in the plane across the fibres",
                    "use \"section\"",
                ));
            }
            held = Some(0.0);
        }
        Ok(Self {
            parameter: node["parameter"].text().to_owned(),
            likeliest: sample.fit(held),
            mean_is_held: held.is_some(),
            sample,
        })
    }

    /// The kind of dispersion that has this parameter.
    pub fn kind(&self) -> &'static str {
        if self.parameter.ends_with("plane") {
            "discrete"
        } else {
            "kappa"
        }
    }

    fn concentration(&self, key: String) -> Estimate {
        let value = self.likeliest.concentration;
        let inside = value > 0.0 && value < SHARPEST;
        Estimate {
            key,
            unit: "",
            value,
            interval: Some(self.likeliest.concentration_interval),
            bounds: Some([0.0, SHARPEST]),
            verdict: if inside {
                Verdict::Fitted
            } else {
                Verdict::AtBound
            },
        }
    }

    /// The value for `[material]`.
    pub fn estimate(&self) -> Estimate {
        let estimate = self.concentration(format!("dispersion.{}", self.parameter));
        if self.kind() == "discrete" {
            return estimate;
        }
        let turned = |[low, high]: [f64; 2]| [kappa(high), kappa(low)];
        Estimate {
            value: kappa(estimate.value),
            interval: estimate.interval.map(turned),
            bounds: estimate.bounds.map(turned),
            ..estimate
        }
    }

    /// The density's own two values.
    pub fn details(&self) -> [Estimate; 2] {
        let Likeliest {
            mean,
            mean_interval,
            ..
        } = self.likeliest;
        let verdict = match (self.mean_is_held, mean_interval) {
            (true, _) => Verdict::Held,
            (false, Some(_)) => Verdict::Fitted,
            (false, None) => Verdict::NotIdentifiable,
        };
        let interval = mean_interval.map(|ends| ends.map(f64::to_degrees));
        let mean = Estimate {
            key: "mean".into(),
            unit: "deg",
            value: mean.to_degrees(),
            interval,
            bounds: None,
            verdict,
        };
        [self.concentration("concentration".into()), mean]
    }

    /// The span, in radians, over which the density is drawn.
    pub fn span(&self) -> [f64; 2] {
        let mean = self.likeliest.mean;
        if self.sample.polar {
            [0.0, FRAC_PI_2]
        } else {
            [mean - FRAC_PI_2, mean + FRAC_PI_2]
        }
    }

    /// The centre of each bin in degrees, with the measured and the modelled density per degree.
    pub fn histogram(&self) -> Vec<[f64; 3]> {
        let ([from, to], total) = (self.span(), self.sample.total());
        let bins = (1.5 * total.cbrt() * self.likeliest.concentration.sqrt().max(1.5))
            .clamp(9.0, 180.0)
            .round();
        let width = self.sample.bin_width.unwrap_or((to - from) / bins);
        let fold = |&[angle, count]: &[f64; 2]| {
            let angle = if self.sample.polar {
                angle.min(PI - angle)
            } else {
                from + (angle - from).rem_euclid(PI)
            };
            let binned = from + width * (((angle - from) / width).floor().min(bins - 1.0) + 0.5);
            [
                if self.sample.bin_width.is_some() {
                    angle
                } else {
                    binned
                },
                count,
            ]
        };
        let mut folded: Vec<[f64; 2]> = self.sample.angles.iter().map(fold).collect();
        folded.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let density = self
            .sample
            .density(self.likeliest.concentration, self.likeliest.mean);
        let row = |same: &[[f64; 2]]| {
            let (centre, count) = (same[0][0], same.iter().map(|entry| entry[1]).sum::<f64>());
            let model = crate::study::statistics::integral(
                centre - width / 2.0,
                centre + width / 2.0,
                &density,
            );
            [
                centre.to_degrees(),
                count / total / width.to_degrees(),
                model / width.to_degrees(),
            ]
        };
        folded
            .chunk_by(|a, b| b[0] - a[0] < 0.01 * width)
            .map(row)
            .collect()
    }
}

fn sample(node: &Node, warnings: &mut Vec<String>) -> Result<Sample> {
    let table = Table::read(node["path"].path())?;
    let (angle_column, unit) = (column(&table, &node["angle"])?, &node["angle"]["unit"]);
    let factor = if unit.text() == "deg" {
        1f64.to_radians()
    } else {
        1.0
    };
    let angles: Vec<f64> = table
        .numbers(angle_column)?
        .iter()
        .map(|angle| angle * factor)
        .collect();
    let polar = node["density"].text() == "polar";
    let (range, words) = if polar {
        (0.0..=PI + 1e-3, "0° to 180°")
    } else {
        (-TAU - 1e-3..=TAU + 1e-3, "−360° to 360°")
    };
    if let Some(row) = angles.iter().position(|angle| !range.contains(angle)) {
        return Err(table.error(
            row,
            angle_column,
            format!("is outside {words}"),
            "check `angle.unit` and `density`",
        ));
    }
    if !unit.is_given() && angles.iter().all(|angle| angle.abs() <= PI.to_radians()) {
        warnings.push(
            node["angle"]
                .warning("no angle exceeds 3.2°; if these are radians, add unit = \"rad\""),
        );
    }
    let Some(count) = node.get("count") else {
        if let Some(stray) = node.get("bin_width").or(node.get("samples")) {
            return Err(stray.error(
                "this describes a histogram",
                "name its column of heights in `count`, or remove this key",
            ));
        }
        if angles.len() < 3 {
            return Err(node["path"].error("this file has fewer than 3 angles", "add measurements"));
        }
        return Ok(Sample {
            angles: angles.iter().map(|&angle| [angle, 1.0]).collect(),
            bin_width: None,
            polar,
        });
    };

    let count_column = column(&table, count)?;
    if count_column == angle_column {
        return Err(count.error(
            "this is the angle's column too",
            "name the column of the heights",
        ));
    }
    let (counts, samples) = (table.numbers(count_column)?, node.get("samples"));
    if let Some(row) = counts
        .iter()
        .position(|count| !(0.0..=1e12).contains(count))
    {
        return Err(table.error(
            row,
            count_column,
            "is not a count from 0 to 1e12",
            "correct it",
        ));
    }
    if let Some(row) = counts
        .iter()
        .position(|count| count.fract() != 0.0)
        .filter(|_| samples.is_none())
    {
        let cure = "for shares or percentages, give the number of measurements in `samples`; the intervals depend on it";
        return Err(table.error(row, count_column, "is not a whole count", cure));
    }
    let mut centres = angles.clone();
    centres.sort_by(f64::total_cmp);
    let gaps = centres.windows(2).map(|pair| pair[1] - pair[0]);
    let least_gap = gaps.filter(|&gap| gap > 1e-9).reduce(f64::min);
    let total: f64 = counts.iter().sum();
    let Some(least_gap) = least_gap.filter(|_| total > 1e-100) else {
        return Err(count.error(
            "a histogram needs two bins or more, and a height above 0",
            format!("check {} and its columns", node["path"].path().display()),
        ));
    };
    let width = node
        .get("bin_width")
        .map_or(least_gap, |width| width.number().to_radians());
    if let Some(given) = node.get("bin_width").filter(|_| width > 1.05 * least_gap) {
        let message = format!(
            "the bins would overlap, since two centres are {:.4}° apart",
            least_gap.to_degrees()
        );
        return Err(given.error(message, "correct it, or leave it out"));
    }
    if width > FRAC_PI_2 + 1e-9 {
        return Err(count.error(
            "the bins are over 90° apart",
            "check `angle.unit`, or give `bin_width`",
        ));
    }
    let scale = samples.map_or(1.0, |samples| samples.number() / total);
    let angles = angles
        .iter()
        .zip(&counts)
        .map(|(&angle, count)| [angle, count * scale])
        .collect();
    Ok(Sample {
        angles,
        bin_width: Some(width),
        polar,
    })
}
