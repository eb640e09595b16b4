//! The iteration that most methods are: a sweep gathers sums, and an update reads them.

use super::iterate::{Accelerated, Iteration, Limits, Trace, iterate};
use crate::Result;
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::prepare::nearby::Nearby;
use crate::prepare::subset::Subset;
use crate::rows::sums::{ByCluster, Means};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Swept;
use crate::sweep::statistics::MemberSums;
use crate::sweep::task::Gathered;
use ndarray::{Array1, Array2};

/// The fewest rows of the subset that give a cluster its shape.
const FEW: f64 = 10.0;
/// Sorting the rows into cells costs a sweep, which fewer iterations than this do not repay.
const LEAST_NEARBY_STEPS: usize = 3;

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

impl<'a, S: Gathered<Settings = ()> + ByCluster> Alternation<'a, S> {
    pub fn new(data: Dataset<'a>, partition: Partition) -> Self {
        Self { data, partition, mass: None, swept: Swept::default() }
    }

    /// Whether the clusters can be fitted to the subset first. One with only a few of its rows would learn a
    /// wrong shape there.
    fn can_warm_start_on(&self, subset: &Subset) -> Result<bool> {
        if matches!(self.partition.metric, Metric::Euclidean) {
            return Ok(true);
        }
        let members = subset.data().sweep::<MemberSums>(&self.partition)?.sums.members;
        let one_row = members.sum() / subset.len() as f64;
        Ok(members.iter().all(|&weight| weight >= FEW * one_row))
    }

    /// Fits the subset, if the limits have one, and then all rows. The trace is of the second.
    pub fn run(&mut self, mut limits: Limits, update: &mut Update<S>) -> Result<Trace> {
        if let Some(subset) = &limits.warm_start_on
            && !self.can_warm_start_on(subset)?
        {
            limits.warm_start_on = None;
        }
        let data = self.data;
        let c = self.partition.len();
        // The pass that would find the objective has no double precision to fall back on.
        limits.skips_last_sweep &= !self.partition.rule.underflows_single(c);
        let mut running = Running { nearby: None, data, state: self, update, penalty: 0.0 };
        let Some(subset) = &limits.warm_start_on else {
            return running.stage(data, lists(data, &limits, running.partition())?, limits);
        };
        if subset.plan(c).is_coarse
            && let Some(nearby) = lists(data, &limits, running.partition())?
        {
            return running.stage(data, Some(nearby), limits);
        }
        let (few, first) = (subset.data(), limits.of_warm_start(subset, c));
        running.stage(few, lists(few, &first, running.partition())?, first)?;
        running.stage(data, lists(data, &limits, running.partition())?, limits)
    }
}

/// The short lists for a stage of a fit, if it may use them and they pay.
fn lists<'d>(
    data: Dataset<'d>,
    limits: &Limits,
    partition: &Partition,
) -> Result<Option<Nearby<'d>>> {
    match &limits.try_lists_on {
        Some(subset) if limits.max_iter >= LEAST_NEARBY_STEPS => {
            Nearby::of(data, subset, partition)
        }
        _ => Ok(None),
    }
}

impl Alternation<'_, Means> {
    /// Extrapolates the centres, if the plan allows it. Only for updates that change nothing else.
    pub fn accelerate(self, is_wanted: bool) -> Self {
        let is_allowed = self.data.plan(self.partition.len()).runs(Part::Acceleration);
        Self { mass: (is_wanted && is_allowed).then_some(|means| &means.mass), ..self }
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
    nearby: Option<Nearby<'r>>,
    state: &'r mut Alternation<'a, S>,
    update: &'r mut Update<'u, S>,
    penalty: f64,
}

impl<'r, S: Gathered<Settings = ()> + ByCluster> Running<'r, '_, '_, S> {
    fn partition(&self) -> &Partition {
        &self.state.partition
    }

    fn stage(
        &mut self,
        data: Dataset<'r>,
        nearby: Option<Nearby<'r>>,
        limits: Limits,
    ) -> Result<Trace> {
        self.data = data;
        self.nearby = nearby;
        iterate(data, self, limits)
    }
}

impl<S: Gathered<Settings = ()> + ByCluster> Iteration for Running<'_, '_, '_, S> {
    fn evaluate(&mut self) -> Result<f64> {
        let state = &mut *self.state;
        // Lists are of no more use once an update has removed clusters.
        let Some(nearby) = self.nearby.as_ref().filter(|own| own.len() == state.partition.len())
        else {
            return self.evaluate_exactly();
        };
        state.swept = nearby.sweep(&state.partition)?;
        Ok(state.swept.objective + self.penalty)
    }

    fn evaluate_exactly(&mut self) -> Result<f64> {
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
