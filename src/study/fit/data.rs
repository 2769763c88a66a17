//! `[[data]]`: measured stresses, each with the load that caused it.

use crate::document::Node;
use crate::error::Result;
use crate::names;
use crate::protocol::specimen::{AXES, Load, MODES, State, mode_axes};
use crate::spec::{SHEARS, STRETCHES};
use crate::table::Table;
use crate::tissue::Measure;
use crate::units::{self, PRESSURE};

/// The points of one file that share a mode, or an axis and a ratio.
pub struct Curve {
    /// The number of its `[[data]]` table.
    pub set: usize,
    pub set_name: String,
    /// What tells it from the set's other curves, which is a mode or an axis, and a ratio.
    pub label: &'static str,
    pub ratio: Option<f64>,
    pub strain_name: &'static str,
    pub measure: Measure,
    component: (usize, usize),
    /// In order of strain.
    pub points: Vec<Measurement>,
}

pub struct Measurement {
    /// In the file's measure.
    pub strain: f64,
    /// In the file's measure, and in kPa.
    pub stress: f64,
    pub weight: f64,
    pub load: Load,
}

impl Curve {
    pub fn name(&self) -> String {
        format!("{} {}", self.group(), self.label)
    }

    /// Curves of one group share a plot.
    pub fn group(&self) -> String {
        match self.ratio {
            Some(ratio) => format!("{} (ratio {})", self.set_name, (ratio * 1e4).round() / 1e4),
            None => self.set_name.clone(),
        }
    }

    /// The stress that this curve measures.
    pub fn stress(&self, state: &State) -> f64 {
        match self.measure {
            Measure::Cauchy => state.cauchy[self.component],
            Measure::FirstPiola => state.first_piola()[self.component],
            Measure::SecondPiola => state.second_piola()[self.component],
        }
    }
}

pub fn read(sets: &[Node], warnings: &mut Vec<String>) -> Result<Vec<Curve>> {
    let mut curves = Vec::new();
    let plain = |node: &Node| node.get("name").map_or(node.kind(), Node::text).to_owned();
    for (set, node) in sets.iter().enumerate() {
        let mut name = plain(node);
        if sets.iter().filter(|other| plain(other) == name).count() > 1 {
            name = format!("{name} {}", set + 1);
        }
        curves.extend(read_set(set, &name, node, warnings)?);
    }
    Ok(curves)
}

/// The column that a key names or numbers.
pub fn column(table: &Table, node: &Node) -> Result<usize> {
    let node = node.get("column").unwrap_or(node);
    let found = match node.as_integer() {
        Some(number) => table.column_numbered(number as usize),
        None => table.column(node.text()),
    };
    found.map_err(|error| {
        let text = error.to_string();
        let (problem, cure) = text.split_once("\n  help: ").unwrap_or((&text, ""));
        node.error(problem, cure)
    })
}

