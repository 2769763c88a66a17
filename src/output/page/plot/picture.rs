//! A field in a plane, drawn in bands of colour with a line between each two.
//!
//! The bands are rastered, so the size of the picture does not grow with the triangles.

use std::fmt::Write;

use super::bands::{label, round_up};
use super::canvas::{Anchor, Canvas, Font, MARGIN, Pixel, WIDTH};
use super::{Bands, Plot, Shades};

const TALLEST: f64 = 300.0;
/// Samples to a pixel, each way.
const SAMPLES: f64 = 1.5;

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub title: String,
    /// The label of the colour bar.
    pub quantity: String,
    /// Of the coordinates.
    pub unit: String,
    /// The finite values that the colours span.
    pub range: [f64; 2],
    /// Each corner's x, y and value. A triangle with a value that is not finite is grey.
    pub triangles: Vec<[[f64; 3]; 3]>,
}

impl Picture {
    pub fn svg(&self) -> String {
        let mut canvas = Canvas::default();
        let top = Plot::new(&self.title, "", "").draw_title(&mut canvas);
        let [(left, width), (bottom, height)] = [0, 1].map(|axis| {
            let values = || self.triangles.iter().flatten().map(|corner| corner[axis]);
            let low = values().fold(f64::INFINITY, f64::min);
            (low, values().fold(low, f64::max) - low)
        });
        let scale = ((WIDTH - 2.0 * MARGIN) / width).min(TALLEST / height);
        if !(scale.is_normal() && width > 0.0 && height > 0.0) {
            return canvas.finish(&self.title, top);
        }
        let size = [width, height].map(|length| (length * scale * SAMPLES).ceil() as usize);
        let place = |[x, y, value]: [f64; 3]| {
            [
                (x - left) * scale * SAMPLES,
                (bottom + height - y) * scale * SAMPLES,
                value,
            ]
        };
        let triangles: Vec<_> = self
            .triangles
            .iter()
            .map(|corners| corners.map(place))
            .collect();
        let bands = Bands::over(self.range, Shades::Rising);
        let x = (WIDTH - width * scale) / 2.0;
        let transform = format!(
            "transform=\"translate({x:.1} {top:.1}) scale({:.4})\"",
            1.0 / SAMPLES
        );
        for (band, runs) in fill(&triangles, size, &bands).iter().enumerate() {
            // Rows overlap a little, or the background would shine through between them.
            canvas.path(
                runs,
                &format!(
                    "{transform} stroke=\"{}\" stroke-width=\"1.6\"",
                    bands.colour(band)
                ),
            );
        }
        let paint =
            format!("{transform} stroke=\"#1c2530\" stroke-width=\"1.1\" stroke-linecap=\"round\"");
        canvas.path(&contours(&triangles, &bands), &paint);

        let (y, ruler) = (
            top + height * scale + 14.0,
            round_up(width.max(height) / 10.0),
        );
        canvas.line(
            &[[x, y], [x + ruler * scale, y]],
            r##"stroke="#1c2530" stroke-width="2""##,
        );
        let length = format!("{} {}", label(ruler, ruler), self.unit);
        canvas.text(
            [x + ruler * scale + 6.0, y + 4.0],
            Anchor::Start,
            Font::SMALL,
            &length,
        );
        let bottom = bands.draw(&mut canvas, &self.quantity, y + 14.0);
        canvas.finish(&self.title, bottom.ceil())
    }
}

/// For each band, a path along the runs of its samples.
fn fill(triangles: &[[[f64; 3]; 3]], [columns, rows]: [usize; 2], bands: &Bands) -> Vec<String> {
    let mut samples = vec![None; columns * rows];
    for &[a, b, c] in triangles {
        let area = |p: [f64; 3], q: [f64; 3], [x, y]: Pixel| {
            (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x)
        };
        let whole = area(a, b, [c[0], c[1]]);
        let span = |axis: usize, count: usize| {
            let (low, high) = (
                a[axis].min(b[axis]).min(c[axis]),
                a[axis].max(b[axis]).max(c[axis]),
            );
            low as usize..(high.ceil() as usize).min(count)
        };
        for row in span(1, rows) {
            for column in span(0, columns) {
                let at = [column as f64 + 0.5, row as f64 + 0.5];
                let shares =
                    [area(b, c, at), area(c, a, at), area(a, b, at)].map(|part| part / whole);
                if whole.abs() > 1e-9 && shares.iter().all(|&share| share > -1e-6) {
                    samples[row * columns + column] =
                        Some(bands.of(shares[0] * a[2] + shares[1] * b[2] + shares[2] * c[2]));
                }
            }
        }
    }
    let mut paths = vec![String::new(); bands.count + 1];
    for (row, samples) in samples.chunks(columns).enumerate() {
        let mut column = 0;
        for run in samples.chunk_by(|a, b| a == b) {
            if let Some(band) = run[0] {
                let _ = write!(paths[band], "M{column} {row}.5h{}", run.len());
            }
            column += run.len();
        }
    }
    paths
}

/// The lines between the bands.
fn contours(triangles: &[[[f64; 3]; 3]], bands: &Bands) -> String {
    let mut path = String::new();
    for mut corners in triangles.iter().copied() {
        if corners.iter().any(|corner| !corner[2].is_finite()) {
            continue;
        }
        corners.sort_by(|a, b| a[2].total_cmp(&b[2]));
        let [low, middle, high] = corners;
        for band in bands.of(low[2]) + 1..=bands.of(high[2]) {
            let level = bands.low + band as f64 * bands.step;
            let between = |p: [f64; 3], q: [f64; 3]| {
                [0, 1].map(|axis| p[axis] + (q[axis] - p[axis]) * (level - p[2]) / (q[2] - p[2]))
            };
            let [x0, y0] = between(low, high);
            let [x1, y1] = if level < middle[2] {
                between(low, middle)
            } else {
                between(middle, high)
            };
            if (x1 - x0).hypot(y1 - y0) > 0.2 && x1.is_finite() && y1.is_finite() {
                let _ = write!(path, "M{x0:.1} {y0:.1} {x1:.1} {y1:.1}");
            }
        }
    }
    path
}
