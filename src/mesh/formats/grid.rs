//! A grid as VTK and XDMF keep it: one list of cells of any dimension, with arrays over them all.

use std::collections::HashMap;

use super::raw::{Checked, DAMAGED, Kind, Labels, Marks, REMESH, RawMesh};
use super::vtu::cells;
use crate::math::Vec3;
use crate::mesh::{Array, Support};

/// The largest integer up to which `f64` holds them all.
const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;

const POLYHEDRON: u8 = 42;

#[derive(Default)]
pub struct Grid {
    pub raw: RawMesh,
    /// What became of each of the file's cells.
    roles: Vec<Role>,
    cell: Vec<u32>,
    /// The nodes of the pieces already read, by the bits of their coordinates.
    earlier_nodes: HashMap<[u64; 3], u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Solid,
    Refused,
    /// A strip of triangles makes several.
    Facets(u32),
}

impl Grid {
    /// Of every dimension.
    pub fn cell_count(&self) -> usize {
        self.roles.len()
    }

    /// Adds a piece's points, and gives the node that each is. Pieces repeat the points where they
    /// meet, and such a point stands for its first copy.
    pub fn push_points(&mut self, coordinates: &[f64], more_pieces: bool) -> Checked<Vec<u32>> {
        let points = coordinates.as_chunks::<3>().0;
        // Adding zero turns −0 into 0.
        let bits = |point: &[f64; 3]| point.map(|x| (x + 0.0).to_bits());
        let mut nodes = Vec::with_capacity(points.len());
        for point in points {
            let number = self.raw.nodes.len() as u64;
            let own = self.raw.push_node(number, Vec3::from(*point))?;
            nodes.push(*self.earlier_nodes.get(&bits(point)).unwrap_or(&own));
        }
        if more_pieces {
            let new = points.iter().map(bits).zip(nodes.iter().copied());
            self.earlier_nodes.extend(new);
        }
        Ok(nodes)
    }

    /// Adds a cell of a VTK type. Its `points` index `nodes`.
    pub fn push(&mut self, cell_type: f64, points: &[f64], nodes: &[u32]) -> Checked<()> {
        let number = self.roles.len() as u64;
        let known = index(cell_type).and_then(|code| u8::try_from(code).ok());
        let Some((code, kind)) = known.and_then(|c| Some((c, cells::kind(c, points.len())?)))
        else {
            return Err(format!(
                "cell {number} has the type {cell_type}, which is not supported; {REMESH}"
            ));
        };
        self.cell.clear();
        // Some formats list a polyhedron's faces in place of its points.
        let points = if code == POLYHEDRON { &[] } else { points };
        for &point in points {
            let Some(&node) = index(point).and_then(|point| nodes.get(point)) else {
                return Err(format!(
                    "cell {number} refers to node {point}, but there are only {}, numbered from \
                     0: {DAMAGED}",
                    nodes.len()
                ));
            };
            self.cell.push(node);
        }
        cells::reorder(code, &mut self.cell);
        let facets = self.raw.facets.len();
        if code == cells::STRIP {
            for triangle in self.cell.windows(3) {
                self.raw.push_cell(number, kind, triangle)?;
            }
        } else {
            self.raw
                .push_element(number, kind, &self.cell, |message| message)?;
        }
        self.roles.push(match kind {
            Kind::Solid(_) | Kind::Reduced => Role::Solid,
            Kind::Refused(_) => Role::Refused,
            _ => Role::Facets((self.raw.facets.len() - facets) as u32),
        });
        Ok(())
    }

    /// Adds the cells that end at `ends` in `connectivity`.
    pub fn push_all(
        &mut self,
        types: impl Iterator<Item = f64>,
        ends: &[f64],
        connectivity: &[f64],
        nodes: &[u32],
    ) -> Checked<()> {
        let mut start = 0;
        for (cell_type, &end) in types.zip(ends) {
            let Some(points) = index(end).and_then(|end| connectivity.get(start..end)) else {
                let number = self.roles.len();
                return Err(format!("cell {number} has the offset {end}: {DAMAGED}"));
            };
            start += points.len();
            self.push(cell_type, points, nodes)?;
        }
        Ok(())
    }

    /// Adds an array with a row for every node, or for every cell of the file.
    pub fn add(&mut self, mut array: Array) {
        // It marks what pieces repeat, and that is merged.
        if array.name == "vtkGhostType" {
            return;
        }
        if array.on == Support::Cells {
            let (mut solids, mut facets, mut refused) = (Vec::new(), Vec::new(), Vec::new());
            for (row, &role) in array.values.chunks_exact(array.components).zip(&self.roles) {
                match role {
                    Role::Solid => solids.extend_from_slice(row),
                    Role::Refused => refused.extend(integer(row[0])),
                    Role::Facets(count) => facets.extend((0..count).map(|_| row[0])),
                }
            }
            if array.components == 1 {
                let (mut cells, facets) = (marks(&solids), marks(&facets));
                cells.refused.extend(refused.iter().map(i64::to_string));
                if !cells.members.is_empty() || !facets.members.is_empty() {
                    self.raw.labels.push(Labels {
                        array: Some(array.name.clone()),
                        cells,
                        facets,
                    });
                }
            }
            if solids.iter().all(|value| value.is_nan()) {
                return;
            }
            array.values = solids;
        }
        self.raw.arrays.push(array);
    }
}

pub fn integer(value: f64) -> Option<i64> {
    let integer = value as i64;
    (value.abs() <= LARGEST_EXACT && integer as f64 == value).then_some(integer)
}

pub fn index(value: f64) -> Option<usize> {
    integer(value)?.try_into().ok()
}

/// Values as tags, if they are all integers. VTK's filters fill in a missing value with NaN, and
/// FEniCS with the largest unsigned integer.
pub fn marks(values: &[f64]) -> Marks {
    let missing = |value: f64| value.is_nan() || value == u64::MAX as f64;
    let given = values.iter().zip(0..).filter(|item| !missing(*item.0));
    let members: Option<_> = given
        .map(|(&value, item)| Some((integer(value)?, item)))
        .collect();
    Marks {
        members: members.unwrap_or_default(),
        ..Marks::default()
    }
}
