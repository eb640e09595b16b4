//! Trimming: a row beyond the fence of its cluster has no weight.

use super::assigner::Assigner;
use super::pass::Sweep;
use crate::kernels::{Emit, Real};
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, Result, Samples};
use ndarray::Array1;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Gate {
    pub sweep: Sweep,
    /// For each cluster, the largest remoteness that is kept, in the frame's units.
    pub fences: Vec<f64>,
}

impl Gate {
    /// The rows' weights, with 0 for those that are trimmed.
    pub fn weights(&self, rows: Samples, monitor: &dyn Monitor) -> Result<Array1<f64>> {
        let Sweep { frame, partition } = &self.sweep;
        let d = rows.dim().1;
        if frame.shift.len() != d || !partition.is_valid(d) || self.fences.len() != partition.len()
        {
            return Err(Error::mismatch());
        }
        in_precision!(frame.single && rows.is_single(), Self::weights_in(self, rows, monitor))
    }

    fn weights_in<T: Real>(&self, rows: Samples, monitor: &dyn Monitor) -> Result<Array1<f64>> {
        let Sweep { frame, partition } = &self.sweep;
        let tiling = Tiling::<T>::new(rows, frame, partition.breadth(), monitor)?;
        let centers = partition.prepare::<T>();
        let mut weights = Array1::from_shape_fn(rows.dim().0, |i| rows.weight(i));
        tiling.fold(
            weights.view_mut(),
            || Assigner::of(partition, tiling.width),
            || (),
            |tile, assigned, mut weights, ()| {
                assigned.measure(tile, &centers);
                if assigned.labels_follow_shares() {
                    assigned.apply(&tile.weights, Emit::Memberships);
                }
                assigned.label(&tile.weights);
                for (i, weight) in weights.iter_mut().enumerate() {
                    *weight *= f64::from(!assigned.is_beyond(&self.fences, centers.gain, i));
                }
            },
        )?;
        Ok(weights)
    }
}
