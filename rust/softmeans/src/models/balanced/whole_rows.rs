//! Bringing whole rows of unequal weights within the limits.

use super::allocation::Allocation;
use super::descent::{Problem, Sites};
use super::packing::repacked;
use crate::Result;
use crate::init::apportion::Bounds;

/// How often the limits are narrowed for that.
const NARROWINGS: usize = 10;

/// The clusters whose sizes miss their bounds by more than is `allowed`.
pub(super) fn outside(problem: Problem, allocation: &Allocation, allowed: f64) -> Vec<usize> {
    let misses = |&j: &usize| {
        problem.bounds[j].miss(allocation.sizes[j]) > allowed + problem.loads.rounding()
    };
    (0..allocation.sizes.len()).filter(misses).collect()
}

/// For an allocation of whole rows, one that keeps the bounds if it does not, and if any is found.
pub(super) fn within_limits<'a>(
    problem: Problem<'a>,
    sites: &mut Sites,
    given: Allocation<'a>,
) -> Result<Allocation<'a>> {
    if outside(problem, &given, 0.0).is_empty() {
        return Ok(given);
    }
    if let Some(found) = narrowed(problem, sites, &given)? {
        return Ok(found);
    }
    within(problem.bounds, problem, sites, given)
}

/// The same for some `bounds`, and without changing the prices.
pub(super) fn within<'a>(
    bounds: &[Bounds],
    problem: Problem<'a>,
    sites: &Sites,
    given: Allocation<'a>,
) -> Result<Allocation<'a>> {
    let single = problem.unpooled();
    let labels = repacked(Problem { bounds, ..single }, sites, &given.labels)?;
    Ok(labels.map_or(given, |labels| Allocation::new(single.loads, labels, bounds.len())))
}

/// One that keeps the bounds, if narrower bounds give one. The sites then get its prices.
fn narrowed<'a>(
    problem: Problem<'a>,
    sites: &mut Sites,
    missing: &Allocation,
) -> Result<Option<Allocation<'a>>> {
    let Problem { loads, bounds, .. } = problem;
    let mut trial = sites.clone();
    let mut sizes = missing.sizes.clone();
    let mut narrow = bounds.to_vec();
    for round in 1..=NARROWINGS {
        for ((own, given), &size) in narrow.iter_mut().zip(bounds).zip(&sizes) {
            // Each margin that has proved too small is more than doubled. That of the heaviest row is enough.
            let widened = |margin: f64, miss: f64| match miss > loads.rounding() {
                _ if round == NARROWINGS => loads.heaviest,
                true => (2.0 * margin + miss).min(loads.heaviest),
                false => margin,
            };
            if given.least > 0.0 {
                own.least = given.least + widened(own.least - given.least, given.least - size);
            }
            own.most = given.most - widened(given.most - own.most, size - given.most);
        }
        if !loads.fit_into(&narrow) {
            break;
        }
        let narrower = Problem { bounds: &narrow, ..problem };
        let labels = narrower.concluded(narrower.solve(&mut trial)?, &mut trial)?.labels;
        let allocation = Allocation::new(problem.unpooled().loads, labels, bounds.len());
        if outside(problem, &allocation, 0.0).is_empty() {
            *sites = trial;
            return Ok(Some(allocation));
        }
        sizes = allocation.sizes;
    }
    Ok(None)
}
