//! One row on its own.

use crate::kernels::Real;
use crate::random::{GOLDEN, mix};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// One row: its values, and if it is sparse their rising columns.
#[derive(Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Row<T> {
    pub columns: Vec<u32>,
    pub values: Vec<T>,
}

impl<T: Real> Row<T> {
    /// Each value with its column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, T)> {
        let column = |k: usize| self.columns.get(k).map_or(k, |&p| p as usize);
        self.values.iter().enumerate().map(move |(k, &x)| (column(k), x))
    }
}

impl Row<f64> {
    /// How many features it lacks.
    pub fn gaps(&self) -> usize {
        self.values.iter().filter(|x| x.is_nan()).count()
    }

    /// A hash of the values. Rows that differ share one about once in 2^64 pairs.
    pub fn fingerprint(&self) -> u64 {
        // The terms are independent, so they overlap in time. Zeros add nothing, stored or not.
        let term = |(p, x): (usize, f64)| {
            let bits = if x.is_nan() { u64::MAX } else { x.to_bits() };
            if x == 0.0 { 0 } else { mix(bits ^ (p as u64).wrapping_mul(GOLDEN)) }
        };
        self.entries().map(term).fold(0, u64::wrapping_add)
    }
}
