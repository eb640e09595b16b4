//! A bounded subset of the rows, in memory: where starts and automatic parameters come from.

use super::dataset::{Dataset, Setting};
use crate::kernels::Real;
use crate::order::weighted_median;
use crate::plan::resolve::Resolved;
use crate::plan::stages::Running;
use crate::random::{Purpose, Random};
use crate::rows::owned::Weighted;
use crate::rows::reading::Gaps;
use crate::rows::tiling::Tiling;
use crate::{Result, Samples};
use ndarray::{Array1, Array2};
use std::collections::HashMap;

/// Few distinct rows that are each repeated often count as this many.
const LEAST_EVIDENCE: f64 = 200.0;
/// Counts are rounded to so many parts of a row, so that whole numbers stay so whatever the weights
/// were multiplied by,
const PARTS: f64 = 1024.0;
/// and are at most this, so that those parts are still exact.
const MOST_COUNT: f64 = 1e12;

/// Rows in memory, and their weights. What can be asked of them is in [`questions`](super::questions).
#[derive(Clone, Copy)]
pub(crate) struct Subset<'a> {
    pub rows: Samples<'a>,
    /// The data that the rows come from.
    pub whole: Dataset<'a>,
    /// For each row, the first that equals it. Empty if that has not been looked into.
    pub twins: &'a [usize],
}

/// The owner of some of a subset's rows.
pub(crate) struct Excerpt<'a> {
    pub rows: Weighted,
    whole: Dataset<'a>,
    twins: Vec<usize>,
}

impl Excerpt<'_> {
    pub fn subset(&self) -> Subset<'_> {
        Subset { rows: self.rows.samples(), whole: self.whole, twins: &self.twins }
    }
}

impl<'a> Subset<'a> {
    pub fn new(rows: Samples<'a>, whole: Dataset<'a>) -> Self {
        Self { rows, whole, twins: &[] }
    }

