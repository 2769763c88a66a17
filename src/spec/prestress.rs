//! `[prestress]`

use super::values::ByCavity;
use crate::document::Type::{Either, Number, Table};
use crate::document::{Key, Located, NON_NEGATIVE, POSITIVE, Range, Type, either, kinds, tables};
use crate::units::{LENGTH, NONE, PRESSURE};

const STRETCH: Type = Number(NONE, Range::closed(0.5, 2.0));
const LOAD: Type = Number(PRESSURE, NON_NEGATIVE);
const LOADS: Type = Table(&[
    Key::required("lv", LOAD, "In the left ventricle."),
    Key::optional("rv", LOAD, "In the right ventricle, if the mesh has one."),
]);

kinds! {
    pub enum Prestress {
        /// Finds the stress-free shape that the pressure inflates to the mesh.
        "unload" => Unload(Loaded),
        /// Finds a strain at each point that holds the mesh in place under the pressure (Vaverka
        /// 2022).
        "prestrain" => Prestrain(Loaded),
        /// The mesh bears no load, and its tissue has these stretches (Nash and Hunter 2000). The
        /// stretch along the sheet's normal keeps the volume.
        "residual-strain" => ResidualStrain(ResidualStrain),
    }
}

tables! {
    pub struct Loaded {
        /// The pressure under which the heart has the mesh's shape.
        pressure: Located<ByCavity> = Either(&[LOAD, LOADS]),
        /// The farthest that the loaded wall may lie from the mesh.
        tolerance: f64 = Number(LENGTH, POSITIVE) => "0.1",
    }

    pub struct ResidualStrain {
        /// The stretch along the fibres.
        fibre: Stretch,
        /// The stretch along the sheets. The default equals that along their normal.
        sheet: Option<Stretch>,
    }

    pub struct TransmuralStretch {
        /// At the endocardium.
        endo: f64 = STRETCH,
        /// At the epicardium. It is linear in between.
        epi: f64 = STRETCH,
    }
}

either! {
    pub enum Stretch {
        Uniform(f64) = STRETCH,
        Transmural(Located<TransmuralStretch>),
    }
}
