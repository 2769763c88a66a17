//! The plots of several runs, laid over each other or side by side.

use super::Saved;
use crate::output::page::{Plot, Style};

/// Colours repeat after this many, with dashed lines.
const COLOURS: usize = 8;

/// Plots with the same title and axes become one, with a colour for each run, unless they have
/// more curves than a solid and a dashed line can tell apart.
pub fn plots(runs: &[Saved], plots_of: fn(&Saved) -> Vec<Plot>) -> Vec<Plot> {
    if let [run] = runs {
        return plots_of(run);
    }
    let mut groups: Vec<Vec<(usize, Plot)>> = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        for plot in plots_of(run) {
            let is_alike = |other: &Plot| {
                (&other.title, &other.x.label, &other.y.label)
                    == (&plot.title, &plot.x.label, &plot.y.label)
            };
            match groups.iter_mut().find(|group| is_alike(&group[0].1)) {
                Some(group) => group.push((index, plot)),
                None => groups.push(vec![(index, plot)]),
            }
        }
    }
    groups
        .into_iter()
        .flat_map(|group| combine(runs, group))
        .collect()
}

fn combine(runs: &[Saved], group: Vec<(usize, Plot)>) -> Vec<Plot> {
    let curves = group
        .iter()
        .flat_map(|(_, plot)| &plot.series)
        .map(|series| series.colour + 1)
        .max();
    if group.len() == 1 || curves > Some(2) {
        let named = |(index, mut plot): (usize, Plot)| {
            plot.title = format!("{}: {}", plot.title, runs[index].name);
            plot
        };
        return group.into_iter().map(named).collect();
    }
    let first = &group[0].1;
    let mut merged = Plot::new(&first.title, first.x.clone(), first.y.clone());
    merged.included.clone_from(&first.included);
    for (index, plot) in group {
        let colour = |own: usize| {
            if runs.len() <= COLOURS {
                index + COLOURS * own
            } else {
                index
            }
        };
        for mut series in plot.series {
            series.colour = colour(series.colour);
            series.name = match (series.style, curves) {
                (Style::Dots, _) if series.name.is_empty() => String::new(),
                (_, Some(2)) => format!("{}, {}", runs[index].name, series.name),
                _ => runs[index].name.clone(),
            };
            merged.series.push(series);
        }
        for mut track in plot.tracks {
            track.colour = colour(track.colour);
            merged.tracks.push(track);
        }
    }
    vec![merged]
}
