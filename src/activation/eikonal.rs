//! Arrival times from the eikonal equation ∇t · V ∇t = 1, where V holds the squared speeds.
//!
//! A node's time is the least, over the faces opposite it, of the time on the face plus the
//! travel from there (Bornemann and Rasch 2006). Nodes are taken in order of time. Anisotropy lets
//! a later node improve an earlier one, which then goes back into the queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::medium::Medium;
use crate::mesh::TET_EDGES;

/// The edge between two corners, in the order of [`TET_EDGES`].
const EDGE: [[usize; 4]; 4] = [[0, 0, 2, 3], [0, 0, 1, 4], [2, 1, 0, 5], [3, 4, 5, 0]];

struct Cell {
    nodes: [u32; 4],
    /// The squared time of travel along each edge.
    edges: [f32; 6],
}

/// Each node's time, which is infinite if no front reaches it. A source is a time and its nodes.
pub fn solve(medium: &Medium, sources: &[(f64, Vec<u32>)]) -> Vec<f64> {
    let (cells, count) = (cells(medium), medium.grid.nodes.len());
    let mut starts = vec![0; count + 1];
    for &node in cells.iter().flat_map(|cell| &cell.nodes) {
        starts[node as usize + 1] += 1;
    }
    (0..count).for_each(|node| starts[node + 1] += starts[node]);
    let (mut incident, mut ends) = (vec![0; starts[count]], starts.clone());
    for (index, cell) in cells.iter().enumerate() {
        for node in cell.nodes {
            incident[ends[node as usize]] = index as u32;
            ends[node as usize] += 1;
        }
    }

    let mut times = vec![f64::INFINITY; count];
    // The time with which each node last left the queue.
    let mut settled = times.clone();
    // The bits of numbers that are not negative sort as the numbers do.
    let mut queue = BinaryHeap::new();
    for (start, nodes) in sources {
        for &node in nodes {
            times[node as usize] = times[node as usize].min(start.abs());
            queue.push(Reverse((times[node as usize].to_bits(), node)));
        }
    }
    while let Some(Reverse((_, node))) = queue.pop() {
        let at = node as usize;
        if settled[at] == times[at] {
            continue;
        }
        settled[at] = times[at];
        for cell in incident[starts[at]..starts[at + 1]]
            .iter()
            .map(|&cell| &cells[cell as usize])
        {
            let known = cell.nodes.map(|node| settled[node as usize]);
            let from = cell
                .nodes
                .iter()
                .position(|&corner| corner == node)
                .unwrap_or(0);
            let earliest = known.into_iter().fold(f64::INFINITY, f64::min);
            for turn in 1..4 {
                let to = (from + turn) % 4;
                let target = cell.nodes[to] as usize;
                if times[target] <= earliest {
                    continue;
                }
                let others = [1, 2].map(|skip| (from + (turn + skip - 1) % 3 + 1) % 4);
                let time = cell.arrival(to, from, others, &known);
                // Gains far below the error of the mesh would only keep the queue busy.
                let worthwhile = 1e-3 * f64::from(cell.edges[EDGE[to][from]].sqrt());
                if time < times[target] - worthwhile {
                    times[target] = time;
                    queue.push(Reverse((time.to_bits(), target as u32)));
                }
            }
        }
    }
    times
}

/// The cells that conduct.
fn cells(medium: &Medium) -> Vec<Cell> {
    let grid = &medium.grid;
    let of_cell = |cell: usize| {
        grid.elements()
            .enumerate()
            .filter_map(move |(index, points)| {
                let slowness = medium.tensor(cell, index, points).try_inverse()?;
                let nodes = [0, 1, 2, 3].map(|corner| grid.nodes_in(cell)[points[corner]]);
                let edges = TET_EDGES.map(|[a, b]| {
                    let edge = grid.nodes[nodes[a] as usize] - grid.nodes[nodes[b] as usize];
                    edge.dot(&(slowness * edge)) as f32
                });
                Some(Cell { nodes, edges })
            })
    };
    let carrier = (0..grid.carrier.cell_count()).into_par_iter();
    carrier.flat_map_iter(of_cell).collect()
}

impl Cell {
    /// The earliest arrival at the corner `to`, by the parts of the far face that touch `from`.
    #[inline]
    fn arrival(&self, to: usize, from: usize, others: [usize; 2], times: &[f64; 4]) -> f64 {
        let square = |a: usize, b: usize| f64::from(self.edges[EDGE[a][b]]);
        // With the origin at `from`: the target p, and the face's edges e with their rises of time.
        let pp = square(to, from);
        let ee = others.map(|other| square(from, other));
        let pe = [0, 1].map(|i| 0.5 * (pp + ee[i] - square(to, others[i])));
        let rise = others.map(|other| times[other] - times[from]);
        if rise[0].is_finite() && rise[1].is_finite() {
            let cross = 0.5 * (ee[0] + ee[1] - square(others[0], others[1]));
            let inverse = 1.0 / (ee[0] * ee[1] - cross * cross);
            let solve = |[a, b]: [f64; 2]| {
                [
                    (ee[1] * a - cross * b) * inverse,
                    (ee[0] * b - cross * a) * inverse,
                ]
            };
            let (foot, slope) = (solve(pe), solve(rise));
            let normal = 1.0 - slope[0] * rise[0] - slope[1] * rise[1];
            if normal > 0.0 {
                let travel = ((pp - foot[0] * pe[0] - foot[1] * pe[1]) / normal).sqrt();
                let [a, b] = [0, 1].map(|i| foot[i] - travel * slope[i]);
                if a >= 0.0 && b >= 0.0 && a + b <= 1.0 {
                    return times[from] + a * rise[0] + b * rise[1] + travel;
                }
            }
        }
        let mut least = pp.sqrt();
        for i in 0..2 {
            let normal = ee[i] - rise[i] * rise[i];
            if normal > 0.0 {
                let travel = ((pp * ee[i] - pe[i] * pe[i]) / normal).sqrt();
                let share = (pe[i] - travel * rise[i]) / ee[i];
                if (0.0..=1.0).contains(&share) {
                    least = least.min(share * rise[i] + travel);
                }
            }
        }
        times[from] + least
    }
}
