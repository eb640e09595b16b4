//! Starts for groups that live in a few columns. k-means on all columns follows what varies most in many.

use super::automatic;
use super::softness::Softness;
use super::stand_in::StandIn;
use crate::Result;
use crate::order::falling;
use crate::parallel;
use crate::prepare::budget::COPY_VALUES;
use crate::prepare::subset::Subset;
use crate::random::{Purpose, Random};
use crate::rows::columns::{Column, columns};
use crate::rows::sums::inverse;
use crate::sweep::partition::Partition;
use ndarray::{Array2, Axis};

/// The numbers of columns that are tried, each if there are so many times more in all.
pub(crate) const WIDTHS: [usize; 3] = [10, 30, 100];
const NARROWER: usize = 3;
/// A cut leaves at least this share of the weight on each side, so that outliers do not make a column look parted.
const LEAST_SIDE: f64 = 0.1;
/// Enough rows to rank the columns by, however long they are, and enough however short.
const ROWS: [usize; 2] = [200, 1000];

/// Centres that were found in some of the features.
pub(crate) struct NarrowStart {
    /// In all features.
    pub centers: Array2<f64>,
    pub features: Vec<usize>,
}

/// k-means on the few of the `candidates` in which a cut in two explains most, for each of the [`WIDTHS`].
pub(crate) fn starts(
    subset: &Subset,
    candidates: &[usize],
    c: usize,
    random: &mut Random,
) -> Result<Vec<NarrowStart>> {
    let widths =
        Vec::from_iter(WIDTHS.into_iter().filter(|width| NARROWER * width <= candidates.len()));
    let Some(&widest) = widths.last() else { return Ok(Vec::new()) };
    let _stage = subset.begin("few columns");
    let frame = subset.whole.frame();
    let count = (COPY_VALUES / subset.rows.row_size()).clamp(ROWS[0], ROWS[1]);
    let drawn = subset.some_counted_rows(count, Purpose::Columns);
    let all = columns(subset.rows, &drawn, frame.weight_scale);
    let cut = |(p, column)| gain_of_best_cut(column, frame.shift[p], frame.factor(p));
    let gains = Vec::from_iter(parallel::map_in_batches(all.into_iter().enumerate(), 64, cut));
    let unit = inverse(gains.iter().fold(0.0, |most, gain| gain.max(most)));
    // Rounded, so that the units break no tie.
    let mut best = falling(candidates.iter().copied(), |p| (gains[p] * unit * 1e6).round());
    best.truncate(widest);

    let mut values = subset.rows.some_features(&best);
    for (mut column, &p) in values.columns_mut().into_iter().zip(&best) {
        column.mapv_inplace(|x| (x - frame.shift[p]) * frame.factor(p));
        let seen = || {
            column.iter().zip(subset.weights()).filter(|(x, weight)| !x.is_nan() && *weight > 0.0)
        };
        let mean = seen().map(|(x, weight)| x * weight).sum::<f64>()
            * inverse(seen().map(|(_, weight)| weight).sum());
        column.mapv_inplace(|x| if x.is_nan() { mean } else { x });
    }
    let start = |width: usize| {
        let stand_in =
            StandIn::new(subset, values.select(Axis(1), &Vec::from_iter(0..width)), None)?;
        let narrow = stand_in.subset();
        let found = automatic::start(&narrow, c, Softness::Hard, random)?.centers;
        let labels = narrow.labels(Partition::nearest(found))?;
        Ok(NarrowStart {
            centers: subset.averages(&labels, c)?.means,
            features: best[..width].to_vec(),
        })
    };
    widths.into_iter().map(start).collect()
}

/// The variance that a column's best cut in two explains, in the frame's units: what the sparse methods weigh.
fn gain_of_best_cut(Column { mut values, .. }: Column, shift: f64, factor: f64) -> f64 {
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    values.iter_mut().for_each(|(x, _)| *x = (*x - shift) * factor);
    let total: f64 = values.iter().map(|(_, weight)| weight).sum();
    let mean = values.iter().map(|(x, weight)| x * weight).sum::<f64>() * inverse(total);
    let mut mass = 0.0;
    let mut moment = 0.0;
    let mut best = 0.0_f64;
    for pair in values.windows(2) {
        let (x, weight) = pair[0];
        mass += weight;
        moment += weight * (x - mean);
        if x < pair[1].0 && mass.min(total - mass) >= LEAST_SIDE * total * (1.0 - 1e-9) {
            best = best.max(moment * moment / (mass * (total - mass)));
        }
    }
    best
}
