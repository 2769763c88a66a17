//! Whether a ventricle's cells are fine enough for an element with linear displacements.

use std::collections::VecDeque;

use super::Mesh;

/// Linear cells are stiff in bending and in shear. On generated ventricles and on one from images,
/// fewer cells than these through the wall, or fewer nodes on the endocardium, lose 8 to 45 % of the twist.
const LEAST_LAYERS: f64 = 3.0;
const LEAST_LINING: usize = 500;

impl Mesh {
    /// The mean over the nodes of `endo` of the fewest edges that lead through the wall.
    fn layers(&self) -> Option<f64> {
        let nodes = |name: &str| Some(self.nodes_of(&self.surface(name)?.faces));
        let (inner, mut outer) = (nodes("endo")?, nodes("epi")?);
        outer.extend(nodes("rv_endo").unwrap_or_default());
        let mut neighbours = vec![Vec::new(); self.nodes.len()];
        for cell in self.cells() {
            for [a, b] in self
                .shape
                .edges()
                .iter()
                .map(|edge| edge.map(|end| cell[end]))
            {
                neighbours[a as usize].push(b);
                neighbours[b as usize].push(a);
            }
        }
        let mut depths = vec![None; self.nodes.len()];
        let mut queue: VecDeque<(u32, u32)> = outer.into_iter().map(|node| (node, 0)).collect();
        while let Some((node, depth)) = queue.pop_front() {
            if depths[node as usize].is_none() {
                depths[node as usize] = Some(depth);
                let fresh = neighbours[node as usize]
                    .iter()
                    .filter(|&&next| depths[next as usize].is_none());
                queue.extend(fresh.map(|&next| (next, depth + 1)));
            }
        }
        let found: Vec<u32> = inner
            .iter()
            .filter_map(|&node| depths[node as usize])
            .collect();
        (!found.is_empty()).then(|| f64::from(found.iter().sum::<u32>()) / found.len() as f64)
    }

    /// How a ventricle of linear cells is too coarse, in words, if it is.
    pub fn coarseness(&self) -> Option<String> {
        let layers = self.layers()?;
        let lining = self.nodes_of(&self.surface("endo")?.faces).len();
        if layers <= LEAST_LAYERS {
            Some(format!(
                "{layers:.1} cells through the wall, and needs more than {LEAST_LAYERS}"
            ))
        } else {
            // A tube may be one ring of cells.
            (lining < LEAST_LINING && self.surface("bottom").is_none())
                .then(|| format!("{lining} nodes on the endocardium, and needs {LEAST_LINING}"))
        }
    }
}
