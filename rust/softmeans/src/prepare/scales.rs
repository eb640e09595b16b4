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

/// Values are stray if they lie this many times as far from the median as all the others,
const STRAY: f64 = 4.0;
/// and hold at most this share of the weight, or are one value alone.
const FEW: f64 = 0.05;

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
        let ((n, d), local) = (source.dim(), source.in_memory());
        let mut factors = Array1::ones(d);
        if self.is_on {
            let sparse = local.filter(Samples::is_sparse);
            let size = match sparse {
                Some(rows) => SCALE_SPARSE_VALUES / rows.row_size(),
                None if n.saturating_mul(d) <= SCALE_ALL_VALUES => n,
                None => (SCALE_DRAWN_VALUES / d).clamp(1024, 4096),
            };
            let (drawn, unit) =
                (Random::fixed(Purpose::Deviations).stratified(n, size), survey.heaviest);
            let mut drawn_columns = |samples: Samples, mut rows: Vec<usize>| {
                rows.retain(|&row| samples.weight(row) > 0.0);
                let found = deviations(columns(samples, &rows, reciprocal_power_of_two(unit)));
                for (p, deviation) in found.into_iter().enumerate() {
                    // What varies in no row that was drawn is taken to vary in just one.
                    let rare = (survey.high[p] - survey.low[p]) / (rows.len().max(1) as f64).sqrt();
                    let noise = (survey.high[p].abs() + survey.low[p].abs()) * survey.epsilon();
                    let unit = if deviation > noise { deviation } else { rare };
                    factors[p] =
                        if unit > noise.max(survey.limits().0) { unit.recip() } else { 1.0 };
                }
            };
            match local {
                Some(samples) => drawn_columns(samples, drawn),
                None => {
                    let (values, weights) = source::rows(source, &drawn)?;
                    let samples = Samples::new(values.view()).with_weights(&weights);
                    drawn_columns(samples, (0..drawn.len()).collect());
                }
            }
        }
        self.fixed.iter().filter(|each| each.0 < d).for_each(|&(p, factor)| factors[p] = factor);
        Ok((!self.is_none()).then_some(factors))
    }
}

/// Each column's standard deviation without its stray values, or 0 if it has no values.
pub(crate) fn deviations(columns: Vec<Column>) -> Vec<f64> {
    let deviation = |Column { mut values, .. }: Column| {
        values.retain(|each| each.1 > 0.0);
        let median = weighted_quantile(&mut values, 0.5)?;
        values.iter_mut().for_each(|each| each.0 -= median);
        let total: f64 = values.iter().map(|each| each.1).sum();
        // The far end alone is put in order, from the farthest in.
        let (far, falling) = (values.len() / 10 + 2, |a: &(f64, f64), b: &(f64, f64)| {
            b.0.abs().total_cmp(&a.0.abs())
        });
        if far < values.len() {
            values.select_nth_unstable_by(far, falling);
        }
        let (mut strays, mut weight, far) = (0, 0.0, far.min(values.len()));
        values[..far].sort_by(falling);
        for (k, pair) in values[..far].windows(2).enumerate() {
            weight += pair[0].1;
            let is_few = weight <= FEW * total || (k == 0 && weight <= 0.125 * total);
            if is_few && pair[1].0 != 0.0 && pair[0].0.abs() > STRAY * pair[1].0.abs() {
                strays = k + 1;
            }
        }
        let kept = &values[strays..];
        let (unit, total) =
            (kept[0].0.abs().max(f64::MIN_POSITIVE), kept.iter().map(|each| each.1).sum::<f64>());
        let mean = kept.iter().map(|(x, weight)| x / unit * weight).sum::<f64>() / total;
        let squares = kept.iter().map(|(x, weight)| (x / unit - mean).powi(2) * weight);
        Some(unit * (squares.sum::<f64>() / total).sqrt())
    };
    columns.into_par_iter().with_min_len(4).map(|column| deviation(column).unwrap_or(0.0)).collect()
}
