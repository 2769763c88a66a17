//! Finite elements: quadrature, the numbering of unknowns, assembly and surfaces.

mod bspline;
mod element;
mod enclosure;
mod facet;
mod hermite;
mod laplace;
mod linear;
mod order;
mod patch;
pub mod quadrature;
mod scatter;
mod space;
mod spline;
mod taylor_hood;

pub use element::{PointTangent, Sample};
pub use enclosure::Enclosure;
pub use facet::FacetBasis;
pub use laplace::{Laplacian, interpolate};
pub use patch::{Patch, SurfacePoint};
pub use space::Space;
