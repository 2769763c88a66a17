//! The words, lines and numbers of the formats that are plain text.
//!
//! A count read here only bounds a loop, each turn of which consumes input. A false count therefore
//! ends at the end of the file, having allocated no more than the file holds.

use std::fmt::Display;

use super::raw::{Checked, DAMAGED, TRUNCATED, excerpt};
use crate::math::Vec3;

/// A stretch of a text that was put together from several files.
pub struct Excerpt {
    start: usize,
    /// None for the file that was named.
    file: Option<String>,
    lines_before: usize,
}

impl Excerpt {
    /// It comes after `before` in its own file.
    pub fn new(start: usize, file: Option<String>, before: &[u8]) -> Self {
        Self {
            start,
            file,
            lines_before: lines_in(before),
        }
    }
}

fn lines_in(bytes: &[u8]) -> usize {
    let count = |end: u8| bytes.iter().filter(|&&byte| byte == end).count();
    let ends = Some(count(b'\n')).filter(|&ends| ends > 0);
    ends.unwrap_or_else(|| count(b'\r'))
}

#[derive(Clone)]
pub struct Scanner<'a> {
    bytes: &'a [u8],
    excerpts: &'a [Excerpt],
    position: usize,
    /// Where the last word or line began.
    start: usize,
    /// The words of the last row.
    pub fields: Vec<&'a [u8]>,
}

fn ends_line(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A number, also with Fortran's exponent.
pub fn real(word: &[u8]) -> Option<f64> {
    let text = str::from_utf8(word).ok()?;
    let fortran = || text.replace(['D', 'd'], "e").parse().ok();
    text.parse().ok().or_else(fortran)
}

/// An integer, also in the form `1.0e+00` that NumPy and MATLAB save.
pub fn integer(word: &[u8]) -> Option<i64> {
    let plain = str::from_utf8(word).ok()?.parse().ok();
    plain.or_else(|| super::grid::integer(real(word)?))
}

pub fn whole(word: &[u8]) -> Option<u64> {
    integer(word)?.try_into().ok()
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::spliced(bytes, &[])
    }

    pub fn spliced(bytes: &'a [u8], excerpts: &'a [Excerpt]) -> Self {
        Self {
            bytes,
            excerpts,
            position: 0,
            start: 0,
            fields: Vec::new(),
        }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// Puts the present line before a message.
    pub fn fail(&self, message: impl Display) -> String {
        let own = self.excerpts.iter().rfind(|own| own.start <= self.start);
        let (start, before) = own.map_or((0, 0), |own| (own.start, own.lines_before));
        let line = 1 + before + lines_in(&self.bytes[start..self.start]);
        match own.and_then(|own| own.file.as_ref()) {
            Some(file) => format!("in {file}: line {line}: {message}"),
            None => format!("line {line}: {message}"),
        }
    }

    pub fn expected(&self, what: &str, found: &[u8]) -> String {
        let found = match found {
            [] => "nothing".into(),
            _ => excerpt(found),
        };
        let at_end = self.rest().trim_ascii().is_empty();
        let cure = if at_end { TRUNCATED } else { DAMAGED };
        self.fail(format!("expected {what}, found {found}: {cure}"))
    }

    /// The rest of the present line, or nothing at the end of the file.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest();
        let length = rest.iter().position(ends_line).unwrap_or(rest.len());
        let ending = match rest[length..] {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.start = self.position;
        self.position += length + ending;
        (!rest.is_empty()).then(|| &rest[..length])
    }

    /// Reads the next line that has any words before a `#` into `fields`, if there is one.
    pub fn row(&mut self) -> bool {
        self.fields.clear();
        while let Some(line) = self.line() {
            let words = line.split(u8::is_ascii_whitespace);
            let words = words.filter(|word| !word.is_empty());
            self.fields.extend(words.take_while(|word| word[0] != b'#'));
            if !self.fields.is_empty() {
                return true;
            }
        }
        false
    }

    /// Reads row `index` of the `count` that the file announced.
    pub fn row_of(&mut self, index: u64, count: u64, items: &str) -> Checked<()> {
        if self.row() {
            return Ok(());
        }
        Err(self.fail(format!(
            "there are only {index} of the {count} {items}: {TRUNCATED}"
        )))
    }

    /// Refuses rows beyond the `count` that the file announced.
    pub fn finish(&mut self, count: u64, items: &str) -> Checked<()> {
        if !self.row() {
            return Ok(());
        }
        Err(self.fail(format!(
            "there are more than the {count} {items} that the first line counts; correct that \
             count, or export the file again"
        )))
    }

    /// A field of the last row.
    pub fn field<T>(&self, at: usize, read: fn(&[u8]) -> Option<T>, what: &str) -> Checked<T> {
        let word = self.fields.get(at).copied().unwrap_or_default();
        read(word).ok_or_else(|| self.expected(what, word))
    }

    /// Three fields of the last row.
    pub fn point(&self, first: usize) -> Checked<Vec3> {
        let part = |axis| self.field(first + axis, real, "a coordinate");
        Ok(Vec3::new(part(0)?, part(1)?, part(2)?))
    }

    pub fn skip_space(&mut self) {
        self.position = self.bytes.len() - self.rest().trim_ascii_start().len();
    }

    /// The next word outside a comment, on any line. It is empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        loop {
            self.skip_space();
            let rest = self.rest();
            if rest.first() != Some(&b'#') {
                let length = rest.iter().position(u8::is_ascii_whitespace);
                let word = &rest[..length.unwrap_or(rest.len())];
                self.start = self.position;
                self.position += word.len();
                return word;
            }
            self.line();
        }
    }

    pub fn next<T>(&mut self, read: fn(&[u8]) -> Option<T>, what: &str) -> Checked<T> {
        let word = self.word();
        read(word).ok_or_else(|| self.expected(what, word))
    }

    /// Bytes of binary data.
    pub fn take(&mut self, length: usize) -> Checked<&'a [u8]> {
        let taken = self.rest().get(..length);
        let taken = taken.ok_or_else(|| self.fail(format!("the data breaks off: {TRUNCATED}")))?;
        self.position += length;
        Ok(taken)
    }
}
