//! Results as text, for the terminal and the report.

use serde_json::Value;

use super::page::format_number;
use crate::results::registry::{self, Display, Line, Prominence};
use crate::units::MMHG_PER_KPA;

/// The units of blood pressures.
#[derive(Clone, Copy, PartialEq)]
pub enum Units {
    Kilopascals,
    Clinical,
}

/// The change of length in percent that goes with a Green strain.
pub fn lengthening(strain: f64) -> f64 {
    100.0 * ((1.0 + 2.0 * strain).clamp(0.0, f64::INFINITY).sqrt() - 1.0)
}

/// A result with so many `digits`, and its unit.
pub fn shown(line: &Line, units: Units, digits: usize) -> Option<(String, &'static str)> {
    let unit = line.entry.dimension.unit;
    let Some(value) = line.value.as_f64() else {
        return Some((vector(line.value.as_array()?), unit));
    };
    let (value, unit) = match (line.entry.display, units) {
        (Display::BloodPressure, Units::Clinical) => (MMHG_PER_KPA * value, "mmHg"),
        (Display::PressureRate, Units::Clinical) => (1e3 * MMHG_PER_KPA * value, "mmHg/s"),
        (Display::PressureRate, Units::Kilopascals) => (1e3 * value, "kPa/s"),
        (Display::Lengthening, _) => (lengthening(value), "%"),
        (Display::Percent, _) => (100.0 * value, "%"),
        _ if unit == "deg" => (value, "°"),
        (Display::AsItIs | Display::BloodPressure, _) => (value, unit),
    };
    // What symmetry makes zero would show as round-off.
    let is_noise =
        value.abs() < 1e-5 && !["ml", "mJ"].contains(&unit) && line.heading != "Specimens";
    Some((
        format_number(if is_noise { 0.0 } else { value }, digits),
        unit,
    ))
}

/// All components get the decimals of the largest, so that round-off shows as zero.
fn vector(parts: &[Value]) -> String {
    let parts = || parts.iter().filter_map(Value::as_f64);
    let largest = parts().fold(1e-9, |largest, part| part.abs().max(largest));
    let decimals = (3.0 - largest.log10().floor()).max(0.0);
    let rounded = |part: f64| {
        let scale = 10f64.powf(decimals);
        format!(
            "{:.*}",
            decimals as usize,
            (part * scale).round() / scale + 0.0
        )
    };
    parts().map(rounded).collect::<Vec<_>>().join(", ")
}

/// A summary's main results, as aligned lines. Pressures come in both units.
pub fn text(summary: &Value) -> String {
    let row = |line: &Line| {
        let (value, unit) = shown(line, Units::Clinical, 4)?;
        let units = match shown(line, Units::Kilopascals, 4)? {
            (other, other_unit) if other_unit != unit => format!("{unit}  ({other} {other_unit})"),
            _ => unit.to_owned(),
        };
        Some([line.label.replace(char::is_control, " "), value, units])
    };
    let lines = registry::lines(summary, Prominence::Terminal);
    let rows: Vec<_> = lines.iter().filter_map(row).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let [left, right] = [0, 1].map(|column| widest(column).unwrap_or(0));
    let line = |[label, value, units]: &[String; 3]| {
        format!("{label:<left$}  {value:>right$} {units}")
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}
