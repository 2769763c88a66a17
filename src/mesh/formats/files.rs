//! The bytes of a mesh's files.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use super::raw::{Checked, room_for};
use crate::text;

/// The file as it is, but that text comes without a byte-order mark and never in UTF-16.
pub fn load(path: &Path) -> Checked<Vec<u8>> {
    let mut bytes = load_binary(path)?;
    if let [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] = bytes[..]
        && let Ok(text) = text::read(path)
    {
        return Ok(text.into_bytes());
    }
    if bytes.starts_with(b"\xEF\xBB\xBF") {
        bytes.drain(..3);
    }
    Ok(bytes)
}

pub fn load_binary(path: &Path) -> Checked<Vec<u8>> {
    check(path)?;
    // Readers keep a copy of the text, or of the numbers in it.
    room_for(3.0 * path.metadata().map_or(0.0, |found| found.len() as f64))?;
    fs::read(path).map_err(|cause| format!("cannot read the file: {cause}; check its permissions"))
}

/// Refuses what is not a plain file.
pub fn check(path: &Path) -> Checked<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_file() => Ok(()),
        Ok(found) if found.is_dir() => Err("this is a directory; name a file inside it".into()),
        Ok(_) => Err("this is not a plain file; save its contents in one".into()),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Err(
            "there is no such file; check its path, which is relative to the file that names it"
                .into(),
        ),
        Err(cause) => Err(format!("cannot read the file: {cause}; check its path")),
    }
}

/// In lower case.
pub fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

pub fn name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into()
}

/// Reads a file that belongs to the mesh, and puts its name before any failure.
pub fn with_file<T>(path: &Path, read: impl FnOnce(&[u8]) -> Checked<T>) -> Checked<T> {
    let result = load(path).and_then(|bytes| read(&bytes));
    result.map_err(|message| format!("in {}: {message}", name(path)))
}

/// Reads the file that differs from `path` by its extension alone.
pub fn with_sibling<T>(
    path: &Path,
    wanted: &str,
    read: impl FnOnce(&[u8]) -> Checked<T>,
) -> Checked<T> {
    if extension(path) == wanted {
        return read(&load(path)?);
    }
    let names = [wanted, &wanted.to_uppercase()].map(|ending| path.with_extension(ending));
    match names.iter().find(|sibling| sibling.exists()) {
        Some(sibling) => with_file(sibling, read),
        None => Err(format!(
            "this mesh also needs {}; put it in the same folder",
            name(&names[0])
        )),
    }
}
