//! Each column's say: scaling, the factor of a category, blocks, and the user's weights.

use super::blocks::Blocks;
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
    /// After that, each of these is given the variance 1 in all.
    pub blocks: Option<Blocks>,
    /// How often each stored column counts, after that.
    pub column_weights: Option<Vec<f64>>,
    /// What takes the place of all that, once it has been settled for each feature.
    pub settled: Option<Vec<Factor>>,
}

/// What a feature is multiplied by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor {
    /// `None` for one over its standard deviation.
    own: Option<f64>,
    /// The block by whose deviation it is then divided.
    block: Option<usize>,
    /// The root of its column's weight.
    root: f64,
}

impl Factor {
    pub fn fixed(factor: f64) -> Self {
        Self { own: Some(factor), block: None, root: 1.0 }
    }
}

impl Scaling {
    /// Whether the factors depend on the rows.
    pub fn is_measured(&self) -> bool {
        self.is_on || self.blocks.is_some()
    }

    /// Each feature's factor in this table, unless all are 1.
    pub fn by_feature(&self, source: &dyn Source) -> Result<Option<Vec<Factor>>> {
        let levels = Levels(source.levels());
        let is_asked_for =
            self.is_measured() || !self.fixed.is_empty() || self.column_weights.is_some();
        if self.settled.is_some() || !(is_asked_for || levels.has_categories()) {
            return Ok(self.settled.clone());
        }
        let d = source.dim().1;
        let weights = self.checked_weights(levels.n_columns(d))?;
        let fixed = HashMap::<usize, f64>::from_iter(self.fixed.iter().copied());
        let blocks = self.blocks.as_ref().map(|own| own.of_features(source)).transpose()?;
        let mut factors = Vec::with_capacity(d);
        for Stored { column, features, is_category } in levels.columns(d) {
            let root = weights.map_or(1.0, |weights| weights[column].sqrt());
            let own = match fixed.get(&features.start) {
                _ if is_category => Some(of_indicators(features.len())),
                Some(&own) => Some(own),
                None => (!self.is_on).then_some(1.0),
            };
            let block = blocks.as_ref().map(|blocks| blocks.each[features.start]);
            factors.resize(features.end, Factor { own, block, root });
        }
        Ok(Some(factors))
    }

    /// For each feature, how often it counts: its column's weight, over the width of its block.
    pub fn weights_by_feature(&self, source: &dyn Source) -> Result<Array1<f64>> {
        let weight = |column: usize| self.column_weights.as_ref().map_or(1.0, |all| all[column]);
        let columns = Levels(source.levels()).columns(source.dim().1);
        let weights = Array1::from_iter(
            columns.flat_map(|stored| stored.features.map(move |_| weight(stored.column))),
        );
        Ok(match &self.blocks {
            Some(blocks) => weights / blocks.of_features(source)?.widths(),
            None => weights,
        })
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
        let is_measured = |factor: &Factor| factor.own.is_none() || factor.block.is_some();
        let deviations = match factors.iter().any(is_measured) {
            true => measured_deviations(source, survey, monitor)?,
            false => Array1::zeros(factors.len()),
        };
        let over = |deviation: f64| if deviation > 0.0 { deviation.recip() } else { 1.0 };
        let own = |p: usize| factors[p].own.unwrap_or_else(|| over(deviations[p]));
        let mut of_blocks = HashMap::<usize, f64>::new();
        for (p, block) in
            factors.iter().enumerate().filter_map(|(p, factor)| Some((p, factor.block?)))
        {
            let so_far = of_blocks.entry(block).or_default();
            *so_far = so_far.hypot(own(p) * deviations[p]);
        }
        let value = |(p, factor): (usize, &Factor)| {
            own(p) * factor.root * factor.block.map_or(1.0, |block| over(of_blocks[&block]))
        };
        Ok(Some(factors.iter().enumerate().map(value).collect()))
    }
}

/// Times this, the indicators of so many evenly used levels have a variance of 1 together.
fn of_indicators(levels: usize) -> f64 {
    (levels as f64 / (levels - 1).max(1) as f64).sqrt()
}

/// Each column's deviation, or 0 if it is constant.
fn measured_deviations(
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
        return Ok(deviations_by(samples, drawn, survey));
    }
    let rows = source::rows(source, &drawn, false)?;
    Ok(deviations_by(rows.samples(), (0..drawn.len()).collect(), survey))
}

/// The same by the given rows.
fn deviations_by(samples: Samples, rows: Vec<usize>, survey: &Survey) -> Array1<f64> {
    let found = deviations(columns(samples, &rows, reciprocal_power_of_two(survey.heaviest)));
    let (least_span, _) = survey.limits();
    let unit = |(p, deviation): (usize, f64)| {
        let rounding = (survey.high[p].abs() + survey.low[p].abs()) * survey.epsilon();
        // What varies in no row that was drawn is taken to vary in just one.
        let if_rare = (survey.high[p] - survey.low[p]) / (rows.len().max(1) as f64).sqrt();
        let unit = if deviation > rounding { deviation } else { if_rare };
        if unit > rounding.max(least_span) { unit } else { 0.0 }
    };
    found.into_iter().enumerate().map(unit).collect()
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
