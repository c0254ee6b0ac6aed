//! Working on the input with several threads, in constant memory, with the output in order.
//!
//! Each thread takes a turn at reading, works alone, and then waits for its turn at writing.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};

use alternant::Tally;
use anyhow::{Context, Result, anyhow};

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

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives every piece to one of the workers, each on a thread of its own. What came before an error is written.
pub fn pump<W>(source: Source, out: Output, report: Option<Output>, workers: Vec<W>) -> Result<Tally>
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
    result.map(|()| writing.tally)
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
        let written = writing
            .out
            .write(&batch.out)
            .and_then(|()| writing.report.as_mut().map_or(Ok(()), |report| report.write(&batch.report)));
        if !more || written.is_err() || worked.is_err() {
            return Some(written.and(worked));
        }
        writing.progress.iter().for_each(|progress| progress.show("", done, total));
        writing.turn += 1;
        shared.turned.notify_all();
        batch.out.clear();
        batch.report.clear();
    }
}
