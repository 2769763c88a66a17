//! Rigid motions, mirrors and renumberings of a mesh, with all that lies in it.

use fastrand::Rng;
use nalgebra::{Matrix3, Rotation3, Vector3};
use serde_json::{Value, json};

use super::draw::direction;

pub struct Motion {
    matrix: Matrix3<f64>,
    shift: Vector3<f64>,
    /// The seed of a new order of the nodes and the cells.
    shuffle: Option<u64>,
}

impl Motion {
    pub fn none() -> Self {
        Self {
            matrix: Matrix3::identity(),
            shift: Vector3::zeros(),
            shuffle: None,
        }
    }

    pub fn turn(dice: &mut Rng) -> Self {
        Self {
            matrix: Rotation3::new(direction(dice) * (1.0 + 2.0 * dice.f64())).into(),
            shift: 100.0 * direction(dice),
            shuffle: None,
        }
    }

    pub fn mirror(dice: &mut Rng) -> Self {
        let normal = direction(dice);
        Self {
            matrix: Matrix3::identity() - 2.0 * normal * normal.transpose(),
            ..Self::none()
        }
    }

    pub fn renumbering(dice: &mut Rng) -> Self {
        Self {
            shuffle: Some(dice.u64(..)),
            ..Self::none()
        }
    }

    pub fn of_vector(&self, vector: [f64; 3]) -> [f64; 3] {
        (self.matrix * Vector3::from(vector)).into()
    }

    fn of_point(&self, point: [f64; 3]) -> [f64; 3] {
        (Vector3::from(self.of_vector(point)) + self.shift).into()
    }

    /// Moves the probes and the stimulus. Uniform fibres become those of the mesh's arrays, and a
    /// mirror reverses a rule's helix.
    pub fn of_scenario(&self, scenario: &Value) -> Value {
        let mut moved = scenario.clone();
        let probes = scenario["probe"].as_array().map_or(0, Vec::len);
        let places = (0..probes).map(|probe| format!("/probe/{probe}/at"));
        for place in places.chain(["/activation/stimulus/0/where/sphere/centre".into()]) {
            if let Some(point) = moved.pointer_mut(&place) {
                *point = json!(self.of_point([0, 1, 2].map(|axis| point[axis].as_f64().unwrap())));
            }
        }
        let hand = self.matrix.determinant().signum();
        match moved
            .pointer_mut("/fibres/helix")
            .and_then(Value::as_object_mut)
        {
            Some(helix) => (helix.values_mut())
                .for_each(|angle| *angle = json!(hand * angle.as_f64().unwrap())),
            None => moved["fibres"] = json!({ "kind": "file", "fibre": "fibre", "sheet": "sheet" }),
        }
        moved
    }

    /// Takes the Gmsh 4.1 text of `mesh build`, and gives Gmsh 2.2 with one more array, of `ones`.
    pub fn of_mesh(&self, text: &str) -> String {
        let section = |name: &str| -> Vec<&str> {
            let start = text.split_once(&format!("{name}\n")).unwrap().1;
            start
                .lines()
                .take_while(|line| !line.starts_with('$'))
                .collect()
        };
        let numbers = |line: &str| -> Vec<f64> {
            line.split(' ').map(|word| word.parse().unwrap()).collect()
        };
        let triples = |lines: Vec<&str>, columns: usize| -> Vec<[f64; 3]> {
            let rows = lines
                .into_iter()
                .map(numbers)
                .filter(|row| row.len() == columns);
            rows.map(|row| *row.last_chunk().unwrap()).collect()
        };
        let nodes = triples(section("$Nodes"), 3);
        let mut names: Vec<usize> = (1..=nodes.len()).collect();
        let mut dice = self.shuffle.map(Rng::with_seed);
        dice.iter_mut().for_each(|dice| dice.shuffle(&mut names));

        // A block's header has four numbers, and a row has more.
        let (mut elements, mut kind) = (Vec::new(), String::new());
        for row in section("$Elements")[1..].iter().map(|line| numbers(line)) {
            if let [dimension, entity, shape, _] = row[..] {
                let group = if dimension == 3.0 { 99.0 } else { entity };
                kind = format!("{shape} 2 {group} {entity}");
            } else {
                let own = row[1..]
                    .iter()
                    .map(|&node| format!(" {}", names[node as usize - 1]));
                elements.push(kind.clone() + &own.collect::<String>());
            }
        }
        dice.iter_mut().for_each(|dice| dice.shuffle(&mut elements));

        let rows = |rows: Vec<String>| -> String {
            let numbered = rows
                .iter()
                .zip(1..)
                .map(|(row, number)| format!("{number} {row}\n"));
            format!("{}\n{}", rows.len(), numbered.collect::<String>())
        };
        let by_name = |values: Vec<[f64; 3]>, map: &dyn Fn([f64; 3]) -> [f64; 3]| {
            let mut lines = vec![String::new(); values.len()];
            for ([x, y, z], name) in values.into_iter().map(map).zip(&names) {
                lines[name - 1] = format!("{x} {y} {z}");
            }
            rows(lines)
        };
        let view = |name: &str, components: usize, rows: String| {
            format!("$NodeData\n1\n\"{name}\"\n1\n0\n3\n0\n{components}\n{rows}$EndNodeData\n")
        };
        let directions = ["fibre", "sheet"].map(|name| {
            let vectors = triples(section(&format!("\"{name}\"")), 4);
            view(name, 3, by_name(vectors, &|vector| self.of_vector(vector)))
        });
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n$EndPhysicalNames\n\
             $Nodes\n{}$EndNodes\n$Elements\n{}$EndElements\n{}{}",
            section("$PhysicalNames").join("\n"),
            by_name(nodes, &|point| self.of_point(point)),
            rows(elements),
            directions.concat(),
            view("ones", 1, rows(vec!["1".into(); names.len()])),
        )
    }
}
