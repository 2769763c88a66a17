//! Tables whose numbers line up on their decimal points.

use super::number::MISSING;
use super::text::escape;

/// Rows shorter than the longest are filled with empty cells.
pub fn html(header: &[String], rows: &[Vec<String>]) -> String {
    let count = rows.iter().map(Vec::len).fold(header.len(), usize::max);
    let columns: Vec<_> = (0..count)
        .map(|column| longest_tail(rows, column))
        .collect();
    let row = |tag: &str, cells: &[String]| {
        let mut out = String::from("<tr>");
        for (column, longest) in columns.iter().enumerate() {
            let text = cells.get(column).map_or("", String::as_str);
            let attributes = match (longest, tail(text)) {
                (None, _) => String::new(),
                (Some(longest), Some(own)) if tag == "td" && own < *longest => {
                    format!(r#" class="number" style="--pad:{}ch""#, longest - own)
                }
                _ => r#" class="number""#.into(),
            };
            out += &format!("<{tag}{attributes}>{}</{tag}>", escape(text));
        }
        out + "</tr>\n"
    };
    let head = match header {
        [] => String::new(),
        _ => format!("<thead>{}</thead>", row("th", header)),
    };
    let body: String = rows.iter().map(|cells| row("td", cells)).collect();
    format!("<table>{head}<tbody>\n{body}</tbody></table>")
}

/// The longest tail in a column, if most of its filled cells are numbers.
fn longest_tail(rows: &[Vec<String>], column: usize) -> Option<f64> {
    let cells = rows.iter().filter_map(|row| row.get(column));
    let filled = cells.filter(|cell| !["", "-", "—", MISSING].contains(&cell.as_str()));
    let tails: Vec<_> = filled.clone().filter_map(|cell| tail(cell)).collect();
    (2 * tails.len() > filled.count()).then(|| tails.into_iter().fold(0.0, f64::max))
}

/// The width, in digits, of what follows a number's whole part. `None` for any other text.
fn tail(cell: &str) -> Option<f64> {
    let digits = cell.trim().trim_start_matches(['+', '-', '−']);
    digits
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite())?;
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    Some(
        rest.chars()
            .map(|c| if ".-".contains(c) { 0.5 } else { 1.0 })
            .sum(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_padded_to_a_common_decimal_point() {
        let rows = [["a", "1.25"], ["b", "-30.5"], ["7", "400"], ["d", MISSING]];
        let html = html(&[], &rows.map(|row| row.map(String::from).to_vec()));
        assert!(html.contains(r#"<td>a</td><td class="number">1.25</td>"#));
        assert!(html.contains(r#"<td class="number" style="--pad:1ch">-30.5</td>"#));
        assert!(html.contains(r#"<td>7</td><td class="number" style="--pad:2.5ch">400</td>"#));
    }

    #[test]
    fn ragged_rows_are_filled() {
        let html = html(&["h".into()], &[vec![], vec!["a".into(), "b".into()]]);
        assert!(html.contains("<tr><th>h</th><th></th></tr>"));
        assert!(html.contains("<tr><td></td><td></td></tr>"));
    }
}
