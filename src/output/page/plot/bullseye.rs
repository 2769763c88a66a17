//! The 17 segments of Cerqueira et al. (2002) as seen from the apex: the anterior wall at the top,
//! the septum on the left, and the base outermost.

use super::bands::label;
use super::canvas::{Anchor, Canvas, Font, Pixel, WIDTH};
use super::{Bands, Plot, Shades};

/// From the cap outwards.
const RADII: [f64; 4] = [27.0, 67.0, 107.0, 147.0];

#[derive(Clone, Debug)]
pub struct Bullseye {
    pub title: String,
    /// The label of the colour bar.
    pub quantity: String,
    /// The finite values that the colours span.
    pub range: [f64; 2],
    pub shades: Shades,
    /// A segment whose value is not finite is grey.
    pub values: [f64; 17],
}

/// A segment's ring, counted from the cap, and its middle and its width in degrees, anticlockwise
/// from the right. Segments count from 0.
fn place(segment: usize) -> (usize, f64, f64) {
    match segment {
        0..12 => (3 - segment / 6, 90.0 + 60.0 * segment as f64, 60.0),
        12..16 => (1, 90.0 + 90.0 * segment as f64, 90.0),
        _ => (0, 0.0, 360.0),
    }
}

impl Bullseye {
    pub fn svg(&self) -> String {
        let mut canvas = Canvas::default();
        let rim = RADII[3];
        let middle = Plot::new(&self.title, "", "").draw_title(&mut canvas) + rim + 16.0;
        let at = |radius: f64, degrees: f64| -> Pixel {
            let (sin, cos) = degrees.to_radians().sin_cos();
            [WIDTH / 2.0 + radius * cos, middle - radius * sin]
        };
        let bands = Bands::over(self.range, self.shades);
        let size = self.range[0].abs().max(self.range[1].abs());
        for (segment, &value) in self.values.iter().enumerate() {
            let (ring, angle, width) = place(segment);
            let [r, g, b] = bands.shade(value);
            let paint =
                format!(r##"fill="#{r:02x}{g:02x}{b:02x}" stroke="#fff" stroke-width="2""##);
            let [x, y] = if ring == 0 {
                canvas.circle(at(0.0, 0.0), RADII[0], &paint);
                at(0.0, 0.0)
            } else {
                let (inner, outer) = (RADII[ring - 1], RADII[ring]);
                let [a, b, c, d] = [(outer, -0.5), (outer, 0.5), (inner, 0.5), (inner, -0.5)].map(
                    |(radius, side)| {
                        let [x, y] = at(radius, angle + side * width);
                        format!("{x:.1} {y:.1}")
                    },
                );
                canvas.path(
                    &format!("M{a}A{outer} {outer} 0 0 0 {b}L{c}A{inner} {inner} 0 0 1 {d}z"),
                    &paint,
                );
                at((inner + outer) / 2.0, angle)
            };
            let [r, g, b] = [r, g, b].map(f64::from);
            let font = if 0.3 * r + 0.59 * g + 0.11 * b < 135.0 {
                Font::LIGHT
            } else {
                Font::LABEL
            };
            let text = match value.is_finite() {
                true => label(value, 10f64.powf(size.max(0.1).log10().floor() - 1.5)),
                false => "–".into(),
            };
            canvas.text([x, y + 4.0], Anchor::Middle, font, &text);
        }
        canvas.circle(at(0.0, 0.0), rim + 1.0, r##"stroke="#c3cad2""##);
        canvas.text(at(rim + 6.0, 90.0), Anchor::Middle, Font::SMALL, "Anterior");
        canvas.text(
            at(rim + 14.0, 270.0),
            Anchor::Middle,
            Font::SMALL,
            "Inferior",
        );
        canvas.turned_text(at(rim + 6.0, 180.0), -90.0, Font::SMALL, "Septal");
        canvas.turned_text(at(rim + 6.0, 0.0), 90.0, Font::SMALL, "Lateral");
        let bottom = bands.draw(&mut canvas, &self.quantity, middle + rim + 26.0);
        canvas.finish(&self.title, bottom.ceil())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::page::tests::attributes;

    #[test]
    fn segments_lie_where_the_standard_puts_them() {
        let svg = Bullseye {
            title: String::new(),
            quantity: String::new(),
            range: [501.0, 517.0],
            shades: Shades::Rising,
            values: std::array::from_fn(|segment| 501.0 + segment as f64),
        }
        .svg();
        let pixel = |segment: usize| {
            let line = svg
                .lines()
                .find(|line| line.ends_with(&format!(">{}</text>", 500 + segment)));
            let text = &attributes(line.unwrap(), "text")[0];
            ["x", "y"].map(|axis| text[axis].parse::<f64>().unwrap())
        };
        let hours = [12, 10, 8, 6, 4, 2, 12, 10, 8, 6, 4, 2, 12, 9, 6, 3];
        for (segment, hour) in (1..).zip(hours) {
            let [right, down] = [0, 1].map(|axis| pixel(segment)[axis] - pixel(17)[axis]);
            let clock = (right.atan2(-down).to_degrees() / 30.0).round() as i32;
            assert_eq!(clock.rem_euclid(12), hour % 12, "{segment}");
            assert_eq!(
                right.hypot(down).round(),
                [127.0, 87.0, 47.0][(segment - 1) / 6]
            );
        }
    }
}
