//! What regions change in the electrics, and which elements and nodes they hold.

use rayon::prelude::*;

use crate::activation::{Grid, Membrane};
use crate::error::Result;
use crate::fibres::{Criterion, Selector};
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario};

/// A node's regions are the bits of one word.
const MOST_REGIONS: usize = 64;

/// The elements and the nodes of one region.
pub struct Members {
    pub elements: Vec<bool>,
    pub nodes: Vec<u32>,
}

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

    /// An element belongs to a region if its centre does. A surface takes the elements that touch it.
    pub(super) fn members(
        &mut self,
        region: &Node,
        carrier: &Geometry,
        grid: &Grid,
    ) -> Result<Members> {
        let whole = self.selector(&region["where"], carrier)?;
        let [surface, rest] = [true, false].map(|wanted| {
            let mut part: Selector = whole.clone();
            part.conditions
                .retain(|condition| matches!(condition, Criterion::Surface(_)) == wanted);
            part
        });
        let touched = (!surface.conditions.is_empty())
            .then(|| grid.nodes_where(|site| surface.holds_point(site)));
        let holds = |cell: usize, points: &[usize]| {
            let touches = |nodes: &Vec<u32>| {
                (points.iter()).any(|&at| nodes.binary_search(&grid.nodes_in(cell)[at]).is_ok())
            };
            touched.as_ref().is_none_or(touches)
                && rest.holds_tissue(grid.centre(cell, &points[..4]))
        };
        let cells = (0..grid.carrier.cell_count()).into_par_iter();
        let elements: Vec<bool> = cells
            .flat_map_iter(|cell| grid.elements().map(move |points| holds(cell, points)))
            .collect();
        if !elements.contains(&true) {
            return Err(region["where"].error(
                format!("the region `{}` holds no element of the electrical mesh", region["name"].text()),
                "move or widen it; a thin one needs a smaller `activation.size`, or more `activation.layers`",
            ));
        }
        let nodes = if region["activation"].get("cell").is_none() {
            Vec::new()
        } else if touched.is_none() {
            grid.nodes_where(|site| whole.holds_point(site))
        } else {
            let cells = elements.chunks(grid.elements().len()).enumerate();
            let in_cell = |(cell, held): (usize, &[bool])| -> Vec<u32> {
                let points = grid
                    .elements()
                    .zip(held)
                    .filter(|(_, held)| **held)
                    .flat_map(|(points, _)| points);
                points.map(|&at| grid.nodes_in(cell)[at]).collect()
            };
            cells.flat_map(in_cell).collect()
        };
        if nodes.is_empty() && region["activation"].get("cell").is_some() {
            return Err(region["where"].error(
                format!(
                    "the region `{}` holds no node of the electrical mesh",
                    region["name"].text()
                ),
                "widen it, or use a smaller `activation.size`",
            ));
        }
        Ok(Members { elements, nodes })
    }

    /// The cell with the changes of the regions whose bits are set in `chosen`.
    pub(super) fn regional_membrane(
        &mut self,
        regions: &[Node],
        chosen: u64,
        base: &Membrane,
    ) -> Result<Membrane> {
        let regions = regions
            .iter()
            .enumerate()
            .filter(|(index, _)| chosen >> index & 1 == 1);
        let changes: Vec<&Node> = regions
            .filter_map(|(_, region)| region["activation"].get("cell"))
            .collect();
        let Some(last) = changes.last() else {
            return Ok(base.clone());
        };
        let membrane = self.membrane(&self.document.overlay("activation.cell", &changes)?)?;
        if (membrane.is_ionic(), membrane.recovers()) != (base.is_ionic(), base.recovers()) {
            return Err(last.error(
                "this cell cannot be joined to `activation.cell`",
                "use ionic cells throughout, or one of `logistic` and `aliev-panfilov` throughout",
            ));
        }
        Ok(membrane)
    }

    /// The tissue's cells and each node's among them. `known` has those of some sets of regions.
    pub(super) fn membranes(
        &mut self,
        regions: &[Node],
        members: &[Members],
        nodes: usize,
        mut known: Vec<(u64, Membrane)>,
    ) -> Result<(Vec<Membrane>, Vec<u8>)> {
        let mut sets = vec![0_u64; nodes];
        for (index, members) in members.iter().enumerate() {
            (members.nodes.iter()).for_each(|&node| sets[node as usize] |= 1 << index);
        }
        let mut kinds = Vec::with_capacity(nodes);
        for set in sets {
            let kind = known
                .iter()
                .position(|(other, _)| *other == set)
                .unwrap_or(known.len());
            if kind == known.len() {
                known.push((set, self.regional_membrane(regions, set, &known[0].1)?));
            }
            kinds.push(u8::try_from(kind).map_err(|_| {
                regions[0].error(
                    "the regions overlap into more than 256 kinds of cell",
                    "let fewer of them overlap",
                )
            })?);
        }
        Ok((
            known.into_iter().map(|(_, membrane)| membrane).collect(),
            kinds,
        ))
    }
}
