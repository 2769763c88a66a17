//! What a run writes.

mod folder;
mod frames;
pub mod page;
mod report;
mod specimen;
pub mod table;
pub mod trace;

pub use folder::Folder;
pub use frames::Frames;

use crate::error::Result;
use crate::results::Run;

/// Writes the summary, the trace and the report. `scenario` is the resolved scenario's text.
pub fn write_results(folder: &Folder, title: &str, scenario: &str, run: &Run) -> Result<()> {
    let summary = run.summary();
    folder.write("trace.csv", &trace::csv(run))?;
    folder.write(
        "report.html",
        report::page(title, scenario, run, &summary)
            .render()
            .as_bytes(),
    )?;
    folder.write("summary.json", format!("{summary:#}\n").as_bytes())
}

/// The files of a run, but for the frames.
pub const FILES: &[&str] = &[
    "summary.json",
    "trace.csv",
    "report.html",
    "resolved.toml",
    "fields.pvd",
];
