//! The subset's rows along some axes.

use crate::Result;
use crate::kernels::{Plane, Real, lanes};
use crate::prepare::subset::Subset;
use crate::rows::centers::Centers;
use crate::rows::pulls::{Fill, Pulls};
use crate::rows::sums::Means;
use ndarray::{Array2, ArrayViewMut2};

/// Axes that lie nearer to the leading principal components: one step of subspace iteration.
pub(super) fn turned(subset: &Subset, axes: &Array2<f64>) -> Result<Array2<f64>> {
    in_precision!(subset.whole.frame().single, project(subset, axes, None))
}

/// Each row's dot product with each axis.
pub(super) fn coordinates(subset: &Subset, axes: &Array2<f64>) -> Result<Array2<f64>> {
    let mut out = Array2::zeros((subset.len(), axes.nrows()));
    in_precision!(subset.whole.frame().single, project(subset, axes, Some(out.view_mut())))?;
    Ok(out)
}

/// Writes each row's coordinates y along the axes, if there is an `out`. Otherwise it returns the
/// sums of w y x, which are better axes.
fn project<T: Real>(
    subset: &Subset,
    axes: &Array2<f64>,
    out: Option<ArrayViewMut2<f64>>,
) -> Result<Array2<f64>> {
    let (k, d) = axes.dim();
    let tiling = subset.pass::<T>(k)?;
    let axes = Centers::<T>::euclidean(axes);
    let origins = Centers::euclidean(&Array2::zeros((k, d)));
    let last = out.is_some();
    let mut sums = tiling.fold(
        out,
        || [(); 2].map(|()| Plane::<T>::new(k, tiling.width)),
        || Means::zeros(if last { 0 } else { k }, d),
        |tile, [along, pulls], out, sums| {
            tile.products(&axes, along);
            if let Some(mut out) = out {
                for (j, mut column) in out.columns_mut().into_iter().enumerate() {
                    column.iter_mut().zip(along.row(j)).for_each(|(out, y)| *out = y.get());
                }
            } else {
                lanes::weighted(along, (&tile.weights, 0), pulls);
                tile.add_means(&origins, Pulls::Dense(pulls, Fill::Most), sums);
            }
        },
    )?;
    sums.settle(&Array2::zeros(sums.offsets.dim()));
    Ok(sums.offsets)
}
