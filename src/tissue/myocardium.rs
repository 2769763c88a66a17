//! Several tissues, each at its own quadrature points.

use super::twitch::{Memory, PointStep};
use super::{History, PointDrive, Strain, Stress, Tissue, Trial};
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
    #[inline(always)]
    fn each_of_tissues<const N: usize>(
        &self,
        point: usize,
        values: impl Fn(&Tissue) -> [Lanes; N],
    ) -> [Lanes; N] {
        let labels = self.labels[point];
        let mut all = values(&self.tissues[labels[0] as usize]);
        if labels == [labels[0]; LANES] {
            return all;
        }
        for lane in (1..LANES).filter(|&lane| !labels[..lane].contains(&labels[lane])) {
            let own = Lanes(labels.map(|label| f64::from(label == labels[lane])));
            take(own, &values(&self.tissues[labels[lane] as usize]), &mut all);
        }
        all
    }

    #[inline(always)]
    fn of_tissues(&self, point: usize, value: impl Fn(&Tissue) -> Lanes) -> Lanes {
        self.each_of_tissues(point, |tissue| [value(tissue)])[0]
    }

    #[inline(always)]
    pub fn viscosity(&self, point: usize) -> Lanes {
        self.of_tissues(point, |tissue| tissue.viscosity.at(point))
    }

    pub fn density(&self, point: usize) -> Lanes {
        self.of_tissues(point, |tissue| tissue.density.at(point))
    }

    pub fn rest_stiffness(&self, point: usize) -> Lanes {
        self.of_tissues(point, |tissue| tissue.rest_stiffness(point))
    }

    /// The stretch that active strain gives the fibres.
    pub fn active_stretch(&self, point: usize, drive: PointDrive) -> Lanes {
        self.of_tissues(point, |tissue| {
            let stretch = tissue
                .contraction
                .as_ref()
                .and_then(|active| active.stretch(point, drive));
            stretch.unwrap_or(Lanes::ONE)
        })
    }

    pub fn has_history(&self) -> bool {
        let mut all = self.tissues.iter().flat_map(|own| &own.contraction);
        all.any(|contraction| contraction.memory().is_some())
    }

    /// What each lane's twitch gives, from its memory and its delay. It is zero without a memory.
    fn of_memories<const N: usize>(
        &self,
        point: usize,
        values: impl Fn(&dyn Memory, Lanes) -> [Lanes; N],
    ) -> [Lanes; N] {
        self.each_of_tissues(point, |tissue| {
            let active = tissue.contraction.as_ref();
            let own = active.and_then(|own| Some(values(own.memory()?, own.onset.at(point))));
            own.unwrap_or([Lanes::ZERO; N])
        })
    }

    pub fn at_rest(&self, point: usize, calcium: Lanes, stretch: Lanes) -> History {
        self.of_memories(point, |memory, _| memory.at_rest(point, calcium, stretch))
    }

    /// The `step` has the point's activation for its onset, to which each twitch adds its delay.
    pub fn trial(&self, step: PointStep) -> Trial {
        self.of_memories(step.point, |memory, delay| {
            let onset = step.onset + delay;
            memory.trial(&PointStep { onset, ..step })
        })
    }

    pub fn commit(&self, step: PointStep, stretch: Lanes) -> History {
        self.of_memories(step.point, |memory, delay| {
            let onset = step.onset + delay;
            memory.commit(&PointStep { onset, ..step }, stretch)
        })
    }

    pub fn limit_ahead(
        &self,
        point: usize,
        lane: usize,
        c: Mat3,
        drive: PointDrive,
    ) -> Option<String> {
        self.tissues[self.labels[point][lane] as usize].limit_ahead(point, lane, c, drive)
    }

    /// Each tissue among the lanes responds in all of them, and each lane keeps its own.
    pub fn respond(
        &self,
        strain: &Strain,
        drive: PointDrive,
        augmentation: f64,
        stress: &mut Stress,
    ) {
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
