//! MSH files in every style, written without the product's help.

use super::Model;

#[derive(Debug, Clone, Copy)]
pub struct Style {
    pub four: bool,
    pub binary: bool,
    pub big_endian: bool,
    pub size: usize,
    pub parametric: bool,
    /// The step between the numbers of nodes.
    pub stride: usize,
}

struct Out(Vec<u8>, Style);

impl Out {
    fn text(&mut self, text: &str) {
        self.0.extend(text.bytes());
    }

    fn number(&mut self, text: String, little_endian: &[u8]) {
        match (self.1.binary, self.1.big_endian) {
            (false, _) => self.text(&(text + " ")),
            (true, false) => self.0.extend(little_endian),
            (true, true) => self.0.extend(little_endian.iter().rev()),
        }
    }

    fn ints(&mut self, values: &[i64]) {
        for value in values {
            self.number(value.to_string(), &value.to_le_bytes()[..4]);
        }
    }

    fn sizes(&mut self, values: &[usize]) {
        let size = if self.1.four { self.1.size } else { 4 };
        for &value in values {
            self.number(value.to_string(), &(value as u64).to_le_bytes()[..size]);
        }
    }

    fn reals(&mut self, values: &[f64]) {
        for value in values {
            self.number(value.to_string(), &value.to_le_bytes());
        }
    }

    fn line(&mut self) {
        self.text(if self.1.binary { "" } else { "\n" });
    }
}

impl Style {
    pub const TEXT: Self = Self {
        four: false,
        binary: false,
        big_endian: false,
        size: 8,
        parametric: false,
        stride: 1,
    };

    pub fn all() -> impl Iterator<Item = Self> {
        (0..32).map(|bits| Self {
            four: bits & 1 != 0,
            binary: bits & 2 != 0,
            big_endian: bits & 4 != 0,
            size: if bits & 9 == 9 { 4 } else { 8 },
            parametric: bits & 16 != 0,
            stride: if bits & 16 != 0 { 1000 } else { 1 },
        })
    }

    /// The file has each node's z as the array `height`, and 7 as `load` on the last element.
    pub fn write(self, model: &Model) -> Vec<u8> {
        let mut out = Out(Vec::new(), self);
        let version = if self.four { 4.1 } else { 2.2 };
        let binary = u8::from(self.binary);
        out.text(&format!("$MeshFormat\n{version} {binary} {}\n", self.size));
        if self.binary {
            out.ints(&[1]);
            out.text("\n");
        }
        out.text("$EndMeshFormat\n$Notes\n$Nodes\n$EndNotes\n");
        out.text(&format!("$PhysicalNames\n{}\n", model.names.len()));
        for (dimension, tag, name) in &model.names {
            out.text(&format!("{dimension} {tag} \"{name}\"\n"));
        }
        out.text("$EndPhysicalNames\n");
        let last = if self.four {
            self.version_4(&mut out, model)
        } else {
            self.version_2(&mut out, model)
        };
        let count = model.nodes.len();
        out.text(&format!(
            "$NodeData\n1\n\"height\"\n1\n0\n3\n0\n1\n{count}\n"
        ));
        for (index, node) in model.nodes.iter().enumerate().rev() {
            out.ints(&[self.node(index) as i64]);
            out.reals(&[node.z]);
            out.line();
        }
        out.text("\n$EndNodeData\n$ElementData\n1\n\"load\"\n0\n3\n0\n1\n1\n");
        out.ints(&[last as i64]);
        out.reals(&[7.0]);
        out.text("\n$EndElementData\n");
        out.0
    }

    fn node(self, index: usize) -> usize {
        1 + index * self.stride
    }

    /// A cell's dimension, type and nodes.
    fn element(self, cell: &[usize]) -> (i64, i64, Vec<usize>) {
        let (dimension, element_type, order): (_, _, &[usize]) = match cell.len() {
            3 => (2, 2, &[0, 1, 2]),
            6 => (2, 9, &[0, 1, 2, 3, 4, 5]),
            4 => (3, 4, &[0, 1, 2, 3]),
            _ => (3, 11, &[0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
        };
        let nodes = order.iter().map(|&i| self.node(cell[i]));
        (dimension, element_type, nodes.collect())
    }

    fn version_2(self, out: &mut Out, model: &Model) -> usize {
        let section = ["Nodes", "ParametricNodes"][usize::from(self.parametric)];
        out.text(&format!("${section}\n{}\n", model.nodes.len()));
        for (index, node) in model.nodes.iter().enumerate() {
            out.sizes(&[self.node(index)]);
            out.reals(node.as_slice());
            if self.parametric {
                out.ints(&[2, 1]);
                out.reals(&[0.5, 0.5]);
            }
            out.line();
        }
        let count: usize = model.cells.iter().map(|cell| cell.0.len()).sum();
        out.text(&format!("\n$End{section}\n$Elements\n{count}\n"));
        let mut number = 0;
        for (tags, cell) in &model.cells {
            let (_, element_type, nodes) = self.element(cell);
            for &tag in tags {
                number += 1;
                if self.binary {
                    out.ints(&[element_type, 1, 2, number, tag, 1]);
                } else {
                    out.ints(&[number, element_type, 2, tag, 1]);
                }
                out.sizes(&nodes);
                out.line();
            }
        }
        out.text("\n$EndElements\n");
        count
    }

    /// Each cell is an entity of its own.
    fn version_4(self, out: &mut Out, model: &Model) -> usize {
        let (nodes, cells) = (model.nodes.len(), model.cells.len());
        let triangles = model.cells.iter().filter(|c| c.1.len() % 3 == 0).count();
        out.text("$Entities\n");
        out.sizes(&[1, 0, triangles, cells - triangles]);
        out.ints(&[1]);
        out.reals(&[9.0; 3]);
        out.sizes(&[0]);
        for ((tags, _), entity) in model.cells.iter().zip(1..) {
            out.ints(&[entity]);
            out.reals(&[0.0; 6]);
            out.sizes(&[tags.len()]);
            out.ints(tags);
            out.sizes(&[1]);
            out.ints(&[-1]);
        }
        out.text("\n$EndEntities\n$Nodes\n");
        out.sizes(&[1, nodes, 1, self.node(nodes - 1)]);
        out.ints(&[2, 1, self.parametric.into()]);
        out.sizes(&[nodes]);
        (0..nodes).for_each(|index| out.sizes(&[self.node(index)]));
        for node in &model.nodes {
            out.reals(node.as_slice());
            out.reals(if self.parametric { &[0.5; 2] } else { &[] });
        }
        out.text("\n$EndNodes\n$Elements\n");
        out.sizes(&[cells + 1, cells + 1, 1, 99]);
        out.ints(&[0, 1, 15]);
        out.sizes(&[1, 99, 1]);
        for ((_, cell), number) in model.cells.iter().zip(1..) {
            let (dimension, element_type, nodes) = self.element(cell);
            out.ints(&[dimension, number as i64, element_type]);
            out.sizes(&[1, number]);
            out.sizes(&nodes);
        }
        out.text("\n$EndElements\n");
        cells
    }
}
