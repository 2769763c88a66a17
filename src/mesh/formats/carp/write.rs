//! The writer of `.pts`, `.elem`, `.lon` and a `.surf` for each surface.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::read::surface_files;
use crate::error::Result;
use crate::file::Drafts;
use crate::math::Vec3;
use crate::mesh::formats::arrays::direction;
use crate::mesh::formats::groups::Groups;
use crate::mesh::formats::{files, order};
use crate::mesh::{Array, Mesh, Support, Surface};

fn surface_file(path: &Path, surface: &Surface) -> PathBuf {
    let unsafe_character = |c: char| !c.is_alphanumeric() && c != '-';
    let name = surface.name.replace(unsafe_character, "_");
    path.with_extension(format!("{name}.surf"))
}

/// The files that [`write_carp`] writes, and those beside them that would be read with them.
pub fn carp_files(path: &Path, mesh: &Mesh) -> Vec<PathBuf> {
    let own = ["pts", "elem", "lon"].map(|ending| path.with_extension(ending));
    let surfaces = mesh.surfaces.iter().map(|s| surface_file(path, s));
    let present = surface_files(path).into_iter().map(|found| found.1);
    own.into_iter().chain(surfaces).chain(present).collect()
}

/// Writes a mesh, and tells what the format has no room for. Fibres and sheets must be arrays on the cells.
pub fn write_carp(path: &Path, mesh: &Mesh) -> Result<Vec<String>> {
    let (mut notes, mut drafts) = (Vec::new(), Drafts::default());
    let corners = mesh.shape.corners();
    let mut numbers = vec![None; mesh.nodes.len()];
    for &node in mesh.cells().flat_map(|cell| &cell[..corners]) {
        numbers[node as usize] = Some(0);
    }
    let mut count = 0;
    for number in numbers.iter_mut().flatten() {
        (*number, count) = (count, count + 1);
    }
    if count < numbers.len() {
        notes.push("CARP has no curved cells, so only their corners were written".into());
    }
    let list = |out: &mut BufWriter<File>, name: &str, nodes: &mut dyn Iterator<Item = u32>| {
        write!(out, "{name}")?;
        let mut nodes = nodes.filter_map(|node| numbers[node as usize]);
        nodes.try_for_each(|number| write!(out, " {number}"))
    };

    drafts.write(&path.with_extension("pts"), |out| {
        writeln!(out, "{count}")?;
        for (node, _) in mesh.nodes.iter().zip(&numbers).filter(|n| n.1.is_some()) {
            let node = node / super::UNIT;
            writeln!(out, "{} {} {}", node.x, node.y, node.z)?;
        }
        Ok(())
    })?;
    let tags = tags(mesh, &mut notes);
    drafts.write(&path.with_extension("elem"), |out| {
        writeln!(out, "{}", mesh.cell_count())?;
        for (cell, tag) in mesh.cells().zip(&tags) {
            match corners {
                4 => list(out, "Tt", &mut cell.iter().copied())?,
                _ => list(out, "Hx", &mut order::TO_CARP.iter().map(|&at| cell[at]))?,
            }
            writeln!(out, " {tag}")?;
        }
        Ok(())
    })?;
    let mut written: Vec<PathBuf> = Vec::new();
    for surface in &mesh.surfaces {
        let file = surface_file(path, surface);
        if written.contains(&file) {
            let name = &surface.name;
            notes.push(format!(
                "left out the surface \"{name}\", whose file name is taken"
            ));
            continue;
        }
        drafts.write(&file, |out| {
            writeln!(out, "{}", surface.faces.len())?;
            for &face in &surface.faces {
                let name = if corners == 4 { "Tr" } else { "Qd" };
                list(out, name, &mut mesh.face_nodes(face))?;
                writeln!(out)?;
            }
            Ok(())
        })?;
        written.push(file);
    }

    let find = |role| direction(&mesh.arrays, role).filter(|array| array.on == Support::Cells);
    let arrays: Vec<&Array> = ["fibre", "sheet"].into_iter().map_while(find).collect();
    if !arrays.is_empty() {
        let file = path.with_extension("lon");
        drafts.write(&file, |out| write_directions(out, mesh, &arrays))?;
        written.push(file);
    }
    drafts.publish()?;
    // The cells' tags have been written, so an array that only repeats them is no loss.
    let repeats_tags = |array: &Array| array.name == "tag" && array.values.len() == tags.len();
    let names = mesh
        .arrays
        .iter()
        .filter(|array| !repeats_tags(array))
        .map(|array| array.name.as_str());
    let lost: Vec<&str> = names
        .filter(|&n| arrays.iter().all(|a| a.name != n))
        .collect();
    if !lost.is_empty() {
        let lost = lost.join(", ");
        notes.push(format!(
            "CARP keeps only fibres and sheets, so these arrays were left out: {lost}"
        ));
    }
    for file in carp_files(path, mesh).iter().skip(2) {
        if file.exists() && !written.contains(file) {
            let name = files::name(file);
            notes.push(format!(
                "{name} is older than this mesh but will be read with it; delete it"
            ));
        }
    }
    Ok(notes)
}

/// A cell has room for one tag, and the smallest group says the most about it.
fn tags(mesh: &Mesh, notes: &mut Vec<String>) -> Vec<i64> {
    let mut groups = Groups::new(mesh, 0..=i32::MAX.into()).volumes;
    groups.sort_by_key(|group| std::cmp::Reverse(group.members.len()));
    let mut tags = vec![0; mesh.cell_count()];
    for group in &groups {
        for &cell in &group.members {
            tags[cell as usize] = group.number;
        }
    }
    if groups
        .iter()
        .map(|group| group.members.len())
        .sum::<usize>()
        > tags.len()
    {
        notes.push("a CARP cell has one tag, so those with several keep the rarest".into());
    }
    tags
}

fn write_directions(out: &mut impl Write, mesh: &Mesh, arrays: &[&Array]) -> io::Result<()> {
    writeln!(out, "{}", arrays.len())?;
    for cell in 0..mesh.cell_count() {
        let mut fibre = Vec3::zeros();
        for (array, end) in arrays.iter().zip(1..) {
            let mean = Vec3::from_column_slice(&array.values[3 * cell..][..3]);
            let normal = mean - fibre * fibre.dot(&mean);
            fibre = normal.try_normalize(0.0).unwrap_or_default();
            let end = if end == arrays.len() { '\n' } else { ' ' };
            write!(out, "{:.9} {:.9} {:.9}{end}", fibre.x, fibre.y, fibre.z)?;
        }
    }
    Ok(())
}
