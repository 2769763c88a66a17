//! The loads of a wall over a protocol.

use super::activation::check_step_count;
use super::boundary::Boundaries;
use super::geometry::Geometry;
use super::myocardium::Scales;
use super::notes::Notes;
use super::{RIGHT_AFTERLOAD, RIGHT_PRELOAD, below, closed_loop, timed, windkessel};
use crate::circulation::Circuit;
use crate::circulation::closed::{ClosedLoop, Readings};
use crate::document::{Defaulted, Locate, Located};
use crate::error::Result;
use crate::mechanics::Body;
use crate::protocol::{Beats, Loading, MotionScale, Pacing, PvLoop, Ramp, Spacing};
use crate::spec::{self, Circulation, Spec};
use crate::tissue::twitch::Curve;

/// The most steps or frames that a scenario may ask for.
const MOST_STEPS: f64 = 1e6;
/// The least number of steps in a twitch.
const STEPS_IN_TWITCH: f64 = 16.0;

/// The protocols that load a wall.
#[derive(Clone, Copy)]
pub enum Schedule<'a> {
    Ramp(&'a spec::Ramp),
    PvLoop(&'a spec::PvLoop),
    Beats(&'a spec::Beats),
    Timed(&'a spec::Timed),
}

/// What a protocol needs to know of the rest of the model.
pub struct Heart<'a> {
    pub geometry: &'a Geometry,
    pub scales: &'a Scales,
    pub body: &'a Body,
    /// When the ventricles are first activated in a beat.
    pub first_activation: f64,
    /// The cavities' pressures in a prestressed state.
    pub start: &'a [f64],
    /// A closed loop's state at the end of the run that this one starts from.
    pub settled: Option<Readings>,
    /// That of the monodomain equation.
    pub electrical_step: Option<Located<f64>>,
}

/// Takes from `boundaries` a pressure that stands for the cavity's.
pub fn loading(
    spec: &Spec,
    schedule: Schedule,
    heart: &Heart,
    boundaries: &mut Boundaries,
    notes: &mut Notes,
) -> Result<Loading> {
    let (geometry, cavities) = (heart.geometry, heart.geometry.cavities());
    if !spec.protocol.is_timed() {
        notes.unread(&[&spec.output.every]);
    }
    if spec.protocol.period().is_none() {
        notes.unread(&[&spec.circulation, &spec.start]);
    }
    // The keys that load each cavity.
    let kind = spec.protocol.location.of_kind();
    let (left, right) = match schedule {
        Schedule::Ramp(ramp) => {
            let right = ramp.pressure.as_ref().and_then(|both| both.rv.locate());
            (ramp.pressure.locate(), right)
        }
        Schedule::Timed(timed) => {
            let right = timed.pressure.as_ref().and_then(|both| both.rv.locate());
            (timed.pressure.locate(), right)
        }
        Schedule::PvLoop(loads) => (Some(&kind), loads.right()),
        Schedule::Beats(_) => (Some(&kind), None),
    };
    if let Some(left) = left {
        let endo = cavities.first().ok_or_else(|| geometry.no_cavity(left))?;
        boundaries.leave_to_protocol(&endo.faces)?;
    }
    if let Some(right) = right {
        let endo = (cavities.get(1)).ok_or_else(|| geometry.no_right_ventricle(right))?;
        boundaries.leave_to_protocol(&endo.faces)?;
    }
    let contracts_in_parts = spec.regions.iter().any(|own| own.contraction.is_some());
    if matches!(schedule, Schedule::PvLoop(_) | Schedule::Beats(_)) && !contracts_in_parts {
        spec.require(&spec.contraction.stated, "contraction")?;
    }
    // A wall's stress is a few times the pressure on it.
    let elsewhere = boundaries.largest_pressure();
    let spacing = |pressure: f64, tension: f64| {
        let stress = (3.0 * pressure.abs().max(elsewhere)).max(tension);
        Spacing::new(stress, heart.body.stiffness).starting_at(heart.start)
    };
    Ok(match schedule {
        Schedule::Ramp(ramp) => {
            let pressures = ramp_pressures(ramp, geometry, boundaries, notes);
            let largest = pressures.iter().fold(0.0, |most, p| p.abs().max(most));
            let spacing = spacing(largest, heart.scales.tension);
            Loading::Ramp(Ramp::new(pressures, 1.0, spacing, ramp.steps))
        }
        Schedule::PvLoop(loads) => {
            let loads = loop_pressures(loads, geometry, boundaries)?;
            Loading::PvLoop(PvLoop::new(&loads, spacing(loads[0].0, 0.0)))
        }
        Schedule::Beats(beats) => {
            let circulation = spec.require(&spec.circulation, "circulation")?;
            let circuit = circuit(circulation, *beats.period, heart, boundaries, notes)?;
            let spacing = spacing(circuit.preloads()[0], 0.0);
            let pacing = beat_pacing(beats, &spec.output.every, heart, notes)?;
            Loading::Beats(Beats::new(pacing, circuit, spacing))
        }
        Schedule::Timed(table) => {
            let loads = timed::loads(table, heart, boundaries, notes)?;
            let largest = |values: Vec<f64>| values.iter().fold(0.0, |most, p| p.abs().max(most));
            let spacing = spacing(largest(loads.preloads()), 0.0);
            let pressure = largest(loads.pressures.iter().flat_map(Curve::range).collect());
            let pressure = pressure.max(elsewhere * largest(loads.boundary.range().into()));
            let steps = (&table.time_step, &spec.output.every);
            let mut pacing = pacing(*table.duration, 1, steps, heart, notes)?;
            let pace = heart.scales.shortest_twitch.min(pacing.period);
            let stress = pressure.max(heart.scales.tension);
            pacing.motion = Some(MotionScale::new(heart.body, stress, pace));
            let turns = loads.curves().flat_map(Curve::turns);
            pacing.corners = turns.map(|time| [time, 0.0]).collect();
            pacing.corners.sort_by(|a, b| a[0].total_cmp(&b[0]));
            pacing.is_prescribed = true;
            Loading::Beats(Beats::new(pacing, Box::new(loads), spacing))
        }
    })
}

fn ramp_pressures(
    ramp: &spec::Ramp,
    geometry: &Geometry,
    boundaries: &mut Boundaries,
    notes: &mut Notes,
) -> Vec<f64> {
    let stated =
        (ramp.pressure.as_ref()).map_or([None; 2], |both| [Some(&both.lv), both.rv.as_ref()]);
    let mut pressures = Vec::new();
    for (endo, stated) in geometry.cavities().into_iter().zip(stated) {
        let pressure =
            (stated.map(|own| own.value)).or_else(|| boundaries.take_pressure(&endo.faces));
        if pressure.is_none() {
            let doubt = "loads the left ventricle alone; write { lv = …, rv = … } to load both";
            notes.warn(&ramp.pressure, doubt);
        }
        pressures.push(pressure.unwrap_or(0.0));
    }
    pressures
}

/// Each cavity's preload, and its afterload unless a boundary holds its pressure.
fn loop_pressures(
    loads: &spec::PvLoop,
    geometry: &Geometry,
    boundaries: &mut Boundaries,
) -> Result<Vec<(f64, Option<f64>)>> {
    let (preload, afterload) = (&loads.preload, &loads.afterload);
    let (low, high) = (*preload.lv, *afterload.lv);
    below(&preload.lv, "afterload", high)?;
    let mut pressures = vec![(low, Some(high))];
    if let Some(endo) = geometry.cavities().get(1) {
        let held = boundaries.take_pressure(&endo.faces);
        boundaries.leave_to_protocol(&endo.faces)?;
        let low = *preload.rv.as_deref().unwrap_or(&(RIGHT_PRELOAD * low));
        let high = *afterload.rv.as_deref().unwrap_or(&(RIGHT_AFTERLOAD * high));
        if held.is_none() && low >= high {
            return Err(loads.right().unwrap_or(&preload.location).error(
                format!("the right ventricle's preload ({low} kPa) must be below its afterload ({high} kPa)"),
                "give both `preload` and `afterload` as { lv = …, rv = … }",
            ));
        }
        pressures.push(held.map_or((low, Some(high)), |held| (held, None)));
    }
    Ok(pressures)
}

fn circuit(
    circulation: &Located<Circulation>,
    period: f64,
    heart: &Heart,
    boundaries: &mut Boundaries,
    notes: &mut Notes,
) -> Result<Box<dyn Circuit>> {
    let geometry = heart.geometry;
    Ok(match &circulation.value {
        Circulation::Windkessel(left) => {
            Box::new(windkessel::open_circuit(left, geometry, boundaries, notes)?)
        }
        Circulation::ClosedLoop(tables) => {
            let times = [period, heart.scales.shortest_twitch, heart.first_activation];
            let ring = closed_loop::ring(tables, geometry, boundaries, times, notes)?;
            let kind = circulation.location.of_kind();
            closed_loop::check(&ring, tables, &kind, geometry, notes)?;
            let mut circuit = ClosedLoop::new(ring);
            circuit.settled = heart.settled;
            Box::new(circuit)
        }
    })
}

/// The time between steps or frames.
pub fn interval(key: &Defaulted<f64>, period: f64, notes: &mut Notes) -> Result<Located<f64>> {
    notes.or(key, period / 40.0)
}

fn beat_pacing(
    beats: &spec::Beats,
    every: &Defaulted<f64>,
    heart: &Heart,
    notes: &mut Notes,
) -> Result<Pacing> {
    let (period, until_steady, scales) = (*beats.period, beats.until_steady, heart.scales);
    if scales.shortest_twitch.is_infinite() {
        return Err(beats.period.error(
            "the calcium is constant, so nothing beats",
            "give the twitch a transient, or use the protocol `timed`",
        ));
    }
    if scales.twitches_end > 2.0 * period
        || scales.shortest_twitch > period
        || scales.shortest_twitch < 1e-3 * period
    {
        let message = format!(
            "a twitch of {} ms that ends at {:.0} ms does not suit a period of {period} ms",
            scales.shortest_twitch, scales.twitches_end
        );
        return Err(beats.period.error(
            message,
            "bare times are in ms; a twitch must be shorter than the period",
        ));
    }
    let count = *notes.or(&beats.count, if until_steady.is_some() { 30 } else { 1 })?;
    let pacing = pacing(period, count, (&beats.time_step, every), heart, notes)?;
    let (body, pace) = (heart.body, scales.shortest_twitch.min(period));
    let is_dynamic = body.density > 0.0 || body.is_viscous();
    Ok(Pacing {
        until_steady,
        motion: is_dynamic.then(|| MotionScale::new(body, f64::MAX, pace)),
        ..pacing
    })
}

/// For a `count` of beats, with the keys for the time between steps and between frames.
fn pacing(
    period: f64,
    count: usize,
    (time_step, every): (&Defaulted<f64>, &Defaulted<f64>),
    heart: &Heart,
    notes: &mut Notes,
) -> Result<Pacing> {
    let scales = heart.scales;
    check_step_count(heart.electrical_step.as_ref(), count as f64 * period)?;
    let mut interval = |key| {
        let interval = interval(key, period, notes)?;
        if count as f64 * period / interval.value > MOST_STEPS {
            return Err(interval.error(
                format!("this would take more than {MOST_STEPS} steps"),
                "use a longer time; bare times are in ms",
            ));
        }
        Ok(interval.value)
    };
    let (longest_step, frame_interval) = (interval(time_step)?, interval(every)?);
    let (mut corners, mut twitch_step) = (Vec::new(), scales.shortest_twitch / STEPS_IN_TWITCH);
    for (table, onset) in &scales.tables {
        match onset {
            Some(onset) => {
                let times = table.corners().into_iter().filter(|[time, _]| *time >= 0.0);
                corners.extend(times.map(|[time, jump]| [(onset + time) % period, jump]));
            }
            // Each point has its corners at its own times, so no step may pass over a whole rise.
            None => twitch_step = twitch_step.min((table.rise_time() / 3.0).max(period / 200.0)),
        }
    }
    corners.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(Pacing {
        corners,
        twitch_step,
        period,
        count,
        until_steady: None,
        is_prescribed: false,
        motion: None,
        longest_step,
        frame_interval,
        shortest_twitch: scales.shortest_twitch,
        twitches_end: scales.twitches_end,
    })
}
