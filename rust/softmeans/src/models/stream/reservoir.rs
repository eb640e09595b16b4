//! A bounded sample of a stream, whose weighted sums are like those of all its rows in any order.
//!
//! It is priority sampling, as in [`far_rows`](crate::sweep::far_rows).

use crate::random::{mix, uniform_at};
use crate::rows::owned::Owned;
use crate::rows::samples::Row;
use crate::{Error, Result, Samples, memory};
use ndarray::Array1;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The rows that are kept for each cluster, and the fewest in all. A centre that is the mean of k rows
/// raises its cluster's error by a share of 1 / k.
const EACH: usize = 400;
const LEAST: usize = 20_000;
/// Long rows are fewer, to stay within this many values, but a quarter of [`EACH`] remain.
const MOST_VALUES: usize = 8 << 20;

#[derive(Debug, Serialize, Deserialize)]
struct Kept {
    row: Row<f64>,
    /// Its place in the stream, unless it only stands for earlier rows.
    position: Option<u64>,
    weight: f64,
    /// What its chance of being kept is in proportion to.
    size: f64,
    priority: f64,
}

/// Rows are shared between copies, so that a batch can be tried on one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Reservoir {
    rows: Arc<Vec<Arc<Kept>>>,
    /// The highest priority that has been dropped.
    threshold: f64,
    /// How many rows have been offered.
    pub seen: u64,
    has_sparse: bool,
    has_doubles: bool,
}

impl Reservoir {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Offers the rows of a batch. Those of size 0 say nothing.
    pub fn offer(&mut self, batch: Samples, sizes: &Array1<f64>, (seed, c): (u64, usize)) {
        let priority = |i: usize| {
            sizes[i] / uniform_at((mix(seed) >> 1).wrapping_add(self.seen + i as u64) as usize)
        };
        let mut offers = Vec::from_iter((0..sizes.len()).map(|i| (priority(i), i)));
        offers.retain(|offer| offer.0 > self.threshold);
        let room = (EACH * c).max(LEAST).min((MOST_VALUES / batch.row_size()).max(EACH / 4 * c));
        if !offers.is_empty() && self.rows.len() + offers.len() > room {
            let kept = self.rows.iter().map(|kept| kept.priority);
            let mut all = Vec::from_iter(kept.chain(offers.iter().map(|offer| offer.0)));
            self.threshold = *all.select_nth_unstable_by(room, |a, b| b.total_cmp(a)).1;
            Arc::make_mut(&mut self.rows).retain(|kept| kept.priority > self.threshold);
        }
        for (priority, i) in offers.into_iter().filter(|offer| offer.0 > self.threshold) {
            let mut row = Row::default();
            batch.read_row(i, &mut row);
            let (position, weight) = (Some(self.seen + i as u64), batch.weight(i));
            Arc::make_mut(&mut self.rows).push(Arc::new(Kept {
                row,
                position,
                weight,
                size: sizes[i],
                priority,
            }));
        }
        self.seen += sizes.len() as u64;
        self.has_sparse |= batch.is_sparse();
        self.has_doubles |= !batch.is_single();
    }

    /// Adds a point that stands for earlier rows of this weight.
    pub fn add_stand_in(&mut self, values: Vec<f64>, weight: f64) {
        let (row, priority) =
            (Row { columns: Vec::new(), values }, weight / uniform_at(self.rows.len()));
        Arc::make_mut(&mut self.rows).push(Arc::new(Kept {
            row,
            position: None,
            weight,
            size: weight,
            priority,
        }));
    }

    pub fn position(&self, i: usize) -> Option<usize> {
        Some(self.rows.get(i)?.position? as usize)
    }

    /// The same rows in other features: each is a copy of an old one, or if its flag is off, 0 or a gap.
    pub fn with_features(&self, features: &[(usize, bool)]) -> Self {
        let changed = |kept: &Arc<Kept>| {
            let value = |&(p, is_kept): &(usize, bool)| {
                kept.row.values.get(p).map_or(0.0, |x| x * f64::from(is_kept))
            };
            Arc::new(Kept {
                row: Row { columns: Vec::new(), values: features.iter().map(value).collect() },
                ..**kept
            })
        };
        Self { rows: Arc::new(self.rows.iter().map(changed).collect()), ..*self }
    }

    /// The rows, each with the weight that it stands for. So that the first batches can be fitted, rows of
    /// weight 0 make them `c`, and a column that has only gaps is 0.
    pub fn gather(&self, c: usize, d: usize) -> Result<(Owned, Array1<f64>)> {
        let (mut gaps, n, mut stored) = (vec![0; d], self.rows.len(), 0);
        for (p, x) in self.rows.iter().flat_map(|kept| kept.row.entries()) {
            *gaps.get_mut(p).ok_or_else(|| {
                Error::Input(format!("X has {d} features, but the stream had more"))
            })? += usize::from(x.is_nan());
            stored += 1;
        }
        memory::reserve(
            32.0 * f64::from(stored),
            "a sample of the stream",
            "use fewer features or clusters",
        )?;
        let entries = self.rows.iter().cycle().take(n.max(c)).enumerate().flat_map(|(i, kept)| {
            kept.row.entries().filter(|entry| gaps[entry.0] < n).map(move |(p, x)| (i, p as u32, x))
        });
        let weight = |i: usize| {
            self.rows.get(i).map_or(0.0, |kept| kept.weight * (self.threshold / kept.size).max(1.0))
        };
        let values =
            Owned::from_entries(entries, (n.max(c), d), self.has_sparse, !self.has_doubles);
        Ok((values, Array1::from_shape_fn(n.max(c), weight)))
    }
}
