//! Parts, with the sets and surfaces that refer to their nodes and elements.

use std::collections::HashMap;

use super::elements;
use crate::mesh::formats::numbering::Numbering;
use crate::mesh::formats::raw::{Checked, Kind, Labels, RawMesh};

/// What an element or a node became, with its index among its kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Item {
    Node(u32),
    Solid(u32),
    Facet(u32),
    /// A solid that is not supported.
    Refused,
    Other,
}

/// Nodes, or else elements, with their sets.
#[derive(Default)]
pub struct Family {
    pub numbering: Numbering,
    /// With the file's number for each.
    pub items: Vec<(u64, Item)>,
    /// By their names in upper case.
    sets: HashMap<String, Set>,
}

#[derive(Default)]
struct Set {
    name: String,
    order: usize,
    /// Abaqus/CAE makes internal sets for its own use.
    internal: bool,
    members: Vec<Item>,
}

/// What a [`Scope`](super::assembly::Scope) defines.
#[derive(Default)]
pub struct Part {
    pub instance: String,
    pub placement: nalgebra::Isometry3<f64>,
    pub is_ignored: bool,
    pub nodes: Family,
    pub elements: Family,
}

impl Part {
    pub fn family(&mut self, of_nodes: bool) -> &mut Family {
        if of_nodes {
            &mut self.nodes
        } else {
            &mut self.elements
        }
    }
}

impl Family {
    /// Gives `false` if the number is taken.
    pub fn push(&mut self, number: u64, item: Item) -> bool {
        self.items.push((number, item));
        self.numbering.push(number)
    }

    pub fn get(&self, number: u64) -> Option<Item> {
        Some(self.items[self.numbering.get(number)? as usize].1)
    }

    pub fn set(&self, name: &str) -> Option<&[Item]> {
        Some(&self.sets.get(&name.to_uppercase())?.members)
    }

    /// The items from one number to another, in steps. The range may be far longer than the file.
    pub fn generate(&self, first: u64, last: u64, step: u64) -> Vec<Item> {
        if last.saturating_sub(first) / step < self.items.len() as u64 {
            let numbers = (first..=last).step_by(step as usize);
            return numbers.filter_map(|number| self.get(number)).collect();
        }
        let within = |n: u64| (first..=last).contains(&n) && (n - first).is_multiple_of(step);
        let items = self.items.iter().filter(|item| within(item.0));
        items.map(|item| item.1).collect()
    }

    /// Adds to a set, which is new or not.
    pub fn extend(&mut self, name: &str, order: usize, internal: bool, members: Vec<Item>) {
        let set = self.sets.entry(name.to_uppercase()).or_insert_with(|| Set {
            name: name.into(),
            order,
            internal,
            members: Vec::new(),
        });
        set.order = set.order.min(order);
        set.members.extend(members);
        tidy(&mut set.members);
    }

    fn public_sets(&self) -> Vec<&Set> {
        let mut sets: Vec<&Set> = self.sets.values().filter(|set| !set.internal).collect();
        sets.sort_by_key(|set| set.order);
        sets
    }
}

pub fn tidy(members: &mut Vec<Item>) {
    members.sort();
    members.dedup();
}

/// The facets that one line of a `*SURFACE` gives. Without a label, a solid gives all its sides, of
/// which those on the boundary will count.
pub fn faces(raw: &mut RawMesh, members: &[Item], label: &str) -> Checked<Vec<Item>> {
    let mut facets = Vec::new();
    for &member in members {
        let (Item::Solid(cell), Some(shape)) = (member, raw.shape) else {
            facets.extend((member != Item::Refused).then_some(member));
            continue;
        };
        let sides = match elements::side(shape, label) {
            Some(side) => side..side + 1,
            None if label.is_empty() => 0..shape.sides(),
            None => return Err(format!("these elements have no face {label}; correct it")),
        };
        for side in sides {
            let cell = &raw.connectivity[cell as usize * shape.nodes()..];
            let nodes: Vec<u32> = shape.side(side).iter().map(|&at| cell[at]).collect();
            let kind = match shape.side_corners() {
                3 => Kind::Triangle,
                _ => Kind::Quadrilateral,
            };
            facets.extend(raw.push_cell(0, kind, &nodes)?.map(Item::Facet));
        }
    }
    Ok(facets)
}

/// Whether the sorted `nodes` include every corner of some solids. Abaqus/CAE writes a set of cells
/// so, as two sets of one name. For a set of faces it lists only the nodes on those faces.
fn holds_cells(raw: &RawMesh, nodes: &[u32], elements: &[Item]) -> bool {
    let mut cells = elements
        .iter()
        .filter_map(|item| match (*item, raw.shape?) {
            (Item::Solid(cell), shape) => {
                Some(&raw.connectivity[cell as usize * shape.nodes()..][..shape.corners()])
            }
            _ => None,
        })
        .peekable();
    cells.peek().is_some()
        && cells
            .flatten()
            .all(|node| nodes.binary_search(node).is_ok())
}

/// Turns surfaces and sets into tags, numbered from 1.
pub fn label(raw: &mut RawMesh, surfaces: &Family, parts: &[Part]) {
    let mut labels = Labels::default();
    let families = parts.iter().flat_map(|part| [&part.elements, &part.nodes]);
    let volumes: Vec<&Set> = parts
        .iter()
        .flat_map(|part| part.elements.sets.values())
        .collect();
    for set in [surfaces]
        .into_iter()
        .chain(families)
        .flat_map(Family::public_sets)
    {
        let (mut nodes, mut cells, mut facets) = (Vec::new(), Vec::new(), Vec::new());
        for member in &set.members {
            match *member {
                Item::Node(node) => nodes.push(node),
                Item::Solid(cell) => cells.push(cell),
                Item::Facet(facet) => facets.push(facet),
                Item::Refused => _ = labels.cells.refused.insert(set.name.clone()),
                Item::Other => {}
            }
        }
        labels.cells.add(set.name.clone(), cells);
        labels.facets.add(set.name.clone(), facets);
        let is_volume = |cells: &&Set| {
            cells.name.eq_ignore_ascii_case(&set.name) && holds_cells(raw, &nodes, &cells.members)
        };
        if !nodes.is_empty() && !volumes.iter().any(is_volume) {
            raw.node_sets.push((set.name.clone(), nodes));
        }
    }
    raw.labels.push(labels);
}
