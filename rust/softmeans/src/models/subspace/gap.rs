//! Choosing the sparsity bound s by the permutation gap statistic.

use super::bounded::{Scope, check_bound, fit};
use crate::driver::dataset::Dataset;
use crate::driver::iterate::Limits;
use crate::driver::subset::Subset;
use crate::error::at_least_one;
use crate::models::context::{Context, Shared};
use crate::monitor::Progress;
use crate::order::first_largest;
use crate::random::Random;
use crate::{Error, Result, Samples, memory};
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

/// How much better the data cluster than copies whose columns were shuffled, for each bound s.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GapCurve {
    /// The bounds, rising.
    pub candidates: Vec<f64>,
    /// The logarithm of the maximised objective, less its mean over the shuffled copies.
    pub gaps: Vec<f64>,
    /// That logarithm's standard deviation over the copies.
    pub deviations: Vec<f64>,
}

impl GapCurve {
    /// The first peak met from the largest bound down.
    pub fn first_peak(&self) -> f64 {
        let peak = (1..self.gaps.len()).rev().find(|&k| self.gaps[k - 1] < self.gaps[k] - 1e-7);
        self.candidates[peak.unwrap_or(0)]
    }

    /// The bound with the largest gap, as published. With weights for each cluster it often lies at
    /// a tiny bound, where the clustering is poor.
    pub fn highest(&self) -> f64 {
        self.candidates[first_largest(self.gaps.iter().copied())]
    }
}

pub(super) fn curve(
    context: &Context,
    scope: Scope,
    candidates: Option<&[f64]>,
    n_permutations: usize,
) -> Result<GapCurve> {
    at_least_one("n_permutations", n_permutations)?;
    let Context { data, subset, shared, .. } = *context;
    let mut candidates: Vec<f64> = match candidates {
        Some([]) => return Err(Error::parameter("candidates", "none", "at least one bound")),
        Some(given) => given.iter().map(|&s| check_bound(data, s)).collect::<Result<_>>()?,
        None => match 0.9 * (data.geometry.varying.len() as f64).sqrt() {
            ..1.2 => vec![1.0],
            most => (0..10).map(|k| 1.2 * (most / 1.2).powf(f64::from(k) / 9.0)).collect(),
        },
    };
    candidates.sort_by(f64::total_cmp);
    candidates.dedup();

    let rows = subset.counted_rows();
    let threads = rayon::current_num_threads().min(n_permutations);
    let bytes = 8.0 * (threads * rows.len()) as f64 * data.source.dim().1 as f64;
    memory::reserve(
        bytes,
        "shuffling a copy for each thread",
        "give s a value, or use fewer threads",
    )?;
    let (samples, geometry, monitor) = (subset.rows, data.geometry, data.monitor);
    let scores = |samples: Samples, random: &mut Random| {
        let whole = Dataset { source: &samples, geometry, monitor };
        log_objectives(&Subset { rows: samples, whole }, shared, scope, &candidates, random)
    };
    let shuffled = |copy: usize| {
        let mut random = Random::new(shared.seed, u64::MAX - copy as u64);
        let (mut values, weights) = samples.select(&rows);
        for mut column in values.columns_mut() {
            (1..column.len()).for_each(|i| column.swap(i, random.below(i + 1)));
        }
        scores(Samples::new(values.view()).weighted(weights.view())?, &mut random)
    };

    let observed = scores(samples, &mut Random::new(shared.seed, 0))?;
    let mut null = Array2::zeros((0, candidates.len()));
    // In batches, since a thread that waits inside one copy's sweep could otherwise begin another.
    for first in (0..n_permutations).step_by(threads) {
        let last = n_permutations.min(first + threads);
        for row in (first..last).into_par_iter().map(shuffled).collect::<Result<Vec<_>>>()? {
            null.push_row(row.view()).expect("there is one score for each candidate");
        }
        monitor.progress(Progress { stage: "choosing s", step: last, limit: n_permutations });
    }
    let gaps = (observed - null.sum_axis(Axis(0)) / n_permutations as f64).to_vec();
    Ok(GapCurve { candidates, gaps, deviations: null.std_axis(Axis(0), 0.0).to_vec() })
}

/// The logarithm of the maximised objective for each candidate, all from one start.
fn log_objectives(
    subset: &Subset,
    shared: &Shared,
    scope: Scope,
    candidates: &[f64],
    random: &mut Random,
) -> Result<Array1<f64>> {
    let start = shared.init.centers(subset, shared.n_clusters, random)?;
    // One cluster explains nothing, and rounding must not make a curve of that.
    let floor = 1e-9 * subset.whole.geometry.spread.powi(2) * subset.weights().sum::<f64>();
    let score = |&s: &f64| {
        let outcome = fit(subset.data(), start.clone(), scope, s, Limits::ROUGH)?;
        Ok((-outcome.trace.objective()).max(floor).ln())
    };
    candidates.iter().map(score).collect()
}
