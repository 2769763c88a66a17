//! HDF5 files: the arrays of XDMF, and the meshes of VTKHDF and of legacy FEniCS.

mod dolfin;
mod vtk;

use std::path::Path;

use hdf5_reader::group::Group;
use hdf5_reader::{ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};

use super::files;
use super::numbers::number_type;
use super::raw::{Checked, DAMAGED, RawMesh, room_for};

pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// Deflate shrinks nothing by more than this.
const BEST_COMPRESSION: usize = 1032;

const ELSEWHERE: &str = "its data lie in other files, as external partitions, blocks or time steps, \
    which are not supported; open it in ParaView, and save it as a .vtu or as one VTKHDF file";

fn unreadable(cause: impl std::fmt::Display) -> String {
    match cause.to_string() {
        // HDF5 calls this layout virtual.
        cause if cause.contains("layout class 3") => ELSEWHERE.into(),
        cause => format!("{cause}; copy or export the file again"),
    }
}

pub fn read(path: &Path) -> Checked<RawMesh> {
    let root = open(path)?.root_group().map_err(unreadable)?;
    match root.group("VTKHDF") {
        Ok(group) => vtk::read(&group),
        Err(_) => dolfin::read(root),
    }
}

/// The numbers of one dataset.
pub fn dataset(path: &Path, name: &str) -> Checked<Vec<f64>> {
    numbers(&open(path)?.dataset(name).map_err(unreadable)?)
}

fn open(path: &Path) -> Checked<Hdf5File> {
    files::check(path)?;
    let length = path.metadata().map_or(0, |found| found.len() as usize);
    let limit = length.saturating_mul(BEST_COMPRESSION);
    let options = OpenOptions {
        chunk_cache_bytes: 0,
        max_read_bytes: limit,
        max_chunk_bytes: limit.min(hdf5_reader::DEFAULT_MAX_CHUNK_BYTES),
        ..OpenOptions::default()
    };
    Hdf5File::open_with_options(path, options).map_err(unreadable)
}

fn numbers(dataset: &Dataset) -> Checked<Vec<f64>> {
    let (name, size, order) = match *dataset.dtype() {
        Datatype::FixedPoint {
            size,
            signed,
            byte_order,
        } => (if signed { "Int" } else { "UInt" }, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => ("Float", size, byte_order),
        _ => ("", 0, ByteOrder::LittleEndian),
    };
    let (_, convert) = number_type(&format!("{name}{}", 8 * usize::from(size)))
        .ok_or("it does not hold plain numbers; export it again")?;
    // The chunks, their bytes and the numbers.
    let count: f64 = dataset
        .shape()
        .iter()
        .map(|&length| length as f64)
        .product();
    room_for(24.0 * count)?;
    let bytes = dataset.read_raw_bytes().map_err(unreadable)?;
    Ok(convert(&bytes, order == ByteOrder::BigEndian))
}

/// A dataset of a group, as its numbers and the count of them in a row.
fn table(group: &Group, name: &str) -> Checked<(Vec<f64>, usize)> {
    let read = || {
        let dataset = group.dataset(name).map_err(unreadable)?;
        let width = (dataset.shape().iter().skip(1)).fold(1_u64, |a, &b| a.saturating_mul(b));
        Ok((numbers(&dataset)?, width.max(1) as usize))
    };
    read().map_err(|why: String| format!("the dataset {name} of {}: {why}", group.name()))
}

fn text(group: &Group, attribute: &str) -> Option<String> {
    group.attribute(attribute).ok()?.read_string().ok()
}

fn misfit(group: &Group) -> String {
    format!(
        "the datasets of {} do not fit each other: {DAMAGED}",
        group.name()
    )
}
