//! k-means that escapes its local minima by moving whole centres.
//!
//! Lloyd's iteration cannot carry a centre across empty space. A swap can: it takes a centre that
//! the others can stand in for, and uses it to split a cluster that is really two. A swap disturbs
//! only its own neighbourhood, so many are made at once.

use super::lloyd::{Descent, descend};
use super::offers::{Offers, Relocation, Swap};
use crate::Result;
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::random::Random;
use ndarray::Array2;

/// The swaps to try when none is sure to pay, by their ranks. The neighbours of both clusters adjust,
/// which often makes up the difference.
const GAMBLES: [Swap; 6] = [
    Swap { drop: 0, split: 0 },
    Swap { drop: 0, split: 1 },
    Swap { drop: 1, split: 0 },
    Swap { drop: 1, split: 2 },
    Swap { drop: 2, split: 1 },
    Swap { drop: 3, split: 3 },
];
/// The most rounds that may be won by a gamble.
const MOST_GAMBLES: usize = 20;
/// A swap must lower the error by this share. Less is only Lloyd's iteration running on.
const GAIN: f64 = 1e-3;
/// From so many clusters on, that shrinks with one cluster's share of the error, the most that it can gain.
const FEW_CLUSTERS: f64 = 10.0;
/// A round's offers cost about so many steps of k-means, and one trial may take this part of those left.
const OFFER_STEPS: usize = 2;
const TRIAL_PART: usize = 3;
/// Once the steps that the plan affords are spent, the steps after each swap, and how many more rounds there may be.
const FEW_STEPS: usize = 4;
const LAST_ROUNDS: usize = 12;
/// The most steps of k-means at a time.
pub(super) const MOST_STEPS: usize = 50;
/// A swap that gains so many times what it loses finds a lost group. Lesser ones only shift borders.
const CLEARLY: f64 = 3.0;
/// One that gains so many times is worth making untried, though not worth another round.
const SAFELY: f64 = 1.5;

/// From rough `seeds`: k-means, and swaps for as long as any lowers its error.
pub(super) fn refine(
    subset: &Subset,
    seeds: Array2<f64>,
    random: &mut Random,
) -> Result<Array2<f64>> {
    let c = seeds.nrows();
    let wanted = 1.0 - GAIN * (FEW_CLUSTERS / c as f64).min(1.0);
    let mut best = descend(subset, seeds, f64::INFINITY, MOST_STEPS)?;
    let plan = subset.plan(c);
    if !plan.runs(Part::LocalSearch) {
        return Ok(best.centers);
    }
    let _stage = subset.begin("local search");
    let mut steps_left = plan.search_steps.saturating_sub(best.steps);
    let mut overdue = 0;
    let mut gambles = 0;
    'improved: for _ in 0..2 * (c - 1) {
        overdue += usize::from(steps_left == 0);
        if overdue > LAST_ROUNDS {
            break;
        }
        steps_left = steps_left.saturating_sub(OFFER_STEPS);
        let offers = Offers::of(subset, &best.centers, random)?;
        let goal = wanted * best.error;
        let attempt = |swaps: &[Swap], steps_left: &mut usize| -> Result<Option<Descent>> {
            let most = (*steps_left / TRIAL_PART).clamp(FEW_STEPS, MOST_STEPS);
            let trial = descend(subset, offers.swapped(best.centers.clone(), swaps), goal, most)?;
            *steps_left = steps_left.saturating_sub(trial.steps);
            Ok((trial.error < goal).then_some(trial))
        };

        let paying = offers.paying(1.0);
        if !paying.is_empty()
            && let Some(better) = attempt(&paying, &mut steps_left)?
        {
            best = better;
            continue;
        }
        for swap in GAMBLES.into_iter().filter_map(|ranks| offers.ranked_at(ranks)) {
            if !plan.runs(Part::Gambles) || gambles == MOST_GAMBLES || steps_left == 0 {
                break;
            }
            if let Some(better) = attempt(&[swap], &mut steps_left)? {
                best = better;
                gambles += 1;
                continue 'improved;
            }
        }
        break;
    }
    Ok(best.centers)
}

/// For `centers` that are good already: swaps without trials, for as long as they find a lost group.
pub(super) fn mend(
    subset: &Subset,
    mut centers: Array2<f64>,
    random: &mut Random,
) -> Result<Array2<f64>> {
    let plan = subset.plan(centers.nrows());
    if !plan.runs(Part::Mending) {
        return Ok(centers);
    }
    let _stage = subset.begin("local search");
    for _ in 0..LAST_ROUNDS {
        let offers = Offers::of(subset, &centers, random)?;
        let finds_group = !offers.paying(CLEARLY).is_empty();
        let misfits = if finds_group || !plan.runs(Part::Misfits) {
            None
        } else {
            offers.for_misfits(subset, CLEARLY)?
        };
        centers = offers.means(centers);
        match &misfits {
            Some(Relocation { center, to }) => centers.row_mut(*center).assign(to),
            None => centers = offers.swapped(centers, &offers.paying(SAFELY)),
        }
        subset.whole.frame().confine(&mut centers);
        if !finds_group && misfits.is_none() {
            break;
        }
    }
    Ok(centers)
}
