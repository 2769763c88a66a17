//! The summary's `clinical`: what an echo or MRI report would say of the last beat.

use serde::Serialize;

use super::midwall::{Lengths, SEGMENTS};
use crate::circulation::Phase;
use crate::fibres::LongAxis;
use crate::linalg::dot;
use crate::math::lagrange_weights;
use crate::results::Row;

/// Strains are changes of length from end-diastole, in percent.
#[derive(Serialize)]
pub struct ClinicalFigures {
    gls_pct: f64,
    gcs_pct: f64,
    grs_pct: f64,
    mapse_mm: f64,
    apex_motion_mm: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    tapse_mm: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rv_free_wall_strain_pct: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    isovolumic_contraction_ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    e_over_a: Option<f64>,
    /// The standard deviation of the times to peak, but for the apical cap's.
    mechanical_dispersion_ms: f64,
    segments: SegmentFigures,
}

/// A segment that the lines do not cross has no strain.
#[derive(Serialize)]
struct SegmentFigures {
    peak_strain_pct: Vec<Option<f64>>,
    time_to_peak_ms: Vec<Option<f64>>,
    work_mj: [f64; SEGMENTS],
    work_density_kpa: Vec<Option<f64>>,
}

/// The last beat, from the state in which it began.
pub struct Course<'a> {
    pub rows: &'a [Row],
    pub lengths: Vec<&'a Lengths>,
    /// The row of end-diastole.
    pub diastole: usize,
    /// From the start of the beat.
    pub first_activation: f64,
    /// The early and the atrial peak of the mitral flow, in a closed loop.
    pub mitral_peaks: Option<[f64; 2]>,
    /// Each segment's work in mJ, and its volume in ml.
    pub works: [f64; SEGMENTS],
    pub volumes: [f64; SEGMENTS],
}

