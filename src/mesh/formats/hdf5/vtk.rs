//! The reader of VTKHDF: an unstructured grid or PolyData, with all its partitions at the first time.

use hdf5_reader::group::Group;

use super::{misfit, table, text, unreadable};
use crate::mesh::formats::grid::{Grid, index};
use crate::mesh::formats::raw::{Checked, RawMesh};
use crate::mesh::formats::vtu::cells::POLYDATA;
use crate::mesh::{Array, Support};

/// The groups of PolyData, in the order of [`POLYDATA`].
const SECTIONS: [&str; 4] = ["Vertices", "Lines", "Polygons", "Strips"];

/// A dataset of which each partition takes the next rows.
struct Stream<'a> {
    group: &'a Group,
    values: Vec<f64>,
    used: usize,
}

impl<'a> Stream<'a> {
    fn new(group: &'a Group, name: &str) -> Checked<Self> {
        Ok(Self {
            group,
            values: table(group, name)?.0,
            used: 0,
        })
    }

    fn take(&mut self, count: usize) -> Checked<&[f64]> {
        let taken = self.values[self.used..].get(..count);
        self.used += taken.map_or(0, <[f64]>::len);
        taken.ok_or_else(|| misfit(self.group))
    }

    fn count(&mut self) -> Checked<usize> {
        index(self.take(1)?[0]).ok_or_else(|| misfit(self.group))
    }
}

/// One list of cells.
struct Cells<'a> {
    counts: Stream<'a>,
    lengths: Stream<'a>,
    offsets: Stream<'a>,
    connectivity: Stream<'a>,
    /// The type of all, or else of each.
    types: Result<u8, Stream<'a>>,
}

impl<'a> Cells<'a> {
    fn new(group: &'a Group, cell_type: Option<u8>) -> Checked<Self> {
        Ok(Self {
            counts: Stream::new(group, "NumberOfCells")?,
            lengths: Stream::new(group, "NumberOfConnectivityIds")?,
            offsets: Stream::new(group, "Offsets")?,
            connectivity: Stream::new(group, "Connectivity")?,
            types: match cell_type {
                Some(cell_type) => Ok(cell_type),
                None => Err(Stream::new(group, "Types")?),
            },
        })
    }

    fn push_partition(&mut self, grid: &mut Grid, nodes: &[u32]) -> Checked<()> {
        let count = self.counts.count()?;
        let ends = &self.offsets.take(count + 1)?[1..];
        let points = self.connectivity.take(self.lengths.count()?)?;
        match &mut self.types {
            Ok(all) => grid.push_all(std::iter::repeat(f64::from(*all)), ends, points, nodes),
            Err(each) => grid.push_all(each.take(count)?.iter().copied(), ends, points, nodes),
        }
    }
}

fn is_grid(group: &Group) -> bool {
    matches!(
        text(group, "Type").as_deref(),
        Some("UnstructuredGrid" | "PolyData")
    )
}

pub fn read(root: &Group) -> Checked<RawMesh> {
    // Version 1 has no type for an unstructured grid.
    if is_grid(root) || root.dataset("Types").is_ok() {
        return grid(root);
    }
    let mut blocks = root.groups().map_err(unreadable)?;
    blocks.retain(is_grid);
    match &blocks[..] {
        [only] => grid(only),
        _ => Err(format!(
            "this VTKHDF file is of type \"{}\", and holds no single unstructured grid, or holds \
             it as an external block; open it in ParaView, apply Merge Blocks or Threshold, and save that",
            text(root, "Type").unwrap_or_default()
        )),
    }
}

fn grid(group: &Group) -> Checked<RawMesh> {
    let sections = SECTIONS.iter().zip(&POLYDATA);
    let sections =
        sections.filter_map(|(name, own)| Some((group.group(name).ok()?, own.cell_type)));
    let sections: Vec<(Group, u8)> = sections.collect();
    let mut lists = Vec::new();
    for (section, cell_type) in &sections {
        lists.push(Cells::new(section, Some(*cell_type))?);
    }
    if lists.is_empty() {
        lists.push(Cells::new(group, None)?);
    }
    let (mut sizes, mut points) = (
        Stream::new(group, "NumberOfPoints")?,
        Stream::new(group, "Points")?,
    );
    let (mut grid, mut partitions) = (Grid::default(), sizes.values.len());
    if let Ok(steps) = group.group("Steps") {
        let times = table(&steps, "Values")?.0;
        partitions = match Stream::new(&steps, "NumberOfParts") {
            Ok(mut parts) => parts.count()?,
            Err(_) => (partitions / times.len().max(1)).max(1),
        };
        if let [first, _, ..] = times[..] {
            let warning = format!("only the first time of the series, {first}, is read");
            grid.raw.warnings.push(warning);
        }
    }
    for partition in 0..partitions {
        let coordinates = points.take(3 * sizes.count()?)?;
        let nodes = grid.push_points(coordinates, partition + 1 < partitions)?;
        for list in &mut lists {
            list.push_partition(&mut grid, &nodes)?;
        }
    }
    grid.raw.repeats_cells = partitions > 1;
    for (data, on, rows) in [
        ("PointData", Support::Nodes, grid.raw.nodes.len()),
        ("CellData", Support::Cells, grid.cell_count()),
    ] {
        let Ok(data) = group.group(data) else {
            continue;
        };
        for name in data.member_names().map_err(unreadable)?.1 {
            let (mut values, components) = match table(&data, &name) {
                Ok(found) => found,
                Err(why) => {
                    grid.raw.warnings.push(format!("skipped {why}"));
                    continue;
                }
            };
            if values.len() / components < rows {
                return Err(misfit(&data));
            }
            values.truncate(rows * components);
            grid.add(Array {
                name,
                on,
                components,
                values,
            });
        }
    }
    Ok(grid.raw)
}
