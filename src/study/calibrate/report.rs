//! What a calibration shows to people: tables for the terminal, and `report.html`.

use super::Findings;
use super::findings::Match;
use super::targets::Source;
use crate::output::page::{Headline, Notice, Page, Plot, Section, Series, Style, format_number};
use crate::study::figures::{aligned, brief};

const VALUES: [&str; 6] = [
    "parameter",
    "value",
    "unit",
    "95 % interval",
    "start",
    "status",
];
const MATCHES: [&str; 6] = [
    "target",
    "measured",
    "model",
    "error",
    "unit",
    "in standard errors",
];

impl Findings<'_> {
    fn value_rows(&self) -> Vec<Vec<String>> {
        let rows =
            self.calibration
                .unknowns
                .iter()
                .zip(&self.estimates)
                .map(|(unknown, estimate)| {
                    let unit = &unknown.typed_unit;
                    let interval = estimate.interval.map(|ends| {
                        ends.map(|end| format_number(end / unit.size, 4))
                            .join(" to ")
                    });
                    vec![
                        unknown.name.clone(),
                        format_number(estimate.value / unit.size, 4),
                        unit.name.clone(),
                        interval.unwrap_or("–".into()),
                        brief(unknown.start / unit.size),
                        estimate.status.into(),
                    ]
                });
        rows.collect()
    }

    fn match_rows(&self) -> Vec<Vec<String>> {
        let row = |found: Match| {
            let [measured, model] = match found.target.source {
                Source::Figure => [found.target.points[0].value, found.modelled[0]],
                Source::Curve { .. } => [f64::NAN; 2],
            };
            let unit = &found.target.unit;
            vec![
                found.target.name.clone(),
                format_number(measured / unit.size, 4),
                format_number(model / unit.size, 4),
                format_number(found.rms_error / unit.size, 2),
                unit.name.clone(),
                format!("{:.2}", found.misfit),
            ]
        };
        self.matches().map(row).collect()
    }

    pub fn text(&self) -> String {
        format!(
            "{}\n{}",
            aligned(&VALUES, &self.value_rows()),
            aligned(&MATCHES, &self.match_rows())
        )
    }

    pub(super) fn page(&self, scenario: &str) -> Page {
        let (basis, unknowns) = (&self.calibration.basis, &self.calibration.unknowns);
        let mut page = Page::new(
            &basis.title,
            format!("A calibration of {}", basis.scenario.title),
        );
        page.notices = self.warnings.iter().map(Notice::warning).collect();
        let values = unknowns.iter().zip(&self.estimates).take(6);
        page.headlines.extend(values.map(|(unknown, estimate)| {
            Headline::new(
                &unknown.name,
                format_number(estimate.value / unknown.typed_unit.size, 4),
                &unknown.typed_unit.name,
            )
        }));
        page.headlines.push(
            Headline::new("Misfit", format!("{:.2}", self.misfit()), "").note("standard errors"),
        );
        page.headlines
            .push(Headline::new("Trials", self.trials().to_string(), "").note(
                match self.beats() {
                    0 => String::new(),
                    beats => format!("{beats} beats"),
                },
            ));

        let names = unknowns.iter().map(|unknown| unknown.name.clone());
        let correlations =
            self.certainty
                .iter()
                .filter(|_| unknowns.len() > 1)
                .flat_map(|certainty| {
                    let row = |(name, row): (String, _)| {
                        [name]
                            .into_iter()
                            .chain((0..unknowns.len()).map(|column| {
                                format!("{:.2}", certainty.correlations[(row, column)])
                            }))
                            .collect()
                    };
                    names
                        .clone()
                        .zip(0..)
                        .map(row)
                        .collect::<Vec<Vec<String>>>()
                });
        page.sections = vec![
            Section::table("Values", VALUES, self.value_rows()),
            Section::table("Match", MATCHES, self.match_rows()),
            Section::plots("Curves", self.curves()),
            Section::table(
                "Correlations",
                [String::new()].into_iter().chain(names.clone()),
                correlations.collect(),
            ),
            Section::plots("The search", self.course()),
            Section::listing("The fitted scenario", scenario),
        ];
        page.footer = format!("cardiosim {}", env!("CARGO_PKG_VERSION"));
        page
    }

    fn curves(&self) -> Vec<Plot> {
        let first = self
            .history
            .iter()
            .find_map(|trial| trial.modelled.as_ref().ok());
        let plot = |(found, start): (Match, &Vec<f64>)| {
            let Source::Curve {
                of,
                against,
                is_filling,
            } = &found.target.source
            else {
                return None;
            };
            let measured: Vec<f64> = found
                .target
                .points
                .iter()
                .map(|point| point.value)
                .collect();
            let series = |style, name, values: &[f64], colour| {
                let mut points: Vec<_> = found
                    .target
                    .points
                    .iter()
                    .zip(values)
                    .map(|(point, &y)| [point.x, y])
                    .collect();
                points.sort_by(|a, b| a[0].total_cmp(&b[0]));
                // Pressure is drawn against volume, whichever was prescribed.
                Series::new(
                    style,
                    name,
                    points
                        .into_iter()
                        .map(|[x, y]| if *is_filling { [y, x] } else { [x, y] }),
                )
                .colour(colour)
            };
            let [x, y] = if *is_filling {
                [of, against]
            } else {
                [against, of]
            };
            let all = [
                series(Style::Line, "start", start, 5),
                series(Style::Line, "fit", found.modelled, 1),
                series(Style::Dots, "target", &measured, 6),
            ];
            Some(
                all.into_iter()
                    .fold(Plot::new(&found.target.name, x, y), Plot::with),
            )
        };
        self.matches()
            .zip(first.into_iter().flatten())
            .filter_map(plot)
            .collect()
    }

    fn course(&self) -> Vec<Plot> {
        let trials = || (1..).map(f64::from).zip(&self.history);
        let misfits = trials().map(|(number, trial)| {
            [
                number,
                self.calibration.misfit(trial).map_or(f64::NAN, f64::log10),
            ]
        });
        let shares = self
            .calibration
            .unknowns
            .iter()
            .enumerate()
            .map(|(i, unknown)| {
                Series::new(
                    Style::Line,
                    &unknown.name,
                    trials().map(|(number, trial)| [number, trial.at[i]]),
                )
                .colour(i)
            });
        vec![
            Plot::new("Misfit", "trial", "log₁₀ of the misfit").with(Series::new(
                Style::Dots,
                "",
                misfits,
            )),
            shares.fold(
                Plot::new(
                    "Parameters",
                    "trial",
                    "from the lower bound, 0, to the upper, 1",
                ),
                Plot::with,
            ),
        ]
    }
}
