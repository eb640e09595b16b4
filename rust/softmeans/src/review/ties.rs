//! How the values in each column repeat, as those of ratings, counts and rounded measurements do.

use crate::order::weighted_quantile;
use crate::prepare::budget::TIES_VALUES;
use crate::prepare::subset::Subset;
use crate::random::Purpose;
use crate::rows::columns::{Column, columns};
use crate::rows::row::Row;
use ndarray::Array1;
use std::collections::HashSet;
use std::ops::RangeInclusive;

/// The rows that are looked at: enough for the values of a grid to repeat.
const ROWS: RangeInclusive<usize> = 128..=2048;
/// The most values in a column of a coarse grid.
const FEW_VALUES: usize = 30;
/// No step is longer than so many deviations of the widest column that has more than two values. Values
/// that lie further apart are groups, and not the rounding of anything.
const LONGEST: f64 = 4.0;
/// The usual step is this quantile of them. Just under a half, it is never the mean of two.
const USUAL: f64 = 0.45;
/// A step is a whole number of usual ones if it is off by less than this, as when files round.
const WHOLE: f64 = 1e-3;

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
        let geometry = subset.whole.geometry;
        let frame = &geometry.frame;
        let count = (TIES_VALUES / subset.rows.row_size()).clamp(*ROWS.start(), *ROWS.end());
        let rows = subset.some_counted_rows(count, Purpose::Ties);

        let d = geometry.low.len();
        let mut ties = Self { steps: Array1::zeros(d), commonest: Array1::zeros(d), is_grid: true };
        let mut widest = 0.0_f64;
        for (p, column) in columns(subset.rows, &rows, frame.weight_scale).into_iter().enumerate() {
            let observed = rows.len() - column.gaps;
            let values = DistinctValues::of(column);
            if values.len() < observed {
                ties.commonest[p] = values.commonest();
            }
            if 2 * values.len() <= observed && !frame.reading.has_directions() {
                let mut steps = values.steps(frame.factor(p));
                let usual = weighted_quantile(&mut steps, USUAL).unwrap_or(0.0);
                let is_whole =
                    |&(step, _): &(f64, f64)| (step / usual + WHOLE).fract() < 2.0 * WHOLE;
                ties.steps[p] = usual;
                ties.is_grid &= values.len() <= FEW_VALUES && steps.iter().all(is_whole);
            } else {
                ties.is_grid = false;
            }
            if values.len() > 2 {
                widest = widest.max(values.deviation(frame.factor(p)));
            }
        }
        // So few different rows are just so many points, and show no grid.
        if count_distinct(subset, &rows) <= geometry.varying.len() + 1 {
            ties.steps.fill(0.0);
        } else if widest > 0.0 {
            ties.steps.mapv_inplace(|step| step.min(LONGEST * widest));
        }
        ties
    }
}

fn count_distinct(subset: &Subset, rows: &[usize]) -> usize {
    let mut read = Row::default();
    let fingerprints = rows.iter().map(|&row| {
        subset.rows.read_row(row, &mut read);
        read.fingerprint()
    });
    HashSet::<u64>::from_iter(fingerprints).len()
}

/// A column's values, rising, each with the weight of all the rows that have it.
struct DistinctValues(Vec<(f64, f64)>);

impl DistinctValues {
    fn of(Column { mut values, .. }: Column) -> Self {
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        let together = |run: &[(f64, f64)]| (run[0].0, run.iter().map(|(_, weight)| weight).sum());
        Self(values.chunk_by(|a, b| a.0 == b.0).map(together).collect())
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn total(&self) -> f64 {
        self.0.iter().map(|(_, weight)| weight).sum()
    }

    /// The share of the weight that the commonest has.
    fn commonest(&self) -> f64 {
        self.0.iter().map(|&(_, weight)| weight).fold(0.0, f64::max) / self.total()
    }

    /// The distances between neighbours, times `factor`, each with the weight of the rarer one.
    fn steps(&self, factor: f64) -> Vec<(f64, f64)> {
        let neighbours = self.0.iter().zip(self.0.iter().skip(1));
        neighbours.map(|((low, a), (high, b))| ((high - low) * factor, a.min(*b))).collect()
    }

    /// The standard deviation, times `factor`.
    fn deviation(&self, factor: f64) -> f64 {
        let total = self.total();
        let mean: f64 = self.0.iter().map(|(x, weight)| x * (weight / total)).sum();
        let square = |(x, weight): &(f64, f64)| ((x - mean) * factor).powi(2) * (weight / total);
        self.0.iter().map(square).sum::<f64>().sqrt()
    }
}
