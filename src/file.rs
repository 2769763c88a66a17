//! Writing of files that are whole or absent, even on a full disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Writes the file at `path`. A failure leaves what was there before.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let mut drafts = Drafts::default();
    drafts.write(path, write)?;
    drafts.publish()
}

/// Files that belong together. None replaces an older one until all are whole.
#[derive(Default)]
pub struct Drafts {
    /// Each draft, and the file that it is to be.
    pending: Vec<[PathBuf; 2]>,
}

impl Drafts {
    pub fn write(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        let attempt = || {
            // A device or a pipe cannot be replaced, and a link should stay one.
            let file = if path.metadata().is_ok_and(|found| !found.is_file()) {
                File::create(path)?
            } else {
                let path = path.canonicalize().unwrap_or_else(|_| path.into());
                let draft = path.with_added_extension(format!("{}.part", std::process::id()));
                let file = File::create_new(&draft)?;
                self.pending.push([draft, path]);
                file
            };
            let mut out = BufWriter::new(file);
            write(&mut out).and_then(|()| out.flush())
        };
        attempt().map_err(|cause| Error::writing(path, cause))
    }

    pub fn publish(mut self) -> Result<()> {
        while let Some([draft, path]) = self.pending.last() {
            fs::rename(draft, path).map_err(|cause| Error::writing(path, cause))?;
            self.pending.pop();
        }
        Ok(())
    }
}

impl Drop for Drafts {
    fn drop(&mut self) {
        for [draft, _] in &self.pending {
            let _ = fs::remove_file(draft);
        }
    }
}

/// Whether a write failed for want of room, and not for a fault in what the user gave.
pub fn is_full(cause: &io::Error) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge)
}