fn read_set(set: usize, name: &str, node: &Node, warnings: &mut Vec<String>) -> Result<Vec<Curve>> {
    let table = Table::read(node["path"].path())?;
    let (strain, stress) = (&node["strain"], &node["stress"]);
    let (strain_column, stress_column) = (column(&table, strain)?, column(&table, stress)?);
    if strain_column == stress_column {
        return Err(stress["column"].error(
            "this is the strain's column too",
            "name the column of the stress",
        ));
    }
    let strain_unit = if strain.get("unit").is_some() {
        0.01
    } else {
        1.0
    };
    let stress_unit = units::factor(stress["unit"].text(), PRESSURE).map_err(|mistake| {
        stress["unit"].error(mistake.message, "write a unit such as kPa, Pa or mmHg")
    })?;
    warnings.extend(unit_warning(
        &table,
        stress_column,
        &stress["unit"],
        stress_unit,
    ));
    let (strains, stresses) = (table.numbers(strain_column)?, table.numbers(stress_column)?);
    let weights = weights(&table, &node["weight"])?;
    let strain_measure = strain["measure"].text();
    let (key, choices) = match node.kind() {
        "shear" => ("mode", MODES),
        "biaxial" => ("axis", &AXES[..2]),
        _ => ("axis", AXES),
    };
    let labels = labels(&table, &node[key], choices, warnings)?;
    let second = (node.kind() == "biaxial")
        .then(|| Second::read(&table, node, warnings))
        .transpose()?;

    let mut curves: Vec<Curve> = Vec::new();
    for (row, &index) in labels.iter().enumerate() {
        let out_of_range = |column: usize, what: &str, range: String| {
            let cure = "check `strain.measure`, and give `strain.unit = \"%\"` for percentages";
            table.error(
                row,
                column,
                format!("is out of range: {what} must be {range}"),
                cure,
            )
        };
        let checked = |stretch: f64, column: usize, what: &str| match STRETCHES.contains(stretch) {
            true => Ok(stretch),
            false => Err(out_of_range(column, what, STRETCHES.describe())),
        };
        let value = strains[row] * strain_unit;
        let own = || checked(stretch(value, strain_measure), strain_column, "the stretch");
        let (mut component, mut ratio) = ((index, index), None);
        let load = match &second {
            None if node.kind() == "shear" => {
                let amount = if strain_measure == "green" {
                    2.0 * value
                } else {
                    value
                };
                if !SHEARS.contains(amount) {
                    return Err(out_of_range(
                        strain_column,
                        "the amount of shear",
                        SHEARS.describe(),
                    ));
                }
                let mode = mode_axes(index);
                component = (mode[1], mode[0]);
                Load::Shear { mode, amount }
            }
            None => Load::Uniaxial {
                axis: index,
                stretch: own()?,
            },
            Some(second) => {
                let mut both = [own()?; 2];
                both[1 - index] = match second {
                    Second::Column(column, values) => checked(
                        stretch(values[row] * strain_unit, strain_measure),
                        *column,
                        "the stretch",
                    )?,
                    Second::Ratio(of, ratios) => {
                        ratio = Some(ratios[row]);
                        let factor = if index == 0 {
                            1.0 / ratios[row]
                        } else {
                            ratios[row]
                        };
                        let other = stretch(factor * measured(both[index], of), of);
                        checked(other, strain_column, "the other stretch, by `ratio`,")?
                    }
                };
                Load::Biaxial(both)
            }
        };
        let point = Measurement {
            strain: value,
            stress: stresses[row] * stress_unit,
            weight: weights[row],
            load,
        };
        if point.stress.abs() > 1e9 {
            return Err(table.error(
                row,
                stress_column,
                "is above 1e9 kPa",
                "check it and `stress.unit`",
            ));
        }
        let label = choices[index];
        match curves
            .iter_mut()
            .find(|curve| (curve.label, curve.ratio) == (label, ratio))
        {
            Some(curve) => curve.points.push(point),
            None => curves.push(Curve {
                set,
                set_name: name.to_owned(),
                label,
                ratio,
                strain_name: strain_name(strain_measure),
                measure: match stress["measure"].text() {
                    "cauchy" => Measure::Cauchy,
                    "first-piola" => Measure::FirstPiola,
                    _ => Measure::SecondPiola,
                },
                component,
                points: vec![point],
            }),
        }
    }
    for curve in &mut curves {
        curve.points.sort_by(|a, b| a.strain.total_cmp(&b.strain));
    }
    let order = |curve: &Curve| choices.iter().position(|&label| label == curve.label);
    curves.sort_by(|a, b| {
        a.ratio
            .unwrap_or(0.0)
            .total_cmp(&b.ratio.unwrap_or(0.0))
            .then(order(a).cmp(&order(b)))
    });
    Ok(curves)
}

/// A header such as `stress (Pa)` that disagrees with the unit in use.
fn unit_warning(table: &Table, column: usize, unit: &Node, factor: f64) -> Option<String> {
    let words = table
        .headings(column)
        .flat_map(|heading| heading.split(['(', ')', '[', ']', '_', ' ']));
    let mut named = words.filter_map(|word| Some((word, units::factor(word, PRESSURE).ok()?)));
    let (word, _) = named.find(|(_, other)| (other / factor - 1.0).abs() > 1e-9)?;
    Some(unit.warning(format!(
        "the stress is read in {}, but its header says {word}",
        unit.text()
    )))
}

fn stretch(strain: f64, measure: &str) -> f64 {
    match measure {
        "stretch" => strain,
        "engineering" => 1.0 + strain,
        _ => (1.0 + 2.0 * strain).sqrt(),
    }
}

fn measured(stretch: f64, measure: &str) -> f64 {
    match measure {
        "stretch" => stretch,
        "engineering" => stretch - 1.0,
        _ => 0.5 * (stretch * stretch - 1.0),
    }
}

