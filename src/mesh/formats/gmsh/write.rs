//! The writer of MSH 4.1, in text.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use super::elements;
use crate::error::Result;
use crate::math::Vec3;
use crate::mesh::formats::groups::{Group, Groups};
use crate::mesh::{Array, Face, Mesh, Support};

/// The most bytes of a name that Gmsh reads.
const LONGEST_NAME: usize = 127;

/// Items that are in the same groups. Gmsh tags entities, not elements.
struct Entity<T> {
    tags: Vec<i64>,
    members: Vec<T>,
}

/// Writes a mesh with its surfaces and tags as physical groups, and its arrays as views.
pub fn write_gmsh(path: &Path, mesh: &Mesh) -> Result<()> {
    crate::file::replace(path, |out| write(out, mesh))
}

fn write(out: &mut impl Write, mesh: &Mesh) -> io::Result<()> {
    let groups = Groups::new(mesh, 1..=i32::MAX.into());
    let (surfaces, volumes) = (entities(&groups.surfaces), entities(&groups.volumes));
    writeln!(out, "$MeshFormat\n4.1 0 8\n$EndMeshFormat")?;

    let names: Vec<String> = (names(2, &groups.surfaces))
        .chain(names(3, &groups.volumes))
        .collect();
    if !names.is_empty() {
        let (count, names) = (names.len(), names.join("\n"));
        writeln!(out, "$PhysicalNames\n{count}\n{names}\n$EndPhysicalNames")?;
    }

    writeln!(out, "$Entities\n0 0 {} {}", surfaces.len(), volumes.len())?;
    for (entity, number) in surfaces.iter().zip(1..) {
        let nodes = entity.members.iter().flat_map(|&f| mesh.face_nodes(f));
        write_entity(out, mesh, number, &entity.tags, nodes)?;
    }
    for (entity, number) in volumes.iter().zip(1..) {
        let nodes = entity.members.iter().flat_map(|&c| mesh.cell(c as usize));
        write_entity(out, mesh, number, &entity.tags, nodes.copied())?;
    }
    writeln!(out, "$EndEntities")?;

    write_nodes(out, mesh)?;
    let owners = write_elements(out, mesh, &surfaces, &volumes)?;
    for array in &mesh.arrays {
        match array.on {
            Support::Nodes => write_view(out, "NodeData", array, 0..mesh.nodes.len())?,
            // meshio needs a value on every element, so a triangle repeats that of its cell.
            Support::Cells => {
                let rows = owners.iter().map(|&cell| cell as usize);
                write_view(out, "ElementData", array, rows)?;
            }
        }
    }
    out.flush()
}

fn entities<T: Copy + Ord>(groups: &[Group<T>]) -> Vec<Entity<T>> {
    let mut pairs: Vec<(T, i64)> = groups
        .iter()
        .flat_map(|group| group.members.iter().map(|&member| (member, group.number)))
        .collect();
    pairs.sort_unstable();
    let mut by_tags: BTreeMap<Vec<i64>, Vec<T>> = BTreeMap::new();
    let mut tags = Vec::new();
    for item in pairs.chunk_by(|a, b| a.0 == b.0) {
        tags.clear();
        tags.extend(item.iter().map(|pair| pair.1));
        match by_tags.get_mut(&tags) {
            Some(members) => members.push(item[0].0),
            None => _ = by_tags.insert(tags.clone(), vec![item[0].0]),
        }
    }
    let entities = by_tags.into_iter();
    entities
        .map(|(tags, members)| Entity { tags, members })
        .collect()
}

fn names<T>(dimension: u8, groups: &[Group<T>]) -> impl Iterator<Item = String> {
    groups.iter().filter_map(move |group| {
        let name = quote(group.name.as_ref()?);
        Some(format!("{dimension} {} {name}", group.number))
    })
}

