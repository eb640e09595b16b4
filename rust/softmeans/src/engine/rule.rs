//! How distances become memberships.

use super::partition::Work;
use crate::kernels::roots::{self, Sparsity};
use crate::kernels::{Emit, Plane, Real, fuzzy, lanes, robust, select, typicality};
use serde::{Deserialize, Serialize};

/// Each rule gives a row the memberships u that minimise its loss, given its squared distances D.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Rule {
    /// All to the nearest centre.
    Hard,
    /// The loss is the sum of u^m D, and u sums to 1.
    Fuzzy { m: f64 },
    /// As `Fuzzy` on the `k` nearest centres alone, and with sqrt(D) for D unless `squared`.
    Nearest { m: f64, k: usize, squared: bool },
    /// The loss is the sum of u min(sqrt(D), cap) + gamma u^2, and u lies on the simplex.
    Simplex { gamma: f64, cap: Option<f64> },
    /// The loss is the sum of u D + g (u ln u - u), plus lambda u^p if sparse; g is a width.
    Typicality { widths: Vec<f64>, sparsity: Option<Sparsity> },
    /// The loss is the sum of u^q D + q radius^2 |1 - u|, up to the first cluster with u = 1.
    Plateau { radius: f64, q: f64 },
}

impl Rule {
    /// Whether each row's memberships sum to 1.
    pub fn is_probabilistic(&self) -> bool {
        !matches!(self, Self::Typicality { .. } | Self::Plateau { .. })
    }

    /// Whether a row's memberships can all be 0.
    pub fn has_outliers(&self) -> bool {
        matches!(self, Self::Typicality { .. })
    }

    /// Whether most pulls are zero, so that it pays to visit only the others.
    pub fn is_sparse(&self, c: usize) -> bool {
        match self {
            Self::Hard => true,
            Self::Nearest { k, .. } => 4 * k <= c,
            Self::Typicality { sparsity, .. } => sparsity.is_some(),
            _ => false,
        }
    }

    /// The power of length that the loss has.
    pub fn power(&self) -> i32 {
        if matches!(self, Self::Nearest { squared: false, .. } | Self::Simplex { .. }) {
            1
        } else {
            2
        }
    }

    /// Whether pulls as small as c^-m would vanish in `f32`.
    pub fn underflows_single(&self, c: usize) -> bool {
        matches!(self, Self::Fuzzy { m } | Self::Nearest { m, .. } if m * (c as f64).log2() > 90.0)
    }

    /// Whether the parameters are in bounds for `c` clusters.
    pub fn is_valid(&self, c: usize) -> bool {
        match self {
            Self::Hard => true,
            Self::Fuzzy { m } => *m > 1.0,
            Self::Nearest { m, k, .. } => *m > 1.0 && (1..=c).contains(k),
            Self::Simplex { gamma, cap } => *gamma > 0.0 && cap.is_none_or(|cap| cap > 0.0),
            Self::Typicality { widths, sparsity } => {
                widths.len() == c
                    && widths.iter().all(|&g| g > 0.0)
                    && sparsity.is_none_or(|s| s.lambda > 0.0 && s.p > 0.0 && s.p < 1.0)
            }
            Self::Plateau { radius, q } => *radius > 0.0 && *q > 1.0,
        }
    }

    /// Turns `work.distances` into `work.u` and `work.held`, and returns the weighted sum of the
    /// losses.
    pub fn apply<T: Real>(&self, work: &mut Work<T>, weights: &Plane<T>, emit: Emit) -> f64 {
        let Work { distances, costs, u, spare, labels, ones, held, .. } = work;
        held.fill(0.0);
        let mut cap = f64::INFINITY;
        let objective = match self {
            Self::Hard => {
                let objective = select::argmin(distances, weights, labels);
                select::one_hot(labels, if emit == Emit::Pulls { weights } else { ones }, u);
                objective
            }
            Self::Fuzzy { m: 2.0 } if emit == Emit::Pulls => {
                fuzzy::quadratic_pulls(distances, weights, spare, u)
            }
            Self::Fuzzy { m } => fuzzy::memberships(distances, weights, *m, emit, spare, u),
            Self::Nearest { m, k, squared } => {
                lanes::lengths(distances, *squared, cap, costs);
                if *k < costs.height() {
                    select::smallest(costs, *k, spare);
                    robust::keep_smallest(costs, *k, spare);
                }
                fuzzy::memberships(costs, weights, *m, emit, spare, u)
            }
            Self::Simplex { gamma, cap: given } => {
                cap = given.unwrap_or(cap);
                lanes::lengths(distances, false, cap, costs);
                robust::simplex(costs, weights, *gamma, emit, u)
            }
            Self::Typicality { widths, sparsity } => {
                typicality::relative(distances, widths, costs);
                match sparsity {
                    Some(sparse) => {
                        roots::memberships(costs, weights, (widths, sparse), emit, spare, u)
                    }
                    None => typicality::exponential(costs, weights, widths, emit, u),
                }
            }
            Self::Plateau { radius, q } => {
                typicality::plateau(distances, weights, [*radius, *q], emit, held, u)
            }
        };
        if emit == Emit::Pulls && self.power() == 1 {
            // Far enough above rounding that a centre this far from a row can get away from it.
            let floor = if T::MANTISSA > 32 { 1e-12 } else { 2e-7 };
            robust::divide_pulls(u, costs, [floor, cap], held);
        }
        objective
    }

    /// Writes each row's best cluster into `work.labels`. A rule with outliers must have been
    /// applied; it gives them the cluster with the least D / g.
    pub fn label<T: Real>(&self, work: &mut Work<T>, weights: &Plane<T>) {
        if self.has_outliers() {
            select::argmin(&work.costs, weights, &mut work.labels);
            typicality::claim(&work.u, weights, &mut work.labels, &mut work.claimed);
        } else {
            select::argmin(&work.distances, weights, &mut work.labels);
        }
    }

    /// Replaces `work.u` by each row's weight at its best cluster. Outliers are left out.
    pub fn harden<T: Real>(&self, work: &mut Work<T>, weights: &Plane<T>) {
        if self.has_outliers() {
            typicality::claim(&work.u, weights, &mut work.labels, &mut work.claimed);
            select::one_hot(&work.labels, &work.claimed, &mut work.u);
        } else {
            self.label(work, weights);
            select::one_hot(&work.labels, weights, &mut work.u);
        }
    }
}
