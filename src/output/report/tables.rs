//! The headlines and the tables, in clinical words.

use serde_json::Value;

use super::{Saved, lengthening};
use crate::output::page::{Content, Headline, Section, Table, format_number};
use crate::output::table::{self, Figure, MMHG_PER_KPA};
use crate::output::{circulation, electrics, specimen};
use crate::results::CAVITIES;

const ABSENT: &str = "–";
const MOST_BEATS: usize = 200;

/// A figure's place, its label and its unit. A unit in `CONVERSIONS` stands for two.
type Line = (&'static str, &'static str, &'static str);

/// A marker, and the unit and factor at each position of the switch.
const CONVERSIONS: [(&str, [(&str, f64); 2]); 3] = [
    ("pressure", [("kPa", 1.0), ("mmHg", MMHG_PER_KPA)]),
    ("mmHg", [("kPa", 1.0 / MMHG_PER_KPA), ("mmHg", 1.0)]),
    (
        "pressure/ms",
        [("kPa/s", 1e3), ("mmHg/s", 1e3 * MMHG_PER_KPA)],
    ),
];

const CAVITY: [Line; 8] = [
    ("/edv_ml", "End-diastolic volume", "ml"),
    ("/esv_ml", "End-systolic volume", "ml"),
    ("/stroke_volume_ml", "Stroke volume", "ml"),
    ("/ejection_fraction_pct", "Ejection fraction", "%"),
    ("/peak_pressure_kpa", "Peak pressure", "pressure"),
    ("/stroke_work_mj", "Stroke work", "mJ"),
    ("/ejection_start_ms", "Start of ejection", "ms"),
    ("/ejection_end_ms", "End of ejection", "ms"),
];
const UNBEATEN: [Line; 3] = [
    ("/reference_volume_ml", "Volume as meshed", "ml"),
    ("/volume_ml", "Final volume", "ml"),
    ("/pressure_kpa", "Final pressure", "pressure"),
];
const INDICATORS: [(&str, &[Line]); 3] = [
    (
        "Contraction and relaxation",
        &[
            (
                "/dp_dt_max_kpa_per_ms",
                "Fastest rise of pressure (dP/dt max)",
                "pressure/ms",
            ),
            (
                "/dp_dt_min_kpa_per_ms",
                "Fastest fall of pressure (dP/dt min)",
                "pressure/ms",
            ),
            ("/relaxation_constant_ms", "Relaxation constant (tau)", "ms"),
            (
                "/durations_ms/isovolumic_contraction",
                "Isovolumic contraction time",
                "ms",
            ),
            ("/durations_ms/ejection", "Ejection time", "ms"),
            (
                "/durations_ms/isovolumic_relaxation",
                "Isovolumic relaxation time",
                "ms",
            ),
            ("/durations_ms/filling", "Filling time", "ms"),
        ],
    ),
    (
        "Wall motion",
        &[
            (
                "/wall_thickening_pct/base",
                "Wall thickening at the base",
                "%",
            ),
            (
                "/wall_thickening_pct/apex",
                "Wall thickening at the apex",
                "%",
            ),
            ("/long_axis_shortening_pct", "Long-axis shortening", "%"),
            (
                "/height_to_radius/end_diastole",
                "Height to radius, end-diastole",
                "",
            ),
            (
                "/height_to_radius/end_systole",
                "Height to radius, end-systole",
                "",
            ),
            ("/twist_deg", "Twist", "°"),
            ("/torsion_deg", "Torsion (shear angle)", "°"),
            ("/apical_rocking_mm", "Apical rocking", "mm"),
        ],
    ),
    (
        "Mean strain and stress",
        &[
            (
                "/strain/longitudinal",
                "Global longitudinal strain",
                "strain",
            ),
            (
                "/strain/circumferential",
                "Global circumferential strain",
                "strain",
            ),
            ("/strain/radial", "Global radial strain", "strain"),
            ("/strain/fibre", "Fibre strain", "strain"),
            ("/stress_kpa/fibre", "Fibre stress", "kPa"),
            (
                "/stress_kpa/circumferential",
                "Circumferential wall stress",
                "kPa",
            ),
        ],
    ),
];

/// The unit and the factor at a position of the switch.
fn converted(unit: &'static str, position: usize) -> (&'static str, f64) {
    let conversion = CONVERSIONS.iter().find(|conversion| conversion.0 == unit);
    conversion.map_or((unit, 1.0), |conversion| conversion.1[position])
}

fn cavity_lines(cavity: &Value) -> &'static [Line] {
    if cavity["edv_ml"].is_number() {
        &CAVITY
    } else {
        &UNBEATEN
    }
}

