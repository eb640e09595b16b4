//! Drawing the subset. The same rows are drawn from a table wherever it is held.
//!
//! An even draw misses what is rare. Two kinds of rows are therefore looked for among all of them:
//! those that differ from a dominant background, and those far from everything that was drawn.

use super::budget::SUBSET_BYTES;
use super::dataset::Dataset;
use super::subset::Subset;
use crate::order::{weighted_median, weighted_quantile};
use crate::random::{Purpose, Random};
use crate::rows::distinct::Distinct;
use crate::rows::owned::Owned;
use crate::rows::samples::Row;
use crate::sweep::far_rows::Search;
use crate::sweep::source;
use crate::{Result, Samples, memory};
use ndarray::{Array1, Array2};
use std::collections::HashMap;

/// Identical rows are a background if they hold this share of the weight, and
const BACKGROUND_SHARE: f64 = 0.02;
/// this many times the weight of the median distinct row.
const BACKGROUND_REPEATS: f64 = 20.0;
/// How many far rows to add.
const FAR_ROWS: usize = 256;

enum Values<'a> {
    /// Small data in memory are their own subset.
    Borrowed(Samples<'a>),
    Copied(Owned),
}

impl Values<'_> {
    fn samples<'b>(&'b self, weights: &'b Array1<f64>) -> Samples<'b> {
        match self {
            Self::Borrowed(samples) => samples.with_weights(weights),
            Self::Copied(values) => values.samples(weights),
        }
    }
}

/// A row of the data, and what its weight is multiplied by in the subset.
type Pick = (usize, f64);

/// The owner of the subset's rows.
pub(crate) struct SubsetStore<'a> {
    values: Values<'a>,
    picks: Vec<Pick>,
    twins: Vec<usize>,
    /// The share of the rows that the even draw took.
    rate: f64,
    weights: Array1<f64>,
    /// The weights, with 0 for the rows of a background.
    foreground: Array1<f64>,
    /// The number of distinct rows in all the data, if there are fewer than clusters.
    pub too_few_distinct: Option<usize>,
}

impl<'a> SubsetStore<'a> {
    /// The subset for `c` clusters, and for a graph of so many `landmarks`.
    pub fn new(data: Dataset<'a>, c: usize, landmarks: usize) -> Result<Self> {
        let ((n, d), reading) = (data.source.dim(), data.frame().reading);
        // Some hundreds of rows a cluster, as far as 32 MB allow.
        let sparse = data.source.in_memory().filter(Samples::is_sparse);
        let row_size = sparse.map_or(data.geometry.varying.len(), |rows| 2 * rows.row_size());
        let values = SUBSET_BYTES / if data.frame().single { 4 } else { 8 };
        let affordable = (values / row_size).max(20 * c).max(1000);
        let size = (n / 8).clamp(200 * c, 800 * c).max(8192).min(affordable);
        let size = size.max(affordable.clamp(8 * landmarks.min(n), 32 * landmarks.min(n)));
        let rows = if n <= 2 * size {
            (0..n).collect()
        } else {
            Random::fixed(Purpose::Subset).stratified(n, size)
        };
        let rate = rows.len() as f64 / n as f64;
        let mut store = Self::gather(data, rows.into_iter().map(|row| (row, 1.0)).collect(), rate)?;
        if !store.is_whole() && 2 * store.subset(data).counted_rows().len() < size {
            // Most rows are empty or have no weight, so draw among the others.
            let (frame, points) = (data.frame().clone(), Array2::zeros((1, d)));
            let search = Search { frame, points, fence: -1.0, by_distance: false, count: size };
            let others = source::search(data.source, search, data.monitor)?.drawn();
            store = store.with(data, |_| false, others.map(|(row, n)| (row, n * rate)))?;
        }
        store = store.set_background_apart(data, size)?;

        let mut distinct =
            Distinct::of(store.subset(data).rows, reading, c, data.monitor)?.rows.len();
        if distinct < c && !store.is_whole() {
            // The rows that differ may be rare, or the only ones with any weight.
            let rare = source::distinct(data.source, reading, size, data.monitor)?;
            distinct = rare.len();
            store = store.with(data, |_| true, rare.into_iter().map(|row| (row, 1.0)))?;
        }
        store.too_few_distinct = (distinct < c).then_some(distinct);
        Ok(store)
    }

