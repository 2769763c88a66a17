//! How each result moved, as tables, plots and files.

use serde_json::{Value, json};

use super::Convergence;
use super::ladders::Ladder;
use super::order::{Extrapolation, extrapolate};
use crate::document::Node;
use crate::error::{Error, Result};
use crate::output::page::{Headline, Notice, Page, Plot, Section, Series, Style, format_number};
use crate::output::{Folder, trace};
use crate::study::figures::{aligned, as_text, brief, principal};
use crate::study::members::{Identity, Outcome, Status};

pub const FILES: &[&str] = &["converge.csv", "summary.json", "report.html"];

/// The results in a table for people, and in its plot.
const MOST_LISTED: usize = 16;
const MOST_DRAWN: usize = 8;

pub struct Findings<'a> {
    title: &'a str,
    climbs: Vec<Climb<'a>>,
    pub warnings: Vec<String>,
}

/// A ladder's levels that have results.
struct Climb<'a> {
    ladder: &'a Ladder,
    levels: Vec<Level>,
    courses: Vec<Course>,
}

struct Level {
    number: usize,
    identity: Identity,
    /// Relative to the first level's.
    spacing: f64,
    outcome: Outcome,
}

/// One result at each level.
struct Course {
    key: String,
    values: Vec<f64>,
    /// What its changes are percentages of: itself, or the largest component of its vector.
    size: f64,
    extrapolation: Option<Extrapolation>,
}

impl Course {
    fn percent(&self, change: f64) -> f64 {
        if change == 0.0 {
            0.0
        } else {
            100.0 * change / self.size
        }
    }

    /// From the scenario's own value to the finest.
    fn moved(&self) -> f64 {
        self.percent(self.values[self.values.len() - 1] - self.values[0])
    }
}

impl<'a> Climb<'a> {
    /// Changes below the relative `noise` show no order.
    fn new(ladder: &'a Ladder, levels: Vec<Level>, noise: f64) -> Self {
        let is_result = |key: &str| {
            !["solver.", "beats.", "mesh."]
                .iter()
                .any(|start| key.starts_with(start))
                || key == "mesh.wall_volume_ml"
        };
        let first = &levels[0].outcome.figures;
        let course = |(key, _): &(String, f64)| {
            let values: Vec<f64> = levels
                .iter()
                .map(|level| level.outcome.figure(key))
                .collect::<Option<_>>()?;
            let vector = key
                .strip_suffix(['0', '1', '2'])
                .filter(|stem| stem.ends_with('.'));
            let components = first.iter().filter(|figure| {
                vector.is_some_and(|stem| figure.0.starts_with(stem) && figure.0.len() == key.len())
            });
            let size = components
                .map(|figure| figure.1)
                .chain(values.iter().copied())
                .fold(0.0, |size, value| value.abs().max(size));
            let points: Vec<[f64; 2]> = levels
                .iter()
                .zip(&values)
                .map(|(level, &value)| [level.spacing, value])
                .collect();
            let is_clear = values
                .windows(2)
                .rev()
                .take(2)
                .all(|pair| (pair[1] - pair[0]).abs() > noise * size);
            Some(Course {
                key: key.clone(),
                extrapolation: extrapolate(&points).filter(|_| is_clear),
                values,
                size,
            })
        };
        let courses = first
            .iter()
            .filter(|figure| is_result(&figure.0))
            .filter_map(course)
            .collect();
        Self {
            ladder,
            levels,
            courses,
        }
    }

    fn main_courses(&self) -> Vec<&Course> {
        let keys: Vec<&str> = self.levels[0]
            .outcome
            .figures
            .iter()
            .map(|figure| figure.0.as_str())
            .collect();
        let courses = principal(&keys)
            .into_iter()
            .filter_map(|key| self.courses.iter().find(|course| course.key == key));
        courses.take(MOST_LISTED).collect()
    }

