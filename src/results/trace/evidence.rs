//! Evidence that the accepted states are sound: the range of J, the residual, and the balance of work.

use serde::{Deserialize, Serialize};

use super::Trace;
use crate::linalg::dot;
use crate::math::Vec3;
use crate::mechanics::{Audit, ML_PER_MM3, Solid};
use crate::protocol::Step;
use crate::results::{Beat, Row};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Evidence {
    /// The least and the greatest J at any quadrature point, once there is a state.
    pub volume_ratios: Option<[f64; 2]>,
    residual: f64,
    /// In mJ, what each of an audit's forces has done up to each row of the trace.
    works: Vec<[f64; 3]>,
    /// The last state, and those forces in it.
    state: Vec<f64>,
    forces: [Vec<f64>; 3],
}

/// The most that the wall has strayed.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Worst {
    /// The root mean square of ln J, and where J was farthest from 1.
    pub volume_error: f64,
    pub position: Option<Vec3>,
    /// The mean displacement of the nodes, in mm.
    pub drift: f64,
}

/// The summary's `evidence`.
#[derive(Serialize)]
pub struct EvidenceFigures {
    j_min: f64,
    j_max: f64,
    j_rms_error: f64,
    residual: f64,
    #[serde(flatten)]
    last_beat: Option<WorkFigures>,
}

#[derive(Serialize)]
struct WorkFigures {
    stroke_work_mj: f64,
    tissue_work_mj: f64,
    support_work_mj: f64,
    opening_work_mj: f64,
    /// Nothing if there is hardly any stroke work.
    #[serde(skip_serializing_if = "Option::is_none")]
    work_imbalance_pct: Option<f64>,
}

impl Evidence {
    pub fn record(&mut self, solid: &Solid, step: &Step, worst: &mut Worst) {
        let Audit {
            forces,
            volume_ratios: [least, most],
        } = step.equilibrium(solid).audit(&step.state);
        let farthest = |[least, most]: [f64; 2]| most.max(1.0 / least);
        let dilation = solid.body.dilation(&step.state.0);
        worst.volume_error = worst.volume_error.max(dilation.error);
        if self
            .volume_ratios
            .is_none_or(|range| farthest([least, most]) > farthest(range))
        {
            worst.position = Some(dilation.position);
        }
        worst.drift = worst.drift.max(solid.mean_displacement(&step.state).norm());
        let range = self.volume_ratios.get_or_insert([least, most]);
        *range = [range[0].min(least), range[1].max(most)];
        self.residual = self.residual.max(step.residual);
        let mut works = self.works.last().copied().unwrap_or_default();
        let moved = step.state.0.iter().zip(&self.state).take(forces[0].len());
        let moved: Vec<f64> = moved.map(|(now, before)| now - before).collect();
        if !moved.is_empty() {
            for ((work, now), before) in works.iter_mut().zip(&forces).zip(&self.forces) {
                *work -= 0.5 * ML_PER_MM3 * (dot(now, &moved) + dot(before, &moved));
            }
        }
        self.works.push(works);
        (self.state, self.forces) = (step.state.0.clone(), forces);
    }
}

impl Trace {
    /// The last beat's stroke work, and the work of each of an audit's forces in it.
    pub fn works(&self) -> Option<[f64; 4]> {
        let (rows, works) = (self.beats().last()?, &self.evidence.works);
        let cavities = 0..rows[0].cavities.len();
        let stroke = cavities
            .map(|cavity| Beat::measure(rows, cavity).stroke_work)
            .sum();
        let [tissue, supports, openings] =
            [0, 1, 2].map(|k| works[works.len() - 1][k] - works[works.len() - rows.len()][k]);
        Some([stroke, tissue, supports, openings])
    }

    pub fn evidence(&self) -> Option<EvidenceFigures> {
        let [j_min, j_max] = self.evidence.volume_ratios?;
        let works = |(rows, [stroke, tissue, supports, openings]): (&[Row], [f64; 4])| {
            let first = rows[0].cavities[0];
            let pumps = stroke.abs() > 1e-3 * first.volume * first.pressure.abs() + 1e-12;
            WorkFigures {
                stroke_work_mj: stroke,
                tissue_work_mj: tissue,
                support_work_mj: supports,
                opening_work_mj: openings,
                work_imbalance_pct: pumps
                    .then(|| 100.0 * (tissue + supports + openings - stroke) / stroke),
            }
        };
        Some(EvidenceFigures {
            j_min,
            j_max,
            j_rms_error: self.worst.volume_error,
            residual: self.evidence.residual,
            last_beat: self.beats().last().zip(self.works()).map(works),
        })
    }
}
