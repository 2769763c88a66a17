//! `[material]`: the keys that every law has.

use crate::document::{Kinds, Located, Node, Range, Type, choice, tables};
use crate::tissue::Volumetric;
use crate::tissue::laws::LAWS;
use crate::tissue::variant::{self, MODULUS, varying};
use crate::units::{DENSITY, VISCOSITY};

pub const MATERIAL: Type =
    Type::Kinds(Kinds::new(&variant::kinds::<_, { LAWS.len() }>(LAWS)).common(Material::KEYS));

choice! { impl Volumetric { "logarithmic" => Logarithmic, "quadratic" => Quadratic, "simo-miehe" => SimoMiehe } }
choice! { pub enum Split { "all" => All, "matrix" => Matrix } }

tables! {
    /// A law reads its own keys from the same table. A `Node` is a number or an array, for `Values`.
    pub struct Material {
        /// Makes the tissue compressible.
        bulk_modulus: Option<Node> = MODULUS,
        /// The energy of a change of volume: K/2 (ln J)², the default; K/2 (J − 1)²; or
        /// K/4 (J² − 1 − 2 ln J).
        volumetric: Option<Located<Volumetric>>,
        /// The terms that read the isochoric strain. With `matrix` the others read the full strain,
        /// as all of a law without a matrix then does. The matrix of a formula is what reads I1 and I2.
        split: Split => "\"all\"",
        /// Gives the wall inertia, under a clock. Myocardium has 1.05 g/ml.
        density: Option<Located<Node>> = varying!(DENSITY, Range::closed(0.0, 25.0)),
        /// η in the viscous stress S = η dE/dt, under a clock. Heart models use about 100 Pa·s.
        viscosity: Option<Located<Node>> = varying!(VISCOSITY, Range::closed(0.0, 1e7)),
    }
}
