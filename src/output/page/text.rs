//! Escaping, measuring and shortening of text.

/// Makes text safe in an element or a quoted attribute, of HTML and XML alike.
pub fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.replace("\r\n", "\n").chars() {
        match c {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\'' => out += "&#39;",
            '\n' | '\t' => out.push(c),
            // XML forbids these even as references.
            '\0'..='\x1f' | '\x7f'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => out.push('\u{fffd}'),
            // Overrides of direction would reorder the figures that follow a name.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => out.push('\u{fffd}'),
            _ => out.push(c),
        }
    }
    out
}

/// Estimates the width of a line in Helvetica or Arial, erring on the wide side: the font that
/// the reader has cannot be measured here.
pub fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
}

fn advance(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '/' | '\'' => 0.29,
        'r' | '(' | ')' | '-' => 0.35,
        'm' | 'w' | 'M' | '%' => 0.88,
        'W' | '@' | '…' | '—' | '\u{2e80}'.. => 1.02,
        _ if c.is_control() => 1.02,
        _ if c.is_uppercase() => 0.76,
        _ => 0.58,
    }
}

/// Shortens a line to fit in `room`. The middle goes, because the end holds an axis's unit or
/// what tells two runs apart.
pub fn cut(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let half = (room / size - advance('…')) / 2.0;
    let fits = |used: &mut f64, c: char| {
        *used += advance(c);
        (*used <= half).then_some(c)
    };
    let head: String = text.chars().scan(0.0, fits).collect();
    let tail: Vec<char> = text.chars().rev().scan(0.0, fits).collect();
    format!("{head}…{}", tail.iter().rev().collect::<String>())
}

/// Breaks text at the space that makes it narrowest, and cuts both lines to `room`.
pub fn two_lines(text: &str, size: f64, room: f64) -> Vec<String> {
    let text = text.trim();
    let widest = |lines: &[&str; 2]| width(lines[0], size).max(width(lines[1], size));
    let breaks = text
        .match_indices(' ')
        .map(|(at, _)| [&text[..at], &text[at + 1..]]);
    match breaks.min_by(|a, b| widest(a).total_cmp(&widest(b))) {
        Some(lines) => lines.map(|line| cut(line, size, room)).into(),
        None => vec![cut(text, size, room)],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_become_text() {
        assert_eq!(
            escape(r#"<script>alert(1)</script>, "é" & 'x'"#),
            "&lt;script&gt;alert(1)&lt;/script&gt;, &quot;é&quot; &amp; &#39;x&#39;"
        );
        assert_eq!(escape("a\0\x1b\u{ffff}\u{202e}\r\n\tb"), "a����\n\tb");
    }

    #[test]
    fn long_text_keeps_both_ends() {
        assert_eq!(cut("Volume (ml)", 10.0, 100.0), "Volume (ml)");
        assert_eq!(cut("0123456789é0123456789", 10.0, 50.0), "012…789");
        assert_eq!(
            two_lines("Aortic valve opens", 10.0, 99.0),
            ["Aortic valve", "opens"]
        );
    }
}
