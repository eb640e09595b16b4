//! Centres and their metric, in the precision and the layout of the kernels.

use super::categories::Slots;
use super::sums::flat;
use crate::kernels::{Plane, Real, sparse};
use ndarray::{Array2, Array3};
use std::sync::OnceLock;

pub(crate) struct Centers<T> {
    /// c x d.
    pub points: Plane<T>,
    pub(super) form: Form<T>,
    /// The true squared distances are this many times the computed ones. Tiny weights would
    /// otherwise vanish in `f32`. Most rules do not notice a common factor.
    pub gain: f64,
    by_feature: OnceLock<ByFeature<T>>,
    log_widths: OnceLock<Plane<T>>,
    /// What rows with categories read. The centres meet only those of one table and frame.
    of_numbers: OnceLock<Box<Self>>,
    distances_by_slot: OnceLock<Array2<f64>>,
    products_by_slot: OnceLock<Array2<f64>>,
}

/// The centres as sparse rows read them: a run of clusters for each feature.
pub(super) struct ByFeature<T> {
    /// w v.
    pub points: Vec<T>,
    /// w; empty if every one is 1.
    pub weights: Vec<T>,
    /// Each centre's sum of w v^2.
    pub norms: Vec<f64>,
}

/// What a distance needs besides the centres themselves.
pub(super) enum Form<T> {
    /// Each centre's squared length.
    Euclidean { norms: Vec<f64> },
    /// c x d.
    Weighted { weights: Plane<T> },
    /// Each d x d.
    Mahalanobis { factors: Vec<Plane<T>> },
    /// One d x d factor, and the centres times that.
    Tied { factor: Plane<T>, mapped: Plane<T> },
}

fn plane_of<T: Real>(matrix: &Array2<f64>) -> Plane<T> {
    let mut plane = Plane::new(matrix.nrows(), matrix.ncols());
    for (j, row) in matrix.rows().into_iter().enumerate() {
        ndarray::aview_mut1(plane.row_mut(j)).zip_mut_with(&row, |out, &x| *out = T::of(x));
    }
    plane
}

impl<T: Real> Centers<T> {
    fn new(points: Plane<T>, form: Form<T>, gain: f64) -> Self {
        Self {
            points,
            form,
            gain,
            by_feature: OnceLock::new(),
            log_widths: OnceLock::new(),
            of_numbers: OnceLock::new(),
            distances_by_slot: OnceLock::new(),
            products_by_slot: OnceLock::new(),
        }
    }

    pub fn euclidean(points: &Array2<f64>) -> Self {
        Self::with_norms(plane_of(points))
    }

    fn with_norms(points: Plane<T>) -> Self {
        let norm = |j| points.row(j).iter().map(|v| v.get() * v.get()).sum();
        let norms = (0..points.height()).map(norm).collect();
        Self::new(points, Form::Euclidean { norms }, 1.0)
    }

    pub fn weighted(points: &Array2<f64>, weights: &Array2<f64>) -> Self {
        let gain = weights.fold(f64::MIN_POSITIVE, |most, &w| most.max(w));
        Self::new(plane_of(points), Form::Weighted { weights: plane_of(&(weights / gain)) }, gain)
    }

    pub fn mahalanobis(points: &Array2<f64>, factors: &Array3<f64>) -> Self {
        let (c, d) = points.dim();
        let factors = (0..c).map(|j| Plane::from_fn(d, d, |k, p| factors[[j, k, p]])).collect();
        Self::new(plane_of(points), Form::Mahalanobis { factors }, 1.0)
    }

    pub fn tied(points: &Array2<f64>, factor: &Array2<f64>) -> Self {
        let form =
            Form::Tied { factor: plane_of(factor), mapped: plane_of(&points.dot(&factor.t())) };
        Self::new(plane_of(points), form, 1.0)
    }

    /// c x d: the logarithm of each cluster's width along each feature, less the mean of its row.
    pub(super) fn log_widths(&self) -> &Plane<T> {
        self.log_widths.get_or_init(|| {
            let log_width = |(j, p): (usize, usize)| {
                let weight = self.weights().map_or(0.0, |weights| weights.row(j)[p].get());
                if weight > 0.0 { -0.5 * (weight * self.gain).ln() } else { 0.0 }
            };
            let mut all = Array2::from_shape_fn((self.len(), self.points.width()), log_width);
            all.rows_mut().into_iter().for_each(|mut row| row -= row.mean().unwrap_or(0.0));
            plane_of(&all)
        })
    }

    pub(super) fn weights(&self) -> Option<&Plane<T>> {
        if let Form::Weighted { weights } = &self.form { Some(weights) } else { None }
    }

    pub(super) fn by_feature(&self) -> &ByFeature<T> {
        self.by_feature.get_or_init(|| {
            let (c, d, weights) = (self.len(), self.points.width(), self.weights());
            let length = sparse::run_length::<T>(c);
            let table = |size: usize| vec![T::default(); size * length];
            let mut all = ByFeature {
                points: table(d),
                weights: table(weights.map_or(0, |_| d)),
                norms: vec![0.0; c],
            };
            // In blocks of features, whose runs stay in the cache while the centres go by.
            for (first, j) in (0..d).step_by(256).flat_map(|first| (0..c).map(move |j| (first, j)))
            {
                let (points, mut norm) = (self.points.row(j), 0.0);
                for (p, &v) in (first..d.min(first + 256)).zip(&points[first..]) {
                    let weight = weights.map_or(T::of(1.0), |weights| weights.row(j)[p]);
                    all.points[p * length + j] = weight * v;
                    norm += (weight * v).get() * v.get();
                    all.weights.get_mut(p * length + j).into_iter().for_each(|out| *out = weight);
                }
                all.norms[j] += norm;
            }
            all
        })
    }

    /// The same along the features that are no indicators.
    pub(super) fn of_numbers(&self, slots: &Slots) -> &Self {
        let features = &slots.number_features;
        let own = |all: &Plane<T>| {
            Plane::from_fn(all.height(), features.len(), |j, k| all.row(j)[features[k]].get())
        };
        self.of_numbers.get_or_init(|| {
            Box::new(match self.weights() {
                Some(weights) => Self::new(
                    own(&self.points),
                    Form::Weighted { weights: own(weights) },
                    self.gain,
                ),
                None => Self::with_norms(own(&self.points)),
            })
        })
    }

    /// For each centre, what each slot adds to a row's squared distance.
    pub(super) fn distances_by_slot(&self, slots: &Slots) -> &Array2<f64> {
        self.distances_by_slot.get_or_init(|| {
            let mut table = Array2::zeros((self.len(), slots.len()));
            for (j, out) in flat(&mut table).chunks_exact_mut(slots.len()).enumerate() {
                let center = self.points.row(j);
                let square = |p: usize, z: f64| (z - center[p].get()).powi(2);
                match self.weights().map(|weights| weights.row(j)) {
                    Some(weights) => slots.fill_table(|p, z| weights[p].get() * square(p, z), out),
                    None => slots.fill_table(square, out),
                }
            }
            table
        })
    }

    /// The same for a row's dot product with it.
    pub(super) fn products_by_slot(&self, slots: &Slots) -> &Array2<f64> {
        self.products_by_slot.get_or_init(|| {
            let mut table = Array2::zeros((self.len(), slots.len()));
            for (j, out) in flat(&mut table).chunks_exact_mut(slots.len()).enumerate() {
                let center = self.points.row(j);
                slots.fill_table(|p, z| z * center[p].get(), out);
            }
            table
        })
    }

    /// The number of centres.
    pub fn len(&self) -> usize {
        self.points.height()
    }
}
