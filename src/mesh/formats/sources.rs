//! Faces and tags that come from outside the mesh's file: from other files, or from a selector.

use std::cell::OnceCell;
use std::path::Path;

use super::detect::Role;
use super::faces::{FaceTable, Location};
use super::matching::{Places, centres};
use super::numbering::Numbering;
use super::raw::{Checked, Labels, Marks, RawMesh, counted};
use super::{Import, Zone, carp, detect, files, labels, tetgen};
use crate::mesh::{Face, Shape};

/// Stands for a node of another file that the mesh does not have.
const UNMATCHED: u32 = u32::MAX;

/// Finds the nodes and cells of other files in the mesh.
pub struct Matcher<'a> {
    raw: &'a RawMesh,
    shape: Shape,
    /// Millimetres in the unit of the mesh's file.
    unit: f64,
    places: OnceCell<Places>,
}

impl<'a> Matcher<'a> {
    pub fn new(raw: &'a RawMesh, shape: Shape, unit: f64) -> Self {
        Self {
            raw,
            shape,
            unit,
            places: OnceCell::new(),
        }
    }

    /// Reads a file, with the mesh's nodes in its facets. Gives too all the mesh's nodes that it has.
    fn read(&self, path: &Path, role: Role) -> Checked<(RawMesh, Vec<u32>)> {
        let (mut other, extension) = (RawMesh::default(), files::extension(path));
        if matches!(&*extension, "surf" | "vtx" | "face") {
            let (bytes, mut numbering) = (files::load(path)?, Numbering::default());
            self.raw
                .node_numbers
                .iter()
                .for_each(|&number| _ = numbering.push(number));
            let (mut labels, mut nodes) = (Labels::default(), Vec::new());
            match &*extension {
                "surf" => carp::surface(&bytes, &numbering, &mut other)?,
                "face" => tetgen::faces(&bytes, &numbering, &mut other, &mut labels)?,
                _ => nodes = carp::vertices(&bytes, &numbering)?,
            }
            for node in other.facets.as_flattened_mut().iter_mut().chain(&mut nodes) {
                *node = *self.raw.merged.get(*node as usize).unwrap_or(node);
            }
            other.labels.push(labels);
            return Ok((other, nodes));
        }
        other = detect::read(path, &files::load(path)?, role)?;
        let unit = match other.unit == self.raw.unit {
            true => self.unit,
            false => other.unit.unwrap_or(1.0),
        };
        other.nodes.iter_mut().for_each(|node| *node *= unit);
        let places = || Places::of_nodes(&self.raw.nodes, self.shape, &self.raw.connectivity);
        let matches = self.places.get_or_init(places).find(&other.nodes);
        for node in other.facets.as_flattened_mut() {
            *node = matches[*node as usize].unwrap_or(UNMATCHED);
        }
        let nodes: Vec<u32> = matches.into_iter().flatten().collect();
        if 2 * nodes.len() < other.nodes.len().min(self.raw.nodes.len()) && !self.raw.is_partial {
            return Err(format!(
                "only {} of its {} nodes are nodes of the mesh; extract it from this mesh, and \
                 keep its unit and position",
                nodes.len(),
                other.nodes.len()
            ));
        }
        Ok((other, nodes))
    }

    /// The tags of a second file: on the mesh's cells, and on the facets of that file, which comes too.
    pub fn tags(&self, path: &Path, options: &Import) -> Checked<(Marks, Marks, RawMesh)> {
        let (mut other, _) = self.read(path, Role::Tags)?;
        let (mut cells, facets) = labels::choose(&mut other, options)?;
        if let Some(shape) = other.shape.filter(|_| !cells.members.is_empty()) {
            let places = Places::of_cells(&self.raw.nodes, self.shape, &self.raw.connectivity);
            let matches = places.find(&centres(&other.nodes, shape, &other.connectivity));
            for (_, cell) in &mut cells.members {
                *cell = matches[*cell as usize].ok_or_else(|| {
                    let number = other.cell_numbers[*cell as usize];
                    format!("its cell {number} is no cell of the mesh; save the tags on this mesh")
                })?;
            }
            cells.sort();
        }
        if cells.members.is_empty() && facets.members.is_empty() {
            return Err(
                "it has no tags; name its array in `mesh.tag_array`, or give a file of one \
                        surface in `mesh.surfaces`"
                    .into(),
            );
        }
        Ok((cells, facets, other))
    }
}

pub struct Sources<'a> {
    raw: &'a RawMesh,
    table: &'a FaceTable,
    matcher: Matcher<'a>,
    pub warnings: Vec<String>,
}

impl<'a> Sources<'a> {
    pub fn new(raw: &'a RawMesh, shape: Shape, table: &'a FaceTable, unit: f64) -> Self {
        Self {
            raw,
            table,
            matcher: Matcher::new(raw, shape, unit),
            warnings: Vec::new(),
        }
    }

    /// The boundary faces that a file holds.
    pub fn file(&mut self, path: &Path) -> Checked<Vec<Face>> {
        let name = path.display();
        let (other, nodes) = self
            .matcher
            .read(path, Role::Surface)
            .map_err(|why| format!("{name}: {why}"))?;
        if other.has_solid() {
            return Err(format!(
                "{name} holds a solid; give a file of the surface alone, or put this one in \
                 `mesh.tags` and name its tag"
            ));
        }
        let (mut faces, mut strays) = (Vec::new(), 0);
        for &facet in &other.facets {
            strays += usize::from(self.table.locate(facet, &mut faces) == Location::Stray);
        }
        if faces.is_empty() {
            // A list of nodes has no faces, and viewers cut a curved face into flat ones.
            faces = self.spanned(&nodes);
        } else if strays > 0 && !self.raw.is_partial {
            let count = counted(strays, "face");
            let warning = format!("ignored {count} of {name} that no cell has");
            self.warnings.push(warning);
        }
        if faces.is_empty() {
            return Err(format!(
                "{name} has no face on the boundary; extract the surface from this mesh"
            ));
        }
        Ok(faces)
    }

    /// The boundary faces whose corners are all among `nodes`.
    pub fn spanned(&self, nodes: &[u32]) -> Vec<Face> {
        let mut chosen = vec![false; self.raw.nodes.len()];
        nodes.iter().for_each(|&node| chosen[node as usize] = true);
        self.table.select(|node| chosen[node as usize])
    }

    /// The boundary faces whose corners all lie in a zone.
    pub fn zone(&self, zone: &Zone) -> Checked<Vec<Face>> {
        let used = || {
            self.raw
                .connectivity
                .iter()
                .map(|&n| &self.raw.nodes[n as usize])
        };
        let first = self.raw.nodes[self.raw.connectivity[0] as usize];
        let lower = used().fold(first, |lower, node| lower.inf(node));
        let upper = used().fold(first, |upper, node| upper.sup(node));
        let slack = 1e-6 * (upper - lower).norm();
        let faces = self.table.select(|node| {
            let point = self.raw.nodes[node as usize];
            zone.corners.is_none_or(|[a, b]| {
                (a.inf(&b) - point).max().max((point - a.sup(&b)).max()) <= slack
            }) && zone
                .sphere
                .is_none_or(|(centre, radius)| (point - centre).norm() <= radius + slack)
        });
        if faces.is_empty() {
            return Err(format!(
                "no boundary face lies wholly inside this selector; widen it. It is in mm, and the \
                 mesh runs from {:.3?} to {:.3?}",
                lower.as_slice(),
                upper.as_slice()
            ));
        }
        Ok(faces)
    }
}
