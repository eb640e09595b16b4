//! Order statistics.

/// The value that has the given share of the others below it. Reorders them; there must be one.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The least value with half of the weight at or below it, of (value, weight) pairs.
pub(crate) fn weighted_median(mut pairs: Vec<(f64, f64)>) -> Option<f64> {
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut missing = pairs.iter().map(|pair| pair.1).sum::<f64>() / 2.0;
    pairs.into_iter().find_map(|(value, weight)| {
        missing -= weight;
        (missing <= 0.0).then_some(value)
    })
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
