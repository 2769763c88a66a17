//! The indicators of a run that is over, as keys of the summary and columns of the trace.

use serde::Serialize;

use super::clinical::{ClinicalFigures, Course};
use super::outline::Motion;
use super::pressure::{self, PressureFigures};
use super::quantities::{Quantities, measure};
use super::tissue::{Arrays, Tensors, View};
use super::{Indicators, Instants, Log, Reading, Reference};
use crate::circulation::Phase;
use crate::mechanics::{Solid, State};
use crate::results::{Named, Probe, Trace, beat};

#[derive(Default)]
pub struct Findings {
    pub figures: Option<IndicatorFigures>,
    pub clinical: Option<ClinicalFigures>,
    /// The strain curves of the last beat, with its time first.
    pub strains: Vec<(String, Vec<f64>)>,
    pub probes: Vec<ProbeStrains>,
    /// Each has a value for every row of the trace.
    pub columns: Vec<(String, Vec<f64>)>,
    pub warnings: Vec<String>,
}

/// The summary's `indicators`. The arrays go last, so that the file starts with what a person reads.
#[derive(Serialize)]
pub struct IndicatorFigures {
    reference: &'static str,
    #[serde(flatten)]
    pub motion: Option<MotionFigures>,
    #[serde(flatten)]
    pub means: Tensors,
    /// Of the first cavity, and of the others by name.
    #[serde(flatten)]
    pub pressure: Option<PressureFigures>,
    #[serde(flatten)]
    pub other_pressures: Named<PressureFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    segments: Option<Arrays>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profiles: Option<Named<Arrays>>,
}

#[derive(Serialize)]
pub struct MotionFigures {
    wall_thickening_pct: BySection,
    long_axis_shortening_pct: f64,
    height_to_radius: Named<f64>,
    rotation_deg: BySection,
    twist_deg: f64,
    torsion_deg: f64,
    pub apical_rocking_mm: f64,
}

#[derive(Serialize)]
struct BySection {
    base: f64,
    apex: f64,
}

#[derive(Serialize)]
pub struct ProbeStrains {
    #[serde(flatten)]
    tensors: Option<Tensors>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profiles: Option<Named<Arrays>>,
}

/// A log, with what its readings count from.
struct Review<'a> {
    setup: &'a Indicators,
    log: &'a Log,
    solid: &'a Solid,
    reference: Reference,
    unloaded: Option<(&'a State, Reading)>,
}

impl Indicators {
    /// `unloaded` is the passive state at no pressure, if the wall has one.
    pub fn findings(
        &self,
        log: &Log,
        (solid, unloaded): (&Solid, Option<&State>),
        trace: &Trace,
        probes: &[Probe],
    ) -> Findings {
        let mut findings = Findings::default();
        if trace.rows.is_empty() {
            return findings;
        }
        let instants = Instants::of_last(trace);
        let reference = match (self.reference, unloaded) {
            (None, _) if instants.is_beat => Reference::EndDiastole,
            (None | Some(Reference::Unloaded), None) => Reference::StressFree,
            (chosen, _) => chosen.unwrap_or(Reference::Unloaded),
        };
        if self.reference.is_some_and(|chosen| chosen != reference) {
            let warning = "`output.reference` names the unloaded state, and there is none, so \
                           strains count from the stress-free tissue";
            findings.warnings.push(warning.into());
        }
        let unloaded = unloaded.zip(log.states.last());
        let review = Review {
            setup: self,
            log,
            solid,
            reference,
            unloaded: unloaded.map(|(state, any)| (state, self.read(solid, state, &any.loads))),
        };
        (findings.figures, findings.probes) = match review.summarise((trace, probes), instants) {
            Some((figures, probes)) => (Some(figures), probes),
            None => (None, Vec::new()),
        };
        findings.columns = review.columns(trace, probes).unwrap_or_default();
        let last_beat = trace.beats().last().filter(|_| trace.timed);
        if let Some((rows, figures)) = last_beat.zip(findings.figures.as_mut()) {
            let phases = rows[rows.len() - 1].phases.iter().enumerate();
            for (cavity, _) in phases.filter(|(_, phase)| **phase != Phase::Loading) {
                let diastole = beat::instants(rows, cavity)[0];
                let own = pressure::figures(rows, cavity, diastole, &trace.corners);
                match cavity {
                    0 => figures.pressure = Some(own),
                    _ => figures
                        .other_pressures
                        .extend([(trace.cavities[cavity].clone(), own)]),
                }
            }
        }
        if let Some((course, axis)) = self.course(log, trace).zip(self.axis) {
            (findings.clinical, findings.strains) = (course.figures(&axis), course.columns());
        }
        findings
    }

    fn course<'a>(&self, log: &'a Log, trace: &'a Trace) -> Option<Course<'a>> {
        let (clinic, rows) = (self.clinic.as_ref()?, trace.beats().last()?);
        let readings = log.readings.get(trace.rows.len() - rows.len()..)?.iter();
        let tally = trace.tallies.get(rows[rows.len() - 1].beat - 1);
        Some(Course {
            rows,
            lengths: readings
                .map(|own| own.lengths.as_ref())
                .collect::<Option<_>>()?,
            diastole: beat::instants(rows, 0)[0],
            first_activation: clinic.first_activation,
            mitral_peaks: tally.map(|tally| tally.mitral_peaks),
            works: log.works,
            volumes: clinic.segments.volumes,
        })
    }
}

