//! Drawing the subset. The same rows are drawn from a table wherever it is held.
//!
//! An even draw misses what is rare. Two kinds of rows are therefore looked for among all of them:
//! those that differ from a dominant background, and those far from everything that was drawn.

use super::backgrounds::backgrounds;
use super::coreset::coreset;
use super::dataset::Dataset;
use super::seeding::plus_plus;
use super::store::{Pick, SubsetStore};
use super::weightings::Weighting::Drawn;
use crate::Result;
use crate::order::weighted_quantile;
use crate::random::{Purpose, Random};
use crate::rows::distinct::Distinct;
use crate::sweep::far_rows::{FarRows, Search};
use crate::sweep::source;
use ndarray::Array2;

/// The most pivots: points that mark out where the subset lies, in the search for rows far from it.
const MOST_PIVOTS: usize = 16;
/// A row is far if it lies further from the pivots than this share of the subset does.
const NEAR_SHARE: f64 = 0.999;
/// The margin that keeps rounding from deciding about rows that lie on that fence, as on a grid.
const FENCE_MARGIN: f64 = 1e-4;
/// Splitting a cluster gains more than this share of its error, so far rows that add less win no centre.
const SPLIT_GAIN: f64 = 0.1;
/// How many far rows to add: enough for a few rare clusters to have their means.
const FAR_ROWS: usize = 256;

impl SubsetStore {
    /// `size` rows from all over those that have a weight.
    pub fn even(data: Dataset, size: usize, may_copy: bool) -> Result<Self> {
        let (n, d) = data.source.dim();
        let ranks = &data.geometry.ranks;
        let rate = size as f64 / ranks.len() as f64;
        let positions = match size == ranks.len() && !may_copy {
            true => Vec::from_iter(0..n),
            false => source::draw(data.source, ranks, size, Purpose::Subset, data.monitor)?,
        };
        let picks = positions.into_iter().map(|position| Pick::new(position, 1.0));
        let store = Self::gather(data, picks.collect(), rate)?;
        if store.is_whole() || 2 * store.subset(data, Drawn).counted_rows().len() >= size {
            return Ok(store);
        }
        // Most rows are empty, so draw among the others. No distance is below 0.
        let others = beyond(data, Array2::zeros((1, d)), -1.0, size)?;
        Self::gather(data, picks_of(others, rate).collect(), rate)
    }

    /// Marks the backgrounds. If they are most of an even draw, one row stands for each of them,
    /// and `size` others are drawn anew.
    pub fn with_backgrounds_apart(mut self, data: Dataset, size: usize) -> Result<Self> {
        let backgrounds = backgrounds(&self.subset(data, Drawn), self.is_whole());
        backgrounds.iter().flatten().for_each(|&i| self.picks[i].is_background = true);
        let subset = self.subset(data, Drawn);
        let repeated: usize = backgrounds.iter().map(Vec::len).sum();
        if self.is_whole() || 2 * repeated < subset.counted_rows().len() {
            self.reweigh();
            return Ok(self);
        }
        let weights = &self.weightings[Drawn];
        let one_for_all = |rows: &Vec<usize>| {
            let first = self.picks[rows[0]];
            let count: f64 = rows.iter().map(|&i| weights[i] / weights[rows[0]]).sum();
            Pick { factor: first.factor * count, ..first }
        };
        let firsts = Vec::from_iter(backgrounds.iter().map(|rows| rows[0]));
        let others = beyond(data, subset.points(&firsts), 0.0, size)?;
        let picks = backgrounds.iter().map(one_for_all).chain(picks_of(others, self.rate));
        Self::gather(data, picks.collect(), self.rate)
    }

    /// Looks among all rows for up to `size` more that differ, if fewer than `c` do here. They may be
    /// rare, or the only ones with any weight. Returns how many differ, counted at least as far as `c`.
    pub fn make_distinct(&mut self, data: Dataset, c: usize, size: usize) -> Result<usize> {
        let reading = data.frame().reading;
        let here =
            Distinct::of(self.subset(data, Drawn).rows, reading, c, data.monitor)?.rows.len();
        if here >= c || self.is_whole() {
            return Ok(here);
        }
        let rare = source::distinct(data.source, reading, size, data.monitor)?;
        let added = rare.iter().map(|&position| Pick::new(position, 1.0));
        *self = Self::gather(data, self.picks.iter().copied().chain(added).collect(), self.rate)?;
        Ok(rare.len())
    }

    /// Checks the subset against all rows. If those that lie further out than nearly all of it add
    /// much to a squared loss with `c` clusters, a draw of them joins it.
    pub fn with_far_rows(self, data: Dataset, c: usize) -> Result<Self> {
        let _stage = data.begin("far rows");
        let subset = self.subset(data, Drawn);
        let count = c.min(MOST_PIVOTS);
        let mut random = Random::fixed(Purpose::Pivots);
        let fewer = coreset(&subset, count, &mut random)?;
        let rows = fewer.as_ref().map_or(subset, |fewer| fewer.subset());
        let pivots = plus_plus(&rows, count, &mut random)?;

        let nearest = subset.nearest(&pivots, 1)?;
        let distances = nearest.distances.column(0);
        let weighted = distances.iter().copied().zip(subset.weights());
        let mut counted = Vec::from_iter(weighted.filter(|&(_, weight)| weight > 0.0));
        let error: f64 = counted.iter().map(|(distance, weight)| distance * weight).sum();
        let fence =
            weighted_quantile(&mut counted, NEAR_SHARE).unwrap_or(0.0) * (1.0 + FENCE_MARGIN);

        let frame = data.frame().clone();
        let ranks = data.geometry.ranks.clone();
        let search =
            Search { frame, ranks, points: pivots, fence, by_distance: true, count: FAR_ROWS };
        data.count_sweep();
        let far = source::search(data.source, search, data.monitor)?;
        if far.excess <= SPLIT_GAIN * (error / self.rate) / c as f64 {
            return Ok(self);
        }
        let near = (0..self.picks.len()).filter(|&i| distances[i] <= fence).map(|i| self.picks[i]);
        Self::gather(data, near.chain(picks_of(far, self.rate)).collect(), self.rate)
    }
}

/// A draw by weight of `count` rows whose squared distance to all `points` is above the `fence`.
fn beyond(data: Dataset, points: Array2<f64>, fence: f64, count: usize) -> Result<FarRows> {
    let frame = data.frame().clone();
    let ranks = data.geometry.ranks.clone();
    let search = Search { frame, ranks, points, fence, by_distance: false, count };
    data.count_sweep();
    source::search(data.source, search, data.monitor)
}

/// Rows from a search among all, weighted like those of an even draw at this `rate`.
fn picks_of(found: FarRows, rate: f64) -> impl Iterator<Item = Pick> {
    found.drawn().map(move |(position, stands_for)| Pick::new(position, stands_for * rate))
}
