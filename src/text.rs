//! Decoding of the text files that users type or save.

use std::io::ErrorKind;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::error::{Error, Result};

/// Reads a file in whatever encoding it has. Its lines end in `\n`, however it was saved.
pub fn read(path: &Path) -> Result<String> {
    let fail = |message: &str| Error::in_file(path, message);
    if path.is_dir() {
        return Err(fail("this is a folder; name a file inside it"));
    }
    let bytes = std::fs::read(path).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => fail("there is no such file; check its name and its folder"),
        _ => fail(&format!("cannot read this file: {cause}")),
    })?;
    decode(&bytes).ok_or_else(|| {
        fail("this is a binary file, or UTF-16 with no byte-order mark; name a text file, or save this one as UTF-8")
    })
}

/// The text without a byte-order mark, and with `\n` for each line ending.
pub fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn decode(bytes: &[u8]) -> Option<String> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // A byte-order mark overrules the detector.
    let (text, ..) = detector.guess(None, Utf8Detection::Allow).decode(bytes);
    (!text.contains('\0')).then(|| normalise(&text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let plain = "a = \"5 µm\"\n# “b” €\nc = 1\n";
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", plain.replace('\n', ending));
                assert_eq!(decode(saved.as_bytes()).as_deref(), Some(plain));
                for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = saved.encode_utf16().flat_map(unit).collect();
                    let expected = (!mark.is_empty()).then_some(plain);
                    assert_eq!(decode(&bytes).as_deref(), expected);
                }
            }
        }
        let windows = b"a = \"5 \xb5m\"\r\n# \x93b\x94 \x80\r\nc = 1\r\n";
        assert_eq!(decode(windows).as_deref(), Some(plain));
        assert_eq!(decode(b"").as_deref(), Some(""));
    }

    #[test]
    fn what_is_not_a_text_file_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let message = |path: &Path| read(path).unwrap_err().to_string();
        assert!(message(folder.path()).contains("is a folder"));
        let file = folder.path().join("heart.toml");
        assert!(message(&file).contains("heart.toml: there is no such file"));
        let numbers: Vec<u8> = (1..200u16).flat_map(u16::to_le_bytes).collect();
        for bytes in [&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], &[0; 64], &numbers] {
            std::fs::write(&file, bytes).unwrap();
            assert!(message(&file).contains("binary"));
        }
    }
}
