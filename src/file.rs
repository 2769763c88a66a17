//! Writing of files that are whole or absent, even on a full disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Writes the file at `path`. A failure leaves what was there before.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        // A device or a pipe cannot be replaced, and a link should stay one.
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return fill(File::create(path)?);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let draft = path.with_added_extension(format!("{}.part", std::process::id()));
        fill(File::create_new(&draft)?)
            .and_then(|()| fs::rename(&draft, &path))
            .inspect_err(|_| drop(fs::remove_file(&draft)))
    };
    attempt().map_err(|cause| Error::writing(path, cause))
}

/// Whether a write failed for want of room, and not for a fault in what the user gave.
pub fn is_full(cause: &io::Error) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge)
}
