//! The angles that turn the wall's own directions into fibres and sheets.

use std::f64::consts::FRAC_PI_2;

use super::WallPoint;
use crate::math::Vec3;

/// An angle in degrees that changes from the endocardium to the epicardium.
#[derive(Debug, Clone, Copy)]
pub struct Transmural {
    pub endo: f64,
    pub epi: f64,
    pub profile: Profile,
}

#[derive(Debug, Clone, Copy)]
pub enum Profile {
    Linear,
    /// Colombo (2014), eq. 3.1.
    Shifted {
        midwall: f64,
    },
    /// Colombo (2014), eqs. 3.2 to 3.4.
    Power {
        exponent: f64,
        centre: f64,
    },
}

impl Transmural {
    fn degrees(&self, depth: f64) -> f64 {
        let (mean, half_range) = (0.5 * (self.endo + self.epi), 0.5 * (self.epi - self.endo));
        let across = 2.0 * depth - 1.0;
        mean + match self.profile {
            Profile::Linear => half_range * across,
            Profile::Shifted { midwall } => {
                half_range * across
                    + (midwall - mean) * (1.0 - (2.0 * across.abs() - 1.0).max(0.0).powi(2))
            }
            Profile::Power { exponent, centre } if depth < centre => {
                -half_range * (1.0 - depth / centre).powf(exponent)
            }
            Profile::Power { exponent, centre } => {
                half_range * ((depth - centre) / (1.0 - centre)).powf(exponent)
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Angles {
    pub helix: Transmural,
    pub sheet: Transmural,
    /// The transverse angle in degrees at midwall, at the apex and at the base.
    pub transverse: [f64; 2],
}

impl Angles {
    /// In radians. Colombo (2014), eq. 3.5.
    fn transverse(&self, point: &WallPoint) -> f64 {
        let from_equator = point.latitude / FRAC_PI_2 - 1.0;
        let peak = if from_equator <= 0.0 {
            self.transverse[0]
        } else {
            9.0 * self.transverse[1]
        };
        (4.0 * point.depth * (1.0 - point.depth) * peak * from_equator * from_equator).to_radians()
    }

    /// The fibre and the sheet direction.
    pub fn directions(&self, point: &WallPoint) -> (Vec3, Vec3) {
        let [helix, sheet] =
            [self.helix, self.sheet].map(|angle| angle.degrees(point.depth).to_radians());
        let imbrication = (helix.cos() * self.transverse(point).tan()).atan();
        let turn = |angle: f64, from: Vec3, to: Vec3| {
            (
                from * angle.cos() + to * angle.sin(),
                to * angle.cos() - from * angle.sin(),
            )
        };
        let (flat, across) = turn(helix, point.upward.cross(&point.outward), point.upward);
        let (fibre, radial) = turn(imbrication, flat, point.outward);
        (fibre, turn(sheet, radial, across).0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn profiles_give_the_values_of_their_equations() {
        let at = |profile, depths: [f64; 4]| {
            depths.map(|depth| {
                Transmural {
                    endo: 60.0,
                    epi: -60.0,
                    profile,
                }
                .degrees(depth)
            })
        };
        assert_eq!(
            at(Profile::Linear, [0.0, 0.25, 0.5, 1.0]),
            [60.0, 30.0, 0.0, -60.0]
        );
        assert_eq!(
            at(Profile::Shifted { midwall: 16.0 }, [0.0, 0.125, 0.5, 1.0]),
            [60.0, 57.0, 16.0, -60.0]
        );
        assert_eq!(
            at(
                Profile::Power {
                    exponent: 3.0,
                    centre: 0.5
                },
                [0.0, 0.25, 0.5, 1.0]
            ),
            [60.0, 7.5, 0.0, -60.0]
        );
        assert_eq!(
            at(
                Profile::Power {
                    exponent: 0.5,
                    centre: 0.25
                },
                [0.0, 0.25, 0.4375, 1.0]
            ),
            [60.0, 0.0, -30.0, -60.0]
        );
    }

    #[test]
    fn the_transverse_angle_is_the_tilt_seen_along_the_axis() {
        let helix = Transmural {
            endo: 40.0,
            epi: 40.0,
            profile: Profile::Linear,
        };
        let angles = Angles {
            helix,
            sheet: helix,
            transverse: [-10.0, 15.0],
        };
        for (latitude, expected) in [(0.0, -10.0), (45.0, -2.5), (90.0, 0.0), (120.0, 15.0)] {
            let point = WallPoint {
                depth: 0.5,
                outward: Vec3::x(),
                upward: Vec3::z(),
                latitude: f64::to_radians(latitude),
            };
            let (fibre, sheet) = angles.directions(&point);
            assert!((fibre.x.atan2(fibre.y).to_degrees() - expected).abs() < 1e-12);
            assert!((fibre.z.atan2(fibre.y).to_degrees() - 40.0).abs() < 1e-12);
            assert!(fibre.dot(&sheet).abs() < 1e-15);
        }
    }
}
