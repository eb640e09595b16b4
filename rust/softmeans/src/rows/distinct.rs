//! Finding rows that differ from each other.

use super::parts::Merge;
use super::samples::Samples;
use crate::{Error, Monitor, Result};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// The first few distinct rows of positive weight.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Distinct {
    limit: usize,
    /// Each row's index, and the bits of its values.
    pub rows: Vec<(usize, Vec<u64>)>,
}

impl Distinct {
    pub fn of(samples: Samples, limit: usize, monitor: &dyn Monitor) -> Result<Self> {
        let (n, d) = samples.dim();
        let (mut rows, mut seen) = (Vec::new(), HashSet::new());
        let (mut values, mut bits) = (vec![0.0_f64; d], Vec::new());
        for row in (0..n).filter(|&row| samples.weight(row) > 0.0) {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            samples.copy_rows(row..row + 1, &mut values);
            bits.clear();
            // Adding zero turns -0 into +0.
            bits.extend(values.iter().map(|x| (x + 0.0).to_bits()));
            if !seen.contains(&bits) {
                seen.insert(bits.clone());
                rows.push((samples.first_row + row, bits.clone()));
                if rows.len() >= limit {
                    break;
                }
            }
        }
        Ok(Self { limit, rows })
    }
}

impl Merge for Distinct {
    fn merge(&mut self, later: Self) {
        let seen: HashSet<_> = self.rows.iter().map(|(_, bits)| bits.clone()).collect();
        self.rows.extend(later.rows.into_iter().filter(|(_, bits)| !seen.contains(bits)));
        self.rows.truncate(self.limit);
    }
}
