use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::*;

/// Checks that markup is well-formed XML, and returns its text with the references resolved.
pub fn parse(markup: &str) -> String {
    let unscripted = markup.split_once("<script type=\"module\">");
    let unscripted = unscripted.map(|(page, _)| format!("{page}</body></html>"));
    let markup = unscripted.as_deref().unwrap_or(markup);
    let mut reader = Reader::from_str(markup);
    let (mut text, mut depth) = (String::new(), 0);
    loop {
        let start = reader.buffer_position() as usize;
        match reader.read_event().unwrap() {
            Event::Start(element) => {
                assert!(element.attributes().all(|attribute| attribute.is_ok()));
                depth += 1;
            }
            Event::Empty(element) => {
                assert!(element.attributes().all(|attribute| attribute.is_ok()))
            }
            Event::End(_) => depth -= 1,
            Event::Text(_) | Event::GeneralRef(_) => {
                text += &markup[start..reader.buffer_position() as usize]
            }
            Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!(depth, 0);
    quick_xml::escape::unescape(&text).unwrap().into_owned()
}

/// The attributes of each element with a tag.
pub fn attributes(markup: &str, tag: &str) -> Vec<HashMap<String, String>> {
    let element = |rest: &str| {
        let parts: Vec<_> = rest.split('>').next().unwrap().split('"').collect();
        let pair = |pair: &[&str]| (pair[0].trim_matches([' ', '=']).into(), pair[1].into());
        parts.chunks_exact(2).map(pair).collect()
    };
    markup
        .split(&format!("<{tag} "))
        .skip(1)
        .map(element)
        .collect()
}

#[test]
fn users_text_stays_text_everywhere() {
    let text = "<script>alert(1)</script>, \"é\"\x07";
    let series = Series::new(Style::Line, text, [[0.0, 0.0], [1.0, 1.0]]);
    let axis = Axis::new(text);
    let plot = Plot::new(text, axis.clone(), axis)
        .with(series.clone())
        .with(series.colour(1))
        .mark(0.5, text);
    let html = Page {
        notices: vec![Notice::error(text), Notice::warning(text)],
        headlines: vec![Headline::new(text, text, text).note(text)],
        sections: vec![
            Section::plots(text, vec![plot.including_zero()]),
            Section::table(text, [text], vec![vec![text.into()]]),
            Section::listing(text, text),
        ],
        footer: text.into(),
        ..Page::new(text, text)
    }
    .render();
    assert!(!html.contains("<script>") && !html.contains('\x07'));
    // 16 places on the page, and 5 in the plot; the mark's label is wrapped.
    assert_eq!(parse(&html).matches(&text.replace('\x07', "�")).count(), 21);
}

#[test]
fn the_longest_sections_give_way_to_a_budget() {
    let plot =
        Plot::new("Plot", "x", "y").with(Series::new(Style::Line, "", [[0.0, 0.0], [1.0, 1.0]]));
    let mut page = Page::new("Title", "");
    page.sections = vec![
        Section::plots("Many", vec![plot; 300]),
        Section::listing("Long", "é".repeat(300_001)),
        Section::table("Short", ["a"], vec![vec!["kept".into()]; 5]),
    ];
    let html = page.render_within(100_000);
    assert!((50_000..110_000).contains(&html.len()), "{}", html.len());
    assert_eq!(html.matches("<td>kept").count(), 5);
    assert_eq!(html.matches("The rest is left out").count(), 2);
}

#[test]
fn empty_parts_are_left_out() {
    let mut page = Page::new("Title", "");
    page.sections = vec![
        Section::plots("A", vec![]),
        Section::table("B", ["b"], vec![]),
        Section::listing("C", ""),
    ];
    let html = page.render();
    parse(&html);
    for tag in ["<section", "<dl", "<footer", "<p>"] {
        assert!(!html.contains(tag), "{tag}");
    }
}
