//! Rows as a fit measures them, for indices that know only Euclidean distances.

use crate::rows::owned::{Owned, Weighted};
use crate::rows::reading::normalize;
use crate::rows::row::Row;
use crate::{Predictor, Samples};
use ndarray::{Array1, Array2};

pub(super) struct Measured<'a> {
    given: Samples<'a>,
    /// Takes their place where factors are not enough.
    copy: Option<Weighted>,
    factors: Option<Vec<f64>>,
}

impl<'a> Measured<'a> {
    pub fn new(given: Samples<'a>, predictor: &Predictor) -> Self {
        let copy = predictor.frame.reading.is_cosine().then(|| directions(given));
        let factors = predictor.scale_factors().map(|factors| factors.to_vec());
        Self { given, copy, factors }
    }

    pub fn rows(&self) -> Samples<'_> {
        self.like(self.copy.as_ref().map_or(self.given, Weighted::samples))
    }

    /// Other rows that have the features of [`Self::rows`], with the same factors.
    pub fn like<'b>(&'b self, mut rows: Samples<'b>) -> Samples<'b> {
        rows.factors = self.factors.as_deref();
        rows
    }

    /// The centres of a fit to the given rows, to go with [`Self::rows`].
    pub fn centers(&self, predictor: &Predictor) -> Array2<f64> {
        predictor.centers()
    }
}

/// A copy in which each row has unit length.
fn directions(rows: Samples) -> Weighted {
    let (n, d) = rows.dim();
    let entries = (0..n).flat_map(|i| {
        let mut row = Row::<f64>::default();
        rows.read_row(i, &mut row);
        normalize(&mut row.values, d);
        Vec::from_iter(row.entries().map(|(p, x)| (i, p as u32, x)))
    });
    let values = Owned::from_entries(entries, (n, d), rows.is_sparse(), false);
    Weighted { values, weights: Array1::from_shape_fn(n, |i| rows.weight(i)) }
}
