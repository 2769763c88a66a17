//! `[[boundary]]`

use super::values::{POINT, SHARE};
use crate::document::Type::{Either, Number, Table, Tuple};
use crate::document::{
    ANY, FromNode, Key, Located, NON_NEGATIVE, Node, Range, Type, choice, either, tables,
};
use crate::error::Result;
use crate::math::Vec3;
use crate::mechanics::Graded;
use crate::units::{DAMPING, LENGTH, NONE, PRESSURE, SPRING};

/// The type of a [`Coefficient`] with this dimension.
macro_rules! graded {
    ($dimension:expr) => {{
        const VALUE: Type = Number($dimension, NON_NEGATIVE);
        const GRADED: Type = Table(&[
            Key::required("apex", VALUE, "At the first of `heights`, and below."),
            Key::required("base", VALUE, "At the second, and above."),
            Key::default(
                "heights",
                Tuple(&SHARE, 2),
                "[0, 1]",
                "The value is linear between these, with 0 at the apex and 1 at the base.",
            ),
        ]);
        Either(&[VALUE, GRADED])
    }};
}

const FACTOR: Type = Number(NONE, Range::closed(0.0, 1e3));

tables! {
    pub struct Boundary {
        /// The name of a surface of the mesh.
        surface: Located<String>,
        /// Holds the surface, lets it slide, or keeps it from turning about the long axis.
        fix: Option<Located<Fix>>,
        /// Another surface. `fix` or `displacement` then acts only on the line where the two meet.
        edge: Option<Located<String>>,
        /// Moves the surface by a vector, or by a distance along its outward normal while it slides.
        /// The results then give the reaction forces.
        displacement: Option<Located<Displacement>>,
        /// A pressure that follows the surface.
        pressure: Option<Located<f64>> = Number(PRESSURE, ANY),
        /// An elastic support.
        spring: Option<Located<Spring>>,
    }

    pub struct Pericardium {
        /// A factor on the springs along the normal of the epicardium's apex.
        apex: f64 = FACTOR => "1",
        /// One on those of the rest of the epicardium.
        wall: f64 = FACTOR => "1",
        /// One on those of the base, which act in all directions.
        base: f64 = Number(NONE, Range::closed(0.01, 1e3)) => "1",
    }

    pub struct Spring {
        /// Per area at rest.
        stiffness: Located<Coefficient> = graded!(SPRING),
        /// Against the velocity, per area at rest. It acts under a clock.
        damping: Option<Located<Coefficient>> = graded!(DAMPING),
        /// Resist only motion along the normal at rest, as a pericardium does.
        normal_only: bool => "false",
        /// Resist only a change of the distance from the long axis (Colombo 2014).
        radial_only: Located<bool> => "false",
    }
}

choice! {
    pub enum Fix { "all" => All, "normal" => Normal, "circumferential" => Circumferential }
}

either! {
    pub enum Surroundings {
        Standard(bool),
        Scaled(Pericardium),
    }

    pub enum Displacement {
        Vector(Vec3) = POINT,
        Normal(f64) = Number(LENGTH, ANY),
    }
}

/// A number, or one that changes from apex to base.
pub enum Coefficient {
    Uniform(f64),
    /// Its location is that of the heights.
    Graded(Located<Graded>),
}

impl FromNode for Coefficient {
    fn read(node: &Node) -> Result<Self> {
        let Some(heights) = node.get("heights") else {
            return f64::read(node).map(Self::Uniform);
        };
        let Located { value, location } = Located::read(heights)?;
        let value = Graded {
            values: ["apex", "base"].map(|end| node[end].number()),
            heights: value,
        };
        Ok(Self::Graded(Located { value, location }))
    }
}
