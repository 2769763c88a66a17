//! Warnings of keys that the rest of the scenario leaves with nothing to do.

use super::{Model, Scenario};

impl Scenario {
    pub(super) fn warn_of_idle_keys(&mut self, model: &Model) {
        self.warnings.extend(self.document.preset_warnings());
        let geometry = match model {
            Model::Mechanics(model) => Some(&model.geometry),
            Model::Activation(model) => Some(&model.geometry),
            _ => None,
        };
        if geometry.is_some_and(|geometry| geometry.axis.is_none()) {
            self.idle(
                "mesh.septum",
                "has no effect, since the mesh has no surface `endo` around a cavity",
            );
        }
        match model {
            Model::Mechanics(model)
                if model.excitation.is_none()
                    && self.fields().is_empty()
                    && !self.wave_fields().is_empty() =>
            {
                self.idle(
                    "output.fields",
                    "names only fields of the electrics, and this run has none, so there are no frames",
                );
            }
            Model::Cell(model) => {
                for (index, stimulus) in model.stimuli.iter().enumerate() {
                    if stimulus.start >= model.duration {
                        self.idle(
                            &format!("activation.stimulus.{index}"),
                            "starts when the run is over; lengthen `protocol.duration`",
                        );
                    }
                }
            }
            _ => {}
        }
    }

    fn idle(&mut self, key: &str, why: &str) {
        let warning = self.get(key).map(|node| node.warning(why));
        self.warnings.extend(warning);
    }
}
