//! The unloaded shape of a prestressed heart, as a mesh that a scenario can read.

use crate::fibres::Fibres;
use crate::math::Mat3;
use crate::mechanics::{Solid, State};
use crate::mesh::{Mesh, Site};

/// The mesh moved by `state`, with its fibres and sheets carried along.
pub fn mesh(solid: &Solid, state: &State, fibres: Option<&Fibres>) -> Mesh {
    let given = &solid.body.space.mesh;
    let mut mesh = Mesh::clone(given);
    for (node, position) in mesh.nodes.iter_mut().enumerate() {
        *position += solid.node_displacement(state, node);
    }
    if let Some(fibres) = fibres {
        let carried = |site: Site| -> Mat3 {
            let to_cell = given.jacobian(site).try_inverse().unwrap_or_default();
            mesh.jacobian(site) * to_cell * fibres.frame(site)
        };
        let frames = crate::fibres::at_nodes(given, carried);
        crate::fibres::attach(&mut mesh, &frames);
    }
    mesh.plain().into_owned()
}
