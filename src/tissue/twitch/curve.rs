//! A quantity over the time since a point's onset, from a file.

use crate::document::Node;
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

/// A complaint about the file that `path` names.
pub fn fault(path: &Node, message: String, cure: &str) -> Error {
    path.error(format!("{}: {message}", path.path().display()), cure)
}

impl Curve {
    /// Reads a file of time and a quantity, which must not be negative or constant. Among several
    /// columns, the quantity's has one of these `headings`. Messages call it by the first.
    pub fn read(path: &Node, headings: &[&str], dimension: Dimension) -> Result<Self> {
        let TimeCourse {
            times,
            values,
            warnings,
        } = Table::read(path.path())?.time_course(headings, dimension)?;
        let quantity = headings[0];
        let rows: Vec<[f64; 2]> = times
            .iter()
            .zip(&values)
            .map(|(&time, &value)| [time, value])
            .collect();
        let (message, cure) = if let Some(pair) = times.windows(2).find(|pair| pair[1] <= pair[0]) {
            (
                format!("the time {} follows {}", pair[1], pair[0]),
                "put the times in the first column, increasing from row to row",
            )
        } else if values.windows(2).all(|pair| pair[0] == pair[1]) {
            (
                format!("the {quantity} never changes"),
                "give at least a start, a peak and an end",
            )
        } else if times[0] < 0.0 {
            (
                format!("the first time is {}", times[0]),
                "count the times from the onset, at 0",
            )
        } else if times[times.len() - 1] < 3.0 {
            (
                format!("the twitch ends after {} ms", times[times.len() - 1]),
                "give the times in ms, not in seconds, or head their column `time (s)`",
            )
        } else if let Some([time, value]) = rows.iter().find(|row| row[1] < 0.0) {
            (
                format!("the {quantity} is {value} at {time} ms"),
                "raise negative values to 0",
            )
        } else {
            return Ok(Self { rows, warnings });
        };
        Err(fault(path, message, cure))
    }

    fn at(&self, time: f64) -> f64 {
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
        let values = self.rows.iter().map(|row| row[1]);
        let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
        range / self.slopes().iter().fold(0.0, |most, s| s.abs().max(most))
    }

    /// How long the value changes for, and when it stops. Rows at rest at either end do not count.
    pub fn changing_times(&self) -> [f64; 2] {
        let changes = || self.rows.windows(2).filter(|pair| pair[0][1] != pair[1][1]);
        let start = changes().next().map_or(0.0, |pair| pair[0][0]);
        let end = changes().next_back().map_or(0.0, |pair| pair[1][0]);
        [end - start, end]
    }
}
