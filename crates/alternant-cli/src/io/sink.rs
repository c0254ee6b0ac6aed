//! Where a run's data and report go, and what it has come to.

use alternant::Tally;
use anyhow::{Result, bail};

use super::{Output, Source};
use crate::progress::Progress;
use crate::{Exit, tell};

/// What a whole run came to.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub tally: Tally,
    /// The lines that were skipped.
    pub malformed: u64,
    /// Whether the reader of the output left before the end.
    pub is_cut_short: bool,
}

impl Totals {
    pub fn exit(&self) -> Exit {
        if self.tally.failed + self.tally.undecided + self.malformed > 0 { Exit::Lost } else { Exit::Well }
    }

    /// How the summary ends if there were malformed lines.
    pub fn malformed_note(&self) -> String {
        if self.malformed > 0 { format!(", {} malformed", self.malformed) } else { String::new() }
    }

    /// Writes the summary. A reader that left has what it wanted, so then only a loss is worth a word.
    pub fn tell(&self, summary: impl std::fmt::Display) {
        if !self.is_cut_short || self.exit() != Exit::Well {
            tell(summary);
        }
    }
}

pub struct Sink {
    pub out: Output,
    pub report: Option<Output>,
    pub totals: Totals,
    pub progress: Progress,
}

impl Sink {
    pub fn new(source: &Source, out: Output, report: Option<Output>) -> Self {
        let progress = Progress::bytes(source.progress().1.is_some());
        Self { out, report, totals: Totals::default(), progress }
    }

    pub(super) fn write(&mut self, data: &[u8], lines: &[u8]) -> Result<()> {
        self.out.write(data)?;
        self.report.as_mut().map_or(Ok(()), |report| report.write(lines))?;
        self.check_readers()
    }

    /// A closed pipe is an error if it cuts short something that goes elsewhere.
    pub fn check_readers(&self) -> Result<()> {
        let Some(report) = &self.report else { return Ok(()) };
        if self.out.is_standard() && report.is_standard() {
            return Ok(());
        }
        for (closed, other) in [(&self.out, report), (report, &self.out)] {
            if closed.is_closed() {
                bail!("{} was closed by its reader, so {} is cut short", closed.name, other.name);
            }
        }
        Ok(())
    }

    /// Ends a run that has this result. The hint is told unless all is well.
    pub(super) fn finish(&self, result: Result<()>, hint: Option<&str>) -> Result<Totals> {
        self.progress.clear();
        if let Some(hint) = hint.filter(|_| result.is_err() || self.totals.exit() != Exit::Well) {
            tell(hint);
        }
        result.map(|()| Totals { is_cut_short: self.out.is_closed(), ..self.totals })
    }
}
