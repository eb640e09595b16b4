//! The iteration that most methods are: a sweep gathers sums, and an update reads them.

use super::dataset::Dataset;
use super::iterate::{Iteration, Limits, Trace, iterate};
use crate::Result;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Swept;
use crate::sweep::task::Gathered;
use ndarray::{Array1, Array2};

/// What a model's update reports.
pub(crate) struct Step {
    /// How much the parameters changed, to compare with the tolerance.
    pub change: f64,
    /// The part of the objective that depends on the new parameters alone, not on the rows.
    pub penalty: f64,
}

impl From<f64> for Step {
    fn from(change: f64) -> Self {
        Self { change, penalty: 0.0 }
    }
}

/// Alternating optimisation: a sweep gathers the statistic `S`, and the model's update reads them.
pub(crate) struct Alternation<'a, S> {
    data: Dataset<'a>,
    pub partition: Partition,
    /// Where the centres' mass is in the sums, if they are to be extrapolated.
    mass: Option<fn(&S) -> &Array1<f64>>,
    /// The statistics of the present partition, once a run has ended.
    pub swept: Swept<S>,
}

/// A model's update.
pub(crate) type Update<'u, S> = dyn FnMut(&mut Partition, &Swept<S>) -> Result<Step> + 'u;

impl<'a, S: Gathered<Settings = ()>> Alternation<'a, S> {
    pub fn new(data: Dataset<'a>, partition: Partition) -> Self {
        Self { data, partition, mass: None, swept: Swept::default() }
    }

    pub fn run(&mut self, limits: Limits, update: &mut Update<S>) -> Result<Trace> {
        iterate(self.data, &mut Running { state: self, update, penalty: 0.0 }, limits)
    }
}

impl Alternation<'_, Means> {
    /// Extrapolates the centres. Only for updates that change nothing else.
    pub fn accelerate(self, accelerate: bool) -> Self {
        Self { mass: accelerate.then_some(|means| &means.mass), ..self }
    }

    /// Runs with the update that only moves each centre to its weighted mean.
    pub fn run_means(&mut self, limits: Limits) -> Result<Trace> {
        let data = self.data;
        self.run(limits, &mut |partition, swept| Ok(data.recenter(partition, &swept.sums).into()))
    }
}

struct Running<'r, 'a, 'u, S> {
    state: &'r mut Alternation<'a, S>,
    update: &'r mut Update<'u, S>,
    penalty: f64,
}

impl<S: Gathered<Settings = ()>> Iteration for Running<'_, '_, '_, S> {
    fn evaluate(&mut self) -> Result<f64> {
        let state = &mut *self.state;
        state.swept = state.data.sweep(&state.partition)?;
        Ok(state.swept.objective + self.penalty)
    }

    fn update(&mut self) -> Result<f64> {
        let step = (self.update)(&mut self.state.partition, &self.state.swept)?;
        self.penalty = step.penalty;
        Ok(step.change)
    }

    fn accelerated(&mut self) -> Option<(&mut Array2<f64>, &Array1<f64>)> {
        let Alternation { partition, swept, mass, .. } = &mut *self.state;
        mass.map(|mass| (&mut partition.centers, mass(&swept.sums)))
    }
}
