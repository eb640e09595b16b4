//! Ranking, and order statistics.

/// The positions by rising key. Those with equal keys keep their order.
pub(crate) fn rising(
    positions: impl IntoIterator<Item = usize>,
    mut key: impl FnMut(usize) -> f64,
) -> Vec<usize> {
    by_key(positions.into_iter().map(|position| (key(position), position)).collect())
}

/// The same by falling key.
pub(crate) fn falling(
    positions: impl IntoIterator<Item = usize>,
    mut key: impl FnMut(usize) -> f64,
) -> Vec<usize> {
    rising(positions, |position| -key(position))
}

/// Apart from its callers, so that one sort is compiled and not one for each key.
fn by_key(mut keyed: Vec<(f64, usize)>) -> Vec<usize> {
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, position)| position).collect()
}

/// The value that has the given share of the others below it. Reorders them; there must be one.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The value with `share` of the weight below it, of (value, positive weight) pairs, which it
/// reorders. Where that falls between two values, it is their mean, as for a plain median.
pub(crate) fn weighted_quantile(mut pairs: &mut [(f64, f64)], share: f64) -> Option<f64> {
    let total: f64 = pairs.iter().map(|pair| pair.1).sum();
    let (mut missing, slack) = (share * total, 1e-12 * total);
    // The least value that has been set aside as too large.
    let mut above = None;
    while !pairs.is_empty() {
        let (low, &mut (value, weight), high) =
            pairs.select_nth_unstable_by(pairs.len() / 2, |a, b| a.0.total_cmp(&b.0));
        let below: f64 = low.iter().map(|pair| pair.1).sum();
        if !low.is_empty() && missing <= below + slack {
            (pairs, above) = (low, Some(value));
        } else if missing < below + weight - slack {
            return Some(value);
        } else if missing <= below + weight + slack || high.is_empty() {
            let next = high.iter().map(|pair| pair.0).reduce(f64::min).or(above);
            return Some((value + next.unwrap_or(value)) / 2.0);
        } else {
            (pairs, missing) = (high, missing - below - weight);
        }
    }
    None
}

pub(crate) fn weighted_median(pairs: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    weighted_quantile(&mut Vec::from_iter(pairs.filter(|pair| pair.1 > 0.0)), 0.5)
}

/// The weighted mean distance from the median, scaled to be 1 for a unit normal.
pub(crate) fn mean_deviation(pairs: impl Iterator<Item = (f64, f64)>, median: f64) -> f64 {
    let add =
        |(sum, total): (f64, f64), (x, w): (f64, f64)| (sum + w * (x - median).abs(), total + w);
    let (sum, total) = pairs.fold((0.0, 0.0), add);
    1.2533 * sum / total
}

/// Of two choices that differ by less than this share, the first is taken. Otherwise rounding,
/// and so the units, would decide between choices that are really tied.
const MARGIN: f64 = 1e-6;

/// The index of the first value that is largest to within the [`MARGIN`].
pub(crate) fn first_largest(values: impl Iterator<Item = f64>) -> usize {
    let better = |best: (usize, f64), next: (usize, f64)| {
        if next.1 > best.1 + MARGIN * best.1.abs() { next } else { best }
    };
    values.enumerate().reduce(better).map_or(0, |(index, _)| index)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_weight_counts_as_repeats(pairs in prop::collection::vec((-9_i8..9, 1_usize..4), 1..30)) {
            let mut all: Vec<i8> = pairs.iter().flat_map(|&(x, count)| vec![x; count]).collect();
            all.sort_unstable();
            let expected = f64::from(all[(all.len() - 1) / 2] + all[all.len() / 2]) / 2.0;
            let found = weighted_median(pairs.iter().map(|&(x, count)| (x.into(), count as f64)));
            prop_assert_eq!(found, Some(expected));
        }
    }
}
