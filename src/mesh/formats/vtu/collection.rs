//! The VTK files that only list others: `.pvtu` and `.pvtp` their pieces, and `.pvd` a series.

use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use crate::mesh::formats::raw::{Checked, DAMAGED, RawMesh, room_for};
use crate::mesh::formats::{files, legacy};

/// Whether a VTK file that begins so is such a list.
pub fn is_list(opening: &[u8]) -> bool {
    let holds = |word: &[u8]| opening.windows(word.len()).any(|part| part == word);
    [&b"<PUnstructuredGrid"[..], b"<PPolyData", b"<Collection"]
        .into_iter()
        .any(holds)
}

/// All the pieces of the first time, as one mesh.
pub fn read_list(path: &Path, bytes: &[u8]) -> Checked<RawMesh> {
    let (mut warnings, mut pieces) = (Vec::new(), Vec::new());
    let mut total = 0.0;
    let mut load = |file: &Path| {
        files::with_file(file, |bytes| {
            total += bytes.len() as f64;
            room_for(3.0 * total).map(|()| bytes.to_vec())
        })
    };
    for file in listed(path, bytes, &mut warnings)? {
        let bytes = load(&file)?;
        if !is_list(&bytes[..bytes.len().min(4096)]) {
            pieces.push((files::name(&file), bytes));
            continue;
        }
        let inner = listed(&file, &bytes, &mut warnings);
        for file in inner.map_err(|why| format!("in {}: {why}", files::name(&file)))? {
            pieces.push((files::name(&file), load(&file)?));
        }
    }
    let is_legacy = |bytes: &[u8]| bytes.trim_ascii_start().starts_with(b"#");
    let is_xml = |bytes: &[u8]| bytes.trim_ascii_start().starts_with(b"<");
    let mut raw = match (&pieces[..], pieces.iter().find(|piece| !is_xml(&piece.1))) {
        ([_], Some((name, bytes))) if is_legacy(bytes) => {
            legacy::read(bytes.trim_ascii_start()).map_err(|why| format!("in {name}: {why}"))?
        }
        (_, Some((name, _))) => {
            return Err(format!(
                "it lists {name}, which is not in VTK's XML format, as the pieces of a list must be; \
                 name that file itself, or join the pieces in ParaView and save them as a .vtu"
            ));
        }
        (_, None) => {
            let pieces = pieces
                .iter()
                .map(|(name, bytes)| (Some(name.clone()), &bytes[..]));
            super::read::read_all(pieces)?
        }
    };
    raw.warnings.extend(warnings);
    Ok(raw)
}

fn listed(path: &Path, bytes: &[u8], warnings: &mut Vec<String>) -> Checked<Vec<PathBuf>> {
    let text = String::from_utf8_lossy(bytes);
    let document = Document::parse(text.trim_start())
        .map_err(|cause| format!("the XML is broken ({cause}): {DAMAGED}"))?;
    let time = |node: Node| node.attribute("timestep")?.trim().parse::<f64>().ok();
    let entries = document.descendants().filter_map(|node| {
        let file = match node.tag_name().name() {
            "Piece" => node.attribute("Source"),
            "DataSet" => node.attribute("file"),
            _ => None,
        };
        Some((time(node).unwrap_or(0.0), file?.replace('\\', "/")))
    });
    let mut entries: Vec<(f64, String)> = entries.collect();
    let (count, first) = (entries.len(), entries.iter().map(|e| e.0).reduce(f64::min));
    entries.retain(|entry| Some(entry.0) == first);
    let Some((time, _)) = entries.first() else {
        return Err(format!("it lists no files: {DAMAGED}"));
    };
    if entries.len() < count {
        warnings.push(format!(
            "only the first time of the series, {time}, is read; for another, name that time's own file"
        ));
    }
    let beside = |(_, file): (f64, String)| path.with_file_name("").join(file);
    Ok(entries.into_iter().map(beside).collect())
}
