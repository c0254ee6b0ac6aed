//! What can stop a command. Damage that is found is no error; it goes in the report.

use std::io;
use std::path::{Path, PathBuf};

/// Why the work stopped. Paths print escaped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused.
    #[error("cannot {action} {path:?}: {cause}")]
    #[non_exhaustive]
    Io {
        /// What was tried.
        action: &'static str,
        /// On what.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// The recovery file is there already, and replacing it was not asked for.
    #[error("{path:?} exists; verify it first, and force its replacement only if the data is as you want it")]
    #[non_exhaustive]
    Exists {
        /// The recovery file.
        path: PathBuf,
    },
    /// The recovery file is spoiled, foreign, or of a later format.
    #[error("{path:?} cannot be used: {reason}")]
    #[non_exhaustive]
    Unusable {
        /// The recovery file.
        path: PathBuf,
        /// Why.
        reason: String,
    },
    /// The data or the request cannot be served.
    #[error("{path:?}: {reason}")]
    #[non_exhaustive]
    Refused {
        /// What is at fault.
        path: PathBuf,
        /// Why.
        reason: String,
    },
    /// The flag of [`Options::cancel_flag`](crate::Options::cancel_flag) was set.
    #[error("the work was cancelled")]
    Cancelled,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) fn refused(path: &Path, reason: impl Into<String>) -> Error {
    Error::Refused { path: path.into(), reason: reason.into() }
}

pub(crate) trait Context<T> {
    fn trying(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn trying(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { action, path: path.into(), cause })
    }
}
