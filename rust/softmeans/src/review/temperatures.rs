//! Finding the temperatures that turn distances into probabilities.
//!
//! A round Gaussian cluster of d features, whose rows lie at the distance e, has the temperature e / d.
//! Real clusters are far from round, which shows in their rows' margins: how much nearer a row's own cluster
//! is than the next. With g the median margin and s the margins' deviation, s^2 / g is twice the round
//! temperature for Gaussian clusters, and many times it for real ones. So the temperature is s^2 / g less
//! the round one, and at least that.
//!
//! A graph draws the rows of a group together however much the groups overlap. What shows the overlap there is
//! how far some margins fall short of the median.

use crate::order::weighted_quantile;
use crate::sweep::partition::Partition;
use crate::sweep::row_fits::RowFit;

/// One deviation below the median of a normal distribution. Only the low side of the margins is in doubt.
const LOW: f64 = 0.16;
/// The s^2 / g of all rows is the steadier one. But far clusters beside near ones inflate it. So a cluster's
/// temperature exceeds the round one by at most this many times what its own s^2 / g exceeds a Gaussian's by,
const OWN_TIMES: f64 = 4.0;
/// if it has so many rows.
const ENOUGH: f64 = 10.0;
/// A Gaussian's s^2 / g, in round temperatures. The 2 becomes more for log densities, whose covariances a fuzzy
/// fit narrows, and less for distances in few features.
const OF_LOG_DENSITIES: f64 = 2.5;
const OF_DISTANCES: f64 = 1.5;
/// In a graph, a temperature is this many times the margins' mean shortfall. That suits Gaussians that touch.
const SHORTFALL_TIMES: f64 = 2.0;
/// Where nearly all margins are the same, s^2 / g is taken for this share of g.
const LEAST_SHARE: f64 = 1e-3;

/// That of each cluster, from rows that count so many times.
pub(crate) fn temperatures<'a>(
    partition: &Partition,
    rows: impl Iterator<Item = (&'a RowFit, f64)>,
) -> Vec<f64> {
    let mut margins = vec![Vec::new(); partition.len()];
    let mut distances = Vec::new();
    for (&RowFit { cluster, nearest_two, .. }, count) in rows {
        let Some(j) = cluster.filter(|_| count > 0.0) else { continue };
        distances.push((nearest_two.own, count));
        if nearest_two.margin > 0.0 && nearest_two.margin.is_finite() {
            margins[j].push((nearest_two.margin, count));
        }
    }
    if partition.layout().is_some() {
        return margins.iter_mut().map(|own| in_graph(own).unwrap_or(1.0)).collect();
    }
    let has_log_densities = partition.rule.has_log_densities();
    let distance = weighted_quantile(&mut distances, 0.5).unwrap_or(0.0);
    // For log densities, it is that of the densities themselves.
    let round = if has_log_densities { 1.0 } else { distance / partition.centers.ncols() as f64 };
    let gaussian = round * if has_log_densities { OF_LOG_DENSITIES } else { OF_DISTANCES };
    // Without any margin, all temperatures give the same.
    let overall = unevenness(&mut margins.concat()).unwrap_or(1.0);
    let each = margins.iter_mut().map(|own| {
        let has_enough = own.iter().map(|&(_, count)| count).sum::<f64>() >= ENOUGH;
        let own = unevenness(own).filter(|_| has_enough).unwrap_or(overall);
        let most = round + OWN_TIMES * (own - gaussian);
        (overall - round).min(most).max(round).clamp(f64::MIN_POSITIVE, f64::MAX)
    });
    each.collect()
}

/// s^2 / g, from pairs of a positive margin and a count.
fn unevenness(margins: &mut [(f64, f64)]) -> Option<f64> {
    let median = weighted_quantile(margins, 0.5)?;
    let relative_deviation = 1.0 - weighted_quantile(margins, LOW)? / median;
    Some(median * relative_deviation.powi(2).max(LEAST_SHARE))
}

/// The temperature of a graph's cluster, from the same pairs.
fn in_graph(margins: &mut [(f64, f64)]) -> Option<f64> {
    let median = weighted_quantile(margins, 0.5)?;
    let total: f64 = margins.iter().map(|&(_, count)| count).sum();
    let short: f64 =
        margins.iter().map(|&(margin, count)| (median - margin).max(0.0) * count).sum();
    Some((SHORTFALL_TIMES * short / total).max(LEAST_SHARE * median).max(f64::MIN_POSITIVE))
}
