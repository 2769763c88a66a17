//! The folder of a run's results, in which nothing else is ever replaced or deleted.
//!
//! A manifest lists each file before it is written. The next run deletes just those, and the
//! manifest's lock keeps two runs apart. It also has the hash of each frame, for `--resume`.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

use crate::checkpoint::{self, Series};
use crate::error::{Error, Result};

const MANIFEST: &str = ".cardiosim-files";
/// Starts a line of the manifest that holds a hash and a name. No name starts so.
const HASH: &str = "/xxh3 ";

pub struct Folder {
    path: PathBuf,
    manifest: File,
    frames: Mutex<Series>,
    /// The frames from before the checkpoint that are missing or damaged.
    lost: BTreeSet<String>,
}

impl Folder {
    /// Takes over the folder for the files `names`, and clears an earlier run out of it.
    /// `inputs` are files that must survive.
    pub fn claim(path: &Path, names: &[&str], inputs: &[&Path]) -> Result<Self> {
        Self::resume(path, names, inputs, None)
    }

    /// The same, but if there are `frames` to go on from, it keeps them and the checkpoint.
    pub fn resume(
        path: &Path,
        names: &[&str],
        inputs: &[&Path],
        frames: Option<Series>,
    ) -> Result<Self> {
        let refuse = |problem: String| {
            Error::in_file(
                path,
                format!("{problem}\n  help: choose another folder with --out"),
            )
        };
        let fail = |what: &str, cause: io::Error| match crate::file::is_full(&cause) {
            true => Error::writing(path, cause),
            false => refuse(format!("{what}: {cause}")),
        };
        fs::create_dir_all(path)
            .map_err(|cause| fail("cannot make this folder for the results", cause))?;
        let present = present(path, names);
        let foreign = |listed: &[&str]| {
            let listed: HashSet<&str> = listed.iter().copied().collect();
            present.iter().find(|name| !listed.contains(name.as_str()))
        };
        let in_the_way = |name: &str| {
            refuse(format!(
                "the results would replace {name}, which no earlier run wrote"
            ))
        };
        if !path.join(MANIFEST).exists()
            && let Some(name) = foreign(&[])
        {
            return Err(in_the_way(name));
        }
        let unwritable = |cause| fail("cannot write the results here", cause);
        let mut manifest = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path.join(MANIFEST))
            .map_err(unwritable)?;
        // Some network file systems have no locks, and a run there goes on without one.
        if let Err(TryLockError::WouldBlock) = manifest.try_lock() {
            return Err(refuse("another run is writing to this folder".into()));
        }
        let mut text = String::new();
        manifest.read_to_string(&mut text).map_err(unwritable)?;
        // A full disk may have cut the last name short, into that of someone else's file.
        text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
        let inside = |name: &&str| {
            Path::new(name)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
        };
        let listed: Vec<&str> = text.lines().filter(inside).collect();
        if let Some(name) = foreign(&listed) {
            return Err(in_the_way(name));
        }
        let inputs: Vec<PathBuf> = inputs
            .iter()
            .filter_map(|input| input.canonicalize().ok())
            .collect();
        if let Some(name) = listed.iter().find(|name| {
            path.join(name)
                .canonicalize()
                .is_ok_and(|file| inputs.contains(&file))
        }) {
            return Err(refuse(format!(
                "the results would replace {name}, which this run reads"
            )));
        }
        let mut kept = HashSet::new();
        for (series, times) in frames.iter().flatten() {
            kept.extend((0..times.len()).map(|frame| frame_file(series, frame)));
        }
        let hashes: HashMap<&str, &str> = (text.lines())
            .filter_map(|line| line.strip_prefix(HASH)?.split_once(' '))
            .map(|(hash, name)| (name, hash))
            .collect();
        let is_whole = |name: &String| {
            fs::read(path.join(name)).is_ok_and(|bytes| match hashes.get(name.as_str()) {
                Some(&known) => known == hash(&bytes),
                None => bytes.trim_ascii_end().ends_with(b"</VTKFile>"),
            })
        };
        let lost = kept
            .iter()
            .filter(|name| !is_whole(name))
            .cloned()
            .collect();
        kept.extend(frames.is_some().then(|| checkpoint::NAME.to_owned()));
        for file in listed
            .iter()
            .filter(|&&name| !kept.contains(name))
            .map(|name| path.join(name))
            .filter(|file| file.is_file())
        {
            fs::remove_file(&file).map_err(unwritable)?;
            if let Some(parent) = file.parent().filter(|&parent| parent != path) {
                // This fails, as it should, until the folder is empty.
                let _ = fs::remove_dir(parent);
            }
        }
        let length = frames.as_ref().map_or(0, |_| text.len() as u64);
        manifest.set_len(length).map_err(unwritable)?;
        manifest.seek(SeekFrom::Start(length)).map_err(unwritable)?;
        Ok(Self {
            path: path.to_owned(),
            manifest,
            frames: Mutex::new(frames.unwrap_or_default()),
            lost,
        })
    }

    /// A warning, if frames that the checkpoint counts on are missing or damaged.
    pub fn lost_frames(&self) -> Option<String> {
        let first = self.lost.first()?;
        Some(format!(
            "frames from before the checkpoint are missing or damaged ({}, such as {first}). A \
             resumed run cannot write them again, and leaves them out of the series; run without \
             --resume to get them",
            self.lost.len()
        ))
    }

    pub(super) fn has_lost(&self, frame: &str) -> bool {
        self.lost.contains(frame)
    }

    pub(super) fn write_frame(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.write(name, bytes)?;
        let noted = self.list(&format!("{HASH}{} {name}", hash(bytes)));
        noted.map_err(|cause| Error::writing(&self.path.join(MANIFEST), cause))
    }

    /// The frames that it holds.
    pub fn frames(&self) -> MutexGuard<'_, Series> {
        self.frames.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The times of the frames of one series.
    pub fn times(&self, series: &str) -> Vec<f64> {
        let frames = self.frames();
        let found = frames.iter().find(|(name, _)| name == series);
        found.map_or(Vec::new(), |(_, times)| times.clone())
    }

    /// Writes one of the claimed files anew, so that it is whole whenever the run is killed.
    pub fn replace(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let (draft, path) = (format!("{name}.part"), self.path.join(name));
        let mut file = self.create(&draft)?;
        let mut finish = || {
            file.write_all(bytes)?;
            file.sync_data()?;
            self.list(name)?;
            fs::rename(self.path.join(&draft), &path)
        };
        finish().map_err(|cause| {
            let _ = fs::remove_file(self.path.join(&draft));
            Error::writing(&path, cause)
        })
    }

    fn list(&self, name: &str) -> std::io::Result<()> {
        (&self.manifest).write_all(format!("{name}\n").as_bytes())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file that must not exist yet.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.write_with(name, |mut file| {
            (file.write_all(bytes)).map_err(|cause| Error::writing(&self.path.join(name), cause))
        })
    }

    /// The same, piece by piece. A failure leaves no file.
    pub fn write_with<T>(&self, name: &str, write: impl FnOnce(File) -> Result<T>) -> Result<T> {
        write(self.create(name)?).inspect_err(|_| drop(fs::remove_file(self.path.join(name))))
    }

    fn create(&self, name: &str) -> Result<File> {
        let path = self.path.join(name);
        let create = || -> std::io::Result<File> {
            fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
            // A file that is in the way stays off the list, or the next run would delete it.
            if path.symlink_metadata().is_err() {
                self.list(name)?;
            }
            File::create_new(&path)
        };
        create().map_err(|cause| Error::writing(&path, cause))
    }
}

fn hash(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

/// Those of the files `names` that the folder has, and the frames that it has of their series.
fn present(path: &Path, names: &[&str]) -> Vec<String> {
    let mut found: Vec<String> = names.iter().map(|&name| name.into()).collect();
    found.retain(|name| path.join(name).symlink_metadata().is_ok());
    for series in names.iter().filter_map(|name| name.strip_suffix(".pvd")) {
        for entry in fs::read_dir(path.join(series))
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            let number = name.trim_matches(|letter: char| !letter.is_ascii_digit());
            let frame = number.parse().map(|number| frame_file(series, number));
            found.extend(
                frame
                    .ok()
                    .filter(|frame| *frame == format!("{series}/{name}")),
            );
        }
    }
    found
}

/// The file of a series' frame, within the folder.
pub(super) fn frame_file(series: &str, frame: usize) -> String {
    format!("{series}/frame_{frame:04}.vtu")
}
