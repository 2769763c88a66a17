//! `cardiosim run`

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use clap::Args;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::progress::Progress;
use super::{Source, show, tell, warn};
use crate::error::{Error, Result};
use crate::mechanics::{Equilibrium, ML_PER_MM3};
use crate::output::{self, Folder, Frames, table};
use crate::protocol::{Driver, Step};
use crate::results::{self, Fields, Status, Timing, Trace};
use crate::scenario::{Model, Scenario};

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    source: Source,
    /// The folder for the results [default: results/NAME, for the scenario NAME.toml]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

/// Zero-mean constraints that bear more than this share of the pressures' force get a warning.
const UNSUPPORTED: f64 = 1e-3;

impl Run {
    pub fn execute(&self) -> Result<()> {
        let started = Instant::now();
        let mut scenario = self.source.load()?;
        let model = scenario.model()?;
        let out = self.out.clone().unwrap_or_else(|| {
            Path::new("results").join(self.source.scenario.file_stem().unwrap_or_default())
        });
        let folder = Folder::claim(&out, output::FILES, &[&self.source.scenario])?;
        let resolved = scenario.resolved(folder.path());
        folder.write("resolved.toml", resolved.as_bytes())?;
        warn(&scenario.warnings);

        let (run, outcome) = self.simulate(&scenario, model, &folder, started);
        warn(&run.warnings[scenario.warnings.len()..]);
        if let Err(error @ Error::System(_)) = outcome {
            return Err(error);
        }
        output::write_results(&folder, &scenario.title, &resolved, &run)?;
        if outcome.is_ok() {
            show(&table::text(&table::figures(&run.summary())));
        }
        if !self.quiet || outcome.is_err() {
            let verdict = if outcome.is_ok() { "Done" } else { "Stopped" };
            tell(&format!(
                "{verdict} after {} steps in {:.1} s. Open {}",
                run.timing.steps,
                started.elapsed().as_secs_f64(),
                out.join("report.html").display()
            ));
        }
        outcome
    }

    /// Solves, while another thread writes the frames. Gives what converged, and how it ended.
    fn simulate(
        &self,
        scenario: &Scenario,
        model: Model,
        folder: &Folder,
        started: Instant,
    ) -> (results::Run, Result<()>) {
        let Model {
            geometry,
            fibres,
            solid,
            probes,
            mut protocol,
            newton,
            ..
        } = model;
        let (setup_seconds, stop, wanted) = (
            started.elapsed().as_secs_f64(),
            stop_on_signals(),
            scenario.fields(),
        );
        let mut driver = Driver::new(&solid, newton);
        let mut trace = Trace {
            timed: scenario.is_timed(),
            rows: Vec::new(),
        };
        let mut progress = Progress::new(self.quiet);
        let mut unsupported = 0.0f64;
        let write_frames = |steps: mpsc::Receiver<Step>| {
            let fields = Fields::new(
                &solid,
                &wanted,
                fibres
                    .as_ref()
                    .map(|fibres| fibres.at_nodes(&geometry.mesh)),
            );
            let mut frames = Frames::new(folder, "fields", &geometry.mesh);
            let mut last = None;
            for step in steps {
                if step.moment.frame {
                    frames.write(step.moment.time, &fields.evaluate(&step))?;
                }
                last = Some(step);
            }
            // A run that breaks off leaves its last good state to look at.
            if let Some(step) = last.filter(|step| !step.moment.frame) {
                frames.write(step.moment.time, &fields.evaluate(&step))?;
            }
            frames.finish()
        };
        let outcome = std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(32);
            let writer = (!wanted.is_empty()).then(|| scope.spawn(|| write_frames(receiver)));
            let solved = driver.run(protocol.as_mut(), |step| {
                trace.record(&solid, &probes, &step);
                unsupported = unsupported.max(
                    Equilibrium {
                        solid: &solid,
                        loads: &step.loads,
                    }
                    .unsupported_share(&step.state),
                );
                report(&mut progress, &step, trace.timed);
                let writer_failed = writer.is_some() && sender.send(step).is_err();
                if writer_failed || stop.load(Ordering::Relaxed) {
                    Err(Error::Interrupted)
                } else {
                    Ok(())
                }
            });
            drop(sender);
            let written = writer.map_or(Ok(()), |writer| {
                writer
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            written.and(solved)
        });
        drop(progress);

        let mut run = results::Run {
            status: match &outcome {
                Ok(()) => Status::Ok,
                Err(Error::NoEquilibrium(reason)) => Status::NotConverged(reason.clone()),
                Err(_) => Status::Interrupted,
            },
            warnings: scenario.warnings.clone(),
            nodes: geometry.given.nodes.len(),
            elements: geometry.given.cell_count(),
            unknowns: driver.newton.unknowns(),
            wall_volume: ML_PER_MM3 * solid.body.volume,
            probes,
            trace,
            timing: Timing {
                steps: driver.steps,
                rejections: driver.rejections,
                work: driver.newton.statistics,
                setup_seconds,
                total_seconds: started.elapsed().as_secs_f64(),
            },
        };
        if unsupported > UNSUPPORTED {
            run.warnings.push(format!(
                "the supports leave the mesh free to move, and the zero-mean constraints that hold it carry a load of {:.1} % of \
                 the pressures' force, spread over the wall; add a [[boundary]] that bears it",
                100.0 * unsupported
            ));
        }
        run.warnings.extend(run.valve_warnings());
        run.warnings
            .extend(protocol.warning().filter(|_| outcome.is_ok()));
        (run, outcome)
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

/// A flag that Ctrl-C or SIGTERM raises. A second signal ends the process at once.
fn stop_on_signals() -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal just ends the process, which is safe too.
        let _ = signal_hook::flag::register_conditional_shutdown(signal, 130, stop.clone());
        let _ = signal_hook::flag::register(signal, stop.clone());
    }
    stop
}
