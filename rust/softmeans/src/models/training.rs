//! The steps around every method: checking, running it, and looking its outcome over.

use super::context::{Context, Method, Outcome, Shared};
use super::fit::{Details, Model};
use super::fuzzy::fuzzifier;
use super::sampling::Sample;
use super::trimming;
use crate::plan::part::Part;
use crate::plan::stages::{Log, Nesting};
use crate::prepare::blocks::Blocks;
use crate::review::conclude::{Account, Conclusion, conclude};
use crate::sweep::assignment::{Wanted, reserve_output};
use crate::sweep::source::{self, Source};
use crate::{Assignment, DataError, Error, Monitor, NO_LABEL, Output, Result, Samples, Warning};
use ndarray::Array2;

pub(crate) fn fit_samples(
    method: &dyn Method,
    shared: &Shared,
    rows: Samples,
    output: Output,
    monitor: &dyn Monitor,
) -> Result<(Model, Assignment)> {
    // Better to learn now than after the fit that the result will not fit in memory.
    let n = rows.dim().0;
    let c = shared.n_clusters;
    let columns = if c > n { 0 } else { output.width(c, rows.n_columns()) };
    in_precision!(rows.is_single(), reserve_output(n, columns + 1))?;
    let is_assigned_next = output != Output::Imputed;
    let log = Log::default();
    let Trained { mut model, memberships, labels, is_stale, are_checked } =
        trained(method, shared, &rows, is_assigned_next, monitor, &log)?;

    let stage = log.begin("assignment", n, Nesting::Whole);
    log.count(n);
    let wanted = Wanted { output, confidence: true, loss: is_stale };
    let mut assignment = match memberships {
        Some(memberships) if output.is_partition() => model
            .assign_fitted(rows, Output::Probabilities, monitor)?
            .with_memberships(memberships, output, rows.is_single()),
        _ if output == Output::Imputed => model.assign_with_confidence(rows, output, monitor)?,
        _ if are_checked => model.assign_fitted(rows, wanted, monitor)?,
        _ => model.assign_new(rows, wanted, monitor)?,
    };
    for (label, &own) in assignment.labels.iter_mut().zip(labels.iter().flatten()) {
        *label = if *label == NO_LABEL { NO_LABEL } else { own as u32 };
    }
    if let Some(objective) = assignment.loss {
        model.end_with(objective);
    }
    if let Some(totals) = &mut model.predictor.totals {
        totals.doubtful = assignment.count_doubtful();
    }
    drop(stage);
    model.stages = log.stages();
    Ok((model, assignment))
}

struct Trained {
    model: Model,
    /// Those of the fitted rows, if the method keeps its own.
    memberships: Option<Array2<f64>>,
    labels: Option<Vec<usize>>,
    /// Whether its objective is left for the pass that assigns the rows.
    is_stale: bool,
    /// Whether the fit has seen all rows, and refused the bad ones.
    are_checked: bool,
}

impl Details {
    fn describe(&mut self, blocks: &Blocks, source: &dyn Source) -> Result<()> {
        let of_features = blocks.of_features(source)?;
        self.block_weights = self.feature_weights.as_ref().map(|weights| {
            let mut sums = Array2::zeros((weights.nrows(), of_features.count));
            for (mut sums, own) in sums.outer_iter_mut().zip(weights.outer_iter()) {
                sums.assign(&of_features.sums(own));
            }
            sums
        });
        self.block_names = Some(blocks.names.clone());
        self.blocks = Some(of_features.each);
        Ok(())
    }
}

impl Model {
    /// Sets the objective after the last iteration, wherever that is kept.
    fn end_with(&mut self, objective: f64) {
        self.objective = objective;
        self.objective_history.last_mut().into_iter().for_each(|last| *last = objective);
        // JSON has no infinity.
        let finite = objective.clamp(f64::MIN, f64::MAX);
        self.predictor.totals.iter_mut().for_each(|totals| totals.objective = finite);
    }
}

pub(super) fn train(
    method: &dyn Method,
    shared: &Shared,
    source: &dyn Source,
    monitor: &dyn Monitor,
) -> Result<Model> {
    // A fit to a sample leaves the objective for a pass over all rows.
    let Trained { mut model, is_stale, are_checked, .. } =
        trained(method, shared, source, shared.plan.is_fast, monitor, &Log::default())?;
    if is_stale {
        let objective = model.loss(source, monitor)?;
        model.end_with(objective);
    } else if !are_checked && source.in_memory().is_some() {
        model.adapted_to(source, monitor)?;
    }
    Ok(model)
}

