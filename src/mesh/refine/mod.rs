//! The splitting of every cell into eight.
//!
//! The parent's nodes come first, with their numbers, and cell `c` becomes cells `8 c` to `8 c + 7`.
//! Child `k` holds corner `k` of its parent, as its own corner `k`.

use std::collections::HashMap;

use super::{Array, CellTag, Face, Mesh, Shape, Site, Support, Surface, TET_EDGES};
use crate::machine;
use crate::math::Vec3;

/// The children at a tetrahedron's corners, by the nodes of a ten-node one.
const AT_CORNERS: [[usize; 4]; 4] = [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3]];

/// The diagonals of the octahedron between those children, each with the ring around it.
const DIAGONALS: [([usize; 2], [usize; 4]); 3] = [
    ([4, 9], [5, 6, 7, 8]),
    ([6, 8], [4, 5, 9, 7]),
    ([7, 5], [4, 6, 9, 8]),
];

/// Where the nodes of each child lie in the parent's reference cell.
fn pattern(shape: Shape, diagonal: usize) -> Vec<Vec<Vec3>> {
    let child = |k: usize| {
        if !shape.is_tetrahedron() {
            let halfway = |node| (shape.node_position(k) + shape.node_position(node)) / 2.0;
            return (0..8).map(halfway).collect();
        }
        let ([a, b], ring) = DIAGONALS[diagonal];
        let inner = [a, b, ring[k % 4], ring[(k + 1) % 4]];
        let nodes = AT_CORNERS.get(k).unwrap_or(&inner);
        let corners = nodes.map(|node| Shape::Tet10.node_position(node));
        let middles = TET_EDGES.map(|[a, b]| (corners[a] + corners[b]) / 2.0);
        corners
            .into_iter()
            .chain(middles)
            .take(shape.nodes())
            .collect()
    };
    (0..8).map(child).collect()
}

/// The parent's corners that a point is the mean of, in a way that its neighbours agree on.
fn parents(shape: Shape, xi: Vec3) -> Vec<usize> {
    let (linear, parts) = match shape {
        Shape::Hex8 => (shape, 8.0),
        _ => (Shape::Tet4, 4.0),
    };
    let times = linear
        .basis(xi)
        .map(|basis| (parts * basis.value).round() as usize);
    let all = times
        .enumerate()
        .flat_map(|(corner, times)| vec![corner; times]);
    let mut corners: Vec<usize> = all.collect();
    if shape == Shape::Hex8 {
        corners.dedup();
    }
    corners
}

impl Mesh {
    /// The mesh with each cell split into eight. Curved cells keep their shape, and arrays on the
    /// nodes are interpolated.
    pub fn refined(&self) -> Mesh {
        self.refined_with(None)
    }

    /// The mesh refined some number of `times`, or else why its cells, which will take at least
    /// `bytes` each, cannot fit.
    pub fn refined_within(self, times: usize, bytes: f64) -> Result<Mesh, String> {
        let cells = self.cell_count() as f64 * 8.0_f64.powi(times as i32);
        let values: usize = self.arrays.iter().map(|array| array.components).sum();
        let countless = (cells * self.shape.nodes() as f64 > f64::from(u32::MAX))
            .then(|| "has too many to number".to_owned());
        match machine::shortage(cells * (bytes + 8.0 * values as f64)).or(countless) {
            Some(why) if times > 0 => {
                Err(format!("the refined mesh has {cells:.1e} cells, and {why}"))
            }
            _ => Ok((0..times).fold(self, |mesh, _| mesh.refined())),
        }
    }

