//! A table with each distinct row once, weighted by how often it comes. A photograph has far fewer
//! colours than pixels, and the sums over both are the same.

use super::owned::{Owned, Weighted};
use super::row::Row;
use super::samples::Samples;
use crate::{Error, Monitor, Result};
use std::collections::HashMap;

/// The most distinct rows, and values, that are worth their memory.
const MOST_ROWS: usize = 1 << 19;
const MOST_VALUES: usize = 1 << 21;

/// `None` unless that at least halves the rows, and they are not too many.
pub(crate) fn condensed(samples: Samples, monitor: &dyn Monitor) -> Result<Option<Weighted>> {
    let most = (samples.dim().0 / 2).min(MOST_ROWS).min(MOST_VALUES / samples.row_size());
    let mut positions = HashMap::new();
    let mut firsts = Vec::new();
    let mut weights = Vec::new();
    for (row, key) in samples.map_rows(Row::fingerprint).enumerate() {
        if row % 4096 == 0 && monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        let position = *positions.entry(key).or_insert(firsts.len());
        if position == most {
            return Ok(None);
        } else if position == firsts.len() {
            firsts.push(row);
            weights.push(0.0);
        }
        weights[position] += samples.weight(row);
    }
    let finite = weights.iter().all(|weight| weight.is_finite());
    let values = Owned::of(samples, &firsts);
    Ok(finite.then(|| Weighted { values, weights: weights.into() }))
}
