//! Activation times from a file.

use super::Built;
use super::mesh::{self, order};
use crate::activation::{Activation, Grid, Medium, Propagation, ecg};
use crate::error::Result;
use crate::mesh::{Shape, Support};
use crate::output::page::format_number;
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario, arrays};

/// In mm/ms, and over ten times the speed of Purkinje fibres. Times in seconds imply about 1,000.
const INCREDIBLE_SPEED: f64 = 50.0;

impl Scenario {
    pub(super) fn known_times(
        &mut self,
        node: &Node,
        geometry: &Geometry,
        period: Option<f64>,
    ) -> Result<Built> {
        let array = arrays::array(&node["times"], geometry, 1)?;
        if array.on != Support::Nodes {
            return Err(node["times"].error(
                format!("`{}` is a cell array", array.name),
                "give a time at each node",
            ));
        }
        for region in self.electrical_regions()? {
            self.warnings.push(
                region["activation"].warning("has no effect, since the times come from a file"),
            );
        }
        let unit = match node.get("time_unit").map(Node::text) {
            Some("s") => 1e3,
            Some("us") => 1e-3,
            Some(_) => 1.0,
            None => check_milliseconds(&node["times"], geometry, &array.values).map(|()| 1.0)?,
        };
        let parts = order(geometry.given.shape);
        let grid = Grid::new(geometry.mesh.clone(), parts, Shape::Tet4);
        // The grid's nodes are the mesh's own, in another order.
        let time = |site| {
            let own = geometry
                .given
                .basis(site)
                .find(|(_, basis)| basis.value > 0.5);
            own.map(|(node, _)| unit * array.values[node])
                .filter(|&time| time >= 0.0)
                .unwrap_or(f64::INFINITY)
        };
        let times = grid.sites().into_iter().map(time).collect();
        let size = mesh::cell_size(&geometry.mesh) / parts as f64;
        let places = self.electrodes(&grid, size)?;
        let medium = Medium::isotropic(grid);
        let activation = Activation {
            given: geometry.mesh.clone(),
            propagation: Propagation::Known(times),
            period,
            stimuli: Vec::new(),
            electrodes: ecg::electrodes(&medium, places),
            planes: mesh::planes(geometry),
            size,
            diffusivity: None,
            bytes: 30e6 + 500.0 * medium.grid.nodes.len() as f64,
            grid: medium.grid,
        };
        Ok(Built {
            activation,
            carrier: None,
            fibres: None,
        })
    }
}

/// Refuses times that differ, but by too little for any front to cross the tissue.
fn check_milliseconds(node: &Node, geometry: &Geometry, times: &[f64]) -> Result<()> {
    let known = || (times.iter().copied()).filter(|time| (0.0..f64::INFINITY).contains(time));
    let span = known().fold(0.0, f64::max) - known().fold(f64::INFINITY, f64::min);
    let [lower, upper] = geometry.mesh.bounds();
    let extent = (upper - lower).max();
    if span > 0.0 && extent > INCREDIBLE_SPEED * span {
        return Err(node.error(
            format!(
                "these times would activate {} mm of tissue within {} ms, so they seem not to be in ms",
                format_number(extent, 3),
                format_number(span, 2)
            ),
            "add `time_unit = \"s\"` to [activation] if they are in seconds, or \"ms\" if they are right",
        ));
    }
    Ok(())
}
