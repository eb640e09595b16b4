//! Copies of the subset whose columns are shuffled, each on its own: data with the same values and
//! no clusters. They are made and fitted only when they are asked about.

use super::bounded::{Bound, Problem, Start};
use crate::driver::iterate::Limits;
use crate::init::lloyd::lloyd;
use crate::models::context::{Context, Outcome};
use crate::parallel;
use crate::prepare::dataset::Setting;
use crate::prepare::seeding::plus_plus;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::{Purpose, Random};
use crate::rows::owned::Owned;
use crate::{Progress, Result, Samples, memory};
use ndarray::{Array1, Array2};
use std::collections::HashMap;

/// As many copies stay in memory as have this many values together, and at least two.
const HELD_VALUES: usize = 2 << 20;
/// Noise has no minimum that is worth finding exactly.
const STEPS: usize = 12;

pub(super) struct Copies<'a> {
    recipe: Recipe<'a>,
    copies: Vec<Shuffled>,
    n_held: usize,
}

/// What the threads need to make and fit a copy.
struct Recipe<'a> {
    samples: Samples<'a>,
    rows: Vec<usize>,
    weights: Array1<f64>,
    setting: Setting<'a>,
    problem: Problem,
    seed: u64,
    n_clusters: usize,
    /// The least objective that counts. One cluster explains nothing, and rounding must not make a
    /// curve of that.
    floor: f64,
}

#[derive(Default)]
struct Shuffled {
    /// The values and the first centres, while they are in memory.
    table: Option<(Owned, Array2<f64>)>,
    /// By the bits of the bound.
    scores: HashMap<u64, f64>,
}

impl<'a> Copies<'a> {
    pub fn new(context: &Context<'a>, problem: Problem, count: usize) -> Result<Self> {
        let Context { data, shared, .. } = *context;
        let subset = context.subset(Weighting::Trusted);
        let rows = subset.counted_rows();
        let values = rows.len() * subset.rows.row_size();
        let n_held = (HELD_VALUES / values).max(2).min(count);
        let bytes = 8.0 * (n_held + parallel::threads().min(count)) as f64 * values as f64;
        let remedy = "give s or max_features a value, or use fewer threads";
        memory::reserve(bytes + 100.0 * count as f64, "shuffling a copy for each thread", remedy)?;
        let recipe = Recipe {
            samples: subset.rows,
            weights: rows.iter().map(|&i| subset.rows.weight(i)).collect(),
            rows,
            setting: data.setting(),
            problem,
            seed: shared.seed,
            n_clusters: shared.n_clusters,
            floor: 1e-9 * data.geometry.spread.powi(2) * subset.weights().sum::<f64>(),
        };
        Ok(Self { recipe, copies: (0..count).map(|_| Shuffled::default()).collect(), n_held })
    }

    /// How many of the first copies stay in memory, so that each further bound costs only its fit.
    pub fn n_held(&self) -> usize {
        self.n_held
    }

    /// The logarithm of a fit's maximised objective.
    pub fn score(&self, outcome: &Outcome) -> f64 {
        self.recipe.score(outcome)
    }

    /// The scores of the first `count` copies (rows) under each of the `bounds` (columns).
    pub fn scores(&mut self, count: usize, bounds: &[f64]) -> Result<Array2<f64>> {
        let recipe = &self.recipe;
        let n_held = self.n_held;
        let threads = parallel::threads();
        // In batches, since a thread that waits inside one copy's sweep could otherwise begin another.
        for (batch, copies) in self.copies[..count].chunks_mut(threads).enumerate() {
            let first = batch * threads;
            let fits = parallel::map(copies.iter_mut().enumerate(), |(k, copy)| {
                bounds.iter().try_for_each(|&s| recipe.fit(first + k, copy, s))?;
                copy.table.take_if(|_| first + k >= n_held);
                Ok(())
            });
            fits.collect::<Result<()>>()?;
            let progress =
                Progress { stage: "choosing s", step: first + copies.len(), limit: count };
            recipe.setting.monitor.progress(progress);
        }
        let score = |(k, bound): (usize, usize)| self.copies[k].scores[&bounds[bound].to_bits()];
        Ok(Array2::from_shape_fn((count, bounds.len()), score))
    }

    /// Some measure of each copy that is in memory.
    pub fn of_each_held(&self, measure: fn(&Subset) -> Result<f64>) -> Result<Array1<f64>> {
        let Recipe { weights, setting, .. } = &self.recipe;
        let of = |(values, _): &(Owned, _)| {
            let rows = values.samples(weights);
            measure(&Subset::new(rows, setting.over(&rows)))
        };
        self.copies.iter().filter_map(|copy| copy.table.as_ref()).map(of).collect()
    }
}

impl Recipe<'_> {
    fn score(&self, outcome: &Outcome) -> f64 {
        (-outcome.trace.objective()).max(self.floor).ln()
    }

    /// Gives the copy with this index its score under the bound `s`.
    fn fit(&self, index: usize, copy: &mut Shuffled, s: f64) -> Result<()> {
        if copy.scores.contains_key(&s.to_bits()) {
            return Ok(());
        }
        let mut random = Random::seeded(self.seed, Purpose::ShuffledCopy(index));
        let (values, start) = copy.table.get_or_insert_with(|| {
            (Owned::shuffled(self.samples, &self.rows, &mut random), Array2::default((0, 0)))
        });
        let rows = values.samples(&self.weights);
        let whole = self.setting.over(&rows);
        if start.is_empty() {
            let subset = Subset::new(rows, whole);
            *start = lloyd(&subset, plus_plus(&subset, self.n_clusters, &mut random)?, STEPS)?.0;
        }
        let limits = Limits { max_iter: STEPS, ..Limits::ROUGH };
        let outcome = self.problem.fit(
            whole,
            Start { centers: start.clone(), weights: None },
            Bound::Sum(s),
            limits,
        )?;
        copy.scores.insert(s.to_bits(), self.score(&outcome));
        Ok(())
    }
}
