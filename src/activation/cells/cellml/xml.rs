//! Conveniences for reading XML, and the refusal of a file.

pub type Element<'a> = roxmltree::Node<'a, 'a>;

/// Why a file cannot be used, and the [`address`] at which that shows.
#[derive(Debug)]
pub struct Refusal {
    pub at: Option<usize>,
    pub message: String,
}

pub type Checked<T> = Result<T, Refusal>;

pub fn refuse<T>(at: usize, message: impl Into<String>) -> Checked<T> {
    Err(Refusal {
        at: Some(at),
        message: message.into(),
    })
}

/// A byte of a text, as one number that also tells the texts of a model's files apart.
pub fn address(text: &str, offset: usize) -> usize {
    text.as_ptr().addr() + offset
}

pub fn place(element: Element) -> usize {
    address(element.document().input_text(), element.range().start)
}

pub fn tag<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

pub fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    element.children().filter(Element::is_element)
}

/// The children called `name` in their parent's namespace, which leaves out extensions.
pub fn named<'a>(parent: Element<'a>, name: &'static str) -> impl Iterator<Item = Element<'a>> {
    let namespace = parent.tag_name().namespace();
    children(parent)
        .filter(move |&child| tag(child) == name && child.tag_name().namespace() == namespace)
}

/// An attribute in any namespace.
pub fn optional<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    let found = element.attributes().find(|found| found.name() == name);
    found.map(|attribute| attribute.value().trim())
}

pub fn required<'a>(element: Element<'a>, name: &str) -> Checked<&'a str> {
    match optional(element, name) {
        Some(value) => Ok(value),
        None => refuse(
            place(element),
            format!("<{}> needs the attribute `{name}`", tag(element)),
        ),
    }
}

/// A finite number. Rust would also read `inf` and `nan`, which can be names of variables.
pub fn real(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn parse(text: &str) -> Checked<roxmltree::Document<'_>> {
    // A bare document type is harmless, but entities can expand beyond any memory.
    if let Some(at) = text.find("<!ENTITY") {
        return refuse(
            address(text, at),
            "XML entities are not supported; write out their text",
        );
    }
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    roxmltree::Document::parse_with_options(text, options).or_else(|cause| {
        use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
        let lines = text.split_inclusive('\n');
        let at = match cause {
            UnclosedRootNode | UnexpectedEndOfStream => text.len(),
            _ => (lines.take(cause.pos().row as usize - 1).map(str::len)).sum(),
        };
        refuse(
            address(text, at),
            format!("the XML is broken ({cause}); get a fresh copy"),
        )
    })
}

pub fn whole_file(message: String) -> Refusal {
    Refusal {
        at: None,
        message: format!("this model cannot be used: {message}"),
    }
}
