//! A source of rows together with its frame: what a model fits.

use super::geometry::Geometry;
use crate::plan::resolve::{Request, Resolved, Shape, resolve};
use crate::plan::stages::{Log, Nesting, Running};
use crate::rows::frame::Frame;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use crate::sweep::pass::{Sweep, Swept};
use crate::sweep::source::{self, Source};
use crate::sweep::task::Gathered;
use crate::{Monitor, Result, Samples};
use ndarray::{Array2, ArrayView1, ArrayView2};

/// A centre that has come to rest still trembles by up to so many units in its last place.
const ROUNDINGS: f64 = 4.0;

/// The rows to fit, wherever they are, with their geometry, their plan, and whoever watches the fit.
#[derive(Clone, Copy)]
pub(crate) struct Dataset<'a> {
    pub source: &'a dyn Source,
    pub geometry: &'a Geometry,
    pub monitor: &'a dyn Monitor,
    /// The rows that the plan goes by.
    n_rows: usize,
    request: Request,
    log: Option<&'a Log>,
}

/// All of a dataset but its rows. Threads can share it.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub geometry: &'a Geometry,
    pub monitor: &'a dyn Monitor,
    pub request: Request,
    pub log: Option<&'a Log>,
}

impl<'a> Setting<'a> {
    pub fn over(self, source: &'a dyn Source) -> Dataset<'a> {
        let Self { geometry, monitor, request, log } = self;
        Dataset { source, geometry, monitor, n_rows: source.dim().0, request, log }
    }

    /// The same for the very rows that the geometry is of. Those of weight 0 then have no say in the plan.
    pub fn over_all(self, source: &'a dyn Source) -> Dataset<'a> {
        Dataset { n_rows: self.geometry.ranks.len(), ..self.over(source) }
    }
}

impl<'a> Dataset<'a> {
    /// For work that is no part of a fit.
    pub fn new(source: &'a dyn Source, geometry: &'a Geometry, monitor: &'a dyn Monitor) -> Self {
        Setting { geometry, monitor, request: Request::default(), log: None }.over(source)
    }

    pub fn setting(&self) -> Setting<'a> {
        let Self { geometry, monitor, request, log, .. } = *self;
        Setting { geometry, monitor, request, log }
    }

    /// What runs on these rows with `c` clusters.
    pub fn plan(&self, c: usize) -> Resolved {
        self.plan_with_foreground(c, 1.0)
    }

    /// The same where only this `share` of the rows is no background.
    pub(super) fn plan_with_foreground(&self, c: usize, share: f64) -> Resolved {
        let in_memory = self.source.in_memory();
        let shape = Shape {
            rows: self.n_rows,
            foreground: share,
            features: self.source.dim().1,
            varying: self.geometry.varying.len(),
            stored: in_memory.filter(Samples::is_sparse).map(|rows| rows.row_size()),
            is_single: self.frame().single,
            is_in_memory: in_memory.is_some(),
            clusters: c,
        };
        resolve(&self.request, shape)
    }

    /// Begins a stage on these rows, of which all that it calls is a part.
    #[must_use]
    pub fn begin(&self, name: &'static str) -> Option<Running<'a>> {
        self.log?.begin(name, self.source.dim().0, Nesting::Whole)
    }

    /// The same for a stage within which others are told apart.
    #[must_use]
    pub fn begin_divided(&self, name: &'static str) -> Option<Running<'a>> {
        self.log?.begin(name, self.source.dim().0, Nesting::Divided)
    }

    /// Counts a pass over these rows for the current stage.
    pub fn count_sweep(&self) {
        self.log.inspect(|log| log.count(self.source.dim().0));
    }

    pub fn frame(&self) -> &'a Frame {
        &self.geometry.frame
    }

    /// Other rows, such as a subset of these, in the same frame.
    pub fn over<'b>(&self, source: &'b dyn Source) -> Dataset<'b>
    where
        'a: 'b,
    {
        self.setting().over(source)
    }

    /// One pass over all the rows.
    pub fn sweep<S: Gathered<Settings = ()>>(&self, partition: &Partition) -> Result<Swept<S>> {
        self.sweep_with(partition, ())
    }

    /// The sums of all the rows as one cluster, about the origin.
    pub fn overall<S: Gathered<Settings = ()>>(&self) -> Result<S> {
        let origin = Array2::zeros((1, self.frame().shift.len()));
        Ok(self.sweep(&Partition::nearest(origin))?.sums)
    }

    /// One pass, for a statistic that has settings.
    pub fn sweep_with<S: Gathered>(
        &self,
        partition: &Partition,
        settings: S::Settings,
    ) -> Result<Swept<S>> {
        self.count_sweep();
        let sweep = Sweep { frame: self.frame().clone(), partition: partition.clone() };
        source::sweep(self.source, sweep, settings, self.monitor)
    }

    /// Moves the centres. Returns the longest step, less what rounding can explain, relative to the
    /// spread.
    pub fn advance(&self, partition: &mut Partition, steps: ArrayView2<f64>) -> f64 {
        let before = self.frame().reading.has_directions().then(|| partition.centers.clone());
        partition.centers += &steps;
        self.frame().confine(&mut partition.centers);
        let taken = before.map(|before| &partition.centers - before);
        let steps = taken.as_ref().map_or(steps.view(), |taken| taken.view());
        let epsilon = if self.frame().single { f32::EPSILON.into() } else { f64::EPSILON };
        let rounding = |v: ArrayView1<f64>| ROUNDINGS * epsilon * v.dot(&v).sqrt();
        let pairs = steps.rows().into_iter().zip(partition.centers.rows());
        let moved = pairs.map(|(step, v)| step.dot(&step).sqrt() - rounding(v));
        moved.fold(0.0, f64::max) / self.geometry.spread
    }

    /// Moves each centre to its weighted mean, as [`Self::advance`] does.
    pub fn recenter(&self, partition: &mut Partition, means: &Means) -> f64 {
        let mut steps = means.steps();
        self.geometry.pinned.iter().for_each(|&p| steps.column_mut(p).fill(0.0));
        self.advance(partition, steps.view())
    }
}
