//! A row of the trace.

use serde::{Deserialize, Serialize};

use crate::circulation::Phase;
use crate::circulation::closed::Readings;
use crate::math::Vec3;
use crate::mechanics::Cavity;

/// One accepted state.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Row {
    pub time: f64,
    pub beat: usize,
    pub phases: Vec<Phase>,
    pub cavities: Vec<Cavity>,
    /// The state of a closed circulation.
    pub readings: Option<Box<Readings>>,
    /// Where each probe is.
    pub probes: Vec<Vec3>,
    /// The force of each held surface on the tissue, in mN.
    pub reactions: Vec<Vec3>,
}
