//! Values that may differ from point to point.

use std::sync::Arc;

use crate::math::Lanes;

/// A value of the tissue, the same everywhere or given at each quadrature point.
#[derive(Debug, Clone)]
pub enum Parameter {
    Uniform(f64),
    Varying(Arc<[Lanes]>),
}

impl Parameter {
    #[inline(always)]
    pub fn at(&self, point: usize) -> Lanes {
        match self {
            Self::Uniform(value) => Lanes::splat(*value),
            Self::Varying(values) => values[point],
        }
    }

    /// The number of points, unless the value is uniform.
    pub fn points(&self) -> Option<usize> {
        match self {
            Self::Uniform(_) => None,
            Self::Varying(values) => Some(values.len()),
        }
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> [f64; 2] {
        let values = (0..self.points().unwrap_or(1)).flat_map(|point| self.at(point).0);
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            [low.min(value), high.max(value)]
        })
    }

    pub fn is_zero(&self) -> bool {
        self.bounds() == [0.0; 2]
    }

    /// A function of other parameters, which is uniform if they all are.
    pub fn derived<const N: usize>(from: [&Self; N], value: impl Fn([f64; N]) -> f64) -> Self {
        let at = |point| Lanes::from_fn(|lane| value(from.map(|source| source.at(point).0[lane])));
        match from.iter().find_map(|source| source.points()) {
            Some(points) => Self::Varying((0..points).map(at).collect()),
            None => Self::Uniform(at(0).0[0]),
        }
    }
}

impl From<f64> for Parameter {
    fn from(value: f64) -> Self {
        Self::Uniform(value)
    }
}
