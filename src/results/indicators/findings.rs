//! The indicators of a run that is over, as keys of the summary and columns of the trace.

use serde_json::{Map, Value, json};

use super::outline::Motion;
use super::quantities::{Kind, Quantities, measure};
use super::tissue::{View, tables};
use super::{Indicators, Instants, Log, Reading, Reference, pressure};
use crate::circulation::Phase;
use crate::mechanics::{Solid, State};
use crate::results::{CAVITIES, Probe, Trace, beat};

#[derive(Default)]
pub struct Findings {
    pub figures: Map<String, Value>,
    /// What each probe's figures gain.
    pub probes: Vec<Map<String, Value>>,
    /// Each has a value for every row of the trace.
    pub columns: Vec<(String, Vec<f64>)>,
    pub warnings: Vec<String>,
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
        let is_measured = review
            .summarise((trace, probes), instants, &mut findings)
            .is_some();
        match review.columns(trace, probes) {
            Some(columns) => findings.columns = columns,
            None => findings.warnings.push(format!(
                "the checkpoint is from a cardiosim that measured no motion or strain, so the trace {} them; \
                 run without --resume to get them",
                if is_measured { "lacks" } else { "and the summary lack" }
            )),
        }
        if let Some(rows) = trace.beats().last().filter(|_| trace.timed) {
            let phases = rows[rows.len() - 1].phases.iter().enumerate();
            for (cavity, _) in phases.filter(|(_, phase)| **phase != Phase::Loading) {
                let figures = pressure::figures(
                    rows,
                    cavity,
                    beat::instants(rows, cavity)[0],
                    &trace.corners,
                );
                match cavity {
                    0 => findings.figures.extend(figures),
                    _ => findings
                        .figures
                        .extend([(CAVITIES[cavity].into(), figures.into())]),
                }
            }
        }
        // The arrays go last, so that the file starts with what a person reads.
        for key in ["segments", "profiles"] {
            let arrays = findings.figures.shift_remove_entry(key);
            findings.figures.extend(arrays);
        }
        findings
    }
}

impl Review<'_> {
    fn reading(&self, row: usize) -> Option<&Reading> {
        self.log.readings.get(row.checked_sub(self.log.first)?)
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

    /// Adds nothing unless the log holds both instants.
    fn summarise(
        &self,
        (trace, probes): (&Trace, &[Probe]),
        instants: Instants,
        findings: &mut Findings,
    ) -> Option<()> {
        let kept = |row: usize| self.log.states.iter().find(|kept| kept.row == row);
        let (start, end) = (kept(instants.start)?, kept(instants.end)?);
        let names = match instants.is_beat {
            true => ["end_diastole", "end_systole"],
            false => ["start", "final"],
        };
        let sums = self.probes(end.row, instants)?;
        let figures = &mut findings.figures;
        figures.insert(
            "reference".into(),
            json!(Reference::NAMES[self.reference as usize]),
        );
        let motion = |row: usize| self.motion(row, instants);
        if let Some((before, after)) = motion(start.row).zip(motion(end.row)) {
            let rocking =
                (start.row..trace.rows.len()).filter_map(|row| Some(motion(row)?.rocking));
            let found = json!({
                "wall_thickening_pct": { "base": after.thickening[0], "apex": after.thickening[1] },
                "long_axis_shortening_pct": after.shortening,
                "height_to_radius": { names[0]: before.height_to_radius, names[1]: after.height_to_radius },
                "rotation_deg": { "base": after.rotations[0], "apex": after.rotations[1] },
                "twist_deg": after.twist,
                "torsion_deg": after.torsion,
                "apical_rocking_mm": rocking.fold(0.0, f64::max),
            });
            figures.extend(found.as_object().cloned().unwrap_or_default());
        }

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
        figures.extend(views[1].means(self.setup, self.log.activation.as_deref()));
        let (known, kinds) = (self.setup.known, [Kind::Strain, Kind::Stress]);
        let of_probe = |(probe, sum)| match self.setup.has_axes(probe) {
            true => tables(known, sum, &kinds),
            false => Map::new(),
        };
        findings.probes = probes.iter().zip(&sums).map(of_probe).collect();
        // Only a prestress leaves anything to see at the start of a ramp.
        let first = usize::from(!instants.is_beat && self.solid.body.prestrain == 0.0);
        for (probe, gauge) in &self.setup.profiles {
            let profiles = (first..2).map(|k| (names[k], views[k].profile(known, gauge)));
            let owner = probe.map_or(&mut *figures, |probe| &mut findings.probes[probe]);
            owner.insert("profiles".into(), profiles.collect());
        }
        Some(())
    }
}
