//! Energies and active stresses in dual numbers, which give their own derivatives.

use std::f64::consts::PI;

use nalgebra::{Matrix6, Vector6};
use num_dual::{DualNum, HyperDual64};

use super::Answer;
use crate::math::Mat3;
use crate::math::tensor::PAIRS;

pub type Dual = HyperDual64;
pub type Tensor = [[Dual; 3]; 3];

pub fn tensor(entry: impl Fn(usize, usize) -> Dual) -> Tensor {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

fn cofactor(c: &Tensor, i: usize, j: usize) -> Dual {
    let [p, q, r, s] = [i + 1, i + 2, j + 1, j + 2].map(|k| k % 3);
    c[p][r] * c[q][s] - c[p][s] * c[q][r]
}

pub fn determinant(c: &Tensor) -> Dual {
    (0..3).map(|j| c[0][j] * cofactor(c, 0, j)).sum()
}

pub fn inverse(c: &Tensor) -> Tensor {
    tensor(|i, j| cofactor(c, j, i) / determinant(c))
}

pub fn isochoric(c: &Tensor) -> Tensor {
    let factor = determinant(c).powf(-1.0 / 3.0);
    tensor(|i, j| c[i][j] * factor)
}

pub fn i1(c: &Tensor) -> Dual {
    c[0][0] + c[1][1] + c[2][2]
}

pub fn i2(c: &Tensor) -> Dual {
    (0..3).map(|i| cofactor(c, i, i)).sum()
}

pub fn g(a: f64, b: f64, x: Dual) -> Dual {
    if b == 0.0 {
        x * a / 2.0
    } else {
        ((x * b).exp() - 1.0) * a / (2.0 * b)
    }
}

/// g(⟨I − 1⟩²)
pub fn taut(a: f64, b: f64, invariant: Dual) -> Dual {
    if invariant.re > 1.0 {
        g(a, b, (invariant - 1.0).powi(2))
    } else {
        0.0.into()
    }
}

/// Guan's density on a grid of his two angles: directions along f, s and n, with their weights.
pub fn directions(b1: f64, b2: f64, steps: u32) -> Vec<([f64; 3], f64)> {
    let angle = |k: u32| (f64::from(k) + 0.5) * PI / f64::from(2 * steps);
    let node = |theta: f64, phi: f64| {
        let density = (b1 * (2.0 * theta).cos() + b2 * (2.0 * phi).cos()).exp();
        (
            [
                theta.cos(),
                theta.sin() * phi.sin(),
                theta.sin() * phi.cos(),
            ],
            density * theta.sin(),
        )
    };
    let grid = || (0..steps).flat_map(|i| (0..4 * steps).map(move |j| node(angle(i), angle(j))));
    let total: f64 = grid().map(|node| node.1).sum();
    grid().map(|(m, weight)| (m, weight / total)).collect()
}

/// The active stress of the tension `t` with the diagonal structure tensor `h`, on the reference axes.
pub fn along_axes(t: Dual, h: [f64; 3], measure: &str, c: &Tensor) -> Tensor {
    tensor(|i, j| match measure {
        _ if i != j => 0.0.into(),
        "cauchy" => t * h[i] / c[i][i],
        "first-piola" => t * h[i] / c[0][0].sqrt(),
        _ => t * h[i],
    })
}

/// Eriksson et al. (2013), eq. 15, and its like in the other measures.
pub fn with_kappa(t: Dual, kappa: f64, measure: &str, c: &Tensor) -> Tensor {
    let (around, along) = (
        kappa / (1.0 - 2.0 * kappa),
        (1.0 - 3.0 * kappa) / (1.0 - 2.0 * kappa),
    );
    if measure != "cauchy" {
        return along_axes(t, [around + along, around, around], measure, c);
    }
    let (fibre, inverse) = (along_axes(t, [along, 0.0, 0.0], measure, c), inverse(c));
    tensor(|i, j| fibre[i][j] + t * inverse[i][j] * around)
}

/// The share of T_max with the default values, in µm and ms.
pub fn elastance(time: f64, stretch: Dual) -> Dual {
    let l = stretch * 1.85;
    let relaxation = l * 1048.9 - 1700.0;
    let relaxation = if relaxation.re > 1.0 {
        relaxation
    } else {
        1.0.into()
    };
    if l.re <= 1.58 || time <= 0.0 || time >= 150.0 + relaxation.re {
        return 0.0.into();
    }
    let omega = if time < 150.0 {
        (PI * time / 150.0).into()
    } else {
        (relaxation + time - 150.0) / relaxation * PI
    };
    let e = (((l - 1.58) * 4.75).exp() - 1.0).sqrt().recip() * 4.35;
    (e * e + 4.35 * 4.35).recip() * (4.35 * 4.35) * (-omega.cos() + 1.0) / 2.0
}

/// The share of T_ref with the default values.
pub fn hill(calcium: f64, stretch: Dual) -> Dual {
    let line = |beta: f64| (stretch - 1.0) * beta + 1.0;
    let n = line(1.95) * 6.9;
    let c50 = Dual::from(10.0).powd(-line(0.31) * 6.2 + 6.0);
    let power = Dual::from(calcium).powd(n);
    line(1.45) * power / (power + c50.powd(n))
}

/// S = 2 ∂W/∂C plus an active stress, and 2 ∂S/∂C.
pub fn differentiate(
    c: Mat3,
    energy: impl Fn(&Tensor) -> Dual,
    active: impl Fn(&Tensor) -> Tensor,
) -> Answer {
    let seed = |k: usize, i: usize, j: usize| {
        0.5 * (f64::from(PAIRS[k] == [i, j]) + f64::from(PAIRS[k] == [j, i]))
    };
    let (mut stress, mut moduli) = (Vector6::zeros(), Matrix6::zeros());
    for (row, &[p, q]) in PAIRS.iter().enumerate() {
        for column in 0..6 {
            let c = tensor(|i, j| Dual::new(c[(i, j)], seed(row, i, j), seed(column, i, j), 0.0));
            let (w, s) = (energy(&c), active(&c)[p][q]);
            stress[row] = 2.0 * w.eps1 + s.re;
            moduli[(row, column)] = 4.0 * w.eps1eps2 + 2.0 * s.eps2;
        }
    }
    Answer { stress, moduli }
}

pub fn passive(_: &Tensor) -> Tensor {
    tensor(|_, _| 0.0.into())
}
