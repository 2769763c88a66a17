//! The words and numbers of an MSH file, in text or binary.

use std::fmt::Display;
use std::str::FromStr;

use crate::mesh::formats::raw::{Checked, DAMAGED, TRUNCATED, excerpt, line_of};

pub struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// `None` in a text file.
    binary: Option<Binary>,
    /// The name of the section being read, without its `$`.
    section: &'a [u8],
}

#[derive(Clone, Copy)]
struct Binary {
    big_endian: bool,
    wide_sizes: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            position: 0,
            binary: None,
            section: b"",
        }
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// Reads the integer 1 that shows a binary file's byte order.
    pub fn begin_binary(&mut self, wide_sizes: bool) -> Checked<()> {
        self.end_line();
        let big_endian = match self.take()? {
            [1, 0, 0, 0] => false,
            [0, 0, 0, 1] => true,
            _ => return Err(self.fail(format!("the mark of byte order is wrong: {DAMAGED}"))),
        };
        self.binary = Some(Binary {
            big_endian,
            wide_sizes,
        });
        Ok(())
    }

    /// Puts the present place before a message.
    pub fn fail(&self, message: impl Display) -> String {
        match self.binary {
            Some(_) => format!("byte {}: {message}", self.position),
            None => format!("line {}: {message}", line_of(self.bytes, self.position)),
        }
    }

    fn truncated(&mut self) -> String {
        self.position = self.bytes.len();
        let section = self.section.escape_ascii();
        self.fail(format!("the section ${section} breaks off: {TRUNCATED}"))
    }

    fn unexpected(&mut self, expected: &str, found: &[u8]) -> String {
        if self.rest().is_empty() {
            return self.truncated();
        }
        let found = excerpt(found);
        self.fail(format!("expected {expected}, found {found}: {DAMAGED}"))
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// The next word, which is empty at the end of the file.
    fn word(&mut self) -> &'a [u8] {
        let rest = self.rest().trim_ascii_start();
        let length = rest.iter().position(u8::is_ascii_whitespace);
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        self.position = self.bytes.len() - after.len();
        word
    }

    /// Passes the end of the line, after which binary data may start.
    pub fn end_line(&mut self) -> &'a [u8] {
        let mut lines = self.rest().split_inclusive(|&byte| byte == b'\n');
        let line = lines.next().unwrap_or_default();
        self.position += line.len();
        line
    }

    /// Opens the next section, if there is one. Gmsh ignores text between sections.
    pub fn open_section(&mut self) -> Option<&'a [u8]> {
        while !self.rest().is_empty() {
            if let Some(name) = self.end_line().trim_ascii().strip_prefix(b"$") {
                self.section = name;
                return Some(name);
            }
        }
        None
    }

    pub fn close_section(&mut self) -> Checked<()> {
        let word = self.word();
        if word.strip_prefix(b"$End") == Some(self.section) {
            return Ok(());
        }
        Err(self.unexpected(&format!("$End{}", self.section.escape_ascii()), word))
    }

    /// Moves to the section's closing word.
    pub fn skip_section(&mut self) -> Checked<()> {
        let end = [b"$End", self.section].concat();
        let mut windows = self.rest().windows(end.len());
        match windows.position(|window| window[0] == b'$' && window == end) {
            Some(distance) => {
                self.position += distance;
                Ok(())
            }
            None => Err(self.truncated()),
        }
    }

    /// The rest of the line, or else the next line, without its quotes.
    pub fn quoted(&mut self) -> Checked<String> {
        self.position = self.bytes.len() - self.rest().trim_ascii_start().len();
        let line = self.end_line();
        if !line.ends_with(b"\n") {
            return Err(self.truncated());
        }
        let text = String::from_utf8_lossy(line);
        Ok(text.trim().trim_matches('"').trim().into())
    }

    /// A number that is text even in a binary file.
    pub fn text<T: FromStr>(&mut self, expected: &str) -> Checked<T> {
        let word = self.word();
        match str::from_utf8(word).map(str::parse) {
            // A number at the very end may have lost digits.
            Ok(Ok(value)) if !self.rest().is_empty() => Ok(value),
            _ => Err(self.unexpected(expected, word)),
        }
    }

    /// The bytes of a binary number, the least significant first.
    fn take<const N: usize>(&mut self) -> Checked<[u8; N]> {
        let Some(&(mut bytes)) = self.rest().first_chunk::<N>() else {
            return Err(self.truncated());
        };
        self.position += N;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// What the format calls an `int`.
    pub fn int(&mut self) -> Checked<i64> {
        match self.binary {
            Some(_) => Ok(i32::from_le_bytes(self.take()?).into()),
            None => self.text("an integer"),
        }
    }

    /// An `int` that is a count, or the number of a node or an element.
    pub fn natural(&mut self) -> Checked<u64> {
        match self.binary {
            Some(_) => Ok(u32::from_le_bytes(self.take()?).into()),
            None => self.text("a whole number"),
        }
    }

    /// What the format calls a `size_t`.
    pub fn size(&mut self) -> Checked<u64> {
        match self.binary {
            Some(binary) if binary.wide_sizes => Ok(u64::from_le_bytes(self.take()?)),
            _ => self.natural(),
        }
    }

    pub fn real(&mut self) -> Checked<f64> {
        match self.binary {
            Some(_) => Ok(f64::from_le_bytes(self.take()?)),
            None => self.text("a number"),
        }
    }

    /// Passes `count` values of the kind that `read` reads.
    pub fn skip<T>(&mut self, count: u64, read: fn(&mut Self) -> Checked<T>) -> Checked<()> {
        (0..count).try_for_each(|_| read(self).map(drop))
    }
}
