//! From an array's text or bytes to its numbers.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use flate2::bufread::ZlibDecoder;
use lzma_rust2::XzReader;

use super::document::{DataArray, Document};
use crate::mesh::formats::numbers::number_type;
use crate::mesh::formats::raw::{Checked, DAMAGED, TRUNCATED, excerpt, room_for};

pub fn is_numeric(array: &DataArray) -> bool {
    number_type(&array.number_type).is_some()
}

/// The values of an array that must hold `count` of them. Every index of a mesh is exact in `f64`.
pub fn values(document: &Document, array: &DataArray, count: usize) -> Checked<Vec<f64>> {
    decode(document, array, count).map_err(|message| {
        let (name, parent) = (&array.name, &array.parent);
        let message = format!("the array \"{name}\" in <{parent}> {message}");
        document.fail(array.position, &message)
    })
}

fn decode(document: &Document, array: &DataArray, count: usize) -> Checked<Vec<f64>> {
    let Some((size, convert)) = number_type(&array.number_type) else {
        let name = &array.number_type;
        return Err(format!("has the unknown type \"{name}\": {DAMAGED}"));
    };
    let inline;
    let mut stream = match (array.format.as_str(), array.offset) {
        ("ascii", _) => return parse(&array.text, count),
        ("binary", _) => {
            inline = without_spaces(&array.text);
            Stream::new(&inline, false, DAMAGED)
        }
        ("appended", Some(offset)) => {
            let data = document.appended.get(offset..).unwrap_or_default();
            Stream::new(data, document.appended_is_raw, TRUNCATED)
        }
        _ => return Err(format!("has no valid format or offset: {DAMAGED}")),
    };
    let check_length = |length: usize| match count.checked_mul(size) {
        // The bytes, their numbers, and the copy that joins the pieces, beside the cells so far.
        Some(expected) if expected == length => room_for(2.0 * length as f64 + 24.0 * count as f64)
            .map_err(|why| format!("is too large: {why}")),
        _ => Err(wrong_count(length / size, count)),
    };
    let bytes = match document.compressor.as_deref() {
        None => {
            let length = stream.header(document)?;
            check_length(length)?;
            stream.take(length)?
        }
        Some(name) => inflate(document, &mut stream, decompressor(name)?, check_length)?.into(),
    };
    Ok(convert(&bytes, document.big_endian))
}

/// Appends a block that should have the given size, and tells the size that it has.
type Decompress = fn(&[u8], usize, &mut Vec<u8>) -> Option<usize>;

fn decompressor(name: &str) -> Checked<Decompress> {
    /// Asking for one byte more makes the decoder reach its checksum.
    fn drain(decoder: impl Read, size: usize, out: &mut Vec<u8>) -> Option<usize> {
        let limit = (size as u64).saturating_add(1);
        decoder.take(limit).read_to_end(out).ok()
    }
    /// Room for the largest dictionary that xz's presets use.
    const XZ_KILOBYTES: u32 = 70_000;
    Ok(match name {
        "vtkZLibDataCompressor" => |block, size, out| drain(ZlibDecoder::new(block), size, out),
        "vtkLZMADataCompressor" => |block, size, out| {
            drain(
                XzReader::new_mem_limit(block, false, XZ_KILOBYTES),
                size,
                out,
            )
        },
        "vtkLZ4DataCompressor" => |block, size, out| {
            // No byte of LZ4 stands for more than 255.
            let start = out.len();
            out.resize(start + size.min(255 * block.len()), 0);
            lz4_flex::decompress_into(block, &mut out[start..]).ok()
        },
        _ => {
            return Err(format!(
                "is compressed with {name}, which is not supported; save the file again with \
                 zlib or no compression (in ParaView, set Compressor Type to ZLib)"
            ));
        }
    })
}

fn wrong_count(found: usize, expected: usize) -> String {
    format!("has {found} values where {expected} are needed: {DAMAGED}")
}

