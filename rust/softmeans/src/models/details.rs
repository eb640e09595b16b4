//! What each method finds besides centres and memberships, in a type of the method's name.

use super::fit::Details;
use super::typed::Clusterer;
use ndarray::{Array1, Array2, Array3};

/// The shapes of the clusters, as their [`CovarianceType`](crate::CovarianceType) says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Covariances {
    /// A matrix for each cluster, c x d x d.
    Full(Array3<f64>),
    /// Their diagonals alone, c x d.
    Diagonal(Array2<f64>),
}

fn either_shape(all: &Details) -> Option<Covariances> {
    let full = all.covariances.clone().map(Covariances::Full);
    full.or_else(|| all.variances.clone().map(Covariances::Diagonal))
}

macro_rules! field {
    ($all:ident.$field:ident) => {
        $all.$field.clone()?
    };
    ($all:ident.$field:ident, if_any) => {
        $all.$field.clone()
    };
    ($all:ident.$field:ident, $read:ident) => {
        $read($all)?
    };
}

/// For each method, the fields of [`Details`] that it fills, some by way of a function.
macro_rules! details {
    ($($method:ident { $($field:ident: $type:ty $(= $read:ident)?),* })*) => {$(
        #[doc = concat!("Those of [`", stringify!($method), "`](crate::", stringify!($method), ").")]
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $method {
            $(
                #[doc = concat!("See [`Details::", stringify!($field), "`].")]
                pub $field: $type,
            )*
        }

        impl Clusterer for $crate::$method {
            type Details = $method;

            fn details_of(all: &Details) -> Option<$method> {
                Some($method { $($field: field!(all.$field $(, $read)?)),* })
            }
        }
    )*};
}

details! {
    FuzzyCMeans { m: f64 }
    GustafsonKessel { m: f64, covariances: Covariances = either_shape }
    GathGeva {
        m: f64, covariances: Covariances = either_shape, priors: Array1<f64>,
        relevant_features: Option<Array2<bool>> = if_any
    }
    FuzzyCMeansAdmm {
        covariances: Array3<f64>, penalty: f64, primal_residuals: Vec<f64>, dual_residuals: Vec<f64>
    }
    SpectralCMeans { m: f64, n_neighbors: usize }
    BalancedCMeans { m: f64, prices: Array1<f64>, sizes: Array1<f64> }
    Refcmfs { m: f64 }
    Rsfkm { gamma: f64 }
    PossibilisticCMeans { widths: Array1<f64> }
    Apcm { widths: Array1<f64>, shells: Option<Array1<f64>> = if_any }
    Sapcm { widths: Array1<f64>, shells: Option<Array1<f64>> = if_any }
    SequentialPcm { radius: f64, radii: Array1<f64> }
    Pfscm { m: f64, feature_weights: Array2<f64>, relevant_features: Array2<bool> }
    KellerKlawonn { m: f64, feature_weights: Array2<f64>, relevant_features: Array2<bool> }
    Wlfc { gamma: f64, feature_weights: Array2<f64>, relevant_features: Array2<bool> }
    EntropyWeightedKMeans { gamma: f64, feature_weights: Array2<f64>, relevant_features: Array2<bool> }
    SparseKMeans {
        s: f64, feature_weights: Array2<f64>, relevant_features: Array2<bool>,
        block_weights: Option<Array2<f64>> = if_any
    }
    SparseSubspaceKMeans {
        s: f64, feature_weights: Array2<f64>, relevant_features: Array2<bool>,
        block_weights: Option<Array2<f64>> = if_any
    }
}
