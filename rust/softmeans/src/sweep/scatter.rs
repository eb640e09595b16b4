//! How far a cluster's rows usually lie from its centre, and so how unusual a given row is.
//!
//! The cube root t of a squared distance is nearly normal in any number of dimensions (E. B. Wilson
//! and M. M. Hilferty, PNAS 17(12), 1931). A row's score is its t in deviations above the median.

use crate::order::{mean_deviation, weighted_median, weighted_quantile};
use crate::rows::row::Row;
use crate::rows::samples::Samples;
use ndarray::{Array1, Array2, ArrayView1, Axis};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// A row that scores above this is noise.
pub(crate) const NOISE: f64 = 3.0;

/// Fewer rows say too little about where a cluster ends.
const FEW: f64 = 25.0;

/// What the gaps of one row do to its t.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Portion {
    /// Times this, t is on the scale of a complete row's, though the row has louder or quieter features.
    factor: f64,
    /// What they add to its relative variance, if the features are independent.
    extra: f64,
}

impl Portion {
    pub const WHOLE: Self = Self { factor: 1.0, extra: 0.0 };

    /// `parts` are the features' shares in the squared distances of the row's cluster.
    fn of(row: &Row<f64>, parts: ArrayView1<f64>, whole: f64) -> Self {
        let (d, gaps) = (parts.len() as f64, row.entries().filter(|entry| entry.1.is_nan()));
        let [seen, sum, squares] = gaps.fold([d, 1.0, whole], |[seen, sum, squares], (p, _)| {
            [seen - 1.0, sum - parts[p], squares - parts[p] * parts[p]]
        });
        if seen == d || seen == 0.0 || sum < 1e-12 {
            return Self::WHOLE;
        }
        let extra = ((squares / (sum * sum)).clamp(1.0 / seen, 1.0) - whole) / 4.5;
        Self { factor: (seen / d / sum).cbrt(), extra }
    }
}

/// Finds the [`Portion`] of each row of a table, from the features' shares in each cluster's distances.
pub(crate) struct Portions<'a> {
    rows: Samples<'a>,
    /// With each cluster's sum of squared parts, which is one over its degrees of freedom.
    parts: Option<(&'a Array2<f64>, Array1<f64>)>,
}

impl<'a> Portions<'a> {
    /// Without `parts`, every row counts as complete.
    pub fn new(rows: Samples<'a>, parts: Option<&'a Array2<f64>>) -> Self {
        let wholes = |parts: &Array2<f64>| parts.map_axis(Axis(1), |parts| parts.dot(&parts));
        Self { rows, parts: parts.map(|parts| (parts, wholes(parts))) }
    }

    pub fn are_all_whole(&self) -> bool {
        self.parts.is_none()
    }

    /// That of a row in cluster `j`. `read` is room for the row.
    pub fn of(&self, row: usize, j: usize, read: &mut Row<f64>) -> Portion {
        let Some((parts, wholes)) = &self.parts else { return Portion::WHOLE };
        self.rows.read_row(row, read);
        Portion::of(read, parts.row(j), wholes[j])
    }
}

/// The middle and the spread of t over one cluster's rows.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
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
        let deviations = rows.clone().map(|(t, weight)| ((t - median).abs(), weight));
        let deviation = 1.4826 * weighted_median(deviations)?;
        // Most rows may be equally far, as on a grid.
        let tied = deviation <= 1e-5 * median;
        Some(Self {
            median,
            deviation: if tied { mean_deviation(rows, median) } else { deviation },
        })
    }

    /// The same for distances to neighbours, which have a long upper tail wherever the density fades.
    pub fn of_skewed(rows: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Self> {
        let Self { median, deviation } = Self::of(rows.clone())?;
        let upper = weighted_quantile(&mut Vec::from_iter(rows.filter(|row| row.1 > 0.0)), 0.9)?;
        // Where the tenth is noise, it must not hide itself.
        Some(Self { median, deviation: (upper - median).clamp(deviation, 3.0 * deviation) })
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

    /// The t at which a complete row would be as unusual as one with gaps is at `t`.
    ///
    /// With k degrees of freedom and v = 2 / 9k, t has a mean in proportion to 1 - v, and the deviation
    /// sqrt(v). Gaps raise v, but the less so the more the features say the same.
    pub fn completed(&self, t: f64, portion: Portion) -> f64 {
        if portion == Portion::WHOLE || self.median <= 0.0 {
            return t;
        }
        let ratio = self.median / self.deviation;
        let v = (2.0 / (ratio + (ratio * ratio + 4.0).sqrt())).powi(2);
        let unit = self.deviation / v.sqrt();
        let wider = (v + portion.extra * (1.0 - 4.5 * v).max(0.0)).max(v / 4.0);
        self.at((portion.factor * t / unit - (1.0 - wider)) / wider.sqrt())
    }

    /// The same for squared distances that are divided by `squared_unit`.
    pub fn in_units_of(&self, squared_unit: f64) -> Self {
        Self {
            median: self.median / squared_unit.cbrt(),
            deviation: self.deviation / squared_unit.cbrt(),
        }
    }

    /// The t that has the given score.
    pub fn at(&self, score: f64) -> f64 {
        self.median + score * self.deviation
    }

    pub fn score(&self, t: f64) -> f64 {
        (t - self.median) / self.deviation
    }
}
