//! Runs the mechanics of a mesh.

use std::sync::mpsc;

use super::progress::Progress;
use super::recorder::{Record, Recorder};
use super::run::Context;
use crate::activation::Wave;
use crate::archive::Stored;
use crate::checkpoint::Sections;
use crate::error::{Error, Result};
use crate::mechanics::{ML_PER_MM3, Solid};
use crate::output::WaveFrames;
use crate::protocol::{Driver, Excited, Protocol, Step};
use crate::results::indicators::{Indicators, Log};
use crate::results::{Electrics, MeshSize, Probe, Run, Spread, Timing, Trace};
use crate::scenario::Model;

/// Zero-mean constraints that bear more than this share of the pressures' force get a warning.
const UNSUPPORTED: f64 = 1e-3;

/// Solves, while another thread writes the frames. Gives what converged, and how it ended.
pub fn simulate(model: Model, context: &mut Context) -> (Run, Result<()>) {
    let Model {
        geometry,
        fibres,
        mut solid,
        probes,
        grips,
        indicators,
        prestress,
        protocol,
        excitation,
        mut newton,
        ..
    } = model;
    let mut run = Run {
        mesh: Some(MeshSize {
            nodes: geometry.given.nodes.len(),
            elements: geometry.given.cell_count(),
            unknowns: newton.unknowns(),
            wall_volume: ML_PER_MM3 * solid.body.volume,
        }),
        ..Run::default()
    };
    let interrupt = context.interrupt.clone();
    newton.must_stop = Box::new(move || interrupt.check().is_err());
    let prestressed = prestress.map(|prestress| {
        let bench = (&mut solid, &mut newton);
        super::prestress::apply(&prestress, bench, fibres.as_ref(), context, &mut run)
    });
    let (start, unloaded) = match prestressed {
        Some(Ok(found)) => (found.state, found.unloaded),
        Some(Err(error)) => return (run, Err(error)),
        None => (solid.rest(), Some(solid.rest())),
    };
    let (scenario, folder) = (context.scenario, context.folder);
    let mut driver = Driver::new(&solid, &mut newton, start, geometry.axis);
    driver.makes_frames = !scenario.fields().is_empty();
    let mut trace = Trace::new(scenario.is_timed(), grips);
    trace.corners = protocol.corners();
    let mut log = Log::default();
    let wave_fields = scenario.wave_fields();
    let wave_frames = excitation.as_ref().map(|excitation| {
        WaveFrames::new(folder, "potential", &excitation.activation, &wave_fields)
    });
    let interrupt = context.interrupt.clone();
    let mut watch = |wave: &Wave, frame: bool| {
        if let Some(frames) = wave_frames.as_ref().filter(|_| frame) {
            frames.write(wave)?;
        }
        interrupt.check()
    };
    let (mut plain, mut excited) = (None, None);
    let sites: Vec<_> = probes.iter().map(|probe| probe.site).collect();
    let protocol: &mut dyn Protocol = match &excitation {
        Some(excitation) => excited.insert(Excited::new(
            protocol,
            excitation,
            &solid.body.space,
            &sites,
            &mut watch,
        )),
        None => plain.insert(protocol).as_mut(),
    };
    let recorder = Recorder {
        folder,
        solid: &solid,
        fibres: fibres.as_ref(),
        wanted: scenario.fields(),
        with_activation: wave_fields.contains(&"activation_time"),
    };
    let outcome = std::thread::scope(|scope| {
        let (records, receiver) = mpsc::sync_channel(16);
        let writer = scope.spawn(|| recorder.run(receiver));
        let mut simulation = Simulation {
            solid: &solid,
            probes: &probes,
            driver: &mut driver,
            protocol,
            trace: &mut trace,
            indicators: &indicators,
            log: &mut log,
            records,
        };
        let solved = simulation.follow(context);
        drop(simulation);
        let written = writer
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        written.and(solved)
    });

    let shortfall = protocol.warning();
    trace.tallies = protocol.tallies();
    let wave = excited.map(Excited::into_wave);
    let spread = wave.as_ref().map(|wave| Spread::measure(wave, &probes));
    let outcome = wave_frames
        .zip(wave)
        .map_or(Ok(()), |(frames, wave)| frames.finish(&wave))
        .and(outcome);
    let ((steps, rejections), unsupported) = (driver.counts(), trace.unsupported);
    run.indicators = indicators.findings(&log, (&solid, unloaded.as_ref()), &trace, &probes);
    run.warnings.append(&mut run.indicators.warnings);
    (run.probes, run.trace) = (probes, trace);
    run.timing = Timing {
        steps,
        rejections,
        work: newton.statistics,
        ..Timing::default()
    };
    if unsupported > UNSUPPORTED {
        run.warnings.push(format!(
            "the supports leave the mesh free to move, and the zero-mean constraints that hold it \
             carry a load of {:.1} % of the pressures' force; add a [[boundary]] that bears it",
            100.0 * unsupported
        ));
    }
    if outcome.is_ok() {
        run.warnings.extend(run.valve_warnings());
        run.warnings.extend(shortfall);
        run.warnings.extend(run.verdict(geometry.axis));
        run.warnings
            .extend(spread.iter().flat_map(|spread| spread.warnings.clone()));
    }
    run.electrics = spread.map(|spread| Electrics::Tissue(Box::new(spread)));
    (run, outcome)
}

