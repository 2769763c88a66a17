//! A part of the boundary.

use std::collections::BTreeMap;

use super::facet::{EdgeRule, Facet, FacetBasis};
use crate::math::Vec3;
use crate::mesh::{Face, Mesh};

/// Normals point out of the tissue. Methods take the positions of all nodes, so that one patch
/// serves every deformed state.
#[derive(Debug, Clone)]
pub struct Patch {
    /// The kind of each facet. All have the same number of nodes.
    kinds: Vec<&'static Facet>,
    /// The nodes of each facet in turn.
    connectivity: Vec<usize>,
}

/// One facet of a patch.
#[derive(Clone, Copy)]
pub struct Tile<'a> {
    kind: &'static Facet,
    pub nodes: &'a [usize],
}

impl<'a> Tile<'a> {
    pub fn points(self, positions: &'a [Vec3]) -> impl Iterator<Item = SurfacePoint> + 'a {
        let points = self.kind.points.iter();
        points.map(move |(weight, bases)| SurfacePoint::new(*weight, bases, self.nodes, positions))
    }
}

/// A quadrature point of a facet.
pub struct SurfacePoint {
    pub bases: &'static [FacetBasis],
    pub position: Vec3,
    /// The position's derivatives along the facet's coordinates, times the point's weight.
    pub tangents: [Vec3; 2],
    /// The normal times the area that the point stands for.
    pub area: Vec3,
}

impl SurfacePoint {
    #[inline]
    fn new(weight: f64, bases: &'static [FacetBasis], nodes: &[usize], positions: &[Vec3]) -> Self {
        let origin = positions[nodes[0]];
        let [mut position, mut first, mut second] = [origin, Vec3::zeros(), Vec3::zeros()];
        for (&node, basis) in nodes.iter().zip(bases).skip(1) {
            let offset = positions[node] - origin;
            position += offset * basis.value;
            first += offset * basis.slopes[0];
            second += offset * basis.slopes[1];
        }
        Self {
            bases,
            position,
            tangents: [first * weight, second * weight],
            area: first.cross(&second) * weight,
        }
    }

    /// A move dx of the node with this `basis` changes `area` by dx × its lever.
    #[inline]
    pub fn lever(&self, basis: &FacetBasis) -> Vec3 {
        self.tangents[1] * basis.slopes[0] - self.tangents[0] * basis.slopes[1]
    }
}

impl Patch {
    /// Faces of a mesh, with its nodes renumbered by `number`.
    pub fn new(mesh: &Mesh, faces: &[Face], number: impl Fn(u32) -> u32) -> Self {
        let kind = Facet::of(mesh.shape);
        Self::of(
            faces.iter().map(|&face| (kind, mesh.face_nodes(face))),
            number,
        )
    }

    /// The same from each facet's kind and nodes.
    pub(super) fn of(
        facets: impl Iterator<Item = (&'static Facet, impl IntoIterator<Item = u32>)>,
        number: impl Fn(u32) -> u32,
    ) -> Self {
        let (mut kinds, mut connectivity) = (Vec::new(), Vec::new());
        for (kind, nodes) in facets {
            kinds.push(kind);
            connectivity.extend(nodes.into_iter().map(|node| number(node) as usize));
        }
        Self {
            kinds,
            connectivity,
        }
    }

    pub fn facets(&self) -> impl Iterator<Item = Tile<'_>> {
        let size = self.kinds.first().map_or(1, |kind| kind.nodes());
        let tiles = self.kinds.iter().zip(self.connectivity.chunks_exact(size));
        tiles.map(|(kind, nodes)| Tile { kind, nodes })
    }

    /// The sorted nodes.
    pub fn nodes(&self) -> Vec<usize> {
        let mut nodes = self.connectivity.clone();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// Every quadrature point, with the nodes of its facet.
    pub fn all_points<'a>(
        &'a self,
        positions: &'a [Vec3],
    ) -> impl Iterator<Item = (&'a [usize], SurfacePoint)> {
        self.facets()
            .flat_map(move |tile| tile.points(positions).map(move |point| (tile.nodes, point)))
    }

    /// Each node of each facet, with that facet's unit normal there.
    pub fn node_normals(&self, positions: &[Vec3]) -> impl Iterator<Item = (usize, Vec3)> {
        self.facets().flat_map(move |Tile { kind, nodes }| {
            let normal = move |bases| SurfacePoint::new(1.0, bases, nodes, positions).area;
            (nodes.iter().zip(&kind.at_nodes))
                .filter_map(move |(&node, bases)| Some((node, normal(bases).try_normalize(0.0)?)))
        })
    }

    /// The normal times the area, at every quadrature point.
    pub fn vector_areas<'a>(&'a self, positions: &'a [Vec3]) -> impl Iterator<Item = Vec3> + 'a {
        self.all_points(positions).map(|(_, point)| point.area)
    }

    pub fn area(&self, positions: &[Vec3]) -> f64 {
        self.vector_areas(positions).map(|area| area.norm()).sum()
    }

    /// That of the edges of [`Self::rim`]. The patch must have a facet.
    pub(super) fn edge_rule(&self) -> &'static EdgeRule {
        &self.kinds[0].edge_rule
    }

    /// The edges that belong to one facet only, each as its nodes from start to end.
    pub fn rim(&self) -> Vec<Vec<usize>> {
        let mut edges = BTreeMap::new();
        for Tile { kind, nodes } in self.facets() {
            for edge in &kind.edges {
                let (start, end) = (nodes[edge[0]], nodes[edge[edge.len() - 1]]);
                if start != end && edges.remove(&(end, start)).is_none() {
                    edges.insert((start, end), (nodes, edge));
                }
            }
        }
        let along =
            |(nodes, edge): (&[usize], &Vec<usize>)| edge.iter().map(|&k| nodes[k]).collect();
        edges.into_values().map(along).collect()
    }
}
