//! Drops the points that would not change the picture, to keep the page small.

use std::collections::HashSet;

use super::canvas::Pixel;

/// Of each run of points in one half-pixel column, keeps the first, lowest, highest and last, in
/// their order. Unlike taking every nth point, this loses no spike.
pub fn line(points: &[Pixel]) -> Vec<Pixel> {
    let column = |point: &Pixel| (2.0 * point[0]).floor();
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| column(a) == column(b)) {
        let by_height = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
        let mut indices = vec![0, run.len() - 1];
        indices.extend((0..run.len()).min_by(by_height));
        indices.extend((0..run.len()).max_by(by_height));
        indices.sort_unstable();
        indices.dedup();
        kept.extend(indices.into_iter().map(|index| run[index]));
    }
    kept
}

/// Keeps one dot in each square of two pixels, which is less than a dot's radius.
pub fn dots(points: &[Pixel]) -> Vec<Pixel> {
    let mut taken = HashSet::new();
    let first = |point: &Pixel| taken.insert(point.map(|v| (v / 2.0) as i32));
    points.iter().copied().filter(first).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_ends_and_spikes() {
        let mut points: Vec<_> = (0..100_000)
            .map(|i| [i as f64 * 0.003, (i as f64).sin()])
            .collect();
        points[31_337][1] = 50.0;
        points[31_338][1] = -50.0;
        let kept = line(&points);
        assert!(kept.len() <= 4 * 600);
        assert!(kept.is_sorted_by(|a, b| a[0] < b[0]));
        for index in [0, 31_337, 31_338, 99_999] {
            assert!(kept.contains(&points[index]));
        }
    }

    #[test]
    fn only_hidden_dots_are_dropped() {
        assert_eq!(
            dots(&[[4.1, 4.1], [4.2, 4.3], [9.0, 4.1]]),
            [[4.1, 4.1], [9.0, 4.1]]
        );
    }
}
