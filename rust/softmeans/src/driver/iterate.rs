//! The one loop that every method runs under: convergence, acceleration, history and progress.

use super::accelerator::Accelerator;
use super::early_stop::{Move, StandardErrors};
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::prepare::subset::Subset;
use crate::sweep::partition::Partition;
use crate::{Error, Progress, Result};
use ndarray::{Array1, Array2};

/// The centres to extrapolate, and the mass on each.
pub(crate) struct Accelerated<'s> {
    pub centers: &'s mut Array2<f64>,
    pub mass: &'s Array1<f64>,
}

/// A method's state, as the driver sees it.
pub(crate) trait Iteration {
    /// The objective of the present parameters.
    fn evaluate(&mut self) -> Result<f64>;

    /// The same for the last time, when no short cut will do.
    fn evaluate_exactly(&mut self) -> Result<f64> {
        self.evaluate()
    }

    /// Improves the parameters that were last evaluated. Returns how much they changed.
    fn update(&mut self) -> Result<f64>;

    /// The centres, for a fit that is accelerated or may [end early](Limits::early_stop_rows).
    fn centers(&self) -> Option<&Array2<f64>> {
        None
    }

    /// What says which rows these centres have, when their [`StandardErrors`] are measured.
    fn members_of(&self, centers: &Array2<f64>) -> Partition {
        Partition::nearest(centers.clone())
    }

    /// What to extrapolate, if acceleration is wanted.
    fn accelerated(&mut self) -> Option<Accelerated<'_>> {
        None
    }
}

/// A run of the method itself, by its names among the stages and in the progress.
#[derive(Clone, Copy)]
pub(crate) struct Reported {
    stage: &'static str,
    progress: &'static str,
}

impl Reported {
    pub const FIT: Self = Self { stage: "fit", progress: "fitting" };
    const WARM_START: Self = Self { stage: "warm start", progress: "settling" };
}

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub max_iter: usize,
    /// After so many steps it counts as done.
    pub enough_steps: usize,
    /// The change at which to stop; 0 never stops early.
    pub tol: f64,
    /// What to report it as, unless it is part of another stage.
    pub stage: Option<Reported>,
    /// The number of rows, if the fit may also end within the [`StandardErrors`] that those give.
    pub early_stop_rows: Option<usize>,
    /// The subset, weighted to stand for all rows, if the fit should run on that first.
    pub warm_start_on: Option<Subset<'a>>,
    /// The rows to try short lists on, if sweeps may [look only nearby](crate::prepare::nearby).
    pub try_lists_on: Option<Subset<'a>>,
    /// Whether the last parameters need no sweep, since nobody reads their objective from the trace.
    pub skips_last_sweep: bool,
}

impl<'a> Limits<'a> {
    /// For a preliminary fit, which is neither reported nor worth finishing exactly.
    pub const ROUGH: Self = Self::quiet(50, 1e-3);

    pub const fn quiet(max_iter: usize, tol: f64) -> Self {
        Self {
            max_iter,
            enough_steps: usize::MAX,
            tol,
            stage: None,
            early_stop_rows: None,
            warm_start_on: None,
            try_lists_on: None,
            skips_last_sweep: false,
        }
    }

    /// The same for a fit that only leads up to another: where sweeps are costly, it takes short cuts.
    pub fn leading_up(self, subset: &Subset<'a>, c: usize) -> Self {
        let stops_early = subset.plan(c).runs(Part::TrialEarlyStop);
        Self {
            early_stop_rows: stops_early.then_some(subset.len()),
            try_lists_on: Some(*subset),
            skips_last_sweep: true,
            ..self
        }
    }

    /// Those of the first stage, in which `c` clusters are fitted to the subset.
    pub fn of_warm_start(self, subset: &Subset<'a>, c: usize) -> Self {
        let stage = self.stage.and(Some(Reported::WARM_START));
        Self { stage, warm_start_on: None, ..self.leading_up(subset, c) }
    }

    pub fn ends_early(&self) -> bool {
        self.early_stop_rows.is_some()
    }
}

/// The record of a run.
#[derive(Clone, Default)]
pub(crate) struct Trace {
    /// The objective after each iteration. There is at least one.
    pub history: Vec<f64>,
    pub converged: bool,
    /// Whether the last sweep was skipped, so that the last objective only repeats the one before.
    pub is_stale: bool,
}

impl Trace {
    pub fn objective(&self) -> f64 {
        self.history.last().copied().unwrap_or(f64::INFINITY)
    }
}

/// Iterates until the change is within the tolerance. Each iteration evaluates once.
///
/// An extrapolation that raises the objective is dropped. It still counts as an iteration, with
/// the objective unchanged, and the next one takes the plain step that it had replaced.
pub(crate) fn iterate(data: Dataset, state: &mut dyn Iteration, limits: Limits) -> Result<Trace> {
    let _stage = limits.stage.and_then(|reported| data.begin_divided(reported.stage));
    let mut trace = Trace::default();
    let mut accelerator = Accelerator::new();
    let mut objective = state.evaluate()?;
    let probe = limits.warm_start_on.as_ref().map_or(data, Subset::data);
    let mut errors = limits.early_stop_rows.map(|rows| StandardErrors::new(probe, rows));
    // The plain step's centres, if the last extrapolation was dropped.
    let mut retreat: Option<Array2<f64>> = None;
    for step in 1..=limits.max_iter {
        // The plain step's centres, if an extrapolation takes their place.
        let mut plain = None;
        if let (Some(own), Some(fallback)) = (state.accelerated(), retreat.take()) {
            *own.centers = fallback;
        } else {
            let are_compared = errors.is_some() || state.accelerated().is_some();
            let before = state.centers().filter(|_| are_compared).cloned();
            let change = state.update()?;
            trace.converged =
                (change <= limits.tol && limits.tol > 0.0) || step >= limits.enough_steps;
            if let (Some(errors), Some(from), Some(to)) = (&mut errors, &before, state.centers()) {
                trace.converged = trace.converged
                    || errors
                        .covers(Move { objective, from, to, change }, || state.members_of(to))?;
            }
            let goes_on = !trace.converged && step < limits.max_iter;
            if goes_on && let (Some(own), Some(before)) = (state.accelerated(), before) {
                let _stage = data.begin("acceleration");
                let far = accelerator.extrapolate(&before, own.centers, own.mass);
                plain = far.map(|far| std::mem::replace(own.centers, far));
                data.frame().confine(own.centers);
            }
        }
        let is_last = trace.converged || step == limits.max_iter;
        trace.is_stale = is_last && limits.skips_last_sweep;
        let reached = match is_last {
            true if trace.is_stale => objective,
            true => state.evaluate_exactly()?,
            false => state.evaluate()?,
        };
        if plain.is_some() && !is_no_higher(reached, objective, data.frame().single) {
            retreat = plain;
            accelerator.overshot();
        } else {
            objective = reached;
        }
        if !objective.is_finite() {
            return Err(Error::Degenerate(format!(
                "the objective became {objective} in iteration {step}; a parameter is too extreme \
                 for the scale of X"
            )));
        }
        trace.history.push(objective);
        if let Some(Reported { progress: stage, .. }) = limits.stage {
            data.monitor.progress(Progress { stage, step, limit: limits.max_iter });
        }
        if trace.converged {
            break;
        }
    }
    Ok(trace)
}

/// Whether an objective is not above another by more than rounding can explain.
fn is_no_higher(new: f64, old: f64, single: bool) -> bool {
    let rounding = if single { 2e-7 } else { 1e-14 };
    new <= old + old.abs() * rounding
}
