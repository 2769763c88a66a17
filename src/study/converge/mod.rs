//! Repeats a run with finer meshes and steps, and tells how each result moves.

mod findings;
mod ladders;
mod order;

pub use findings::{FILES, Findings};

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::members::{Host, Identities, Member, Store};
use crate::document::Change;
use crate::error::{Error, Result};
use crate::model::Purpose;
use crate::scenario::Scenario;
use ladders::Ladder;

pub struct Convergence {
    title: String,
    ladders: Vec<Ladder>,
    /// The scenario as it is comes first, and is every ladder's level 0.
    rungs: Vec<Rung>,
    pub warnings: Vec<String>,
}

struct Rung {
    ladder: usize,
    level: usize,
    member: Member,
    bytes: f64,
}

impl Convergence {
    /// `only_meshes` chooses between meshes and steps. `levels` counts the scenario's own.
    pub fn plan(
        scenario: &Scenario,
        levels: Option<usize>,
        only_meshes: Option<bool>,
    ) -> Result<Self> {
        let built = scenario.build(Purpose::Run)?;
        let mut ladders = Ladder::all(&built);
        drop(built.model);
        // Some defaults follow others, as the electrical mesh follows the wall's. These must stay.
        let pins: Vec<Change> = ladders
            .iter()
            .flat_map(|ladder| ladder.changes(0))
            .collect();
        ladders.retain(|ladder| only_meshes.is_none_or(|meshes| meshes == ladder.is_mesh));
        if ladders.is_empty() {
            let what = only_meshes.map_or("mesh or time step", |meshes| {
                if meshes { "mesh" } else { "time step" }
            });
            return Err(scenario
                .spec
                .protocol
                .location
                .of_kind()
                .error(format!("this protocol has no {what} to refine"), ""));
        }
        let identities = Identities::default();
        let rung = |ladder: usize, level: usize| -> Result<Rung> {
            let changes: Vec<Change> = pins
                .iter()
                .cloned()
                .chain(ladders[ladder].changes(level))
                .collect();
            let member = Member::new(scenario.with(&changes)?, Some(false), &identities)?;
            Ok(Rung {
                ladder,
                level,
                bytes: member.validate()?,
                member,
            })
        };
        let (mut rungs, mut warnings) = (vec![rung(0, 0)?], built.warnings);
        for (index, ladder) in ladders.iter().enumerate() {
            for level in 1..levels.unwrap_or(ladder.default_levels()) {
                match rung(index, level) {
                    Ok(rung) => rungs.push(rung),
                    Err(Error::Input(message)) if rungs.len() > 1 || index + 1 < ladders.len() => {
                        warnings.push(format!(
                            "the {} cannot be refined to level {}: {}",
                            ladder.name,
                            level + 1,
                            message.lines().next().unwrap_or("")
                        ));
                        break;
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(Self {
            title: scenario.title.clone(),
            ladders,
            rungs,
            warnings,
        })
    }

    pub fn solve(&self, store: &Store, host: &Host) -> Result<Findings<'_>> {
        let (count, ended) = (self.rungs.len(), AtomicUsize::new(0));
        let show = |ended: usize| {
            (host.progress)(
                ended as f64 / count as f64,
                &format!("{ended} of {count} runs ended"),
                "",
            )
        };
        show(0);
        let outcomes = host.each(
            count,
            |index| self.rungs[index].bytes,
            |index| {
                let Rung {
                    ladder,
                    level,
                    member,
                    ..
                } = &self.rungs[index];
                let label = match level {
                    0 => self.title.clone(),
                    _ => format!(
                        "{}, {} at level {}",
                        self.title,
                        self.ladders[*ladder].name,
                        level + 1
                    ),
                };
                let outcome = member.run(&label, host.threads_each(count), store, host)?;
                show(ended.fetch_add(1, Relaxed) + 1);
                Ok(outcome)
            },
        )?;
        Findings::new(self, outcomes)
    }
}
