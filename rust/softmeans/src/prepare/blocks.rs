//! Blocks of columns that belong together, such as those of one instrument.

use crate::rows::categories::Levels;
use crate::sweep::source::Source;
use crate::{Error, Result};
use ndarray::{Array1, ArrayView1};
use std::collections::HashMap;

#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    /// In the order of their first columns.
    pub names: Vec<String>,
    /// The block of each stored column, or of each feature.
    pub of_columns: Vec<usize>,
}

impl Blocks {
    /// From a name for each column.
    pub fn new(given: impl Iterator<Item = String>) -> Self {
        let mut names = Vec::new();
        let mut places = HashMap::new();
        let place = |name: String| {
            *places.entry(name.clone()).or_insert_with(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let of_columns = given.map(place).collect();
        Self { names, of_columns }
    }

    pub fn of_features(&self, source: &dyn Source) -> Result<FeatureBlocks> {
        let levels = Levels(source.levels());
        let d = source.dim().1;
        if self.of_columns.len() == d {
            return Ok(FeatureBlocks { each: self.of_columns.clone(), count: self.names.len() });
        }
        if self.of_columns.len() != levels.n_columns(d) {
            let expected = format!("one name for each of the {} columns", levels.n_columns(d));
            return Err(Error::parameter("feature_blocks", self.of_columns.len(), expected));
        }
        let each = levels
            .columns(d)
            .flat_map(|stored| stored.features.map(move |_| self.of_columns[stored.column]));
        Ok(FeatureBlocks { each: each.collect(), count: self.names.len() })
    }
}

/// The block of each of some features.
#[derive(Clone)]
pub(crate) struct FeatureBlocks {
    pub each: Vec<usize>,
    pub count: usize,
}

impl FeatureBlocks {
    pub fn select(&self, features: &[usize]) -> Self {
        Self { each: features.iter().map(|&p| self.each[p]).collect(), count: self.count }
    }

    /// Each block's sum of some values, of which there is one for each feature.
    pub fn sums(&self, values: ArrayView1<f64>) -> Array1<f64> {
        let mut sums = Array1::zeros(self.count);
        self.each.iter().zip(values).for_each(|(&block, value)| sums[block] += value);
        sums
    }

    /// For each feature, the number of those in its block.
    pub fn widths(&self) -> Array1<f64> {
        let widths = self.sums(Array1::ones(self.each.len()).view());
        self.each.iter().map(|&block| widths[block]).collect()
    }
}