fn trained(
    method: &dyn Method,
    shared: &Shared,
    source: &dyn Source,
    is_assigned_next: bool,
    monitor: &dyn Monitor,
    log: &Log,
) -> Result<Trained> {
    let (n, d) = source.dim();
    shared.check(n)?;
    method.check()?;
    if let Some(others) = method.streaming_alternative().filter(|_| source.in_memory().is_none()) {
        return Err(DataError::Blocks { others }.into());
    }
    if let Some(others) = method.whole_rows_alternative() {
        source::require_whole_rows(source, None, others)?;
    }
    method.reserve(n, d)?;
    if let Some(sample) = Sample::of(source, method, shared, monitor, log)? {
        let own = Shared { is_sample: true, ..shared.clone() };
        match trained(method, &own, &sample.rows, is_assigned_next, monitor, log) {
            Ok(mut found) if Sample::suffices(&found.model) => {
                sample.extend(&mut found.model);
                return Ok(Trained { are_checked: false, ..found });
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            // A fit to all rows does better, or names the very row that is bad.
            _ => {}
        }
    }
    let prepared = shared.prepare(source, method, monitor, log)?;
    let mut context = Context::new(shared, &prepared);
    if let Some(trim) = shared.trim {
        return trimming::fit(method, &context, trim, |last, outcome| {
            reviewed(last, method, outcome)
        });
    }
    context.is_assigned_next = is_assigned_next;
    let outcome = method.run(&context)?;
    reviewed(&context, method, outcome)
}

/// Looks an outcome over, and puts it into the user's units.
fn reviewed(context: &Context, method: &dyn Method, outcome: Outcome) -> Result<Trained> {
    let Outcome {
        partition,
        trace,
        mut details,
        warnings,
        remedy,
        memberships,
        labels,
        row_fits,
        fences,
    } = outcome;
    let shared = context.shared;
    if let Some(blocks) = &shared.scaling.blocks {
        details.describe(blocks, context.data.source)?;
    }
    let account = Account {
        warnings,
        row_fits,
        labels: labels.as_deref(),
        fences,
        is_scaled: shared.scaling.is_on && !method.ignores_units(),
        has_raw_units: shared.reading.has_units()
            && !(shared.scaling.is_on || method.ignores_units()),
        remedy: &|| remedy.clone().map_or_else(|| remedy_for(context, details.m), Ok),
    };
    let Conclusion { predictor, mut warnings, exemplars } =
        conclude(context.prepared, &partition, account)?;
    let is_reviewed = context.plan.runs(Part::Review);
    if is_reviewed && shared.scaling.column_weights.is_some() && method.ignores_units() {
        warnings.push(Warning::ColumnWeightsIgnored);
    }
    if is_reviewed && !trace.converged && shared.tol > 0.0 && trace.history.len() >= shared.max_iter
    {
        warnings.push(Warning::NotConverged { max_iter: shared.max_iter });
    }
    let leave = |objective: &f64| context.data.frame().leave_sum(*objective, partition.power());
    let objective = leave(&trace.objective());
    let mut model = Model {
        objective,
        objective_history: trace.history.iter().map(leave).collect(),
        n_iter: trace.history.len(),
        converged: trace.converged,
        warnings,
        details,
        exemplars,
        stages: context.prepared.log.stages(),
        predictor,
    };
    model.end_with(objective);
    Ok(Trained { model, memberships, labels, is_stale: trace.is_stale, are_checked: true })
}

/// What to do about centres that merged or memberships that went flat.
fn remedy_for(context: &Context, m: Option<f64>) -> Result<String> {
    if let Some(m) = m {
        let better = fuzzifier::tuned(context, &mut context.first_random())?.m;
        if better < m {
            let digits = (1.0 - (better - 1.0).log10()).ceil().max(2.0) as usize;
            return Ok(format!("m={m} is too fuzzy for these data: try m={better:.digits$}"));
        }
    }
    Ok(context.shared.remedy.into())
}
