//! The subset in fewer dimensions, where k-means costs less and finds nearly the same.
//!
//! c centres span at most c - 1 dimensions, and those lie close to the data's leading principal
//! components. Two passes of subspace iteration find these well enough.

use super::lloyd::lloyd;
use crate::Result;
use crate::driver::dataset::Dataset;
use crate::driver::geometry::Geometry;
use crate::driver::subset::Subset;
use crate::kernels::{Plane, Real, lanes};
use crate::random::Random;
use crate::rows::centers::Centers;
use crate::rows::samples::Owned;
use crate::rows::sums::Means;
use crate::rows::tile::{Fill, Pulls};
use crate::rows::tiling::Tiling;
use crate::sweep::partition::Partition;
use ndarray::{Array2, ArrayViewMut2, Axis};

/// The fewest dimensions that are kept.
const LEAST: usize = 32;

/// The centres that `find` gives, which it looks for in a sketch if that is much smaller.
pub(super) fn through_sketch(
    subset: &Subset,
    c: usize,
    random: &mut Random,
    find: impl FnOnce(&Subset, &mut Random) -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    let (data, (n, d), k) = (subset.whole, subset.rows.dim(), (c + 8).max(LEAST));
    // Few rows cost little as they are. Beside far rows, the others' directions drown in rounding.
    if d < 3 * k || n < 16 * k || data.geometry.spread < 0.01 {
        return find(subset, random);
    }
    let mut axes = subset.points(&random.weighted(subset.weights(), k));
    let mut sketch = Array2::zeros((n, k));
    for last in [false, false, true] {
        orthonormalize(&mut axes);
        axes = in_precision!(data.frame().single, project(subset, &axes, last, sketch.view_mut()))?;
    }
    let (sketch, weights) = (Owned::of(sketch, data.frame().single), subset.given_weights());
    let rows = sketch.samples(&weights);
    let geometry = Geometry::of(&rows, data.monitor)?;
    let small =
        Subset::new(rows, Dataset { source: &rows, geometry: &geometry, monitor: data.monitor });

    let labels = small.labels(Partition::nearest(find(&small, random)?))?;
    Ok(lloyd(subset, subset.means(&labels, c)?.0, 2)?.0)
}

/// In the `last` pass, writes each row's coordinates y along the axes. In the others, returns the
/// sums of w y x, which are better axes.
fn project<T: Real>(
    subset: &Subset,
    axes: &Array2<f64>,
    last: bool,
    out: ArrayViewMut2<f64>,
) -> Result<Array2<f64>> {
    let (data, (k, d)) = (subset.whole, axes.dim());
    let tiling = Tiling::<T>::new(subset.rows, data.frame(), k, data.monitor)?;
    let (axes, origins) =
        (Centers::<T>::euclidean(axes), Centers::euclidean(&Array2::zeros((k, d))));
    let sums = tiling.fold(
        out,
        || [(); 2].map(|()| Plane::<T>::new(k, tiling.width)),
        || Means::zeros(if last { 0 } else { k }, d),
        |tile, [along, pulls], mut out, sums| {
            tile.products(&axes, along);
            if last {
                for (j, mut column) in out.columns_mut().into_iter().enumerate() {
                    column.iter_mut().zip(along.row(j)).for_each(|(out, y)| *out = y.get());
                }
            } else {
                lanes::weighted(along, (&tile.weights, 0), pulls);
                tile.add_means(&origins, Pulls::Dense(pulls, Fill::Most), sums);
            }
        },
    )?;
    Ok(sums.offsets)
}

/// Gram and Schmidt's method on the rows. One that depends on the earlier ones becomes 0.
fn orthonormalize(axes: &mut Array2<f64>) {
    for j in 0..axes.nrows() {
        let (earlier, mut rest) = axes.view_mut().split_at(Axis(0), j);
        let mut axis = rest.row_mut(0);
        let before = axis.dot(&axis);
        for other in earlier.rows() {
            let shared = axis.dot(&other);
            axis.scaled_add(-shared, &other);
        }
        let left = axis.dot(&axis);
        axis *= if left > 1e-20 * before { left.sqrt().recip() } else { 0.0 };
    }
}
