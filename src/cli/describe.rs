//! `cardiosim schema` and `cardiosim completions`, which describe the program to other programs.

use clap::{Args, CommandFactory, ValueEnum};
use clap_complete::Shell;

use super::{Cli, show};
use crate::document::json_schema;
use crate::error::Result;
use crate::spec;
use crate::study;

#[derive(Args)]
pub struct Schema {
    /// The kind of file
    #[arg(value_enum, default_value = "scenario")]
    of: File,
}

#[derive(Clone, Copy, ValueEnum)]
enum File {
    Scenario,
    Sweep,
    Calibration,
    Fit,
}

impl Schema {
    pub fn execute(&self) -> Result<()> {
        let (schema, name) = match self.of {
            File::Scenario => (&spec::SCHEMA, "scenario"),
            File::Sweep => (&study::sweep::SCHEMA, "sweep"),
            File::Calibration => (&study::calibrate::SCHEMA, "calibration"),
            File::Fit => (&study::fit::SCHEMA, "fit"),
        };
        show(&format!(
            "{:#}\n",
            json_schema(schema, &format!("A cardiosim {name}"))
        ));
        Ok(())
    }
}

#[derive(Args)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(&self) -> Result<()> {
        // The generators would offer hidden commands too.
        let all = Cli::command();
        let shown = all
            .get_subcommands()
            .filter(|command| !command.is_hide_set())
            .cloned();
        let mut command = clap::Command::new("cardiosim")
            .version(env!("CARGO_PKG_VERSION"))
            .args(all.get_arguments().cloned())
            .subcommands(shown);
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "cardiosim", &mut script);
        show(&String::from_utf8_lossy(&script));
        Ok(())
    }
}
