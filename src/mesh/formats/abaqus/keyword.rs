//! The two kinds of line in an input file: keywords, and the data after them.

use super::text;
use crate::mesh::formats::raw::Checked;
use crate::mesh::formats::scanner::{Scanner, whole};

#[derive(Clone)]
pub struct Keyword {
    /// In upper case and without spaces, as are the parameters' names.
    pub name: String,
    parameters: Vec<(String, String)>,
}

impl Keyword {
    pub fn get(&self, name: &str) -> Option<&str> {
        let found = self.parameters.iter().find(|parameter| parameter.0 == name);
        found.map(|parameter| parameter.1.as_str())
    }

    pub fn require(&self, name: &str, scanner: &Scanner) -> Checked<&str> {
        let missing = || scanner.expected(&format!("{name}= after *{}", self.name), b"");
        self.get(name).ok_or_else(missing)
    }
}

/// Passes any data that is left, and reads the keyword after it.
pub fn next_keyword(scanner: &mut Scanner) -> Option<Keyword> {
    while data(scanner) {}
    scanner.skip_space();
    let mut line = scanner.line()?.trim_ascii().to_vec();
    // A comma at the end continues the line, though some writers leave one there for nothing.
    let continues = |scanner: &Scanner| {
        let next = scanner.rest().trim_ascii_start();
        let line = next.split(|&byte| matches!(byte, b'\n' | b'\r')).next();
        next.first().is_some_and(u8::is_ascii_alphabetic) && line.is_some_and(|l| l.contains(&b'='))
    };
    while line.ends_with(b",") && continues(scanner) {
        line.extend(scanner.line()?.trim_ascii());
    }
    let fold = |name: &str| name.replace(char::is_whitespace, "").to_uppercase();
    let mut parts = fields(&line).map(text);
    let name = fold(parts.next()?.trim_start_matches('*'));
    let parameter = |part: String| {
        let (name, value) = part.split_once('=').unwrap_or((&part, ""));
        (fold(name), value.trim().to_owned())
    };
    Some(Keyword {
        name,
        parameters: parts.map(parameter).collect(),
    })
}

/// Cuts a line at the commas that are not in quotes. A quote that never closes is a stray one.
fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut left, mut is_quoted) = (line.iter().filter(|&&byte| byte == b'"').count(), false);
    line.split(move |&byte| {
        if byte == b'"' {
            left -= 1;
            is_quoted = !is_quoted && left > 0;
        }
        byte == b',' && !is_quoted
    })
}

/// Reads a line of data into the scanner's fields, unless a keyword or the end comes first.
pub fn data(scanner: &mut Scanner) -> bool {
    data_line(scanner).is_some()
}

/// The same, and tells whether the line ends in a comma.
fn data_line(scanner: &mut Scanner) -> Option<bool> {
    loop {
        match scanner.rest().trim_ascii_start() {
            [b'*', b'*', ..] => {}
            [] | [b'*', ..] => return None,
            _ => break,
        }
        scanner.skip_space();
        scanner.line();
    }
    scanner.skip_space();
    let line = scanner.line().unwrap_or_default().trim_ascii();
    let open = line.strip_suffix(b",");
    scanner.fields.clear();
    (scanner.fields).extend(fields(open.unwrap_or(line)).map(<[u8]>::trim_ascii));
    Some(open.is_some())
}

/// The number and the count of nodes of each element of a block, whatever its type. A comma at a
/// line's end continues the element, unless the writer has left one on every line.
pub fn outlines(scanner: &Scanner) -> Checked<Vec<(u64, usize)>> {
    let mut ahead = scanner.clone();
    let all_are_open = std::iter::from_fn(|| data_line(&mut ahead)).all(|is_open| is_open);
    let (mut scanner, mut elements) = (scanner.clone(), Vec::<(u64, usize)>::new());
    let mut goes_on = false;
    while let Some(is_open) = data_line(&mut scanner) {
        let count = scanner.fields.len();
        match elements.last_mut().filter(|_| goes_on) {
            Some(element) => element.1 += count,
            None => elements.push((scanner.field(0, whole, "an element's number")?, count - 1)),
        }
        goes_on = is_open && !all_are_open;
    }
    Ok(elements)
}
