//! A pass that finds how each row stands in its own cluster, with no n x c matrix.

use super::assigner::Assigner;
use super::confidence::{Judge, Margin, SURE};
use super::predictor::Predictor;
use super::statistics::{Census, Statistic};
use crate::kernels::shortlist::index;
use crate::kernels::{Emit, Real};
use crate::rows::tiling::Tiling;
use crate::{Monitor, Result, Samples};
use ndarray::Array1;

#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    /// `None` if it has nothing observed.
    pub cluster: Option<usize>,
    /// The squared distance by which it may be an outlier, in the frame's units.
    pub remoteness: f64,
    /// That to its centre, which differs only in a graph.
    pub distance: f64,
    /// Its membership there.
    pub peak: f64,
    pub margin: Margin,
    /// Never, under a predictor that has no temperatures.
    pub is_doubtful: bool,
}

pub(crate) struct Standings {
    pub rows: Array1<Standing>,
    /// The weighted sum of their terms of the objective, in the user's units.
    pub loss: f64,
}

impl Standings {
    /// That of these rows, which have the given `weights`, among `c` clusters.
    pub fn census(&self, weights: impl Iterator<Item = f64>, c: usize) -> Census {
        let mut census = Census::zeros(c, 0);
        for (row, weight) in self.rows.iter().zip(weights) {
            let Some(j) = row.cluster.filter(|_| row.peak > 0.0) else { continue };
            census.members[j] += weight;
            census.peaks += weight * row.peak;
            census.log_distances[j] += weight * row.distance.max(f64::MIN_POSITIVE).ln();
        }
        census
    }
}

impl Predictor {
    /// Those of rows that the fit has already checked.
    pub(crate) fn standings(&self, rows: Samples, monitor: &dyn Monitor) -> Result<Standings> {
        in_precision!(
            self.frame.single && rows.is_single(),
            Self::standings_in(self, rows, monitor)
        )
    }

    fn standings_in<T: Real>(&self, rows: Samples, monitor: &dyn Monitor) -> Result<Standings> {
        let tiling = Tiling::<T>::new(rows, &self.frame, self.partition.breadth(), monitor)?;
        let centers = self.partition.prepare::<T>();
        let mut all = Array1::<Standing>::default(rows.dim().0);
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
                for (i, (out, margin)) in out.iter_mut().zip(judge.margins(assigned)).enumerate() {
                    let j = index(assigned.labels.row(0)[i]);
                    let remoteness = centers.gain * assigned.remoteness(i, j);
                    *out = Standing {
                        cluster: Some(j),
                        remoteness,
                        distance: centers.gain * assigned.distances.row(j)[i].get(),
                        peak: assigned.shares.row(j)[i].get(),
                        margin,
                        is_doubtful: false,
                    };
                }
                if !temperatures.is_empty() {
                    let each = out.iter_mut().zip(judge.confidence(assigned));
                    each.for_each(|(out, confidence)| out.is_doubtful = confidence.get() < SURE);
                }
                tile.empty.iter().for_each(|&i| out[i] = Standing::default());
            },
        )?;
        Ok(Standings {
            rows: all,
            loss: self.frame.leave_sum(loss * centers.gain, self.partition.power()),
        })
    }
}
