//! Cuts text into cells, and reads the numbers in them.

use super::Row;

/// In order of preference. The comma is last, since it may be a decimal mark.
const SEPARATORS: [u8; 5] = *b"\t;| ,";

/// `#N/A` and its like are a spreadsheet's failed cells, which must not vanish as comments.
pub fn is_comment(cell: &str) -> bool {
    let failed = cell == "#N/A" || (cell.ends_with(['!', '?']) && !cell.contains(' '));
    (cell.starts_with(['#', '%']) || cell.starts_with("//")) && !failed
}

/// Whether text looks more like a spoilt value than like a name.
pub fn is_failed_number(cell: &str) -> bool {
    let has_decimals = cell
        .split([' ', '<', '>', '~', '(', ')'])
        .any(|word| word.contains(['.', ',']) && parse(word).is_some());
    let is_missing = ["n/a", "na", "null"].contains(&cell.to_lowercase().as_str());
    has_decimals || is_missing || cell.starts_with('#') || cell.parse::<f64>().is_ok()
}

/// The numbered lines, joined where a quoted cell runs over a few of them. A quote that does not
/// close soon is a stray one, and cannot swallow the rest.
fn records(text: &str, separator: u8) -> Vec<(usize, String)> {
    let lines: Vec<&str> = text.lines().collect();
    let is_open = |line: &str| line.matches('"').count() % 2 == 1;
    let (mut records, mut at) = (Vec::new(), 0);
    while let Some(line) = lines.get(at) {
        let starts_cell = line
            .split(char::from(separator))
            .any(|cell| cell.starts_with('"'));
        let mut following = lines[at + 1..].iter().take(8);
        let closing =
            (is_open(line) && starts_cell).then(|| following.position(|line| is_open(line)));
        let count = closing.flatten().map_or(1, |index| index + 2);
        records.push((at + 1, lines[at..at + count].join(" ")));
        at += count;
    }
    records
}

pub fn stated_separator(line: &str) -> Option<u8> {
    match line.trim_matches(['"', ' ']).to_lowercase().as_bytes() {
        [b's', b'e', b'p', b'=', separator, ..] if separator.is_ascii() => Some(*separator),
        _ => None,
    }
}

/// The separator that cuts the most lines cleanly into several cells, with a number among them.
pub fn likeliest_separator(text: &str) -> u8 {
    let score = |&separator: &u8| {
        let torn = |cell: &String| {
            let inside = separator == b' ' && cell.contains(',') && parse(cell).is_none();
            inside || cell.starts_with([',', ';']) || cell.ends_with([',', ';'])
        };
        let clean = |row: &&Row| {
            row.cells.len() > 1 && !row.numeric().is_empty() && !row.cells.iter().any(torn)
        };
        let rows = split(text, separator);
        let data = rows.iter().filter(|row| !is_comment(row.cell(0)));
        let count = data.clone().filter(clean).count();
        // A title such as "Heart 3" does not make a single column into two.
        let single = data.filter(|row| row.cells.len() == 1 && parse(row.cell(0)).is_some());
        if separator != b',' && count < single.count() {
            0
        } else {
            count
        }
    };
    SEPARATORS
        .into_iter()
        .rev()
        .max_by_key(|s| (score(s), *s == b',' && score(s) == 0))
        .unwrap_or(b',')
}

/// The rows that are not empty.
pub fn split(text: &str, separator: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .buffer_capacity(256);
    let tidy = |cell: &str| {
        let padding = |c: char| c.is_whitespace() || "\"'\u{200b}\u{feff}\u{1a}".contains(c);
        // East Asian keyboards type ASCII in full width.
        let narrow = |c: char| match c {
            '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
            _ => c,
        };
        cell.trim_matches(padding)
            .chars()
            .map(narrow)
            .collect::<String>()
    };
    let row = |(number, line): (usize, String)| {
        let mut cells: Vec<String> = if line.contains('"') {
            let record = builder
                .from_reader(line.as_bytes())
                .into_records()
                .next()?
                .ok()?;
            record.iter().map(tidy).collect()
        } else {
            line.split(char::from(separator)).map(tidy).collect()
        };
        if separator == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        let row = Row {
            line: number,
            cells,
        };
        // A table that was copied from Markdown comes between fences.
        let is_markup = stated_separator(&line).is_some() || line.starts_with("```");
        (row.filled() > 0 && !is_markup).then_some(row)
    };
    records(text, separator)
        .into_iter()
        .filter_map(row)
        .collect()
}

/// What a number shows of its file's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mark {
    None,
    Decimal(char),
    /// As in 1,234.
    Either(char),
}

pub fn parse(cell: &str) -> Option<(f64, Mark)> {
    let text = cell.replace(['−', '–'], "-");
    let is_grouped = |digits: &str, by: &[char]| {
        let mut groups = digits.trim_start_matches(['-', '+']).split(by);
        let first = groups.next().unwrap_or("");
        let full = |group: &str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
        (1..=3).contains(&first.len()) && !first.starts_with('0') && groups.all(full)
    };
    let (whole, mark, fraction) = match text.rfind(['.', ',']) {
        Some(at) => (&text[..at], text[at..].chars().next(), &text[at + 1..]),
        None => (&text[..], None, ""),
    };
    let other = if mark == Some('.') { ',' } else { '.' };
    let grouping = [other, '\'', '’', '\u{a0}', '\u{202f}'];
    if whole.contains(grouping) && !is_grouped(whole, &grouping) {
        return None;
    }
    let point = if mark.is_some() { "." } else { "" };
    let value: f64 = format!("{}{point}{fraction}", whole.replace(grouping, ""))
        .parse()
        .ok()?;
    let mark = match mark {
        None => Mark::None,
        Some(mark) if is_grouped(&text, &[mark]) => Mark::Either(mark),
        Some(mark) => Mark::Decimal(mark),
    };
    value.is_finite().then_some((value, mark))
}
