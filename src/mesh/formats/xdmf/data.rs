//! The numbers of a `<DataItem>`: inline, in HDF5 or in a raw file.

use std::path::{Path, PathBuf};

use super::{Element, fail, is, name_in, setting};
use crate::mesh::formats::numbers::number_type;
use crate::mesh::formats::raw::{Checked, DAMAGED, TRUNCATED, excerpt};
use crate::mesh::formats::scanner::real;
use crate::mesh::formats::{files, hdf5};

/// What tells an item's data from that of any other.
pub fn identity<'a>(item: Element<'a>) -> [&'a str; 3] {
    let item = resolve(item).unwrap_or(item);
    let parts = [
        item.text(),
        item.attribute("Seek"),
        item.attribute("Dimensions"),
    ];
    let [text, seek, dimensions] = parts.map(|part| part.unwrap_or_default().trim());
    [text, seek.trim_start_matches('0'), dimensions]
}

pub fn values(folder: &Path, item: Element) -> Checked<Vec<f64>> {
    let item = resolve(item)?;
    read(folder, item).map_err(|message| fail(item, message))
}

fn resolve(item: Element) -> Checked<Element> {
    let Some(reference) = item.attribute("Reference") else {
        return Ok(item);
    };
    let name = name_in(reference).or_else(|| name_in(item.text()?));
    let named = |other: &Element| {
        is(*other, "DataItem")
            && !other.has_attribute("Reference")
            && other
                .ancestors()
                .any(|node| name.is_some() && node.attribute("Name") == name)
    };
    let mut found = item.document().descendants().filter(named);
    match (found.next(), found.next()) {
        (Some(target), None) => Ok(target),
        _ => Err(fail(
            item,
            "refers to no single named item; put its data in its place",
        )),
    }
}

fn read(folder: &Path, item: Element) -> Checked<Vec<f64>> {
    let kind = setting(item, &["ItemType"]);
    if !matches!(&*kind, "" | "uniform") {
        return Err(format!(
            "is of type \"{kind}\", which is not supported; open the file in ParaView and save it \
             as .vtu"
        ));
    }
    let dimensions = setting(item, &["Dimensions"]);
    let multiply = |count: usize, size: &str| count.checked_mul(size.parse().ok()?);
    let count = dimensions.split_whitespace().try_fold(1, multiply);
    let count = count.filter(|_| !dimensions.is_empty());
    let count = count.ok_or_else(|| format!("has no valid Dimensions: {DAMAGED}"))?;
    let texts = item.children().filter(Element::is_text);
    let words = texts.flat_map(|text| text.text().unwrap_or_default().split_ascii_whitespace());
    let location = item.text().unwrap_or_default().trim();
    let values = match setting(item, &["Format"]).as_str() {
        "" | "xml" => {
            let wrong = |word| format!("holds {}, which is not a number: {DAMAGED}", excerpt(word));
            let numbers = words
                .map(str::as_bytes)
                .map(|w| real(w).ok_or_else(|| wrong(w)));
            numbers.collect::<Checked<_>>()?
        }
        "hdf" => {
            let unnamed = || format!("does not name a file and a dataset: {DAMAGED}");
            let (file, dataset) = location.rsplit_once(':').ok_or_else(unnamed)?;
            let values = hdf5::dataset(&beside(folder, file), dataset);
            values.map_err(|message| format!("needs {dataset} in {file}: {message}"))?
        }
        "binary" => binary(&beside(folder, location), item, count)
            .map_err(|message| format!("needs {location}: {message}"))?,
        other => return Err(format!("has the unknown format \"{other}\": {DAMAGED}")),
    };
    if values.len() != count {
        let found = values.len();
        return Err(format!(
            "has {found} values where {count} are needed: {DAMAGED}"
        ));
    }
    Ok(values)
}

/// Some writers record the folder in which they ran, but the two files travel together.
fn beside(folder: &Path, file: &str) -> PathBuf {
    let stated = folder.join(file);
    if stated.exists() {
        return stated;
    }
    folder.join(file.rsplit(['/', '\\']).next().unwrap_or(file))
}

fn binary(path: &Path, item: Element, count: usize) -> Checked<Vec<f64>> {
    let number = |name, default| setting(item, &[name]).parse().unwrap_or(default);
    let bits = number("Precision", 4_usize).saturating_mul(8);
    let name = match setting(item, &["NumberType", "DataType"]).as_str() {
        "int" => format!("Int{bits}"),
        "uint" => format!("UInt{bits}"),
        "char" => "Int8".into(),
        "uchar" => "UInt8".into(),
        _ => format!("Float{bits}"),
    };
    let (size, convert) = number_type(&name).ok_or(format!("{name} is unknown: {DAMAGED}"))?;
    let bytes = files::load_binary(path)?;
    let data = bytes.get(number("Seek", 0)..);
    let data = data.and_then(|data| data.get(..count.saturating_mul(size)));
    Ok(convert(
        data.ok_or(TRUNCATED)?,
        setting(item, &["Endian"]) == "big",
    ))
}
