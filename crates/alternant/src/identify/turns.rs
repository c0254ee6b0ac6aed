//! The first success among many tries, on all cores if the standard library is there.

use core::sync::atomic::{AtomicUsize, Ordering};

use super::spectrum::Spectra;
use crate::prelude::*;

/// The first few tries usually succeed, and are not worth a thread.
const ALONE: usize = 8;

/// The results of the tries from 0 on, as far as the first success. They do not depend on the threads.
pub(super) fn until_success<T: Send, E: Send>(
    count: usize,
    attempt: impl Fn(usize, &mut Spectra) -> Result<T, E> + Sync,
) -> Vec<Result<T, E>> {
    let next = AtomicUsize::new(0);
    let end = AtomicUsize::new(count);
    let work = |most: usize| {
        let mut spectra = Spectra::default();
        let indices = core::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take(most);
        let open = indices.take_while(|&index| index < end.load(Ordering::Relaxed));
        let tried = open.map(|index| (index, attempt(index, &mut spectra)));
        let noted = tried.inspect(|(index, result)| {
            if result.is_ok() {
                end.fetch_min(index + 1, Ordering::Relaxed);
            }
        });
        noted.collect::<Vec<_>>()
    };
    let mut results = work(ALONE);
    if end.load(Ordering::Relaxed) > ALONE {
        results.extend(on_all_cores(|| work(usize::MAX)));
    }
    results.sort_by_key(|result| result.0);
    results.into_iter().take(end.into_inner()).map(|result| result.1).collect()
}

#[cfg(feature = "std")]
fn on_all_cores<T: Send>(work: impl Fn() -> Vec<T> + Sync) -> Vec<T> {
    use std::thread;
    const MAX_THREADS: usize = 8;
    let others = 1..thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    thread::scope(|scope| {
        let threads: Vec<_> =
            others.filter_map(|_| thread::Builder::new().spawn_scoped(scope, &work).ok()).collect();
        let own = work();
        let joined = threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain(own).collect()
    })
}

#[cfg(not(feature = "std"))]
fn on_all_cores<T>(work: impl Fn() -> Vec<T>) -> Vec<T> {
    work()
}
