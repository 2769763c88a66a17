//! Homogeneous tests of the tissue.

use super::myocardium::warn_of_timing;
use super::notes::Notes;
use super::tissue::tissue;
use super::values::Domain;
use crate::document::Locate;
use crate::error::Result;
use crate::protocol::specimen::{Load, Specimens, Test};
use crate::spec::{self, Spec, TestKind};

pub fn specimens(spec: &Spec, protocol: &spec::Specimens, notes: &mut Notes) -> Result<Specimens> {
    notes.unread(&[&spec.mesh, &spec.fibres, &spec.regions, &spec.boundaries]);
    notes.unread(&[&spec.prestress, &spec.start, &spec.activation]);
    notes.unread(&[&spec.circulation, &spec.probes, &spec.solver, &spec.output]);
    warn_of_timing(spec.contraction.locate(), notes);
    let (material, contraction) = (spec.material_in(&[])?, spec.contraction_in(&[])?);
    let tissue = tissue(&material, contraction.as_ref(), false, Domain::Specimen)?.tissue;
    let mut tests: Vec<Test> = Vec::new();
    for test in protocol.tests.iter() {
        let name = test.name.value.clone();
        if name.trim().is_empty() || tests.iter().any(|other| other.name == name) {
            return Err((test.name).error("each test needs a name of its own", "choose another"));
        }
        let load = load(&test.kind);
        if load == Load::Free && contraction.is_none() {
            let why = "with no [contraction], a free specimen stays at rest";
            notes.warn(&test.location.of_kind(), why);
        }
        tests.push(Test { name, load });
    }
    if tests.is_empty() {
        return Err((protocol.tests).error("there are no tests", "add a [[protocol.test]]"));
    }
    Ok(Specimens {
        tissue,
        tests,
        steps: protocol.steps,
    })
}

fn load(kind: &TestKind) -> Load {
    match *kind {
        TestKind::Shear { ref mode, amount } => Load::Shear {
            mode: mode.0,
            amount,
        },
        TestKind::Biaxial { stretch } => Load::Biaxial(stretch),
        TestKind::Uniaxial {
            ref direction,
            stretch,
        } => Load::Uniaxial {
            axis: direction.0,
            stretch,
        },
        TestKind::Free => Load::Free,
    }
}
