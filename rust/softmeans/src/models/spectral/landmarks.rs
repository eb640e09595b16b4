//! Choosing the landmarks, and listing those nearest to each row of the subset.

use super::graph::reaches;
use crate::kernels::Real;
use crate::kernels::select::Near;
use crate::order::weighted_median;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::rows::reading::Gaps;
use crate::rows::samples::Row;
use crate::rows::tiling::Tiling;
use crate::sweep::links::{Finder, Landmarks};
use crate::sweep::partition::Partition;
use crate::{Result, memory};
use ndarray::{Array1, Array2};

/// The steps of k-means that spread the landmarks evenly.
const STEPS: usize = 2;
/// A lonely row has this many times the usual reach.
const LONELY: f64 = 25.0;

/// The weights, with 0 for the rows that lack a quarter of the features or more, unless most do. Such a row
/// is near to landmarks that are far from each other, and would tie them together.
pub(super) fn linking_weights(subset: &Subset) -> Array1<f64> {
    let (weights, d) = (subset.given_weights(), subset.rows.dim().1 as f64);
    if subset.whole.frame().reading.gaps != Gaps::Anywhere {
        return weights;
    }
    let share = |row: &Row<f64>| row.gaps() as f64 / d;
    let lacking = Array1::from_iter(subset.rows.map_rows(share));
    let usual = weighted_median(lacking.iter().copied().zip(subset.weights())).unwrap_or(0.0);
    weights * lacking.mapv(|share| f64::from(share < 0.25 || share <= usual))
}

/// The distinct rows, or if there are more than `most`, so many points among them.
/// `positions` are where the rows are in the data.
pub(super) fn choose(
    subset: &Subset,
    positions: &[usize],
    most: usize,
    random: &mut Random,
) -> Result<Landmarks> {
    let counts = subset.counts();
    let distinct = (0..counts.len()).filter(|&i| counts[i] > 0.0);
    // A draw by weight without replacement.
    let mut drawn = Vec::from_iter(distinct.map(|i| (-(-random.uniform()).ln_1p() / counts[i], i)));
    drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rows = Vec::from_iter(drawn.iter().take(most).map(|each| each.1));
    rows.sort_unstable();
    if subset.whole.frame().reading.are_distances {
        return Ok(Landmarks::Columns(rows.iter().map(|&i| positions[i]).collect()));
    }
    let bytes = 64.0 * rows.len() as f64 * subset.rows.dim().1 as f64;
    memory::reserve(bytes, "the landmarks", "lower n_landmarks, or use fewer features")?;
    let has_gaps = subset.whole.frame().reading.gaps == Gaps::Anywhere;
    let mut nearest = Partition::nearest(if has_gaps {
        completed(&subset.excerpt(&rows).subset())?
    } else {
        subset.points(&rows)
    });
    for _ in 0..if drawn.len() > most { STEPS } else { 0 } {
        let means = subset.data().sweep(&nearest)?.sums;
        subset.data().recenter(&mut nearest, &means);
    }
    Ok(Landmarks::Points(nearest.centers))
}

/// The rows as points, with each gap at the mean of the nearest rows that have a value there.
fn completed(subset: &Subset) -> Result<Array2<f64>> {
    let all = Vec::from_iter(0..subset.len());
    let (is_gap, means) = (
        subset.rows.select(&all).0.mapv(f64::is_nan),
        subset.averages(&vec![0; all.len()], 1)?.means,
    );
    let gaps = || is_gap.indexed_iter().filter(|entry| *entry.1).map(|entry| entry.0);
    let mut points = subset.points(&all);
    gaps().for_each(|(i, p)| points[[i, p]] = means[[0, p]]);
    let lists = nearest(subset, &Landmarks::Points(points.clone()), 9)?;
    for (i, p) in gaps() {
        let seen = lists.row(i).into_iter().filter(|near| !is_gap[[near.1, p]]);
        let mean = Array1::from_iter(seen.map(|near| points[[near.1, p]])).mean();
        points[[i, p]] = mean.unwrap_or(points[[i, p]]);
    }
    Ok(points)
}

/// The landmarks and each row's `count` nearest. A lonely row that is repeated more often than that is its own
/// neighbourhood, so its landmark is repeated too.
pub(super) fn with_lists(
    subset: &Subset,
    landmarks: Landmarks,
    count: usize,
) -> Result<(Landmarks, Array2<Near>)> {
    let (lists, counts) = (nearest(subset, &landmarks, count)?, subset.counts());
    let (reaches, usual) = reaches(&lists, &counts, count);
    let heaps =
        (0..counts.len()).filter(|&i| counts[i] > count as f64 && reaches[i] > LONELY * usual);
    let all = Vec::from_iter(
        (0..landmarks.len()).chain(heaps.flat_map(|i| vec![lists[[i, 0]].1; count])),
    );
    if all.len() == landmarks.len() {
        return Ok((landmarks, lists));
    }
    let landmarks = landmarks.select(&all);
    nearest(subset, &landmarks, count).map(|lists| (landmarks, lists))
}

/// The `count` nearest landmarks of each row, or all if there are fewer.
pub(super) fn nearest(
    subset: &Subset,
    landmarks: &Landmarks,
    count: usize,
) -> Result<Array2<Near>> {
    let shape = (subset.len(), count.min(landmarks.len()));
    memory::reserve(48.0 * shape.0 as f64 * shape.1 as f64, "the links", "lower n_neighbors")?;
    let mut lists = Array2::default(shape);
    in_precision!(subset.whole.frame().single, search(subset, landmarks, &mut lists))?;
    Ok(lists)
}

fn search<T: Real>(subset: &Subset, landmarks: &Landmarks, lists: &mut Array2<Near>) -> Result<()> {
    let (data, count) = (subset.whole, lists.ncols());
    let tiling = Tiling::<T>::new(subset.rows, data.frame(), landmarks.len(), data.monitor)?;
    tiling.fold(
        lists.view_mut(),
        || Finder::new(landmarks, count, tiling.width),
        || (),
        |tile, finder, mut out, ()| {
            finder.search(tile);
            for (mut out, list) in out.rows_mut().into_iter().zip(&finder.lists) {
                out.assign(&ndarray::aview1(list));
            }
        },
    )
}
