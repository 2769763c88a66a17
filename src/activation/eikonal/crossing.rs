//! The quickest way across one cell, from a face to the corner opposite.
//!
//! All places are in the cell's own metric, in which a length is a time of travel. The origin is the
//! first corner of the face.

use crate::math::Vec3;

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

    /// The arrival of a curved front, if that is sooner than `latest`. It left its source `age`
    /// before it reached the origin, and has these unit `directions` at the face's corners.
    ///
    /// The time within the face sags below the plane through its corners. A front from a point
    /// sags most, and is followed exactly. Any other sags by the share that its rays diverge.
    #[inline]
    pub fn curved(&self, age: f64, directions: impl Fn(usize) -> Vec3, latest: f64) -> Option<Ray> {
        let source = -age * directions(0);
        let ray = self.target - source;
        let straight = ray.norm() - age;
        (straight < latest).then_some(())?;

        // The ray's foot on the face, in barycentric coordinates.
        let [a, b] = self.edges;
        let (normal, corners) = (a.cross(&b), [Vec3::zeros(), a, b]);
        let along = normal.dot(&ray);
        (along * normal.dot(&self.target) > 0.0).then_some(())?;
        let shares =
            [source.cross(&b).dot(&ray), a.cross(&source).dot(&ray)].map(|own| own / along);
        let shares =
            Vec3::new(1.0 - shares[0] - shares[1], shares[0], shares[1]).sup(&Vec3::zeros());
        let shares = shares / shares.sum();
        let foot = a * shares[1] + b * shares[2];

        let (mut plane, mut sag) = (0.0, -(foot - source).norm());
        let (mut spread, mut widest) = (0.0, 0.0);
        for corner in (0..3).filter(|&corner| shares[corner] > 0.0) {
            let (share, radius) = (shares[corner], corners[corner] - source);
            let (own, radial) = (
                directions(corner),
                radius / (radius.norm() + f64::MIN_POSITIVE),
            );
            // A corner within the source has no direction.
            let own = if own == Vec3::zeros() { radial } else { own };
            plane += share * [0.0, self.rises[0], self.rises[1]][corner];
            sag += share * radius.norm();
            spread += share * own.dot(&(corners[corner] - foot));
            widest += share * radial.dot(&(corners[corner] - foot));
        }
        let divergence = if widest > 0.0 {
            (spread / widest).clamp(0.0, 1.0)
        } else {
            0.0
        };
        let direction = self.target - foot;
        let time = straight.max(plane - divergence * sag + direction.norm());
        (time < latest).then_some(Ray { time, direction })
    }
}
