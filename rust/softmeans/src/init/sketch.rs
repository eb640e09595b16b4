//! The subset in fewer dimensions, where k-means costs less and finds nearly the same.
//!
//! c centres span at most c - 1 dimensions, and those lie close to the data's leading principal
//! components. Two passes of subspace iteration find these well enough.

use super::lloyd::{descend, lloyd};
use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::dataset::Dataset;
use crate::driver::geometry::Geometry;
use crate::driver::iterate::Limits;
use crate::driver::subset::Subset;
use crate::kernels::{Plane, Real, lanes};
use crate::random::Random;
use crate::rows::centers::Centers;
use crate::rows::owned::Owned;
use crate::rows::pulls::{Fill, Pulls};
use crate::rows::reading::{Gaps, Reading};
use crate::rows::sums::Means;
use crate::rows::tiling::Tiling;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::{Array1, Array2, ArrayViewMut2, Axis, s};

/// The fewest dimensions that are kept.
const LEAST: usize = 32;

/// Names the rule that some centres are to settle under on these rows, and may move them towards that.
pub(crate) type Settle<'s> = dyn FnMut(&Subset, &mut Array2<f64>) -> Result<Rule> + 's;

/// The centres that `find` gives, which it looks for in a sketch if that is much smaller. With a
/// way to `settle`, they then do so in the sketch too.
pub(super) fn through_sketch(
    subset: &Subset,
    (c, settle): (usize, Option<&mut Settle>),
    random: &mut Random,
    find: impl FnOnce(&Subset, &mut Random) -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    let (data, (n, d), k) = (subset.whole, subset.rows.dim(), (c + 8).max(LEAST));
    // Few rows cost little as they are. Beside far rows, the others' directions drown in rounding.
    let has_gaps = data.frame().reading.gaps == Gaps::Anywhere;
    // The axes must be fewer values than the rows, which sparse ones may not be.
    let is_dearer = k * d > 2 * n * subset.rows.row_size();
    if d < 3 * k || n < 16 * k || data.geometry.spread < 0.01 || has_gaps || is_dearer {
        return find(subset, random);
    }
    let mut axes = subset.points(&random.weighted(subset.weights(), k));
    let mut sketch = Array2::zeros((n, k + 1));
    for last in [false, false, true] {
        orthonormalize(&mut axes);
        let better = in_precision!(
            data.frame().single,
            project(subset, &axes, last, sketch.slice_mut(s![.., ..k]))
        )?;
        axes = if last { axes } else { better };
    }
    let (weights, single) = (Array1::from_iter(subset.weights()), data.frame().single);
    let coordinates = Owned::dense(sketch.slice(s![.., ..k]).to_owned(), single);
    let rows = coordinates.samples(&weights);
    let geometry = Geometry::of(&rows, Reading::default(), data.monitor)?;
    let small =
        Subset::new(rows, Dataset { source: &rows, geometry: &geometry, monitor: data.monitor });
    let found = find(&small, random)?;
    // Where the sketch has lost most of the rows' lengths, as with words, it only points the way.
    let lengths = subset.distances(&Array2::zeros((1, d)))?;
    let is_faithful =
        2.0 * sketch.pow2().sum_axis(Axis(1)).dot(&weights) > lengths.column(0).dot(&weights);
    let Some(settle) = settle.filter(|_| is_faithful && !data.frame().reading.is_cosine()) else {
        let centers = subset.means(&small.labels(Partition::nearest(found))?, c)?.0;
        return Ok(if is_faithful {
            lloyd(subset, centers, 2)?
        } else {
            descend(subset, centers, f64::INFINITY)?
        }
        .0);
    };

    // Memberships depend on whole distances, so a last column holds what the sketch leaves of each
    // row. The centres stay at 0 there.
    for (mut y, length) in sketch.rows_mut().into_iter().zip(&lengths) {
        y[k] = (length - y.dot(&y)).max(0.0).sqrt();
    }
    let mut centers = Array2::zeros((c, k + 1));
    centers.slice_mut(s![.., ..k]).assign(&geometry.frame.leave(found.view()));
    let whole = Owned::dense(sketch, single);
    let rows = whole.samples(&weights);
    let geometry =
        Geometry { pinned: Some(k), ..Geometry::of(&rows, Reading::default(), data.monitor)? };
    let data = Dataset { source: &rows, geometry: &geometry, monitor: data.monitor };
    let mut centers = data.frame().enter(centers.view());
    let rule = settle(&Subset::new(rows, data), &mut centers)?;
    let partition = Partition::new(centers, Metric::Euclidean, rule);
    let mut run = Alternation::<Means>::new(data, partition).accelerate(true);
    run.run_means(Limits { max_iter: 200, tol: 1e-4, stage: None })?;
    Ok(data.frame().leave(run.partition.centers.view()).slice(s![.., ..k]).dot(&axes))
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
    let mut sums = tiling.fold(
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
    sums.settle(&Array2::zeros(sums.offsets.dim()));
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
