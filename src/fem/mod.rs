//! Finite elements: quadrature, the numbering of unknowns, assembly and surfaces.

mod element;
mod enclosure;
mod laplace;
mod patch;
pub mod quadrature;
mod scatter;
mod space;
mod taylor_hood;

pub use element::{PointTangent, Sample};
pub use enclosure::Enclosure;
pub use laplace::{Laplacian, interpolate};
pub use patch::{NodalAreas, Patch};
pub use space::Space;
pub use taylor_hood::TaylorHood;
