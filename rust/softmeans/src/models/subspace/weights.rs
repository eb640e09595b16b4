//! What the subspace methods share: the state of the weights, and the alternation around it.

use crate::driver::alternation::{Alternation, Step};
use crate::driver::iterate::{Limits, Trace};
use crate::models::context::Context;
use crate::prepare::dataset::Dataset;
use crate::rows::sums::Variances;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Result};
use ndarray::{Array1, Array2, ArrayView1, Axis, Zip};

/// What a method's update reads. Only the varying columns appear.
#[derive(Default)]
pub(super) struct Scatter {
    /// For each cluster and feature, the weighted sum of squares about the new centre, of one copy.
    pub within: Array2<f64>,
    /// Each feature's sum of squares about the overall mean, if the memberships are hard.
    pub total: Array1<f64>,
    /// Each cluster's share of the pulls.
    pub shares: Array1<f64>,
    /// How many copies each feature counts as.
    pub copies: Array1<f64>,
}

impl Scatter {
    /// The mean of some values over all copies of the features.
    pub fn mean_of(&self, values: ArrayView1<f64>) -> f64 {
        mean_of(values, &self.copies)
    }

    /// Cluster `j`'s scatter as its weights see it: plus `ridge` times the mean, and never zero.
    pub fn with_ridge(&self, j: usize, ridge: f64) -> Array1<f64> {
        let within = self.within.row(j);
        let added = ridge * self.mean_of(within);
        // Features that are constant in the cluster then tie, whatever rounding left of them.
        let floor = (1e-12 * largest(within)).max(1e-200);
        within.mapv(|v| (v + added).max(floor))
    }
}

fn mean_of(values: ArrayView1<f64>, copies: &Array1<f64>) -> f64 {
    (&values * copies).sum() / copies.sum()
}

/// A method's update of the weights. It returns the objective's term in the weights alone.
pub(super) type Reweigh<'u> = dyn FnMut(&mut Array2<f64>, &Scatter) -> f64 + 'u;

/// The weights of the varying columns. A column's copies share its weight evenly, and with w the weight of a
/// copy, distances use w^power + ridge mean(w^power).
pub(super) struct Weights<'a> {
    data: Dataset<'a>,
    pub values: Array2<f64>,
    power: f64,
    ridge: f64,
    /// The scatter that the weights were last fitted to.
    pub scatter: Scatter,
}

impl<'a> Weights<'a> {
    /// Equal weights that sum to 1, for a method whose weights fall with a column's stretch. They would undo the user's weight of a column, and more. So
    /// that counts as so many copies of the column.
    pub fn counting_copies(context: &Context<'a>, power: f64, ridge: f64) -> Result<Self> {
        let data = context.data;
        let all = context.shared.scaling.weights_by_feature(data.source)?;
        let copies = data.geometry.varying.iter().map(|&p| all[p]).collect();
        Ok(Self::of_copies(data, context.shared.n_clusters, power, ridge, copies))
    }

    pub fn of_copies(
        data: Dataset<'a>,
        c: usize,
        power: f64,
        ridge: f64,
        copies: Array1<f64>,
    ) -> Self {
        let total = copies.sum();
        let values = Array2::from_shape_fn((c, copies.len()), |(_, p)| copies[p] / total);
        let scatter = Scatter { within: Array2::zeros(values.dim()), copies, ..Scatter::default() };
        Self { data, values, power, ridge, scatter }
    }

    /// The weight of one copy of each column.
    pub fn of_one_copy(&self) -> Array2<f64> {
        &self.values / &self.scatter.copies
    }

    pub fn metric(&self) -> Metric {
        let mut factors = self.of_one_copy().mapv_into(|w| match self.power {
            1.0 => w,
            2.0 => w * w,
            power => w.powf(power),
        });
        for mut row in factors.rows_mut() {
            row += self.ridge * mean_of(row.view(), &self.scatter.copies);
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

        // The frame has stretched each column by the root of its copies.
        self.scatter.within = within / &self.scatter.copies;
        self.scatter.total = total / &self.scatter.copies;
        self.scatter.shares = &sums.means.mass / sums.means.mass.sum();
        let before = self.values.clone();
        let penalty = reweigh(&mut self.values, &self.scatter);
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
        let within = &self.scatter.within;
        let most = within.map_axis(Axis(1), largest);
        Array2::from_shape_fn(within.dim(), |(j, p)| within[[j, p]] < most[j] / 4.0)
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
