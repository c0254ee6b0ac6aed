//! Long calls: without the interpreter lock, open to Ctrl-C, and safe in a forked child.
//!
//! Python runs signal handlers only when its own thread asks, so work either pauses between its steps
//! to ask, or goes to other threads while the caller waits and asks. Those threads last for one call. A
//! pool that outlived it, such as rayon's global one, would have no threads after a fork, and the child
//! would wait for them for ever.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::{COPIED_BYTES, reserved};

/// How often the caller looks for signals: a tenth of the 0.2 s within which Ctrl-C must act.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

/// Runs `work` in a rayon pool of its own. If a signal handler raises, as that of Ctrl-C does, the flag is
/// set, and the exception goes on once `work` has tidied up and returned. It should do so within 0.1 s.
pub fn cancellable<T: Send>(py: Python<'_>, work: impl FnOnce(Arc<AtomicBool>) -> T + Send) -> PyResult<T> {
    let cancel = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&cancel);
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                in_pool(|| work(flag))
            })?;
            wait(&ended, &cancel)?;
            worker.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    })
}

/// Runs `work`, which may change nothing that Python sees, on a thread of its own. If a signal handler
/// raises, the flag is set and the exception goes on at once: the thread is left to end by itself.
pub fn abandonable<T, W>(py: Python<'_>, work: W) -> PyResult<T>
where
    T: Send + 'static,
    W: FnOnce(Arc<AtomicBool>) -> T + Send + 'static,
{
    let cancel = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&cancel);
    py.detach(|| {
        let (running, ended) = mpsc::channel();
        let (give, take) = mpsc::channel::<W>();
        let spawned = thread::Builder::new().spawn(move || {
            let _running = running;
            take.recv().expect("the work is sent once the thread exists")(flag)
        });
        // A process that may start no more threads still gets its answer.
        let Ok(worker) = spawned else { return Ok(work(cancel)) };
        give.send(work).expect("the thread waits for its work");
        wait(&ended, &cancel)?;
        Ok(worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

/// How long a call keeps its thread from Python.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    /// Too short to be worth giving up the interpreter lock.
    Instant,
    /// It ends, or checks its [`Watch`], every few milliseconds.
    Brief,
    /// One step of it may outlast the time allowed to Ctrl-C.
    Long,
}

/// What work that goes in steps asks between them.
pub enum Watch {
    /// On the caller's thread: when it last ran the signal handlers, if it has taken a step yet.
    Signals(Option<Instant>),
    /// On another thread: whether the caller has left.
    Caller(Arc<AtomicBool>),
}

impl Watch {
    /// Fails if the work is to stop.
    pub fn check(&mut self) -> PyResult<()> {
        match self {
            Self::Signals(last) => {
                if last.get_or_insert_with(Instant::now).elapsed() >= SIGNAL_INTERVAL {
                    check_signals()?;
                    *last = Some(Instant::now());
                }
                Ok(())
            }
            Self::Caller(left) if left.load(Ordering::Relaxed) => Err(PyKeyboardInterrupt::new_err(())),
            Self::Caller(_) => Ok(()),
        }
    }
}

/// Runs `work` on `input` in the cheapest way that its length allows. Only long work needs a copy of it.
pub fn run_on<I, T>(
    py: Python<'_>,
    length: Length,
    input: &[I],
    work: impl FnOnce(&[I], &mut Watch) -> PyResult<T> + Send + 'static,
) -> PyResult<T>
where
    I: Copy + Send + Sync + 'static,
    T: Send + 'static,
{
    run_on_masked(py, length, input, &[], |input, _, watch| work(input, watch))
}

/// Like [`run_on`], for an input with a mask.
pub fn run_on_masked<I, T>(
    py: Python<'_>,
    length: Length,
    input: &[I],
    mask: &[u8],
    work: impl FnOnce(&[I], &[u8], &mut Watch) -> PyResult<T> + Send + 'static,
) -> PyResult<T>
where
    I: Copy + Send + Sync + 'static,
    T: Send + 'static,
{
    match length {
        Length::Instant => work(input, mask, &mut Watch::Signals(None)),
        Length::Brief => py.detach(|| work(input, mask, &mut Watch::Signals(None))),
        Length::Long => {
            let input = copy(py, input)?;
            let mask = copy(py, mask)?;
            abandonable(py, move |flag| work(&input, &mask, &mut Watch::Caller(flag)))?
        }
    }
}

fn copy<I: Copy>(py: Python<'_>, items: &[I]) -> PyResult<Vec<I>> {
    let mut copy = reserved(items.len())?;
    for part in items.chunks(COPIED_BYTES / size_of::<I>()) {
        py.check_signals()?;
        copy.extend_from_slice(part);
    }
    Ok(copy)
}

/// Like [`run_on`], for work of one step that owns its input.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    length: Length,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    run_on::<u8, T>(py, length, &[], |_, _| work())
}

/// Runs `work` with rayon threads that are gone when it returns.
pub fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    ThreadPoolBuilder::new()
        .build_scoped(|thread| thread.run(), |pool| pool.install(work))
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

/// Runs Python's signal handlers until the worker drops its end of the channel, or one of them raises.
fn wait(ended: &Receiver<()>, cancel: &AtomicBool) -> PyResult<()> {
    while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        check_signals().inspect_err(|_| cancel.store(true, Ordering::Relaxed))?;
    }
    Ok(())
}

/// For a thread that has given up the interpreter lock. An interpreter that is shutting down has no signals.
fn check_signals() -> PyResult<()> {
    Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))
}
