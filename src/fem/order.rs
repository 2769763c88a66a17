//! The order in which a mesh's nodes are eliminated.

use super::element::Element;
use crate::linalg::{Graph, ranks_in};
use crate::mesh::Shape;

/// The nodes of a part that is not dissected further, and the same for corners that bring their edges.
const SMALLEST: u32 = 200;
const SMALLEST_OF_CORNERS: u32 = 12;

/// Nested dissection, changed so that every pressure has a pivot.
pub fn ranks(nodes: usize, connectivity: &[u32], shape: Shape, element: &dyn Element) -> Vec<u32> {
    let (graph, turns) = rayon::join(
        || Graph::new(nodes, connectivity, element.nodes()),
        || (shape == Shape::Tet10).then(|| turns_by_corners(nodes, connectivity)),
    );
    let turns = turns.unwrap_or_else(|| ranks_in(&graph.dissect(SMALLEST)));
    let mut keys: Vec<u64> = turns.iter().map(|&turn| 2 * u64::from(turn) + 1).collect();
    let precedence = element.precedence();
    for cell in connectivity.chunks_exact(element.nodes()) {
        for &[first, second] in &precedence {
            let key = &mut keys[cell[first] as usize];
            *key = (*key).min(2 * u64::from(turns[cell[second] as usize]));
        }
    }
    let mut order: Vec<usize> = (0..nodes).collect();
    order.sort_by_key(|&node| (keys[node], turns[node]));
    ranks_in(&graph.postorder(&order))
}

/// Dissects only the corners of quadratic tetrahedra, which is several times as fast and leaves less
/// fill. A cell joins the elimination with its first corner, and a node's turn comes where the
/// branches of all its cells meet.
fn turns_by_corners(nodes: usize, connectivity: &[u32]) -> Vec<u32> {
    let cells = connectivity.as_chunks::<10>().0;
    let (mut numbers, mut count) = (vec![None; nodes], 0);
    let number = |&node: &u32| {
        *numbers[node as usize].get_or_insert_with(|| {
            count += 1;
            count - 1
        })
    };
    let corners: Vec<u32> = cells
        .iter()
        .flat_map(|cell| &cell[..4])
        .map(number)
        .collect();
    let graph = Graph::new(count as usize, &corners, 4);
    let order = graph.dissect(SMALLEST_OF_CORNERS);
    let (ranks, parents) = (ranks_in(&order), graph.tree(&order));
    let meeting = |mut a: u32, mut b: u32| {
        while a != b {
            (a, b) = (parents[a.min(b) as usize] as u32, a.max(b));
        }
        a
    };
    let mut turns = vec![None; nodes];
    for (cell, corners) in cells.iter().zip(corners.chunks_exact(4)) {
        let ranks = corners.iter().map(|&corner| ranks[corner as usize]);
        let first = ranks.fold(u32::MAX, u32::min);
        for &node in cell {
            let turn = &mut turns[node as usize];
            *turn = Some(turn.map_or(first, |other| meeting(other, first)));
        }
    }
    turns.into_iter().map(Option::unwrap_or_default).collect()
}
