//! `[start]`

use super::Scenario;
use super::document::{Key, Node, Type};
use crate::checkpoint::{Checkpoint, EndState};
use crate::error::Result;
use crate::protocol::Excitation;

pub const START: Type = Type::Table(&[Key::required(
    "from",
    Type::Path,
    "The folder of a finished run of timed beats.",
)]);

impl Scenario {
    pub(super) fn end_state(&mut self) -> Result<EndState> {
        let Some(from) = self.get("start.from").filter(|_| self.is_timed()) else {
            return Ok(EndState::default());
        };
        let cure = "name the folder of a finished run of `beats`, which holds its `checkpoint`";
        let checkpoint = Checkpoint::read(from.path(), cure)?
            .ok_or_else(|| from.error("this folder has no checkpoint", cure))?;
        checkpoint.header.end_state.ok_or_else(|| {
            from.error(
                "that run has not finished a series of beats",
                "finish it with --resume",
            )
        })
    }

    /// Hands the cells' state to the electrics, and warns of what cannot be taken over.
    pub(super) fn take_over(&mut self, settled: EndState, excitation: Option<&mut Excitation>) {
        let Some(from) = self.get("start.from").filter(|_| self.is_timed()) else {
            return;
        };
        let is_closed = self
            .get("circulation")
            .is_some_and(|node| node.kind() == "closed-loop");
        let mut taken = is_closed && settled.circulation.is_some();
        let mut replaced = Vec::from_iter(taken.then_some("circulation.preload"));
        if let Some(excitation) =
            excitation.filter(|excitation| excitation.activation.repolarises())
        {
            let fits = |cells: &_| excitation.activation.wave(&[]).start_from(cells);
            excitation.cells = settled.cells.filter(fits);
            if excitation.cells.is_none() {
                self.warnings.push(from.warning(
                    "has other cells or another electrical mesh, so the cells start afresh",
                ));
            } else {
                replaced.extend(["activation.cell.initial", "activation.cell.prepace"]);
            }
            taken = true;
        }
        for key in replaced {
            let given = self.get(key).filter(Node::is_given);
            let warning = "has no effect, since the run starts from the state of `start.from`";
            self.warnings
                .extend(given.map(|node| node.warning(warning)));
        }
        if !taken {
            self.warnings.push(from.warning(
                "has no effect: only a closed loop and cells that repolarise remember earlier beats, and both runs must have them",
            ));
        }
    }
}
