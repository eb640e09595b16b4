//! What a model knows of all the rows that it has seen, once they are gone.

#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// Counts are of rows, whatever their weights. On large data they are estimated from a sample.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Totals {
    /// How many rows each cluster has.
    pub rows: Vec<f64>,
    /// For each cluster, the sum of its rows' largest memberships.
    pub peaks: Vec<f64>,
    /// How many rows are noise.
    pub noise: f64,
    /// How many have nothing observed.
    pub empty: f64,
    /// In the user's units.
    pub objective: f64,
    /// How many rows have a cluster but little confidence in it, if that is known.
    #[cfg_attr(feature = "serde", serde(default))]
    pub doubtful: Option<f64>,
    /// How many are trimmed. They count as noise too.
    #[cfg_attr(feature = "serde", serde(default))]
    pub trimmed: f64,
}

impl Totals {
    pub(crate) fn zeros(c: usize) -> Self {
        Self {
            rows: vec![0.0; c],
            peaks: vec![0.0; c],
            noise: 0.0,
            empty: 0.0,
            objective: 0.0,
            doubtful: None,
            trimmed: 0.0,
        }
    }

    /// Adds `count` rows that are alike: in this cluster, or empty.
    pub(crate) fn add(&mut self, cluster: Option<usize>, peak: f64, is_noise: bool, count: f64) {
        let Some(j) = cluster else { return self.empty += count };
        self.rows[j] += count;
        self.peaks[j] += count * peak;
        self.noise += count * f64::from(is_noise);
    }

    pub(crate) fn count(&self) -> f64 {
        self.rows.iter().sum::<f64>() + self.empty + self.trimmed
    }

    /// Scales the counts of a sample, so that they come to the known number of rows.
    pub(crate) fn scale_to(&mut self, count: f64) {
        let factor = count / self.count().max(f64::MIN_POSITIVE);
        let each = self.rows.iter_mut().chain(&mut self.peaks).chain([
            &mut self.noise,
            &mut self.empty,
            &mut self.trimmed,
        ]);
        each.chain(&mut self.doubtful).for_each(|sum| *sum *= factor);
    }

    #[cfg(feature = "serde")]
    pub(crate) fn is_valid(&self, c: usize) -> bool {
        self.rows.len() == c && self.peaks.len() == c
    }

    /// With the old `order[k]` as cluster k.
    pub(crate) fn reordered(&self, order: &[usize]) -> Self {
        let pick = |each: &[f64]| order.iter().map(|&j| each[j]).collect();
        Self { rows: pick(&self.rows), peaks: pick(&self.peaks), ..*self }
    }
}
