//! A mesh as straight tetrahedra with their skin, no more of them than a page can hold.

use super::thin::Graph;
use crate::math::Vec3;
use crate::mesh::{Mesh, Shape};

/// The eight parts of a tetrahedron of ten nodes, with its handedness.
const PARTS: [[usize; 4]; 8] = [
    [0, 4, 6, 7],
    [4, 1, 5, 8],
    [6, 5, 2, 9],
    [7, 8, 9, 3],
    [6, 8, 4, 5],
    [6, 8, 5, 9],
    [6, 8, 9, 7],
    [6, 8, 7, 4],
];
/// The four parts of a triangle of six nodes.
const FACE_PARTS: [[usize; 3]; 4] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]];

#[derive(Clone)]
pub struct Solid {
    /// Each node's number in the mesh.
    pub nodes: Vec<u32>,
    pub cells: Vec<[u32; 4]>,
    pub skin: Vec<[u32; 3]>,
}

impl Solid {
    /// The finest solid that is found with a `cost` of at most 1. The middles of the edges are not
    /// looked at if the corners alone are more than `most_nodes`.
    pub fn within(mesh: &Mesh, most_nodes: usize, cost: impl Fn(&Self) -> f64) -> Self {
        let whole = Self::of(mesh, mesh.nodes.len() < 8 * most_nodes);
        let mut excess = cost(&whole);
        if excess <= 1.0 {
            return whole;
        }
        let points: Vec<Vec3> = whole
            .nodes
            .iter()
            .map(|&node| mesh.nodes[node as usize])
            .collect();
        let graph = Graph::new(&points, &whole.cells, &whole.skin);
        let mut radius = 0.75 * graph.spacing() * excess.cbrt();
        // The radius grows by a twentieth at least, so this ends long before the count does.
        for _ in 0..1000 {
            let solid = whole.merged(&graph.clusters(radius));
            excess = cost(&solid);
            if excess <= 1.0 {
                return solid;
            }
            radius *= excess.powf(0.4).max(1.05);
        }
        whole.merged(&vec![0; points.len()])
    }

    fn of(mesh: &Mesh, is_curved: bool) -> Self {
        if mesh.shape == Shape::Hex8 {
            return Self::of(&mesh.tetrahedra(), false);
        }
        let (parts, face_parts) = match mesh.shape == Shape::Tet10 && is_curved {
            true => (&PARTS[..], &FACE_PARTS[..]),
            false => (&[[0, 1, 2, 3]][..], &[[0, 1, 2]][..]),
        };
        let triangles = |face| {
            let nodes: Vec<u32> = mesh.face_nodes(face).collect();
            face_parts.iter().map(move |part| part.map(|at| nodes[at]))
        };
        let all = Self {
            nodes: (0..mesh.nodes.len() as u32).collect(),
            cells: mesh
                .cells()
                .flat_map(|cell| parts.iter().map(|part| part.map(|at| cell[at])))
                .collect(),
            skin: mesh.boundary().into_iter().flat_map(triangles).collect(),
        };
        all.merged(&all.nodes)
    }

    /// Each node moves onto its `leader`. What collapses or is left unused goes. The cells that
    /// remain still fill what the skin encloses.
    fn merged(&self, leaders: &[u32]) -> Self {
        let (mut numbers, mut nodes) = (vec![u32::MAX; leaders.len()], Vec::new());
        let mut number = |node: u32| {
            if numbers[node as usize] == u32::MAX {
                numbers[node as usize] = nodes.len() as u32;
                nodes.push(self.nodes[node as usize]);
            }
            numbers[node as usize]
        };
        let skin = surviving(&self.skin, leaders)
            .map(|face| face.map(&mut number))
            .collect();
        let cells = surviving(&self.cells, leaders)
            .map(|cell| cell.map(&mut number))
            .collect();
        Self { nodes, cells, skin }
    }
}

fn surviving<const N: usize>(
    items: &[[u32; N]],
    leaders: &[u32],
) -> impl Iterator<Item = [u32; N]> {
    let moved = items
        .iter()
        .map(|item| item.map(|node| leaders[node as usize]));
    moved.filter(|item| (1..N).all(|at| !item[..at].contains(&item[at])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model;
    use crate::scenario::Scenario;

    /// The volume by the cells, and by the skin.
    fn volumes(mesh: &Mesh, solid: &Solid) -> [f64; 2] {
        let at = |node: u32| mesh.nodes[solid.nodes[node as usize] as usize];
        let cone =
            |tip: Vec3, [a, b, c]: [Vec3; 3]| (a - tip).cross(&(b - tip)).dot(&(c - tip)) / 6.0;
        [
            solid
                .cells
                .iter()
                .map(|&[tip, a, b, c]| cone(at(tip), [a, b, c].map(at)))
                .sum(),
            solid
                .skin
                .iter()
                .map(|face| cone(Vec3::zeros(), face.map(at)))
                .sum(),
        ]
    }

    #[test]
    fn a_thinned_solid_keeps_its_volume_and_fills_its_skin() {
        let ventricle =
            2.0 / 3.0 * std::f64::consts::PI * (30.0 * 30.0 * 60.0 - 26.0 * 26.0 * 56.0);
        for (shape, volume, tolerance) in [
            (
                "kind = 'box', lengths = [20, 10, 1], size = 0.7",
                200.0,
                1e-9,
            ),
            (
                "kind = 'ellipsoid', endo_radii = [26, 56], epi_radii = [30, 60], size = 4",
                ventricle,
                0.03,
            ),
        ] {
            for element in ["p2p1", "q1p0"] {
                let text = format!(
                    "mesh = {{ {shape} }}\nprotocol = 'ramp'\nsolver.element = '{element}'"
                );
                let built = Scenario::parse(&text).unwrap().build_part(model::geometry);
                let mesh = built.unwrap().0.mesh;
                for most in [1e9, 1000.0] {
                    let solid =
                        Solid::within(&mesh, 100_000, |solid| solid.nodes.len() as f64 / most);
                    assert!(
                        (400.0..=most).contains(&(solid.nodes.len() as f64)),
                        "{text}: {}",
                        solid.nodes.len()
                    );
                    let [filled, enclosed] = volumes(&mesh, &solid);
                    assert!((filled / enclosed - 1.0).abs() < 1e-9, "{text}");
                    assert!(
                        (filled / volume - 1.0).abs() < tolerance,
                        "{text}: {filled}"
                    );
                }
            }
        }
    }
}
