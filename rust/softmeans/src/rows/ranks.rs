//! Numbering the rows that have a weight. Draws go by those numbers, so that rows of weight 0 change none.

use super::parts::Merge;
use crate::Samples;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// How many rows of each block of a table have a weight.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Ranks {
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
struct Block {
    first_row: usize,
    count: usize,
}

impl Ranks {
    pub fn of(block: Samples) -> Self {
        let with_weight =
            |weights: ndarray::ArrayView1<f64>| weights.iter().filter(|&&w| w > 0.0).count();
        let count = block.weights.map_or(block.dim().0, with_weight);
        Self { blocks: vec![Block { first_row: block.first_row, count }] }
    }

    /// The number of rows that have a weight.
    pub fn len(&self) -> usize {
        self.blocks.iter().map(|block| block.count).sum()
    }

    /// For each row of a block, the number of the table's rows with a weight that come before it.
    pub fn within<'a>(&self, block: Samples<'a>) -> impl Iterator<Item = usize> + use<'a> {
        let earlier = self.blocks.iter().filter(|other| other.first_row < block.first_row);
        let mut next: usize = earlier.map(|other| other.count).sum();
        (0..block.dim().0).map(move |row| {
            let rank = next;
            next += usize::from(block.weight(row) > 0.0);
            rank
        })
    }

    /// The positions in the table of those rows of a block that have these rising ranks.
    pub fn locate(&self, block: Samples, wanted: &[usize]) -> Vec<usize> {
        let first = self.within(block).next().unwrap_or(0);
        let mut wanted = wanted[wanted.partition_point(|&rank| rank < first)..].iter().peekable();
        let counted = self.within(block).enumerate().filter(|&(row, _)| block.weight(row) > 0.0);
        let found = counted.filter(|(_, rank)| wanted.next_if_eq(&rank).is_some());
        found.map(|(row, _)| block.first_row + row).collect()
    }
}

impl Merge for Ranks {
    fn merge(&mut self, later: Self) {
        self.blocks.extend(later.blocks);
    }
}
