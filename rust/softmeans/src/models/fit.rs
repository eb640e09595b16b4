//! What a fit returns.

use crate::{Assignment, Float, Matrix, Predictor, Renumbering, Result, Stage, Warning};
use ndarray::{Array1, Array2, Array3, Axis};
use std::ops::Deref;

/// A fitted model, with nothing that grows with the rows. It dereferences to its [`Predictor`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The method's objective at the final parameters. Lower is better.
    pub objective: f64,
    /// The objective after each iteration of the restart that was kept.
    pub objective_history: Vec<f64>,
    /// The length of that history.
    pub n_iter: usize,
    /// Whether the tolerance was met.
    pub converged: bool,
    /// Reasons to doubt the result. Read them.
    pub warnings: Vec<Warning>,
    /// Each cluster's most typical row, if it has any. On large data it is chosen among some thousands.
    pub exemplars: Vec<Option<usize>>,
    /// The stages that ran, in the order in which they first began.
    pub stages: Vec<Stage>,
    /// What only some methods find.
    pub details: Details,
    /// The part that assigns rows.
    pub predictor: Predictor,
}

/// Results that only some methods have, in the units of the data. [`details`](crate::details) has a type for each method.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// The fuzzifier that was used.
    pub m: Option<f64>,
    /// The weight of the method's regulariser, where it can be chosen automatically.
    pub gamma: Option<f64>,
    /// The possibilistic widths g, in squared units.
    pub widths: Option<Array1<f64>>,
    /// The squared distance from each centre up to which a row is fully typical.
    pub shells: Option<Array1<f64>>,
    /// The distance up to which a membership is 1; the median, if clusters have their own.
    pub radius: Option<f64>,
    /// That distance for each cluster.
    pub radii: Option<Array1<f64>>,
    /// Each cluster's weight for each feature, c x d.
    pub feature_weights: Option<Array2<f64>>,
    /// The features that make each cluster, c x d.
    pub relevant_features: Option<Array2<bool>>,
    /// The names of the [blocks](crate::Estimator::feature_blocks), in the order of their first columns.
    pub block_names: Option<Vec<String>>,
    /// For each feature, the place of its block among those.
    pub blocks: Option<Vec<usize>>,
    /// The sum of each cluster's feature weights in each block.
    pub block_weights: Option<Array2<f64>>,
    /// The bound on the sum of the feature weights.
    pub s: Option<f64>,
    /// Each cluster's covariance, c x d x d, after shrinkage and the floor on its eigenvalues.
    pub covariances: Option<Array3<f64>>,
    /// The diagonals alone, c x d, where clusters lie along the axes.
    pub variances: Option<Array2<f64>>,
    /// Each cluster's share of the rows' pulls, where that enters its memberships.
    pub priors: Option<Array1<f64>>,
    /// What each cluster adds to a row's squared distance. It is above 0 where its largest size binds, and
    /// below where its least does.
    pub prices: Option<Array1<f64>>,
    /// Each cluster's size, where that has limits: its number of rows, or their weight.
    pub sizes: Option<Array1<f64>>,
    /// The number of landmarks that a row is linked to.
    pub n_neighbors: Option<usize>,
    /// ADMM's last penalty.
    pub penalty: Option<f64>,
    /// ADMM's relative violation of its constraints after each iteration.
    pub primal_residuals: Option<Vec<f64>>,
    /// ADMM's relative dual residual after each iteration.
    pub dual_residuals: Option<Vec<f64>>,
}

/// A [`Model`], to which it dereferences, with the assignment of the rows that it was fitted to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit<T> {
    /// The centres, c x d.
    pub centers: Array2<T>,
    /// Each row's best cluster.
    pub labels: Array1<u32>,
    /// Each row's memberships, n x c.
    pub memberships: Array2<T>,
    /// Whether all of a row's memberships are 0. `None` for methods in which they cannot be.
    pub outliers: Option<Array1<bool>>,
    /// Whether each row's [outlier score](Predictor::outlier_scores) is above 3.
    pub noise: Array1<bool>,
    /// The [probability](Predictor::cluster_probabilities) of each row's own cluster.
    pub confidence: Array1<T>,
    /// The rest.
    pub model: Model,
}