    fn table(&self) -> (Vec<String>, Vec<Vec<String>>) {
        let row = |name: &str, cell: &dyn Fn(&Level) -> String| {
            [name.to_owned()]
                .into_iter()
                .chain(self.levels.iter().map(cell))
                .collect::<Vec<_>>()
        };
        let mut header = row(self.ladder.name, &|level| {
            format!("level {}", level.number + 1)
        });
        header.extend(["moved (%)", "order", "limit"].map(String::from));
        let settings = self.ladder.settings(0).into_iter().enumerate();
        let mut rows: Vec<_> = settings
            .map(|(i, (key, _))| row(key, &|level| brief(self.ladder.settings(level.number)[i].1)))
            .collect();
        let count = if self.ladder.is_mesh {
            "mesh.unknowns"
        } else {
            "solver.steps"
        };
        // In a beat these count the wall's unknowns and steps, and not the electrics'.
        if !self.ladder.name.starts_with("electrical") || self.levels[0].outcome.beats == 0 {
            rows.push(row(count, &|level| {
                level.outcome.figure(count).map_or(String::new(), brief)
            }));
        }
        for course in self.main_courses() {
            let values = course.values.iter().map(|&value| format_number(value, 5));
            let [order, limit] = course
                .extrapolation
                .map_or([f64::NAN; 2], |found| [found.order, found.limit]);
            let verdict = [
                format!("{:.3}", course.moved()),
                format_number(order, 2),
                format_number(limit, 5),
            ];
            rows.push(
                [course.key.clone()]
                    .into_iter()
                    .chain(values)
                    .chain(verdict)
                    .collect(),
            );
        }
        (header, rows)
    }

    fn plot(&self) -> Plot {
        let title = format!("A finer {}", self.ladder.name);
        let mut plot = Plot::new(
            title,
            "size, relative to the scenario's",
            "change from the scenario's result (%)",
        );
        for (colour, course) in self.main_courses().into_iter().take(MOST_DRAWN).enumerate() {
            let points = self
                .levels
                .iter()
                .zip(&course.values)
                .map(|(level, value)| [level.spacing, course.percent(value - course.values[0])]);
            let name = course.key.trim_start_matches("cavities.");
            plot.series.extend(
                [Style::Line, Style::Dots]
                    .map(|style| Series::new(style, name, points.clone()).colour(colour)),
            );
        }
        plot
    }

    fn summary(&self) -> Value {
        let level = |level: &Level| json!({ "settings": self.ladder.settings(level.number).into_iter().collect::<Value>(), "spacing": level.spacing, "folder": format!("members/{}", level.identity) });
        let result = |course: &Course| {
            let found = course.extrapolation;
            (
                course.key.clone(),
                json!({ "values": course.values, "moved_pct": course.moved(), "order": found.map(|found| found.order), "limit": found.map(|found| found.limit) }),
            )
        };
        json!({ "levels": self.levels.iter().map(level).collect::<Value>(), "results": self.courses.iter().map(result).collect::<Value>() })
    }
}

