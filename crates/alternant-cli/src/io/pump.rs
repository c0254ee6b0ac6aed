//! Working on the input with several threads, in constant memory, with the output in order.
//!
//! Each thread takes a turn at reading, works alone, and then waits for its turn at writing.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};

use alternant::Tally;
use anyhow::{Context, Result, anyhow, bail};

use super::{Output, Piece, Source};
use crate::progress::Progress;
use crate::tell;

/// What one turn's pieces came to.
#[derive(Default)]
pub struct Batch {
    pub out: Vec<u8>,
    pub report: Vec<u8>,
    pub tally: Tally,
}

/// What a whole run came to.
#[derive(Default)]
pub struct Totals {
    pub tally: Tally,
    /// Whether the reader of the output left before the end.
    pub is_cut_short: bool,
}

impl Totals {
    /// Writes the summary. A reader that left has what it wanted, so then only a loss is worth a word.
    pub fn tell(&self, summary: impl std::fmt::Display) {
        if !self.is_cut_short || self.tally.failed + self.tally.undecided > 0 {
            tell(summary);
        }
    }
}

struct Shared {
    /// The source until it ends, and the next turn to give out.
    reading: Mutex<(Option<Source>, u64)>,
    writing: Mutex<Writing>,
    turned: Condvar,
    hint: OnceLock<&'static str>,
}

struct Writing {
    turn: u64,
    out: Output,
    report: Option<Output>,
    tally: Tally,
    progress: Option<Progress>,
}

impl Writing {
    /// A closed pipe is an error if it cuts short something that goes elsewhere.
    fn write(&mut self, data: &[u8], lines: &[u8]) -> Result<()> {
        self.out.write(data)?;
        let Some(report) = &mut self.report else { return Ok(()) };
        report.write(lines)?;
        if self.out.is_standard() && report.is_standard() {
            return Ok(());
        }
        for (closed, other) in [(&self.out, &*report), (&*report, &self.out)] {
            if closed.is_closed() {
                bail!("{} was closed by its reader, so {} is cut short", closed.name, other.name);
            }
        }
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives every piece to one of the workers, each on a thread of its own. What came before an error is written.
pub fn pump<W>(source: Source, out: Output, report: Option<Output>, workers: Vec<W>) -> Result<Totals>
where
    W: FnMut(Piece, &mut Batch) -> Result<()> + Send + 'static,
{
    let progress = Some(Progress::bytes(source.progress().1.is_some()));
    let writing = Mutex::new(Writing { turn: 0, out, report, tally: Tally::default(), progress });
    let shared = Arc::new(Shared {
        reading: Mutex::new((Some(source), 0)),
        writing,
        turned: Condvar::new(),
        hint: OnceLock::new(),
    });
    let (sender, receiver) = mpsc::channel();
    // The threads are not joined: after an error, one may be waiting on a pipe that never closes.
    for worker in workers {
        let (shared, sender) = (shared.clone(), sender.clone());
        let guarded =
            move || std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&shared, worker)));
        std::thread::Builder::new()
            .spawn(move || sender.send(guarded().unwrap_or_else(|_| Some(Err(anyhow!("an internal fault"))))))
            .context("cannot start a thread")?;
    }
    drop(sender);
    let result = receiver.iter().flatten().next().unwrap_or(Ok(()));
    let mut writing = lock(&shared.writing);
    writing.progress = None;
    if let Some(hint) = shared.hint.get().filter(|_| result.is_err() || writing.tally.failed > 0) {
        tell(hint);
    }
    result.map(|()| Totals { tally: writing.tally, is_cut_short: writing.out.is_closed() })
}

/// Returns the result of the whole run if this thread comes to its end or to an error.
fn work(shared: &Shared, mut worker: impl FnMut(Piece, &mut Batch) -> Result<()>) -> Option<Result<()>> {
    let mut batch = Batch::default();
    loop {
        let mut reading = lock(&shared.reading);
        let source = reading.0.as_mut()?;
        let (pieces, (done, total)) = (source.next(), source.progress());
        if let Some(hint) = source.hint {
            shared.hint.get_or_init(|| hint);
        }
        let (turn, more) = (reading.1, matches!(pieces, Ok(Some(_))));
        *reading = (reading.0.take().filter(|_| more), turn + 1);
        drop(reading);

        let worked = pieces
            .and_then(|pieces| pieces.into_iter().flatten().try_for_each(|piece| worker(piece, &mut batch)));

        let mut writing = shared
            .turned
            .wait_while(lock(&shared.writing), |writing| writing.turn != turn)
            .unwrap_or_else(PoisonError::into_inner);
        writing.tally += std::mem::take(&mut batch.tally);
        // A run that fails before it has anything to write leaves the files as they were.
        let is_idle = worked.is_err() && batch.out.is_empty();
        let written = if is_idle { Ok(()) } else { writing.write(&batch.out, &batch.report) };
        if !more || writing.out.is_closed() || written.is_err() || worked.is_err() {
            return Some(written.and(worked));
        }
        writing.progress.iter().for_each(|progress| progress.show("", done, total));
        writing.turn += 1;
        shared.turned.notify_all();
        batch.out.clear();
        batch.report.clear();
    }
}
