//! Finding rows that differ from each other.

use super::parts::Merge;
use super::reading::Reading;
use super::row::Row;
use super::samples::Samples;
use crate::{Error, Monitor, Result};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// The first few distinct rows that have weight and are not empty.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Distinct {
    limit: usize,
    /// Each row's index, and its fingerprint.
    pub rows: Vec<(usize, u64)>,
}

impl Distinct {
    pub fn of(
        samples: Samples,
        reading: Reading,
        limit: usize,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (n, d) = samples.dim();
        let (mut rows, mut seen, mut read) = (Vec::new(), HashSet::new(), Row::default());
        for row in (0..n).filter(|&row| samples.weight(row) > 0.0) {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            samples.read_row(row, &mut read);
            let key = read.fingerprint();
            if !reading.is_empty(&read.values, d) && seen.insert(key) {
                rows.push((samples.first_row + row, key));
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
        let seen: HashSet<_> = self.rows.iter().map(|&(_, key)| key).collect();
        self.rows.extend(later.rows.into_iter().filter(|(_, key)| !seen.contains(key)));
        self.rows.truncate(self.limit);
    }
}
