//! k-means that escapes its local minima by moving whole centres.
//!
//! Lloyd's iteration cannot carry a centre across empty space. A swap can: it takes a centre that the others
//! can stand in for, and uses it to split a cluster that is really two. The papers try swaps one by one. Here
//! each is priced beforehand, and all that are sure to pay are tried at once.
//!
//! T. Kanungo et al., "A local search approximation algorithm for k-means clustering", Comput. Geom. 28, 2004.
//! P. Fränti, "Efficiency of random swap clustering", Journal of Big Data 5(13), 2018.

use super::lloyd::{MOST_STEPS, descend};
use super::swaps::Swaps;
use crate::Result;
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::random::Random;
use ndarray::Array2;

/// A round must lower the error by this share. Less is only Lloyd's iteration running on.
const GAIN: f64 = 1e-3;
/// From so many clusters on, that shrinks with one cluster's share of the error, the most that it can gain.
const FEW_CLUSTERS: f64 = 10.0;
/// Pricing the swaps costs about so many steps of k-means,
const PRICING_STEPS: usize = 2;
/// and the k-means after them may take this part of the steps that are left.
const PART_OF_STEPS: usize = 3;
/// Once none is left, the steps in a round, and how many more rounds there may be.
const FEW_STEPS: usize = 4;
const LAST_ROUNDS: usize = 12;

/// How far a search goes.
pub(super) struct Effort {
    /// The steps of k-means that it may spend freely.
    pub steps: usize,
    /// How many times its loss a swap must gain.
    pub least_ratio: f64,
}

/// Swaps the `centers` of k-means, for as long as k-means then ends with a lower error.
pub(super) fn local_search(
    subset: &Subset,
    mut centers: Array2<f64>,
    Effort { mut steps, least_ratio }: Effort,
    random: &mut Random,
) -> Result<Array2<f64>> {
    let c = centers.nrows();
    let plan = subset.plan(c);
    if c < 2 || !plan.runs(Part::LocalSearch) {
        return Ok(centers);
    }
    let _stage = subset.begin("local search");
    let wanted = 1.0 - GAIN * (FEW_CLUSTERS / c as f64).min(1.0);
    let mut overdue = 0;
    'improved: for _ in 0..2 * (c - 1) {
        overdue += usize::from(steps == 0);
        if overdue > LAST_ROUNDS {
            break;
        }
        steps = steps.saturating_sub(PRICING_STEPS);
        let swaps = Swaps::of(subset, &centers, random)?;
        let paying = swaps.paying(least_ratio);
        let attempts = if !paying.is_empty() {
            vec![paying]
        } else if steps > 0 && plan.runs(Part::UnsureSwap) {
            // The neighbours of both clusters adjust, which often makes up the difference.
            swaps.likeliest().into_iter().map(|swap| vec![swap]).collect()
        } else {
            Vec::new()
        };
        if attempts.is_empty() {
            return Ok(swaps.centers_after(&[]));
        }
        let goal = wanted * swaps.error;
        let most = (steps / PART_OF_STEPS).clamp(FEW_STEPS, MOST_STEPS);
        for chosen in attempts {
            let trial = descend(subset, swaps.centers_after(&chosen), goal, most)?;
            if trial.error < goal {
                steps = steps.saturating_sub(trial.steps);
                centers = trial.centers;
                continue 'improved;
            }
        }
        break;
    }
    Ok(centers)
}
