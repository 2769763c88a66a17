//! `cardiosim report`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use xxhash_rust::xxh3::xxh3_64;

use super::show;
use crate::error::{Error, Result};
use crate::output::report::{self, MOST_RUNS, Saved};

#[derive(Args)]
pub struct Report {
    /// The folders of the runs' results
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The page to write. It replaces only a page that this command wrote, and nobody has changed
    #[arg(long, short, default_value = "report.html", value_name = "FILE")]
    out: PathBuf,
    /// Replace that file whatever it is
    #[arg(long)]
    force: bool,
}

/// The last line of a page that this command wrote.
fn seal(page: &[u8]) -> String {
    format!("<!-- cardiosim report {:016x} -->\n", xxh3_64(page))
}

fn is_sealed(path: &Path) -> bool {
    let is_small = path
        .symlink_metadata()
        .is_ok_and(|file| file.is_file() && file.len() < 50_000_000);
    is_small
        && fs::read(path).is_ok_and(|bytes| {
            let (page, end) = bytes.split_at(bytes.len().saturating_sub(seal(&[]).len()));
            end == seal(page).as_bytes()
        })
}

/// The shortest endings of the folders' paths that tell them apart.
fn names(folders: &[PathBuf]) -> Vec<String> {
    let parts = |folder: &PathBuf| -> Vec<String> {
        let is_named = folder.file_name().is_some();
        let path = if is_named {
            std::path::absolute(folder)
        } else {
            folder.canonicalize()
        };
        let path = path.unwrap_or_else(|_| folder.clone());
        path.iter()
            .map(|part| part.to_string_lossy().into())
            .collect()
    };
    let paths: Vec<_> = folders.iter().map(parts).collect();
    let name = |path: &Vec<String>| {
        let is_its_own = |&from: &usize| {
            paths
                .iter()
                .all(|other| other == path || !other.ends_with(&path[from..]))
        };
        path[(0..path.len()).rfind(is_its_own).unwrap_or(0)..].join("/")
    };
    paths.iter().map(name).collect()
}

impl Report {
    pub fn execute(&self) -> Result<()> {
        if self.folders.len() > MOST_RUNS {
            return Err(Error::Input(format!(
                "a report compares up to {MOST_RUNS} runs, and these are {}\n  help: name fewer; a sweep's own report.html shows any number",
                self.folders.len()
            )));
        }
        let out = &self.out;
        if out.is_dir() {
            return Err(Error::in_file(
                out,
                "this is a folder\n  help: give --out the name of a file, such as comparison.html",
            ));
        }
        let read = |(folder, name): (&PathBuf, String)| Saved::read(folder, &name);
        let runs = self
            .folders
            .iter()
            .zip(names(&self.folders))
            .map(read)
            .collect::<Result<_>>()?;
        if out.symlink_metadata().is_ok() && !self.force && !is_sealed(out) {
            let message = "already exists, and is not as this command wrote it\n  help: choose another name with --out, or replace it with --force";
            return Err(Error::in_file(out, message));
        }
        let page = report::html(runs);
        write(out, &(page.clone() + &seal(page.as_bytes())))?;
        show(&format!("wrote {}\n", out.display()));
        Ok(())
    }
}

/// A failure leaves an earlier page as it was.
fn write(out: &Path, page: &str) -> Result<()> {
    let folder = out.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|cause| Error::writing(out, cause))?;
    crate::file::replace(out, |file| file.write_all(page.as_bytes()))
}
