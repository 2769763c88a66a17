//! Explanations of TOML syntax errors by their usual causes.

use super::place::Place;
use crate::error::Error;
use crate::units;

pub fn explain(source: &Place, error: &toml::de::Error) -> Error {
    let place = match error.span() {
        Some(span) => source.at(span, None),
        None => source.clone(),
    };
    let (_, before, after) = place.line().unwrap_or_default();
    let help = cure(error.message(), before, after);
    place.error(&headline(error), &help)
}

/// The parser's list of expected tokens is left off, since it often points away from the cause.
pub fn headline(error: &toml::de::Error) -> String {
    let cause = error.message().split(", expected").next();
    format!("invalid TOML: {}", cause.unwrap_or_default())
}

/// The likely cure for a line that fails between `before` and `after`.
fn cure(message: &str, before: &str, after: &str) -> String {
    let line = format!("{before}{after}");
    let code = outside_strings(&line);
    let invisible = |c: &char| {
        !matches!(c, ' ' | '\t')
            && (c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}' | '\u{feff}'))
    };
    let unclosed = message.contains("string") && line.contains(['”', '’']);
    if message.contains("duplicate") {
        let header = code.trim_start().starts_with('[');
        return if header {
            "a [table] may appear only once: merge the two, or give each item of a list [[double brackets]]"
        } else {
            "this key is already set in the same table; keep only one of the two"
        }
        .into();
    }
    if unclosed || code.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        return "replace the curly quotes with straight ones: \"".into();
    }
    if let Some(c) = code.chars().find(invisible) {
        return format!(
            "the line has a non-breaking space or other invisible character (U+{:04X}); retype it with plain spaces",
            u32::from(c)
        );
    }
    if line.contains('\\') && (message.contains("escape") || message.contains("unicode")) {
        return "a backslash starts an escape inside \"…\"; write a Windows path with / or in 'single quotes'".into();
    }
    if code.contains(['−', '–', '—']) {
        return "replace the typographic dash with a plain minus sign: -".into();
    }
    if let Some(number) = decimal_comma(&code) {
        return format!("write decimals with a point, not a comma: {number}");
    }
    if let Some(cure) = bare_value(before, after) {
        return cure;
    }
    if message.contains("string") && !message.contains("quoted") {
        "close the quotes before the line ends"
    } else if message.contains("array") || message.contains("table") {
        "close every bracket and brace, and put a comma between items"
    } else {
        "each line is `key = value`, a [table] or a # comment, and text goes in \"quotes\""
    }
    .into()
}

/// The line without its comment and without what its strings hold.
fn outside_strings(line: &str) -> String {
    let mut code = String::new();
    let mut quote = None;
    for c in line.chars() {
        match quote {
            Some(open) if c == open => quote = None,
            Some(_) => continue,
            None if c == '#' => break,
            None if c == '"' || c == '\'' => quote = Some(c),
            None => {}
        }
        code.push(c);
    }
    code
}

/// The number meant by a value such as `= 1,5`.
fn decimal_comma(code: &str) -> Option<String> {
    code.split('=').skip(1).find_map(|value| {
        let (whole, rest) = value.trim_start().split_once(',')?;
        let decimals = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        let numeric = whole.parse::<i64>().is_ok() && !decimals.is_empty();
        numeric.then(|| format!("{whole}.{decimals}"))
    })
}

/// The cure for a value that lacks its quotes, or is a number or truth in another notation.
fn bare_value(before: &str, after: &str) -> Option<String> {
    if !before.contains('=') && !before.starts_with([' ', '\t']) {
        return None;
    }
    let start = before.rsplit(['=', '[', ',']).next()?;
    let end = after.split([',', ']', '}', '#']).next()?;
    let value = format!("{start}{end}");
    let value = value.trim();
    if value.is_empty() || value.len() > 200 || value.contains(['"', '\'', '=', '{', '[']) {
        return None;
    }
    let lower = value.to_lowercase();
    let numeric = |word: &str| word.parse::<f64>().is_ok();
    Some(match value.parse::<f64>() {
        Ok(number) if number.is_finite() => format!("write the number as {number:?}"),
        Ok(_) => "write a finite number".into(),
        _ if lower == "true" || lower == "false" => format!("write it in lower case: {lower}"),
        _ if value.split_whitespace().all(numeric) => {
            "a list goes in brackets, with commas between its items: [1, 2, 3]".into()
        }
        _ if value.split(['/', '*']).map(str::trim).all(numeric) => {
            "TOML does no arithmetic; write the result as a decimal number".into()
        }
        _ if units::is_quantity(value) => {
            format!("a number with a unit goes in quotes: \"{value}\"")
        }
        _ => format!("text goes in quotes: \"{}\"", value.replace('\\', "/")),
    })
}
