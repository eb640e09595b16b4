//! Some rows, turned into the values of each column.

use super::row::Row;
use super::samples::Samples;

/// A column's values, each with its weight. Sparse rows' zeros come as one.
#[derive(Clone, Default)]
pub(crate) struct Column {
    pub values: Vec<(f64, f64)>,
    /// How many rows have a gap.
    pub gaps: usize,
}

/// The columns of the given rows, whose weights are multiplied by `weight_scale`.
pub(crate) fn columns(samples: Samples, rows: &[usize], weight_scale: f64) -> Vec<Column> {
    let (mut columns, mut read) = (vec![Column::default(); samples.dim().1], Row::<f64>::default());
    let (mut stored, mut total) = (vec![0.0; columns.len()], 0.0);
    for &row in rows {
        let weight = samples.weight(row) * weight_scale;
        samples.read_row(row, &mut read);
        for (p, x) in read.entries() {
            match x.is_nan() {
                true => columns[p].gaps += 1,
                false => columns[p].values.push((x, weight)),
            }
            stored[p] += weight;
        }
        total += weight;
    }
    for (column, stored) in columns.iter_mut().zip(stored) {
        if column.values.len() + column.gaps < rows.len() {
            column.values.push((0.0, (total - stored).max(0.0)));
        }
    }
    columns
}
