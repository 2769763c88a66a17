//! Runs the electrics alone: of a mesh, or of one cell.

use super::run::Context;
use crate::activation::cells;
use crate::activation::{Activation, Propagation, Wave};
use crate::archive::Stored;
use crate::checkpoint::{self, Sections};
use crate::error::{Error, Result};
use crate::fem::quadrature;
use crate::machine;
use crate::mechanics::ML_PER_MM3;
use crate::output::WaveFrames;
use crate::output::page::format_number;
use crate::results::{Electrics, MeshSize, Run, Spread};
use crate::scenario::{CellJob, TissueJob};

/// The simulated time between looks at the signals and updates of the progress.
const PIECE: f64 = 1.0;
/// About what a checkpoint holds of an ionic cell.
const STORED_BYTES: f64 = 200.0;

/// Gives what was reached, and how it ended.
pub fn tissue(job: &TissueJob, context: &mut Context) -> (Run, Result<()>) {
    let (activation, grid) = (&job.activation, &job.activation.grid);
    let sites: Vec<_> = job.probes.iter().map(|probe| probe.site).collect();
    let mut wave = activation.wave(&activation.locate(&sites));
    let frames = WaveFrames::new(
        context.folder,
        "fields",
        activation,
        &context.scenario.wave_fields(),
    );
    let outcome = follow(job, &mut wave, &frames, context);
    let outcome = frames.finish(&wave).and(outcome);

    let spread = Spread::measure(&wave, &job.probes);
    let counts = match job.geometry.shape {
        Some(_) => (grid.nodes.len(), grid.element_count()),
        None => (
            job.geometry.given.nodes.len(),
            job.geometry.given.cell_count(),
        ),
    };
    let mut run = Run {
        mesh: Some(MeshSize {
            nodes: counts.0,
            elements: counts.1,
            unknowns: grid.nodes.len(),
            wall_volume: ML_PER_MM3 * quadrature::volume(&job.geometry.mesh),
        }),
        ..Run::default()
    };
    if outcome.is_ok() {
        run.warnings.clone_from(&spread.warnings);
    }
    run.timing.steps = wave.effort().steps.max(wave.history.time.len() - 1);
    run.electrics = Some(Electrics::Tissue(Box::new(spread)));
    (run, outcome)
}

fn follow(
    job: &TissueJob,
    wave: &mut Wave,
    frames: &WaveFrames,
    context: &mut Context,
) -> Result<()> {
    context
        .keeper
        .expect(STORED_BYTES * job.activation.grid.nodes.len() as f64);
    // The frames before this one have been written.
    let mut frame = 1usize;
    let store = |wave: &mut Wave, frame: &mut usize, sections: &mut Sections| {
        wave.store(sections);
        sections.store("frame", |archive| frame.store(archive));
    };
    if !context
        .keeper
        .restore(|sections| store(wave, &mut frame, sections))?
    {
        frames.write(wave)?;
    }
    while frame <= (job.duration / job.every - 1e-9).ceil().max(1.0) as usize {
        let due = job.duration.min(frame as f64 * job.every);
        wave.advance_to(due.min(wave.time() + PIECE))?;
        if wave.time() >= due - 1e-9 {
            frames.write(wave)?;
            frame += 1;
        }
        let clock = format!(", {:.0} ms", wave.time());
        (context.progress).update(wave.time() / job.duration, "activation", &clock);
        let going = context.interrupt.check();
        if going.is_err() || context.keeper.is_due() {
            let saved =
                (context.keeper).save(context.folder, |sections| store(wave, &mut frame, sections));
            context.folder.replace(checkpoint::NAME, &saved.encode())?;
        }
        going?;
    }
    Ok(())
}

pub fn cell(job: &CellJob) -> (Run, Result<()>) {
    let mut run = Run::default();
    let trace = match job.membrane.simulate(&job.stimuli, job.duration, job.step) {
        Ok(trace) => trace,
        Err(blow_up) => return (run, Err(Error::NoEquilibrium(blow_up.to_string()))),
    };
    let potential = cells::measure(&trace);
    run.warnings
        .extend(cells::caveat(&trace, &potential, job.membrane.recovers()));
    run.timing.steps =
        (job.duration / job.step.unwrap_or(job.membrane.fine_step())).round() as usize;
    run.electrics = Some(Electrics::Cell(trace, potential));
    (run, Ok(()))
}

/// What `check` says of the electrics, but for their memory.
pub fn describe(activation: &Activation) -> Vec<(String, String)> {
    let (grid, figure) = (&activation.grid, |value: f64| format_number(value, 3));
    let mesh = format!(
        "{} nodes, {} tetrahedra of {} nodes and about {} mm",
        grid.nodes.len(),
        grid.element_count(),
        grid.shape.nodes(),
        figure(activation.size)
    );
    let mut lines = vec![("electrical mesh".into(), mesh)];
    if let (Propagation::Monodomain(model), Some(diffusivity)) =
        (&activation.propagation, activation.diffusivity)
    {
        lines.push(("electrical step".into(), format!("{} ms", model.step)));
        lines.push((
            "diffusivity".into(),
            format!("{} mm²/ms", diffusivity.map(figure).join(", ")),
        ));
    }
    for onset in &activation.stimuli {
        lines.push((
            onset.name.clone(),
            format!(
                "{} nodes, from {} ms",
                onset.footprint.nodes.len(),
                onset.start
            ),
        ));
    }
    lines
}

pub fn tissue_plan(job: &TissueJob) -> Vec<(String, String)> {
    let mut lines = super::mesh::describe(&job.geometry);
    // A generated shape is meshed for the electrics alone, so the carrier's cells mean nothing.
    if job.geometry.shape.is_some() {
        lines.retain(|(label, _)| ["extent", "wall volume", "long axis"].contains(&label.as_str()));
    }
    lines.extend(describe(&job.activation));
    lines.push((
        "memory".into(),
        format!("about {}", machine::format_bytes(job.activation.bytes)),
    ));
    lines
}

pub fn cell_plan(job: &CellJob) -> Vec<(String, String)> {
    let step = job.step.unwrap_or(job.membrane.fine_step());
    vec![
        (
            "one cell".into(),
            format!(
                "{} ms, in steps of {} ms",
                job.duration,
                format_number(step, 2)
            ),
        ),
        ("stimuli".into(), job.stimuli.len().to_string()),
    ]
}
