//! Telling groups from the valleys that lie between the levels of any category.

use super::measure::Measured;
use super::trial::{Order, Recipe, Trial};
use crate::random::{Purpose, Random};
use crate::rows::categories::Stored;
use crate::rows::owned::{Owned, Weighted};
use crate::validity::{Separation, unexplained};
use crate::{Estimator, Init, Output, Result, Samples, Schema, memory};
use ndarray::{Array1, Array2, Axis};

/// The least gain, as a share of the table's variance, that one more cluster must make over chance.
const LEAST_GAIN: f64 = 0.02;

/// Compares fits of rising size with those of a table whose categories are shuffled.
///
/// Only where a fit leads its rival by more than every smaller one did have its new clusters found
/// columns that go together.
pub(super) struct Chance<'a> {
    recipe: Recipe<'a>,
    measured: &'a Measured<'a>,
    shuffled: Weighted,
    /// The columns that are no categories, if there are any.
    numbers: Option<Numbers>,
    n_counted: usize,
    /// The largest lead so far.
    lead: f64,
}

struct Numbers {
    rows: Weighted,
    factors: Vec<f64>,
}

impl<'a> Chance<'a> {
    /// `None` if the rows have no categories.
    pub fn new(recipe: Recipe<'a>, rows: Samples, measured: &'a Measured) -> Result<Option<Self>> {
        let (n, d) = rows.dim();
        let by_schema =
            recipe.shared().schema.as_ref().map(Schema::are_choices).unwrap_or_default();
        let is_choice = |own: &Stored| own.is_category || by_schema.get(own.column) == Some(&true);
        let (choices, numbers): (Vec<_>, Vec<_>) = rows.levels.columns(d).partition(is_choice);
        if choices.is_empty() {
            return Ok(None);
        }
        let bytes = 2.0 * size_of::<f64>() as f64 * n as f64 * rows.n_columns() as f64;
        memory::reserve(bytes, "a sample of the rows", "use fewer clusters or rows")?;
        let (mut values, weights) = rows.as_stored().select(&Vec::from_iter(0..n));
        let counted = Vec::from_iter((0..n).filter(|&i| weights[i] > 0.0));
        let numbers = Numbers::of(&values, &weights, &numbers, measured.rows().factors);

        let mut random = Random::seeded(recipe.shared().seed, Purpose::ShuffledCopy(0));
        for Stored { column, .. } in choices {
            let mut column = values.column_mut(column);
            // The gaps stay, or an empty row would become a broken one.
            let seen = Vec::from_iter(counted.iter().copied().filter(|&i| !column[i].is_nan()));
            (1..seen.len()).for_each(|k| column.swap(seen[k], seen[random.below(k + 1)]));
        }
        let values = Owned::dense(values, false).with_levels(rows.levels);
        let recipe = Recipe { output: Output::Labels, ..recipe };
        let shuffled = Weighted { values, weights };
        Ok(Some(Self { recipe, measured, shuffled, numbers, n_counted: counted.len(), lead: 0.0 }))
    }

    /// With the valleys that were `found` if the categories have earned them, and else with the numbers' own.
    pub fn earned(
        &mut self,
        order: &Order,
        trial: &Trial,
        found: Separation,
    ) -> Result<Separation> {
        let monitor = self.recipe.monitor;
        let lead = self.by_chance(order, trial)? - found.unexplained;
        let gain = lead - self.lead;
        self.lead = self.lead.max(lead);
        if gain > LEAST_GAIN.max((self.n_counted as f64).sqrt().recip()) {
            return Ok(found);
        }
        let of_numbers = |Numbers { rows, factors }: &Numbers| {
            Separation::of(
                rows.samples().measured_by(factors)?,
                trial.assignment.labels.view(),
                monitor,
            )
        };
        let depths = match self.numbers.as_ref().map(of_numbers).transpose()?.flatten() {
            Some(own) => own.depths,
            None => found.without_valleys(),
        };
        Ok(Separation { depths, unexplained: found.unexplained })
    }

    /// What the better of two rivals leaves unexplained. One starts where the trial ended, or a lucky start would
    /// pass for a lead.
    fn by_chance(&self, order: &Order, trial: &Trial) -> Result<f64> {
        let shuffled = self.shuffled.samples();
        let of = |recipe: Recipe, order: &Order| {
            let (_, rival) = recipe.fit(order, shuffled)?;
            unexplained(self.measured.like(shuffled), rival.labels.view(), recipe.monitor)
        };
        let centers = trial.predictor.centers();
        let same = Order { n_clusters: centers.nrows(), m: trial.m, ..order.clone() };
        let estimator = &self.recipe.estimator.copy().init(Init::Centers(centers));
        Ok(of(self.recipe, order)?.min(of(Recipe { estimator, ..self.recipe }, &same)?))
    }
}

impl Numbers {
    fn of(
        values: &Array2<f64>,
        weights: &Array1<f64>,
        columns: &[Stored],
        factors: Option<&[f64]>,
    ) -> Option<Self> {
        let places = Vec::from_iter(columns.iter().map(|own| own.column));
        let factor = |own: &Stored| factors.map_or(1.0, |all| all[own.features.start]);
        (!columns.is_empty()).then(|| {
            let values = Owned::dense(values.select(Axis(1), &places), false);
            let rows = Weighted { values, weights: weights.clone() };
            Self { rows, factors: columns.iter().map(factor).collect() }
        })
    }
}