fn parse(text: &str, count: usize) -> Checked<Vec<f64>> {
    let values: Vec<f64> = text
        .split_ascii_whitespace()
        .map(|word| {
            word.parse().map_err(|_| {
                let word = excerpt(word.as_bytes());
                format!("holds {word}, which is not a number: {DAMAGED}")
            })
        })
        .collect::<Checked<_>>()?;
    if values.len() != count {
        return Err(wrong_count(values.len(), count));
    }
    Ok(values)
}

fn without_spaces(text: &str) -> Cow<'_, [u8]> {
    let mut bytes = Cow::from(text.trim_ascii().as_bytes());
    if bytes.iter().any(u8::is_ascii_whitespace) {
        bytes.to_mut().retain(|byte| !byte.is_ascii_whitespace());
    }
    bytes
}

/// Reads the count of blocks, their full size, the last one's size (0 if it is full) and each
/// one's compressed size, and then the blocks.
fn inflate(
    document: &Document,
    stream: &mut Stream,
    decompress: Decompress,
    check_length: impl Fn(usize) -> Checked<()>,
) -> Checked<Vec<u8>> {
    let blocks = stream.header(document)?;
    let full = stream.header(document)?;
    let last = match stream.header(document)? {
        0 => full,
        size => size,
    };
    let mut compressed_sizes = Vec::new();
    for _ in 0..blocks {
        compressed_sizes.push(stream.header(document)?);
    }
    let size = |block: usize| if block + 1 == blocks { last } else { full };
    check_length((0..blocks).map(size).fold(0, usize::saturating_add))?;

    // The output grows only as data really inflates, whatever the header claims.
    let mut bytes = Vec::new();
    for (block, compressed_size) in compressed_sizes.into_iter().enumerate() {
        let compressed = stream.take(compressed_size)?;
        if decompress(&compressed, size(block), &mut bytes) != Some(size(block)) {
            return Err(format!("does not decompress: {DAMAGED}"));
        }
    }
    Ok(bytes)
}

/// Bytes that are stored raw or in base64.
struct Stream<'a> {
    rest: &'a [u8],
    raw: bool,
    /// Bytes that are decoded but not yet taken.
    spare: Vec<u8>,
    /// What it means if the data runs out.
    diagnosis: &'static str,
}

impl<'a> Stream<'a> {
    fn new(rest: &'a [u8], raw: bool, diagnosis: &'static str) -> Self {
        Self {
            rest,
            raw,
            spare: Vec::new(),
            diagnosis,
        }
    }

    fn take(&mut self, length: usize) -> Checked<Cow<'a, [u8]>> {
        let short = || format!("breaks off: {}", self.diagnosis);
        if self.raw {
            let taken = self.rest.split_off(..length).ok_or_else(short)?;
            return Ok(taken.into());
        }
        let mut bytes = std::mem::take(&mut self.spare);
        while bytes.len() < length {
            let wanted = (length - bytes.len()).div_ceil(3).saturating_mul(4);
            let text = self.rest.get(..wanted).ok_or_else(short)?;
            // Some writers encode the header and the data apart, which leaves padding in between.
            let padding = text.iter().position(|&byte| byte == b'=');
            let end = padding.map_or(wanted, |position| position / 4 * 4 + 4);
            STANDARD_PAD_INDIFFERENT
                .decode_vec(&text[..end], &mut bytes)
                .map_err(|_| format!("is not valid base64: {DAMAGED}"))?;
            self.rest = &self.rest[end..];
        }
        self.spare = bytes.split_off(length);
        Ok(bytes.into())
    }

    /// One of the sizes before an array's data.
    fn header(&mut self, document: &Document) -> Checked<usize> {
        let bytes = self.take(if document.wide_headers { 8 } else { 4 })?;
        let shift = |size: u64, &byte: &u8| size << 8 | u64::from(byte);
        let size = if document.big_endian {
            bytes.iter().fold(0, shift)
        } else {
            bytes.iter().rev().fold(0, shift)
        };
        Ok(usize::try_from(size).unwrap_or(usize::MAX))
    }
}
