//! Runs of the project's own scenarios, timed as whole commands.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub const NO_FRAMES: &str = "output.fields=[]";

pub struct Measured {
    pub summary: Value,
    pub seconds: f64,
    /// Where the system tells.
    pub megabytes: Option<f64>,
}

impl Measured {
    pub fn solver(&self, key: &str) -> f64 {
        let value = self.summary["solver"].pointer(&format!("/{key}"));
        value
            .and_then(Value::as_f64)
            .expect("the summary has this figure")
    }

    pub fn memory(&self) -> String {
        self.megabytes
            .map_or(String::new(), |megabytes| format!(", {megabytes:.0} MB"))
    }

    /// Its size, time and memory.
    pub fn cost(&self) -> String {
        let mesh = &self.summary["mesh"];
        let (cells, unknowns) = (&mesh["elements"], &mesh["unknowns"]);
        format!(
            "{cells} cells, {unknowns} unknowns: {:.2} s{}",
            self.seconds,
            self.memory()
        )
    }
}

pub fn on_threads(threads: usize, config: &str, sets: &[&str]) -> Measured {
    let out = tempfile::tempdir().expect("a scratch folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_cardiosim"));
    command
        .arg("run")
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("configs/{config}.toml")));
    command
        .args(["--quiet", "--threads", &threads.to_string(), "--out"])
        .arg(out.path());
    command.args(sets.iter().flat_map(|set| ["--set", set]));
    let (seconds, megabytes) = crate::common::watch(&mut command);
    let summary = std::fs::read(out.path().join("summary.json")).expect("a summary");
    Measured {
        summary: serde_json::from_slice(&summary).expect("valid JSON"),
        seconds,
        megabytes,
    }
}

/// The quickest of three.
pub fn quickest(run: impl Fn() -> Measured) -> Measured {
    (0..3)
        .map(|_| run())
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        .expect("three runs")
}

pub fn best(config: &str, sets: &[&str]) -> Measured {
    quickest(|| on_threads(1, config, sets))
}
