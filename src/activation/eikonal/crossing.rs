//! The quickest way across one cell, from a face to the corner opposite.
//!
//! All places are in the cell's own metric, in which a length is a time of travel. The origin is the
//! first corner of the face.

use crate::math::{Mat3, Vec3};

/// Each gains about the ratio of the front's age to the time across the cell.
const RAY_ITERATIONS: usize = 2;

/// Where fibres turn or tissues meet, the rays at a face's corners tell little of the front within
/// it, and gains that feed each other would outrun any fibre. There the sag may gain at most this
/// share of the travel. The limit lifts as the unevenness falls below the second number.
const UNEVEN_GAIN: f64 = 0.1;
const EVEN: f64 = 0.003;

/// A cell as its last corner sees it.
pub struct Crossing {
    /// The face's other two corners.
    pub edges: [Vec3; 2],
    pub target: Vec3,
    /// The times at the face's other corners, less that at the origin. They may be infinite.
    pub rises: [f64; 2],
}

/// An arrival at the target.
#[derive(Clone, Copy)]
pub struct Ray {
    /// From the time at the origin.
    pub time: f64,
    /// Of any length.
    pub direction: Vec3,
}

impl Crossing {
    /// The earliest arrival of a plane front, by the parts of the face that touch the origin.
    #[inline]
    pub fn plane(&self) -> Ray {
        let Self {
            edges,
            target,
            rises,
        } = *self;
        let (pp, ee) = (target.norm_squared(), edges.map(|edge| edge.norm_squared()));
        let pe = edges.map(|edge| edge.dot(&target));
        if rises[0].is_finite() && rises[1].is_finite() {
            let cross = edges[0].dot(&edges[1]);
            let inverse = 1.0 / (ee[0] * ee[1] - cross * cross);
            let solve = |[a, b]: [f64; 2]| {
                [
                    (ee[1] * a - cross * b) * inverse,
                    (ee[0] * b - cross * a) * inverse,
                ]
            };
            let (foot, slope) = (solve(pe), solve(rises));
            let normal = 1.0 - slope[0] * rises[0] - slope[1] * rises[1];
            if normal > 0.0 {
                let travel = ((pp - foot[0] * pe[0] - foot[1] * pe[1]) / normal).sqrt();
                let [a, b] = [0, 1].map(|i| foot[i] - travel * slope[i]);
                if a >= 0.0 && b >= 0.0 && a + b <= 1.0 {
                    return Ray {
                        time: a * rises[0] + b * rises[1] + travel,
                        direction: target - a * edges[0] - b * edges[1],
                    };
                }
            }
        }
        let mut first = Ray {
            time: pp.sqrt(),
            direction: target,
        };
        for i in 0..2 {
            let normal = ee[i] - rises[i] * rises[i];
            if normal > 0.0 {
                let travel = ((pp * ee[i] - pe[i] * pe[i]) / normal).sqrt();
                let share = (pe[i] - travel * rises[i]) / ee[i];
                let time = share * rises[i] + travel;
                if (0.0..=1.0).contains(&share) && time < first.time {
                    first = Ray {
                        time,
                        direction: target - share * edges[i],
                    };
                }
            }
        }
        first
    }

    /// The arrival of a curved front, which left its source `age` before it reached the origin, and
    /// has these unit `directions` at the face's corners. One within the source has none.
    ///
    /// The time within the face sags below the plane through its corners. A front from a point
    /// sags most, and is followed exactly. Any other sags by the share that its rays diverge.
    /// That holds in even tissue. The `unevenness` limits what the sag may gain elsewhere.
    #[inline]
    pub fn curved(&self, age: f64, directions: [Vec3; 3], unevenness: f64) -> Option<Ray> {
        let corners = [Vec3::zeros(), self.edges[0], self.edges[1]];
        let rises = [0.0, self.rises[0], self.rises[1]];
        let sources = [0, 1, 2].map(|at| match rises[at].is_finite() {
            true => corners[at] - (age + rises[at]).max(0.0) * directions[at],
            false => -age * directions[0],
        });
        // The target's ray leaves the source between the places at which the corners' rays do.
        let (mut source, mut shares) = (sources[0], self.foot(sources[0])?);
        for _ in 0..RAY_ITERATIONS {
            source = Mat3::from_columns(&sources) * shares;
            shares = self.foot(source)?;
        }
        let foot = Mat3::from_columns(&corners) * shares;

        let (mut plane, mut sag) = (0.0, -(foot - source).norm());
        let (mut spread, mut widest) = (0.0, 0.0);
        for at in (0..3).filter(|&at| shares[at] > 0.0) {
            let (radius, offset) = (corners[at] - source, shares[at] * (corners[at] - foot));
            let radial = radius / (radius.norm() + f64::MIN_POSITIVE);
            let has_direction = directions[at] != Vec3::zeros();
            plane += shares[at] * rises[at];
            sag += shares[at] * radius.norm();
            spread += offset.dot(if has_direction {
                &directions[at]
            } else {
                &radial
            });
            widest += offset.dot(&radial);
        }
        let divergence = if widest > 0.0 {
            (spread / widest).clamp(0.0, 1.0)
        } else {
            0.0
        };
        let direction = self.target - foot;
        // No front outruns the straight line from its source.
        let straight = (self.target - source).norm() - age;
        let limit = UNEVEN_GAIN + (EVEN / unevenness).powi(2);
        let gain = (divergence * sag).min(limit * direction.norm());
        let time = straight.max(plane - gain + direction.norm());
        Some(Ray { time, direction })
    }

    /// The barycentric coordinates at which the line from `source` to the target meets the face, or
    /// of a point of its edge if the line passes by. Nothing if the line runs towards the face.
    #[inline]
    fn foot(&self, source: Vec3) -> Option<Vec3> {
        let ([a, b], ray) = (self.edges, self.target - source);
        let normal = a.cross(&b);
        let along = normal.dot(&ray);
        (along * normal.dot(&self.target) > 0.0).then_some(())?;
        let [s, t] = [source.cross(&b), a.cross(&source)].map(|area| area.dot(&ray) / along);
        let shares = Vec3::new(1.0 - s - t, s, t).sup(&Vec3::zeros());
        Some(shares / shares.sum())
    }
}
