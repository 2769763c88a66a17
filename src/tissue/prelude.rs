//! What the file of a law or a twitch imports, to declare its keys and to compute in lanes.

pub use super::response::Slopes;
pub(crate) use super::variant::varying;
pub use super::variant::{DURATION, EXPONENT, MODULUS, STIFFNESS, Variant};
pub use super::{Parameter, Response, Signal, Symmetry, Values};
pub use crate::document::{ANY, Key, Kind, NON_NEGATIVE, Node, POSITIVE, Preset, Range, Type};
pub use crate::error::Result;
pub use crate::math::Lanes;
pub use crate::math::tensor::{self, Symmetric};
pub use crate::units::NONE;
