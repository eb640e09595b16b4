//! k-means on the subset.

use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::driver::subset::Subset;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use ndarray::Array2;

/// A step that lowers the error by less than this share is the last.
const SETTLED: f64 = 3e-5;

/// The centres after at most `max_iter` of Lloyd's steps, and their error.
pub(crate) fn lloyd(
    subset: &Subset,
    centers: Array2<f64>,
    max_iter: usize,
) -> Result<(Array2<f64>, f64)> {
    lloyd_towards(subset, centers, max_iter, f64::INFINITY)
}

/// The same, but it gives up once the error is too far above `goal` for its rate of falling.
pub(super) fn lloyd_towards(
    subset: &Subset,
    centers: Array2<f64>,
    max_iter: usize,
    goal: f64,
) -> Result<(Array2<f64>, f64)> {
    let (data, mut before) = (subset.data(), f64::INFINITY);
    let mut run = Alternation::<Means>::new(data, Partition::nearest(centers));
    let trace = run.run(Limits { max_iter, ..Limits::ROUGH }, &mut |partition, swept| {
        let moved = data.recenter(partition, &swept.sums);
        let fall = std::mem::replace(&mut before, swept.objective) - swept.objective;
        let done = fall <= SETTLED * swept.objective || swept.objective - goal > 20.0 * fall;
        Ok(if done { 0.0 } else { moved }.into())
    })?;
    Ok((run.partition.centers, trace.objective()))
}
