//! Trying ever lower fuzzifiers, until a trial keeps the clusters of k-means.

use super::odds::{HIGHEST_POWER, log_ratio};
use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::review::separations::nearest_separations;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::MemberSums;
use ndarray::Array2;

/// Where the median row's odds for its nearest centre are lower, trials with many clusters fail. From the second on, none does.
const LEAST_ODDS: f64 = 12.0;
const SAFE_ODDS: f64 = 1e4;
/// The rows that the median is taken from.
const PROBE_ROWS: usize = 512;
const MOST_TRIALS: usize = 12;
/// How much further from their nearest centres the rows may lie than under k-means, in the sum of squares.
const SLACK: f64 = 1.04;
/// Centres that come to this share of their distance under k-means are on their way to merging.
const CLOSING: f64 = 0.4;
/// The inertia of rows that lie on their centres, as a share of the squared spread.
const ROUNDING: f64 = 1e-12;
/// Most trials that fail do so at once, so they are looked at after these steps too.
const LOOKS: [usize; 3] = [1, 3, 16];
/// Centres take some steps to begin closing, so a trial that may stop early takes at least so many.
const LEAST_STEPS: usize = 8;

/// The next to try: 1 / (m - 1) goes 1, 2, 3, 4, 6, 9, 14, 21 and so on.
pub(crate) fn lower(m: f64) -> f64 {
    let exponent = (1.0 / (m - 1.0) + 1e-9).floor();
    1.0 + 1.0 / if exponent < 4.0 { exponent + 1.0 } else { (1.5 * exponent).round() }
}

/// The first m from the `top` down under which the `centers` of k-means stay distinct, and within the
/// [`SLACK`]. They are left where its trial ended.
pub(super) fn largest_sound_m(subset: &Subset, top: f64, centers: &mut Array2<f64>) -> Result<f64> {
    let data = subset.data();
    let plan = subset.plan(centers.nrows());
    let _stage = subset.begin("choice of m");
    let mut m = top;
    if plan.runs(Part::OddsForM) {
        let odds = if plan.runs(Part::TrialsOfM) { LEAST_ODDS } else { SAFE_ODDS };
        let ratio = log_ratio(subset, centers, PROBE_ROWS)?;
        let power = (odds.ln() / ratio).min(HIGHEST_POWER);
        while 1.0 / (m - 1.0) < power {
            m = lower(m);
        }
    }
    if !plan.runs(Part::TrialsOfM) {
        return Ok(m);
    }
    let limits = Limits::ROUGH.leading_up(subset, centers.nrows());
    let separations = nearest_separations(centers);
    let inertia = |centers: &Array2<f64>| {
        data.sweep::<MemberSums>(&Partition::nearest(centers.clone())).map(|swept| swept.objective)
    };
    let rounding = ROUNDING * data.geometry.spread.powi(2) * subset.weights().sum::<f64>();
    let most_inertia = SLACK * inertia(centers)? + rounding;
    let holds = |centers: &Array2<f64>| -> Result<bool> {
        let is_closing = |(now, before): (f64, &f64)| now < CLOSING.powi(2) * before;
        let are_closing =
            nearest_separations(centers).into_iter().zip(&separations).any(is_closing);
        Ok(!are_closing && inertia(centers)? <= most_inertia)
    };
    for _ in 0..MOST_TRIALS {
        let partition = Partition::new(centers.clone(), Metric::Euclidean, Rule::Fuzzy { m });
        let mut run = Alternation::<Means>::new(data, partition).accelerate(true);
        let mut steps = 0;
        let mut has_failed = false;
        run.run(limits, &mut |partition, swept| {
            let moved = data.recenter(partition, &swept.sums);
            steps += 1;
            has_failed = LOOKS.contains(&steps) && !holds(&partition.centers)?;
            let must_go_on = steps < LEAST_STEPS && limits.ends_early();
            let change = if must_go_on { f64::INFINITY } else { moved };
            Ok(if has_failed { 0.0 } else { change }.into())
        })?;
        if !has_failed && holds(&run.partition.centers)? {
            *centers = run.partition.centers;
            break;
        }
        m = lower(m);
    }
    Ok(m)
}
