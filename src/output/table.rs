//! The table of results, for the terminal and the report.

use serde_json::Value;

use super::page::format_number;

pub const MMHG_PER_KPA: f64 = 7.500_615_758;

/// One line of the table.
pub struct Figure {
    pub label: String,
    pub value: String,
    pub unit: &'static str,
}

const CAVITY_FIGURES: [(&str, &str, &str); 10] = [
    ("edv_ml", "end-diastolic volume", "ml"),
    ("esv_ml", "end-systolic volume", "ml"),
    ("stroke_volume_ml", "stroke volume", "ml"),
    ("ejection_fraction_pct", "ejection fraction", "%"),
    ("peak_pressure_kpa", "peak pressure", "kPa"),
    ("stroke_work_mj", "stroke work", "mJ"),
    ("ejection_start_ms", "start of ejection", "ms"),
    ("ejection_end_ms", "end of ejection", "ms"),
    ("volume_ml", "final volume", "ml"),
    ("reference_volume_ml", "volume as meshed", "ml"),
];

/// Pointers into the summary's `indicators`.
const INDICATORS: [(&str, &str, &str); 10] = [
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
    ("/twist_deg", "Twist", "deg"),
    ("/torsion_deg", "Torsion", "deg"),
    ("/apical_rocking_mm", "Apical rocking", "mm"),
    ("/strain/fibre", "Mean fibre strain", ""),
    ("/stress_kpa/fibre", "Mean fibre stress", "kPa"),
    ("/dp_dt_max_kpa_per_ms", "LV dP/dt max", "kPa/ms"),
    ("/relaxation_constant_ms", "LV relaxation constant", "ms"),
];

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// A number or a vector as text.
pub fn shown(value: &Value) -> Option<String> {
    match value {
        Value::Number(number) => number.as_f64().map(|number| format_number(number, 4)),
        Value::Array(parts) => {
            let parts: Vec<f64> = parts.iter().filter_map(Value::as_f64).collect();
            // All components get the decimals of the largest, so that round-off shows as zero.
            let largest = parts
                .iter()
                .fold(1e-9, |largest, part| part.abs().max(largest));
            let decimals = (3.0 - largest.log10().floor()).max(0.0);
            let rounded = |part: &f64| {
                format!(
                    "{:.*}",
                    decimals as usize,
                    (part * 10f64.powf(decimals)).round() / 10f64.powf(decimals) + 0.0
                )
            };
            Some(parts.iter().map(rounded).collect::<Vec<_>>().join(", "))
        }
        _ => None,
    }
}

/// The summary's main figures, in reading order.
pub fn figures(summary: &Value) -> Vec<Figure> {
    let mut figures = Vec::new();
    let mut add = |label: String, value: &Value, unit: &'static str| {
        figures.extend(shown(value).map(|value| Figure { label, value, unit }));
    };
    for (name, cavity) in entries(&summary["cavities"]) {
        for (key, label, unit) in CAVITY_FIGURES {
            let label = format!("{} {label}", name.to_uppercase());
            add(label.clone(), &cavity[key], unit);
            if unit == "kPa" {
                add(
                    label,
                    &cavity[key].as_f64().map(|kpa| kpa * MMHG_PER_KPA).into(),
                    "mmHg",
                );
            }
        }
    }
    for (key, label, unit) in INDICATORS {
        let value = summary["indicators"].pointer(key).and_then(Value::as_f64);
        // What symmetry makes zero would show as round-off.
        let rounded = value.map(|value| if value.abs() < 1e-5 { 0.0 } else { value });
        add(label.into(), &rounded.into(), unit);
    }
    for (label, value, unit) in super::circulation::figures(&summary["circulation"])
        .into_iter()
        .chain(super::electrics::figures(summary))
    {
        add(label, &value, unit);
    }
    add(
        "Wall volume".into(),
        &summary["mesh"]["wall_volume_ml"],
        "ml",
    );
    for (name, reaction) in entries(&summary["reactions"]) {
        add(format!("Reaction on {name}"), &reaction["force_mn"], "mN");
    }
    for (name, probe) in entries(&summary["probes"]) {
        add(format!("Position of {name}"), &probe["position_mm"], "mm");
    }
    figures.extend(super::specimen::figures(&summary["specimens"]));
    figures
}

/// Aligned lines of plain text.
pub fn text(figures: &[Figure]) -> String {
    let printable = |label: &str| label.replace(char::is_control, " ");
    let widest = |text: fn(&Figure) -> &String| {
        figures
            .iter()
            .map(|figure| text(figure).chars().count())
            .max()
            .unwrap_or(0)
    };
    let (left, right) = (
        widest(|figure| &figure.label),
        widest(|figure| &figure.value),
    );
    let line = |Figure { label, value, unit }: &Figure| {
        format!("{:<left$}  {value:>right$} {unit}", printable(label))
            .trim_end()
            .to_owned()
            + "\n"
    };
    figures.iter().map(line).collect()
}
