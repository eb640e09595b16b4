//! Sharing out jobs that are worth a thread.
//!
//! rayon is compiled anew for each closure that it is given. These box theirs, so that they share one copy.
//! Work on each row of a table is too small for a box, and goes to rayon directly.

use rayon::prelude::*;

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

fn run_both(early: Job, late: Job) {
    rayon::join(early, late);
}

fn run_all(jobs: Vec<Job>, batch: usize) {
    jobs.into_par_iter().with_min_len(batch).for_each(|job| job());
}
