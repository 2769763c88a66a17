//! The legend, which goes below the axes so that it never covers data.

use super::canvas::{Anchor, Canvas, Font, MARGIN, Pixel, WIDTH};
use super::{Series, series};
use crate::output::page::text;

const ROW: f64 = 18.0;
const SWATCH: f64 = 25.0;
const GAP: f64 = 12.0;
const ROOM: f64 = WIDTH - 2.0 * MARGIN;

/// Draws the names of the series, if there are several, and then the key to numbered marks.
/// Returns the y below them.
pub fn draw(canvas: &mut Canvas, all: &[Series], key: &[String], top: f64) -> f64 {
    let mut entries: Vec<Vec<&Series>> = Vec::new();
    for series in all.iter().filter(|series| !series.name.is_empty()) {
        let same = |other: &Series| other.name == series.name && other.colour == series.colour;
        match entries.iter_mut().find(|entry| same(entry[0])) {
            Some(entry) => entry.push(series),
            None => entries.push(vec![series]),
        }
    }
    if entries.len() < 2 {
        entries.clear();
    }

    let names = entries.iter().map(|entry| entry[0].name.as_str());
    let (places, top) = write_rows(canvas, names, SWATCH, Font::LABEL, top);
    for (entry, [x, y]) in entries.iter().zip(places) {
        for series in entry {
            series::draw_swatch(canvas, series, [x + 10.0, y - 4.0]);
        }
    }
    write_rows(
        canvas,
        key.iter().map(String::as_str),
        0.0,
        Font::SMALL,
        top,
    )
    .1
}

/// Flows labels into centred rows, each after an `indent`. Returns where each indent starts on
/// its baseline, and the y below the last row.
fn write_rows<'a>(
    canvas: &mut Canvas,
    labels: impl Iterator<Item = &'a str>,
    indent: f64,
    font: Font,
    mut top: f64,
) -> (Vec<Pixel>, f64) {
    let advance = |label: &String| indent + text::width(label, font.size) + GAP;
    let width = |row: &[String]| row.iter().map(advance).sum::<f64>() - GAP;
    let mut rows: Vec<Vec<String>> = Vec::new();
    for label in labels.map(|label| text::cut(label, font.size, ROOM - indent)) {
        match rows.last_mut() {
            Some(row) if width(row) + advance(&label) <= ROOM => row.push(label),
            _ => rows.push(vec![label]),
        }
    }
    let mut places = Vec::new();
    for row in &rows {
        let (mut x, y) = ((WIDTH - width(row)) / 2.0, top + 9.0);
        for label in row {
            canvas.text([x + indent, y], Anchor::Start, font, label);
            places.push([x, y]);
            x += advance(label);
        }
        top += ROW;
    }
    (places, top)
}