    /// Whether every row of the data is here.
    pub fn is_whole(&self) -> bool {
        self.rate >= 1.0
    }

    /// Whether rows come twice even in this draw, so that all of them repeat a good deal.
    pub fn has_repeats(&self) -> bool {
        !self.is_whole()
            && 20 * self.twins.iter().enumerate().filter(|&(i, &twin)| twin != i).count()
                > self.twins.len()
    }

    pub fn subset<'b>(&'b self, data: Dataset<'b>) -> Subset<'b> {
        Subset { rows: self.values.samples(&self.weights), whole: data, twins: &self.twins }
    }

    /// Where each row is in the data.
    pub fn places(&self) -> Vec<usize> {
        self.picks.iter().map(|pick| pick.0).collect()
    }

    /// The weights with which the subset's sums are like those of all rows.
    pub fn weights_for_all(&self) -> Array1<f64> {
        self.weights.mapv(|weight| (weight / self.rate).min(f64::MAX))
    }

    /// The subset without its backgrounds.
    pub fn foreground<'b>(&'b self, data: Dataset<'b>) -> Subset<'b> {
        self.subset(data).reweighted(&self.foreground)
    }

    /// Checks the subset against all rows. If those that lie farther from the `landmarks` than
    /// nearly all of the subset add much to a squared loss, a draw of them joins it.
    pub fn add_far_rows(self, data: Dataset<'a>, landmarks: Array2<f64>, c: usize) -> Result<Self> {
        let subset = self.subset(data);
        let nearest = subset.nearest(&landmarks, 1)?;
        let distances = nearest.column(0);
        let mut pairs: Vec<_> = distances.iter().copied().zip(subset.weights()).collect();
        pairs.retain(|pair| pair.1 > 0.0);
        let error =
            pairs.iter().map(|(distance, weight)| distance * weight).sum::<f64>() / self.rate;
        // The margin keeps rounding from deciding about rows that lie on the fence, as on a grid.
        let fence = weighted_quantile(&mut pairs, 0.999).unwrap_or(0.0) * (1.0 + 1e-4);
        let frame = data.frame().clone();
        let search = Search { frame, points: landmarks, fence, by_distance: true, count: FAR_ROWS };
        let far = source::search(data.source, search, data.monitor)?;
        // Splitting a cluster gains more than a tenth of its error, so less wins no centre.
        if far.excess <= 0.1 * error / c as f64 {
            return Ok(self);
        }
        let rate = self.rate;
        self.with(data, |i| distances[i] <= fence, far.drawn().map(|(row, n)| (row, n * rate)))
    }

    /// Finds the backgrounds. If they are most of an even draw, one row stands for each of them,
    /// and the others are drawn anew.
    fn set_background_apart(mut self, data: Dataset<'a>, size: usize) -> Result<Self> {
        let backgrounds = backgrounds(&self.subset(data), self.is_whole());
        backgrounds.iter().flatten().for_each(|&i| self.foreground[i] = 0.0);
        let repeated: usize = backgrounds.iter().map(Vec::len).sum();
        if self.is_whole() || 2 * repeated < self.subset(data).counted_rows().len() {
            if self.foreground.iter().all(|&weight| weight == 0.0) {
                self.foreground = self.weights.clone();
            }
            return Ok(self);
        }
        let firsts: Vec<usize> = backgrounds.iter().map(|rows| rows[0]).collect();
        let (frame, points) = (data.frame().clone(), self.subset(data).points(&firsts));
        let search = Search { frame, points, fence: 0.0, by_distance: false, count: size };
        let others = source::search(data.source, search, data.monitor)?.drawn();
        let others = Vec::from_iter(others.map(|(row, n)| (row, n * self.rate)));
        for rows in &backgrounds {
            self.picks[rows[0]].1 *=
                rows.iter().map(|&i| self.weights[i] / self.weights[rows[0]]).sum::<f64>();
        }
        self.with(data, |i| firsts.contains(&i), others.into_iter())
    }

