//! Telling a matrix of distances from rows of features, and from what only looks like one.

use crate::prepare::subset::Subset;
use crate::{DataError, Result};
use ndarray::{Array2, Axis};

/// The rows that are looked at. Their block of the matrix has some thousand pairs.
const LOOKED_AT: usize = 64;
/// A table with fewer rows may be symmetric by chance.
const LEAST_ROWS: usize = 5;
/// How far entries that should be equal may differ, as a share of their mean: files round them.
const SLACK: f64 = 1e-3;
/// Among fewer rows than this, most may be distinct and yet lie on each other in pairs.
const FEW_ROWS: usize = 8;
/// The two halves of a matrix may differ by this share of their mean, as those of a divergence or of a
/// rough search do. Rows then still find the same neighbours as columns would.
const MOST_ASYMMETRY: f64 = 0.1;
/// A half is empty if it holds less than this share of what the other does.
const EMPTY_HALF: f64 = 1e-3;

/// Some rows of a square matrix.
struct Rows {
    values: Array2<f64>,
    /// The column that is each one's own.
    own: Vec<usize>,
}

impl Rows {
    /// `positions` are those of the subset's rows in the data.
    fn of(subset: &Subset, positions: &[usize]) -> Self {
        let counted = subset.counted_rows();
        let rows =
            Vec::from_iter(counted.iter().copied().step_by(counted.len().div_ceil(LOOKED_AT)));
        let (values, _) = subset.rows.select(&rows);
        Self { values, own: rows.iter().map(|&i| positions[i]).collect() }
    }
}

/// Whether the data are square, symmetric, 0 on the diagonal, and mostly above 0 elsewhere.
pub(crate) fn are_distances(subset: &Subset, positions: &[usize]) -> bool {
    let (n, d) = subset.whole.source.dim();
    if n != d || n < LEAST_ROWS || subset.rows.is_sparse() {
        return false;
    }
    let Rows { values, own } = Rows::of(subset, positions);
    let block = values.select(Axis(1), &own);
    let slack = SLACK * block.mean().unwrap_or(0.0);
    let suits = |((i, j), &x): ((usize, usize), &f64)| {
        let expected = if i == j { 0.0 } else { block[[j, i]] };
        x >= -slack && (x - expected).abs() <= slack
    };
    let positive = block.iter().filter(|&&x| x > slack).count();
    block.indexed_iter().all(suits) && 2 * positive > block.len()
}

/// Fails unless a square matrix is small for what is alike, and about symmetric.
pub(crate) fn require_distances(subset: &Subset, positions: &[usize]) -> Result<()> {
    let rows = Rows::of(subset, positions);
    refuse_asymmetry(&rows.values.select(Axis(1), &rows.own))?;
    refuse_similarities(subset, &rows)
}

fn refuse_asymmetry(block: &Array2<f64>) -> Result<()> {
    let pairs =
        || (0..block.nrows()).flat_map(|i| (0..i).map(move |j| (block[[i, j]], block[[j, i]])));
    let lower: f64 = pairs().map(|(below, _)| below.abs()).sum();
    let upper: f64 = pairs().map(|(_, above)| above.abs()).sum();
    let difference: f64 = pairs().map(|(below, above)| (below - above).abs()).sum();
    if difference <= MOST_ASYMMETRY * (lower + upper) / 2.0 {
        return Ok(());
    }
    let sign = if lower.min(upper) < EMPTY_HALF * lower.max(upper) {
        "only one triangle of X is filled; mirror it, by adding its transpose"
    } else if block.diag().sum() > MOST_ASYMMETRY * block.sum() / block.nrows() as f64 {
        "X is not, and its diagonal is not 0 either; put its columns into the order of its rows"
    } else {
        "the two halves of X differ; take the mean of X and its transpose"
    };
    Err(DataError::Asymmetric { sign }.into())
}

fn refuse_similarities(subset: &Subset, Rows { values, own }: &Rows) -> Result<()> {
    let each = values.rows().into_iter().zip(own);
    let unlike_itself = each.filter(|&(row, &p)| Some(row[p]) > row.mean()).count();
    // Among true distances, rows that lie on each other are equal.
    let distinct = subset.twins.iter().enumerate().filter(|&(i, &twin)| i == twin).count();
    let is_mostly_zero = 2 * values.iter().filter(|&&x| x == 0.0).count() > values.len();
    let sign = if 2 * unlike_itself > own.len() {
        "its diagonal is larger than its other entries"
    } else if is_mostly_zero && 2 * distinct > subset.len().max(FEW_ROWS) {
        "most of its entries are 0"
    } else {
        return Ok(());
    };
    Err(DataError::Similarities { sign }.into())
}
