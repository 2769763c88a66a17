//! The relations between a scenario's results and those of the same scenario, put another way.

mod draw;
mod motion;

use std::fs;
use std::process::Command;

use fastrand::Rng;
use serde_json::{Value, json};
use tempfile::TempDir;

pub use draw::Subject;
use motion::Motion;

/// What the solver's tolerance leaves of a change that makes no difference to the equations.
const SAME: f64 = 0.005;
/// What the manual promises of the default time step, of a front's speed, and of a beat's mesh.
const STEP: f64 = 0.015;
const FRONT: f64 = 0.05;
const MESH: f64 = 0.05;

#[derive(Debug)]
pub struct Trial {
    pub relation: &'static str,
    pub tolerance: f64,
    /// The largest relative change of a figure with that figure's key, or else why a run failed.
    pub change: Result<(f64, String), String>,
}

impl Trial {
    pub fn holds(&self) -> bool {
        (self.change.as_ref()).is_ok_and(|(change, _)| *change <= self.tolerance)
    }
}

type Summary = Result<Value, String>;

struct Desk {
    folder: TempDir,
    subject: Subject,
    trials: Vec<Trial>,
}

impl Desk {
    fn call(&self, scenario: &Value, arguments: &[&str]) -> Result<(), String> {
        let text = toml::to_string(scenario).unwrap();
        fs::write(self.folder.path().join("case.toml"), &text).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_cardiosim"));
        command.current_dir(&self.folder).args(arguments);
        let output = command.args(["case.toml", "--threads=1"]).output().unwrap();
        match output.status.success() {
            true => Ok(()),
            false => Err(format!("{}{text}", String::from_utf8_lossy(&output.stderr))),
        }
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn run(&self, scenario: &Value) -> Summary {
        self.call(scenario, &["run", "--quiet", "--out", "out"])?;
        Ok(serde_json::from_str(&self.read("out/summary.json")).unwrap())
    }

    fn compare(
        &mut self,
        relation: &'static str,
        tolerance: f64,
        before: &Summary,
        changed: &Value,
    ) {
        let change = || {
            let (before, after) = (before.clone()?, self.run(changed)?);
            let mut most = (0.0, String::new());
            // A wall that buckles has several equilibria, and the run has said not to trust its figures.
            let buckles = |summary: &Value| summary["warnings"].to_string().contains("buckles.");
            if tolerance > 0.0 && (buckles(&before) || buckles(&after)) {
                return Ok(most);
            }
            for key in self.subject.figures(tolerance == MESH) {
                let figure = |summary: &Value| summary.pointer(&key).and_then(Value::as_f64);
                let figures = figure(&before).zip(figure(&after));
                let (old, new) = figures.ok_or(format!("there is no {key} in {changed}"))?;
                // A mirror reverses the twist.
                let change = (new.abs() / old.abs() - 1.0).abs();
                if change > most.0 {
                    most = (change, key);
                }
            }
            Ok(most)
        };
        let change = change();
        self.trials.push(Trial {
            relation,
            tolerance,
            change,
        });
    }

    /// The scenario on its mesh as a file, after a motion of both.
    fn moved(&self, scenario: &Value, motion: &Motion) -> Value {
        let text = motion.of_mesh(&self.read("built.msh"));
        fs::write(self.folder.path().join("moved.msh"), text).unwrap();
        let mut moved = motion.of_scenario(scenario);
        moved["mesh"] = json!({ "kind": "file", "path": "moved.msh" });
        if self.subject == Subject::Beat {
            moved["mesh"]["septum"] = json!(motion.of_vector([1.0, 0.0, 0.0]));
        }
        moved
    }

    /// Gives the scenario on its mesh as a file that has not moved, with its results.
    fn try_motions(
        &mut self,
        scenario: &Value,
        tolerance: f64,
        dice: &mut Rng,
    ) -> (Value, Summary) {
        (self.call(scenario, &["mesh", "build", "--out", "built.msh"])).unwrap();
        let still = self.run(&self.moved(scenario, &Motion::none()));
        for (relation, motion) in [
            ("turned", Motion::turn(dice)),
            ("mirrored", Motion::mirror(dice)),
            ("renumbered", Motion::renumbering(dice)),
        ] {
            let moved = self.moved(scenario, &motion);
            self.compare(relation, tolerance, &still, &moved);
        }
        (self.moved(scenario, &Motion::none()), still)
    }

    fn try_beat(&mut self, scenario: &Value, dice: &mut Rng) {
        let coarse = with(scenario, &[("mesh.size", json!(30))]);
        let before = self.run(&coarse);
        let [stiffness, strength] = draw::scalable_keys(scenario);
        let in_region = in_a_region(&coarse, &[stiffness, strength, "fibres.helix.endo"]);
        self.compare("in a region", SAME, &before, &in_region);
        let every = json!({ "every": 7.0 + 40.0 * dice.f64() });
        self.compare(
            "output.every",
            0.0,
            &before,
            &with(&coarse, &[("output", every)]),
        );
        let short = with(&coarse, &[("protocol.time_step", json!(2))]);
        self.compare("shorter step", STEP, &before, &short);

        let (on_file, still) = self.try_motions(&coarse, SAME, dice);
        let graded = [stiffness, strength].map(|key| {
            let value = number(scenario, key);
            (
                key,
                json!({ "array": "ones", "between": [0.5 * value, value] }),
            )
        });
        self.compare("in an array", SAME, &still, &with(&on_file, &graded));

        let before = self.run(scenario);
        let finer = with(
            scenario,
            &[("mesh.size", json!(12)), ("mesh.layers", json!(3))],
        );
        self.compare("finer mesh", MESH, &before, &finer);
        let cubic = with(scenario, &[("solver.element", json!("hermite"))]);
        self.compare("another element", MESH, &before, &cubic);
    }

    fn try_front(&mut self, scenario: &Value, dice: &mut Rng) {
        let before = self.run(scenario);
        let resolved: Value = match &before {
            Ok(_) => toml::from_str(&self.read("out/resolved.toml")).unwrap(),
            Err(_) => return self.compare("as drawn", 0.0, &before, scenario),
        };
        let size = number(&resolved, "activation.size");
        // Decoys at the top would change the default mesh.
        let meshed = with(scenario, &[("activation.size", json!(size))]);
        let conduction = match scenario["activation"].get("velocity") {
            Some(_) => "activation.velocity",
            None => "activation.diffusivity",
        };
        let in_region = in_a_region(
            &meshed,
            &[conduction, "fibres.fibre", "fibres.sheet_direction"],
        );
        self.compare("in a region", SAME, &self.run(&meshed), &in_region);
        let every = json!({ "every": number(scenario, "protocol.duration") / (2.0 + dice.f64()) });
        self.compare(
            "output.every",
            0.0,
            &before,
            &with(scenario, &[("output", every)]),
        );
        let finer = with(scenario, &[("activation.size", json!(0.6 * size))]);
        self.compare("finer mesh", FRONT, &before, &finer);
        if self.subject != Subject::Eikonal {
            let step = 0.5 * number(&resolved, "activation.time_step");
            let short = with(scenario, &[("activation.time_step", json!(step))]);
            self.compare("shorter step", STEP, &before, &short);
            let quadratic = with(scenario, &[("activation.element", json!("quadratic"))]);
            self.compare("another element", FRONT, &before, &quadratic);
        }
        // The numbers of a cell's nodes break ties in how it is divided.
        let (on_file, _) = self.try_motions(scenario, 0.5 * FRONT, dice);
        self.compare("in an array", FRONT, &before, &on_file);
    }
}

/// Draws a scenario, and tries each relation on it.
pub fn trials(subject: Subject, seed: u64) -> Vec<Trial> {
    let mut dice = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ subject as u64);
    let scenario = subject.draw(&mut dice);
    let mut desk = Desk {
        folder: TempDir::new().unwrap(),
        subject,
        trials: Vec::new(),
    };
    match subject {
        Subject::Beat => desk.try_beat(&scenario, &mut dice),
        _ => desk.try_front(&scenario, &mut dice),
    }
    desk.trials
}

