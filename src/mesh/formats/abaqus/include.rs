//! `*Include` and `input=`, which splice a file's text into another wherever they stand.

use std::path::{Path, PathBuf};

use super::keyword::{data, next_keyword};
use crate::mesh::formats::files;
use crate::mesh::formats::raw::Checked;
use crate::mesh::formats::scanner::{Excerpt, Scanner};

const MOST_INCLUDES: usize = 1000;
const DEEPEST: usize = 32;

/// The text of a job with all that it includes.
#[derive(Default)]
pub struct Deck {
    bytes: Vec<u8>,
    excerpts: Vec<Excerpt>,
    includes: usize,
}

impl Deck {
    pub fn read(job: &Path, bytes: &[u8]) -> Checked<Self> {
        let mut deck = Self::default();
        deck.splice(&mut vec![job.into()], bytes)?;
        Ok(deck)
    }

    pub fn scanner(&self) -> Scanner<'_> {
        Scanner::spliced(&self.bytes, &self.excerpts)
    }

    /// `open` lists the files that led here, from the job to the one that holds `bytes`.
    fn splice(&mut self, open: &mut Vec<PathBuf>, bytes: &[u8]) -> Checked<()> {
        let own = open[open.len() - 1].clone();
        let name = (open.len() > 1).then(|| files::name(&own));
        let within = |message: String| match &name {
            Some(name) => format!("in {name}: {message}"),
            None => message,
        };
        let (mut scanner, mut copied) = (Scanner::new(bytes), 0);
        let position = |scanner: &Scanner| bytes.len() - scanner.rest().len();
        loop {
            while data(&mut scanner) {}
            let start = position(&scanner);
            let Some(keyword) = next_keyword(&mut scanner) else {
                break;
            };
            let (input, end) = match (&*keyword.name, keyword.get("INPUT")) {
                ("INCLUDE", _) => (keyword.require("INPUT", &scanner).map_err(within)?, start),
                ("NODE" | "ELEMENT" | "NSET" | "ELSET", Some(input)) => (input, position(&scanner)),
                _ => continue,
            };
            self.copy(&name, bytes, copied..end);
            copied = position(&scanner);
            let file = find(input, &open[0], &own);
            self.includes += 1;
            if open.contains(&file) || open.len() > DEEPEST || self.includes > MOST_INCLUDES {
                return Err(within(scanner.fail(format!(
                    "{input} includes itself, or over {MOST_INCLUDES} files are included, or they \
                     are nested over {DEEPEST} deep; remove this line"
                ))));
            }
            let included = files::load(&file)
                .map_err(|why| within(scanner.fail(format!("cannot include {input}: {why}"))))?;
            open.push(file);
            self.splice(open, &included)?;
            open.pop();
        }
        self.copy(&name, bytes, copied..bytes.len());
        Ok(())
    }

    fn copy(&mut self, file: &Option<String>, bytes: &[u8], range: std::ops::Range<usize>) {
        self.excerpts.push(Excerpt::new(
            self.bytes.len(),
            file.clone(),
            &bytes[..range.start],
        ));
        self.bytes.extend(&bytes[range]);
        if self
            .bytes
            .last()
            .is_some_and(|last| !b"\r\n".contains(last))
        {
            self.bytes.push(b'\n');
        }
    }
}

/// Abaqus looks in the job's folder. Other programs write paths from the file that includes.
fn find(input: &str, job: &Path, includer: &Path) -> PathBuf {
    let input = input.replace('\\', "/");
    let places = [job, includer].map(|file| file.with_file_name(&input));
    let found = places.iter().find(|place| place.exists());
    found.unwrap_or(&places[0]).clone()
}
