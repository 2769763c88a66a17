//! Small tensors, and the lanes that evaluate them for several cells at once.

mod lanes;
mod polynomial;
mod symmetric;
pub mod tensor;

pub use lanes::{LANES, Lanes, keep_loop_scalar, vectorised};
pub use polynomial::{bisect, lagrange_slopes, lagrange_weights};
pub use symmetric::{greatest_eigenvalue, least_eigenvalue, square_root};

pub type Vec3 = nalgebra::Vector3<f64>;
pub type Mat3 = nalgebra::Matrix3<f64>;

/// The unit vector along the part of `v` that is normal to the unit vector `axis`.
/// Where `v` has no such part, any normal direction serves.
pub fn unit_normal_to(axis: Vec3, v: Vec3) -> Vec3 {
    let reject = |v: Vec3| v - axis * axis.dot(&v);
    let direction = reject(v)
        .try_normalize(1e-10 * v.norm())
        .unwrap_or_else(|| Vec3::ith(axis.iamin(), 1.0));
    reject(direction).normalize()
}
