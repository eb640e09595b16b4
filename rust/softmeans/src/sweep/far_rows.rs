//! A pass that draws, from all the rows, some of those that lie far from given points.
//!
//! It is priority sampling (N. Duffield, C. Lund and M. Thorup, J. ACM 54(6), 2007): each row gets
//! its size over a uniform number, and the highest are kept. Such draws from separate blocks merge
//! into the draw from them all.

use crate::kernels::{Plane, Real, select};
use crate::random::uniform_at;
use crate::rows::centers::Centers;
use crate::rows::frame::Frame;
use crate::rows::parts::Merge;
use crate::rows::ranks::Ranks;
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, Result, Samples};
use ndarray::Array2;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Search {
    pub frame: Frame,
    pub ranks: Ranks,
    pub points: Array2<f64>,
    /// A row is far if its squared distance D to the nearest point is above this.
    pub fence: f64,
    /// Whether a row's size is its weight times D, or just its weight.
    pub by_distance: bool,
    pub count: usize,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct FarRows {
    count: usize,
    candidates: Vec<Candidate>,
    /// The highest priority that has been dropped.
    threshold: f64,
    /// The weighted sum of D less the fence, over all far rows.
    pub excess: f64,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
struct Candidate {
    row: usize,
    size: f64,
    priority: f64,
}

impl FarRows {
    /// The rows that were drawn, each with the number of rows that it stands for.
    pub fn drawn(mut self) -> impl Iterator<Item = (usize, f64)> {
        self.prune(self.count);
        self.candidates
            .into_iter()
            .map(move |each| (each.row, (self.threshold / each.size).max(1.0)))
    }

    /// Keeps the highest priorities, if there are more than `limit`.
    fn prune(&mut self, limit: usize) {
        if self.candidates.len() > limit {
            let falling = |a: &Candidate, b: &Candidate| b.priority.total_cmp(&a.priority);
            let next = self.candidates.select_nth_unstable_by(self.count, falling).1;
            self.threshold = self.threshold.max(next.priority);
            self.candidates.truncate(self.count);
        }
    }
}

impl Merge for FarRows {
    fn merge(&mut self, later: Self) {
        self.candidates.extend(later.candidates);
        self.threshold = self.threshold.max(later.threshold);
        self.excess += later.excess;
        self.prune(2 * self.count);
    }
}

impl Search {
    pub fn run(&self, samples: Samples, monitor: &dyn Monitor) -> Result<FarRows> {
        if samples.dim().1 != self.frame.shift.len() {
            return Err(Error::mismatch());
        }
        in_precision!(self.frame.single, Self::run_in(self, samples, monitor))
    }

    fn run_in<T: Real>(&self, samples: Samples, monitor: &dyn Monitor) -> Result<FarRows> {
        let (points, count) = (Centers::<T>::euclidean(&self.points), self.count);
        let tiling = Tiling::<T>::new(samples, &self.frame, points.len(), monitor)?;
        let first_ranks = Vec::from_iter(self.ranks.within(samples).step_by(tiling.width));
        tiling.fold(
            (),
            || [points.len(), 1].map(|height| Plane::<T>::new(height, tiling.width)),
            || FarRows { count, candidates: Vec::new(), threshold: 0.0, excess: 0.0 },
            |tile, [distances, least], (), far| {
                tile.distances(&points, distances);
                select::smallest(distances, 1, least);
                let each = least.row(0).iter().zip(tile.weights.row(0));
                let mut next_rank = first_ranks[tile.range.start / tiling.width];
                for (i, (distance, weight)) in tile.range.clone().zip(each) {
                    let row = samples.first_row + i;
                    let rank = next_rank;
                    next_rank += usize::from(samples.weight(i) > 0.0);
                    let (distance, weight) = (distance.get(), weight.get());
                    if distance > self.fence && weight > 0.0 {
                        let size = if self.by_distance { weight * distance } else { weight };
                        far.candidates.push(Candidate {
                            row,
                            size,
                            priority: size / uniform_at(rank),
                        });
                        far.excess += weight * (distance - self.fence);
                    }
                }
                far.prune(2 * count);
            },
        )
    }
}
