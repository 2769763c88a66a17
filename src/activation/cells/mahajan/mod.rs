//! The rabbit ventricular cell of Mahajan et al. (2008).
//!
//! Currents are in µA/µF, calcium inside the cell in µM, and the other concentrations in mM.

mod rates;
mod step;

use super::spec::parameters;
use super::{CellError, CellModel, CellSpec, CellState, StepLimits, Stepper};
use crate::math::Lanes;

parameters! {
    g_na "g_Na" = 12.0,
    g_cal "g_CaL" = 182.0,
    g_tof "g_tof" = 0.11,
    g_tos "g_tos" = 0.04,
    g_kr "g_Kr" = 0.0125,
    g_ks "g_Ks" = 0.1386,
    g_k1 "g_K1" = 0.3,
    g_naca "g_NaCa" = 0.84,
    g_nak "g_NaK" = 1.5,
    g_ryr "g_RyR" = 2.58079,
    g_leak "g_leak" = 2.069e-5,
    v_up "v_up" = 0.4,
    c_up "c_up" = 0.5,
    release_slope "u" = 11.3,
    tau_d "tau_d" = 4.0,
    k_o "K_o" = 5.4,
    k_i "K_i" = 140.0,
    na_o "Na_o" = 136.0,
    ca_o "Ca_o" = 1.8,
}

/// RT/F at 308 K, in mV.
const RT_F: f64 = super::kinetics::GAS_CONSTANT * 308.0 / super::kinetics::FARADAY;

/// The start of the model's CellML file, under its names, with the gates of the potential first.
const POTENTIAL: f64 = -87.169816169406;
const STATES: [(&str, f64); 25] = [
    ("xm", 0.001075453357),
    ("xh", 0.990691306716),
    ("xj", 0.993888937283),
    ("xr", 0.007074239331),
    ("xs1", 0.048267587131),
    ("xs2", 0.105468807033),
    ("xtos", 0.00364776906),
    ("ytos", 0.174403618112),
    ("xtof", 0.003643592594),
    ("ytof", 0.993331326442),
    ("c1", 1.8211252e-5),
    ("c2", 0.979322592773),
    ("xi1ca", 0.001208153482),
    ("xi1ba", 3.3616596e-5),
    ("xi2ca", 0.004173008466),
    ("xi2ba", 0.015242594688),
    ("Ca_dyad", 1.716573130685),
    ("Ca_submem", 0.226941113355),
    ("Ca_i", 0.256752008084),
    ("Ca_NSR", 104.450004990523),
    ("Ca_JSR", 97.505463697266),
    ("xir", 0.006679257264),
    ("tropi", 22.171689894953),
    ("trops", 19.864701949854),
    ("Na_i", 11.441712311614),
];
const GATES: usize = 10;
const CALCIUM: usize = 18;

pub struct Mahajan {
    parameters: Parameters,
    names: Vec<String>,
    initial: CellState,
}

impl Mahajan {
    pub fn new(spec: &CellSpec) -> Result<Self, CellError> {
        let (names, initial) = spec.built_in_state(POTENTIAL, &STATES)?;
        Ok(Self {
            parameters: Parameters::PUBLISHED.adjusted(spec)?,
            names,
            initial,
        })
    }
}

impl CellModel for Mahajan {
    fn state_names(&self) -> &[String] {
        &self.names
    }

    fn initial(&self) -> &CellState {
        &self.initial
    }

    fn resting_potential(&self) -> f64 {
        POTENTIAL
    }

    fn calcium(&self, states: &[Lanes]) -> Option<Lanes> {
        Some(states[CALCIUM])
    }

    fn step_limits(&self) -> StepLimits {
        StepLimits {
            upstroke: 0.1,
            quiet: 0.25,
        }
    }

    fn undivided_stepper(&self, dt: f64) -> Box<dyn Stepper> {
        Box::new(step::Step::new(self.parameters, dt))
    }
}
