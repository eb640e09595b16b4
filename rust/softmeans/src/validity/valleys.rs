//! The index that asks whether the density dips between neighbouring clusters.

use super::checks::geometry_of;
use crate::prepare::dataset::Dataset;
use crate::prepare::subset::Subset;
use crate::review::valleys::{Valley, valleys};
use crate::{Error, Monitor, NO_LABEL, Result, Samples};
use ndarray::ArrayView1;

/// The depth of the shallowest valley between two neighbouring clusters, in standard deviations of
/// counting. From 2 on, all clusters are separate groups; near 0 or below, two are parts of one.
///
/// Rows are projected on the line between two clusters' means, and counted at the clusters and
/// between them. The labels need not be consecutive, and rows with [`NO_LABEL`] are left out.
///
/// ```
/// use ndarray::{Array1, Array2};
/// use softmeans::{Samples, validity::valley_depth};
///
/// let labels = Array1::from_shape_fn(200, |i| i as u32 / 100);
/// let depth = |gap: usize| {
///     let x = Array2::from_shape_fn((200, 1), |(i, _)| (i + i / 100 * gap) as f64);
///     valley_depth(Samples::new(x.view()), labels.view(), &())
/// };
/// assert!(depth(0)? < 1.0 && depth(100)? > 2.0);
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// # Errors
/// Unless there is a label for each row and two of them differ, or if a value is not finite.
pub fn valley_depth(mut x: Samples, labels: ArrayView1<u32>, monitor: &dyn Monitor) -> Result<f64> {
    let (n, given) = (x.dim().0, labels.len());
    if given != n {
        return Err(Error::Input(format!("labels has {given} entries, but X has {n} rows")));
    }
    x.weights = None;
    let geometry = geometry_of(x, monitor)?;
    let all = Subset::new(x, Dataset::new(&x, &geometry, monitor));
    let weights =
        all.weights_without_empty_rows() * labels.mapv(|label| f64::from(label != NO_LABEL));
    let all = all.reweighted(&weights);
    let mut labels = Vec::from_iter(labels.iter().map(|&label| label as usize));
    let c = all.close_ranks(&mut labels).len();
    if c < 2 {
        return Err(Error::Input("a valley needs at least 2 clusters that have rows".into()));
    }
    Ok(valleys(&all, &labels, c)?.iter().map(Valley::confirmed_depth).fold(f64::INFINITY, f64::min))
}
