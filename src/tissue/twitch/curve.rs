//! A quantity over time, from a file: a twitch since its onset, or a load.

use crate::document::{Node, Range};
use crate::error::{Error, Result};
use crate::math::Lanes;
use crate::table::{Table, TimeCourse};
use crate::units::Dimension;

/// Straight lines through at least two rows of time and value, and the end's value beyond each end.
#[derive(Debug, Clone)]
pub struct Curve {
    pub rows: Vec<[f64; 2]>,
    /// Tells of the columns of its file that are left out, and of units that are unknown.
    pub warnings: Vec<String>,
}

/// A row is a corner if the slope jumps by this share of the steepest. A smooth curve through the
/// other rows misses their slopes by half of that.
const CORNER: f64 = 0.02;

/// Steps follow a load to this share of its range. They land on each row where it turns by as much
/// within its neighbours, or where its slope jumps by the second share of the steepest.
const CHORD: f64 = 0.01;
const SHARP: f64 = 0.25;

/// A complaint about the file that `path` names.
pub fn fault(path: &Node, message: String, cure: &str) -> Error {
    path.error(format!("{}: {message}", path.path().display()), cure)
}

impl Curve {
    pub fn constant(value: f64) -> Self {
        Self {
            rows: vec![[0.0, value], [1.0, value]],
            warnings: Vec::new(),
        }
    }

    /// Among several columns, the quantity's has one of these `headings`. Messages call it by the first.
    fn read_any(path: &Node, headings: &[&str], dimension: Dimension) -> Result<Self> {
        let TimeCourse {
            times,
            values,
            warnings,
        } = Table::read(path.path())?.time_course(headings, dimension)?;
        if let Some(pair) = times.windows(2).find(|pair| pair[1] <= pair[0]) {
            return Err(fault(
                path,
                format!("the time {} follows {}", pair[1], pair[0]),
                "put the times in the first column, increasing from row to row",
            ));
        }
        if let Some(first) = times.first().filter(|&&first| first < 0.0) {
            let cure = "count the times from the onset, at 0";
            return Err(fault(path, format!("the first time is {first}"), cure));
        }
        let rows = times.into_iter().zip(values).map(Into::into).collect();
        Ok(Self { rows, warnings })
    }

    /// Reads the course of a twitch, which must not be negative or constant.
    pub fn read(path: &Node, headings: &[&str], dimension: Dimension) -> Result<Self> {
        let (curve, quantity) = (Self::read_any(path, headings, dimension)?, headings[0]);
        let (message, cure) = if curve.is_constant() {
            (
                format!("the {quantity} never changes"),
                "give at least a start, a peak and an end",
            )
        } else if curve.end() < 3.0 {
            (
                format!("the twitch ends after {} ms", curve.end()),
                "give the times in ms, not in seconds, or head their column `time (s)`",
            )
        } else if let Some([time, value]) = curve.rows.iter().find(|row| row[1] < 0.0) {
            (
                format!("the {quantity} is {value} at {time} ms"),
                "raise negative values to 0",
            )
        } else {
            return Ok(curve);
        };
        Err(fault(path, message, cure))
    }

    /// Reads a load that is followed for a `duration`. Its values must lie in the `range`.
    pub fn read_load(
        path: &Node,
        headings: &[&str],
        (dimension, range): (Dimension, Range),
        duration: f64,
    ) -> Result<Self> {
        let (curve, quantity) = (Self::read_any(path, headings, dimension)?, headings[0]);
        let (message, cure) = if curve.rows.len() < 2 {
            (
                format!("the {quantity} has fewer than two rows"),
                "give at least a start and an end",
            )
        } else if 200.0 * curve.end() < duration {
            (
                format!("the {quantity} ends after {} ms of {duration}", curve.end()),
                "give the times in ms, or head their column `time (s)`; if they are in ms, add a row at the end",
            )
        } else if let Some([time, value]) = curve.rows.iter().find(|row| !range.contains(row[1])) {
            let range = range.describe();
            (
                format!("the {quantity} is {value} at {time} ms, and must be {range}"),
                "check the column's unit, which its heading may name in brackets",
            )
        } else {
            return Ok(curve);
        };
        Err(fault(path, message, cure))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.mapped(|[time, value]| [time, factor * value])
    }

    pub fn delayed(&self, delay: f64) -> Self {
        self.mapped(|[time, value]| [time + delay, value])
    }

    fn mapped(&self, row: impl Fn([f64; 2]) -> [f64; 2]) -> Self {
        Self {
            rows: self.rows.iter().copied().map(row).collect(),
            warnings: Vec::new(),
        }
    }

    fn end(&self) -> f64 {
        self.rows[self.rows.len() - 1][0]
    }

    pub fn is_constant(&self) -> bool {
        self.rows.windows(2).all(|pair| pair[0][1] == pair[1][1])
    }

