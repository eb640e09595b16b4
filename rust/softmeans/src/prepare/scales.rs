//! Each column's say: scaling, the factor of a category, and the user's weights.

use super::budget::{SCALE_ALL_VALUES, SCALE_DRAWN_VALUES, SCALE_SPARSE_VALUES};
use crate::order::weighted_quantile;
use crate::parallel;
use crate::random::Purpose;
use crate::rows::categories::{Levels, Stored};
use crate::rows::columns::{Column, columns};
use crate::rows::frame::reciprocal_power_of_two;
use crate::rows::survey::Survey;
use crate::sweep::source::{self, Source};
use crate::{Error, Monitor, Result, Samples};
use ndarray::Array1;
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// Beyond these, a factor could leave the range of `f32`.
const COLUMN_WEIGHTS: RangeInclusive<f64> = 1e-30..=1e30;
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

/// What the user has asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scaling {
    /// Whether each column of numbers is divided by its standard deviation.
    pub is_on: bool,
    /// Features that have a factor of their own instead.
    pub fixed: Vec<(usize, f64)>,
    /// How often each stored column counts, after that.
    pub column_weights: Option<Vec<f64>>,
    /// What takes the place of all that, once it has been settled for each feature.
    pub settled: Option<Vec<Factor>>,
}

/// What a feature is multiplied by.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Factor {
    Fixed(f64),
    /// This, over its standard deviation.
    Standardized(f64),
}

impl Scaling {
    /// Each feature's factor in this table, unless all are 1.
    pub fn by_feature(&self, source: &dyn Source) -> Result<Option<Vec<Factor>>> {
        let levels = Levels(source.levels());
        let is_asked_for = self.is_on || !self.fixed.is_empty() || self.column_weights.is_some();
        if self.settled.is_some() || !(is_asked_for || levels.has_categories()) {
            return Ok(self.settled.clone());
        }
        let d = source.dim().1;
        let weights = self.checked_weights(levels.n_columns(d))?;
        let fixed = HashMap::<usize, f64>::from_iter(self.fixed.iter().copied());
        let mut factors = Vec::with_capacity(d);
        for Stored { column, features, is_category } in levels.columns(d) {
            let root = weights.map_or(1.0, |weights| weights[column].sqrt());
            let factor = match fixed.get(&features.start) {
                _ if is_category => Factor::Fixed(of_indicators(features.len()) * root),
                Some(own) => Factor::Fixed(own * root),
                None if self.is_on => Factor::Standardized(root),
                None => Factor::Fixed(root),
            };
            factors.resize(features.end, factor);
        }
        Ok(Some(factors))
    }

    /// For each feature of a table that has been checked, the user's weight of its column.
    pub fn weights_by_feature(&self, source: &dyn Source) -> Vec<f64> {
        let weight = |column: usize| self.column_weights.as_ref().map_or(1.0, |all| all[column]);
        let columns = Levels(source.levels()).columns(source.dim().1);
        columns.flat_map(|stored| stored.features.map(move |_| weight(stored.column))).collect()
    }

    fn checked_weights(&self, n_columns: usize) -> Result<Option<&[f64]>> {
        let Some(weights) = &self.column_weights else { return Ok(None) };
        if weights.len() != n_columns {
            let expected = format!("one number for each of the {n_columns} columns");
            return Err(Error::parameter("column_weights", weights.len(), expected));
        }
        match weights.iter().position(|weight| !COLUMN_WEIGHTS.contains(weight)) {
            Some(column) => Err(Error::parameter(
                "column_weights",
                format!("{:e} for column {column}", weights[column]),
                format!("from {:e} to {:e}", COLUMN_WEIGHTS.start(), COLUMN_WEIGHTS.end()),
            )),
            None => Ok(Some(weights)),
        }
    }

    /// What to multiply each feature by, if any is to be.
    pub fn factors(
        &self,
        source: &dyn Source,
        survey: &Survey,
        monitor: &dyn Monitor,
    ) -> Result<Option<Array1<f64>>> {
        let Some(factors) = self.by_feature(source)? else { return Ok(None) };
        let needs_deviations =
            factors.iter().any(|factor| matches!(factor, Factor::Standardized(_)));
        let standard = if needs_deviations {
            standardizing(source, survey, monitor)?
        } else {
            Array1::zeros(0)
        };
        let value = |(p, factor): (usize, Factor)| match factor {
            Factor::Fixed(own) => own,
            Factor::Standardized(root) => standard[p] * root,
        };
        Ok(Some(factors.into_iter().enumerate().map(value).collect()))
    }
}

/// Times this, the indicators of so many evenly used levels have a variance of 1 together.
fn of_indicators(levels: usize) -> f64 {
    (levels as f64 / (levels - 1).max(1) as f64).sqrt()
}

/// One over each column's deviation, or 1 if it is constant.
fn standardizing(
    source: &dyn Source,
    survey: &Survey,
    monitor: &dyn Monitor,
) -> Result<Array1<f64>> {
    let n = survey.ranks.len();
    let d = source.dim().1;
    let size = match source.in_memory().filter(Samples::is_sparse) {
        Some(rows) => SCALE_SPARSE_VALUES / rows.row_size(),
        None if n.saturating_mul(d) <= SCALE_ALL_VALUES => n,
        None => (SCALE_DRAWN_VALUES / d).clamp(*DRAWN_ROWS.start(), *DRAWN_ROWS.end()),
    };
    let drawn = source::draw(source, &survey.ranks, size, Purpose::Deviations, monitor)?;
    if let Some(samples) = source.in_memory() {
        return Ok(standardizing_by(samples, drawn, survey));
    }
    let rows = source::rows(source, &drawn, false)?;
    Ok(standardizing_by(rows.samples(), (0..drawn.len()).collect(), survey))
}

/// The same by the given rows.
fn standardizing_by(samples: Samples, rows: Vec<usize>, survey: &Survey) -> Array1<f64> {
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
    parallel::map_in_batches(columns, 4, |column| deviation(column).unwrap_or(0.0)).collect()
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
