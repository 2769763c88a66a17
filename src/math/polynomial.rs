//! Interpolation through a few points, and roots of scalar functions.

/// The weight of each knot's value in the interpolating polynomial at `x`.
pub fn lagrange_weights(knots: &[f64], x: f64) -> Vec<f64> {
    (0..knots.len()).map(|i| factors(knots, i, i, x)).collect()
}

/// The weight of each knot's value in the interpolating polynomial's slope at `x`.
pub fn lagrange_slopes(knots: &[f64], x: f64) -> Vec<f64> {
    let slope = |i: usize| {
        let others = (0..knots.len()).filter(|&j| j != i);
        others
            .map(|j| factors(knots, i, j, x) / (knots[i] - knots[j]))
            .sum()
    };
    (0..knots.len()).map(slope).collect()
}

/// The product of the factors of the `i`th Lagrange polynomial, without the one of knot `skip`.
fn factors(knots: &[f64], i: usize, skip: usize, x: f64) -> f64 {
    let others = (0..knots.len()).filter(|&j| j != i && j != skip);
    others
        .map(|j| (x - knots[j]) / (knots[i] - knots[j]))
        .product()
}

/// Where `f` turns positive on the way from `from` to `to`; the nearer end if it does not change.
pub fn bisect(mut from: f64, mut to: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..52 {
        let middle = 0.5 * (from + to);
        if f(middle) > 0.0 {
            to = middle;
        } else {
            from = middle;
        }
    }
    0.5 * (from + to)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_reproduced_with_its_slope() {
        let knots = [0.0, 0.5, 2.0, 3.0];
        let apply = |weights: Vec<f64>| -> f64 {
            weights
                .iter()
                .zip(knots)
                .map(|(w, x)| w * (x * x * x - x))
                .sum()
        };
        assert!((apply(lagrange_weights(&knots, 4.0)) - 60.0).abs() < 1e-12);
        assert!((apply(lagrange_slopes(&knots, 3.0)) - 26.0).abs() < 1e-12);
        assert!((bisect(0.0, 2.0, |x| x * x - 2.0) - 2f64.sqrt()).abs() < 1e-14);
    }
}
