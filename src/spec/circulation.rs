//! `[circulation]`

use super::closed_loop::ClosedLoop;
use crate::document::Type::Number;
use crate::document::{ANY, Defaulted, EMPTY, Located, NON_NEGATIVE, POSITIVE, kinds, tables};
use crate::units::{COMPLIANCE, PRESSURE, RESISTANCE};

kinds! {
    pub enum Circulation {
        /// A prescribed filling, and ejection into a Windkessel of two or three elements.
        "windkessel" => Windkessel(Windkessel),
        /// Atria, four valves, and systemic and pulmonary vessels. The defaults are an adult
        /// human's; [circulation.md](circulation.md) lists them.
        "closed-loop" => ClosedLoop(ClosedLoop),
    }
}

tables! {
    pub struct Windkessel {
        /// Of the arteries.
        compliance: f64 = Number(COMPLIANCE, POSITIVE),
        /// Of the periphery.
        resistance: f64 = Number(RESISTANCE, POSITIVE),
        /// Of the aorta, in series with the other two.
        impedance: f64 = Number(RESISTANCE, NON_NEGATIVE) => "0",
        /// The pressure at which each beat starts.
        preload: Located<f64> = Number(PRESSURE, NON_NEGATIVE),
        /// The pressure at which ejection starts.
        aortic_opening: f64 = Number(PRESSURE, POSITIVE),
        /// The pressure at which filling starts.
        mitral_opening: Located<f64> = Number(PRESSURE, ANY),
        /// The right ventricle's own Windkessel, if the mesh has one.
        pulmonary: Located<PulmonaryWindkessel> => EMPTY,
    }

    pub struct PulmonaryWindkessel {
        /// The default is 3 times the systemic one.
        compliance: Defaulted<f64> = Number(COMPLIANCE, POSITIVE),
        /// The default is a fifth of the systemic one.
        resistance: Defaulted<f64> = Number(RESISTANCE, POSITIVE),
        /// The default is half the systemic one.
        impedance: Defaulted<f64> = Number(RESISTANCE, NON_NEGATIVE),
        /// The default is half the left ventricle's.
        preload: Defaulted<f64> = Number(PRESSURE, NON_NEGATIVE),
        /// The default is a fifth of `aortic_opening`.
        pulmonary_opening: Defaulted<f64> = Number(PRESSURE, POSITIVE),
        /// The default is half of `mitral_opening`.
        tricuspid_opening: Defaulted<f64> = Number(PRESSURE, ANY),
    }
}
