//! What was measured, and what a trial gives for it.

use super::schema::MEASUREMENT;
use super::unknowns::quantity;
use crate::document::Node;
use crate::error::{Error, Result};
use crate::results::registry::dimension;
use crate::study::figures::{brief, suggestion};
use crate::study::members::{Outcome, Trace};
use crate::study::variation::entries;
use crate::table::Table;
use crate::units::{self, Dimension, TypedUnit};

/// The relative standard error of a value that states none.
const USUAL_ERROR: f64 = 0.01;
/// Neighbouring samples of a curve err together, so it counts as at most this many measurements.
const INDEPENDENT_SAMPLES: f64 = 10.0;

pub struct Target {
    pub name: String,
    /// Where it was typed.
    pub node: Node,
    pub source: Source,
    pub points: Vec<Sample>,
    pub unit: TypedUnit,
}

pub enum Source {
    /// The summary's number under the target's name.
    Figure,
    /// A column of the trace along another, in the scenario's own run or in a passive filling.
    Curve {
        of: String,
        against: String,
        is_filling: bool,
    },
}

pub struct Sample {
    pub x: f64,
    pub value: f64,
    /// The standard error.
    pub error: f64,
}

/// `clock` is the first column of the scenario's trace.
pub fn read(root: &Node, clock: &str, klotz: Option<Target>) -> Result<Vec<Target>> {
    let figures = entries(root.get("match"))
        .into_iter()
        .map(|(key, node)| figure(key, node));
    let traces = root
        .get("trace")
        .map_or(&[][..], Node::items)
        .iter()
        .map(|node| trace(node, clock));
    let mut targets: Vec<Target> = figures
        .chain(traces)
        .chain(klotz.map(Ok))
        .collect::<Result<_>>()?;
    if targets.is_empty() {
        return Err(root.error(
            "there is nothing to match",
            "add [match], [[trace]] or [klotz]",
        ));
    }
    for i in 1..targets.len() {
        if targets[..i]
            .iter()
            .any(|other| other.name == targets[i].name)
        {
            if let Source::Figure = targets[i].source {
                return Err(targets[i]
                    .node
                    .error("this is matched twice", "keep one of the two"));
            }
            targets[i].name += &format!(" ({})", i + 1);
        }
    }
    Ok(targets)
}

/// `within` is a quantity, or a percentage of `size`. For a percentage it is in points.
fn standard_error(node: &Node, dimension: Dimension, size: f64) -> Result<f64> {
    let error = match node.get("within") {
        None => USUAL_ERROR * size,
        Some(within)
            if dimension.unit != "%"
                && within
                    .as_text()
                    .is_some_and(|text| text.trim_end().ends_with('%')) =>
        {
            size * quantity(within, units::NONE)?
        }
        Some(within) => quantity(within, dimension)?,
    };
    if error > 1e-12 * size && error > 1e-30 && size < 1e30 {
        return Ok(error);
    }
    Err(node.get("within").unwrap_or(node).error(
        "this needs a standard error above 0",
        "state one with `within`, as in { value = 0, within = 0.5 }",
    ))
}

fn figure(key: String, node: &Node) -> Result<Target> {
    let node = if node.is_table() {
        node.read_as(&MEASUREMENT)?
    } else {
        node.clone()
    };
    let typed = node.get("value").unwrap_or(&node);
    let value = quantity(typed, dimension(&key))?;
    let error = standard_error(&node, dimension(&key), value.abs())?;
    Ok(Target {
        unit: TypedUnit::of(typed.as_text(), dimension(&key)),
        name: key,
        node,
        source: Source::Figure,
        points: vec![Sample {
            x: 0.0,
            value,
            error,
        }],
    })
}

/// A column of the file, in the unit of the trace's column `name`, and its unit in the file.
fn column(table: &Table, node: &Node, axis: &str, name: &str) -> Result<(Vec<f64>, TypedUnit)> {
    let column = match node[axis].as_integer() {
        Some(number) => table.column_numbered(number as usize)?,
        None => table.column(node[axis].text())?,
    };
    let read_unit = |unit: &str| {
        units::factor(unit, dimension(name)).map(|_| TypedUnit::named(unit, dimension(name)))
    };
    let unit = match node.get(&format!("{axis}_unit")) {
        Some(unit) => {
            read_unit(unit.text()).map_err(|mistake| unit.error(mistake.message, mistake.help))?
        }
        None => {
            let mut unit = TypedUnit::of(None, dimension(name));
            for heading in table.headings(column) {
                let bracketed = heading
                    .split_once(['(', '['])
                    .map(|(_, rest)| rest.trim_end_matches([')', ']']).trim());
                let last = heading.rsplit(['_', ' ', '/']).next().unwrap_or("");
                match (bracketed, read_unit(bracketed.unwrap_or(last))) {
                    (_, Ok(found)) if !last.is_empty() && (bracketed.is_some() || last != "t") => {
                        unit = found
                    }
                    (Some(_), Err(mistake)) if !dimension(name).unit.is_empty() => {
                        return Err(node[axis].error(
                            format!("the column is headed {heading:?}, and {}", mistake.message),
                            format!("choose another column with `{axis}`, or state `{axis}_unit`"),
                        ));
                    }
                    _ => {}
                }
            }
            unit
        }
    };
    let values = table.numbers(column)?.into_iter();
    Ok((values.map(|value| unit.size * value).collect(), unit))
}

