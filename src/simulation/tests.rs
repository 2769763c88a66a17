use super::*;
use crate::linalg::Iteration;
use crate::model::Purpose;
use crate::scenario::Scenario;

/// Asks for a stop once it has seen `patience` iterations.
struct Impatient {
    patience: usize,
    seen: usize,
}

impl Observer for Impatient {
    fn go_on(&self) -> Result<()> {
        match self.seen < self.patience {
            true => Ok(()),
            false => Err(Error::Interrupted),
        }
    }

    fn iteration(&mut self, _: &Iteration) {
        self.seen += 1;
    }
}

#[test]
fn a_stop_ends_a_hard_step_at_its_next_iteration() {
    let tube = r#"material = { kind = "holzapfel-ogden", a = 10, b = 0 }
        mesh = { kind = "tube", endo_radius = 13, epi_radius = 21, height = 10, size = 14, layers = 1 }
        boundary = [{ surface = "base", fix = "normal" }, { surface = "bottom", fix = "normal" }]
        protocol = { kind = "ramp", pressure = 100 }"#;
    let built = Scenario::parse(tube).unwrap().build(Purpose::Run).unwrap();
    let burst = |patience: usize| {
        let mut observer = Impatient { patience, seen: 0 };
        let end = Simulation::new(&built.model, Vec::new()).run(&mut observer);
        (end.unwrap_err(), observer.seen)
    };
    let (end, all) = burst(usize::MAX);
    assert!(
        matches!(end, Error::NoEquilibrium(_)) && all > 50,
        "{end} after {all}"
    );
    // The last of them belong to the steps that persist in vain.
    for patience in [all / 2, all - 5] {
        let (end, seen) = burst(patience);
        assert!(
            end == Error::Interrupted && seen <= patience + 1,
            "{end} after {seen} of {patience}"
        );
    }
}
