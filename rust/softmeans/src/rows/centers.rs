//! Centres and their metric, in the precision and the layout of the kernels.

use crate::kernels::{Plane, Real};
use ndarray::{Array2, Array3};

pub(crate) struct Centers<T> {
    /// c x d.
    pub points: Plane<T>,
    pub(super) form: Form<T>,
    /// The true squared distances are this many times the computed ones. Tiny weights would
    /// otherwise vanish in `f32`. The rules that go with weights do not notice a common factor.
    pub gain: f64,
}

/// What a distance needs besides the centres themselves.
pub(super) enum Form<T> {
    /// Each centre's squared length.
    Euclidean { norms: Vec<f64> },
    /// c x d.
    Weighted { weights: Plane<T> },
    /// Each d x d.
    Mahalanobis { factors: Vec<Plane<T>> },
}

fn plane_of<T: Real>(matrix: &Array2<f64>) -> Plane<T> {
    Plane::from_fn(matrix.nrows(), matrix.ncols(), |j, p| matrix[[j, p]])
}

impl<T: Real> Centers<T> {
    pub fn euclidean(points: &Array2<f64>) -> Self {
        let points = plane_of::<T>(points);
        let norm = |j| points.row(j).iter().map(|v| v.get() * v.get()).sum();
        let norms = (0..points.height()).map(norm).collect();
        Self { points, form: Form::Euclidean { norms }, gain: 1.0 }
    }

    pub fn weighted(points: &Array2<f64>, weights: &Array2<f64>) -> Self {
        let gain = weights.fold(f64::MIN_POSITIVE, |most, &w| most.max(w));
        let weights = plane_of(&(weights / gain));
        Self { points: plane_of(points), form: Form::Weighted { weights }, gain }
    }

    pub fn mahalanobis(points: &Array2<f64>, factors: &Array3<f64>) -> Self {
        let (c, d) = points.dim();
        let factors = (0..c).map(|j| Plane::from_fn(d, d, |k, p| factors[[j, k, p]])).collect();
        Self { points: plane_of(points), form: Form::Mahalanobis { factors }, gain: 1.0 }
    }

    /// The number of centres.
    pub fn len(&self) -> usize {
        self.points.height()
    }
}