fn trace(node: &Node, clock: &str) -> Result<Target> {
    let table = Table::read(node["path"].path())?;
    let (of, against) = (
        node["of"].text(),
        node.get("against").map_or(clock, Node::text),
    );
    let ((xs, _), (ys, unit)) = (
        column(&table, node, "x", against)?,
        column(&table, node, "y", of)?,
    );
    let size = ys.iter().fold(0.0, |size, y| y.abs().max(size));
    let error = standard_error(node, dimension(of), size)?
        * (ys.len() as f64 / INDEPENDENT_SAMPLES).max(1.0).sqrt();
    let point = |(x, value): (f64, f64)| Sample {
        x: x + node["shift"].number(),
        value,
        error,
    };
    Ok(Target {
        name: format!("{of} against {against}"),
        node: node.clone(),
        source: Source::Curve {
            of: of.into(),
            against: against.into(),
            is_filling: false,
        },
        unit,
        points: xs.into_iter().zip(ys).map(point).collect(),
    })
}

impl Target {
    /// How many independent measurements it counts as.
    pub fn measurements(&self) -> usize {
        self.points.len().min(if self.is_filling() {
            usize::MAX
        } else {
            INDEPENDENT_SAMPLES as usize
        })
    }

    pub fn is_filling(&self) -> bool {
        matches!(
            self.source,
            Source::Curve {
                is_filling: true,
                ..
            }
        )
    }

    /// The model's value at each point. Bad input means that no trial could have them.
    pub fn modelled(&self, outcome: &Outcome, trace: Option<&Trace>) -> Result<Vec<f64>> {
        let Source::Curve {
            of,
            against,
            is_filling,
        } = &self.source
        else {
            return outcome
                .figure(&self.name)
                .map(|value| vec![value])
                .ok_or_else(|| self.absence(outcome));
        };
        let trace = trace.ok_or_else(|| Error::System("its trace cannot be read".into()))?;
        let mut curve = trace.curve(against, of).ok_or_else(|| {
            let name = if trace.column(of).is_none() {
                of
            } else {
                against
            };
            self.node.error(
                format!("the scenario's trace has no column `{name}`"),
                suggestion(name, trace.names.iter().map(String::as_str)),
            )
        })?;
        curve.retain(|point| point.iter().all(|value| value.is_finite()));
        if curve.len() < 2 || !curve.is_sorted_by(|a, b| a[0] <= b[0]) {
            return Err(self.node.error(
                format!("`{against}` does not rise throughout the run"),
                "choose the time as `against`",
            ));
        }
        let (first, last) = (curve[0][0], curve[curve.len() - 1][0]);
        let at = |point: &Sample| {
            // A prestressed wall starts above the curve's lowest pressures, which then tell nothing.
            if *is_filling && point.x < first - 1e-9 {
                return Ok(point.value);
            }
            if (point.x - point.x.clamp(first, last)).abs() > 1e-6 * (last - first) {
                return Err(self.node.error(
                    format!("a measured point lies at {against} = {}, and the run goes from {} to {}", brief(point.x), brief(first), brief(last)),
                    "give one beat from its start; check `x`, `x_unit`, `shift` and the scenario's period",
                ));
            }
            let next = curve
                .partition_point(|other| other[0] < point.x)
                .clamp(1, curve.len() - 1);
            let ([x0, y0], [x1, y1]) = (curve[next - 1], curve[next]);
            Ok(if x1 > x0 {
                y0 + (y1 - y0) * (point.x - x0) / (x1 - x0)
            } else {
                y1
            })
        };
        self.points.iter().map(at).collect()
    }

    /// A result of an event that did not happen is the trial's fault. Any other is the file's.
    fn absence(&self, outcome: &Outcome) -> Error {
        let problem = format!("the run has no result `{}`", self.name);
        let is_event = [
            "ejection_start_ms",
            "ejection_end_ms",
            "activation_ms",
            "apd50_ms",
            "apd90_ms",
        ]
        .iter()
        .any(|event| self.name.ends_with(event));
        let siblings = self.name.rsplit_once('.').map_or("", |parts| parts.0);
        let keys = outcome.figures.iter().map(|figure| figure.0.as_str());
        match is_event
            && keys
                .clone()
                .any(|key| key.starts_with(&format!("{siblings}.")))
        {
            true => Error::NoEquilibrium(problem),
            false => self.node.error(problem, suggestion(&self.name, keys)),
        }
    }
}
