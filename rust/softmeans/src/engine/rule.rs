//! How distances become memberships.

use super::partition::Work;
use crate::kernels::{Emit, Plane, Real, fuzzy, lanes, select};
use serde::{Deserialize, Serialize};

/// Each rule gives a row the memberships u that minimise its loss, given its squared distances D.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Rule {
    /// All to the nearest centre.
    Hard,
    /// The loss is the sum of u^m D, and u sums to 1.
    Fuzzy { m: f64 },
}

impl Rule {
    /// Whether each row's memberships sum to 1.
    pub fn is_probabilistic(&self) -> bool {
        true
    }

    /// Whether most pulls are zero, so that it pays to visit only the others.
    pub fn is_sparse(&self, _c: usize) -> bool {
        matches!(self, Self::Hard)
    }

    /// The power of length that the loss has.
    pub fn power(&self) -> i32 {
        2
    }

    /// Whether pulls as small as c^-m would vanish in `f32`.
    pub fn underflows_single(&self, c: usize) -> bool {
        matches!(self, Self::Fuzzy { m } if m * (c as f64).log2() > 90.0)
    }

    /// Whether the parameters are in bounds for `c` clusters.
    pub fn is_valid(&self, _c: usize) -> bool {
        match self {
            Self::Hard => true,
            Self::Fuzzy { m } => *m > 1.0,
        }
    }

    /// Turns `work.distances` into `work.u`, and returns the weighted sum of the losses.
    pub fn apply<T: Real>(&self, work: &mut Work<T>, weights: &Plane<T>, emit: Emit) -> f64 {
        let Work { distances, u, spare, labels, ones, per_cluster, .. } = work;
        match *self {
            Self::Hard => {
                select::argmin(distances, labels);
                select::one_hot(labels, weights, u);
                per_cluster.fill(0.0);
                lanes::add_row_sums(u, Some(distances), per_cluster);
                if emit == Emit::Memberships {
                    select::one_hot(labels, ones, u);
                }
                per_cluster.iter().sum()
            }
            Self::Fuzzy { m } => fuzzy::memberships(distances, weights, m, emit, spare, u),
        }
    }

    /// Writes each row's best cluster into `work.labels`, after [`Self::apply`].
    pub fn label<T: Real>(&self, work: &mut Work<T>) {
        select::argmin(&work.distances, &mut work.labels);
    }
}