impl<'a> Findings<'a> {
    pub(super) fn new(study: &'a Convergence, outcomes: Vec<Outcome>) -> Result<Self> {
        let failure = |outcome: &Outcome, what: &str| match outcome.status {
            Status::NotConverged => Error::NoEquilibrium(format!("{what}: {}", outcome.reason)),
            _ => Error::System(format!("{what}: {}", outcome.reason)),
        };
        if outcomes[0].status != Status::Ok {
            return Err(failure(&outcomes[0], "the scenario itself has no result"));
        }
        // Volumes come out about ten times better than the tolerance of the displacements.
        let noise = 0.1
            * study.rungs[0]
                .member
                .scenario
                .document
                .get("solver.tolerance")
                .map_or(1e-4, Node::number);
        let (mut climbs, mut warnings) = (Vec::new(), study.warnings.clone());
        for (index, ladder) in study.ladders.iter().enumerate() {
            let spacing =
                |level: usize, outcome: &Outcome| ladder.spacing(level, |key| outcome.figure(key));
            let mut levels: Vec<Level> = Vec::new();
            for (rung, outcome) in study
                .rungs
                .iter()
                .zip(&outcomes)
                .filter(|(rung, _)| rung.level == 0 || rung.ladder == index)
            {
                let (spacing, name) = (
                    spacing(rung.level, outcome) / spacing(0, &outcomes[0]),
                    format!("level {} of the {}", rung.level + 1, ladder.name),
                );
                if outcome.status != Status::Ok {
                    warnings.push(format!("{name} has no result: {}", outcome.reason));
                } else if levels.last().is_some_and(|last| spacing >= last.spacing) {
                    warnings.push(format!("{name} came out no finer than the one before, and is left out; raise --levels"));
                } else {
                    levels.push(Level {
                        number: rung.level,
                        identity: rung.member.identity,
                        spacing,
                        outcome: outcome.clone(),
                    });
                }
            }
            if levels.len() > 1 {
                climbs.push(Climb::new(ladder, levels, noise));
            }
        }
        if climbs.is_empty() {
            let last = outcomes
                .iter()
                .rfind(|outcome| outcome.status != Status::Ok);
            return Err(last.map_or_else(
                || Error::Input(warnings.join("\n")),
                |outcome| failure(outcome, "no finer run has a result"),
            ));
        }
        Ok(Self {
            title: &study.title,
            climbs,
            warnings,
        })
    }

    pub fn text(&self) -> String {
        let tables = self
            .climbs
            .iter()
            .map(Climb::table)
            .map(|(header, rows)| aligned(&header, &rows));
        tables.collect::<Vec<_>>().join("\n")
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        let mut rows = Vec::new();
        for climb in &self.climbs {
            for course in &climb.courses {
                let [order, limit] = course.extrapolation.map_or(Default::default(), |found| {
                    [found.order, found.limit].map(trace::number)
                });
                for (level, &value) in climb.levels.iter().zip(&course.values) {
                    let numbers = [
                        level.number as f64 + 1.0,
                        level.spacing,
                        value,
                        course.percent(value - course.values[0]),
                    ]
                    .map(trace::number);
                    rows.push(
                        [climb.ladder.name.into(), as_text(&course.key)]
                            .into_iter()
                            .chain(numbers)
                            .chain([order.clone(), limit.clone()])
                            .collect(),
                    );
                }
            }
        }
        let header = [
            "refined",
            "result",
            "level",
            "spacing",
            "value",
            "moved_pct",
            "order",
            "limit",
        ];
        folder.write(
            "converge.csv",
            &trace::table(header.map(String::from).into(), rows.into_iter()),
        )?;
        folder.write("report.html", self.page().render().as_bytes())?;
        let summary = json!({
            "format": 1,
            "version": env!("CARGO_PKG_VERSION"),
            "warnings": self.warnings,
            "refined": self.climbs.iter().map(|climb| (climb.ladder.name.replace(' ', "_"), climb.summary())).collect::<Value>(),
        });
        folder.write("summary.json", format!("{summary:#}\n").as_bytes())
    }

    fn page(&self) -> Page {
        let mut page = Page::new(
            self.title,
            "How the results move with finer meshes and steps",
        );
        page.notices = self.warnings.iter().map(Notice::warning).collect();
        page.sections.push(Section::plots(
            "Changes",
            self.climbs.iter().map(Climb::plot).collect(),
        ));
        for climb in &self.climbs {
            let (name, (header, rows)) = (climb.ladder.name, climb.table());
            let most = climb
                .main_courses()
                .into_iter()
                .max_by(|a, b| a.moved().abs().total_cmp(&b.moved().abs()));
            page.headlines.extend(most.map(|course| {
                Headline::new(
                    format!("Most moved by the {name}"),
                    format_number(course.moved().abs(), 2),
                    "%",
                )
                .note(&course.key)
            }));
            page.sections
                .push(Section::table(format!("A finer {name}"), header, rows));
        }
        page.footer = format!(
            "cardiosim {}. An order needs three levels that close in from one side, by more than the solver's tolerance.",
            env!("CARGO_PKG_VERSION")
        );
        page
    }
}
