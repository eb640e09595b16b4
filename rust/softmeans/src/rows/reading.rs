//! How raw values are read: what a NaN means, and whether a row's length counts.

use crate::kernels::Real;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// What a NaN, or a masked entry, means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub enum Missing {
    /// It is an error.
    #[default]
    Error,
    /// It is a gap. A row with o of its d features has distances of d / o times the sum over those,
    /// and o / d of its weight (R. J. Hathaway and J. C. Bezdek, IEEE Trans. SMC-B 31(5), 2001).
    ///
    /// A row with nothing observed has the label [`NO_LABEL`](crate::NO_LABEL), and no memberships.
    Ignore,
}

/// How rows are compared with centres.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub enum Dissimilarity {
    /// By their distance.
    #[default]
    Euclidean,
    /// By their direction: rows and centres are scaled to unit length, so that the squared distance
    /// is 2 - 2 cos. A row of zeros has no direction, and counts as one with nothing observed.
    Cosine,
    /// By their shape: the same, once each has had its own mean taken off. The squared distance is then twice
    /// one less Pearson's correlation. A constant row has no shape.
    Correlation,
}

/// Which gaps a table has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) enum Gaps {
    #[default]
    None,
    /// Each row is complete or empty.
    EmptyRows,
    Anywhere,
}

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Reading {
    pub missing: Missing,
    pub metric: Dissimilarity,
    /// What the survey found.
    pub gaps: Gaps,
    /// Whether a row holds its distances to the fitted rows.
    #[cfg_attr(feature = "serde", serde(default))]
    pub are_distances: bool,
}

impl Reading {
    /// For the indices, which take whatever a fit may have taken.
    pub const WITH_GAPS: Self = Self {
        missing: Missing::Ignore,
        metric: Dissimilarity::Euclidean,
        gaps: Gaps::None,
        are_distances: false,
    };

    /// Whether rows and centres are scaled to unit length.
    pub fn has_directions(&self) -> bool {
        self.metric != Dissimilarity::Euclidean
    }

    /// Whether each row loses its mean, so that a sparse one is filled in.
    pub fn centers_rows(&self) -> bool {
        self.metric == Dissimilarity::Correlation
    }

    /// Makes a direction of a row of `d` features, and tells whether it had any. If rows are centred, it must be whole.
    pub fn direct<T: Real>(&self, values: &mut [T], d: usize) -> bool {
        if self.centers_rows() {
            center(values);
        }
        normalize(values, d)
    }

    /// Whether each column is a measurement with units, and no part of a direction or a list of distances.
    pub fn has_units(&self) -> bool {
        !(self.has_directions() || self.are_distances)
    }

    /// Whether a row of `d` features, whose values are these or 0, says nothing.
    pub fn is_empty<T: Real>(&self, values: &[T], d: usize) -> bool {
        if self.centers_rows() {
            let stored = values.iter().map(|x| x.get()).filter(|x| !x.is_nan());
            let mut seen = stored.chain((values.len() < d).then_some(0.0));
            return seen.next().is_none_or(|first| seen.all(|x| x == first));
        }
        let is_silent = |x: &T| x.get().is_nan() || (self.has_directions() && x.get() == 0.0);
        (self.has_directions() || values.len() == d) && values.iter().all(is_silent)
    }
}

/// No such value is smaller.
pub(crate) const LEAST_FILL_VALUE: f64 = 1e36;

/// Whether a value is one that files use to mean "no data": the largest `f32` or `f64`, or NetCDF's.
pub(crate) fn is_fill_value(x: f64) -> bool {
    [3.4e38, f32::MAX.into(), 9.96921e36, 1.79e308, f64::MAX]
        .iter()
        .any(|fill: &f64| (x.abs() / fill - 1.0).abs() < 1e-5)
}

/// The length of a row of `d` features whose values are these or 0, as if its gaps were like the rest.
pub(crate) fn length<T: Real>(values: &[T], d: usize) -> f64 {
    // Four sums, so that the additions need not wait for each other.
    let (fours, rest) = values.as_chunks::<4>();
    let add =
        |sums: [f64; 4], x: &[T; 4]| std::array::from_fn(|k| sums[k] + x[k].get() * x[k].get());
    let sum = fours.iter().fold([0.0; 4], add).iter().sum::<f64>()
        + rest.iter().map(|x| x.get().powi(2)).sum::<f64>();
    if (1e-250..1e250).contains(&sum) {
        return sum.sqrt();
    }
    let seen = || values.iter().map(|x| x.get().abs()).filter(|x| !x.is_nan());
    let (most, gaps) = (seen().fold(f64::MIN_POSITIVE, f64::max), values.len() - seen().count());
    most * (seen().map(|x| (x / most).powi(2)).sum::<f64>() * d as f64 / (d - gaps).max(1) as f64)
        .sqrt()
}

/// Makes a direction of a row of `d` features, as the `metric` does.
pub fn normalize_row(values: &mut [f64], d: usize, metric: Dissimilarity) {
    Reading { metric, ..Reading::default() }.direct(values, d);
}

/// Takes their mean off the values that are no gaps, and returns it. A row that the survey must refuse is left as it is.
pub(crate) fn center<T: Real>(values: &mut [T]) -> f64 {
    let seen = || values.iter().map(|x| x.get()).filter(|x| !x.is_nan());
    if seen().any(|x| x.abs() > LEAST_FILL_VALUE && (x.is_infinite() || is_fill_value(x))) {
        return 0.0;
    }
    // About the first value, so that a constant row becomes exactly 0.
    let first = seen().next().unwrap_or(0.0);
    let offset = seen().map(|x| x - first).sum::<f64>() / seen().count().max(1) as f64;
    values.iter_mut().for_each(|x| *x = T::of(x.get() - first - offset));
    first + offset
}

/// Scales a row to unit [`length`], and tells whether it had any. One with a value that the
/// survey must refuse is left as it is.
pub(crate) fn normalize<T: Real>(values: &mut [T], d: usize) -> bool {
    let length = length(values, d);
    let is_valid = length < LEAST_FILL_VALUE
        || (length.is_finite() && !values.iter().any(|x| is_fill_value(x.get())));
    if length > 0.0 && is_valid {
        values.iter_mut().for_each(|x| *x = T::of(x.get() / length));
    }
    length != 0.0
}
