//! How far a cluster's rows usually lie from its centre, and so how unusual a given row is.
//!
//! The cube root t of a squared distance is nearly normal in any number of dimensions (E. B. Wilson
//! and M. M. Hilferty, PNAS 17(12), 1931). A row's score is its t in deviations above the median.

use crate::order::{mean_deviation, weighted_median, weighted_quantile};
use serde::{Deserialize, Serialize};

/// A row that scores above this is noise.
pub(crate) const NOISE: f64 = 3.0;

/// Fewer rows say too little about where a cluster ends.
const FEW: f64 = 25.0;

/// The middle and the spread of t over one cluster's rows.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Usual {
    pub median: f64,
    pub deviation: f64,
}

impl Usual {
    /// That under which a score is t itself.
    pub const PLAIN: Self = Self { median: 0.0, deviation: 1.0 };

    /// From pairs of a t and how many rows have it, unless there are none.
    pub fn of(rows: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Self> {
        let median = weighted_median(rows.clone())?;
        let gaps = rows.clone().map(|(t, weight)| ((t - median).abs(), weight));
        let deviation = 1.4826 * weighted_median(gaps)?;
        // Most rows may be equally far, as on a grid.
        let tied = deviation <= 1e-5 * median;
        Some(Self {
            median,
            deviation: if tied { mean_deviation(rows, median) } else { deviation },
        })
    }

    /// The same for a cluster with noise around it, which may even outnumber it.
    ///
    /// It starts from the nearest quarter of the rows, and takes in all that are not noise until no more
    /// come. If that leaves out hardly any, or there are few rows, there is no result.
    pub fn amid_noise(rows: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let mut rows: Vec<(f64, f64)> = rows.filter(|row| row.1 > 0.0).collect();
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = rows.iter().map(|row| row.1).sum();
        let within = |t: f64| rows.partition_point(|row| row.0 <= t * (1.0 + 1e-6));
        let quarter = weighted_quantile(&mut rows.clone(), (FEW / total).clamp(0.25, 0.75))?;
        let (mut usual, mut taken) = (Self::PLAIN, within(quarter));
        for _ in 0..20 {
            usual = Self::of(rows[..taken].iter().copied())?;
            match within(usual.at(NOISE)) {
                more if more > taken => taken = more,
                _ => break,
            }
        }
        let left_out: f64 = rows[taken..].iter().map(|row| row.1).sum();
        (left_out > 0.02 * total && total - left_out >= FEW).then_some(usual)
    }

    /// The variance along one line of a Gaussian with such distances, in any number of dimensions.
    pub fn line_variance(&self) -> f64 {
        4.5 * self.median * self.deviation.powi(2)
    }

    /// The t that has the given score.
    pub fn at(&self, score: f64) -> f64 {
        self.median + score * self.deviation
    }

    pub fn score(&self, t: f64) -> f64 {
        (t - self.median) / self.deviation
    }
}
