//! Cracks: faces of the boundary that lie against each other, because their nodes were not merged.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::faces::FaceTable;
use super::raw::{Checked, RawMesh, counted};
use crate::math::Vec3;
use crate::mesh::{Face, Shape};

/// How far apart two nodes may be and still be one, as a share of their face's width. Files round
/// their coordinates.
const COINCIDENT: f64 = 1e-3;
/// The same for faces that touch with different nodes.
const TOUCHING: f64 = 1e-2;

/// The share of the boundary that may touch harmlessly, as in the cleft of a right ventricle.
const LEAST_CRACK: f64 = 0.02;

struct Polygon {
    nodes: Vec<u32>,
    corners: Vec<Vec3>,
    centre: Vec3,
    normal: Vec3,
    width: f64,
}

impl Polygon {
    fn new(raw: &RawMesh, shape: Shape, face: Face) -> Self {
        let cell = &raw.connectivity[face.cell as usize * shape.nodes()..];
        let nodes: Vec<u32> = (shape.side(face.side.into()).iter().map(|&at| cell[at])).collect();
        let corners = nodes[..shape.side_corners()].iter();
        let corners: Vec<Vec3> = corners.map(|&node| raw.nodes[node as usize]).collect();
        let diagonal = |from: usize| corners[(from + 2) % corners.len()] - corners[from];
        let area = diagonal(0).cross(&diagonal(1));
        Self {
            centre: corners.iter().sum::<Vec3>() / corners.len() as f64,
            normal: area.try_normalize(0.0).unwrap_or_default(),
            width: area.norm().sqrt(),
            nodes,
            corners,
        }
    }

    /// Whether the middle of `other` lies on this face, and they look at each other.
    fn touches(&self, other: &Self) -> bool {
        let slack = TOUCHING * self.width.min(other.width);
        let is_within = |k: usize| {
            let edge = self.corners[(k + 1) % self.corners.len()] - self.corners[k];
            let side = edge
                .cross(&(other.centre - self.corners[k]))
                .dot(&self.normal);
            side >= -slack * edge.norm()
        };
        self.normal.dot(&other.normal) < -0.99
            && (other.centre - self.centre).dot(&self.normal).abs() < slack
            && (0..self.corners.len()).all(is_within)
    }
}

/// The faces of the boundary, and the pairs of them that touch.
fn touching(raw: &RawMesh, shape: Shape, table: &FaceTable) -> (Vec<Polygon>, Vec<[usize; 2]>) {
    let faces = table.select(|_| true).into_par_iter();
    let faces: Vec<Polygon> = faces.map(|face| Polygon::new(raw, shape, face)).collect();
    let envelope = |(index, face): (usize, &Polygon)| {
        let (corners, slack) = (face.corners.iter(), TOUCHING * face.width);
        let lower = corners.clone().fold(face.centre, |a, b| a.inf(b));
        let upper = corners.fold(face.centre, |a, b| a.sup(b));
        let ends: [[f64; 3]; 2] =
            [lower.add_scalar(-slack), upper.add_scalar(slack)].map(Into::into);
        GeomWithData::new(Rectangle::from_corners(ends[0], ends[1]), index)
    };
    let tree = RTree::bulk_load(faces.iter().enumerate().map(envelope).collect());
    let partner = |(index, face): (usize, &Polygon)| {
        let near = tree.locate_all_at_point(face.centre.into()).map(|e| e.data);
        Some([
            index,
            near.filter(|&other| faces[other].touches(face)).min()?,
        ])
    };
    let pairs = faces.par_iter().enumerate().filter_map(partner).collect();
    (faces, pairs)
}

/// Merges the coincident nodes of faces that touch, and gives the faces of the mended mesh. Nodes
/// that merely coincide stay apart, as where two voxels meet at an edge.
pub fn close(raw: &mut RawMesh, shape: Shape) -> Checked<FaceTable> {
    let mut table = FaceTable::new(raw, shape)?;
    let (mut faces, mut pairs) = touching(raw, shape, &table);
    if merge(raw, &faces, &pairs) {
        table = FaceTable::new(raw, shape)?;
        (faces, pairs) = touching(raw, shape, &table);
    }
    let area = |face: &Polygon| face.width * face.width;
    let cracked: f64 = pairs.iter().map(|pair| area(&faces[pair[0]])).sum();
    if cracked > LEAST_CRACK * faces.iter().map(area).sum::<f64>() {
        raw.warnings.push(format!(
            "the solid has a crack that cannot be closed, such as at {:.2?} mm: {} touch \
             others that have different corners, and will part under load; mesh the solid again in \
             one piece (in Gmsh, with BooleanFragments)",
            faces[pairs[0][0]].centre.as_slice(),
            counted(pairs.len(), "face")
        ));
    }
    Ok(table)
}

/// Tells whether any nodes were merged.
fn merge(raw: &mut RawMesh, faces: &[Polygon], pairs: &[[usize; 2]]) -> bool {
    let mut kept: Vec<u32> = (0..).take(raw.nodes.len()).collect();
    let root = |kept: &[u32], mut node: u32| {
        while kept[node as usize] != node {
            node = kept[node as usize];
        }
        node
    };
    for [first, second] in pairs.iter().map(|pair| pair.map(|face| &faces[face])) {
        let slack = COINCIDENT * first.width.min(second.width);
        for (&a, &b) in (first.nodes.iter()).flat_map(|a| second.nodes.iter().map(move |b| (a, b)))
        {
            if (raw.nodes[a as usize] - raw.nodes[b as usize]).norm() < slack {
                let (a, b) = (root(&kept, a), root(&kept, b));
                kept[a.max(b) as usize] = a.min(b);
            }
        }
    }
    for node in 0..kept.len() {
        kept[node] = kept[kept[node] as usize];
    }
    let merged = || (0..kept.len()).filter(|&node| kept[node] as usize != node);
    let Some(example) = merged().next() else {
        return false;
    };
    raw.warnings.push(format!(
        "closed a crack by merging {} with others in the same place, such as node {} with node {} \
         at {:.2?} mm; a cut that is meant to open needs a gap between its sides",
        counted(merged().count(), "node"),
        raw.node_numbers[example],
        raw.node_numbers[kept[example] as usize],
        raw.nodes[example].as_slice()
    ));
    let sets = raw.node_sets.iter_mut().flat_map(|set| &mut set.1);
    let cells = raw
        .connectivity
        .iter_mut()
        .chain(raw.facets.as_flattened_mut());
    cells
        .chain(sets)
        .for_each(|node| *node = *kept.get(*node as usize).unwrap_or(node));
    raw.merged = kept;
    true
}
