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
mod wave_frames;

pub use folder::Folder;
pub use frames::{Frames, encode_frame};
pub use wave_frames::WaveFrames;

use crate::error::Result;
use crate::results::Results;

/// Writes the trace, the report and, last of all, the summary.
pub fn write_results(folder: &Folder, title: &str, results: &Results) -> Result<()> {
    let summary = results.summary().to_json();
    if let Some(electrics) = results
        .electrics
        .as_ref()
        .filter(|_| !results.trace.rows.is_empty())
    {
        folder.write(
            "activation.csv",
            &trace::csv(&electrics::columns(electrics)),
        )?;
    }
    folder.write("trace.csv", &trace::csv(&trace::columns(results)))?;
    if !results.indicators.strains.is_empty() {
        folder.write("strains.csv", &trace::csv(&results.indicators.strains))?;
    }
    let text = format!("{summary:#}\n");
    let reported =
        report::Saved::with_summary(folder.path(), title, summary).and_then(|mut saved| {
            saved.maps = results.electrics.iter().flat_map(electrics::maps).collect();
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
    "strains.csv",
    "potential.pvd",
    "maps.pvd",
    "unloaded.vtu",
    "last_good.vtu",
    crate::checkpoint::NAME,
];
