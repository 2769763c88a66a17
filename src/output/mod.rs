//! What a run writes.

mod circulation;
mod electrics;
mod folder;
mod frames;
pub mod page;
pub mod report;
mod specimen;
pub mod table;
pub mod trace;
pub mod unloaded;
mod wave_frames;

pub use folder::Folder;
pub use frames::{Frames, encode_frame};
pub use wave_frames::WaveFrames;

use crate::error::Result;
use crate::fibres::LongAxis;
use crate::results::Run;

/// Writes the trace, the report and, last of all, the summary.
pub fn write_results(
    folder: &Folder,
    title: &str,
    axis: Option<LongAxis>,
    run: &Run,
) -> Result<()> {
    let mut summary = run.summary();
    if let Some(axis) = axis {
        summary["mesh"]["long_axis"] = axis.direction.as_slice().into();
        summary["mesh"]["septum"] = axis.septum.as_slice().into();
    }
    let alone = run.electrics.is_some() && run.trace.rows.is_empty();
    if let Some(electrics) = &run.electrics {
        let name = if alone { "trace.csv" } else { "activation.csv" };
        folder.write(name, &electrics::csv(electrics))?;
    }
    if !alone {
        folder.write("trace.csv", &trace::csv(run))?;
    }
    let text = format!("{summary:#}\n");
    let reported =
        report::Saved::with_summary(folder.path(), title, summary).and_then(|mut saved| {
            saved.maps = run.electrics.iter().flat_map(electrics::maps).collect();
            folder.write("report.html", report::html(vec![saved]).as_bytes())
        });
    // The figures are worth more than their picture.
    folder.write("summary.json", text.as_bytes()).and(reported)
}

/// The files of a run, but for the frames.
pub const FILES: &[&str] = &[
    "summary.json",
    "trace.csv",
    "report.html",
    "resolved.toml",
    "fields.pvd",
    "activation.csv",
    "potential.pvd",
    "maps.pvd",
    "unloaded.vtu",
    "last_good.vtu",
    crate::checkpoint::NAME,
];
