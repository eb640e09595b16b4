//! A bounded sample of a stream, whose weighted sums are like those of all its rows in any order.
//!
//! It is priority sampling, as in [`far_rows`](crate::sweep::far_rows).

use crate::random::uniform_at;
use crate::rows::categories::Levels;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::row::Row;
use crate::{Counterpart, Error, Result, Samples, memory};
use ndarray::{Array1, Array2};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Indicators are kept sparse only if under this share of all values are not 0, since dense rows take more short cuts.
const SPARSE_SHARE: f64 = 0.25;
/// The rows that are kept for each cluster, and the fewest in all. A centre that is the mean of k rows
/// raises its cluster's error by a share of 1 / k.
const EACH: usize = 400;
const LEAST: usize = 20_000;
/// Long rows are fewer, to stay within this many values, but a quarter of [`EACH`] remain.
const MOST_VALUES: usize = 8 << 20;

#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
struct Kept {
    row: Row<f64>,
    /// Its place in the stream, unless it only stands for earlier rows.
    position: Option<u64>,
    weight: f64,
    /// What its chance of being kept is in proportion to.
    size: f64,
    priority: f64,
}

pub(super) enum Origin {
    /// One of the stream's rows, which stands for so many.
    Row { stands_for: f64 },
    /// The stand-in with this number.
    StandIn(usize),
}

/// Rows are shared between copies, so that a batch can be tried on one.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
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

    /// Offers the rows of a batch. Those of size 0 say nothing. Draws are numbered from `first_draw` on.
    pub fn offer(&mut self, batch: Samples, sizes: &Array1<f64>, first_draw: u64, c: usize) {
        let priority = |(rank, i): (u64, usize)| {
            (sizes[i] / uniform_at(first_draw.wrapping_add(rank) as usize), i)
        };
        let counted = (0..sizes.len()).filter(|&i| batch.weight(i) > 0.0);
        let mut offers = Vec::from_iter((0..).zip(counted).map(priority));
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

    /// Adds points that stand for earlier rows. They are never dropped.
    pub fn add_stand_ins(&mut self, points: Samples) {
        for i in 0..points.dim().0 {
            let mut row = Row::default();
            points.read_row(i, &mut row);
            let kept = Kept {
                row,
                position: None,
                weight: points.weight(i),
                size: f64::MAX,
                priority: f64::MAX,
            };
            Arc::make_mut(&mut self.rows).push(Arc::new(kept));
        }
    }

    pub fn has_stand_ins(&self) -> bool {
        self.rows.iter().any(|kept| kept.position.is_none())
    }

    /// Where each row comes from.
    pub fn origins(&self) -> impl Iterator<Item = Origin> {
        // Stand-ins come before all rows of the stream.
        self.rows.iter().enumerate().map(|(i, kept)| match kept.position {
            Some(_) => Origin::Row { stands_for: self.stands_for(kept) },
            None => Origin::StandIn(i),
        })
    }

    fn stands_for(&self, kept: &Kept) -> f64 {
        (self.threshold / kept.size).max(1.0)
    }

    pub fn position(&self, i: usize) -> Option<usize> {
        Some(self.rows.get(i)?.position? as usize)
    }

    /// Whether the points that stand for earlier rows have a gap in each of `d` features.
    pub fn unknown_to_stand_ins(&self, d: usize) -> Vec<bool> {
        let mut unknown = vec![false; d];
        let stand_in = self.rows.iter().find(|kept| kept.position.is_none());
        for (p, x) in stand_in.iter().flat_map(|kept| kept.row.entries()).filter(|&(p, _)| p < d) {
            unknown[p] = x.is_nan();
        }
        unknown
    }

    /// The same rows in more features.
    pub fn with_features(&self, features: &[Counterpart]) -> Self {
        let known =
            features.iter().filter_map(|each| each.in_column()).max().map_or(0, |last| last + 1);
        let mut old = vec![0.0; known];
        let mut changed = |kept: &Arc<Kept>| {
            old.fill(0.0);
            kept.row.entries().filter(|&(p, _)| p < known).for_each(|(p, x)| old[p] = x);
            let values = features.iter().map(|&each| match each {
                Counterpart::Same(p) => old[p],
                Counterpart::NewLevel(p) if !old[p].is_nan() => 0.0,
                Counterpart::NewLevel(_) | Counterpart::NewColumn => f64::NAN,
            });
            let (columns, values) = (0..).zip(values).filter(|&(_, x)| x != 0.0).unzip();
            Arc::new(Kept { row: Row { columns, values }, ..**kept })
        };
        Self { rows: Arc::new(self.rows.iter().map(&mut changed).collect()), ..*self }
    }

    /// The rows, each with the weight that it stands for, in the kind of table that has `d` features and
    /// these `levels`. So that the first batches can be fitted, rows of weight 0 make them `c`, and a
    /// column that has only gaps is 0.
    pub fn gather(&self, c: usize, d: usize, levels: Levels) -> Result<Weighted> {
        let n = self.rows.len();
        let mut gaps = vec![0; d];
        let mut stored = 0;
        for (p, x) in self.rows.iter().flat_map(|kept| kept.row.entries()) {
            let fewer = || Error::Input(format!("X has {d} features, but the stream had more"));
            *gaps.get_mut(p).ok_or_else(fewer)? += usize::from(x.is_nan());
            stored += 1;
        }
        memory::reserve(
            32.0 * f64::from(stored),
            "a sample of the stream",
            "use fewer features or clusters",
        )?;
        let dim = (n.max(c), d);
        let entries = |i: usize| self.rows[i % n].row.entries().filter(|&(p, _)| gaps[p] < n);
        let single = !self.has_doubles;
        // A point that stands for earlier rows has a share of each level, which no code can hold.
        let values = if levels.has_categories() && !self.has_stand_ins() {
            Owned::dense(as_stored(dim, levels, entries), single).with_levels(levels)
        } else {
            let all = (0..dim.0).flat_map(|i| entries(i).map(move |(p, x)| (i, p as u32, x)));
            let has_many_levels =
                levels.has_categories() && f64::from(stored) < SPARSE_SHARE * (n * d) as f64;
            Owned::from_entries(all, dim, self.has_sparse || has_many_levels, single)
        };
        let weight = |kept: &Arc<Kept>| kept.weight * self.stands_for(kept);
        let weights = Array1::from_shape_fn(dim.0, |i| self.rows.get(i).map_or(0.0, weight));
        Ok(Weighted { values, weights })
    }
}

/// The stored columns of n rows of d features, given each one's entries that are not 0.
fn as_stored<E: Iterator<Item = (usize, f64)>>(
    (n, d): (usize, usize),
    levels: Levels,
    entries: impl Fn(usize) -> E,
) -> Array2<f64> {
    let columns = Vec::from_iter(levels.columns(d));
    let owners = Vec::from_iter(
        columns.iter().flat_map(|stored| stored.features.clone().map(move |_| stored)),
    );
    let mut values = Array2::zeros((n, columns.len()));
    for i in 0..n {
        for (p, x) in entries(i).filter(|&(_, x)| x != 0.0) {
            let stored = owners[p];
            let is_level = stored.is_category && !x.is_nan();
            values[[i, stored.column]] =
                if is_level { (p - stored.features.start) as f64 } else { x };
        }
    }
    values
}