    /// As [`Self::refined`]. Each cell's `flips` have a bit for each node whose values are negated
    /// before they are interpolated.
    pub fn refined_with(&self, flips: Option<&[u64]>) -> Mesh {
        let shape = self.shape;
        let patterns = [0, 1, 2].map(|diagonal| pattern(shape, diagonal));
        let recipes = patterns.each_ref().map(|children| {
            let recipe = |&xi: &Vec3| {
                let own = (0..shape.nodes()).find(|&node| shape.node_position(node) == xi);
                (xi, own, parents(shape, xi))
            };
            children.iter().flatten().map(recipe).collect::<Vec<_>>()
        });
        let diagonals: Vec<usize> = (0..self.cell_count()).map(|c| self.diagonal(c)).collect();

        let (mut known, mut sites) = (HashMap::new(), Vec::new());
        let (mut connectivity, mut key) =
            (Vec::with_capacity(8 * self.connectivity.len()), Vec::new());
        for (cell, nodes) in self.cells().enumerate() {
            for (xi, own, parents) in &recipes[diagonals[cell]] {
                key.clear();
                key.extend(parents.iter().map(|&corner| nodes[corner]));
                key.sort_unstable();
                if shape == Shape::Hex8 {
                    // A collapsed edge has no middle.
                    key.dedup();
                }
                let add = || {
                    sites.push(Site { cell, xi: *xi });
                    (self.nodes.len() + sites.len() - 1) as u32
                };
                connectivity.push(match (own, &key[..]) {
                    (Some(own), _) => nodes[*own],
                    (_, [node]) => *node,
                    // The four lowest corners of a hexahedron may be a face, so its middle has a mark.
                    _ => {
                        let padded = [0, 1, 2, 3].map(|at| key[at.min(key.len() - 1)]);
                        let middle = (key.len() > 4).then_some(cell as u32);
                        *known.entry((padded, middle)).or_insert_with(add)
                    }
                });
            }
        }

        let surface = |surface: &Surface| {
            let split = |face: &Face| sides(shape, &patterns[diagonals[face.cell as usize]], *face);
            let mut faces: Vec<Face> = surface.faces.iter().flat_map(split).collect();
            faces.sort_unstable();
            let name = surface.name.clone();
            Surface { name, faces }
        };
        let tag = |tag: &CellTag| CellTag {
            number: tag.number,
            name: tag.name.clone(),
            cells: tag.cells.iter().flat_map(|&c| 8 * c..8 * c + 8).collect(),
        };
        let new_nodes = sites.iter().map(|&site| self.position(site));
        Mesh {
            nodes: self.nodes.iter().copied().chain(new_nodes).collect(),
            shape,
            connectivity,
            surfaces: self.surfaces.iter().map(surface).collect(),
            tags: self.tags.iter().map(tag).collect(),
            arrays: self
                .arrays
                .iter()
                .map(|a| self.carry(a, &sites, flips))
                .collect(),
        }
    }

    /// The shortest diagonal gives the best shapes.
    fn diagonal(&self, cell: usize) -> usize {
        let at = |node| {
            let xi = Shape::Tet10.node_position(node);
            self.position(Site { cell, xi })
        };
        let length = |k: usize| (at(DIAGONALS[k].0[0]) - at(DIAGONALS[k].0[1])).norm();
        // Rounding must not choose between equal ones.
        let shorter = |best, k| {
            if length(k) < 0.999_999 * length(best) {
                k
            } else {
                best
            }
        };
        if self.shape.is_tetrahedron() {
            (1..3).fold(0, shorter)
        } else {
            0
        }
    }

    fn carry(&self, array: &Array, sites: &[Site], flips: Option<&[u64]>) -> Array {
        let width = array.components;
        let row = |at: usize| &array.values[at * width..][..width];
        let mut values = Vec::new();
        if array.on == Support::Cells {
            (0..8 * self.cell_count()).for_each(|child| values.extend(row(child / 8)));
        } else {
            values.extend(&array.values);
            for &site in sites {
                let mut sum = vec![0.0; width];
                let flips = flips.map_or(0, |flips| flips[site.cell]);
                // A value that is missing elsewhere in the cell must not spread.
                let terms = self.basis(site).enumerate();
                for (k, (node, basis)) in terms.filter(|(_, (_, basis))| basis.value != 0.0) {
                    let weight = if flips >> k & 1 == 1 {
                        -basis.value
                    } else {
                        basis.value
                    };
                    sum.iter_mut()
                        .zip(row(node))
                        .for_each(|(sum, value)| *sum += weight * value);
                }
                values.extend(sum);
            }
        }
        Array {
            name: array.name.clone(),
            on: array.on,
            components: width,
            values,
        }
    }

    /// The nodes and cells of the mesh that this one was refined from.
    pub fn parent(&self) -> Mesh {
        let node = |cell: usize, node: usize| {
            let child = match (self.shape, node) {
                (Shape::Tet10, 4..) => TET_EDGES[node - 4],
                _ => [node, node],
            };
            self.cell(8 * cell + child[0])[child[1]]
        };
        let cells = 0..self.cell_count() / 8;
        let nodes = cells.flat_map(|cell| (0..self.shape.nodes()).map(move |at| node(cell, at)));
        let connectivity: Vec<u32> = nodes.collect();
        let count = connectivity
            .iter()
            .max()
            .map_or(0, |&last| last as usize + 1);
        Mesh {
            nodes: self.nodes[..count].to_vec(),
            shape: self.shape,
            connectivity,
            surfaces: Vec::new(),
            tags: Vec::new(),
            arrays: Vec::new(),
        }
    }
}

/// The four faces that a face becomes.
fn sides(shape: Shape, children: &[Vec<Vec3>], face: Face) -> impl Iterator<Item = Face> {
    let all = (0..8).flat_map(move |child| (0..shape.sides()).map(move |side| (child, side)));
    let on_face = move |xi: Vec3| shape.distance_from_side(xi, face.side.into()) == 0.0;
    all.filter(move |&(child, side)| {
        shape
            .side(side)
            .iter()
            .all(|&n| on_face(children[child][n]))
    })
    .map(move |(child, side)| Face {
        cell: 8 * face.cell + child as u32,
        side: side as u8,
    })
}

#[cfg(test)]
mod tests;
