//! Rows that this crate has copied. They keep their kind: a copy of sparse rows is sparse, and one
//! of codes is codes.

use super::categories::Levels;
use super::pattern::Pattern;
use super::row::Row;
use super::samples::Samples;
use crate::random::Random;
use ndarray::{Array1, Array2, Axis};

pub(crate) struct Owned {
    values: Values,
    /// Each value's column, where each row begins, and the number of columns.
    pattern: Option<(Vec<u32>, Vec<usize>, usize)>,
    levels: Vec<usize>,
}

/// In the precision that is computed in.
enum Values {
    Single(Array2<f32>),
    Double(Array2<f64>),
}

impl Owned {
    pub fn dense(values: Array2<f64>, single: bool) -> Self {
        let values =
            if single { Values::Single(values.mapv(|x| x as f32)) } else { Values::Double(values) };
        Self { values, pattern: None, levels: Vec::new() }
    }

    /// The same dense columns, of which some hold codes.
    pub fn with_levels(self, levels: Levels) -> Self {
        Self { levels: levels.0.to_vec(), ..self }
    }

    /// From (row, column, value), in any order of the rows but rising columns within each.
    fn sparse(mut entries: Vec<(usize, u32, f64)>, (n, d): (usize, usize), single: bool) -> Self {
        entries.sort_by_key(|entry| entry.0);
        let starts = (0..=n).map(|row| entries.partition_point(|entry| entry.0 < row)).collect();
        let values = Array1::from_iter(entries.iter().map(|entry| entry.2)).insert_axis(Axis(1));
        Self {
            pattern: Some((entries.iter().map(|entry| entry.1).collect(), starts, d)),
            ..Self::dense(values, single)
        }
    }

    /// From (row, column, value), in the order of a row-major table. The others are 0.
    pub fn from_entries(
        entries: impl Iterator<Item = (usize, u32, f64)>,
        dim: (usize, usize),
        is_sparse: bool,
        single: bool,
    ) -> Self {
        if is_sparse {
            return Self::sparse(entries.filter(|entry| entry.2 != 0.0).collect(), dim, single);
        }
        let mut values = Array2::zeros(dim);
        entries.for_each(|(i, p, x)| values[[i, p as usize]] = x);
        Self::dense(values, single)
    }

    /// Some of the rows.
    pub fn of(samples: Samples, rows: &[usize]) -> Self {
        if samples.is_sparse() {
            let dim = (rows.len(), samples.dim().1);
            return Self::sparse(entries(samples, rows), dim, samples.is_single());
        }
        let values = match samples.is_single() {
            true => Values::Single(samples.as_stored().take(rows)),
            false => Values::Double(samples.as_stored().take(rows)),
        };
        Self { values, pattern: None, levels: samples.levels.0.to_vec() }
    }

    /// Some of the rows, with each feature shuffled on its own. Indicators are then no longer codes.
    pub fn shuffled(samples: Samples, rows: &[usize], random: &mut Random) -> Self {
        let (n, d) = (rows.len(), samples.dim().1);
        if !samples.is_sparse() {
            let mut values = samples.select(rows).0;
            for mut column in values.columns_mut() {
                (1..n).for_each(|i| column.swap(i, random.below(i + 1)));
            }
            return Self::dense(values, samples.is_single());
        }
        // A column's k non-zeros go to the first k rows of a shuffle, which need not be finished.
        let (mut entries, mut order) = (entries(samples, rows), Vec::from_iter(0..n));
        entries.sort_by_key(|entry| entry.1);
        for column in entries.chunk_by_mut(|a, b| a.1 == b.1) {
            for (k, entry) in column.iter_mut().enumerate() {
                order.swap(k, k + random.below(n - k));
                entry.0 = order[k];
            }
        }
        Self::sparse(entries, (n, d), samples.is_single())
    }

    pub fn samples<'a>(&'a self, weights: &'a Array1<f64>) -> Samples<'a> {
        let pattern =
            self.pattern.as_ref().map(|(columns, starts, d)| Pattern::trusted(columns, starts, *d));
        let rows = match &self.values {
            Values::Single(values) => Samples::in_pattern(values.view(), pattern),
            Values::Double(values) => Samples::in_pattern(values.view(), pattern),
        };
        rows.with_levels(Levels(&self.levels)).with_weights(weights)
    }
}

/// Copied rows together with their weights.
pub(crate) struct Weighted {
    pub values: Owned,
    pub weights: Array1<f64>,
}

impl Weighted {
    /// Some of the rows.
    pub fn of(samples: Samples, rows: &[usize]) -> Self {
        let weights = rows.iter().map(|&i| samples.weight(i)).collect();
        Self { values: Owned::of(samples, rows), weights }
    }

    pub fn samples(&self) -> Samples<'_> {
        self.values.samples(&self.weights)
    }
}

/// The non-zeros of some rows, as (place among those, column, value).
fn entries(samples: Samples, rows: &[usize]) -> Vec<(usize, u32, f64)> {
    let (mut entries, mut read) = (Vec::new(), Row::default());
    for (place, &row) in rows.iter().enumerate() {
        samples.read_row(row, &mut read);
        entries.extend(read.entries().map(|(p, x)| (place, p as u32, x)));
    }
    entries
}
