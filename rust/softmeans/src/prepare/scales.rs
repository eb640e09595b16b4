//! Giving each column the same say.

use super::budget::{SCALE_ALL_VALUES, SCALE_DRAWN_VALUES, SCALE_SPARSE_VALUES};
use crate::order::weighted_quantile;
use crate::random::{Purpose, Random};
use crate::rows::columns::{Column, columns};
use crate::rows::frame::reciprocal_power_of_two;
use crate::rows::survey::Survey;
use crate::sweep::source::{self, Source};
use crate::{Result, Samples};
use ndarray::Array1;
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// Values are stray if they lie this many times as far from the median as all the others,
const STRAY: f64 = 4.0;
/// and hold at most this share of the weight. More would be a group.
const FEW: f64 = 0.05;
/// One value alone may hold this share, so that it can be stray in a table of eight rows.
const LONE: f64 = 0.125;
/// So only one value in so many, the farthest, need be looked at.
const ONE_IN: usize = 10;
/// The rows that are drawn from a large table. They give a deviation to a few percent.
const DRAWN_ROWS: RangeInclusive<usize> = 1024..=4096;

/// Which columns to give the same say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scaling {
    /// Whether each is divided by its standard deviation.
    pub is_on: bool,
    /// Columns that have a factor of their own instead.
    pub fixed: Vec<(usize, f64)>,
}

impl Scaling {
    pub fn is_none(&self) -> bool {
        !self.is_on && self.fixed.is_empty()
    }

    /// What to multiply each column by, if any is to be.
    pub fn factors(&self, source: &dyn Source, survey: &Survey) -> Result<Option<Array1<f64>>> {
        if self.is_none() {
            return Ok(None);
        }
        let d = source.dim().1;
        let mut factors = if self.is_on { standardizing(source, survey)? } else { Array1::ones(d) };
        for &(p, factor) in self.fixed.iter().filter(|&&(p, _)| p < d) {
            factors[p] = factor;
        }
        Ok(Some(factors))
    }
}

/// One over each column's deviation, or 1 if it is constant.
fn standardizing(source: &dyn Source, survey: &Survey) -> Result<Array1<f64>> {
    let (n, d) = source.dim();
    let size = match source.in_memory().filter(Samples::is_sparse) {
        Some(rows) => SCALE_SPARSE_VALUES / rows.row_size(),
        None if n.saturating_mul(d) <= SCALE_ALL_VALUES => n,
        None => (SCALE_DRAWN_VALUES / d).clamp(*DRAWN_ROWS.start(), *DRAWN_ROWS.end()),
    };
    let drawn = Random::fixed(Purpose::Deviations).stratified(n, size);
    if let Some(samples) = source.in_memory() {
        return Ok(standardizing_by(samples, drawn, survey));
    }
    let (values, weights) = source::rows(source, &drawn)?;
    let samples = Samples::new(values.view()).with_weights(&weights);
    Ok(standardizing_by(samples, (0..drawn.len()).collect(), survey))
}

/// The same by the given rows.
fn standardizing_by(samples: Samples, mut rows: Vec<usize>, survey: &Survey) -> Array1<f64> {
    rows.retain(|&row| samples.weight(row) > 0.0);
    let found = deviations(columns(samples, &rows, reciprocal_power_of_two(survey.heaviest)));
    let (least_span, _) = survey.limits();
    let factor = |(p, deviation): (usize, f64)| {
        let rounding = (survey.high[p].abs() + survey.low[p].abs()) * survey.epsilon();
        // What varies in no row that was drawn is taken to vary in just one.
        let if_rare = (survey.high[p] - survey.low[p]) / (rows.len().max(1) as f64).sqrt();
        let unit = if deviation > rounding { deviation } else { if_rare };
        if unit > rounding.max(least_span) { unit.recip() } else { 1.0 }
    };
    found.into_iter().enumerate().map(factor).collect()
}

/// Each column's standard deviation without its stray values, or 0 if it has no values.
pub(crate) fn deviations(columns: Vec<Column>) -> Vec<f64> {
    columns.into_par_iter().with_min_len(4).map(|column| deviation(column).unwrap_or(0.0)).collect()
}

fn deviation(Column { mut values, .. }: Column) -> Option<f64> {
    values.retain(|&(_, weight)| weight > 0.0);
    let median = weighted_quantile(&mut values, 0.5)?;
    values.iter_mut().for_each(|(x, _)| *x -= median);
    let strays = move_strays_first(&mut values);
    let kept = &values[strays..];
    // In units of the farthest, so that no square overflows.
    let unit = kept[0].0.abs().max(f64::MIN_POSITIVE);
    let total: f64 = kept.iter().map(|(_, weight)| weight).sum();
    let mean = kept.iter().map(|(x, weight)| x / unit * weight).sum::<f64>() / total;
    let squares = kept.iter().map(|(x, weight)| (x / unit - mean).powi(2) * weight);
    Some(unit * (squares.sum::<f64>() / total).sqrt())
}

/// Puts the far end of some (offset from the median, weight) pairs first, from the farthest in.
/// Returns how many of them are stray.
fn move_strays_first(values: &mut [(f64, f64)]) -> usize {
    let total: f64 = values.iter().map(|(_, weight)| weight).sum();
    let falling = |a: &(f64, f64), b: &(f64, f64)| b.0.abs().total_cmp(&a.0.abs());
    // At least the farthest, and one to compare it with.
    let far = (values.len() / ONE_IN + 2).min(values.len());
    if far < values.len() {
        values.select_nth_unstable_by(far, falling);
    }
    values[..far].sort_by(falling);

    let mut strays = 0;
    let mut beyond = 0.0;
    for k in 1..far {
        let (offset, weight) = values[k - 1];
        let (next, _) = values[k];
        beyond += weight;
        let are_few = beyond <= total * if k == 1 { LONE } else { FEW };
        if are_few && next != 0.0 && offset.abs() > STRAY * next.abs() {
            strays = k;
        }
    }
    strays
}
