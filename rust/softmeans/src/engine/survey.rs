//! The first look at the data: are they valid, and how large are they?

use super::frame::Frame;
use super::monitor::Monitor;
use super::samples::Samples;
use super::tiles::{Merge, Tiling};
use crate::kernels::Real;
use crate::kernels::load::ranges;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// Each column's range over the rows of positive weight.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// The largest weight.
    pub heaviest: f64,
    /// Whether every value is an `f32`.
    pub single: bool,
    /// The row, column and value of the first entry that is not finite.
    bad_value: Option<(usize, usize, f64)>,
    /// The row and value of the first weight that is not valid.
    bad_weight: Option<(usize, f64)>,
}

impl Survey {
    pub fn of(samples: Samples, monitor: &dyn Monitor) -> Result<Self> {
        let mut survey = in_precision!(samples.is_single(), scan(samples, monitor))?;
        survey.heaviest = samples.weights.map_or(1.0, |w| w.fold(0.0, |most, w| w.max(most)));
        let weights = samples.weights.into_iter().flatten().copied();
        survey.bad_weight =
            (samples.first_row..).zip(weights).find(|(_, w)| !(w.is_finite() && *w >= 0.0));
        Ok(survey)
    }

    /// Turns the first fault that was found into an error.
    pub fn validated(self) -> Result<Self> {
        match (self.bad_value, self.bad_weight) {
            (Some((row, column, value)), _) => Err(Error::NonFinite { row, column, value }),
            (_, Some((row, value))) => Err(Error::Weight { row, value }),
            _ => Ok(self),
        }
    }

    /// The column with the largest range, and that range.
    pub fn widest(&self) -> (usize, f64) {
        let ranges = self.high.iter().zip(&self.low).map(|(high, low)| high - low).enumerate();
        ranges.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }
}

fn scan<T: Real>(samples: Samples, monitor: &dyn Monitor) -> Result<Survey> {
    let (d, single) = (samples.dim().1, samples.is_single());
    let zero = || Survey {
        low: vec![f64::INFINITY; d],
        high: vec![f64::NEG_INFINITY; d],
        heaviest: 0.0,
        single,
        bad_value: None,
        bad_weight: None,
    };
    let tiling = Tiling::<T>::new(samples, &Frame::identity(d, single), 0, monitor)?.unclamped();
    tiling.fold(
        (),
        || (),
        zero,
        |tile, (), (), survey| {
            let finite = ranges(&tile.columns, &tile.weights, &mut survey.low, &mut survey.high);
            if !finite && survey.bad_value.is_none() {
                let first = samples.first_row + tile.range.start;
                survey.bad_value = ndarray::indices((tile.range.len(), d))
                    .into_iter()
                    .map(|(i, p)| (first + i, p, tile.columns.row(p)[i].get()))
                    .find(|entry| !entry.2.is_finite());
            }
        },
    )
}

impl Merge for Survey {
    fn merge(&mut self, later: Self) {
        self.low.iter_mut().zip(later.low).for_each(|(low, other)| *low = low.min(other));
        self.high.iter_mut().zip(later.high).for_each(|(high, other)| *high = high.max(other));
        self.heaviest = self.heaviest.max(later.heaviest);
        self.single &= later.single;
        self.bad_value = self.bad_value.or(later.bad_value);
        self.bad_weight = self.bad_weight.or(later.bad_weight);
    }
}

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
