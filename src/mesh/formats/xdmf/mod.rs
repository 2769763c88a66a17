//! The reader of XDMF 2 and 3. All grids of a file, at its first time, make one mesh, whose nodes
//! and cells are numbered from 0.

mod data;
mod topology;

use std::collections::HashMap;
use std::path::Path;

use roxmltree::{Document, ParsingOptions};

use super::grid::Grid;
use super::raw::{Checked, DAMAGED, RawMesh, TRUNCATED};
use crate::math::Vec3;
use crate::mesh::{Array, Support};

type Element<'a> = roxmltree::Node<'a, 'a>;

struct Reader<'a> {
    folder: &'a Path,
    grid: Grid,
    /// The nodes of each geometry and the cells of each topology already read, by their data.
    geometries: HashMap<Vec<[&'a str; 3]>, Vec<u32>>,
    topologies: HashMap<[Vec<[&'a str; 3]>; 2], Vec<u32>>,
    /// Attributes of one name in several grids are one array.
    arrays: Vec<Array>,
}

pub fn read(path: &Path, bytes: &[u8]) -> Checked<RawMesh> {
    let text = String::from_utf8_lossy(bytes);
    let document = parse(&text)?;
    let mut reader = Reader {
        folder: path.parent().unwrap_or(Path::new("")),
        grid: Grid::default(),
        geometries: HashMap::new(),
        topologies: HashMap::new(),
        arrays: Vec::new(),
    };
    let is_later = |grid: Element| {
        let in_series = grid
            .parent()
            .is_some_and(|all| setting(all, &["CollectionType"]) == "temporal");
        in_series && grid.prev_siblings().skip(1).any(|other| is(other, "Grid"))
    };
    let grids = document.descendants().filter(|&node| is(node, "Grid"));
    for grid in grids.filter(|grid| !grid.children().any(|child| is(child, "Grid"))) {
        if !grid.ancestors().any(is_later) {
            reader.uniform(grid)?;
        }
    }
    let mut grid = reader.grid;
    // FEniCS lists the tagged cells again, in a grid of their own.
    grid.raw.repeats_cells = reader.topologies.len() > 1;
    for mut array in reader.arrays {
        let length = rows(&grid, array.on) * array.components;
        array.values.resize(length, f64::NAN);
        grid.add(array);
    }
    Ok(grid.raw)
}

fn parse(text: &str) -> Checked<Document<'_>> {
    if !text.contains("</Xdmf>") {
        let line = text.lines().count();
        return Err(format!("line {line}: <Xdmf> breaks off: {TRUNCATED}"));
    }
    let options = ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    Document::parse_with_options(text.trim_start(), options).map_err(|cause| {
        format!(
            "line {}: the XML is broken ({cause}): {DAMAGED}",
            cause.pos().row
        )
    })
}

fn is(element: Element, name: &str) -> bool {
    element.tag_name().name() == name
}

/// The first of some attributes that is present, in lower case.
fn setting(element: Element, names: &[&str]) -> String {
    let value = names.iter().find_map(|&name| element.attribute(name));
    value.unwrap_or_default().trim().to_lowercase()
}

fn fail(element: Element, message: impl std::fmt::Display) -> String {
    let line = element.document().text_pos_at(element.range().start).row;
    format!("line {line}: <{}> {message}", element.tag_name().name())
}

fn items(element: Element) -> impl Iterator<Item = Element> {
    element.children().filter(|&child| is(child, "DataItem"))
}

/// The last name that an XPath asks for, as in `Grid[@Name='mesh']`.
fn name_in(path: &str) -> Option<&str> {
    path.rsplit_once("@Name=")?.1.split(['\'', '"']).nth(1)
}

/// A grid's topology or geometry: its own, that of the grid that it points to, or the file's first.
fn part<'a>(grid: Element<'a>, name: &str) -> Checked<Element<'a>> {
    let is_full = |node: &Element| is(*node, name) && items(*node).next().is_some();
    let pointers = grid.children().filter_map(|child| match is(child, name) {
        true => child.text().or(child.attribute("Reference")),
        false => child.attribute("xpointer"),
    });
    let wanted: Vec<&str> = pointers.filter_map(name_in).collect();
    let is_wanted = |node: &Element| {
        let mut names = node.ancestors().filter_map(|node| node.attribute("Name"));
        names.any(|own| wanted.contains(&own))
    };
    let all = || grid.document().descendants().filter(is_full);
    let found = grid.children().find(is_full);
    let found = found
        .or_else(|| all().find(is_wanted))
        .or_else(|| all().next());
    found.ok_or_else(|| {
        let cure = "save it as an unstructured grid, with its mesh in the same file";
        fail(grid, format!("has no <{name}> with data; {cure}"))
    })
}

