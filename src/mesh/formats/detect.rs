//! The choice of a file's reader.

use std::path::Path;

use super::raw::{self, Checked, RawMesh};
use super::{
    abaqus, carp, exfile, files, gmsh, hdf5, legacy, medit, obj, ply, stl, tetgen, vtu, xdmf,
};

/// What a file was given as.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Mesh,
    Surface,
    Tags,
    Array,
}

impl Role {
    /// Its name, and the formats that can serve.
    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Mesh => (
                "mesh",
                "Gmsh 2.2 and 4.1 (.msh), VTK (.vtu, .pvtu, .pvd, .vtk, .vtkhdf), XDMF, legacy FEniCS (.h5), \
                 Abaqus (.inp), CARP (.pts), TetGen (.node), Medit (.mesh) and CMISS (.exfile)",
            ),
            Self::Surface => (
                "surface",
                "VTP, STL, OBJ, PLY, CARP's .surf and .vtx, TetGen's .face, and those of meshes",
            ),
            Self::Tags => (
                "tags",
                "XDMF, VTK, Gmsh, TetGen's .face, and the others of meshes",
            ),
            Self::Array => (
                "array",
                "rows of numbers with one for each node or cell (.txt, .csv, .lon), and a copy of the \
                 mesh in VTK, XDMF, Gmsh or FEniCS's HDF5",
            ),
        }
    }
}

/// Reads a file by what it holds or, in a format that has no signature, by its extension.
pub fn read(path: &Path, bytes: &[u8], role: Role) -> Checked<RawMesh> {
    let start = bytes.trim_ascii_start();
    let opening = &start[..start.len().min(4096)];
    let holds = |word: &[u8]| opening.windows(word.len()).any(|part| part == word);
    let extension = files::extension(path);
    if opening.is_empty() {
        return Err("the file is empty; copy or export it again".into());
    }
    if opening.starts_with(b"version https://git-lfs") {
        return Err("this is a Git LFS pointer, not the file itself; run `git lfs pull`".into());
    }
    match (opening[0], extension.as_str()) {
        _ if bytes.starts_with(hdf5::SIGNATURE) => hdf5::read(path),
        (b'$', _) => gmsh::read(bytes),
        (b'<', _) if holds(b"<VTKFile") && vtu::is_list(opening) => vtu::read_list(path, bytes),
        (b'<', _) if holds(b"<VTKFile") => vtu::read(bytes),
        (b'<', _) if holds(b"<Xdmf") => xdmf::read(path, bytes),
        (b'#', _) if opening.to_ascii_lowercase().starts_with(b"# vtk data") => legacy::read(start),
        _ if holds(b"MeshVersionFormatted") => medit::read(bytes),
        (b'p', _) if opening.starts_with(b"ply") => ply::read(start),
        (_, "obj") => obj::read(bytes),
        (_, "stl") => stl::read(bytes),
        (b'*', _) | (_, "inp") => abaqus::read(path, bytes),
        (_, "pts" | "elem" | "lon") => carp::read(path),
        (_, "exfile" | "exf" | "exregion" | "exnode" | "exelem") => exfile::read(bytes),
        (_, "node" | "ele" | "face") => tetgen::read(path),
        (first, extension) => Err(refusal(extension, first, role)),
    }
}

fn refusal(extension: &str, first: u8, role: Role) -> String {
    let (what, supported) = role.describe();
    let format = match extension {
        "off" if role == Role::Mesh => return raw::no_solid(true),
        "off" => "OFF",
        "bpts" | "belem" => {
            return "CARP's binary files are not supported; convert them with `meshtool convert \
                    -ofmt=carp_txt`"
                .into();
        }
        "meshb" => "binary Medit",
        "xml" => "DOLFIN XML",
        "e" | "exo" => "Exodus",
        "msh" if first == b'(' => "Fluent",
        _ => {
            return format!(
                "the file does not begin like any known format for the {what}; the supported ones are \
                 {supported}. Export the {what} as one of them"
            );
        }
    };
    format!(
        "the {format} format is not supported; the supported ones are {supported}. Convert the \
         {what} to one of them, with meshio or Gmsh for example"
    )
}