/// The arrays of a [`Fit`], each with one row after another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Slices<'a, T> {
    /// A value for each cluster and feature.
    pub centers: &'a [T],
    /// Each row's best cluster.
    pub labels: &'a [u32],
    /// A value for each row and cluster.
    pub memberships: &'a [T],
    /// The probability of each row's own cluster.
    pub confidence: &'a [T],
    /// Whether each row's outlier score is above 3, or it is trimmed.
    pub noise: &'a [bool],
}

impl<T: Float> Fit<T> {
    /// From an assignment that has the memberships.
    pub(super) fn new(model: Model, assigned: Assignment) -> Self {
        Self {
            centers: model.centers().as_standard_layout().mapv(T::narrow),
            labels: assigned.labels,
            memberships: assigned.matrix.into_array(),
            outliers: assigned.outliers,
            noise: assigned.noise.unwrap_or_default(),
            confidence: assigned.confidence.into_iter().flat_map(Matrix::into_array).collect(),
            model,
        }
    }
}

impl<T> Fit<T> {
    /// Its arrays as plain slices.
    ///
    /// # Panics
    /// If one has been replaced by an array of another layout.
    pub fn slices(&self) -> Slices<'_, T> {
        let laid_out = "a fit's arrays are row-major";
        Slices {
            centers: self.centers.as_slice().expect(laid_out),
            labels: self.labels.as_slice().expect(laid_out),
            memberships: self.memberships.as_slice().expect(laid_out),
            confidence: self.confidence.as_slice().expect(laid_out),
            noise: self.noise.as_slice().expect(laid_out),
        }
    }
}

impl Model {
    /// A copy in which cluster k is the old `order[k]`, in the details and the warnings too.
    ///
    /// # Errors
    /// Unless `order` names each cluster once.
    pub fn reorder(&self, order: &[usize]) -> Result<Self> {
        let mut model = Self { predictor: self.predictor.reorder(order)?, ..self.clone() };
        model.exemplars = order.iter().map(|&j| self.exemplars[j]).collect();
        macro_rules! select {
            ($($field:ident),*) => {
                $(model.details.$field = model.details.$field.map(|each| each.select(Axis(0), order));)*
            };
        }
        select!(
            widths,
            shells,
            radii,
            feature_weights,
            relevant_features,
            block_weights,
            covariances,
            variances,
            priors,
            prices,
            sizes
        );
        let renumbering = Renumbering::new(order, order.len())?;
        for clusters in model.warnings.iter_mut().filter_map(Warning::clusters_mut) {
            *clusters = renumbering.clusters(clusters);
        }
        Ok(model)
    }
}

impl<T: Clone> Fit<T> {
    /// As [`Model::reorder`], with the rows' labels and memberships.
    ///
    /// # Errors
    /// Unless `order` names each cluster once.
    pub fn reorder(&self, order: &[usize]) -> Result<Self> {
        let model = self.model.reorder(order)?;
        let renumbering = Renumbering::new(order, order.len())?;
        Ok(Self {
            centers: self.centers.select(Axis(0), order).as_standard_layout().into_owned(),
            labels: self.labels.mapv(|j| renumbering.label(j)),
            memberships: Array2::from_shape_fn(self.memberships.dim(), |(i, k)| {
                self.memberships[[i, order[k]]].clone()
            }),
            outliers: self.outliers.clone(),
            noise: self.noise.clone(),
            confidence: self.confidence.clone(),
            model,
        })
    }
}

impl Deref for Model {
    type Target = Predictor;

    fn deref(&self) -> &Predictor {
        &self.predictor
    }
}

impl<T> Deref for Fit<T> {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}