    /// The rows that are `kept`, and those that are `added` unless they are among them.
    fn with(
        self,
        data: Dataset<'a>,
        kept: impl Fn(usize) -> bool,
        added: impl Iterator<Item = Pick>,
    ) -> Result<Self> {
        let is_background = |i: usize| self.foreground[i] < self.weights[i];
        let old =
            (0..self.picks.len()).filter(|&i| kept(i)).map(|i| (self.picks[i], is_background(i)));
        let mut all: Vec<(Pick, bool)> = old.chain(added.map(|pick| (pick, false))).collect();
        all.sort_by_key(|each| each.0.0);
        all.dedup_by_key(|each| each.0.0);
        let mut store = Self::gather(data, all.iter().map(|each| each.0).collect(), self.rate)?;
        if all.iter().zip(&store.weights).any(|(each, &weight)| !each.1 && weight > 0.0) {
            store
                .foreground
                .iter_mut()
                .zip(&all)
                .for_each(|(weight, each)| *weight *= f64::from(!each.1));
        }
        Ok(Self { too_few_distinct: self.too_few_distinct, ..store })
    }

    fn gather(data: Dataset<'a>, picks: Vec<Pick>, rate: f64) -> Result<Self> {
        let rows: Vec<usize> = picks.iter().map(|pick| pick.0).collect();
        let (values, mut weights) = match data.source.in_memory() {
            Some(samples) => {
                let bytes =
                    24.0 * rows.len() as f64 * samples.row_size() as f64 * f64::from(rate < 1.0);
                memory::reserve(bytes, "a sample of the rows", "use fewer features or clusters")?;
                let values = if rate >= 1.0 {
                    Values::Borrowed(samples)
                } else {
                    Values::Copied(Owned::of(samples, &rows))
                };
                (values, rows.iter().map(|&row| samples.weight(row)).collect())
            }
            None => {
                let (values, weights) = source::rows(data.source, &rows)?;
                (Values::Copied(Owned::dense(values, data.frame().single)), weights)
            }
        };
        weights = Subset::new(values.samples(&weights), data).weights_without_empty_rows();
        weights
            .iter_mut()
            .zip(&picks)
            .for_each(|(weight, pick)| *weight = (*weight * pick.1).min(f64::MAX));
        let mut firsts = HashMap::with_capacity(picks.len());
        let twins = values
            .samples(&weights)
            .map_rows(Row::fingerprint)
            .enumerate()
            .map(|(i, key)| *firsts.entry(key).or_insert(i))
            .collect();
        Ok(Self {
            values,
            picks,
            twins,
            rate,
            foreground: weights.clone(),
            weights,
            too_few_distinct: None,
        })
    }
}

/// The rows of each background: of each value that is repeated far more often than the others.
fn backgrounds(subset: &Subset, is_whole: bool) -> Vec<Vec<usize>> {
    let (mut rows, weights) = (subset.counted_rows(), Vec::from_iter(subset.weights()));
    rows.sort_by_key(|&i| subset.twins[i]);
    let weight_of = |rows: &[usize]| rows.iter().map(|&i| weights[i]).sum::<f64>();
    let runs: Vec<&[usize]> = rows.chunk_by(|&a, &b| subset.twins[a] == subset.twins[b]).collect();
    let heaviest = runs.iter().map(|run| weight_of(run)).fold(0.0, f64::max);
    let lighter = runs.iter().map(|run| (weight_of(run), 1.0)).filter(|run| run.0 < heaviest);
    // A lone value in a draw may hide others; equally common values are no background.
    let alone = if runs.len() == 1 && !is_whole { 0.0 } else { heaviest };
    let usual = weighted_median(lighter).unwrap_or(alone);
    let least = (BACKGROUND_SHARE * weight_of(&rows)).max(BACKGROUND_REPEATS * usual);
    runs.into_iter().filter(|run| weight_of(run) >= least).map(<[usize]>::to_vec).collect()
}
