//! Names the build by a hash of its sources, so that no result of other numerics is taken for its own.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

fn add(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        paths.iter().try_for_each(|path| add(path, hasher))?;
    } else if path.extension().is_some_and(|ending| ending == "rs") {
        fs::read(path)?.hash(hasher);
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    add(Path::new("src"), &mut hasher)?;
    let version = env!("CARGO_PKG_VERSION");
    println!("cargo::rerun-if-changed=src");
    println!(
        "cargo::rustc-env=CARDIOSIM_BUILD={version}+{:016x}",
        hasher.finish()
    );
    Ok(())
}