/// All that a checkpoint holds, and where the steps go.
struct Simulation<'a, 'b> {
    solid: &'a Solid,
    probes: &'a [Probe],
    driver: &'a mut Driver<'b>,
    protocol: &'a mut dyn Protocol,
    trace: &'a mut Trace,
    indicators: &'a Indicators,
    log: &'a mut Log,
    records: mpsc::SyncSender<Record>,
}

impl Simulation<'_, '_> {
    fn store(&mut self, sections: &mut Sections) {
        sections.store("driver", |archive| self.driver.store(archive));
        sections.store("trace", |archive| self.trace.store(archive));
        sections.store_if_present("indicators", |archive| self.log.store(archive));
        sections.store_if_present("worst", |archive| self.trace.worst.store(archive));
        self.protocol.store(sections);
    }

    /// A recorder that has stopped has an error of its own to tell.
    fn send(&self, record: Record) -> Result<()> {
        self.records.send(record).map_err(|_| Error::Interrupted)
    }

    fn observe(&mut self, mut step: Step, context: &mut Context) -> Result<()> {
        for frame in std::mem::take(&mut step.frames) {
            self.send(Record::Step(frame.into()))?;
        }
        self.trace.record(self.solid, self.probes, &step);
        self.indicators
            .record(self.log, self.solid, self.trace, &step);
        report(&mut context.progress, &step, self.trace.timed);
        self.send(Record::Step(step.into()))
    }

    fn save(&mut self, context: &mut Context) -> Result<()> {
        let is_settled = self.trace.timed && self.protocol.reach().is_none();
        let mut checkpoint = context.keeper.save(context.folder, |sections| {
            self.store(sections);
            if let Some(row) = self.trace.rows.last_mut().filter(|_| is_settled) {
                sections.store("settled", |archive| row.readings.store(archive));
            }
        });
        checkpoint.beats = self.trace.rows.last().map_or(0, |row| row.beat);
        self.send(Record::Checkpoint(checkpoint))
    }

    fn follow(&mut self, context: &mut Context) -> Result<()> {
        if !context.keeper.restore(|sections| self.store(sections))? {
            self.observe(self.driver.outset(self.protocol), context)?;
        } else if !self.driver.catch_up(self.protocol) {
            return Err(context.keeper.misfit());
        }
        let outcome = self.advance(context);
        match outcome {
            Ok(()) | Err(Error::Interrupted) => self.save(context)?,
            Err(Error::NoEquilibrium(_)) => self.send(Record::Failure)?,
            Err(_) => {}
        }
        outcome
    }

    fn advance(&mut self, context: &mut Context) -> Result<()> {
        while let Some(reach) = self.protocol.reach() {
            context.interrupt.check()?;
            if context.keeper.is_due() {
                self.save(context)?;
            }
            if let Some(step) = self.driver.attempt(self.protocol, reach)? {
                self.observe(step, context)?;
            }
        }
        Ok(())
    }
}

fn report(progress: &mut Progress, step: &Step, timed: bool) {
    let moment = &step.moment;
    let phase = moment
        .phases
        .first()
        .map_or("loading", |phase| phase.name());
    let (stage, clock) = if timed && moment.beat > 0 {
        (
            format!("beat {}, {phase}", moment.beat),
            format!(", {:.0} ms", moment.time),
        )
    } else {
        (phase.to_owned(), String::new())
    };
    let cavity = step.cavities.first().map_or(String::new(), |cavity| {
        format!(", {:.1} kPa, {:.1} ml", cavity.pressure, cavity.volume)
    });
    progress.update(moment.done, &stage, &format!("{clock}{cavity}"));
}