fn rows(grid: &Grid, on: Support) -> usize {
    match on {
        Support::Nodes => grid.raw.nodes.len(),
        Support::Cells => grid.cell_count(),
    }
}

impl<'a> Reader<'a> {
    fn uniform(&mut self, grid: Element<'a>) -> Checked<()> {
        let (geometry, topology) = (part(grid, "Geometry")?, part(grid, "Topology")?);
        let key = |part| items(part).map(data::identity).collect();
        let keys: [Vec<[&str; 3]>; 2] = [key(geometry), key(topology)];
        if !self.geometries.contains_key(&keys[0]) {
            let nodes = self.geometry(geometry)?;
            self.geometries.insert(keys[0].clone(), nodes);
        }
        let nodes = self.geometries[&keys[0]].clone();
        if !self.topologies.contains_key(&keys) {
            let first = self.grid.cell_count() as u32;
            topology::read(self.folder, topology, &nodes, &mut self.grid)?;
            let cells = (first..self.grid.cell_count() as u32).collect();
            self.topologies.insert(keys.clone(), cells);
        }
        let cells = self.topologies[&keys].clone();
        for attribute in grid.children().filter(|&child| is(child, "Attribute")) {
            match setting(attribute, &["Center"]).as_str() {
                "" | "node" => self.attribute(attribute, Support::Nodes, &nodes)?,
                "cell" => self.attribute(attribute, Support::Cells, &cells)?,
                "grid" => {}
                _ => self.skip(attribute),
            }
        }
        Ok(())
    }

    fn skip(&mut self, attribute: Element) {
        self.grid.raw.warnings.push(format!(
            "skipped the array \"{}\", which is not one row for each node or cell; in FEniCS, \
             save it with `write`, not `write_checkpoint`",
            attribute.attribute("Name").unwrap_or_default()
        ));
    }

    /// Gives the node that each point is. A point of an earlier geometry keeps its node.
    fn geometry(&mut self, geometry: Element<'a>) -> Checked<Vec<u32>> {
        let read = |item| data::values(self.folder, item);
        let parts = items(geometry).map(read).collect::<Checked<Vec<_>>>()?;
        let points: Vec<Vec3> = match (&*setting(geometry, &["GeometryType", "Type"]), &parts[..]) {
            ("" | "xyz", [all]) if all.len() % 3 == 0 => {
                all.chunks_exact(3).map(Vec3::from_column_slice).collect()
            }
            ("x_y_z", [x, y, z]) if x.len() == y.len() && x.len() == z.len() => {
                (0..x.len()).map(|i| Vec3::new(x[i], y[i], z[i])).collect()
            }
            ("xy" | "x_y", _) => return Err(super::raw::no_solid(true)),
            _ => {
                let message =
                    "does not list points in space; save an unstructured grid of type XYZ";
                return Err(fail(geometry, message));
            }
        };
        let raw = &mut self.grid.raw;
        let bits = |point: &Vec3| point.data.0[0].map(|x| (x + 0.0).to_bits());
        let earlier: HashMap<_, u32> = raw.nodes.iter().map(bits).zip(0..).collect();
        let node = |point: Vec3| match earlier.get(&bits(&point)) {
            Some(&node) => Ok(node),
            None => raw.push_node(raw.nodes.len() as u64, point),
        };
        points.into_iter().map(node).collect()
    }

    fn attribute(&mut self, attribute: Element<'a>, on: Support, places: &[u32]) -> Checked<()> {
        let [item] = items(attribute).collect::<Vec<_>>()[..] else {
            self.skip(attribute);
            return Ok(());
        };
        let mut given = data::values(self.folder, item)?;
        let components = given.len().checked_div(places.len()).unwrap_or(0);
        if components == 0 || components > 81 || components * places.len() != given.len() {
            self.skip(attribute);
            return Ok(());
        }
        if components == 6 && setting(attribute, &["AttributeType", "Type"]) == "tensor6" {
            // XDMF goes row by row, where VTK begins with the diagonal.
            for tensor in given.as_chunks_mut::<6>().0 {
                let [xx, xy, xz, yy, yz, zz] = *tensor;
                *tensor = [xx, yy, zz, xy, yz, xz];
            }
        }
        let name = attribute.attribute("Name").unwrap_or("attribute");
        let same = |a: &Array| (&*a.name, a.on, a.components) == (name, on, components);
        let at = self.arrays.iter().position(same).unwrap_or_else(|| {
            self.arrays.push(Array {
                name: name.into(),
                on,
                components,
                values: Vec::new(),
            });
            self.arrays.len() - 1
        });
        let values = &mut self.arrays[at].values;
        values.resize(rows(&self.grid, on) * components, f64::NAN);
        for (&place, row) in places.iter().zip(given.chunks_exact(components)) {
            values[place as usize * components..][..components].copy_from_slice(row);
        }
        Ok(())
    }
}
