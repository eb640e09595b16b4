//! The fused sweep: while a tile is in cache, distances become memberships and then statistics.

use super::frame::Frame;
use super::metric::Metric;
use super::monitor::Monitor;
use super::partition::{Partition, Prepared, Work};
use super::samples::Samples;
use super::source::mismatch;
use super::stats::{Moments, Stats, Weighting, flat};
use super::tiles::{Tile, Tiling, WIDE};
use crate::Result;
use crate::kernels::{Emit, Real, lanes, moments, product, select};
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
        let mut tiling = Tiling::<T>::new(samples, &self.frame, c, monitor)?;
        if matches!(self.partition.metric, Metric::Mahalanobis(_)) && d > 8 {
            tiling = tiling.at_most(512 / size_of::<T>());
        }
        let prepared = self.partition.prepare::<T>();
        let about = match &self.moments {
            Moments::Radii { about, .. } => Some(Partition::nearest(about.clone()).prepare::<T>()),
            _ => None,
        };
        let visit = Visit { sweep: self, prepared, about };
        let mut stats = tiling.fold(
            (),
            || visit.prepared.work(tiling.width),
            || Stats::zeros(c, d, &self.moments),
            |tile, work, (), stats| visit.add(tile, work, stats),
        )?;
        stats.objective *= visit.prepared.gain;
        if matches!(self.moments, Moments::Census) {
            stats.second.column_mut(0).scaled_add(visit.prepared.gain.ln(), &stats.mass);
        }
        // A matrix product sums about the origin, not about the centres.
        if matches!(self.moments, Moments::Means | Moments::MeansAndMembers) && !self.is_sparse() {
            for (row, mut first) in stats.first.rows_mut().into_iter().enumerate() {
                first.scaled_add(-stats.mass[row], &self.partition.centers.row(row % c));
            }
        }
        Ok(stats)
    }

    /// Whether it pays to visit only the pairs with a pull, one whole row at a time.
    fn is_sparse(&self) -> bool {
        let (c, d) = self.partition.centers.dim();
        d >= WIDE && self.partition.rule.is_sparse(c)
    }
}

/// A sweep, made ready for the kernels.
struct Visit<'a, T> {
    sweep: &'a Sweep,
    prepared: Prepared<T>,
    about: Option<Prepared<T>>,
}

impl<T: Real> Visit<'_, T> {
    fn add(&self, tile: &Tile<T>, work: &mut Work<T>, stats: &mut Stats) {
        let Sweep { partition: Partition { rule, .. }, moments, .. } = self.sweep;
        let (c, weights) = (stats.held.len(), &tile.weights);
        let emit = match moments {
            Moments::Census | Moments::Radii { by: Weighting::Memberships, .. } => {
                Emit::Memberships
            }
            Moments::Radii { by: Weighting::Members, .. } => Emit::Ranks,
            _ => Emit::Pulls,
        };
        self.prepared.measure(tile, work);
        stats.objective += rule.apply(work, weights, emit);
        stats.held.iter_mut().zip(&work.held).for_each(|(sum, part)| *sum += part);

        let (mass, first, second) =
            (flat(&mut stats.mass), flat(&mut stats.first), flat(&mut stats.second));
        match moments {
            Moments::Means => self.add_means(tile, work, mass, first),
            Moments::Variances => add_variances(&self.prepared, tile, work, stats),
            Moments::Covariances => {
                lanes::add_row_sums(&work.u, mass);
                let centers = &self.prepared.centers;
                moments::add_covariances(
                    &work.u,
                    centers,
                    &tile.columns,
                    &mut work.offsets,
                    first,
                    second,
                );
            }
            Moments::MeansAndMembers => {
                let (soft, hard) = first.split_at_mut(first.len() / 2);
                self.add_means(tile, work, &mut mass[..c], soft);
                rule.harden(work, weights);
                self.add_means(tile, work, &mut mass[c..], hard);
            }
            Moments::Radii { by, .. } => {
                match by {
                    Weighting::Pulls => {}
                    Weighting::Memberships => {
                        lanes::weighted(&work.u, (weights, 0), &mut work.costs);
                        std::mem::swap(&mut work.u, &mut work.costs);
                    }
                    Weighting::Members => rule.harden(work, weights),
                }
                self.about.iter().for_each(|about| about.measure(tile, work));
                if matches!(by, Weighting::Members) {
                    moments::own_lengths(&work.distances, &work.labels, &mut work.claimed);
                    moments::add_radii(&work.u, &work.claimed, mass, second);
                } else {
                    lanes::lengths(&work.distances, false, f64::INFINITY, &mut work.costs);
                    moments::add_radii(&work.u, &work.costs, mass, second);
                }
            }
            Moments::Census => {
                stats.peak += select::sum_of_peaks(&work.u, weights);
                rule.harden(work, weights);
                lanes::add_row_sums(&work.u, mass);
                moments::add_log_distances(&work.u, &work.distances, &mut work.spare, second);
            }
            Moments::Directions { axis } => {
                lanes::add_row_sums(&work.u, mass);
                let (center, axis) = (&self.prepared.centers, |p| axis[p]);
                moments::add_directions(
                    &tile.columns,
                    center,
                    axis,
                    &work.distances,
                    &mut work.u,
                    first,
                );
            }
        }
    }

    fn add_means(&self, tile: &Tile<T>, work: &mut Work<T>, mass: &mut [f64], first: &mut [f64]) {
        lanes::add_row_sums(&work.u, mass);
        if self.sweep.is_sparse() {
            let centers = &self.prepared.centers;
            moments::add_sparse::<T, false>(&work.u, centers, &tile.rows, first, &mut []);
        } else if tile.is_wide() {
            product::product(&work.u, &tile.rows, &mut work.sums);
            lanes::add_into(&work.sums, first);
        } else {
            product::add_gram(&work.u, &tile.columns, false, first);
        }
    }
}

/// Adds a tile's [`Moments::Variances`], given its pulls in `work.u`.
pub(crate) fn add_variances<T: Real>(
    prepared: &Prepared<T>,
    tile: &Tile<T>,
    work: &Work<T>,
    stats: &mut Stats,
) {
    lanes::add_row_sums(&work.u, flat(&mut stats.mass));
    let (centers, first, second) =
        (&prepared.centers, flat(&mut stats.first), flat(&mut stats.second));
    if tile.is_wide() {
        moments::add_sparse::<T, true>(&work.u, centers, &tile.rows, first, second);
    } else {
        moments::add_variances(&work.u, centers, &tile.columns, first, second);
    }
}
