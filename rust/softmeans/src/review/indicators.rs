//! Noticing a category that was written out as indicators, and then scaled.
//!
//! Scaled, each level counts as much as a whole column of numbers, and a rare one lies far from all other rows.

use crate::Warning;
use crate::prepare::budget::COPY_VALUES;
use crate::prepare::subset::Subset;
use crate::random::Purpose;
use crate::rows::row::Row;
use ndarray::{Array2, ArrayView1, Axis};
use std::collections::BTreeSet;
use std::ops::Range;

/// Fewer indicators are no louder than a few numbers.
const LEAST_LEVELS: usize = 3;
/// One level may have been left out. But rare words in turn seldom meet either, and they cover hardly any rows.
const LEAST_COVERED: f64 = 0.25;
/// They have made a cluster if they hold this share of its squared distance from the mean.
const DECISIVE: f64 = 0.5;
/// However long the rows, so many are needed to tell that two columns never meet.
const LEAST_ROWS: usize = 256;

/// The warning, if such indicators outweigh the other columns in one of the clusters with these centres and weights.
pub(super) fn scaled_indicators(
    subset: &Subset,
    centers: &Array2<f64>,
    sizes: ArrayView1<f64>,
) -> Option<Warning> {
    let mean = sizes.dot(centers) / sizes.sum();
    let runs = runs_of_indicators(subset);
    if runs.iter().map(Range::len).sum::<usize>() == subset.whole.geometry.varying.len() {
        return None;
    }
    let offsets = (centers - &mean).pow2();
    let loudest = offsets.outer_iter().find_map(|own| {
        let part = |run: &Range<usize>| own.slice_axis(Axis(0), run.clone().into()).sum();
        let are_decisive = runs.iter().map(part).sum::<f64>() > DECISIVE * own.sum();
        runs.iter().max_by(|a, b| part(a).total_cmp(&part(b))).filter(|_| are_decisive)
    });
    loudest.map(|run| Warning::ScaledIndicators { first: run.start, last: run.end - 1 })
}

/// The runs of columns of 0 and 1 in which no row has two ones.
fn runs_of_indicators(subset: &Subset) -> Vec<Range<usize>> {
    let geometry = subset.whole.geometry;
    let frame = &geometry.frame;
    let d = frame.shift.len();
    let enter = |p: usize, x: f64| (x - frame.shift[p]) * frame.factor(p);
    let mut may_be = vec![false; d];
    for stored in subset.rows.levels.columns(d).filter(|stored| !stored.is_category) {
        let p = stored.features.start;
        may_be[p] = geometry.low[p] == enter(p, 0.0) && geometry.high[p] == enter(p, 1.0);
    }
    if !may_be.windows(LEAST_LEVELS).any(|some| !some.contains(&false)) {
        return Vec::new();
    }
    let count = (COPY_VALUES / subset.rows.row_size()).max(LEAST_ROWS);
    let rows = subset.some_counted_rows(count, Purpose::Probe);
    let ones = rows_with_ones(subset, &rows, &mut may_be);

    let mut runs = Vec::new();
    let mut start = 0;
    let mut covered = BTreeSet::new();
    for p in 0..=d {
        let goes_on = p < d && may_be[p] && !ones[p].iter().any(|row| covered.contains(row));
        if !goes_on {
            if p - start >= LEAST_LEVELS
                && covered.len() as f64 >= LEAST_COVERED * rows.len() as f64
            {
                runs.push(start..p);
            }
            covered.clear();
            start = p + usize::from(p < d && !may_be[p]);
        }
        covered.extend(ones.get(p).into_iter().flatten().copied());
    }
    runs
}

/// For each column that `may_be` an indicator, those of the `rows` in which it is 1. Any other value rules it out.
fn rows_with_ones(subset: &Subset, rows: &[usize], may_be: &mut [bool]) -> Vec<Vec<usize>> {
    let mut ones = vec![Vec::new(); may_be.len()];
    let mut read = Row::<f64>::default();
    for &i in rows {
        subset.rows.read_row(i, &mut read);
        for (p, x) in read.entries().filter(|&(_, x)| x != 0.0 && !x.is_nan()) {
            may_be[p] &= x == 1.0;
            ones[p].push(i);
        }
    }
    ones.iter_mut().zip(may_be).filter(|(_, may_be)| !**may_be).for_each(|(own, _)| own.clear());
    ones
}