    /// These rows, to sweep over.
    pub fn data(&self) -> Dataset<'_> {
        self.whole.over(&self.rows)
    }

    /// What runs on these rows with `c` clusters.
    pub fn plan(&self, c: usize) -> Resolved {
        self.data().plan(c)
    }

    /// Begins a stage on these rows.
    #[must_use]
    pub fn begin(&self, name: &'static str) -> Option<Running<'_>> {
        self.data().begin(name)
    }

    /// The tiles of one pass, which compares each row with `c` points.
    pub fn pass<T: Real>(&self, c: usize) -> Result<Tiling<'a, T>> {
        self.data().count_sweep();
        Tiling::new(self.rows, self.whole.frame(), c, self.whole.monitor)
    }

    /// The same rows with other weights, in the user's units.
    pub fn reweighted<'b>(&self, weights: &'b Array1<f64>) -> Subset<'b>
    where
        'a: 'b,
    {
        Subset { rows: self.rows.with_weights(weights), ..*self }
    }

    pub fn len(&self) -> usize {
        self.rows.dim().0
    }

    /// The weights in the user's units.
    pub fn given_weights(&self) -> Array1<f64> {
        (0..self.len()).map(|row| self.rows.weight(row)).collect()
    }

    /// The same, with 0 for the rows that say nothing.
    pub fn weights_without_empty_rows(&self) -> Array1<f64> {
        let reading = self.whole.frame().reading;
        if reading.gaps == Gaps::None && !reading.has_directions() {
            return self.given_weights();
        }
        let d = self.rows.dim().1;
        let says_something = self.rows.map_rows(|row| f64::from(!reading.is_empty(&row.values, d)));
        self.given_weights() * Array1::from_iter(says_something)
    }

    /// The weights as evidence, which does not grow when all rows are weighted or repeated alike.
    ///
    /// One of each set of equal rows gets the count of them all. The median such count is 1, unless
    /// that leaves very little in all.
    pub fn counts(&self) -> Array1<f64> {
        let pooled = self.pooled_weights();
        let unit = self.unit_of(&pooled);
        pooled.mapv_into(|weight| {
            let parts = ((weight / unit).min(MOST_COUNT) * PARTS).round();
            parts.max(f64::from(weight > 0.0)) / PARTS
        })
    }

    /// The weight that [`Self::counts`] takes for one row.
    pub fn unit_weight(&self) -> f64 {
        self.unit_of(&self.pooled_weights())
    }

    /// The weights, with those of equal rows given to the first of them that has any.
    fn pooled_weights(&self) -> Array1<f64> {
        let mut pooled = Array1::zeros(self.len());
        let mut holders = vec![None; self.len()];
        for (i, weight) in self.weights().enumerate().filter(|&(_, weight)| weight > 0.0) {
            let holder = *holders[self.twin(i)].get_or_insert(i);
            pooled[holder] += weight;
        }
        pooled
    }

    fn unit_of(&self, pooled: &Array1<f64>) -> f64 {
        let least = self.weights().filter(|&weight| weight > 0.0).fold(f64::INFINITY, f64::min);
        let median =
            weighted_median(pooled.iter().map(|&weight| (weight, f64::from(weight > 0.0))));
        median.unwrap_or(1.0).min(pooled.sum() / LEAST_EVIDENCE).max(least)
    }

    /// The rows of positive weight.
    pub fn counted_rows(&self) -> Vec<usize> {
        (0..self.len()).filter(|&row| self.rows.weight(row) > 0.0).collect()
    }

    /// At most `count` of those, from all over the subset.
    pub fn some_counted_rows(&self, count: usize, purpose: Purpose) -> Vec<usize> {
        let counted = self.counted_rows();
        let drawn = Random::fixed(purpose).stratified(counted.len(), count);
        drawn.into_iter().map(|k| counted[k]).collect()
    }

    /// The weights in the frame's units.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).map(|row| self.rows.weight(row) * self.whole.frame().weight_scale)
    }

    /// Some of the rows, dense and in the frame's units.
    pub fn points(&self, indices: &[usize]) -> Array2<f64> {
        self.whole.frame().enter_rows(self.rows.select(indices).0.view())
    }

    /// A copy of the given rows alone.
    pub fn excerpt(&self, rows: &[usize]) -> Excerpt<'a> {
        let mut firsts = HashMap::new();
        let twin = |(k, &i): (usize, &usize)| *firsts.entry(self.twin(i)).or_insert(k);
        let twins = rows.iter().enumerate().map(twin).collect();
        Excerpt { rows: Weighted::of(self.rows, rows), whole: self.whole, twins }
    }

    /// Whether some rows are known to be equal.
    pub fn has_twins(&self) -> bool {
        (0..self.len()).any(|i| self.twin(i) != i)
    }

    /// The first row that is known to equal row `i`.
    fn twin(&self, i: usize) -> usize {
        self.twins.get(i).copied().unwrap_or(i)
    }

    /// Numbers the labels that rows of positive weight have from 0, and returns their old numbers.
    pub fn close_ranks(&self, labels: &mut [usize]) -> Vec<usize> {
        let mut used = Vec::from_iter(self.counted_rows().into_iter().map(|i| labels[i]));
        used.sort_unstable();
        used.dedup();
        labels.iter_mut().for_each(|j| *j = used.binary_search(j).unwrap_or(0));
        used
    }
}

/// The parts of a subset that threads can share.
#[derive(Clone, Copy)]
pub(crate) struct Shareable<'a> {
    rows: Samples<'a>,
    setting: Setting<'a>,
}

impl<'a> Shareable<'a> {
    pub fn of(subset: &Subset<'a>) -> Self {
        Self { rows: subset.rows, setting: subset.whole.setting() }
    }

    /// Does some work on a copy of these rows.
    pub fn with<R>(self, rows: &[usize], work: impl FnOnce(&Subset) -> R) -> R {
        let own = Weighted::of(self.rows, rows);
        work(&Subset::new(own.samples(), self.setting.over(&own)))
    }
}
