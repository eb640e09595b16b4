//! What the subspace methods share: the state of the weights, and the alternation around it.

use crate::driver::alternation::{Alternation, Step};
use crate::driver::iterate::{Limits, Trace};
use crate::prepare::dataset::Dataset;
use crate::rows::sums::Variances;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Result};
use ndarray::{Array1, Array2, ArrayView1, Axis, Zip};

/// What a method's update reads. Only the varying columns appear.
pub(super) struct Scatter {
    /// For each cluster and feature, the weighted sum of squares about the new centre.
    pub within: Array2<f64>,
    /// Each feature's sum of squares about the overall mean, if the memberships are hard.
    pub total: Array1<f64>,
}

/// A method's update of the weights. It returns the objective's term in the weights alone.
pub(super) type Reweigh<'u> = dyn FnMut(&mut Array2<f64>, &Scatter) -> f64 + 'u;

/// The weights w of the varying columns. Distances use w^power + ridge mean(w^power).
pub(super) struct Weights<'a> {
    data: Dataset<'a>,
    pub values: Array2<f64>,
    power: f64,
    ridge: f64,
    /// The scatter that the weights were last fitted to.
    pub within: Array2<f64>,
}

impl<'a> Weights<'a> {
    /// Equal weights that sum to 1.
    pub fn new(data: Dataset<'a>, c: usize, power: f64, ridge: f64) -> Self {
        let d = data.geometry.varying.len();
        let values = Array2::from_elem((c, d), 1.0 / d as f64);
        Self { data, values, power, ridge, within: Array2::zeros((c, d)) }
    }

    pub fn metric(&self) -> Metric {
        let mut factors = self.values.mapv(|w| match self.power {
            1.0 => w,
            2.0 => w * w,
            power => w.powf(power),
        });
        for mut row in factors.rows_mut() {
            row += self.ridge * row.sum() / row.len() as f64;
        }
        Metric::Weighted(self.data.geometry.expand(&factors))
    }

    /// Moves the centres to their means, then lets the method choose weights for the new scatter.
    pub fn update(
        &mut self,
        partition: &mut Partition,
        sums: &Variances,
        reweigh: &mut Reweigh,
    ) -> Step {
        let geometry = self.data.geometry;
        let moved = self.data.recenter(partition, &sums.means);
        let within = geometry.compact(&sums.scatter());
        let centers = geometry.compact(&partition.centers);
        let mean = sums.means.mass.dot(&centers) / sums.means.mass.sum();
        let total = within.sum_axis(Axis(0)) + sums.means.mass.dot(&(centers - mean).pow2());

        let (before, scatter) = (self.values.clone(), Scatter { within, total });
        let penalty = reweigh(&mut self.values, &scatter);
        self.within = scatter.within;
        partition.metric = self.metric();
        let change = Zip::from(before.rows())
            .and(self.values.rows())
            .fold(moved, |most, old, new| most.max((&new - &old).abs().sum() / old.abs().sum()));
        Step { change, penalty }
    }

    /// Alternates from the given centres and the present weights.
    pub fn fit(
        &mut self,
        centers: Array2<f64>,
        rule: Rule,
        limits: Limits,
        reweigh: &mut Reweigh,
    ) -> Result<(Partition, Trace)> {
        let partition = Partition::new(centers, self.metric(), rule);
        let mut run = Alternation::<Variances>::new(self.data, partition);
        let trace = run.run(limits, &mut |partition, swept| {
            Ok(self.update(partition, &swept.sums, reweigh))
        })?;
        Ok((run.partition, trace))
    }

    /// The features along which a cluster has under a quarter of its largest scatter.
    pub fn tight(&self) -> Array2<bool> {
        let most = self.within.map_axis(Axis(1), largest);
        Array2::from_shape_fn(self.within.dim(), |(j, p)| self.within[[j, p]] < most[j] / 4.0)
    }

    pub fn details(&self, relevant: &Array2<bool>) -> Details {
        let geometry = self.data.geometry;
        let mut relevant = geometry.expand(relevant);
        // If no column varies, all of them stand in as varying.
        Zip::from(&mut relevant)
            .and_broadcast(&(&geometry.high - &geometry.low))
            .for_each(|r, &range| *r &= range > 0.0);
        Details {
            feature_weights: Some(geometry.expand(&self.values)),
            relevant_features: Some(relevant),
            ..Details::default()
        }
    }
}

pub(super) fn largest(values: ArrayView1<f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, |most, &x| most.max(x))
}

pub(super) fn least(values: ArrayView1<f64>) -> f64 {
    values.fold(f64::INFINITY, |least, &x| least.min(x))
}

/// One cluster's scatter as its weights see it: plus `ridge` times the mean, and never zero.
pub(super) fn with_ridge(within: ArrayView1<f64>, ridge: f64) -> Array1<f64> {
    let added = ridge * within.sum() / within.len() as f64;
    // Features that are constant in the cluster then tie, whatever rounding left of them.
    let floor = (1e-12 * largest(within)).max(1e-200);
    within.mapv(|v| (v + added).max(floor))
}
