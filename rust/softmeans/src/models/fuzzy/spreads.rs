//! The clusters' covariances, whole or diagonal, as the ellipsoidal methods read them from a sweep.

use super::shape::{self, Shape};
use crate::Result;
use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::rows::sums::{ByCluster, Covariances, Means, Variances, inverse};
use crate::sweep::task::Gathered;
use ndarray::{Array1, Array2, Array3, ArrayViewD, Axis};

/// The shapes that an ellipsoidal cluster may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CovarianceType {
    /// Any ellipsoid.
    #[default]
    Full,
    /// Ellipsoids along the coordinate axes.
    Diagonal,
    /// One ellipsoid for all clusters. Only [`GathGeva`](crate::GathGeva) takes it.
    Tied,
}

impl CovarianceType {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Diagonal => "diag",
            Self::Tied => "tied",
        }
    }

    /// Fails unless the covariances of `c` clusters fit in memory.
    pub(super) fn reserve(self, c: usize, d: usize) -> Result<()> {
        match self {
            Self::Full => shape::reserve(c, d),
            Self::Diagonal => Ok(()),
            // The sums are one cluster's, but the result repeats the covariance.
            Self::Tied => shape::reserve(1 + c / 16, d),
        }
    }

    pub(super) fn whole_rows_alternative(self) -> Option<&'static str> {
        (self != Self::Diagonal).then_some("diagonal covariances or FuzzyCMeans")
    }
}

/// The sums that covariances are read from.
pub(super) trait Ellipsoids: Gathered<Settings = ()> + ByCluster {
    fn means(&self) -> &Means;
    fn spreads(&self, geometry: &Geometry) -> Spreads;
}

impl Ellipsoids for Covariances {
    fn means(&self) -> &Means {
        &self.means
    }

    fn spreads(&self, geometry: &Geometry) -> Spreads {
        let steps = geometry.compact(&self.means.steps());
        let mut all = shape::restrict(geometry, self.about_centers().view());
        for ((j, p, q), f) in all.indexed_iter_mut() {
            // The sums are about the old centre.
            *f = if q <= p { *f - steps[[j, p]] * steps[[j, q]] } else { 0.0 };
        }
        Spreads::Full(all)
    }
}

impl Ellipsoids for Variances {
    fn means(&self) -> &Means {
        &self.means
    }

    fn spreads(&self, geometry: &Geometry) -> Spreads {
        let shares = self.means.mass.mapv(inverse).insert_axis(Axis(1));
        Spreads::Diagonal(geometry.compact(&self.scatter()) * shares)
    }
}

/// Each cluster's covariance about its weighted mean, along the varying columns.
pub(super) enum Spreads {
    /// c x d x d, with zeros above the diagonals.
    Full(Array3<f64>),
    /// c x d.
    Diagonal(Array2<f64>),
}

impl Spreads {
    /// c x d.
    pub fn diagonals(&self) -> Array2<f64> {
        match self {
            Self::Full(all) => {
                Array2::from_shape_fn((all.dim().0, all.dim().1), |(j, p)| all[[j, p, p]])
            }
            Self::Diagonal(all) => all.clone(),
        }
    }

    /// Replaces a share of each covariance by the `target`'s diagonal one, and then divides each column
    /// by its unit. `target` is given a cluster and a column.
    pub fn shrunk(
        mut self,
        shares: &Array1<f64>,
        target: impl Fn(usize, usize) -> f64,
        units: &Array1<f64>,
    ) -> Self {
        let shrink = |(j, p, q): (usize, usize, usize), f: &mut f64| {
            let added = if p == q { shares[j] * target(j, p) } else { 0.0 };
            *f = ((1.0 - shares[j]) * *f + added) / (units[p] * units[q]);
        };
        match &mut self {
            Self::Full(all) => all.indexed_iter_mut().for_each(|(at, f)| shrink(at, f)),
            Self::Diagonal(all) => {
                all.indexed_iter_mut().for_each(|((j, p), f)| shrink((j, p, p), f))
            }
        }
        self
    }

    pub fn shapes(&self, data: Dataset) -> Result<Vec<Shape>> {
        let single = data.frame().single;
        match self {
            Self::Full(all) => Shape::of_all(data, all, single),
            Self::Diagonal(all) => {
                Ok(all.outer_iter().map(|f| Shape::new(f.to_owned(), None, single)).collect())
            }
        }
    }

    /// The largest change of a covariance since `old`, relative to its size unless that is mere rounding.
    pub fn change(&self, old: Option<&Self>) -> f64 {
        let Some(old) = old else { return f64::INFINITY };
        let (old, new) = (old.view(), self.view());
        let each = old.outer_iter().zip(new.outer_iter());
        each.map(|(old, new)| (&new - &old).abs().sum() / (old.abs().sum() + 1e-20))
            .fold(0.0, f64::max)
    }

    fn view(&self) -> ArrayViewD<'_, f64> {
        match self {
            Self::Full(all) => all.view().into_dyn(),
            Self::Diagonal(all) => all.view().into_dyn(),
        }
    }
}
