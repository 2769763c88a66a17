//! Several tissues, each at its own quadrature points.

use super::{Drive, History, Strain, Stress, Tissue};
use crate::math::{LANES, Lanes, Mat3, vectorised};

pub struct Myocardium {
    tissues: Vec<Tissue>,
    /// The tissue in each lane of each point.
    labels: Vec<[u32; LANES]>,
}

impl Myocardium {
    pub fn new(tissues: Vec<Tissue>, labels: Vec<[u32; LANES]>) -> Self {
        Self { tissues, labels }
    }

    pub fn contracts(&self) -> bool {
        self.tissues
            .iter()
            .any(|tissue| tissue.contraction.is_some())
    }

    pub fn is_symmetric(&self) -> bool {
        self.tissues.iter().all(Tissue::is_symmetric)
    }

    /// What each lane's own tissue gives.
    fn of_tissues(&self, point: usize, value: impl Fn(&Tissue) -> Lanes) -> Lanes {
        let labels = self.labels[point];
        if labels == [labels[0]; LANES] {
            return value(&self.tissues[labels[0] as usize]);
        }
        Lanes::from_fn(|lane| value(&self.tissues[labels[lane] as usize]).0[lane])
    }

    pub fn rest_stiffness(&self, point: usize) -> Lanes {
        self.of_tissues(point, |tissue| tissue.rest_stiffness(point))
    }

    /// The stretch that active strain gives the fibres.
    pub fn active_stretch(&self, point: usize, drive: Drive) -> Lanes {
        self.of_tissues(point, |tissue| {
            let stretch = tissue
                .contraction
                .as_ref()
                .and_then(|active| active.stretch(point, drive));
            stretch.unwrap_or(Lanes::ONE)
        })
    }

    pub fn has_history(&self) -> bool {
        let mut twitches =
            (self.tissues.iter()).filter_map(|tissue| tissue.contraction.as_ref()?.twitch.as_ref());
        twitches.any(|twitch| twitch.trial.is_some())
    }

    /// A point's history at the end of a step, where its fibre's squared stretch is `i4`.
    pub fn trial(&self, point: usize, drive: Drive, i4: Lanes) -> History {
        let own = |tissue: &Tissue| tissue.contraction.as_ref()?.trial(point, drive, i4);
        std::array::from_fn(|k| self.of_tissues(point, |tissue| own(tissue).unwrap_or_default()[k]))
    }

    pub fn limit_ahead(&self, point: usize, lane: usize, c: Mat3, drive: Drive) -> Option<String> {
        self.tissues[self.labels[point][lane] as usize].limit_ahead(point, lane, c, drive)
    }

    /// Each tissue among the lanes responds in all of them, and each lane keeps its own.
    pub fn respond(&self, strain: &Strain, drive: Drive, augmentation: f64, stress: &mut Stress) {
        let labels = &self.labels[strain.point];
        self.tissues[labels[0] as usize].respond(strain, drive, augmentation, stress);
        for lane in (1..LANES).filter(|&lane| !labels[..lane].contains(&labels[lane])) {
            let mut other = Stress::default();
            other.response.with_moduli = stress.response.with_moduli;
            self.tissues[labels[lane] as usize].respond(strain, drive, augmentation, &mut other);
            let own = Lanes(labels.map(|label| f64::from(label == labels[lane])));
            take(
                own,
                other.response.moduli.as_flattened(),
                stress.response.moduli.as_flattened_mut(),
            );
            take(own, &other.response.stress, &mut stress.response.stress);
            take(own, &other.by_pressure, &mut stress.by_pressure);
            stress.constraint = own.if_positive(other.constraint, stress.constraint);
            stress.compliance = own.if_positive(other.compliance, stress.compliance);
            stress.smoothing = own.if_positive(other.smoothing, stress.smoothing);
        }
    }
}

/// Copies the lanes in which `mask` is positive.
fn take(mask: Lanes, from: &[Lanes], into: &mut [Lanes]) {
    vectorised(
        #[inline(always)]
        || {
            for (from, into) in from.iter().zip(into) {
                *into = mask.if_positive(*from, *into);
            }
        },
    );
}
