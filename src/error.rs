//! The ways in which a command can fail.

use std::fmt;
use std::path::Path;

/// A failure, with a message that names its cause and its cure.
#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// Something that the user gave is wrong.
    Input(String),
    /// The loads have no equilibrium that the solver could find.
    NoEquilibrium(String),
    /// A signal asked the run to stop.
    Interrupted,
    /// Anything else, such as a full disk.
    System(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Bad input in the file at `path`.
    pub fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        Self::Input(format!("{}: {message}", path.display()))
    }

    /// A failure to write the file at `path`.
    pub fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        Self::System(format!("cannot write {}: {cause}", path.display()))
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::System(_) => 1,
            Self::Input(_) => 2,
            Self::NoEquilibrium(_) => 3,
            Self::Interrupted => 130,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Input(message) | Self::NoEquilibrium(message) | Self::System(message) => message,
            Self::Interrupted => "interrupted",
        })
    }
}

impl std::error::Error for Error {}
