//! How the values in each column repeat, as those of ratings, counts and rounded measurements do.

use crate::order::weighted_quantile;
use crate::prepare::budget::TIES_VALUES;
use crate::prepare::subset::Subset;
use crate::random::{Purpose, Random};
use crate::rows::columns::{Column, columns};
use crate::rows::samples::Row;
use ndarray::Array1;
use std::collections::HashSet;

/// The most values in a column of a coarse grid.
const FEW_VALUES: usize = 30;
/// No step is longer than so many deviations of the widest column that has more than two values. Values
/// that lie further apart are groups, and not the rounding of anything.
const LONGEST: f64 = 4.0;

/// For each column, in the frame's units. The arrays are 0 where values hardly repeat.
pub(crate) struct Ties {
    /// The usual distance between two neighbouring values.
    pub steps: Array1<f64>,
    /// The share of the rows that hold the commonest value.
    pub commonest: Array1<f64>,
    /// Whether every column has only a few values, all whole steps apart.
    pub is_grid: bool,
}

impl Ties {
    pub fn of(subset: &Subset) -> Self {
        let (geometry, counted) = (subset.whole.geometry, subset.counted_rows());
        let (d, size) =
            (geometry.low.len(), (TIES_VALUES / subset.rows.row_size()).clamp(128, 2048));
        let drawn = Random::fixed(Purpose::Ties).stratified(counted.len(), size);
        let drawn = Vec::from_iter(drawn.into_iter().map(|k| counted[k]));
        let (mut read, factors) = (Row::default(), geometry.frame.factors());
        let seen = HashSet::<u64>::from_iter(drawn.iter().map(|&row| {
            subset.rows.read_row(row, &mut read);
            read.fingerprint()
        }));
        let columns = columns(subset.rows, &drawn, geometry.frame.weight_scale);

        let mut ties = Self { steps: Array1::zeros(d), commonest: Array1::zeros(d), is_grid: true };
        let mut widest = 0.0_f64;
        for (p, Column { values: mut column, gaps }) in columns.into_iter().enumerate() {
            column.sort_by(|a, b| a.0.total_cmp(&b.0));
            let runs = column.chunk_by(|a, b| a.0 == b.0);
            let values = Vec::from_iter(
                runs.map(|run| (run[0].0, run.iter().map(|each| each.1).sum::<f64>())),
            );
            if values.len() + gaps < drawn.len() {
                let weights = values.iter().map(|value| value.1);
                ties.commonest[p] = weights.clone().fold(0.0, f64::max) / weights.sum::<f64>();
            }
            if 2 * values.len() + gaps <= drawn.len() && !geometry.frame.reading.is_cosine() {
                let between = |pair: &[(f64, f64)]| {
                    ((pair[1].0 - pair[0].0) * factors[p], pair[0].1.min(pair[1].1))
                };
                let mut steps = Vec::from_iter(values.windows(2).map(between));
                ties.steps[p] = weighted_quantile(&mut steps, 0.45).unwrap_or(0.0);
                let is_whole = |step: &(f64, f64)| (step.0 / ties.steps[p] + 1e-3).fract() < 2e-3;
                ties.is_grid &= values.len() <= FEW_VALUES && steps.iter().all(is_whole);
            } else {
                ties.is_grid = false;
            }
            if values.len() > 2 {
                let total: f64 = values.iter().map(|value| value.1).sum();
                let mean: f64 = values.iter().map(|(x, weight)| x * (weight / total)).sum();
                let square =
                    |(x, weight): &(f64, f64)| ((x - mean) * factors[p]).powi(2) * (weight / total);
                widest = widest.max(values.iter().map(square).sum::<f64>().sqrt());
            }
        }
        // So few different rows are just so many points, and show no grid.
        let has_steps = seen.len() > geometry.varying.len() + 1;
        if widest > 0.0 || !has_steps {
            ties.steps
                .mapv_inplace(|step| if has_steps { step.min(LONGEST * widest) } else { 0.0 });
        }
        ties
    }
}
