//! Decoding of the text files that users type or save.

use std::io::ErrorKind;
use std::path::Path;

use crate::error::{Error, Result};

/// What Windows-1252 puts at 0x80 to 0x9F. Elsewhere it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', '�', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
];

/// Reads a file in UTF-8, UTF-16 or Windows-1252. Its lines end in `\n`, however it was saved.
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
        fail("this is a binary file, not text; name a text file, or save this one as plain text")
    })
}

/// The text without a byte-order mark, and with `\n` for each line ending.
pub fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn decode(bytes: &[u8]) -> Option<String> {
    // With no mark, UTF-16 shows in the zero high bytes of its ASCII characters.
    let zeros = |parity| {
        let alternate = bytes.iter().skip(parity).step_by(2);
        alternate.filter(|&&byte| byte == 0).count()
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] => eight_bit(rest),
        _ if zeros(1) > bytes.len() / 8 => utf16(bytes, u16::from_le_bytes)?,
        _ if zeros(0) > bytes.len() / 8 => utf16(bytes, u16::from_be_bytes)?,
        _ => eight_bit(bytes),
    };
    // A stray control character is better reported by the parser, which can show its line.
    let controls = text
        .chars()
        .filter(|c| c.is_control() && !c.is_whitespace());
    let binary = text.contains('\0') || controls.count() > 1 + text.len() / 50;
    (!binary).then(|| normalise(&text))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|decoded| decoded.ok())
        .collect()
}

fn eight_bit(bytes: &[u8]) -> String {
    let windows = |&byte: &u8| match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(windows).collect(),
    }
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
                let little = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, saved.into_bytes()] {
                    assert_eq!(decode(&bytes).as_deref(), Some(plain));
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