fn at<'a>(scenario: &'a Value, key: &str) -> &'a Value {
    key.split('.').fold(scenario, |value, step| &value[step])
}

fn number(scenario: &Value, key: &str) -> f64 {
    at(scenario, key).as_f64().unwrap()
}

fn with(scenario: &Value, changes: &[(&str, Value)]) -> Value {
    let mut changed = scenario.clone();
    for (key, value) in changes {
        *key.split('.')
            .fold(&mut changed, |place, step| &mut place[step]) = value.clone();
    }
    changed
}

/// Moves the values of `keys` into a region that holds everything, and leaves decoys at the top.
fn in_a_region(scenario: &Value, keys: &[&str]) -> Value {
    let everywhere =
        json!({ "name": "all", "where": { "box": [[-999, -999, -999], [999, 999, 999]] } });
    let values: Vec<_> = keys
        .iter()
        .map(|&key| (key, at(scenario, key).clone()))
        .collect();
    let decoy = |(key, value): &(&'_ str, Value)| match value.as_array() {
        Some(three) => json!([three[2], three[0], three[1]]),
        None => json!(0.5 * number(scenario, key)),
    };
    let decoys: Vec<_> = values.iter().map(|pair| (pair.0, decoy(pair))).collect();
    with(
        &with(scenario, &decoys),
        &[("region", json!([with(&everywhere, &values)]))],
    )
}
