//! How `[activation]` drives `[contraction]` in timed beats.

use super::document::Node;
use super::protocol::Scales;
use super::{Geometry, Scenario};
use crate::activation::Propagation;
use crate::error::Result;
use crate::protocol::Excitation;
use crate::tissue::twitch::CellSignal;

impl Scenario {
    /// The electrics of timed beats, if there are any. They widen the twitches' `scales`.
    pub(super) fn excitation(
        &mut self,
        geometry: &Geometry,
        scales: &mut Scales,
    ) -> Result<Option<Excitation>> {
        if !self.is_timed() {
            return Ok(None);
        }
        let period = self.document.root()["protocol"]["period"].number();
        let activation = self.activation(geometry, Some(period))?;
        let (mut reads_calcium, mut lag) = (false, None);
        for (contraction, signal) in &scales.signals {
            let twitch = &contraction["twitch"];
            let (needs, is_met) = match *signal {
                CellSignal::Potential(rates) => {
                    if lag.replace(rates).is_some_and(|other| other != rates) {
                        return Err(twitch.error(
                            "the `voltage` twitch has the same rates everywhere",
                            "let regions change only its `gain`",
                        ));
                    }
                    self.ignored(
                        contraction.get("tension"),
                        "the `voltage` twitch has its own `gain`",
                    );
                    (
                        "a cell that repolarises, such as `aliev-panfilov`",
                        activation.as_ref().is_some_and(|wave| wave.repolarises()),
                    )
                }
                CellSignal::Calcium => {
                    reads_calcium = true;
                    (
                        "a cell with calcium, such as `ten-tusscher-2006`",
                        activation.as_ref().is_some_and(|wave| wave.has_calcium()),
                    )
                }
            };
            if !is_met {
                return Err(twitch.error(
                    "this twitch reads the cell",
                    format!("give [activation] kind = \"monodomain\" and {needs}"),
                ));
            }
            self.ignored(contraction.get("delay"), "this twitch follows the cell");
            scales.shortest_twitch = scales.shortest_twitch.min(period / 3.0);
        }
        let Some(mut activation) = activation else {
            return Ok(None);
        };
        if let Propagation::Monodomain(model) = &mut activation.propagation {
            model.resolves_calcium = reads_calcium;
        }
        self.check_calcium_frames(&activation);
        // Nobody knows yet when the last tissue will be activated.
        scales.twitches_end = scales.twitches_end.max(period);
        scales.tables.iter_mut().for_each(|table| table.1 = None);
        Ok(Some(Excitation {
            activation,
            period,
            frame_interval: self.interval("output.every", period)?.number(),
            reads_calcium,
            lag,
            cells: None,
        }))
    }

    fn ignored(&mut self, node: Option<&Node>, reason: &str) {
        self.warnings
            .extend(node.map(|node| node.warning(format!("has no effect, since {reason}"))));
    }
}
