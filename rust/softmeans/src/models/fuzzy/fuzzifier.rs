//! Choosing the fuzzifier m from the data.
//!
//! Let L be the largest eigenvalue of the mean of z z^T, z being a centred row scaled to unit
//! length. Once m > 1 / (1 - 2L), all centres sitting on the mean is a stable solution (J. Yu,
//! Q. Cheng and H. Huang, "Analysis of the weighting exponent in the FCM", IEEE Trans. SMC-B 34(1),
//! 2004). In many dimensions L is small, and that bound is far below the customary 2.
//!
//! The same can happen within each part of the data, and the more so the more clusters there are. So the
//! bound only gives the top of a ladder, which is climbed down until a trial keeps the clusters of k-means.

use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::init::lloyd::lloyd;
use crate::kernels::eigen::eigen;
use crate::models::context::{Context, Outcome};
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::{Purpose, Random};
use crate::review::diagnose::{blurred_by, nearest_gaps};
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::{Census, Directions};
use ndarray::{Array1, Array2, array, s};

/// From this eigenvalue on, the rule gives 2.
const SAFE: f64 = 0.4;
const MOST_STEPS: usize = 24;
const MOST_RUNGS: usize = 12;
/// How much further from their nearest centres the rows may lie than under k-means, in the sum of squares.
const SLACK: f64 = 1.04;
/// Centres that come to this share of their distance under k-means are on their way to merging.
const CLOSING: f64 = 0.4;

/// Fits by `attempt`, which is handed m and the first centres. Unless m is `given`, it is [`tuned`], and
/// then lowered for as long as the method's own clusters merge.
pub(crate) fn fit(
    context: &Context,
    given: Option<f64>,
    mut attempt: impl FnMut(f64, Array2<f64>) -> Result<Outcome>,
) -> Result<Outcome> {
    let (m, mut ready) = match given {
        Some(m) => (m, None),
        None => tuned(context, &mut context.first_random()).map(|(m, start)| (m, Some(start)))?,
    };
    let mut fit = |m: f64| {
        context.best_of(|random| {
            attempt(m, ready.take().map_or_else(|| context.start_for(m, random), Ok)?)
        })
    };
    if given.is_some() { fit(m) } else { context.until_distinct(m, |m| Ok(lower(m)), fit) }
}

/// The next rung: 1 / (m - 1) goes 1, 2, 3, 4, 6, 9, 14, 21 and so on.
pub(crate) fn lower(m: f64) -> f64 {
    let exponent = (1.0 / (m - 1.0) + 1e-9).floor();
    1.0 + 1.0 / if exponent < 4.0 { exponent + 1.0 } else { (1.5 * exponent).round() }
}

/// The automatic m of fuzzy c-means, and the first centres for it.
pub(crate) fn tuned(context: &Context, random: &mut Random) -> Result<(f64, Array2<f64>)> {
    let top = upper(&context.subset(Weighting::Foreground))?;
    let (subset, shared) = (&context.subset(Weighting::Trusted), context.shared);
    if shared.n_clusters == 1 || context.prepared.too_few_distinct.is_some() {
        return Ok((top, context.start(random)?));
    }
    let mut found = None;
    let mut settle = |rows: &Subset, centers: &mut Array2<f64>| {
        Ok(Rule::Fuzzy { m: *found.insert(climb_down(rows, top, centers)?) })
    };
    let start = shared.init.settled(subset, shared.n_clusters, random, &mut settle)?;
    let from_k_means = || climb_down(subset, top, &mut lloyd(subset, start.clone(), 20)?.0);
    Ok((found.map_or_else(from_k_means, Ok)?, start))
}

