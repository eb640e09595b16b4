//! All the rows in memory, for the methods that keep state for each.

use super::dataset::Dataset;
use super::subset::Subset;
use crate::{Error, Result};
use ndarray::Array1;

pub(crate) struct AllRows<'a> {
    given: Subset<'a>,
    /// With 0 for the rows that say nothing.
    weights: Array1<f64>,
}

impl<'a> AllRows<'a> {
    pub fn of(data: Dataset<'a>) -> Result<Self> {
        let given = Subset::new(data.source.in_memory().ok_or_else(Error::mismatch)?, data);
        Ok(Self { given, weights: given.weights_without_empty_rows() })
    }

    /// They can be asked whatever a subset can.
    pub fn table(&self) -> Subset<'_> {
        self.given.reweighted(&self.weights)
    }
}
