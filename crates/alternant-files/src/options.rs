//! What callers can choose, and how they hear of progress.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::Redundancy;
use crate::error::{Error, Result};
use crate::fs::System;
use crate::limits::Limits;

/// How far one stage of the work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// One word, such as `hashing`.
    pub stage: &'static str,
    /// Bytes so far.
    pub done: u64,
    /// Bytes in the stage.
    pub total: u64,
}

/// Choices for [`protect`](crate::protect()), [`update`](crate::update()), [`verify`](crate::verify) and
/// [`repair`](crate::repair()).
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) redundancy: Option<Redundancy>,
    pub(crate) force: bool,
    pub(crate) output: Option<PathBuf>,
    pub(crate) recovery: Option<PathBuf>,
    pub(crate) exclude: Vec<String>,
    pub(crate) only: Vec<String>,
    pub(crate) keep_edits: bool,
    pub(crate) list: bool,
    pub(crate) accept: Vec<String>,
    pub(crate) drop_missing: bool,
    pub(crate) dry_run: bool,
    pub(crate) limits: Limits,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    /// Only tests choose one.
    pub(crate) system: Option<Arc<dyn System>>,
}

impl Options {
    /// 10% redundancy, repair in place, and no replacing of a recovery file.
    pub fn new() -> Self {
        Self::default()
    }

    /// How much parity `protect` keeps. Otherwise it is the share of the recovery file that it replaces, or 10%.
    #[must_use]
    pub fn redundancy(self, redundancy: Redundancy) -> Self {
        Self { redundancy: Some(redundancy), ..self }
    }

    /// Whether `protect` may replace a recovery file.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Has `repair` write a whole mended copy at this new path, and change nothing else.
    #[must_use]
    pub fn output(self, path: impl Into<PathBuf>) -> Self {
        Self { output: Some(path.into()), ..self }
    }

    /// Where the recovery file is, if not at `PATH.alternant`. It may be on another disk, or inside the folder.
    #[must_use]
    pub fn recovery(self, path: impl Into<PathBuf>) -> Self {
        Self { recovery: Some(path.into()), ..self }
    }

    /// Adds a glob for what is not to be protected. The recovery file remembers them: `protect` replaces the
    /// remembered globs if it is given any, and `update` adds to them.
    ///
    /// A glob without a `/` is for names at any depth, and one with a `/` for paths from the protected folder.
    /// What matches a folder matches all that is in it.
    #[must_use]
    pub fn exclude(mut self, glob: impl Into<String>) -> Self {
        self.exclude.push(glob.into());
        self
    }

    /// Adds a glob for what `verify` and `repair` are to deal with. Without one they deal with everything.
    /// A glob that matches nothing protected gets a warning, and the work is refused if none matches anything.
    ///
    /// If those files are intact, nothing else is read, so the report has no blocks, no sets and a margin of 0.
    #[must_use]
    pub fn only(mut self, glob: impl Into<String>) -> Self {
        self.only.push(glob.into());
        self
    }

    /// Whether `repair` leaves edited and moved files as they are.
    #[must_use]
    pub fn keep_edits(self, keep_edits: bool) -> Self {
        Self { keep_edits, ..self }
    }

    /// Whether the report says how well each file is protected, in [`Report::list`](crate::Report::list).
    #[must_use]
    pub fn list(self, list: bool) -> Self {
        Self { list, ..self }
    }

    /// Adds a glob for files whose loss or change `update` is to take as meant. One that matches nothing
    /// protected gets a warning.
    #[must_use]
    pub fn accept(mut self, glob: impl Into<String>) -> Self {
        self.accept.push(glob.into());
        self
    }

    /// Whether `update` gives up all that is missing.
    #[must_use]
    pub fn drop_missing(self, drop_missing: bool) -> Self {
        Self { drop_missing, ..self }
    }

    /// Whether `update` only says what it would do.
    #[must_use]
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Is called often, from any thread.
    #[must_use]
    pub fn progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(listener)), ..self }
    }

    /// Once any thread sets this flag, the work soon ends with [`Error::Cancelled`]. Each file is then
    /// wholly old or wholly new, and nothing unfinished is left.
    #[must_use]
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match &self.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Starts a stage, and returns the function that counts its bytes, which fails once the work is cancelled.
    pub(crate) fn meter(&self, stage: &'static str, total: u64) -> impl Fn(usize) -> Result<()> + Sync {
        let done = AtomicU64::new(0);
        move |bytes| {
            let done = done.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
            if let Some(listener) = &self.progress {
                listener(Progress { stage, done: done.min(total), total });
            }
            self.check_cancelled()
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("redundancy", &self.redundancy)
            .field("force", &self.force)
            .field("output", &self.output)
            .field("recovery", &self.recovery)
            .field("exclude", &self.exclude)
            .field("only", &self.only)
            .field("keep_edits", &self.keep_edits)
            .field("list", &self.list)
            .field("accept", &self.accept)
            .field("drop_missing", &self.drop_missing)
            .field("dry_run", &self.dry_run)
            .finish_non_exhaustive()
    }
}
