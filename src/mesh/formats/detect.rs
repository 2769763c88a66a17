//! The choice of a file's reader.

use std::path::Path;

use super::raw::{self, Checked, RawMesh};
use super::{gmsh, vtu};

const SUPPORTED: &str = "Gmsh 2.2 and 4.1 (.msh) and VTK unstructured grids (.vtu)";

/// Reads a file by what it holds. Its extension serves only to explain a refusal.
pub fn read(path: &Path, bytes: &[u8]) -> Checked<RawMesh> {
    let content = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let start = content.trim_ascii_start();
    let opening = &start[..start.len().min(4096)];
    if opening.starts_with(b"$") {
        gmsh::read(content)
    } else if opening.starts_with(b"<") && opening.windows(8).any(|word| word == b"<VTKFile") {
        vtu::read(content)
    } else {
        Err(refusal(path, opening))
    }
}

fn refusal(path: &Path, opening: &[u8]) -> String {
    if opening.is_empty() {
        return "the file is empty; copy or export it again".into();
    }
    if opening.starts_with(b"version https://git-lfs") {
        return "this is a Git LFS pointer, not the mesh itself; run `git lfs pull`".into();
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let format = match extension.to_lowercase().as_str() {
        "stl" | "obj" | "ply" | "off" | "vtp" => return raw::no_solid(true),
        "vtk" => "legacy VTK",
        "xdmf" | "xmf" | "h5" => "XDMF",
        "inp" => "Abaqus",
        "pts" | "elem" => "CARP",
        "node" | "ele" | "face" => "TetGen",
        "mesh" | "meshb" => "Medit",
        "msh" if opening.starts_with(b"(") => "Fluent",
        _ => {
            return format!(
                "the file does not begin like any known mesh format; the supported ones are \
                 {SUPPORTED}. Export the mesh as one of them"
            );
        }
    };
    format!(
        "the {format} format is not supported yet; the supported ones are {SUPPORTED}. Convert \
         the mesh to one of them, with meshio or Gmsh for example"
    )
}
