//! The columns of a table of numbers, and the vectors that their headings make of them.

use std::path::Path;

use super::raw::Checked;
use super::scanner::{Scanner, real, whole};
use crate::error::Error;
use crate::table::Table;

pub struct Column {
    /// Empty without a header.
    pub heading: String,
    /// Whether its heading says that it numbers the rows.
    pub is_counter: bool,
    /// A fault matters only in a column that is used.
    pub values: Checked<Vec<f64>>,
}

pub struct Columns {
    pub height: usize,
    pub numeric: Vec<Column>,
    /// The headings or the numbers of the columns of words.
    pub text: Vec<String>,
    pub warning: Option<String>,
}

/// A table that begins with a line of one count is a simulator's. Any other may be a spreadsheet's.
pub fn read(path: &Path, bytes: &[u8], of_simulator: bool) -> Checked<Columns> {
    let mut scanner = Scanner::new(bytes);
    let most = if of_simulator { 2 } else { 1 };
    let is_count = scanner.row()
        && scanner.fields.len() <= most
        && scanner.fields.iter().all(|word| whole(word).is_some());
    if is_count {
        scanner.row();
    }
    let is_plain =
        scanner.fields.len() > 1 && scanner.fields.iter().all(|word| real(word).is_some());
    match of_simulator || is_count && is_plain {
        true => plain(scanner),
        false => spreadsheet(path),
    }
}

/// From the scanner's present row on.
fn plain(mut scanner: Scanner) -> Checked<Columns> {
    let width = scanner.fields.len();
    let mut columns = vec![Vec::new(); width.max(1)];
    loop {
        if scanner.fields.len() > width {
            return Err(scanner.expected("the end of the row", scanner.fields[width]));
        }
        for (at, column) in columns.iter_mut().enumerate() {
            column.push(scanner.field(at, real, "a number")?);
        }
        if !scanner.row() {
            break;
        }
    }
    let column = |values| Column {
        heading: String::new(),
        is_counter: false,
        values: Ok(values),
    };
    Ok(Columns {
        height: columns[0].len(),
        numeric: columns.into_iter().map(column).collect(),
        text: Vec::new(),
        warning: None,
    })
}

fn spreadsheet(path: &Path) -> Checked<Columns> {
    let prefix = format!("{}: ", path.display());
    let message = |error: Error| error.to_string().replacen(&prefix, "", 1);
    let mut table = Table::read(path).map_err(message)?;
    let warning = table.drop_total();
    table.drop_count();
    // In fewer columns, such a row may well be data.
    if table.width() > 2 {
        table.drop_numbered_header();
    }
    let (text, numeric): (Vec<_>, Vec<_>) = (0..table.width()).partition(|&at| table.is_text(at));
    let column = |at: usize| Column {
        heading: table.names().get(at).cloned().unwrap_or_default(),
        is_counter: table.is_counter(at),
        values: table.numbers(at).map_err(message),
    };
    Ok(Columns {
        warning,
        height: table.height(),
        numeric: numeric.into_iter().map(column).collect(),
        text: text
            .into_iter()
            .map(|at| table.title(at).replace('"', "`"))
            .collect(),
    })
}

/// The stem and the axis of a heading such as `fibre_x`, `fiber:0`, `f[1]`, `x_f` or `x (mm)`.
fn component(heading: &str) -> Option<(String, char)> {
    let heading = heading.to_lowercase();
    let is_mark = |c: char| !c.is_alphanumeric();
    let name = match heading.rsplit_once(['(', '[']) {
        Some((name, inside))
            if !matches!(
                inside.trim_matches(is_mark).as_bytes(),
                [b'x'..=b'z' | b'0'..=b'9']
            ) =>
        {
            name
        }
        _ => &heading,
    };
    let name = name.trim_matches(is_mark);
    let (first, last) = (name.chars().next()?, name.chars().next_back()?);
    let (stem, axis) = match (first, last) {
        ('x'..='z', _) if name[1..].starts_with(is_mark) => (&name[1..], first),
        (_, 'x'..='z') => (&name[..name.len() - 1], last),
        // A number alone, or the last digit of one, is no axis.
        (_, '0'..='9') if name[..name.len() - 1].ends_with(|c: char| !c.is_ascii_digit()) => {
            (&name[..name.len() - 1], last)
        }
        _ => return None,
    };
    Some((stem.trim_matches(is_mark).to_owned(), axis))
}

/// Takes out each three columns whose headings differ only in x, y and z, or in 0, 1 and 2, or in
/// 1, 2 and 3. Gives them in that order, with their stem.
pub fn take_vectors(columns: &mut Vec<Column>) -> Checked<Vec<(String, Vec<Column>)>> {
    let stem = |column: &Column| Some(component(&column.heading)?.0);
    let axis = |column: &Column| Some(component(&column.heading)?.1);
    let mut vectors = Vec::new();
    for name in columns.iter().filter_map(stem).collect::<Vec<_>>() {
        let is_own = |column: &Column| stem(column).as_ref() == Some(&name);
        let mut axes: Vec<char> = columns
            .iter()
            .filter(|c| is_own(c))
            .filter_map(axis)
            .collect();
        axes.sort_unstable();
        if matches!(axes[..], ['x', 'y' | 'z'] | ['y', 'z']) && !name.is_empty() {
            return Err(format!(
                "`{name}` has values for only two of x, y and z; add the third column, or delete the two"
            ));
        }
        if matches!(
            axes[..],
            ['x', 'y', 'z'] | ['0', '1', '2'] | ['1', '2', '3']
        ) {
            let mut own: Vec<Column> = columns.extract_if(.., |column| is_own(column)).collect();
            own.sort_by_key(axis);
            vectors.push((name, own));
        }
    }
    Ok(vectors)
}
