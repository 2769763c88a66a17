//! Where a value was typed, and messages that point there.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Error;

/// A long line is cut to this many characters on either side of the place.
const CONTEXT: usize = 80;

#[derive(Debug)]
struct Source {
    /// The file's name, or the whole flag.
    name: String,
    text: String,
    folder: PathBuf,
    is_flag: bool,
}

/// A stretch of a file, or of the value of a `--set`.
#[derive(Debug, Clone)]
pub struct Place {
    source: Arc<Source>,
    span: Option<Range<usize>>,
    key_span: Option<Range<usize>>,
    /// False for a value that was filled in, whose place is that of the nearest typed thing.
    pub given: bool,
}

impl Place {
    pub fn file(name: &str, text: String, folder: &Path) -> Self {
        Self::whole(Source {
            name: name.to_owned(),
            text,
            folder: folder.to_owned(),
            is_flag: false,
        })
    }

    pub fn flag(assignment: &str, value: &str) -> Self {
        Self::lone(format!("--set {assignment}"), value, Path::new(""))
    }

    /// A value with no TOML around it, as in a flag or a table's cell.
    pub fn lone(name: String, value: &str, folder: &Path) -> Self {
        Self::whole(Source {
            name,
            text: value.to_owned(),
            folder: folder.to_owned(),
            is_flag: true,
        })
    }

    fn whole(source: Source) -> Self {
        Self {
            source: Arc::new(source),
            span: None,
            key_span: None,
            given: true,
        }
    }

    /// Another stretch of the same source. What was filled in has no stretches of its own.
    pub fn at(&self, span: Range<usize>, key_span: Option<Range<usize>>) -> Self {
        let mut place = self.clone();
        if self.given {
            (place.span, place.key_span) = (Some(span), key_span);
        }
        place
    }

    /// The place of the key to which this value was given.
    pub fn of_key(&self) -> Self {
        match self.key_span.clone() {
            Some(span) => self.at(span, None),
            None => self.clone(),
        }
    }

    /// The place of the bytes `part` of the string `value` that was typed here in a file. The
    /// string lacks the file's quotes and escapes, so its characters are sought there one by one.
    pub fn within(&self, value: &str, part: Range<usize>) -> Option<Self> {
        let span = (self.span.clone()).filter(|_| self.given && !self.source.is_flag)?;
        let mut typed = self.text().get(span.clone())?.char_indices();
        let (mut start, mut end) = (None, span.start);
        let visible = |(_, c): &(usize, char)| !c.is_whitespace();
        for (at, wanted) in value.get(..part.end)?.char_indices().filter(visible) {
            let found = span.start + typed.find(|typed| typed.1 == wanted)?.0;
            start = start.or((at >= part.start).then_some(found));
            end = found + wanted.len_utf8();
        }
        Some(self.at(start.unwrap_or(end)..end, None))
    }

    /// The place of a value that is filled in on behalf of this one.
    pub fn implied(&self) -> Self {
        Self {
            given: false,
            ..self.clone()
        }
    }

    pub fn shares_source_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    /// The whole text of the source.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// The folder from which relative paths start.
    pub fn folder(&self) -> &Path {
        &self.source.folder
    }

    /// The value's own characters, if they come from a flag.
    pub fn flag_text(&self) -> Option<&str> {
        let span = self.span.clone()?;
        self.text().get(span).filter(|_| self.source.is_flag)
    }

    /// The number of the first line, and its text before and from this place.
    pub fn line(&self) -> Option<(usize, &str, &str)> {
        let text = self.text();
        let (before, after) = text.split_at(text.floor_char_boundary(self.span.as_ref()?.start));
        let number = before.matches('\n').count() + 1;
        Some((
            number,
            before.rsplit('\n').next()?,
            after.split('\n').next()?,
        ))
    }

    /// `file:line`, or the flag.
    pub fn brief(&self) -> String {
        match self.line().filter(|_| !self.source.is_flag) {
            Some((number, ..)) => format!("{}:{number}", self.source.name),
            None => self.source.name.clone(),
        }
    }

    /// A message in the manner of rustc. Each line of `help` becomes a `help:`.
    pub fn error(&self, message: &str, help: &str) -> Error {
        let mut lines = vec![printable(message)];
        let origin = printable(&self.brief());
        let mut margin = " ".to_owned();
        match self.line().filter(|_| !self.source.is_flag) {
            Some((number, before, after)) => {
                margin = " ".repeat(number.to_string().len());
                let column = before.chars().count();
                let length = self.span.as_ref().map_or(0, Range::len);
                let marked = after[..after.floor_char_boundary(length)].chars().count();
                let skipped = column.saturating_sub(CONTEXT);
                let shown: String = (before.chars().skip(skipped))
                    .chain(after.chars().take(CONTEXT))
                    .collect();
                let indent = " ".repeat(column - skipped);
                let carets = "^".repeat(marked.clamp(1, CONTEXT));
                lines.push(format!("{margin}--> {origin}:{}", column + 1));
                lines.push(format!("{margin} |"));
                lines.push(format!("{number} | {}", printable(&shown)));
                lines.push(format!("{margin} | {indent}{carets}"));
            }
            None => lines.push(format!("{margin}--> {origin}")),
        }
        let helps = help.lines().map(printable);
        lines.extend(helps.map(|help| format!("{margin} = help: {help}")));
        Error::Input(lines.join("\n"))
    }
}

/// The text on one line, with nothing that would move a terminal's cursor.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
