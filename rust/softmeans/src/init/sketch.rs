//! The subset in fewer dimensions, where k-means costs less and finds nearly the same.
//!
//! c centres span at most c - 1 dimensions, and those lie close to the data's leading principal
//! components. Two passes of subspace iteration find these well enough.

use super::lloyd::{descend, lloyd};
use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::kernels::eigen::orthonormalize;
use crate::kernels::{Plane, Real, lanes};
use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::prepare::subset::Subset;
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
use ndarray::{Array1, Array2, ArrayViewMut2, Axis, concatenate, s};

/// The fewest dimensions that are kept.
const LEAST: usize = 32;

/// Names the rule that some centres are to settle under on these rows, and may move them towards that.
pub(crate) type Settle<'s> = dyn FnMut(&Subset, &mut Array2<f64>) -> Result<Rule> + 's;

/// The centres that `find` gives, which it looks for in a sketch if that is much smaller. They are
/// then handed to `settle`, which works in the sketch too if that is faithful.
pub(super) fn through_sketch(
    subset: &Subset,
    (c, settle): (usize, Option<&mut Settle>),
    random: &mut Random,
    find: impl FnOnce(&Subset, &mut Random) -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    let (data, (n, d), k) = (subset.whole, subset.rows.dim(), (c + 8).max(LEAST));
    // Few short rows cost little as they are. Beside far rows, the others' directions drown in rounding.
    let (is_few, has_gaps) = (n < 16 * k, data.frame().reading.gaps == Gaps::Anywhere);
    // The axes must be fewer values than the rows, which sparse ones may not be.
    let is_dearer = k * d > 2 * n * subset.rows.row_size();
    if d < 3 * k || (is_few && d < n) || data.geometry.spread < 0.01 || has_gaps || is_dearer {
        return settled(subset, find(subset, random)?, settle);
    }
    let mut axes = subset.points(&random.weighted(subset.weights(), k));
    for _ in 0..2 {
        orthonormalize(&mut axes);
        axes = in_precision!(data.frame().single, project(subset, &axes, None))?;
    }
    orthonormalize(&mut axes);
    let sketch = coordinates(subset, &axes)?;
    let (found, labels) = with_stand_in(subset, sketch.clone(), None, |small| {
        let found = find(small, random)?;
        Ok((small.whole.frame().leave(found.view()), small.labels(Partition::nearest(found))?))
    })?;
    // Where the sketch has lost most of the rows' lengths, as with words, it only points the way.
    let weights = Array1::from_iter(subset.weights());
    let lengths = subset.distances(&Array2::zeros((1, d)))?.index_axis_move(Axis(1), 0);
    let kept = sketch.pow2().sum_axis(Axis(1));
    let is_faithful = !is_few && 2.0 * kept.dot(&weights) > lengths.dot(&weights);
    if settle.is_none() || !is_faithful || data.frame().reading.is_cosine() {
        let centers = subset.means(&labels, c)?.0;
        let centers = match is_faithful {
            true => lloyd(subset, centers, 2)?.0,
            false => descend(subset, centers, f64::INFINITY, 50)?.0,
        };
        return settled(subset, centers, settle);
    }

    // Memberships depend on whole distances, so a last column holds what the sketch leaves of each
    // row. The centres stay at 0 there.
    let rest = (lengths - kept).mapv_into(|square| square.max(0.0).sqrt()).insert_axis(Axis(1));
    let centers = concatenate![Axis(1), found, Array2::zeros((c, 1))];
    with_stand_in(subset, concatenate![Axis(1), sketch, rest], Some(k), |whole| {
        let frame = whole.whole.frame();
        let centers = settled(whole, frame.enter(centers.view()), settle)?;
        Ok(frame.leave(centers.view()).slice(s![.., ..k]).dot(&axes))
    })
}

/// Hands the centres to `settle`. On rows that stand in for longer ones, they then settle for good.
fn settled(
    subset: &Subset,
    mut centers: Array2<f64>,
    settle: Option<&mut Settle>,
) -> Result<Array2<f64>> {
    let (data, c) = (subset.data(), centers.nrows());
    match settle.map(|settle| settle(subset, &mut centers)).transpose()? {
        Some(rule) if data.geometry.pinned.is_some() => {
            let partition = Partition::new(centers, Metric::Euclidean, rule);
            let mut run = Alternation::<Means>::new(data, partition).accelerate(true);
            run.run_means(Limits::quiet(200, 1e-4).leading_up(data, c))?;
            Ok(run.partition.centers)
        }
        _ => Ok(centers),
    }
}

/// Runs `work` on rows that stand in for those of the subset, with a frame of their own.
pub(super) fn with_stand_in<R>(
    subset: &Subset,
    values: Array2<f64>,
    pinned: Option<usize>,
    work: impl FnOnce(&Subset) -> Result<R>,
) -> Result<R> {
    let (data, weights) = (subset.whole, Array1::from_iter(subset.weights()));
    let values = Owned::dense(values.as_standard_layout().into_owned(), data.frame().single);
    let rows = values.samples(&weights);
    let geometry = Geometry { pinned, ..Geometry::of(&rows, Reading::default(), data.monitor)? };
    work(&Subset::new(rows, Dataset::new(&rows, &geometry, data.monitor)))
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
    let (data, (k, d)) = (subset.whole, axes.dim());
    let tiling = Tiling::<T>::new(subset.rows, data.frame(), k, data.monitor)?;
    let (axes, origins) =
        (Centers::<T>::euclidean(axes), Centers::euclidean(&Array2::zeros((k, d))));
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
