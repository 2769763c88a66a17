//! The closed circulation, with a human's values for its defaults.

use super::below;
use super::boundary::Boundaries;
use super::geometry::Geometry;
use super::notes::Notes;
use crate::circulation::closed::{
    COMPARTMENTS, Chamber, Orifice, Ring, SYSTEMIC_VEINS, Side, Valve, Vessel,
};
use crate::document::{Located, Location};
use crate::error::Result;
use crate::mechanics::ML_PER_MM3;
use crate::spec::{self, ClosedLoop};

const KPA_PER_MMHG: f64 = 0.133_322_387_415;
/// A human's active and passive elastance in mmHg/ml, and rest volume in ml.
const ATRIA: [[f64; 3]; 2] = [[0.1, 0.18, 4.0], [0.06, 0.07, 4.0]];
const RIGHT_VENTRICLE: [f64; 3] = [0.55, 0.04, 15.0];
/// An atrium's onset, contraction and relaxation, as shares of the period.
const ATRIAL_TIMES: [f64; 3] = [-0.2, 0.125, 0.125];
/// A human's compliance, resistance, inertance and first pressure, in mmHg, ml and s.
const VESSELS: [[[f64; 4]; 2]; 2] = [
    [[1.4, 0.85, 5e-3, 78.0], [40.0, 0.18, 5e-4, 20.0]],
    [[5.0, 0.06, 5e-4, 12.0], [16.0, 0.02, 5e-4, 10.5]],
];
const VALVE_RESISTANCE: f64 = 0.0075;
/// The volume of a human's unloaded left ventricle, in ml.
const HUMAN_CAVITY: f64 = 90.0;
/// The most steps of its own that the ring may need in a beat.
const MOST_STEPS: f64 = 2e5;

/// What turns a human's value in mmHg, ml and s into this heart's in kPa, ml and ms.
#[derive(Clone, Copy)]
struct Scale {
    volume: f64,
    second: f64,
    period: f64,
}

