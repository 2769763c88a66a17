//! The lumped parts of a closed circulation (Regazzoni et al. 2020), in kPa, ml and ms.

use std::f64::consts::PI;

/// A chamber with a time-varying elastance.
#[derive(Debug, Clone, Copy)]
pub struct Chamber {
    pub active_elastance: f64,
    pub passive_elastance: f64,
    pub rest_volume: f64,
    /// From the start of the beat. An atrium's is negative.
    pub onset: f64,
    pub contraction: f64,
    pub relaxation: f64,
}

impl Chamber {
    fn elastance(&self, time: f64, period: f64) -> f64 {
        let since = (time - self.onset).rem_euclid(period);
        let turn = if since < self.contraction {
            since / self.contraction
        } else {
            1.0 + ((since - self.contraction) / self.relaxation).min(1.0)
        };
        self.passive_elastance + self.active_elastance * 0.5 * (1.0 - (PI * turn).cos())
    }

    pub fn is_active(&self, time: f64, period: f64) -> bool {
        self.elastance(time, period) > self.passive_elastance
    }

    pub fn peak_elastance(&self) -> f64 {
        self.passive_elastance + self.active_elastance
    }

    pub fn pressure(&self, volume: f64, time: f64, period: f64) -> f64 {
        self.elastance(time, period) * (volume - self.rest_volume)
    }

    pub fn volume(&self, pressure: f64, time: f64, period: f64) -> f64 {
        self.rest_volume + pressure / self.elastance(time, period)
    }
}

/// A compliance, which drains through a resistance and an inertance.
#[derive(Debug, Clone, Copy)]
pub struct Vessel {
    pub compliance: f64,
    pub resistance: f64,
    pub inertance: f64,
    /// At the start of the first beat.
    pub pressure: f64,
}

/// A passage with the pressure drop R Q + B Q |Q|.
#[derive(Debug, Clone, Copy)]
pub struct Orifice {
    pub resistance: f64,
    pub bernoulli: f64,
}

/// Half the density of blood, 1060 kg/m³, in kPa for a flow in ml/ms through an area in mm².
const HALF_DENSITY: f64 = 5.3e5;

impl Orifice {
    /// A jet through an effective `area` loses all of its kinetic energy.
    pub fn new(resistance: f64, area: Option<f64>) -> Self {
        Self {
            resistance,
            bernoulli: area.map_or(0.0, |area| HALF_DENSITY / (area * area)),
        }
    }

    pub fn drop(&self, flow: f64) -> f64 {
        (self.resistance + self.bernoulli * flow.abs()) * flow
    }

    pub fn flow(&self, drop: f64) -> f64 {
        let root = (self.resistance.powi(2) + 4.0 * self.bernoulli * drop.abs()).sqrt();
        2.0 * drop / (self.resistance + root)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Valve {
    pub open: Orifice,
    pub leak: Option<Orifice>,
}

impl Valve {
    pub fn passage(&self, is_open: bool) -> Option<Orifice> {
        if is_open { Some(self.open) } else { self.leak }
    }

    pub fn least_resistance(&self) -> f64 {
        let leak = self.leak.map_or(f64::INFINITY, |leak| leak.resistance);
        self.open.resistance.min(leak)
    }
}

/// Half of the ring, in the order of the flow.
#[derive(Debug, Clone, Copy)]
pub struct Side {
    pub atrium: Chamber,
    /// Nothing if it is a cavity of the mesh.
    pub ventricle: Option<Chamber>,
    /// The ventricle's inlet and outlet.
    pub valves: [Valve; 2],
    /// The arteries and the veins.
    pub vessels: [Vessel; 2],
    /// The pressure in the atrium and the ventricle at the start of the first beat.
    pub preload: f64,
}
