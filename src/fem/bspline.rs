//! Cubic B-splines on one interval.

/// Whether a cell starts, and whether it ends, at the mesh's edge along one axis.
pub type Ends = [bool; 2];

/// The values and the slopes of the weights of a cell's four points along one axis.
pub fn weights(ends: Ends, x: f64) -> [[f64; 4]; 2] {
    let ([start, end], y) = (ends.map(|open| if open { 1.0 } else { 0.5 }), 1.0 - x);
    let bernstein = [
        [y * y * y, 3.0 * x * y * y, 3.0 * x * x * y, x * x * x],
        [-y * y, y * (y - 2.0 * x), x * (2.0 * y - x), x * x].map(|slope| 3.0 * slope),
    ];
    bernstein.map(|[a, b, c, d]| {
        let (first, last) = (start * a, end * d);
        [first, b + a - first, c + d - last, last]
    })
}

/// Where along the axis each of those points would lie in a straight cell.
pub fn abscissae(ends: Ends) -> [f64; 4] {
    let [before, after] = ends.map(|open| if open { 0.0 } else { 1.0 / 3.0 });
    [-before, 1.0 / 3.0, 2.0 / 3.0, 1.0 + after]
}
