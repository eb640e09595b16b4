//! A table with each distinct row once, weighted by how often it comes. A photograph has far fewer
//! colours than pixels, and the sums over both are the same.

use super::owned::Owned;
use super::samples::{Row, Samples};
use crate::{Error, Monitor, Result};
use ndarray::Array1;
use std::collections::HashMap;

/// The most distinct rows, and values, that are worth their memory.
const MOST_ROWS: usize = 1 << 19;
const MOST_VALUES: usize = 1 << 21;

pub(crate) struct Condensed {
    values: Owned,
    weights: Array1<f64>,
}

impl Condensed {
    /// `None` unless that at least halves the rows, and they are not too many.
    pub fn of(samples: Samples, monitor: &dyn Monitor) -> Result<Option<Self>> {
        let (n, d) = (samples.dim().0, samples.row_size());
        let most = (n / 2).min(MOST_ROWS).min(MOST_VALUES / d);
        let (mut places, mut firsts, mut weights) = (HashMap::new(), Vec::new(), Vec::new());
        for (row, key) in samples.map_rows(Row::fingerprint).enumerate() {
            if row % 4096 == 0 && monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let place = *places.entry(key).or_insert(firsts.len());
            if place == most {
                return Ok(None);
            } else if place == firsts.len() {
                firsts.push(row);
                weights.push(0.0);
            }
            weights[place] += samples.weight(row);
        }
        let finite = weights.iter().all(|weight| weight.is_finite());
        let values = Owned::of(samples, &firsts);
        Ok(finite.then(|| Self { values, weights: weights.into() }))
    }

    pub fn samples(&self) -> Samples<'_> {
        self.values.samples(&self.weights)
    }
}