/// The format has no escapes, so characters that would end the name are replaced.
fn quote(name: &str) -> String {
    let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
    let unsafe_character = |c: char| c.is_control() || matches!(c, '"' | '\\');
    format!("\"{}\"", name.replace(unsafe_character, "_"))
}

fn write_entity(
    out: &mut impl Write,
    mesh: &Mesh,
    number: usize,
    tags: &[i64],
    nodes: impl Iterator<Item = u32>,
) -> io::Result<()> {
    let (mut lower, mut upper) = (Vec3::repeat(f64::MAX), Vec3::repeat(f64::MIN));
    for node in nodes {
        lower = lower.inf(&mesh.nodes[node as usize]);
        upper = upper.sup(&mesh.nodes[node as usize]);
    }
    write!(out, "{number}")?;
    for bound in lower.iter().chain(&upper) {
        write!(out, " {bound:?}")?;
    }
    write!(out, " {}", tags.len())?;
    for tag in tags {
        write!(out, " {tag}")?;
    }
    writeln!(out, " 0")
}

fn write_nodes(out: &mut impl Write, mesh: &Mesh) -> io::Result<()> {
    let count = mesh.nodes.len();
    writeln!(out, "$Nodes\n1 {count} 1 {count}\n3 1 0 {count}")?;
    for number in 1..=count {
        writeln!(out, "{number}")?;
    }
    for node in &mesh.nodes {
        writeln!(out, "{:?} {:?} {:?}", node.x, node.y, node.z)?;
    }
    writeln!(out, "$EndNodes")
}

/// Gives the cell that each element is, or is a side of.
fn write_elements(
    out: &mut impl Write,
    mesh: &Mesh,
    surfaces: &[Entity<Face>],
    volumes: &[Entity<u32>],
) -> io::Result<Vec<u32>> {
    let (side_type, cell_type) = elements::types(mesh.shape);
    let count = mesh.cell_count() + surfaces.iter().map(|s| s.members.len()).sum::<usize>();
    let blocks = surfaces.len() + volumes.len();
    writeln!(out, "$Elements\n{blocks} {count} 1 {count}")?;
    let mut owners = Vec::with_capacity(count);
    for (entity, number) in surfaces.iter().zip(1..) {
        writeln!(out, "2 {number} {side_type} {}", entity.members.len())?;
        for &face in &entity.members {
            owners.push(face.cell);
            write_element(out, owners.len(), mesh.face_nodes(face))?;
        }
    }
    let mut nodes = vec![0; mesh.shape.nodes()];
    for (entity, number) in volumes.iter().zip(1..) {
        writeln!(out, "3 {number} {cell_type} {}", entity.members.len())?;
        for &cell in &entity.members {
            owners.push(cell);
            nodes.copy_from_slice(mesh.cell(cell as usize));
            elements::reorder(mesh.shape, &mut nodes);
            write_element(out, owners.len(), nodes.iter().copied())?;
        }
    }
    writeln!(out, "$EndElements")?;
    Ok(owners)
}

fn write_element(
    out: &mut impl Write,
    number: usize,
    nodes: impl Iterator<Item = u32>,
) -> io::Result<()> {
    write!(out, "{number}")?;
    for node in nodes {
        write!(out, " {}", node + 1)?;
    }
    writeln!(out)
}

fn write_view(
    out: &mut impl Write,
    section: &str,
    array: &Array,
    rows: impl ExactSizeIterator<Item = usize>,
) -> io::Result<()> {
    let (name, components, count) = (quote(&array.name), array.components, rows.len());
    writeln!(
        out,
        "${section}\n1\n{name}\n1\n0\n3\n0\n{components}\n{count}"
    )?;
    for (row, number) in rows.zip(1_usize..) {
        write!(out, "{number}")?;
        for value in &array.values[row * components..][..components] {
            write!(out, " {value:?}")?;
        }
        writeln!(out)?;
    }
    writeln!(out, "$End{section}")
}
