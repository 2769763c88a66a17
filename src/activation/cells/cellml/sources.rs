//! The files of a model: its own, and all that it imports.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::xml::{self, Checked, Element, Refusal, address, named, place, refuse, required, tag};
use crate::error::Error;

const MOST_FILES: usize = 1000;

pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The file that each `href` leads to.
    imports: HashMap<String, usize>,
}

impl Source {
    /// The index of the file that one of this file's `<import>`s reads.
    pub fn target(&self, import: Element) -> Checked<usize> {
        Ok(self.imports[required(import, "href")?])
    }
}

/// The model's own file comes first.
pub struct Sources(pub Vec<Source>);

impl Sources {
    pub fn read(path: &Path, text: &str) -> Result<Self, Error> {
        let mut sources = Self(vec![Source {
            path: path.into(),
            text: text.into(),
            imports: HashMap::new(),
        }]);
        match sources.follow_imports() {
            Ok(()) => Ok(sources),
            Err(refusal) => Err(sources.error(refusal)),
        }
    }

    fn follow_imports(&mut self) -> Checked<()> {
        let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        let mut known = HashMap::from([(identity(&self.0[0].path), 0)]);
        let mut next = 0;
        while next < self.0.len() {
            for (href, at) in hrefs(&self.0[next].text)? {
                if href.contains("://") {
                    let message = format!(
                        "`{href}` is not fetched; download it, and give its path from this file"
                    );
                    return refuse(at, message);
                }
                let folder = self.0[next].path.parent().unwrap_or(Path::new(""));
                let path = folder.join(&*percent_decode_str(&href).decode_utf8_lossy());
                let index = *known.entry(identity(&path)).or_insert(self.0.len());
                if index == MOST_FILES {
                    return refuse(at, format!("a model may have up to {MOST_FILES} files"));
                }
                if index == self.0.len() {
                    let text = crate::text::read(&path)
                        .or_else(|error| refuse(at, format!("cannot import {error}")))?;
                    let imports = HashMap::new();
                    self.0.push(Source {
                        path,
                        text,
                        imports,
                    });
                }
                self.0[next].imports.insert(href, index);
            }
            next += 1;
        }
        Ok(())
    }

    /// The refusal, with its file and its line.
    pub fn error(&self, Refusal { at, message }: Refusal) -> Error {
        for source in &self.0 {
            let offset = at.and_then(|at| at.checked_sub(address(&source.text, 0)));
            if let Some(before) = offset.and_then(|offset| source.text.as_bytes().get(..offset)) {
                let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
                return Error::in_file(&source.path, format!("line {line}: {message}"));
            }
        }
        Error::in_file(&self.0[0].path, message)
    }
}

/// What a CellML file imports, and where.
fn hrefs(text: &str) -> Checked<Vec<(String, usize)>> {
    let xml = xml::parse(text)?;
    let model = xml.root_element();
    let namespace = model.tag_name().namespace().unwrap_or_default();
    let version = namespace.strip_prefix("http://www.cellml.org/cellml/");
    if tag(model) != "model" || !matches!(version, Some("1.0#" | "1.1#" | "2.0#")) {
        let message = "this is not a CellML 1.0, 1.1 or 2.0 model; download the raw file";
        return refuse(place(model), message);
    }
    let href = |import| Ok((required(import, "href")?.to_owned(), place(import)));
    named(model, "import").map(href).collect()
}

/// The files that the model at `path` imports, unless it cannot be read.
pub fn imported_files(path: &Path) -> Vec<PathBuf> {
    let sources = crate::text::read(path).and_then(|text| Sources::read(path, &text));
    let files = sources.map_or(Vec::new(), |sources| sources.0);
    files.into_iter().skip(1).map(|file| file.path).collect()
}
