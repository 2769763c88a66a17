//! Spherical triangles of nearly equal area that cover the octant between f, s and n.
//!
//! Their corners lie on rings about f. Mirrored in the material planes, m triangles give a
//! hemisphere of 4m, so that the bundles keep the tissue's symmetry for any m.

use std::f64::consts::FRAC_PI_2;

use crate::math::Vec3;

/// The first corner of a triangle that touches f is f.
pub type Triangle = [Vec3; 3];

pub fn triangles(count: usize) -> Vec<Triangle> {
    let mut triangles = Vec::with_capacity(count);
    let mut inner = vec![Vec3::x()];
    for edges in ring_edges(count) {
        let inner_edges = inner.len() - 1;
        let cosine = 1.0 - (triangles.len() + inner_edges + edges) as f64 / count as f64;
        let sine = (1.0 - cosine * cosine).sqrt();
        let corner = |k: usize| {
            let (s, n) = (FRAC_PI_2 * k as f64 / edges as f64).sin_cos();
            Vec3::new(cosine, sine * s, sine * n)
        };
        let outer: Vec<Vec3> = (0..=edges).map(corner).collect();
        let (mut i, mut o) = (0, 0);
        while i < inner_edges || o < edges {
            // The edge whose middle comes first is next. Ties turn round halfway, so that s and n
            // are treated alike.
            let (inner_middle, outer_middle) = ((2 * i + 1) * edges, (2 * o + 1) * inner_edges);
            if inner_middle < outer_middle || (inner_middle == outer_middle && 2 * o < edges) {
                triangles.push([inner[i], outer[o], inner[i + 1]]);
                i += 1;
            } else {
                triangles.push([inner[i], outer[o], outer[o + 1]]);
                o += 1;
            }
        }
        inner = outer;
    }
    triangles
}

/// The number of edges on each ring. An edge has a triangle on each side, but for the last ring's.
fn ring_edges(count: usize) -> Vec<usize> {
    // This many rings make the triangles nearly equilateral.
    let rings = (0.95 * (count as f64).sqrt()).round() as usize;
    let radius = |ring: usize| (FRAC_PI_2 * ring as f64 / rings as f64).sin();
    let scale = count as f64 / (1.0 + 2.0 * (1..rings).map(radius).sum::<f64>());
    let ideal: Vec<f64> = (1..=rings).map(|ring| scale * radius(ring)).collect();
    let misfit = |edges: &Vec<usize>| -> f64 {
        let pairs = edges.iter().zip(&ideal);
        pairs
            .map(|(&edges, ideal)| (edges as f64 / ideal).ln().powi(2))
            .sum()
    };
    // Plain rounding can leave the last ring far from its share, so roundings down and up compete.
    [0.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75, -1.0, 1.0]
        .into_iter()
        .filter_map(|bias| rounded(&ideal[..rings - 1], bias, count))
        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
        .expect("rounding down leaves edges for the last ring")
}

/// Whole numbers near those of the `inner` rings, and then the last ring's, if any are left for it.
fn rounded(inner: &[f64], bias: f64, count: usize) -> Option<Vec<usize>> {
    let (mut edges, mut owed) = (Vec::<usize>::new(), bias);
    for (ring, ideal) in inner.iter().enumerate() {
        owed += ideal;
        // Two odd rings in a row have no triangulation that treats s and n alike.
        let beside_odd = edges.last().is_some_and(|last| last % 2 == 1)
            || (ring + 1 == inner.len() && count % 2 == 1);
        let step = if beside_odd { 2.0 } else { 1.0 };
        let chosen = (owed / step).round().max(1.0) * step;
        owed -= chosen;
        edges.push(chosen as usize);
    }
    let last = count.checked_sub(2 * edges.iter().sum::<usize>())?;
    edges.push(last);
    (last > 0).then_some(edges)
}

/// Directions in a triangle with their solid angles, from a rule on 0 to 1. The rule is collapsed
/// at the first corner, which cancels the density's jump at f.
pub fn quadrature(&[a, b, c]: &Triangle, rule: &[[f64; 2]]) -> Vec<(Vec3, f64)> {
    let volume = a.dot(&b.cross(&c)).abs();
    let node = |[u, u_weight]: [f64; 2], [v, v_weight]: [f64; 2]| {
        let flat = a + (b - a + (c - b) * v) * u;
        let distance = flat.norm();
        (
            flat / distance,
            u_weight * v_weight * u * volume / distance.powi(3),
        )
    };
    rule.iter()
        .flat_map(|&u| rule.iter().map(move |&v| node(u, v)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fem::quadrature::gauss;

    #[test]
    fn any_count_covers_the_octant_evenly_and_treats_s_and_n_alike() {
        assert!((5..=2560).all(|count| triangles(count).len() == count));
        let rule = gauss(12);
        for count in (5..=170).chain([640, 2560]) {
            let triangles = triangles(count);
            assert_eq!(triangles.len(), count);
            let area = |triangle| {
                quadrature(triangle, &rule)
                    .iter()
                    .map(|node| node.1)
                    .sum::<f64>()
            };
            let shares: Vec<f64> = triangles
                .iter()
                .map(|triangle| area(triangle) / FRAC_PI_2)
                .collect();
            assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-6, "{count}");
            assert!(
                shares
                    .iter()
                    .all(|share| (0.35..2.0).contains(&(share * count as f64))),
                "{count}"
            );
            let centres: Vec<Vec3> = triangles
                .iter()
                .map(|corners| corners.iter().sum())
                .collect();
            let has_twin = |a: &Vec3| centres.iter().any(|b| (a.xzy() - b).norm() < 1e-12);
            assert!(count > 170 || centres.iter().all(has_twin), "{count}");
        }
    }
}
