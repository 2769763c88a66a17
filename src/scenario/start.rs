//! `[start]`

use super::Scenario;
use super::document::{Key, Node, Type};
use crate::archive::{Archive, Stored};
use crate::checkpoint::Checkpoint;
use crate::circulation::closed::Readings;
use crate::error::Result;
use crate::protocol::Excitation;

pub const START: Type = Type::Table(&[Key::required(
    "from",
    Type::Path,
    "The folder of a finished run of timed beats.",
)]);

/// What the end of one run's beats leaves to another's. The wall has no memory of its own.
#[derive(Default)]
pub struct Settled {
    pub circulation: Option<Readings>,
    cells: Option<Vec<u8>>,
}

impl Scenario {
    pub(super) fn settled(&mut self) -> Result<Settled> {
        let Some(from) = self.get("start.from").filter(|_| self.is_timed()) else {
            return Ok(Settled::default());
        };
        let cure = "name the folder of a finished run of `beats`, which holds its `checkpoint`";
        let mut checkpoint = Checkpoint::read(from.path(), cure)?
            .ok_or_else(|| from.error("this folder has no checkpoint", cure))?;
        let mut settled = Settled::default();
        let bytes = checkpoint.take("settled");
        bytes
            .and_then(|bytes| Archive::restore(bytes, |archive| settled.circulation.store(archive)))
            .ok_or_else(|| {
                from.error(
                    "that run has not finished a series of beats",
                    "finish it with --resume",
                )
            })?;
        settled.cells = checkpoint.take("cells");
        Ok(settled)
    }

    /// Hands the cells' state to the electrics, and warns of what cannot be taken over.
    pub(super) fn take_over(&mut self, settled: Settled, excitation: Option<&mut Excitation>) {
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
            let fits = |cells: &Vec<u8>| excitation.activation.wave(&[]).start_from(cells);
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
