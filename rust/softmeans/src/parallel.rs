//! Sharing out jobs that are worth a thread.
//!
//! rayon is compiled anew for each closure that it is given. These box theirs, so that they share one copy.
//! Only work on each row of a table is too small for a box. No other file names rayon, which may be left out.

pub(crate) use self::pool::{map_indices, sort_by_key, threads};
use self::pool::{run_all, run_both};
use crate::{Error, Monitor, Result};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// The results of two jobs, which may run side by side.
pub(crate) fn join<R: Send>(
    early: impl FnOnce() -> R + Send,
    late: impl FnOnce() -> R + Send,
) -> (R, R) {
    let (mut first, mut second) = (None, None);
    run_both(Box::new(|| first = Some(early())), Box::new(|| second = Some(late())));
    first.zip(second).expect("both have run")
}

/// How often the monitor is asked while work runs that cannot ask it.
const PATIENCE: Duration = Duration::from_millis(20);

/// The result of work that cannot be stopped, such as a library's. If that `is_long`, it gets a thread in place of
/// this one, so that a cancelled fit need not wait for it.
pub(crate) fn watched<R: Send + 'static>(
    is_long: bool,
    monitor: &dyn Monitor,
    work: impl FnOnce() -> R + Send + 'static,
) -> Result<R> {
    if !(is_long && cfg!(feature = "rayon")) {
        return Ok(work());
    }
    let (sender, receiver) = channel();
    let started = thread::Builder::new().spawn(move || drop(sender.send(work())));
    started.map_err(|error| Error::Source(error.into()))?;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) if monitor.cancelled() => return Err(Error::Cancelled),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => panic!("the watched work has panicked"),
        }
    }
}

/// The result of some `work` on each item, in the items' order.
pub(crate) fn map<I: Send, R: Send>(
    items: impl IntoIterator<Item = I, IntoIter: ExactSizeIterator>,
    work: impl Fn(I) -> R + Sync,
) -> impl Iterator<Item = R> {
    map_in_batches(items, 1, work)
}

/// The same for work without a result.
pub(crate) fn for_each<I: Send>(
    items: impl IntoIterator<Item = I, IntoIter: ExactSizeIterator>,
    work: impl Fn(I) + Sync,
) {
    map(items, work).for_each(drop);
}

/// As [`map`], for work so small that a thread should take at least a `batch` of items.
pub(crate) fn map_in_batches<I: Send, R: Send>(
    items: impl IntoIterator<Item = I, IntoIter: ExactSizeIterator>,
    batch: usize,
    work: impl Fn(I) -> R + Sync,
) -> impl Iterator<Item = R> {
    let (items, work) = (items.into_iter(), &work);
    let mut results = Vec::new();
    results.resize_with(items.len(), || None);
    let mut jobs: Vec<Job> = Vec::new();
    for (item, result) in items.zip(&mut results) {
        jobs.push(Box::new(move || *result = Some(work(item))));
    }
    run_all(jobs, batch);
    results.into_iter().map(|result| result.expect("every job has run"))
}

#[cfg(feature = "rayon")]
mod pool {
    use super::Job;
    use rayon::prelude::*;

    /// Those of the current pool. Asking starts the global one, if there is no other.
    pub(crate) fn threads() -> usize {
        rayon::current_num_threads()
    }

    /// The result of some `work` on each index below `count`. A thread takes at least a `batch` of them, and
    /// has its own `scratch`.
    pub(crate) fn map_indices<W, R: Send>(
        count: usize,
        batch: usize,
        scratch: impl Fn() -> W + Sync + Send,
        work: impl Fn(&mut W, usize) -> R + Sync + Send,
    ) -> Vec<R> {
        (0..count).into_par_iter().with_min_len(batch).map_init(scratch, work).collect()
    }

    /// Equal items keep their order.
    pub(crate) fn sort_by_key<T: Send, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K + Sync) {
        items.par_sort_by_key(key);
    }

    pub(super) fn run_both(early: Job, late: Job) {
        rayon::join(early, late);
    }

    pub(super) fn run_all(jobs: Vec<Job>, batch: usize) {
        jobs.into_par_iter().with_min_len(batch).for_each(|job| job());
    }
}

#[cfg(not(feature = "rayon"))]
mod pool {
    use super::Job;

    pub(crate) fn threads() -> usize {
        1
    }

    pub(crate) fn map_indices<W, R>(
        count: usize,
        _batch: usize,
        scratch: impl Fn() -> W,
        work: impl Fn(&mut W, usize) -> R,
    ) -> Vec<R> {
        let mut scratch = scratch();
        (0..count).map(|index| work(&mut scratch, index)).collect()
    }

    pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
        items.sort_by_key(key);
    }

    pub(super) fn run_both(early: Job, late: Job) {
        early();
        late();
    }

    pub(super) fn run_all(jobs: Vec<Job>, _batch: usize) {
        jobs.into_iter().for_each(|job| job());
    }
}