    /// The least and the greatest value.
    pub fn range(&self) -> [f64; 2] {
        let values = self.rows.iter().map(|row| row[1]);
        [
            values.clone().fold(f64::MAX, f64::min),
            values.fold(f64::MIN, f64::max),
        ]
    }

    fn height(&self) -> f64 {
        let [least, most] = self.range();
        most - least
    }

    pub fn at(&self, time: f64) -> f64 {
        let rows = &self.rows;
        let next = rows
            .partition_point(|row| row[0] <= time)
            .clamp(1, rows.len() - 1);
        let ([start, from], [end, to]) = (rows[next - 1], rows[next]);
        from + (to - from) * ((time - start) / (end - start)).clamp(0.0, 1.0)
    }

    pub fn lanes(&self, time: Lanes) -> Lanes {
        if time == Lanes::splat(time.0[0]) {
            Lanes::splat(self.at(time.0[0]))
        } else {
            Lanes(time.0.map(|time| self.at(time)))
        }
    }

    /// The slope before each row, and after the last.
    fn slopes(&self) -> Vec<f64> {
        let slope = |[[start, from], [end, to]]: &[[f64; 2]; 2]| (to - from) / (end - start);
        let inner = self.rows.array_windows().map(slope);
        [0.0].into_iter().chain(inner).chain([0.0]).collect()
    }

    /// The times of the rows at which the slope jumps by enough to show in dp/dt, each with that
    /// jump as a share of the steepest slope.
    pub fn corners(&self) -> Vec<[f64; 2]> {
        let slopes = self.slopes();
        let steepest = |sign: f64| slopes.iter().fold(0.0, |most, s| (sign * s).max(most));
        let [fall, rise] = [-1.0, 1.0].map(steepest);
        let corner = |([time, _], [before, after]): (&[f64; 2], &[f64; 2])| {
            let steepest = if before + after > 0.0 { rise } else { fall };
            [*time, (after - before).abs() / steepest]
        };
        let rows = self.rows.iter().zip(slopes.array_windows());
        rows.map(corner)
            .filter(|[_, jump]| *jump > CORNER)
            .collect()
    }

    /// The time in which its steepest slope would cross its whole range.
    pub fn rise_time(&self) -> f64 {
        self.height() / self.steepest()
    }

    fn steepest(&self) -> f64 {
        self.slopes().iter().fold(0.0, |most, s| s.abs().max(most))
    }

    /// The times at which a load turns so sharply that a step must land there.
    pub fn turns(&self) -> Vec<f64> {
        let (rows, height, steepest) = (&self.rows, self.height(), self.steepest());
        let is_turn = |(k, [before, after]): &(usize, &[f64; 2])| {
            let gap = |other: Option<&[f64; 2]>| {
                other.map_or(f64::MAX, |other| (other[0] - rows[*k][0]).abs())
            };
            let nearest = gap(rows.get(k + 1)).min(gap(rows.get(k.wrapping_sub(1))));
            let jump = (after - before).abs();
            jump > SHARP * steepest || jump * nearest > CHORD * height
        };
        let slopes = self.slopes();
        let turns = slopes.array_windows().enumerate().filter(is_turn);
        turns.map(|(k, _)| rows[k][0]).collect()
    }

    /// The longest step `from` a time over which a load is as good as straight.
    pub fn straight_for(&self, from: f64) -> f64 {
        let (start, slack) = (self.at(from), CHORD * self.height());
        let (mut slopes, mut reached) = ([f64::MIN, f64::MAX], 0.0);
        // Rounding may have left the last step just short of a row.
        let passed = (self.rows).partition_point(|row| row[0] <= from * (1.0 + 1e-9));
        let ahead = &self.rows[passed..];
        let end = [f64::MAX, self.at(f64::MAX)];
        for &[time, value] in ahead.iter().chain([&end]) {
            let (span, rise) = (time - from, value - start);
            if !(slopes[0]..=slopes[1]).contains(&(rise / span)) {
                return reached;
            }
            reached = span;
            slopes = [
                slopes[0].max((rise - slack) / span),
                slopes[1].min((rise + slack) / span),
            ];
        }
        f64::INFINITY
    }

    /// How long the value lies above a `share` of its range, and when it falls below that for good.
    pub fn raised_times(&self, share: f64) -> [f64; 2] {
        let level = self.range()[0] + share * self.height();
        let raised = || (self.rows.windows(2)).filter(|pair| pair[0][1].max(pair[1][1]) > level);
        let start = raised().next().map_or(0.0, |pair| pair[0][0]);
        let end = raised().next_back().map_or(0.0, |pair| pair[1][0]);
        [end - start, end]
    }

    /// How long the value changes for, and when it stops. Rows at rest at either end do not count.
    pub fn changing_times(&self) -> [f64; 2] {
        let changes = || self.rows.windows(2).filter(|pair| pair[0][1] != pair[1][1]);
        let start = changes().next().map_or(0.0, |pair| pair[0][0]);
        let end = changes().next_back().map_or(0.0, |pair| pair[1][0]);
        [end - start, end]
    }
}
