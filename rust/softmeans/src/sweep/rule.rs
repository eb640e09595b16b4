//! How distances become memberships.

use crate::kernels::roots::Sparsity;
use crate::rows::pulls::Fill;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// Each rule gives a row the memberships u that minimise its loss, given its squared distances D.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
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
    /// With a shell for each cluster, D / g gives way to the distance beyond that shell.
    Typicality {
        widths: Vec<f64>,
        sparsity: Option<Sparsity>,
        #[cfg_attr(feature = "serde", serde(default))]
        shells: Vec<f64>,
    },
    /// The loss is the sum of u^q D + q radius^2 |1 - u|, up to the first cluster with u = 1.
    Plateau { radius: f64, q: f64 },
    /// As `Plateau` with a radius for each cluster. A row's loss is that of its best cluster alone.
    Balls { radii: Vec<f64>, q: f64 },
    /// A cluster's cost is D / 2 plus its offset: minus the logarithm of its prior times its density.
    /// The loss is the sum of u cost + (m - 1) u ln u, and u sums to 1. A row pulls by u^`power`.
    Gaussian { m: f64, power: f64, offsets: Vec<f64> },
    /// A row's cluster is that with the least D plus price, and its loss is D there. Its memberships are
    /// as under `Fuzzy`, on costs that differ by as much as those sums. No cost is under a small share of the
    /// largest price, or of `spacing` if that is less: the squared distance between neighbouring centres.
    Priced {
        m: f64,
        prices: Vec<f64>,
        #[cfg_attr(feature = "serde", serde(default))]
        spacing: Option<f64>,
    },
}

impl Rule {
    /// Whether each row's memberships sum to 1.
    pub fn is_probabilistic(&self) -> bool {
        !matches!(self, Self::Typicality { .. } | Self::Plateau { .. } | Self::Balls { .. })
    }

    /// Whether every membership is 0 or 1.
    pub fn is_hard(&self) -> bool {
        matches!(self, Self::Hard | Self::Nearest { k: 1, .. })
    }

    /// Whether a row's memberships can all be 0.
    pub fn has_outliers(&self) -> bool {
        matches!(self, Self::Typicality { .. })
    }

    /// How many of the pulls are not zero.
    pub fn fill(&self, c: usize) -> Fill {
        match self {
            Self::Hard | Self::Typicality { sparsity: Some(_), .. } => Fill::Few,
            Self::Nearest { k, .. } if 4 * k <= c => Fill::Few,
            Self::Fuzzy { m } if *m < 1.06 && c >= 16 => Fill::Fading,
            _ => Fill::Most,
        }
    }

    /// The power of a membership in the loss.
    pub fn exponent(&self) -> f64 {
        match *self {
            Self::Fuzzy { m } | Self::Nearest { m, .. } | Self::Priced { m, .. } => m,
            Self::Plateau { q, .. } | Self::Balls { q, .. } => q,
            Self::Gaussian { power, .. } => power,
            _ => 1.0,
        }
    }

    /// The power of length that the loss has.
    pub fn power(&self) -> i32 {
        match self {
            Self::Gaussian { .. } => 0,
            Self::Nearest { squared: false, .. } | Self::Simplex { .. } => 1,
            _ => 2,
        }
    }

    /// Whether pulls as small as c^-m would vanish in `f32`.
    pub fn underflows_single(&self, c: usize) -> bool {
        matches!(self, Self::Fuzzy { .. } | Self::Nearest { .. } | Self::Gaussian { .. })
            && self.exponent() * (c as f64).log2() > 90.0
    }

    /// Whether the parameters are in bounds for `c` clusters.
    pub fn is_valid(&self, c: usize) -> bool {
        match self {
            Self::Hard => true,
            Self::Fuzzy { m } => *m > 1.0,
            Self::Nearest { m, k, .. } => *m > 1.0 && (1..=c).contains(k),
            Self::Simplex { gamma, cap } => *gamma > 0.0 && cap.is_none_or(|cap| cap > 0.0),
            Self::Typicality { widths, sparsity, shells } => {
                widths.len() == c
                    && (shells.is_empty() || shells.len() == c)
                    && widths.iter().all(|&g| g > 0.0)
                    && sparsity.is_none_or(|s| s.lambda > 0.0 && s.p > 0.0 && s.p < 1.0)
            }
            Self::Balls { radii, q } => {
                radii.len() == c && radii.iter().all(|&r| r > 0.0) && *q > 1.0
            }
            Self::Plateau { radius, q } => *radius > 0.0 && *q > 1.0,
            Self::Gaussian { m, power, offsets } => *m > 1.0 && *power >= 1.0 && offsets.len() == c,
            Self::Priced { m, prices, .. } => *m > 1.0 && prices.len() == c,
        }
    }
}
