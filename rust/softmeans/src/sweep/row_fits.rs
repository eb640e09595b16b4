//! A pass that finds how well each row fits its own cluster, with no n x c matrix.

use super::assigner::Assigner;
use super::confidence::{Judge, NearestTwo, SURE};
use super::predictor::Predictor;
use super::statistics::{MemberSums, Statistic};
use crate::kernels::shortlist::index;
use crate::kernels::{Emit, Real};
use crate::rows::tiling::Tiling;
use crate::{Monitor, Result, Samples};
use ndarray::Array1;

#[derive(Clone, Copy, Default)]
pub(crate) struct RowFit {
    /// `None` if it has nothing observed.
    pub cluster: Option<usize>,
    /// The squared distance by which it may be an outlier, in the frame's units.
    pub remoteness: f64,
    /// That to its centre, which differs only in a graph.
    pub distance: f64,
    /// Its membership there.
    pub peak: f64,
    pub nearest_two: NearestTwo,
    /// Never, under a predictor that has no temperatures.
    pub is_doubtful: bool,
}

pub(crate) struct RowFits {
    pub rows: Array1<RowFit>,
    /// The weighted sum of their terms of the objective, in the user's units.
    pub loss: f64,
}

impl RowFits {
    /// The sum of the `weights` of each of `c` clusters' rows.
    pub fn sizes(&self, weights: impl Iterator<Item = f64>, c: usize) -> Vec<f64> {
        let mut sizes = vec![0.0; c];
        for (row, weight) in self.rows.iter().zip(weights) {
            row.cluster.into_iter().for_each(|j| sizes[j] += weight);
        }
        sizes
    }

    /// Whether each row lies beyond the fence of its cluster.
    pub fn are_beyond(&self, fences: &[f64]) -> Vec<bool> {
        let is_beyond = |row: &RowFit| row.cluster.is_some_and(|j| row.remoteness > fences[j]);
        self.rows.iter().map(is_beyond).collect()
    }

    /// That of these rows, which have the given `weights`, among `c` clusters.
    pub fn member_sums(&self, weights: impl Iterator<Item = f64>, c: usize) -> MemberSums {
        let mut member_sums = MemberSums::zeros(c, 0);
        for (row, weight) in self.rows.iter().zip(weights) {
            let Some(j) = row.cluster.filter(|_| row.peak > 0.0) else { continue };
            member_sums.members[j] += weight;
            member_sums.peaks += weight * row.peak;
            member_sums.log_distances[j] += weight * row.distance.max(f64::MIN_POSITIVE).ln();
        }
        member_sums
    }
}

impl Predictor {
    /// Those of rows that the fit has already checked.
    pub(crate) fn row_fits(&self, rows: Samples, monitor: &dyn Monitor) -> Result<RowFits> {
        in_precision!(self.frame.single && rows.is_single(), Self::row_fits_in(self, rows, monitor))
    }

    fn row_fits_in<T: Real>(&self, rows: Samples, monitor: &dyn Monitor) -> Result<RowFits> {
        let tiling = Tiling::<T>::new(rows, &self.frame, self.partition.breadth(), monitor)?;
        let centers = self.partition.prepare::<T>();
        let mut all = Array1::<RowFit>::default(rows.dim().0);
        let temperatures = self.temperatures.as_deref().unwrap_or_default();
        let judge = || Judge::new(&self.partition, temperatures, centers.gain, tiling.width);
        let loss = tiling.fold(
            all.view_mut(),
            || (Assigner::of(&self.partition, tiling.width), judge()),
            || 0.0,
            |tile, (assigned, judge), mut out, loss| {
                assigned.measure(tile, &centers);
                *loss += assigned.apply(&tile.weights, Emit::Memberships);
                assigned.label(&tile.weights);
                for (i, (out, nearest_two)) in
                    out.iter_mut().zip(judge.nearest_twos(assigned)).enumerate()
                {
                    let j = index(assigned.labels.row(0)[i]);
                    let remoteness = centers.gain * assigned.remoteness(i, j);
                    *out = RowFit {
                        cluster: Some(j),
                        remoteness,
                        distance: centers.gain * assigned.distances.row(j)[i].get(),
                        peak: assigned.shares.row(j)[i].get(),
                        nearest_two,
                        is_doubtful: false,
                    };
                }
                if !temperatures.is_empty() {
                    let each = out.iter_mut().zip(judge.confidence(assigned));
                    each.for_each(|(out, confidence)| out.is_doubtful = confidence.get() < SURE);
                }
                tile.empty.iter().for_each(|&i| out[i] = RowFit::default());
            },
        )?;
        Ok(RowFits {
            rows: all,
            loss: self.frame.leave_sum(loss * centers.gain, self.partition.power()),
        })
    }
}
