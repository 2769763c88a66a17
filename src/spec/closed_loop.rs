//! `[circulation]` of the kind `closed-loop`

use crate::document::Type::Number;
use crate::document::{
    ANY, Defaulted, EMPTY, Located, NON_NEGATIVE, POSITIVE, Range, Type, tables,
};
use crate::units::{
    AREA, COMPLIANCE, ELASTANCE, INERTANCE, NONE, PRESSURE, RESISTANCE, TIME, VOLUME,
};

const ORIFICE: Type = Number(AREA, Range::closed(1e-6, 1e6));
const FACTOR: Type = Number(NONE, Range::closed(1e-6, 1e3));

tables! {
    pub struct ClosedLoop {
        /// Scales the defaults to another size of heart, at the same pressures.
        scale: HeartScale => "{}",
        /// The pressure in each ventricle and its atrium at the start of the first beat.
        preload: Located<Preloads> => "{}",
        /// The blood in the four chambers, and the vessels' stressed volume. The systemic veins make
        /// up the difference. The default follows from the first pressures.
        blood_volume: Option<Located<f64>> = Number(VOLUME, POSITIVE),
        /// From the atria's activation to the ventricles' first. It replaces each atrium's `onset`.
        av_delay: Option<Located<f64>> = Number(TIME, NON_NEGATIVE),
        /// The left atrium.
        la: Located<Chamber> => EMPTY,
        /// The right atrium.
        ra: Located<Chamber> => EMPTY,
        /// The right ventricle, if the mesh has none.
        rv: Located<Chamber> => EMPTY,
        /// Into the left ventricle.
        mitral: Located<Valve> => EMPTY,
        /// Out of it.
        aortic: Located<Valve> => EMPTY,
        /// Into the right ventricle.
        tricuspid: Located<Valve> => EMPTY,
        /// Out of it.
        pulmonary: Located<Valve> => EMPTY,
        /// After the aortic valve.
        systemic_arteries: Located<Vessel> => EMPTY,
        /// Before the right atrium.
        systemic_veins: Located<Vessel> => EMPTY,
        /// After the pulmonary valve.
        pulmonary_arteries: Located<Vessel> => EMPTY,
        /// Before the left atrium.
        pulmonary_veins: Located<Vessel> => EMPTY,
    }

    pub struct HeartScale {
        /// The heart's volume over a human's.
        volume: f64 = FACTOR => "1",
        /// Its period at rest over 800 ms.
        time: f64 = FACTOR => "1",
    }

    pub struct Preloads {
        /// On the left.
        lv: Located<f64> = Number(PRESSURE, NON_NEGATIVE) => "\"10 mmHg\"",
        /// On the right.
        rv: Located<f64> = Number(PRESSURE, NON_NEGATIVE) => "\"4 mmHg\"",
    }

    pub struct Chamber {
        /// What contraction adds at its peak.
        active_elastance: Defaulted<f64> = Number(ELASTANCE, NON_NEGATIVE),
        /// At rest.
        passive_elastance: Defaulted<f64> = Number(ELASTANCE, POSITIVE),
        /// At no pressure.
        rest_volume: Defaulted<f64> = Number(VOLUME, NON_NEGATIVE),
        /// When contraction starts, from the start of the beat. An atrium's is negative.
        onset: Defaulted<f64> = Number(TIME, ANY),
        /// How long the elastance rises.
        contraction: Defaulted<f64> = Number(TIME, POSITIVE),
        /// How long it falls.
        relaxation: Defaulted<f64> = Number(TIME, POSITIVE),
    }

    pub struct Vessel {
        /// Its stressed volume over its pressure.
        compliance: Defaulted<f64> = Number(COMPLIANCE, POSITIVE),
        /// Of the way to the next compartment.
        resistance: Defaulted<f64> = Number(RESISTANCE, POSITIVE),
        /// Of the same way.
        inertance: Defaulted<f64> = Number(INERTANCE, NON_NEGATIVE),
        /// At the start of the first beat.
        pressure: Defaulted<f64> = Number(PRESSURE, POSITIVE),
    }

    pub struct Valve {
        /// While it is open.
        resistance: Defaulted<f64> = Number(RESISTANCE, POSITIVE),
        /// The effective orifice of a stenosis, which adds Bernoulli's drop.
        area: Option<Located<f64>> = ORIFICE,
        /// The effective regurgitant orifice.
        leak_area: Option<f64> = ORIFICE,
        /// Of a leak. With `leak_area` the default is `resistance`; with neither the valve is tight.
        leak_resistance: Option<f64> = Number(RESISTANCE, POSITIVE),
    }
}