impl Review<'_> {
    fn reading(&self, row: usize) -> Option<&Reading> {
        self.log.readings.get(row)
    }

    /// The stress-free tissue has no shape, so rotations then count from the unloaded one.
    fn datum(&self, instants: Instants) -> Option<&Reading> {
        match &self.unloaded {
            Some((_, reading)) if self.reference != Reference::EndDiastole => Some(reading),
            _ => self.reading(instants.start),
        }
    }

    fn motion(&self, row: usize, instants: Instants) -> Option<Motion> {
        let datum = self.datum(instants)?;
        let start = match instants.is_beat {
            true => self.reading(instants.start)?,
            false => datum,
        };
        Some((self.reading(row)?.outline?).since(&start.outline?, &datum.outline?))
    }

    fn probes(&self, row: usize, instants: Instants) -> Option<Vec<Quantities>> {
        let (locals, data) = (&self.reading(row)?.probes, &self.datum(instants)?.probes);
        let all = locals.iter().zip(data).zip(&self.setup.probes.axes);
        let has_datum = self.reference != Reference::StressFree;
        let measured = all.map(|((local, datum), axes)| {
            measure(local, axes, has_datum.then_some(&datum.gradient))
        });
        Some(measured.collect())
    }

    /// The loading before the first beat counts from that beat's end-diastole.
    fn columns(&self, trace: &Trace, probes: &[Probe]) -> Option<Vec<(String, Vec<f64>)>> {
        let beats = trace.rows.last()?.beat;
        let instants: Vec<_> = (0..=beats)
            .map(|beat| Instants::of(trace, beat.max(beats.min(1))))
            .collect();
        let mut columns: Vec<(String, Vec<f64>)> = Vec::new();
        for (index, row) in trace.rows.iter().enumerate() {
            let mut column = 0;
            let mut add = |name: &dyn Fn() -> String, value: f64| {
                if column == columns.len() {
                    columns.push((name(), Vec::new()));
                }
                columns[column].1.push(value);
                column += 1;
            };
            let sums = self.probes(index, instants[row.beat])?;
            let motion = self.motion(index, instants[row.beat]);
            for (name, value) in motion.iter().flat_map(Motion::columns) {
                add(&|| name.into(), value);
            }
            let all = probes.iter().zip(&sums);
            for (probe, sum) in all.filter(|(probe, _)| self.setup.has_axes(probe)) {
                for (kind, name, value) in self.setup.known.named(sum) {
                    add(&|| format!("{}_{}", probe.name, kind.column(name)), value);
                }
            }
        }
        columns.retain(|(_, values)| values.iter().all(|value| value.is_finite()));
        Some(columns)
    }

    /// Gives nothing unless the log holds both instants.
    fn summarise(
        &self,
        (trace, probes): (&Trace, &[Probe]),
        instants: Instants,
    ) -> Option<(IndicatorFigures, Vec<ProbeStrains>)> {
        let kept = |row: usize| self.log.states.iter().find(|kept| kept.row == row);
        let (start, end) = (kept(instants.start)?, kept(instants.end)?);
        let names = match instants.is_beat {
            true => ["end_diastole", "end_systole"],
            false => ["start", "final"],
        };
        let sums = self.probes(end.row, instants)?;
        let motion = |row: usize| self.motion(row, instants);
        let motion = motion(start.row)
            .zip(motion(end.row))
            .map(|(before, after)| {
                let rocking =
                    (start.row..trace.rows.len()).filter_map(|row| Some(motion(row)?.rocking));
                let by_section = |[base, apex]: [f64; 2]| BySection { base, apex };
                let ratios = [before.height_to_radius, after.height_to_radius];
                MotionFigures {
                    wall_thickening_pct: by_section(after.thickening),
                    long_axis_shortening_pct: after.shortening,
                    height_to_radius: names.map(String::from).into_iter().zip(ratios).collect(),
                    rotation_deg: by_section(after.rotations),
                    twist_deg: after.twist,
                    torsion_deg: after.torsion,
                    apical_rocking_mm: rocking.fold(0.0, f64::max),
                }
            });

        let unloaded = self.unloaded.as_ref().map(|(state, _)| *state);
        let view = |now, own_start| View {
            solid: self.solid,
            now,
            datum: match self.reference {
                Reference::EndDiastole => own_start,
                Reference::Unloaded => unloaded,
                Reference::StressFree => None,
            },
        };
        // The strain of end-diastole against itself would tell nothing.
        let views = [view(start, unloaded), view(end, Some(&start.state))];
        let (means, segments) = views[1].means(self.setup, self.log.activation.as_deref());
        // Only a prestress leaves anything to see at the start of a ramp.
        let first = usize::from(!instants.is_beat && self.solid.body.prestrain == 0.0);
        let known = self.setup.known;
        let profiles = |owner: Option<usize>| {
            let (_, gauge) = self.setup.profiles.iter().find(|own| own.0 == owner)?;
            Some(
                (first..2)
                    .map(|k| (names[k].into(), views[k].profile(known, gauge)))
                    .collect(),
            )
        };
        let of_probe = |(index, (probe, sum))| ProbeStrains {
            tensors: self.setup.has_axes(probe).then(|| Tensors::new(known, sum)),
            profiles: profiles(Some(index)),
        };
        let figures = IndicatorFigures {
            reference: Reference::NAMES[self.reference as usize],
            motion,
            means,
            pressure: None,
            other_pressures: Named::new(),
            segments,
            profiles: profiles(None),
        };
        Some((
            figures,
            probes.iter().zip(&sums).enumerate().map(of_probe).collect(),
        ))
    }
}
