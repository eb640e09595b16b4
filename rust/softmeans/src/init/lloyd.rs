//! k-means on the subset.

use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::driver::subset::Subset;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use ndarray::Array2;

/// The centres after at most `max_iter` of Lloyd's steps, and their error.
pub(crate) fn lloyd(
    subset: &Subset,
    centers: Array2<f64>,
    max_iter: usize,
) -> Result<(Array2<f64>, f64)> {
    let partition = Partition::nearest(centers);
    let mut run = Alternation::<Means>::new(subset.data(), partition);
    let error = run.run_means(Limits { max_iter, ..Limits::ROUGH })?.objective();
    Ok((run.partition.centers, error))
}
