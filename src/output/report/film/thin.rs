//! Gathers a mesh's nodes in clusters, each about a leader.
//!
//! Leaders are picked on sharp edges first, then on the skin, then inside. A node follows the nearest
//! leader along edges of its own rank, so rims stay sharp, and the two faces of a thin wall stay apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::math::Vec3;

/// Faces that meet at a smaller cosine make a sharp edge.
const CREASE: f64 = 0.7;
const CORNER: u8 = 0;
const EDGE: u8 = 1;
const SKIN: u8 = 2;
const INSIDE: u8 = 3;

pub struct Graph<'a> {
    points: &'a [Vec3],
    ranks: Vec<u8>,
    /// Each node's neighbours, with the rank of the edge to them.
    links: Vec<Vec<(u32, u8)>>,
}

impl<'a> Graph<'a> {
    pub fn new(points: &'a [Vec3], cells: &[[u32; 4]], skin: &[[u32; 3]]) -> Self {
        let mut links = vec![Vec::<(u32, u8)>::new(); points.len()];
        let mut link = |a: u32, b: u32, rank: u8| {
            for (from, to) in [(a, b), (b, a)] {
                let known = &mut links[from as usize];
                if known.iter().all(|link| link.0 != to) {
                    known.push((to, rank));
                }
            }
        };
        let mut sides = Vec::new();
        for &[a, b, c] in skin {
            let [p, q, r] = [a, b, c].map(|node| points[node as usize]);
            let normal = (q - p).cross(&(r - p)).normalize();
            sides.extend([(a, b), (b, c), (c, a)].map(|(a, b)| ((a.min(b), a.max(b)), normal)));
        }
        sides.sort_by_key(|side| side.0);
        for faces in sides.chunk_by(|a, b| a.0 == b.0) {
            let ((a, b), normal) = faces[0];
            let is_sharp = faces.iter().any(|other| other.1.dot(&normal) < CREASE);
            link(a, b, if is_sharp { EDGE } else { SKIN });
        }
        for cell in cells {
            for [a, b] in crate::mesh::TET_EDGES {
                link(cell[a], cell[b], INSIDE);
            }
        }
        let rank = |links: &Vec<(u32, u8)>| match links.iter().filter(|link| link.1 == EDGE).count()
        {
            3.. => CORNER,
            _ => links.iter().map(|link| link.1).min().unwrap_or(INSIDE),
        };
        Self {
            points,
            ranks: links.iter().map(rank).collect(),
            links,
        }
    }

    fn length(&self, from: usize, to: u32) -> f64 {
        (self.points[from] - self.points[to as usize]).norm()
    }

    /// The geometric mean of the edges' lengths.
    pub fn spacing(&self) -> f64 {
        let lengths = self
            .links
            .iter()
            .enumerate()
            .flat_map(|(from, links)| links.iter().map(move |link| self.length(from, link.0)));
        let (sum, count) = lengths
            .filter(|&length| length > 0.0)
            .fold((0.0, 0.0), |(sum, count), length| {
                (sum + length.ln(), count + 1.0)
            });
        if count > 0.0 {
            (sum / count).exp()
        } else {
            1.0
        }
    }

    /// Each node's leader, which lies within `radius` of it.
    pub fn clusters(&self, radius: f64) -> Vec<u32> {
        let mut nearest = vec![(f64::INFINITY, u32::MAX); self.points.len()];
        // Corners that crowd, as on a mesh of voxels, are no more than points of an edge.
        let is_blocky = self.ranks.iter().filter(|&&rank| rank == CORNER).count() > 64;
        let rank_of = |node: usize| {
            if is_blocky {
                self.ranks[node].max(SKIN)
            } else {
                self.ranks[node]
            }
        };
        for rank in CORNER..=INSIDE {
            let flood = |sources: Vec<usize>, nearest: &mut [(f64, u32)]| {
                // The bits of a positive number sort as it does.
                let entry = |distance: f64, node: usize| Reverse((distance.to_bits(), node));
                let mut heap: BinaryHeap<_> = sources
                    .into_iter()
                    .map(|node| entry(nearest[node].0, node))
                    .collect();
                while let Some(Reverse((bits, from))) = heap.pop() {
                    let (so_far, leader) = nearest[from];
                    for &(to, edge) in self.links[from].iter().filter(|_| so_far.to_bits() == bits)
                    {
                        let distance = so_far + self.length(from, to);
                        let to = to as usize;
                        if edge <= rank
                            && rank_of(to) == rank
                            && distance < nearest[to].0.min(radius)
                        {
                            nearest[to] = (distance, leader);
                            heap.push(entry(distance, to));
                        }
                    }
                }
            };
            let all = 0..self.points.len();
            flood(
                all.clone().filter(|&node| rank_of(node) < rank).collect(),
                &mut nearest,
            );
            for node in all.filter(|&node| rank_of(node) == rank) {
                if nearest[node].1 == u32::MAX {
                    nearest[node] = (0.0, node as u32);
                    flood(vec![node], &mut nearest);
                }
            }
        }
        nearest.into_iter().map(|(_, leader)| leader).collect()
    }
}
