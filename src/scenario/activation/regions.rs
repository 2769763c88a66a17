//! Where the regions of the electrics lie on their mesh.

use super::tissues::Tissues;
use crate::activation::{Grid, Membrane, Overlay, Region};
use crate::error::Result;
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario};

/// A node's regions are the bits of one word.
const MOST_REGIONS: usize = 64;

impl Scenario {
    /// The regions that change the electrics, in their order.
    pub(super) fn electrical_regions(&self) -> Result<Vec<Node>> {
        let mut regions = self.list("region");
        regions.retain(|region| region.get("activation").is_some());
        match regions.get(MOST_REGIONS) {
            Some(region) => Err(region.error(
                format!("at most {MOST_REGIONS} regions may change the activation"),
                "join some of them under one `tag`",
            )),
            None => Ok(regions),
        }
    }

    /// The places of the regions, each of which holds some tissue, and the elements in them.
    pub(super) fn overlay(
        &mut self,
        tissues: &Tissues,
        carrier: &Geometry,
        grid: &Grid,
        thickness: f64,
    ) -> Result<(Vec<Region>, Overlay)> {
        let mut places = Vec::new();
        for region in &tissues.regions {
            let selector = self.selector(&region["where"], carrier)?;
            places.push(Region::new(selector, thickness));
        }
        let overlay = Overlay::new(grid, &places);
        let found = overlay.sets().into_iter().fold(0, |all, set| all | set);
        match tissues.regions.get(found.trailing_ones() as usize) {
            Some(region) => Err(region["where"].error(
                format!(
                    "the region `{}` holds no element of the electrical mesh",
                    region["name"].text()
                ),
                "move or widen it; a small one needs a smaller `activation.size`",
            )),
            None => Ok((places, overlay)),
        }
    }

    /// The tissue's cells, and each node's among them.
    pub(super) fn membranes(
        &mut self,
        tissues: &mut Tissues,
        places: &[Region],
        grid: &Grid,
    ) -> Result<(Vec<Membrane>, Vec<u8>)> {
        let mut sets = vec![0_u64; grid.nodes.len()];
        for (index, (region, place)) in tissues.regions.iter().zip(places).enumerate() {
            if region["activation"].get("cell").is_none() {
                continue;
            }
            let nodes = grid.nodes_where(|site| place.holds(site));
            if nodes.is_empty() {
                return Err(region["where"].error(
                    format!(
                        "the region `{}` holds no node of the electrical mesh",
                        region["name"].text()
                    ),
                    "widen it, or use a smaller `activation.size`",
                ));
            }
            (nodes.iter()).for_each(|&node| sets[node as usize] |= 1 << index);
        }
        let (mut known, mut kinds) = (vec![0], Vec::with_capacity(sets.len()));
        for set in sets {
            let kind = known.iter().position(|&other| other == set);
            kinds.push(u8::try_from(kind.unwrap_or(known.len())).map_err(|_| {
                tissues.regions[0].error(
                    "the regions overlap into more than 256 kinds of cell",
                    "let fewer of them overlap",
                )
            })?);
            known.extend(kind.is_none().then_some(set));
        }
        let cells = known.into_iter().map(|set| self.cell_in(tissues, set));
        Ok((cells.collect::<Result<_>>()?, kinds))
    }
}
