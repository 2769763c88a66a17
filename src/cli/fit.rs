//! `cardiosim fit`

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::{show, tell, warn};
use crate::error::Result;
use crate::output::Folder;
use crate::study::fit::{FILES, Study};

#[derive(Args)]
pub struct Fit {
    /// The fit file, in TOML, which names the law and the data
    file: PathBuf,
    /// The folder for the results [default: results/NAME, for the file NAME.toml]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Change one key, such as --set fit.starts=64 or --set data.0.path=shear.csv
    #[arg(long = "set", value_name = "KEY=VALUE")]
    sets: Vec<String>,
}

impl Fit {
    pub fn execute(&self) -> Result<()> {
        let started = Instant::now();
        let study = Study::load(&self.file, &self.sets)?;
        let named = || Path::new("results").join(self.file.file_stem().unwrap_or_default());
        let out = self.out.clone().unwrap_or_else(named);
        let inputs: Vec<&Path> = study.inputs.iter().map(PathBuf::as_path).collect();
        let folder = Folder::claim(&out, FILES, &inputs)?;
        let outcome = study.solve()?;
        outcome.write(&folder)?;
        warn(&outcome.warnings);
        show(&outcome.text());
        tell(&format!(
            "Done in {:.1} s. Open {}",
            started.elapsed().as_secs_f64(),
            out.join("report.html").display()
        ));
        Ok(())
    }
}