pub fn headlines(summary: &Value) -> Vec<Headline> {
    let cavities = &summary["cavities"];
    let headline = |&(place, label, unit): &Line| {
        let values: Vec<f64> = CAVITIES
            .iter()
            .filter_map(|name| cavities[name].pointer(place)?.as_f64())
            .collect();
        let [[value, first_unit], second] = [0, 1].map(|position| {
            let (unit, factor) = converted(unit, position);
            let each: Vec<_> = values
                .iter()
                .map(|value| format_number(value * factor, 3))
                .collect();
            [each.join(" | "), unit.to_owned()]
        });
        let label = match values.len() {
            0 => return None,
            1 => label.to_owned(),
            _ => format!("{label}, LV\u{a0}|\u{a0}RV"),
        };
        Some(Headline {
            second: Some(second),
            ..Headline::new(label, value, first_unit)
        })
    };
    let mut headlines: Vec<_> = cavity_lines(&cavities["lv"])
        .iter()
        .take(6)
        .filter_map(headline)
        .collect();
    headlines.extend(electrics::headlines(summary, headlines.is_empty()));
    headlines
}

/// One run's figures under their tables' headings.
fn figures(summary: &Value, position: usize) -> Vec<(&'static str, Vec<Figure>)> {
    let figure = |(label, value, unit): (String, Value, &'static str)| {
        let (value, unit) = match unit {
            "strain" => (value.as_f64().map(lengthening).into(), "%"),
            _ => (value, unit),
        };
        let (unit, factor) = converted(unit, position);
        let value = match value.as_f64() {
            // What symmetry makes zero would show as round-off.
            Some(number) if number.abs() < 1e-5 && unit != "ml" => "0".into(),
            Some(number) => format_number(factor * number, 3),
            None => table::shown(&value)?,
        };
        Some(Figure { label, value, unit })
    };
    let listed = |within: &Value, lines: &[Line]| -> Vec<Figure> {
        let line = |&(place, label, unit): &Line| {
            figure((label.into(), within.pointer(place)?.clone(), unit))
        };
        lines.iter().filter_map(line).collect()
    };
    let mut groups = Vec::new();
    for (name, heading) in CAVITIES
        .into_iter()
        .zip(["Left ventricle", "Right ventricle"])
    {
        let cavity = &summary["cavities"][name];
        groups.push((heading, listed(cavity, cavity_lines(cavity))));
    }
    groups.extend(
        INDICATORS.map(|(heading, lines)| (heading, listed(&summary["indicators"], lines))),
    );
    groups.push((
        "Right ventricle's contraction and relaxation",
        listed(&summary["indicators"]["rv"], INDICATORS[0].1),
    ));
    let mut others = vec![(
        "Wall volume".to_owned(),
        summary["mesh"]["wall_volume_ml"].clone(),
        "ml",
    )];
    for (name, cavity) in CAVITIES.map(|name| (name.to_uppercase(), &summary["cavities"][name])) {
        if cavity["edv_ml"].is_number() {
            others.push((
                format!("{name} volume as meshed"),
                cavity["reference_volume_ml"].clone(),
                "ml",
            ));
        }
        if summary["prestress"].is_object() {
            others.push((
                format!("{name} volume at no pressure"),
                cavity["unloaded_volume_ml"].clone(),
                "ml",
            ));
        }
    }
    for (key, label, part, unit) in [
        ("reactions", "Reaction on", "force_mn", "mN"),
        ("probes", "Last position of", "position_mm", "mm"),
    ] {
        let named = summary[key].as_object().into_iter().flatten();
        others.extend(
            named.map(|(name, figures)| (format!("{label} {name}"), figures[part].clone(), unit)),
        );
    }
    for (heading, lines) in [
        ("Circulation", circulation::figures(&summary["circulation"])),
        ("Electrics", electrics::figures(summary)),
        ("The model", others),
    ] {
        groups.push((heading, lines.into_iter().filter_map(figure).collect()));
    }
    groups.push(("Specimens", specimen::figures(&summary["specimens"])));
    groups
}