/// The first m from the `top` down under which the `centers` of k-means stay distinct, and within the
/// [`SLACK`]. They are left where its trial ended.
fn climb_down(subset: &Subset, top: f64, centers: &mut Array2<f64>) -> Result<f64> {
    let data = subset.data();
    let (limits, gaps) = (Limits::ROUGH.leading_up(data, centers.nrows()), nearest_gaps(centers));
    let inertia = data.sweep::<Census>(&Partition::nearest(centers.clone()))?;
    let is_distinct = blurred_by(&Partition::nearest(centers.clone()), &inertia.sums).is_none();
    let rounding = 1e-12 * data.geometry.spread.powi(2) * subset.weights().sum::<f64>();
    let holds = |centers: &Array2<f64>| -> Result<bool> {
        // A trial that ends early must tell from their first approach that centres are going to merge.
        let is_closing = |(now, before): (f64, &f64)| now < CLOSING.powi(2) * before;
        if limits.ends_early() && nearest_gaps(centers).into_iter().zip(&gaps).any(is_closing) {
            return Ok(false);
        }
        let nearest = Partition::nearest(centers.clone());
        let found = data.sweep::<Census>(&nearest)?;
        Ok(found.objective <= SLACK * inertia.objective + rounding
            && !(is_distinct && blurred_by(&nearest, &found.sums).is_some()))
    };
    let mut m = top;
    for _ in 0..MOST_RUNGS {
        let partition = Partition::new(centers.clone(), Metric::Euclidean, Rule::Fuzzy { m });
        let (mut run, mut steps) =
            (Alternation::<Means>::new(data, partition).accelerate(true), 0_usize);
        let mut has_failed = false;
        run.run(limits, &mut |partition, swept| {
            let moved = data.recenter(partition, &swept.sums);
            // Most rungs fail at once, so look early, and then ever less often.
            steps += 1;
            has_failed = matches!(steps, 1 | 3 | 16) && !holds(&partition.centers)?;
            Ok(if has_failed {
                0.0
            } else if steps < 8 && limits.ends_early() {
                f64::INFINITY
            } else {
                moved
            }
            .into())
        })?;
        if !has_failed && holds(&run.partition.centers)? {
            *centers = run.partition.centers;
            break;
        }
        m = lower(m);
    }
    Ok(m)
}

/// A quarter of the way from 1 to the bound, and at most 2. Half the way still merges centres.
///
/// Where that changes m - 1 by at most a sixth, 1 / (m - 1) is rounded to a whole number, for which
/// a sweep needs no logarithms.
pub(crate) fn upper(subset: &Subset) -> Result<f64> {
    let largest = largest_eigenvalue(subset)?;
    let bound = 1.0 / (1.0 - 2.0 * largest);
    let exponent = if largest > 0.0 && largest < SAFE { 4.0 / (bound - 1.0) } else { 1.0 };
    let is_near = (exponent / exponent.round() - 1.0).abs() <= 1.0 / 6.0;
    Ok(1.0 + 1.0 / if is_near { exponent.round() } else { exponent })
}

/// L by Lanczos iteration, which approaches it from below; 0 if all rows are equal.
fn largest_eigenvalue(subset: &Subset) -> Result<f64> {
    let data = subset.data();
    let d = data.frame().shift.len();
    let mean = Partition::nearest(data.overall::<Means>()?.steps());

    // An axis about as long as a row keeps both terms of their product.
    let length =
        data.sweep::<Census>(&mean)?.sums.squared_radius(0).sqrt().max(data.geometry.spread);
    let mut random = Random::fixed(Purpose::LanczosAxis);
    let mut axis = Array1::zeros(d);
    data.geometry.varying.iter().for_each(|&p| axis[p] = random.uniform() - 0.5);
    let (mut basis, mut estimate) = (Vec::<Array1<f64>>::new(), 0.0);
    let (mut observed, total) = (0.0, subset.weights().sum::<f64>());
    let mut projected = Array2::zeros((MOST_STEPS, MOST_STEPS));
    for step in 0..MOST_STEPS {
        axis /= axis.dot(&axis).sqrt();
        basis.push(axis.clone());
        let ends = &mean.centers + &axis * array![[-length], [length]];
        let directions = data.sweep_with::<Directions>(&mean, ends)?.sums;
        (axis, observed) = (directions.image() / length, directions.mass());
        for (k, earlier) in basis.iter().enumerate() {
            projected[[step, k]] = axis.dot(earlier);
            axis.scaled_add(-projected[[step, k]], earlier);
        }
        let previous = estimate;
        estimate = eigen(projected.slice(s![..=step, ..=step]))?.0[step];
        let exhausted = axis.dot(&axis).sqrt() <= 1e-5 * estimate.abs();
        // Early on, a lesser eigenvalue can hold the estimate still for a while.
        if exhausted
            || estimate >= 1.0
            || (estimate >= SAFE && observed >= total * 0.999)
            || (step > 4 && estimate < previous * (1.0 + 1e-3))
        {
            break;
        }
    }
    // Gaps leave the entries off the diagonal as they were, and raise those on it, 1 / d on average.
    let excess = (total / observed - 1.0).max(0.0) / data.geometry.varying.len() as f64;
    Ok((estimate - excess).max(estimate / 2.0))
}
