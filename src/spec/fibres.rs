//! `[fibres]`

use super::values::{ArraySource, DIRECTION};
use crate::document::Type::{Either, Number, Path, Table, Text};
use crate::document::{
    EMPTY, FromNode, Group, Key, Located, Node, Range, Type, choice, kinds, tables,
};
use crate::error::Result;
use crate::fibres::Profile;
use crate::math::Vec3;
use crate::units::{ANGLE, NONE};

pub const FIBRES: Type = Type::Kinds(Fibres::KINDS.computed(
    "`analytic` for a generated ventricle or tube, `uniform` for a box, and `laplace` for a biventricle or a file",
));
const DEGREES: Type = Number(ANGLE, Range::closed(-180.0, 180.0));
const TILT: Type = Number(ANGLE, Range::closed(-60.0, 60.0));
const PROFILE: Type = Type::Kinds(Profile::KINDS.default("linear"));
const ARRAY: Type = Either(&[
    Text,
    Table(&[
        Key::required(
            "path",
            Path,
            "Another file with the same mesh, or rows of numbers with one for each node or cell.",
        ),
        Key::optional(
            "array",
            Text,
            "The array in that file, if it has several and none is named like this key.",
        ),
    ]),
]);

kinds! {
    pub enum Fibres {
        /// Exact directions in a generated ventricle, tube or box. A box's depth runs along z, and
        /// its helix angle from x towards y.
        "analytic" => Analytic(Angles),
        /// The Laplace–Dirichlet rule of Bayer et al. (2012), for any mesh with `endo`, `epi` and
        /// `base`, and perhaps `rv_endo`.
        "laplace" => Laplace(AnglesByWall),
        /// From the distances to `endo` and `epi`, and their normals (Vaverka 2022, section 4.11).
        "distance" => Distance(AnglesByWall),
        /// The same directions everywhere.
        "uniform" => Uniform(UniformFibres),
        /// Point or cell arrays. They are interpolated as given, then made orthonormal, the fibre
        /// first.
        "file" => File(FibreArrays),
    }
}

kinds! {
    impl Profile {
        /// Linear in depth.
        "linear" => Linear,
        /// The middle half of the wall is turned, and joins both surfaces smoothly (Colombo 2014,
        /// eq. 3.1).
        "shifted" => Shifted {
            /// The angle at midwall.
            midwall: f64 = DEGREES,
        },
        /// The angle leaves the mean of `endo` and `epi` as a signed power of the distance from
        /// `centre` (Colombo 2014, eqs. 3.2 to 3.4).
        "power" => Power {
            /// Above 1 for more circumferential fibres, below 1 for two oblique families.
            exponent: f64 = Number(NONE, Range::above(0.0).at_most(100.0)),
            /// The depth at which the angle is the mean.
            centre: f64 = Number(NONE, Range::above(0.0).below(1.0)) => "0.5",
        },
    }
}

tables! {
    pub struct UniformFibres {
        /// The fibre direction.
        fibre: Located<Vec3> = DIRECTION,
        /// The sheet direction. The default is any normal to the fibre, for tissue without sheets.
        sheet_direction: Option<Located<Vec3>> = DIRECTION,
    }

    pub struct FibreArrays {
        /// The name of the fibres' array.
        fibre: Located<ArraySource> = ARRAY,
        /// The name of the sheets' array. The default is any normal to the fibre, for tissue without
        /// sheets.
        sheet: Option<Located<ArraySource>> = ARRAY,
        /// States that the vectors' signs are arbitrary, as in diffusion imaging. Such signs are
        /// detected and aligned in any case.
        unsigned: Located<bool> => "false",
    }

    pub struct Angles {
        /// The fibres' angle from the circumference towards the base.
        helix: HelixAngle => "{}",
        /// The sheets' angle: 0 is radial, and 90 lies in the wall.
        sheet: SheetAngle => "{}",
        /// The fibres' tilt out through the wall, which vanishes on both surfaces and at the equator
        /// (Colombo 2014, eq. 3.5).
        transverse: TransverseAngle => "{}",
    }

    pub struct HelixAngle {
        /// At the endocardium.
        endo: f64 = DEGREES => "60",
        /// At the epicardium.
        epi: f64 = DEGREES => "-60",
        /// Its course through the wall.
        profile: Profile = PROFILE => "\"linear\"",
    }

    pub struct SheetAngle {
        /// At the endocardium.
        endo: f64 = DEGREES => "0",
        /// At the epicardium.
        epi: f64 = DEGREES => "0",
    }

    pub struct TransverseAngle {
        /// At midwall at the apex.
        apex: f64 = TILT => "0",
        /// At midwall at the base.
        base: f64 = TILT => "0",
    }

    pub struct AnglesByWall {
        lv: Group<Angles>,
        /// Angles that replace these in the right ventricle's free wall.
        rv: Option<Located<OwnAngles>>,
        /// Likewise in the septum.
        septum: Option<Located<OwnAngles>>,
    }

    pub struct OwnAngles {
        /// The fibres' angle.
        helix: OwnHelixAngle => EMPTY,
        /// The sheets' angle.
        sheet: OwnEnds => EMPTY,
    }

    pub struct OwnHelixAngle {
        ends: Group<OwnEnds>,
        /// Its course through the wall.
        profile: Option<Profile> = PROFILE,
    }

    pub struct OwnEnds {
        /// At the endocardium, or the septum's left side.
        endo: Option<f64> = DEGREES,
        /// At the epicardium, or the septum's right side.
        epi: Option<f64> = DEGREES,
    }
}

choice! {
    /// A way to find coordinates in the wall.
    pub enum Rule { "analytic" => Analytic, "laplace" => Laplace, "distance" => Distance }
}

impl Fibres {
    pub fn rule(&self) -> Option<Rule> {
        match self {
            Self::Analytic(_) => Some(Rule::Analytic),
            Self::Laplace(_) => Some(Rule::Laplace),
            Self::Distance(_) => Some(Rule::Distance),
            Self::Uniform(_) | Self::File(_) => None,
        }
    }

    pub fn has_sheets(&self) -> bool {
        match self {
            Self::Analytic(_) | Self::Laplace(_) | Self::Distance(_) => true,
            Self::Uniform(uniform) => uniform.sheet_direction.is_some(),
            Self::File(arrays) => arrays.sheet.is_some(),
        }
    }
}

/// A table that names no kind cannot be read before the mesh has given it one.
pub struct StatedFibres(pub Option<Fibres>);

impl FromNode for StatedFibres {
    fn read(node: &Node) -> Result<Self> {
        let fibres = node.get("kind").map(|_| Fibres::read(node));
        fibres.transpose().map(Self)
    }
}
