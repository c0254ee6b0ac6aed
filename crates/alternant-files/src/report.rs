//! What `verify` and `repair` found.

use std::fmt;
use std::path::PathBuf;

/// The state of the data before any repair.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The protected files.
    pub files: usize,
    /// Each file or folder that is not as it was.
    pub problems: Vec<Problem>,
    /// The files made since the last `protect` or `update`, which are left alone. Backups of repairs are not counted.
    pub unprotected: usize,
    /// Whether the recovery file is itself damaged. `repair` writes it afresh once all data is whole.
    pub recovery_damaged: bool,
    /// The blocks of data and parity.
    pub blocks: u64,
    /// Those that fail their checksum.
    pub damaged_blocks: u64,
    /// The share of the data, from 0 up, that one more burst could destroy with repair still certain.
    pub margin: f64,
    /// What the user should know, though it did not stop the work.
    pub warnings: Vec<Warning>,
    /// The files that `unprotected` counts.
    pub added: Vec<PathBuf>,
    /// The groups of files that share parity, as far as they were checked.
    pub sets: Vec<Set>,
    /// How well each file is protected, if [`Options::list`](crate::Options::list) asked for that.
    pub list: Vec<Cover>,
    /// Whether the recovery data is a PAR2 set. Its blocks are slices, and it takes in no changes.
    pub par2: bool,
}

impl Report {
    /// Whether there is nothing to repair.
    pub fn is_intact(&self) -> bool {
        self.problems.is_empty() && !self.recovery_damaged
    }

    /// Whether everything can be, or was, restored, apart from what was kept as it is.
    pub fn is_recoverable(&self) -> bool {
        self.problems.iter().all(|problem| problem.recoverable || problem.kept)
    }
}

/// Files that share parity. `protect` makes one set, and `update` can add more.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Set {
    /// Its files, other than empty ones, which need no parity.
    pub files: usize,
    /// Their size.
    pub bytes: u64,
    /// The share of those bytes, from 0 to 1, that one more burst could destroy with repair still certain.
    pub margin: f64,
    /// The same in bytes.
    pub margin_bytes: u64,
}

/// How well one file is protected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// Its path, starting with the protected one.
    pub path: PathBuf,
    /// Its size.
    pub bytes: u64,
    /// Its place in [`Report::sets`]. An empty file is in none.
    pub set: Option<usize>,
    /// The longest burst in it that is certain to be repaired. If that is its size, it can be lost whole.
    pub margin_bytes: u64,
}

/// One file or folder that is not as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// Its path, starting with the protected one.
    pub path: PathBuf,
    /// What is wrong.
    pub damage: Damage,
    /// Whether it can be, or was, restored.
    pub recoverable: bool,
    /// Whether it was modified after it was protected, so that the damage may be an edit.
    pub newer: bool,
    /// A whole copy of it under a new name in the protected folder, as after a rename. It is restored from that.
    pub found: Option<PathBuf>,
    /// Where `repair` kept what it replaced.
    pub backup: Option<PathBuf>,
    /// Why it could not be checked or restored, though it is not known to be lost. Only the report within an
    /// [`Error::Io`](crate::Error::Io) has such problems.
    pub error: Option<String>,
    /// What has most likely happened to it.
    pub cause: Cause,
    /// Whether `repair` left it as it is, for [`Options::keep_edits`](crate::Options::keep_edits).
    pub kept: bool,
}

/// Something that did not stop the work, such as a file system's refusal to set times.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// Where it happened, or first happened.
    pub path: PathBuf,
    /// What happened.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}: {}", self.path, self.message)
    }
}

/// What is seen to be wrong with a file or a folder. [`Cause`] says how that most likely came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// Its bytes differ, or some lie in bad sectors.
    Changed,
    /// It is gone.
    Missing,
    /// Something of another kind, such as a link, has its name.
    Replaced,
    /// The system would not let it be read, so it may be intact. `repair` leaves it alone.
    Unreadable,
}

impl Damage {
    /// `changed`, `missing`, `replaced` or `unreadable`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Missing => "missing",
            Self::Replaced => "replaced",
            Self::Unreadable => "unreadable",
        }
    }
}

/// What has most likely happened to a file or a folder, judged from its [`Damage`], its time and the other files.
/// It decides what [`update`](crate::update()) takes in, and what [`Options::keep_edits`](crate::Options::keep_edits) keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// It is whole, under another name.
    Moved,
    /// Its bytes differ, and it was modified after it was protected. Rot in a file that then got a later time
    /// looks the same.
    Edited,
    /// It is gone, or something of another kind has its name.
    Missing,
    /// Its bytes differ, with no sign of an edit.
    Rotten,
    /// The system would not let it be read.
    Unreadable,
}

impl Cause {
    /// `moved`, `edited`, `missing`, `rotten` or `unreadable`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Moved => "moved",
            Self::Edited => "edited",
            Self::Missing => "missing",
            Self::Rotten => "rotten",
            Self::Unreadable => "unreadable",
        }
    }

    /// Whether it is the user's own work, as far as can be told.
    pub(crate) fn may_be_meant(self) -> bool {
        matches!(self, Self::Edited | Self::Moved)
    }

    /// Judges by the signs of one file alone. `is_found` says that it is whole under a new name.
    pub(crate) fn of(damage: Damage, is_newer: bool, is_found: bool) -> Self {
        match damage {
            Damage::Missing | Damage::Replaced if is_found => Self::Moved,
            Damage::Missing | Damage::Replaced => Self::Missing,
            Damage::Changed if is_newer => Self::Edited,
            Damage::Changed => Self::Rotten,
            Damage::Unreadable => Self::Unreadable,
        }
    }
}
