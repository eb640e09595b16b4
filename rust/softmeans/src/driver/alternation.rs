//! The iteration that most methods are: a sweep gathers sums, and an update reads them.

use super::iterate::{Accelerated, Iteration, Limits, Trace, iterate};
use crate::Result;
use crate::prepare::dataset::Dataset;
use crate::prepare::subset::Subset;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Swept;
use crate::sweep::statistics::Census;
use crate::sweep::task::Gathered;
use ndarray::{Array1, Array2};

/// The fewest rows of the subset that give a cluster its shape.
const FEW: f64 = 10.0;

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

    /// Whether the clusters can settle on the subset. One with only a few of its rows would learn a
    /// wrong shape there.
    fn can_settle_on(&self, subset: &Subset) -> Result<bool> {
        if matches!(self.partition.metric, Metric::Euclidean) {
            return Ok(true);
        }
        let members = subset.data().sweep::<Census>(&self.partition)?.sums.members;
        let one_row = members.sum() / subset.len() as f64;
        Ok(members.iter().all(|&weight| weight >= FEW * one_row))
    }

    /// Settles on the subset, if the limits have one, and then fits all rows. The trace is of the second.
    pub fn run(&mut self, mut limits: Limits, update: &mut Update<S>) -> Result<Trace> {
        if let Some(subset) = &limits.settle_on
            && !self.can_settle_on(subset)?
        {
            limits.settle_on = None;
        }
        let data = self.data;
        let c = self.partition.len();
        let mut running = Running { data, state: self, update, penalty: 0.0 };
        if let Some(subset) = &limits.settle_on {
            running.data = subset.data();
            iterate(running.data, &mut running, limits.settling(subset, c))?;
        }
        running.data = data;
        iterate(data, &mut running, limits)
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
    /// The rows of the present stage.
    data: Dataset<'r>,
    state: &'r mut Alternation<'a, S>,
    update: &'r mut Update<'u, S>,
    penalty: f64,
}

impl<S: Gathered<Settings = ()>> Iteration for Running<'_, '_, '_, S> {
    fn evaluate(&mut self) -> Result<f64> {
        let state = &mut *self.state;
        state.swept = self.data.sweep(&state.partition)?;
        Ok(state.swept.objective + self.penalty)
    }

    fn update(&mut self) -> Result<f64> {
        let step = (self.update)(&mut self.state.partition, &self.state.swept)?;
        self.penalty = step.penalty;
        Ok(step.change)
    }

    fn centers(&self) -> Option<&Array2<f64>> {
        Some(&self.state.partition.centers)
    }

    fn accelerated(&mut self) -> Option<Accelerated<'_>> {
        let Alternation { partition, swept, mass, .. } = &mut *self.state;
        mass.map(|mass| Accelerated { centers: &mut partition.centers, mass: mass(&swept.sums) })
    }
}
