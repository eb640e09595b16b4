//! The first centres and prices.

use super::descent::{Descent, Problem, Sites};
use super::sizes::Loads;
use crate::Result;
use crate::driver::iterate::{Iteration, Limits, iterate};
use crate::init::apportion::{Bounds, apportion};
use crate::models::context::{Context, LEAST_GAIN};
use crate::order::rising;
use crate::parallel;
use crate::plan::part::Part;
use crate::prepare::subset::{Shareable, Subset};
use crate::prepare::weightings::Weighting;
use crate::random::{Purpose, Random};
use ndarray::{Array2, Axis};

/// The starts that know the limits. With many clusters, each ends in another minimum.
const TRIALS: usize = 3;
/// They are tried on so many rows for each cluster, and at least so many in all.
const ROWS_PER_CLUSTER: usize = 64;
const LEAST_ROWS: usize = 2000;

/// The `ordinary` start, or where limits bind one that knows them, whichever is best on the subset.
pub(super) fn start(
    context: &Context,
    whole: Problem,
    ordinary: Array2<f64>,
    random: &mut Random,
) -> Result<Sites> {
    let ordinary = Sites::free(ordinary);
    let subset = context.subset(Weighting::Drawn);
    like(whole.bounds, whole.loads, subset, |problem| {
        if context.shared.has_centers() {
            // They stay where they are. Their prices leave fewer of all rows to move.
            let mut sites = ordinary;
            return problem.solve(&mut sites).map(|_| sites);
        }
        let mut sites = matched(problem, ordinary)?;
        if context.plan.runs(Part::RivalStarts) {
            sites = best_of_trials(problem, sites, random)?;
        }
        if context.plan.runs(Part::WarmStart) { converged(problem, sites) } else { Ok(sites) }
    })
}

/// Does some work on other `rows`, whose clusters are to have the shares that the `bounds` give of `all`.
fn like<R>(bounds: &[Bounds], all: &Loads, rows: Subset, work: impl FnOnce(Problem) -> R) -> R {
    let loads = Loads::of(&rows);
    let loads = if all.are_capped { loads.capped(bounds.len()) } else { loads };
    let bounds = loads.like(bounds, all.total);
    work(Problem { rows, loads: &loads, bounds: &bounds, pool: None })
}

fn converged(problem: Problem, sites: Sites) -> Result<Sites> {
    let plan = problem.rows.plan(problem.bounds.len());
    let _stage = problem.rows.begin("warm start");
    let mut descent = Descent::new(problem, sites, plan.runs(Part::Acceleration));
    let limits = Limits::ROUGH.leading_up(&problem.rows, problem.bounds.len());
    iterate(problem.rows.data(), &mut descent, limits)?;
    Ok(descent.sites)
}

fn best_of_trials(problem: Problem, ordinary: Sites, random: &mut Random) -> Result<Sites> {
    if problem.is_met_by(&problem.allocation_of(&ordinary)?) {
        return Ok(ordinary);
    }
    let _stage = problem.rows.begin("rival starts");
    let count = (ROWS_PER_CLUSTER * problem.bounds.len()).max(LEAST_ROWS);
    let few = problem.rows.some_counted_rows(count, Purpose::Probe);
    let all = Shareable::of(&problem.rows);
    let Problem { bounds, loads, .. } = problem;
    let trial = |seed: Option<u64>| {
        all.with(&few, |&rows| {
            like(bounds, loads, rows, |few| match seed {
                None => converged(few, ordinary.clone()),
                Some(seed) => converged(few, apportioned(few, seed)?),
            })
        })
    };
    let seeds = (0..TRIALS).map(|_| Some(random.seed()));
    let seeds = Vec::from_iter([None].into_iter().chain(seeds));
    let trials = parallel::map(seeds, trial).collect::<Result<Vec<_>>>()?;

    // They are judged on all of the subset, which has the rare far rows too.
    let mut best: Option<(Sites, f64)> = None;
    for sites in trials {
        let mut descent = Descent::new(problem, sites, false);
        let objective = descent.evaluate()?;
        if best.as_ref().is_none_or(|&(_, held)| objective < (1.0 - LEAST_GAIN) * held) {
            best = Some((descent.sites, objective));
        }
    }
    Ok(best.expect("there are trials").0)
}

fn apportioned(problem: Problem, seed: u64) -> Result<Sites> {
    let unit = problem.loads.unit * problem.rows.whole.frame().weight_scale;
    let bounds = Vec::from_iter(problem.bounds.iter().map(|own| own.times(unit)));
    apportion(&problem.rows, &bounds, &mut Random::seeded(seed, Purpose::Cuts)).map(Sites::free)
}

/// Numbers free sites so that the larger a cluster is by itself, the larger are its bounds.
fn matched(problem: Problem, sites: Sites) -> Result<Sites> {
    let bounds = problem.bounds;
    let c = bounds.len();
    if bounds.iter().all(|own| *own == bounds[0]) {
        return Ok(sites);
    }
    let sizes = problem.allocation_of(&sites)?.sizes;
    let by_bounds = rising(0..c, |j| bounds[j].least + bounds[j].most);
    let by_size = rising(0..c, |j| sizes[j]);
    let mut order = vec![0; c];
    for (new, old) in by_bounds.into_iter().zip(by_size) {
        order[new] = old;
    }
    Ok(Sites::free(sites.centers.select(Axis(0), &order).as_standard_layout().into_owned()))
}
