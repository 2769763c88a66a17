//! `[[region]]`

use super::document::Type::{Partial, Table, Text};
use super::document::{Key, Node, Type};
use super::{Geometry, Scenario, contraction, fibres, material, selector};
use crate::error::Result;
use crate::fem::quadrature;
use crate::fibres::Partition;

pub const REGION: Type = Table(&[
    Key::required("name", Text, "Its name in messages."),
    Key::required(
        "where",
        selector::WHERE,
        "The tissue that it holds. Several keys intersect, and bounds are inclusive.",
    ),
    Key::optional(
        "material",
        Partial(&material::MATERIAL),
        "Values that replace those of `[material]`. Another `kind`, or a `preset`, replaces the whole table.",
    ),
    Key::optional(
        "fibres",
        Partial(&fibres::FIBRES),
        "Likewise for `[fibres]`.",
    ),
    Key::optional(
        "contraction",
        Partial(&contraction::CONTRACTION),
        "Likewise for `[contraction]`, but a `preset` keeps the `twitch` and the `delay` that it does not give.",
    ),
    Key::optional(
        "activation",
        super::activation::keys::IN_REGION,
        "Its conduction and its cell.",
    ),
]);

/// The regions that change some tables, and the parts that they cut the mesh into.
pub struct Regions {
    nodes: Vec<Node>,
    pub partition: Partition,
}

impl Scenario {
    /// Warns of each of `keys` that a region gives, since the protocol does not read it.
    pub(super) fn unread_in_regions(&mut self, keys: &[&str]) {
        for index in 0..self.list("region").len() {
            for key in keys {
                self.unread(&[&format!("region.{index}.{key}")]);
            }
        }
    }

    /// The regions that change one of `tables`, at the mesh's quadrature points.
    pub(super) fn regions(&mut self, geometry: &Geometry, tables: &[&str]) -> Result<Regions> {
        let sites = || quadrature::points(&geometry.mesh).map(|(site, _)| site);
        let (mut nodes, mut selectors) = (Vec::new(), Vec::new());
        for node in self.list("region") {
            let name = node["name"].text();
            if node.entries().count() == 2 {
                return Err(node["name"].error(
                    format!("the region `{name}` changes nothing"),
                    "give it values, such as contraction = { tension = 0 }",
                ));
            }
            if tables.iter().any(|table| node.get(table).is_some()) {
                let selector = self.selector(&node["where"], geometry)?;
                if !sites().any(|site| selector.holds_tissue(site)) {
                    let [lower, upper] = geometry.mesh.bounds();
                    let help = format!(
                        "move or widen it, or refine the mesh, which spans {:.1?} to {:.1?} mm",
                        lower.as_slice(),
                        upper.as_slice()
                    );
                    return Err(
                        node["where"].error(format!("the region `{name}` holds no tissue"), help)
                    );
                }
                selectors.push(selector);
                nodes.push(node);
            }
        }
        Ok(Regions {
            nodes,
            partition: Partition::new(selectors, sites()),
        })
    }
}

impl Regions {
    /// The table `key` in each part, where it has one.
    pub fn tables(&self, scenario: &Scenario, key: &str) -> Result<Vec<Option<Node>>> {
        let table = |regions: &Vec<usize>| {
            let changes: Vec<&Node> = regions
                .iter()
                .filter_map(|&region| self.nodes[region].get(key))
                .collect();
            if changes.is_empty() {
                Ok(scenario.get(key))
            } else {
                scenario.document.overlay(key, &changes).map(Some)
            }
        };
        self.partition.parts.iter().map(table).collect()
    }
}
