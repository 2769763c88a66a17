//! The human ventricular cell of ten Tusscher and Panfilov (2006).
//!
//! Currents are in pA/pF and concentrations in mM.

mod rates;
mod step;

use super::spec::parameters;
use super::{CellError, CellModel, CellSpec, CellState, Layer, StepLimits, Stepper};
use crate::math::Lanes;

parameters! {
    g_na "g_Na" = 14.838,
    g_cal "g_CaL" = 3.98e-5,
    g_to "g_to" = 0.294,
    g_kr "g_Kr" = 0.153,
    g_ks "g_Ks" = 0.392,
    g_k1 "g_K1" = 5.405,
    g_pk "g_pK" = 0.0146,
    g_pca "g_pCa" = 0.1238,
    g_bna "g_bNa" = 0.00029,
    g_bca "g_bCa" = 0.000592,
    k_naca "k_NaCa" = 1000.0,
    p_nak "P_NaK" = 2.724,
    v_rel "V_rel" = 0.102,
    v_up "Vmax_up" = 0.006375,
    v_leak "V_leak" = 0.00036,
    v_xfer "V_xfer" = 0.0038,
    k_up "K_up" = 0.00025,
    tau_f_factor "tau_f_factor" = 1.0,
    k_o "K_o" = 5.4,
    na_o "Na_o" = 140.0,
    ca_o "Ca_o" = 2.0,
}

/// RT/F at 310 K, in mV.
const RT_F: f64 = super::kinetics::GAS_CONSTANT * 310.0 / super::kinetics::FARADAY;

/// The start of the benchmark of Niederer et al. (2011), with the gates of the potential first.
const POTENTIAL: f64 = -85.23;
const STATES: [(&str, f64); 18] = [
    ("m", 0.00172),
    ("h", 0.7444),
    ("j", 0.7045),
    ("d", 3.373e-5),
    ("f", 0.7888),
    ("f2", 0.9755),
    ("r", 2.42e-8),
    ("s", 0.999998),
    ("Xr1", 0.00621),
    ("Xr2", 0.4712),
    ("Xs", 0.0095),
    ("fCass", 0.9953),
    ("R_prime", 0.9073),
    ("Ca_i", 0.000126),
    ("Ca_SR", 3.64),
    ("Ca_ss", 0.00036),
    ("Na_i", 8.604),
    ("K_i", 136.89),
];
const GATES: usize = 11;
const CALCIUM: usize = 13;

pub struct TenTusscher {
    layer: Layer,
    parameters: Parameters,
    names: Vec<String>,
    initial: CellState,
}

impl TenTusscher {
    pub fn new(layer: Layer, spec: &CellSpec) -> Result<Self, CellError> {
        let mut parameters = Parameters::PUBLISHED;
        match layer {
            Layer::Endo => parameters.g_to = 0.073,
            Layer::Mid => parameters.g_ks = 0.098,
            Layer::Epi => {}
        }
        let (names, initial) = spec.built_in_state(POTENTIAL, &STATES)?;
        Ok(Self {
            layer,
            parameters: parameters.adjusted(spec)?,
            names,
            initial,
        })
    }
}

impl CellModel for TenTusscher {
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
        Some(states[CALCIUM] * 1000.0)
    }

    fn step_limits(&self) -> StepLimits {
        StepLimits {
            upstroke: 0.1,
            quiet: 0.5,
        }
    }

    fn undivided_stepper(&self, dt: f64) -> Box<dyn Stepper> {
        Box::new(step::Step::new(self.layer, self.parameters, dt))
    }
}
