//! `activation.cell`

use std::path::PathBuf;

use indexmap::IndexMap;

use super::values::SPAN;
use crate::activation::cells::Layer;
use crate::document::Type::{Integer, Map, Number};
use crate::document::{
    ANY, EMPTY, FRACTION, FromNode, Group, Located, Location, Node, Range, Type, choice, kinds,
    tables,
};
use crate::error::Result;
use crate::units::{NONE, RATE, TIME, VOLTAGE_RATE};

pub const STRENGTH: Type = Number(VOLTAGE_RATE, ANY);
const BY_NAME: Type = Map(&Number(NONE, ANY));

/// The keys of a cell that stand for a drug or a disease. `velocity` is the speed without them.
const TREATMENTS: [&str; 2] = ["set", "scale"];

pub type ByName = IndexMap<String, Located<f64>>;

kinds! {
    pub enum Cell {
        /// A potential `v` that rises from 0 to 1 and stays there (Vaverka 2022).
        "logistic" => Logistic {
            /// Of the rise.
            rate: f64 = Number(RATE, Range::closed(1e-4, 100.0)) => "0.1",
            /// Initial states by name.
            initial: Located<ByName> = BY_NAME => EMPTY,
        },
        /// A potential `v` from 0 to 1 and a recovery `w` (Aliev and Panfilov 1996).
        "aliev-panfilov" => AlievPanfilov(AlievPanfilov),
        /// A human ventricular cell; see [cells.md](cells.md).
        "ten-tusscher-2006" => TenTusscher2006 {
            /// Its place in the wall.
            layer: Layer => "\"epi\"",
            ionic: Group<Ionic>,
        },
        /// A rabbit ventricular cell.
        "mahajan-2008" => Mahajan2008(Ionic),
        /// The model in a CellML file, with its own stimulus switched off.
        "cellml" => Cellml(Cellml),
    }
}

choice! { impl Layer { "endo" => Endo, "mid" => Mid, "epi" => Epi } }

tables! {
    pub struct AlievPanfilov {
        /// The strength of excitation.
        k: f64 = Number(NONE, Range::closed(0.1, 1000.0)) => "8",
        /// The threshold.
        a: f64 = Number(NONE, Range::above(0.0).below(0.5)) => "0.15",
        /// The least rate of recovery.
        epsilon: f64 = Number(NONE, FRACTION) => "0.002",
        /// Shapes the restitution.
        mu1: f64 = Number(NONE, Range::closed(0.0, 10.0)) => "0.2",
        /// Shapes the restitution.
        mu2: f64 = Number(NONE, Range::closed(0.01, 10.0)) => "0.3",
        /// The model's unit of time.
        time_scale: f64 = Number(TIME, Range::closed(0.1, 1000.0)) => "12.9",
        /// Initial states by name.
        initial: Located<ByName> = BY_NAME => EMPTY,
    }

    pub struct Cellml {
        /// The file, which may import others.
        path: Located<PathBuf>,
        /// The variable that is the membrane's potential.
        potential: Option<Located<String>>,
        /// The variable that is the cytosol's calcium, or `none`.
        calcium: Option<Located<String>>,
        /// The variable that is the stimulus current, or `none`.
        stimulus: Option<Located<String>>,
        ionic: Group<Ionic>,
    }

    /// What all ionic cells have.
    pub struct Ionic {
        /// Initial states by name.
        initial: Option<Located<ByName>> = BY_NAME,
        /// New values of parameters, by name.
        set: Option<Located<ByName>> = BY_NAME,
        /// Factors on parameters, by name, as a drug has.
        scale: Option<Located<ByName>> = BY_NAME,
        /// Paces one cell to its limit cycle, and starts from there.
        prepace: Option<Located<Prepacing>>,
    }

    pub struct Prepacing {
        /// Between pulses.
        period: Located<f64> = Number(TIME, Range::closed(10.0, 1e5)),
        /// The most beats.
        count: Located<usize> = Integer(1, 100_000) => "1000",
        /// Of each pulse.
        strength: f64 = STRENGTH => "52",
        /// Of each pulse.
        duration: f64 = SPAN => "1",
        /// Stop once a beat changes no state by more than this share.
        tolerance: f64 = Number(NONE, FRACTION) => "1e-4",
    }
}

impl Cell {
    pub fn ionic(&self) -> Option<&Ionic> {
        match self {
            Self::Logistic { .. } | Self::AlievPanfilov(_) => None,
            Self::TenTusscher2006 { ionic, .. } | Self::Cellml(Cellml { ionic, .. }) => Some(ionic),
            Self::Mahajan2008(ionic) => Some(ionic),
        }
    }

    /// The table of initial states, which may be empty.
    pub fn initial(&self) -> Option<&Located<ByName>> {
        match self {
            Self::Logistic { initial, .. } | Self::AlievPanfilov(AlievPanfilov { initial, .. }) => {
                Some(initial)
            }
            Self::TenTusscher2006 { .. } | Self::Mahajan2008(_) | Self::Cellml(_) => {
                self.ionic()?.initial.as_ref()
            }
        }
    }
}

impl Located<Cell> {
    /// The same without its `set` and `scale`, if it has either.
    pub fn untreated(&self) -> Result<Option<Self>> {
        let is_treated = (self.ionic()).is_some_and(|own| own.set.is_some() || own.scale.is_some());
        let untreated = || Self::read(&self.location.node().without(&TREATMENTS));
        is_treated.then(untreated).transpose()
    }
}

/// A region's partial table of a [`Cell`].
pub struct CellChanges(pub Location);

impl FromNode for CellChanges {
    fn read(node: &Node) -> Result<Self> {
        Location::read(node).map(Self)
    }
}

impl CellChanges {
    /// Whether it changes more of the cell than its treatment.
    pub fn remodel(&self) -> bool {
        (self.0.node().entries()).any(|(key, _)| !TREATMENTS.contains(&key))
    }
}