/// The tables of one side of the heart, in the order of the flow.
struct SideTables<'a> {
    atrium: &'a Located<spec::Chamber>,
    valves: [&'a Located<spec::Valve>; 2],
    vessels: [&'a Located<spec::Vessel>; 2],
    preload: &'a Located<f64>,
}

fn sides(tables: &ClosedLoop) -> [SideTables<'_>; 2] {
    let left = SideTables {
        atrium: &tables.la,
        valves: [&tables.mitral, &tables.aortic],
        vessels: [&tables.systemic_arteries, &tables.systemic_veins],
        preload: &tables.preload.lv,
    };
    let right = SideTables {
        atrium: &tables.ra,
        valves: [&tables.tricuspid, &tables.pulmonary],
        vessels: [&tables.pulmonary_arteries, &tables.pulmonary_veins],
        preload: &tables.preload.rv,
    };
    [left, right]
}

/// A right ventricle that the mesh lacks beats for as long as the wall's `twitch`, from the wall's
/// `first` activation if there is an `av_delay`.
pub fn ring(
    tables: &ClosedLoop,
    geometry: &Geometry,
    boundaries: &Boundaries,
    [period, twitch, first]: [f64; 3],
    notes: &mut Notes,
) -> Result<Ring> {
    let scale = Scale {
        volume: tables.scale.volume,
        second: 1e3 * tables.scale.time,
        period,
    };
    let lumped = match geometry.cavities().get(1) {
        Some(_) if tables.rv.is_given() => {
            return Err(tables.rv.error("the mesh has a right ventricle of its own", "remove this table; a [[region]] with where = { wall = \"rv\" } changes that ventricle"));
        }
        Some(endo) => boundaries.leave_to_protocol(&endo.faces).map(|()| None)?,
        None => {
            let half = 0.5 * twitch.min(0.75 * period);
            let times = [tables.av_delay.as_ref().map_or(0.0, |_| first), half, half];
            Some(scale.chamber(&tables.rv, RIGHT_VENTRICLE, (times, None), notes)?)
        }
    };
    let atrial_onset = tables.av_delay.as_ref().map(|delay| first - delay.value);
    if let Some(delay) = &tables.av_delay {
        if delay.value >= period || (delay.value > 0.0 && delay.value < 1e-3 * period) {
            return Err(delay.error(
                format!(
                    "a delay of {} ms does not suit a period of {period} ms",
                    delay.value
                ),
                "bare times are in ms, and a human's delay is 120 to 200 ms",
            ));
        }
        if let Some(onset) = [&tables.la, &tables.ra]
            .iter()
            .find_map(|own| own.onset.stated.as_ref())
        {
            return Err(onset.error(
                "`av_delay` already sets when the atria contract",
                "remove one of the two keys",
            ));
        }
    }
    let mut side = |index: usize, ventricle: Option<Chamber>| -> Result<Side> {
        let (own, times) = (
            &sides(tables)[index],
            ATRIAL_TIMES.map(|share| share * period),
        );
        Ok(Side {
            atrium: scale.chamber(own.atrium, ATRIA[index], (times, atrial_onset), notes)?,
            ventricle,
            valves: [
                scale.valve(own.valves[0], notes)?,
                scale.valve(own.valves[1], notes)?,
            ],
            vessels: [
                scale.vessel(own.vessels[0], VESSELS[index][0], notes)?,
                scale.vessel(own.vessels[1], VESSELS[index][1], notes)?,
            ],
            preload: own.preload.value,
        })
    };
    Ok(Ring {
        sides: [side(0, None)?, side(1, lumped)?],
        period,
        blood_volume: tables.blood_volume.as_deref().copied(),
    })
}

/// Refuses a `ring` that cannot start. If it suits another size of heart, the warning is at `kind`.
pub fn check(
    ring: &Ring,
    tables: &ClosedLoop,
    kind: &Location,
    geometry: &Geometry,
    notes: &mut Notes,
) -> Result<()> {
    let volume = |name: &str| ML_PER_MM3 * geometry.enclosed(name).unwrap_or(0.0);
    let (cavities, sides) = (["endo", "rv_endo"].map(volume), sides(tables));
    let links = sides.iter().flat_map(|side| {
        let valves = side.valves.map(|valve| &valve.location);
        [valves, side.vessels.map(|vessel| &vessel.location)].concat()
    });
    for (link, step) in links.zip(ring.stable_steps(0.0)) {
        if step * MOST_STEPS < ring.period || step.is_nan() {
            return Err(link.error(
                format!("the flow here settles within {step:.1e} ms, which is too fast to follow"),
                "check the units of this resistance and inertance, and of the compliances around it; an `inertance` may be 0",
            ));
        }
    }
    for ((own, side), names) in sides.iter().zip(&ring.sides).zip(COMPARTMENTS.chunks(4)) {
        let bound = format!("{}.pressure", names[2]);
        below(own.preload, &bound, side.vessels[0].pressure)?;
    }
    let [arteries, veins] = ring.sides[0].vessels;
    if let Some(given) = &tables.blood_volume {
        let venous = ring.outset(&cavities)[SYSTEMIC_VEINS];
        let least = given.value - venous;
        let most = least + veins.compliance * arteries.pressure;
        if !(least..most).contains(&given.value) {
            return Err(given.error(
                    format!("the systemic veins would start at {:.1} kPa", venous / veins.compliance),
                    format!(
                        "the vessels' unstressed volume does not count; the first pressures give about {:.0} ml",
                        least + veins.compliance * veins.pressure
                    ),
                ));
        }
    }
    let share = cavities[0] / (ring.typical_flow() * ring.period);
    if !(0.2..8.0).contains(&share) {
        notes.warn(kind, format!(
                "suits a stroke of about {:.3} ml, and the left ventricle holds {:.3} ml; try scale = {{ volume = {:.2e}, time = {:.2} }}",
                ring.typical_flow() * ring.period,
                cavities[0],
                cavities[0] / HUMAN_CAVITY,
                ring.period / 800.0
            ));
    }
    Ok(())
}

impl Scale {
    fn elastance(self) -> f64 {
        KPA_PER_MMHG / self.volume
    }

    fn resistance(self) -> f64 {
        self.elastance() * self.second
    }

    /// `times` are the defaults of its twitch, and an `onset` leaves no choice of the first.
    fn chamber(
        self,
        table: &Located<spec::Chamber>,
        human: [f64; 3],
        (times, onset): ([f64; 3], Option<f64>),
        notes: &mut Notes,
    ) -> Result<Chamber> {
        let chamber = Chamber {
            active_elastance: *notes.or(&table.active_elastance, human[0] * self.elastance())?,
            passive_elastance: *notes.or(&table.passive_elastance, human[1] * self.elastance())?,
            rest_volume: *notes.or(&table.rest_volume, human[2] * self.volume)?,
            onset: match onset {
                Some(onset) => onset,
                None => *notes.or(&table.onset, times[0])?,
            },
            contraction: *notes.or(&table.contraction, times[1])?,
            relaxation: *notes.or(&table.relaxation, times[2])?,
        };
        let (onset, period) = (chamber.onset, self.period);
        let (rise, fall) = (chamber.contraction, chamber.relaxation);
        if rise + fall > period || rise.min(fall) < 5e-3 * period || onset.abs() > period {
            return Err(table.error(
                format!("a twitch of {rise} + {fall} ms from {onset} ms does not suit a period of {period} ms"),
                "bare times are in ms; `onset`, and `contraction` with `relaxation`, must fit in the period",
            ));
        }
        Ok(chamber)
    }

    fn vessel(self, table: &spec::Vessel, human: [f64; 4], notes: &mut Notes) -> Result<Vessel> {
        Ok(Vessel {
            compliance: *notes.or(&table.compliance, human[0] / self.elastance())?,
            resistance: *notes.or(&table.resistance, human[1] * self.resistance())?,
            inertance: *notes.or(&table.inertance, human[2] * self.resistance() * self.second)?,
            pressure: *notes.or(&table.pressure, human[3] * KPA_PER_MMHG)?,
        })
    }

    fn valve(self, table: &spec::Valve, notes: &mut Notes) -> Result<Valve> {
        let resistance = *notes.or(&table.resistance, VALVE_RESISTANCE * self.resistance())?;
        let area = table.area.as_deref().copied();
        // Clinics give areas in cm², and a bare one is in mm².
        let plausible = 10.0 * self.volume * 1e3 / self.second;
        if let Some(area) = area.filter(|&area| area < plausible) {
            let doubt = format!(
                "is only {area} mm², which all but shuts the valve; write \"1.5 cm^2\" for cm²"
            );
            notes.warn(&table.area, doubt);
        }
        let leak = || Orifice::new(table.leak_resistance.unwrap_or(resistance), table.leak_area);
        Ok(Valve {
            open: Orifice::new(resistance, area),
            leak: table.leak_area.or(table.leak_resistance).map(|_| leak()),
        })
    }
}
