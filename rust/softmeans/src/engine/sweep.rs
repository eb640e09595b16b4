//! The fused sweep: while a tile is in cache, distances become memberships and then statistics.

use super::frame::Frame;
use super::monitor::Monitor;
use super::partition::{Partition, Prepared, Work};
use super::samples::Samples;
use super::source::mismatch;
use super::stats::{Moments, Stats, flat};
use super::tiles::{Tile, Tiling, WIDE};
use crate::Result;
use crate::kernels::{Emit, Real, lanes, moments, product, select};
use ndarray::Axis;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub frame: Frame,
    pub partition: Partition,
    pub moments: Moments,
}

impl Sweep {
    pub fn run(&self, samples: Samples, monitor: &dyn Monitor) -> Result<Stats> {
        let d = samples.dim().1;
        if self.frame.shift.len() != d || !self.partition.is_valid(d) {
            return Err(mismatch());
        }
        let single =
            self.frame.single && !self.partition.rule.underflows_single(self.partition.len());
        in_precision!(single, Self::run_in(self, samples, monitor))
    }

    fn run_in<T: Real>(&self, samples: Samples, monitor: &dyn Monitor) -> Result<Stats> {
        let (c, d) = self.partition.centers.dim();
        let tiling = Tiling::<T>::new(samples, &self.frame, c, monitor)?;
        let prepared = self.partition.prepare::<T>();
        let mut stats = tiling.fold(
            (),
            || prepared.work(tiling.width),
            || Stats::zeros(c, d, &self.moments),
            |tile, work, (), stats| self.visit(&prepared, tile, work, stats),
        )?;
        if self.sums_about_origin() {
            stats.first -= &(&self.partition.centers * &stats.mass.view().insert_axis(Axis(1)));
        }
        Ok(stats)
    }

    /// Whether it pays to visit only the pairs with a pull, one whole row at a time.
    fn is_sparse(&self) -> bool {
        let (c, d) = self.partition.centers.dim();
        d >= WIDE && self.partition.rule.is_sparse(c)
    }

    /// Whether `first` is gathered as a matrix product, and so about the origin, not the centres.
    fn sums_about_origin(&self) -> bool {
        matches!(self.moments, Moments::Means) && !self.is_sparse()
    }

    fn visit<T: Real>(
        &self,
        prepared: &Prepared<T>,
        tile: &Tile<T>,
        work: &mut Work<T>,
        stats: &mut Stats,
    ) {
        let rule = &self.partition.rule;
        prepared.measure(tile, work);
        match &self.moments {
            Moments::Means => {
                stats.objective += rule.apply(work, &tile.weights, Emit::Pulls);
                self.add_means(prepared, tile, work, flat(&mut stats.first));
            }
            Moments::Directions { axis } => {
                let (center, first) = (&prepared.centers, flat(&mut stats.first));
                let along = |p| axis[p];
                moments::add_directions(
                    &tile.columns,
                    &tile.weights,
                    center,
                    along,
                    &work.distances,
                    &mut work.u,
                    first,
                );
                return lanes::add_row_sums(&tile.weights, None, flat(&mut stats.mass));
            }
            Moments::Census => {
                stats.objective += rule.apply(work, &tile.weights, Emit::Memberships);
                stats.peak += select::sum_of_peaks(&work.u, &tile.weights);
                rule.label(work);
                select::one_hot(&work.labels, &tile.weights, &mut work.u);
                lanes::add_row_sums(&work.u, Some(&work.distances), flat(&mut stats.second));
            }
        }
        lanes::add_row_sums(&work.u, None, flat(&mut stats.mass));
    }

    fn add_means<T: Real>(
        &self,
        prepared: &Prepared<T>,
        tile: &Tile<T>,
        work: &mut Work<T>,
        first: &mut [f64],
    ) {
        if self.is_sparse() {
            let centers = &prepared.centers;
            moments::add_sparse(&work.u, centers, &tile.rows, &mut work.running, first, &mut []);
        } else if tile.is_wide() {
            product::product(&work.u, &tile.rows, &mut work.sums);
            lanes::add_into(&work.sums, first);
        } else {
            product::add_gram(&work.u, &tile.columns, false, first);
        }
    }
}
