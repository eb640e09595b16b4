//! Telling a matrix of distances from rows of features, and from a matrix of similarities.

use crate::prepare::subset::Subset;
use crate::{Error, Result};
use ndarray::{Array2, Axis};

/// The rows that are looked at.
const LOOKED_AT: usize = 64;

/// Some rows of a square matrix, and the columns that are their own.
fn some_rows(subset: &Subset, places: &[usize]) -> (Array2<f64>, Vec<usize>) {
    let counted = subset.counted_rows();
    let rows = Vec::from_iter(counted.iter().copied().step_by(counted.len().div_ceil(LOOKED_AT)));
    (subset.rows.select(&rows).0, rows.iter().map(|&i| places[i]).collect())
}

/// Whether the data are square, symmetric, 0 on the diagonal, and mostly above 0 elsewhere.
pub(crate) fn are_distances(subset: &Subset, places: &[usize]) -> bool {
    let (n, d) = subset.whole.source.dim();
    if n != d || n < 5 || subset.rows.is_sparse() {
        return false;
    }
    let (rows, own) = some_rows(subset, places);
    let block = rows.select(Axis(1), &own);
    let slack = 1e-3 * block.mean().unwrap_or(0.0);
    let suits = |((i, j), &x): ((usize, usize), &f64)| {
        x >= -slack && (x - if i == j { 0.0 } else { block[[j, i]] }).abs() <= slack
    };
    block.indexed_iter().all(suits)
        && 2 * block.iter().filter(|&&x| x > slack).count() > block.len()
}

/// Fails if a square matrix is large for what is alike.
pub(crate) fn refuse_similarities(subset: &Subset, places: &[usize]) -> Result<()> {
    let (rows, own) = some_rows(subset, places);
    let each = rows.rows().into_iter().zip(&own);
    let unlike_itself = each.filter(|&(row, &p)| Some(row[p]) > row.mean()).count();
    // Among true distances, rows that lie on each other are equal.
    let distinct = subset.twins.iter().enumerate().filter(|&(i, &twin)| i == twin).count();
    let is_mostly_zero = 2 * rows.iter().filter(|&&x| x == 0.0).count() > rows.len();
    let sign = if 2 * unlike_itself > own.len() {
        "its diagonal is larger than its other entries"
    } else if is_mostly_zero && 2 * distinct > subset.len().max(8) {
        "most of its entries are 0"
    } else {
        return Ok(());
    };
    Err(Error::Input(format!(
        "metric=\"precomputed\" needs distances, but X looks like similarities: {sign}; turn them \
         into distances, as by X.max() - X"
    )))
}
