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

    /// How long the value changes for, and when it stops. Rows at rest at either end do not count.
    fn lengths(&self) -> [f64; 2] {
        let changes = || self.0.windows(2).filter(|pair| pair[0][1] != pair[1][1]);
        let start = changes().next().map_or(0.0, |pair| pair[0][0]);
        let end = changes().next_back().map_or(0.0, |pair| pair[1][0]);
        [end - start, end]
    }
}
