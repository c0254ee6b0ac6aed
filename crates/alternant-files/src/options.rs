//! What callers can choose, and how they hear of progress.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::fs::Hook;

/// How much parity to keep. It parses from `10%`, or from a size such as `500MiB` or `2G`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Redundancy {
    /// From 1 to 1000 percent of the data.
    Percent(f64),
    /// About this many bytes.
    Bytes(u64),
}

impl FromStr for Redundancy {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, unit) =
            text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let (unit, refusal) = (unit.trim().to_ascii_lowercase(), || {
            "expected a share from 1% to 1000%, or a size such as 500MiB".to_owned()
        });
        let value: f64 = number.parse().map_err(|_| refusal())?;
        let power = unit
            .chars()
            .next()
            .and_then(|prefix| "kmgt".find(prefix))
            .map(|index| (index as i32 + 1, &unit[1..]));
        match (unit.as_str(), power) {
            ("%", _) if (1.0..=1000.0).contains(&value) => Ok(Self::Percent(value)),
            ("b", _) => Ok(Self::Bytes(value as u64)),
            (_, Some((power, "" | "ib"))) => Ok(Self::Bytes((value * 1024_f64.powi(power)) as u64)),
            (_, Some((power, "b"))) => Ok(Self::Bytes((value * 1000_f64.powi(power)) as u64)),
            _ => Err(refusal()),
        }
    }
}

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

/// Choices for [`protect`](crate::protect()), [`verify`](crate::verify) and [`repair`](crate::repair()).
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) redundancy: Option<Redundancy>,
    pub(crate) force: bool,
    pub(crate) output: Option<PathBuf>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(crate) hook: Hook,
}

impl Options {
    /// 10% redundancy, repair in place, and no replacing of a recovery file.
    pub fn new() -> Self {
        Self::default()
    }

    /// How much parity `protect` keeps.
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

    /// Is called often, from any thread.
    #[must_use]
    pub fn progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(listener)), ..self }
    }

    /// Starts a stage, and returns the function that counts its bytes.
    pub(crate) fn meter(&self, stage: &'static str, total: u64) -> impl Fn(usize) + Sync {
        let done = AtomicU64::new(0);
        move |bytes| {
            let done = done.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
            self.progress
                .iter()
                .for_each(|listener| listener(Progress { stage, done: done.min(total), total }));
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("redundancy", &self.redundancy)
            .field("force", &self.force)
            .field("output", &self.output)
            .finish_non_exhaustive()
    }
}
