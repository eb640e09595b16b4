//! Choosing the fuzzifier m from the data.
//!
//! Let L be the largest eigenvalue of the mean of z z^T, z being a centred row scaled to unit
//! length. Once m > 1 / (1 - 2L), all centres sitting on the mean is a stable solution (J. Yu,
//! Q. Cheng and H. Huang, "Analysis of the weighting exponent in the FCM", IEEE Trans. SMC-B 34(1),
//! 2004). In many dimensions L is small, and that bound is far below the customary 2.
//!
//! The same can happen within each part of the data, and the more so the more clusters there are. So the
//! bound only gives the first m to try, and lower ones follow until a trial keeps the clusters of k-means.

use crate::Result;
use crate::init::softness::{Softness, Start};
use crate::init::strategy::m_for;
use crate::init::trials_of_m::lower;
use crate::kernels::eigen::eigen;
use crate::models::context::{Context, Outcome};
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::{Purpose, Random};
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use crate::sweep::statistics::{Directions, MemberSums};
use ndarray::{Array1, Array2, array, s};

/// The papers' fuzzifier, and the largest automatic one.
const CUSTOMARY: f64 = 2.0;
/// From this eigenvalue on, the rule gives 2.
const SAFE: f64 = 0.4;
const MOST_STEPS: usize = 24;

/// Fits by `attempt`, which is handed m and the first centres. Unless m is `given`, it is [`tuned`], and
/// then lowered for as long as the method's own clusters merge.
pub(crate) fn fit(
    context: &Context,
    given: Option<f64>,
    mut attempt: impl FnMut(f64, Array2<f64>) -> Result<Outcome>,
) -> Result<Outcome> {
    let given = context.shared.or_published(context.shared.given_m(given), CUSTOMARY);
    let (m, mut ready) = match given {
        Some(m) => (m, None),
        None => {
            let start = tuned(context, &mut context.first_random())?;
            (start.m, Some(start.centers))
        }
    };
    let mut fit = |m: f64| {
        context.best_of(|random| match ready.take() {
            Some(centers) => attempt(m, centers),
            None => attempt(m, context.start_for(Softness::Given(m), random)?.centers),
        })
    };
    if given.is_some() { fit(m) } else { context.until_distinct(m, |m| Ok(lower(m)), fit) }
}

/// The start of a fuzzy c-means fit that leads up to another method.
pub(crate) fn leading_up(context: &Context, random: &mut Random) -> Result<Start> {
    match context.shared.or_published(None, CUSTOMARY) {
        Some(m) => context.start_for(Softness::Given(m), random),
        None => tuned(context, random),
    }
}

/// The automatic m of fuzzy c-means, and the first centres for it.
pub(crate) fn tuned(context: &Context, random: &mut Random) -> Result<Start> {
    let top = upper(context)?;
    if !has_clusters_to_keep(context) {
        return Ok(Start { centers: context.start(random)?, m: top });
    }
    context.start_for(Softness::AtMost(top), random)
}

/// The same m, for a start that has been made already.
pub(crate) fn for_start(context: &Context, centers: &Array2<f64>) -> Result<f64> {
    let top = upper(context)?;
    let subset = context.subset(Weighting::Trusted);
    if has_clusters_to_keep(context) { m_for(&subset, centers, top) } else { Ok(top) }
}

fn has_clusters_to_keep(context: &Context) -> bool {
    context.shared.n_clusters > 1 && context.prepared.too_few_distinct.is_none()
}

/// A quarter of the way from 1 to the bound, and at most 2. Half the way still merges centres.
///
/// Where that changes m - 1 by at most a sixth, 1 / (m - 1) is rounded to a whole number, for which
/// a sweep needs no logarithms.
pub(crate) fn upper(context: &Context) -> Result<f64> {
    if !context.plan.runs(Part::BoundOnM) {
        return Ok(CUSTOMARY);
    }
    let subset = context.subset(Weighting::Foreground);
    let _stage = subset.begin("bound on m");
    let largest = largest_eigenvalue(&subset)?;
    let bound = 1.0 / (1.0 - 2.0 * largest);
    let exponent = if largest > 0.0 && largest < SAFE { 4.0 / (bound - 1.0) } else { 1.0 };
    let is_near = (exponent / exponent.round() - 1.0).abs() <= 1.0 / 6.0;
    Ok(1.0 + 1.0 / if is_near { exponent.round() } else { exponent })
}

/// L by Lanczos iteration, which approaches it from below; 0 if all rows are equal.
pub(crate) fn largest_eigenvalue(subset: &Subset) -> Result<f64> {
    let data = subset.data();
    let d = data.frame().shift.len();
    let mean = Partition::nearest(data.overall::<Means>()?.steps());

    // An axis about as long as a row keeps both terms of their product.
    let length =
        data.sweep::<MemberSums>(&mean)?.sums.squared_radius(0).sqrt().max(data.geometry.spread);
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
