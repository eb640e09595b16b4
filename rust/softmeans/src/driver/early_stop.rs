//! Ending a fit to large data once more sweeps would say more about these rows than about their source.
//!
//! Another sample of as many rows would put a centre elsewhere by about its cluster's radius over the
//! root of its size. That is the centre's standard error, and steps of about that length are not worth taking.

use crate::Result;
use crate::prepare::dataset::Dataset;
use crate::sweep::partition::Partition;
use crate::sweep::statistics::MemberSums;
use ndarray::{Array1, Array2, Axis};

/// On a flat minimum, many short steps still add up. So the last must have gained at most this share.
const GAIN: f64 = 6e-4;
/// Two samples' centres differ by so many standard errors: both err, the far rows count most, and rows change sides.
const APART: f64 = 3.0;
/// A change that is at most this many times the longest step is that step, and not one of weights or shapes.
const SAME_CHANGE: f64 = 1.01;
/// A cluster of equal rows has no radius, so a step under this share of the spread always counts as slight.
const SLIGHTEST: f64 = 1e-6;
/// Among hundreds of clusters some are always trading rows, so this share of them may still be on the move.
const STRAGGLERS: f64 = 0.02;

/// One update of the parameters.
pub(super) struct Move<'m> {
    /// The objective that it was made at.
    pub objective: f64,
    /// The centres before and after.
    pub from: &'m Array2<f64>,
    pub to: &'m Array2<f64>,
    /// What the method reported, which also covers weights and shapes.
    pub change: f64,
}

pub(super) struct StandardErrors<'a> {
    /// The rows on which the clusters are measured.
    probe: Dataset<'a>,
    /// How many rows the data have.
    rows: f64,
    /// How far each centre may step, once that has been measured.
    lengths: Array1<f64>,
    objective: f64,
}

impl<'a> StandardErrors<'a> {
    pub fn new(probe: Dataset<'a>, rows: usize) -> Self {
        Self { probe, rows: rows as f64, lengths: Array1::zeros(0), objective: f64::INFINITY }
    }

    /// Whether an update is too slight to go on. `members` gives the rows of the new centres.
    pub fn covers(
        &mut self,
        Move { objective, from, to, change }: Move,
        members: impl FnOnce() -> Partition,
    ) -> Result<bool> {
        let gain = std::mem::replace(&mut self.objective, objective) - objective;
        let c = to.nrows();
        if gain.abs() > GAIN * objective.abs() || from.nrows() != c {
            return Ok(false);
        }
        let _stage = self.probe.begin("early stop");
        let even_size = self.rows / c as f64;
        if self.lengths.len() != c {
            self.lengths = self.lengths_at(&members(), even_size)?;
        }
        let spread = self.probe.geometry.spread;
        let steps = (to - from).pow2().sum_axis(Axis(1)).sqrt();
        let longest = steps.fold(0.0, |most, step| step.max(most));
        let are_shapes_still =
            change <= (SAME_CHANGE * longest / spread).max(even_size.sqrt().recip());
        let is_long = |&(step, length): &(&f64, &f64)| *step > length.max(SLIGHTEST * spread);
        let moving = steps.iter().zip(&self.lengths).filter(is_long).count();
        Ok(are_shapes_still && moving as f64 <= STRAGGLERS * c as f64)
    }

    /// How far another sample would move each of its centres.
    fn lengths_at(&self, partition: &Partition, even_size: f64) -> Result<Array1<f64>> {
        let member_sums = self.probe.sweep::<MemberSums>(partition)?.sums;
        Ok(Array1::from_shape_fn(partition.len(), |j| {
            let own_size =
                (self.rows * member_sums.members[j] / member_sums.members.sum()).max(1.0);
            // A small cluster is held to more than its own precision, lest it be left on its way.
            let size = own_size.max((own_size * even_size).sqrt());
            APART * (member_sums.squared_radius(j) / size).sqrt()
        }))
    }
}
