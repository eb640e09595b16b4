//! What a prediction is asked for, and what it returns.

use super::nonzeros::SparseMemberships;
use crate::{Float, Result, memory};
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// The label of a row with nothing observed, or that is [trimmed](crate::Estimator::trim). Read as an `i32`, it is -1.
pub const NO_LABEL: u32 = u32::MAX;

/// The matrix that [`Predictor::assign`](crate::Predictor::assign) is to return, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// No matrix.
    Labels,
    /// The memberships.
    Memberships,
    /// The distances to the centres in the model's own metric, not squared.
    Distances,
    /// One column of outlier scores.
    OutlierScores,
    /// The rows themselves, with their gaps filled. A category gets the code of its likeliest level.
    Imputed,
    /// The [probabilities](crate::Predictor::cluster_probabilities) of the clusters.
    Probabilities,
    /// No matrix, but [`Assignment::sparse_memberships`]. That saves memory where most memberships are 0.
    SparseMemberships,
    /// One column of [anomaly scores](crate::Predictor::anomaly_scores).
    AnomalyScores,
}

/// All that a pass is to find for each row.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub output: Output,
    pub confidence: bool,
    /// Whether to add up their terms of the objective too.
    pub loss: bool,
}

impl From<Output> for Wanted {
    fn from(output: Output) -> Self {
        Self { output, confidence: output == Output::Probabilities, loss: false }
    }
}

impl Output {
    /// The matrix's columns, for `c` centres and rows of so many stored `columns`.
    pub(crate) fn width(self, c: usize, columns: usize) -> usize {
        match self {
            Self::Labels | Self::SparseMemberships => 0,
            Self::OutlierScores | Self::AnomalyScores => 1,
            Self::Imputed => columns,
            Self::Memberships | Self::Distances | Self::Probabilities => c,
        }
    }

    /// Whether it is what a fit keeps of its rows.
    pub(crate) fn is_partition(self) -> bool {
        matches!(self, Self::Labels | Self::Memberships | Self::SparseMemberships)
    }
}

/// A matrix in the precision that it was computed in: `f32` if both the fit and the rows were.
#[derive(Clone, Debug)]
pub enum Matrix {
    /// Single precision.
    F32(Array2<f32>),
    /// Double precision.
    F64(Array2<f64>),
}

impl Matrix {
    pub(crate) fn get(&self, i: usize, j: usize) -> f64 {
        match self {
            Self::F32(matrix) => matrix[[i, j]].into(),
            Self::F64(matrix) => matrix[[i, j]],
        }
    }

    /// The matrix in the given precision; no copy if that is its own.
    pub fn into_array<T: Float>(self) -> Array2<T> {
        match self {
            Self::F32(matrix) => matrix.mapv_into_any(|x| T::narrow(x.into())),
            Self::F64(matrix) => matrix.mapv_into_any(T::narrow),
        }
    }
}

/// What [`Predictor::assign`](crate::Predictor::assign) found for each row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The best cluster, or [`NO_LABEL`].
    pub labels: Array1<u32>,
    /// The matrix that was asked for; it has no columns for [`Output::Labels`].
    pub matrix: Matrix,
    /// Whether all of the row's memberships are 0. `None` for methods in which they cannot be.
    pub outliers: Option<Array1<bool>>,
    /// Whether the row's outlier score is above 3, or it is trimmed. `None` for a model that was stored without them.
    pub noise: Option<Array1<bool>>,
    /// One column: the probability of the row's own cluster. It comes with a fit, with
    /// [`Output::Probabilities`], and from [`Predictor::assign_with_confidence`](crate::Predictor::assign_with_confidence).
    pub confidence: Option<Matrix>,
    /// What [`Output::SparseMemberships`] asks for.
    pub sparse_memberships: Option<SparseMemberships>,
    /// The rows' part of the objective in the user's units, if that was [`Wanted`].
    pub(crate) loss: Option<f64>,
}

impl Assignment {
    /// Takes the labels and the matrix from memberships that a method kept for its own rows. Its matrix
    /// must hold the probabilities.
    pub(crate) fn with_memberships(
        self,
        mut memberships: Array2<f64>,
        output: Output,
        single: bool,
    ) -> Self {
        let largest = |row: ArrayView1<f64>| {
            (0..row.len()).fold(0, |best, j| if row[j] > row[best] { j } else { best })
        };
        let mut labels = memberships.map_axis(Axis(1), |row| largest(row) as u32);
        for i in (0..labels.len()).filter(|&i| self.labels[i] == NO_LABEL) {
            labels[i] = NO_LABEL;
            memberships.row_mut(i).fill(0.0);
        }
        // An empty row has the same probability for every cluster.
        let own = |i: usize| if labels[i] == NO_LABEL { 0 } else { labels[i] as usize };
        let confidence =
            Array2::from_shape_fn((labels.len(), 1), |(i, _)| self.matrix.get(i, own(i)));
        let sparse_memberships = (output == Output::SparseMemberships)
            .then(|| SparseMemberships::of_dense(&memberships));
        let kept = if output == Output::Memberships {
            memberships
        } else {
            Array2::zeros((labels.len(), 0))
        };
        let wrap = |values: Array2<f64>| {
            if single { Matrix::F32(values.mapv(|u| u as f32)) } else { Matrix::F64(values) }
        };
        let confidence = Some(wrap(confidence));
        Self { labels, matrix: wrap(kept), confidence, sparse_memberships, ..self }
    }
}

/// Fails unless labels and an n x c matrix of `T` fit in memory.
pub(crate) fn reserve_output<T>(n: usize, c: usize) -> Result<()> {
    let bytes = n as f64 * (c as f64 * size_of::<T>() as f64 + 6.0);
    let remedy = "keep only the labels (`Output::Labels`), or predict in batches";
    memory::reserve(bytes, "the result for every row", remedy)
}
