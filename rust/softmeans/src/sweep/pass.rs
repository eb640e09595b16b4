//! The fused sweep: while a tile is in cache, distances become memberships and then sums.

use super::assigner::Assigner;
use super::partition::Partition;
use super::statistics::{Statistic, Visit};
use crate::kernels::Real;
use crate::rows::frame::Frame;
use crate::rows::parts::Merge;
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, Result, Samples};
use ndarray::Array1;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// The parameters that a pass is made with.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Sweep {
    pub frame: Frame,
    pub partition: Partition,
}

/// What a pass found.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Swept<S> {
    /// The numbers of centres and of features.
    pub dim: (usize, usize),
    /// The weighted sum of the rows' losses.
    pub objective: f64,
    /// For each centre, the weight of the rows that its rule counts as lying on it.
    pub at_center: Array1<f64>,
    pub sums: S,
}

impl<S: Statistic> Swept<S> {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self { dim: (c, d), objective: 0.0, at_center: Array1::zeros(c), sums: S::zeros(c, d) }
    }
}

impl<S: Merge> Merge for Swept<S> {
    fn merge(&mut self, later: Self) {
        self.objective += later.objective;
        self.at_center += &later.at_center;
        self.sums.merge(later.sums);
    }
}

impl Sweep {
    pub fn run<S: Statistic>(
        &self,
        settings: &S::Settings,
        samples: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Swept<S>> {
        let d = samples.dim().1;
        let is_full = self.partition.metric.is_full();
        if self.frame.shift.len() != d
            || !self.partition.is_valid(d)
            || (is_full && samples.is_sparse())
            || (samples.levels.has_categories() && !self.partition.takes_categories())
        {
            return Err(Error::mismatch());
        }
        if self.frame.single
            && !S::NEEDS_DOUBLES
            && !self.partition.rule.underflows_single(self.partition.len())
        {
            self.run_in::<S, f32>(settings, samples, monitor)
        } else {
            self.run_in::<S, f64>(settings, samples, monitor)
        }
    }

    fn run_in<S: Statistic, T: Real>(
        &self,
        settings: &S::Settings,
        samples: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Swept<S>> {
        let (c, d) = self.partition.centers.dim();
        let mut tiling = Tiling::<T>::new(samples, &self.frame, self.partition.breadth(), monitor)?;
        if self.partition.metric.is_full() && d > 8 {
            tiling = tiling.at_most(512 / size_of::<T>());
        }
        let (centers, width) = (&self.partition.prepare::<T>(), tiling.width);
        let emit = S::emit(settings);
        let mut swept = tiling.fold(
            (),
            || (Assigner::of(&self.partition, width), S::scratch::<T>(settings, c, width)),
            || Swept::<S>::zeros(c, d),
            |tile, (assigned, scratch), (), swept| {
                assigned.measure(tile, centers);
                swept.objective += assigned.apply(&tile.weights, emit);
                swept
                    .at_center
                    .iter_mut()
                    .zip(&assigned.at_center)
                    .for_each(|(sum, part)| *sum += part);
                swept.sums.add(Visit { tile, centers, assigned }, scratch);
            },
        )?;
        swept.objective *= centers.gain;
        swept.sums.finish(&self.partition.centers, centers.gain);
        Ok(swept)
    }
}
