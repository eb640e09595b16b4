//! The fit of one candidate.

use crate::models::context::Shared;
use crate::models::description::Description;
use crate::models::estimator::sealed::{Parts, Sealed};
use crate::models::training::fit_samples;
use crate::monitor::Quiet;
use crate::validity::Memberships;
use crate::{
    Assignment, Estimator, Matrix, Model, Monitor, NO_LABEL, Output, Predictor, Result, Samples,
};
use ndarray::Array1;

/// The warnings that say a fit has fewer clusters than it was asked for.
const UNSOUND: [&str; 3] = ["merged_centers", "empty_clusters", "few_distinct_rows"];

/// How a fit differs from the estimator's own.
#[derive(Clone, Debug)]
pub struct Order {
    /// The number of clusters.
    pub n_clusters: usize,
    /// What takes the place of an automatic fuzzifier.
    pub m: Option<f64>,
    /// What takes the place of the rows' weights, so that stray rows have none.
    pub weights: Option<Array1<f64>>,
}

/// What makes the candidates' fits, with their warnings whatever the plan.
pub type Fitter<'a> = dyn Fn(&Order) -> Result<Trial> + 'a;

/// All that is asked of a candidate's fit.
#[derive(Clone, Debug)]
pub struct Trial {
    /// As in a [`Model`].
    pub predictor: Predictor,
    /// Likewise.
    pub objective: f64,
    /// Its fuzzifier, if it has one.
    pub m: Option<f64>,
    /// The kind of each warning.
    pub warning_kinds: Vec<String>,
    /// That of the rows, with dense or sparse memberships.
    pub assignment: Assignment,
}

/// An estimator, and what it is to give for each row.
#[derive(Clone, Copy)]
pub(super) struct Recipe<'a> {
    pub estimator: &'a dyn Estimator,
    pub output: Output,
    pub monitor: &'a dyn Monitor,
}

impl Recipe<'_> {
    pub fn shared(&self) -> &Shared {
        self.estimator.parts().1
    }

    pub fn description(&self) -> Description {
        self.estimator.parts().0.description()
    }

    pub fn fit(&self, order: &Order, rows: Samples) -> Result<(Model, Assignment)> {
        let mut copy = self.estimator.copy();
        copy.shared().n_clusters = order.n_clusters;
        copy.shared().settled_m = order.m;
        let Parts(method, shared) = copy.parts();
        fit_samples(method, shared, order.weighted(rows), self.output, &Quiet(self.monitor))
    }

    pub fn trial(&self, order: &Order, rows: Samples) -> Result<Trial> {
        let estimator = &self.estimator.copy().plan(self.shared().plan.diagnose(true));
        let is_sparse = self.output == Output::SparseMemberships;
        let output = if is_sparse { self.output } else { Output::Memberships };
        let (model, assignment) = Recipe { estimator, output, ..*self }.fit(order, rows)?;
        Ok(Trial {
            objective: model.objective,
            m: model.details.m,
            warning_kinds: model.warnings.iter().map(|warning| warning.kind().into()).collect(),
            predictor: model.predictor,
            assignment,
        })
    }
}

impl Order {
    pub(super) fn weighted<'a>(&'a self, rows: Samples<'a>) -> Samples<'a> {
        self.weights.as_ref().map_or(rows, |weights| rows.with_weights(weights))
    }
}

impl Trial {
    fn warns_of(&self, kind: &str) -> bool {
        self.warning_kinds.iter().any(|own| own == kind)
    }

    pub(super) fn is_sound(&self) -> bool {
        !UNSOUND.iter().any(|kind| self.warns_of(kind))
    }

    pub(super) fn memberships(&self) -> Result<Memberships<'_>> {
        Ok(Memberships::new(match (&self.assignment.sparse_memberships, &self.assignment.matrix) {
            (Some(sparse), _) => sparse.as_samples()?,
            (None, Matrix::F32(dense)) => Samples::new(dense.view()),
            (None, Matrix::F64(dense)) => Samples::new(dense.view()),
        }))
    }

    /// Those of the `rows` that have a weight, in the clusters that hold nothing but noise.
    pub(super) fn strays(&self, rows: Samples) -> Vec<usize> {
        let Assignment { labels, noise, .. } = &self.assignment;
        let Some(noise) = noise.as_ref().filter(|_| self.warns_of("tiny_clusters")) else {
            return Vec::new();
        };
        let counted =
            || (0..labels.len()).filter(|&i| labels[i] != NO_LABEL && rows.weight(i) > 0.0);
        let mut is_real = vec![false; self.predictor.partition.len()];
        counted().for_each(|i| is_real[labels[i] as usize] |= !noise[i]);
        counted().filter(|&i| !is_real[labels[i] as usize]).collect()
    }
}
