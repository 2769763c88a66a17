//! Strains, stresses and invariants on the axes of the fibres and of the wall, and their names.

use nalgebra::SVector;

use super::local::{Local, orthonormal, principal};
use crate::fibres::WallPoint;
use crate::math::Mat3;
use crate::math::tensor::PAIRS;

/// Directions in the mesh as given, as columns.
#[derive(Clone, Copy)]
pub struct Axes {
    pub fibres: Mat3,
    /// Circumferential, longitudinal and radial. Without a wall, the axes of space.
    pub wall: Mat3,
}

impl Axes {
    pub fn new(fibres: Mat3, point: Option<WallPoint>) -> Self {
        let wall = point.map_or(Mat3::identity(), |point| {
            let (up, out) = (point.upward, point.outward);
            Mat3::from_columns(&[up.cross(&out), up, out])
        });
        Self { fibres, wall }
    }
}

/// Which axes the tissue has.
#[derive(Clone, Copy)]
pub struct Known {
    pub fibres: bool,
    pub sheets: bool,
    pub wall: bool,
}

/// The strain on the fibres' axes (6) and the wall's (6), the stress on the wall's (6) and along
/// the fibres' (3), the invariants (6), the principal strains (3), the first principal stress, and
/// a weight. Weighted sums of them are means.
pub type Quantities = SVector<f64, 32>;

/// `datum` is the gradient in the state that strains count from, unless that is the stress-free tissue.
pub fn measure(local: &Local, axes: &Axes, datum: Option<&Mat3>) -> Quantities {
    let invert = |tensor: &Mat3| tensor.try_inverse().unwrap_or_else(Mat3::identity);
    let (datum, relative) = match datum {
        Some(datum) => (*datum, local.gradient * invert(datum)),
        None => (invert(&local.total) * local.gradient, local.total),
    };
    let strain = |axes: &Mat3| {
        let stretched = relative * orthonormal(&(datum * axes));
        (stretched.tr_mul(&stretched) - Mat3::identity()) / 2.0
    };
    let wall = orthonormal(&(local.gradient * axes.wall));
    let tensors = [
        strain(&axes.fibres),
        strain(&axes.wall),
        wall.tr_mul(&(local.stress * wall)),
    ];
    let mut all = Quantities::repeat(1.0);
    for (tensor, values) in tensors.iter().zip(all.as_mut_slice().chunks_mut(6)) {
        values.copy_from_slice(&PAIRS.map(|[i, j]| tensor[(i, j)]));
    }
    let deformed = local.total * axes.fibres;
    let c = deformed.tr_mul(&deformed);
    let second = (c.trace().powi(2) - c.norm_squared()) / 2.0;
    let invariants = [
        c.trace(),
        second,
        c.m11,
        c.m22,
        c.m12,
        deformed.determinant(),
    ];
    all.as_mut_slice()[18..21].copy_from_slice(local.fibre_stresses.as_slice());
    all.as_mut_slice()[21..27].copy_from_slice(&invariants);
    all.as_mut_slice()[27..30].copy_from_slice(&principal(&tensors[1]));
    all[30] = local.largest_stress;
    all
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Strain,
    Stress,
    Invariant,
}

impl Kind {
    /// The summary's table of such quantities, and the ending of their names elsewhere.
    pub fn name(self) -> &'static str {
        match self {
            Self::Strain => "strain",
            Self::Stress => "stress_kpa",
            Self::Invariant => "invariants",
        }
    }

    pub fn column(self, component: &str) -> String {
        match self {
            Self::Invariant => component.to_owned(),
            _ => format!("{component}_{}", self.name()),
        }
    }
}

const FIBRE: [&str; 6] = ["fibre", "sheet", "normal", "fs", "fn", "sn"];
const WALL: [&str; 6] = [
    "circumferential",
    "longitudinal",
    "radial",
    "cl",
    "cr",
    "lr",
];
const SPACE: [&str; 6] = ["xx", "yy", "zz", "xy", "xz", "yz"];
const PRINCIPAL: [&str; 3] = ["first_principal", "second_principal", "third_principal"];
const INVARIANTS: [&str; 6] = ["i1", "i2", "i4f", "i4s", "i8fs", "j"];

impl Known {
    /// The means of a sum, for all that has a meaning. They are NaN if it has no weight.
    pub fn named(self, sum: &Quantities) -> Vec<(Kind, &'static str, f64)> {
        let mean = sum / sum[31];
        let mean = mean.as_slice();
        let wall = if self.wall { &WALL } else { &SPACE };
        let fibre = match (self.fibres, self.sheets) {
            (false, _) => &[],
            (true, false) => &FIBRE[..1],
            (true, true) => &FIBRE[..],
        };
        let groups: [(Kind, &[&str], &[f64]); 7] = [
            (Kind::Strain, fibre, &mean[..6]),
            (Kind::Strain, wall, &mean[6..12]),
            (Kind::Strain, &PRINCIPAL, &mean[27..30]),
            (Kind::Stress, fibre, &mean[18..21]),
            (Kind::Stress, wall, &mean[12..18]),
            (Kind::Stress, &PRINCIPAL[..1], &mean[30..31]),
            (Kind::Invariant, &INVARIANTS, &mean[21..27]),
        ];
        let mut all = Vec::new();
        for (kind, names, values) in groups {
            all.extend((names.iter().zip(values)).map(|(&name, &value)| (kind, name, value)));
        }
        all.retain(|(_, name, _)| match *name {
            "i4f" => self.fibres,
            "i4s" | "i8fs" => self.sheets,
            _ => true,
        });
        all
    }
}