fn strain_name(measure: &str) -> &'static str {
    match measure {
        "stretch" => "Stretch",
        "engineering" => "Engineering strain",
        "green" => "Green strain",
        _ => "Amount of shear",
    }
}

/// Where a biaxial row's other strain comes from.
enum Second<'a> {
    Ratio(&'a str, Vec<f64>),
    Column(usize, Vec<f64>),
}

impl<'a> Second<'a> {
    fn read(table: &Table, node: &'a Node, warnings: &mut Vec<String>) -> Result<Self> {
        match (node.get("ratio"), node.get("ratio_of"), node.get("other_strain")) {
            (Some(ratio), Some(of), None) => Ok(Self::Ratio(of.text(), ratios(table, ratio, warnings)?)),
            (None, None, Some(other)) => {
                let column = column(table, other)?;
                Ok(Self::Column(column, table.numbers(column)?))
            }
            (Some(ratio), None, None) => Err(ratio.error(
                "a ratio needs its meaning",
                "add ratio_of = \"engineering\" for (λf − 1)/(λs − 1), \"green\" for Eff/Ess, or \"stretch\" for λf/λs",
            )),
            _ => Err(node.error("biaxial data need one source for the other axis's strain", "give either `ratio` with `ratio_of`, or `other_strain`")),
        }
    }
}

/// The cells of a column, with each alias replaced.
fn cells<'a>(
    table: &'a Table,
    node: &'a Node,
    warnings: &mut Vec<String>,
) -> Result<(usize, Vec<&'a str>)> {
    let column = column(table, node)?;
    let typed = |row| table.text(row, column);
    let mut cells: Vec<&str> = (0..table.height()).map(typed).collect();
    for (alias, meaning) in node.get("aliases").into_iter().flat_map(Node::entries) {
        let value = fraction(alias);
        let matches = |&row: &usize| {
            names::same(typed(row), alias) || (value.is_some() && value == fraction(typed(row)))
        };
        let rows: Vec<usize> = (0..table.height()).filter(matches).collect();
        if rows.is_empty() {
            warnings.push(meaning.warning("has no effect, since no cell holds this"));
        }
        rows.into_iter().for_each(|row| cells[row] = meaning.text());
    }
    Ok((column, cells))
}

/// For each row, the index of its mode or axis among `choices`.
fn labels(
    table: &Table,
    node: &Node,
    choices: &[&str],
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let find = |cell: &str| {
        choices
            .iter()
            .position(|choice| names::same(choice, cell) || names::same(&choice.repeat(2), cell))
    };
    if let Some(index) = node.as_text().and_then(find) {
        return Ok(vec![index; table.height()]);
    }
    let (column, cells) = cells(table, node, warnings)?;
    let index = |(row, cell)| {
        find(cell).ok_or_else(|| {
            let cure = format!(
                "correct it, or say what it means in `{}.aliases`",
                node.key()
            );
            table.error(
                row,
                column,
                format!("is none of {}", choices.join(", ")),
                cure,
            )
        })
    };
    cells.into_iter().enumerate().map(index).collect()
}

fn ratios(table: &Table, node: &Node, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
    if let Some(ratio) = node.as_number() {
        return Ok(vec![ratio; table.height()]);
    }
    let (column, cells) = cells(table, node, warnings)?;
    let ratio = |(row, cell)| {
        fraction(cell).filter(|&ratio| ratio > 0.0).ok_or_else(|| {
            table.error(
                row,
                column,
                "is not a positive ratio",
                "write it as 0.75, 3/4 or 3:4, also in `aliases`",
            )
        })
    };
    cells.into_iter().enumerate().map(ratio).collect()
}

/// `0.75`, `3/4` or `1:0.75`. No ratio runs to thousands, so a comma is a decimal mark.
fn fraction(text: &str) -> Option<f64> {
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    let (above, below) = text.split_once(['/', ':']).unwrap_or((text, "1"));
    Some(number(above)? / number(below)?).filter(|value| value.is_finite())
}

fn weights(table: &Table, node: &Node) -> Result<Vec<f64>> {
    if let Some(weight) = node.as_number() {
        return Ok(vec![weight; table.height()]);
    }
    let column = column(table, node)?;
    let weights = table.numbers(column)?;
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(row) => Err(table.error(
            row,
            column,
            "is a negative weight",
            "write 0 to leave the row out of the fit",
        )),
        None => Ok(weights),
    }
}
