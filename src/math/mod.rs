//! Small tensors, and the lanes that evaluate them for several cells at once.

pub type Vec3 = nalgebra::Vector3<f64>;
pub type Mat3 = nalgebra::Matrix3<f64>;