impl Course<'_> {
    fn times(&self) -> Vec<f64> {
        (self.rows.iter().map(|row| row.time - self.rows[0].time)).collect()
    }

    /// The strain of a line in each row, unless it has no length.
    fn strain(&self, length: impl Fn(&Lengths) -> f64) -> Option<Vec<f64>> {
        let first = length(self.lengths[self.diastole]);
        let strains = self
            .lengths
            .iter()
            .map(|own| 100.0 * (length(own) / first - 1.0));
        (first > 0.0).then(|| strains.collect())
    }

    fn longitudinal(&self) -> Option<Vec<f64>> {
        self.strain(|own| own.meridians.iter().sum())
    }

    fn circumferential(&self) -> Option<Vec<f64>> {
        self.strain(|own| own.circles.iter().sum())
    }

    fn radial(&self) -> Option<Vec<f64>> {
        let first = &self.lengths[self.diastole].thicknesses;
        self.strain(|own| {
            own.thicknesses
                .iter()
                .zip(first)
                .map(|(now, then)| now / then)
                .sum()
        })
    }

    /// The time and the value of the least of some `values` times a `sign`, from end-diastole on.
    /// It lies on the parabola through the rows around it.
    fn peak(&self, values: &[f64], sign: f64) -> [f64; 2] {
        let (times, rows) = (self.times(), self.diastole..values.len());
        let by_value = |&a: &usize, &b: &usize| (sign * values[a]).total_cmp(&(sign * values[b]));
        let at = rows.min_by(by_value).unwrap_or(0);
        if at == self.diastole || at + 1 == values.len() {
            return [times[at], values[at]];
        }
        let (times, values) = (&times[at - 1..=at + 1], &values[at - 1..=at + 1]);
        let steps = [times[1] - times[0], times[2] - times[1]];
        let slopes = [0, 1].map(|k| (values[k + 1] - values[k]) / steps[k]);
        // A step that is far shorter than its neighbour ends at a kink, or has only noise for a slope.
        if slopes[0] == slopes[1] || steps[0].min(steps[1]) < 0.1 * steps[0].max(steps[1]) {
            return [times[1], values[1]];
        }
        let share = slopes[0] / (slopes[0] - slopes[1]);
        let time = 0.5 * (times[0] + times[1] + share * (times[2] - times[0]));
        [time, dot(&lagrange_weights(times, time), values)]
    }

    /// From the later of the mitral valve's closing and the first activation until ejection.
    fn isovolumic_contraction(&self) -> Option<f64> {
        let (rows, times) = (&self.rows[1..], self.times());
        let opening = rows
            .iter()
            .position(|row| row.phases[0] == Phase::Ejection)?;
        let closing = rows[..opening]
            .iter()
            .rposition(|row| row.phases[0] == Phase::Filling);
        let start = closing.map_or(0.0, |row| times[row + 1]);
        Some((times[opening] - start.max(self.first_activation)).max(0.0))
    }

    pub fn figures(&self, axis: &LongAxis) -> Option<ClinicalFigures> {
        let shortening = |strains: Vec<f64>| self.peak(&strains, 1.0);
        let moves = |landmark: usize| {
            let first = self.lengths[self.diastole].landmarks[landmark]?;
            let places = self
                .lengths
                .iter()
                .filter_map(move |own| own.landmarks[landmark]);
            Some(places.map(move |place| place - first))
        };
        let descent = |landmark: usize| {
            let descents = moves(landmark)?.map(|moved| -moved.dot(&axis.direction));
            Some(self.peak(&descents.collect::<Vec<_>>(), -1.0)[1] + 0.0)
        };
        let peaks = (0..SEGMENTS).map(|k| self.strain(|own| own.meridians[k]).map(shortening));
        let peaks: Vec<Option<[f64; 2]>> = peaks.collect();
        let part = |k: usize| peaks.iter().map(move |peak| peak.map(|own| own[k]));
        let times: Vec<f64> = part(0).take(SEGMENTS - 1).flatten().collect();
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        let squares: f64 = times.iter().map(|time| (time - mean).powi(2)).sum();
        let density = |(work, &volume): (&f64, &f64)| (volume > 0.0).then(|| work / volume);
        Some(ClinicalFigures {
            gls_pct: shortening(self.longitudinal()?)[1],
            gcs_pct: shortening(self.circumferential()?)[1],
            grs_pct: self.peak(&self.radial()?, -1.0)[1],
            mapse_mm: descent(0)?,
            apex_motion_mm: moves(2)?.fold(0.0, |most, moved| moved.norm().max(most)),
            tapse_mm: descent(1),
            rv_free_wall_strain_pct: (self.strain(|own| own.right_meridians))
                .map(|strains| shortening(strains)[1]),
            isovolumic_contraction_ms: self.isovolumic_contraction(),
            e_over_a: (self.mitral_peaks.filter(|[_, atrial]| *atrial > 0.0))
                .map(|[early, atrial]| early / atrial),
            mechanical_dispersion_ms: (squares / (times.len().max(2) - 1) as f64).sqrt(),
            segments: SegmentFigures {
                peak_strain_pct: part(1).collect(),
                time_to_peak_ms: part(0).collect(),
                work_mj: self.works,
                work_density_kpa: self.works.iter().zip(&self.volumes).map(density).collect(),
            },
        })
    }

    /// The columns of `strains.csv`.
    pub fn columns(&self) -> Vec<(String, Vec<f64>)> {
        let mut columns = vec![
            ("time_ms".to_owned(), Some(self.times())),
            ("longitudinal_pct".into(), self.longitudinal()),
            ("circumferential_pct".into(), self.circumferential()),
            ("radial_pct".into(), self.radial()),
            (
                "rv_free_wall_pct".into(),
                self.strain(|own| own.right_meridians),
            ),
        ];
        for k in 0..SEGMENTS {
            let name = format!("segment_{}_longitudinal_pct", k + 1);
            columns.push((name, self.strain(|own| own.meridians[k])));
        }
        for k in 0..SEGMENTS {
            let name = format!("segment_{}_circumferential_pct", k + 1);
            columns.push((name, self.strain(|own| own.circles[k])));
        }
        let known = |(name, values): (String, Option<Vec<f64>>)| Some((name, values?));
        columns.into_iter().filter_map(known).collect()
    }
}
