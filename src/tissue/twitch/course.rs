//! A quantity over the time since a point's onset.

use std::sync::Arc;

use super::rise;
use crate::math::Lanes;
use crate::tissue::Parameter;

#[derive(Debug, Clone)]
pub enum Course {
    SineSquared {
        duration: Parameter,
    },
    Table(Curve),
    /// The same at all times. Whatever knows a point's level from elsewhere, such as its cell,
    /// can replace this before each step.
    Given(Parameter),
}

impl Course {
    #[inline(always)]
    pub fn at(&self, point: usize, time: Lanes) -> Lanes {
        match self {
            Self::SineSquared { duration } => {
                let phase = 2.0 * time / duration.at(point);
                rise((phase - 1.0).if_positive(2.0 - phase, phase))
            }
            Self::Table(curve) => curve.lanes(time),
            Self::Given(value) => value.at(point),
        }
    }

    pub(super) fn lengths(&self) -> Option<[f64; 2]> {
        match self {
            Self::SineSquared { duration } => Some(duration.bounds()),
            Self::Table(curve) => Some(curve.lengths()),
            Self::Given(_) => None,
        }
    }
}

/// Straight lines through at least two rows of time and value, and the end's value beyond each end.
#[derive(Debug, Clone)]
pub struct Curve(pub Arc<[[f64; 2]]>);

/// A row is a corner if the slope jumps by this share of the steepest. A smooth curve through the
/// other rows misses their slopes by half of that.
const CORNER: f64 = 0.02;

impl Curve {
    fn at(&self, time: f64) -> f64 {
        let rows = &self.0;
        let next = rows
            .partition_point(|row| row[0] <= time)
            .clamp(1, rows.len() - 1);
        let ([start, from], [end, to]) = (rows[next - 1], rows[next]);
        from + (to - from) * ((time - start) / (end - start)).clamp(0.0, 1.0)
    }

    fn lanes(&self, time: Lanes) -> Lanes {
        if time == Lanes::splat(time.0[0]) {
            Lanes::splat(self.at(time.0[0]))
        } else {
            Lanes(time.0.map(|time| self.at(time)))
        }
    }

    /// The slope before each row, and after the last.
    fn slopes(&self) -> Vec<f64> {
        let slope = |[[start, from], [end, to]]: &[[f64; 2]; 2]| (to - from) / (end - start);
        let inner = self.0.array_windows().map(slope);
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
        let rows = self.0.iter().zip(slopes.array_windows());
        rows.map(corner)
            .filter(|[_, jump]| *jump > CORNER)
            .collect()
    }

    /// The time in which its steepest slope would cross its whole range.
    pub fn rise_time(&self) -> f64 {
        let values = self.0.iter().map(|row| row[1]);
        let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
        range / self.slopes().iter().fold(0.0, |most, s| s.abs().max(most))
    }

    /// How long the value changes for, and when it stops. Rows at rest at either end do not count.
    fn lengths(&self) -> [f64; 2] {
        let changes = || self.0.windows(2).filter(|pair| pair[0][1] != pair[1][1]);
        let start = changes().next().map_or(0.0, |pair| pair[0][0]);
        let end = changes().next_back().map_or(0.0, |pair| pair[1][0]);
        [end - start, end]
    }
}
