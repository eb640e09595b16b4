//! Ending a fit to large data once more sweeps would say more about these rows than about their source.
//!
//! Another sample of as many rows would put a centre elsewhere by about its cluster's radius over the
//! root of its size. Steps that are shorter than that are below the grain of the data.

use crate::Result;
use crate::prepare::dataset::Dataset;
use crate::sweep::partition::Partition;
use crate::sweep::statistics::Census;
use ndarray::{Array1, Array2, Axis};

/// On a flat minimum, many short steps still add up. So the last must have gained at most this share.
const GAIN: f64 = 6e-4;
/// Two samples' centres differ by more than that: both err, the far rows count most, and rows change sides.
const APART: f64 = 3.0;

pub(super) struct Grain<'a> {
    data: Dataset<'a>,
    /// How many rows the data have.
    rows: f64,
    /// How far each centre may step, once that has been measured.
    lengths: Array1<f64>,
    objective: f64,
}

impl<'a> Grain<'a> {
    pub fn new(data: Dataset<'a>, rows: usize) -> Self {
        Self { data, rows: rows as f64, lengths: Array1::zeros(0), objective: f64::INFINITY }
    }

    /// Whether an update is too slight to go on. It was made at this `objective`, moved the centres from
    /// `before` to `after`, and reported the `change`, which also covers weights and shapes.
    pub fn covers(
        &mut self,
        objective: f64,
        [before, after]: [&Array2<f64>; 2],
        change: f64,
    ) -> Result<bool> {
        let (gain, c) =
            (std::mem::replace(&mut self.objective, objective) - objective, after.nrows());
        if gain.abs() > GAIN * objective.abs() || before.nrows() != c {
            return Ok(false);
        }
        let even = self.rows / c as f64;
        if self.lengths.len() != c {
            let census = self.data.sweep::<Census>(&Partition::nearest(after.clone()))?.sums;
            // A small cluster is held to more than its own precision, lest it be left on its way.
            let size = |j: usize| {
                let own = (self.rows * census.members[j] / census.members.sum()).max(1.0);
                own.max((own * even).sqrt())
            };
            self.lengths =
                Array1::from_shape_fn(c, |j| APART * (census.squared_radius(j) / size(j)).sqrt());
        }
        let (steps, spread) =
            ((after - before).pow2().sum_axis(Axis(1)).sqrt(), self.data.geometry.spread);
        let longest = steps.fold(0.0, |most, step| step.max(most));
        Ok(change <= (1.01 * longest / spread).max(even.sqrt().recip())
            && steps
                .iter()
                .zip(&self.lengths)
                .all(|(step, length)| *step <= length.max(1e-6 * spread)))
    }
}