/// A row for each key that any run has, with a cell for each run.
pub fn joined<K: Eq + std::hash::Hash + Clone>(
    runs: Vec<Vec<(K, String)>>,
) -> Vec<(K, Vec<String>)> {
    let (count, mut places, mut rows) = (runs.len(), std::collections::HashMap::new(), Vec::new());
    for (run, cells) in runs.into_iter().enumerate() {
        for (key, cell) in cells {
            let place = *places.entry(key.clone()).or_insert_with(|| {
                rows.push((key, vec![ABSENT.to_owned(); count]));
                rows.len() - 1
            });
            rows[place].1[run] = cell;
        }
    }
    rows
}

pub fn names(runs: &[Saved]) -> impl Iterator<Item = String> {
    runs.iter().map(|run| {
        if run.is_alone {
            String::new()
        } else {
            run.name.clone()
        }
    })
}

pub fn results(runs: &[Saved]) -> Section {
    let [first, second] = [0, 1].map(|position| {
        let all: Vec<_> = runs
            .iter()
            .map(|run| figures(&run.summary, position))
            .collect();
        let table = |group: usize| {
            let cells = |groups: &Vec<(&str, Vec<Figure>)>| {
                groups[group]
                    .1
                    .iter()
                    .map(|figure| ((figure.label.clone(), figure.unit), figure.value.clone()))
                    .collect()
            };
            let row = |((label, unit), cells): ((String, &str), Vec<String>)| {
                [vec![label], cells, vec![unit.into()]].concat()
            };
            Table {
                header: [all[0][group].0.to_owned()]
                    .into_iter()
                    .chain(names(runs))
                    .chain([String::new()])
                    .collect(),
                rows: joined(all.iter().map(cells).collect())
                    .into_iter()
                    .map(row)
                    .collect(),
            }
        };
        Content::Tables((0..all[0].len()).map(table).collect())
    });
    Section {
        second: Some(second),
        ..Section::new("Results", first)
    }
}

/// The last beats of a run that is shown alone.
pub fn beats(runs: &[Saved]) -> Section {
    let beats = runs[0].summary["beats"]
        .as_array()
        .filter(|beats| beats.len() > 1 && runs.len() == 1);
    let beats = beats.map_or(&[][..], |beats| beats);
    let [first, second] = [0, 1].map(|position| {
        let columns = CAVITY[..5]
            .iter()
            .map(|&(place, label, unit)| (place, label, converted(unit, position)));
        let header = columns
            .clone()
            .map(|(_, label, (unit, _))| format!("{label} ({unit})"));
        let row = |index: usize| {
            let cells = columns.clone().map(|(place, _, (_, factor))| {
                let values = CAVITIES
                    .iter()
                    .filter_map(|name| beats[index]["cavities"][name].pointer(place)?.as_f64());
                values
                    .map(|value| format_number(factor * value, 4))
                    .collect::<Vec<_>>()
                    .join(" | ")
            });
            [(index + 1).to_string()].into_iter().chain(cells).collect()
        };
        let rows = (beats.len().saturating_sub(MOST_BEATS)..beats.len())
            .map(row)
            .collect();
        Content::Tables(vec![Table {
            header: ["Beat".into()].into_iter().chain(header).collect(),
            rows,
        }])
    });
    let has_two = runs[0].summary["cavities"]["rv"]["edv_ml"].is_number();
    Section {
        second: Some(second),
        ..Section::new(if has_two { "Beats, LV | RV" } else { "Beats" }, first)
    }
}
