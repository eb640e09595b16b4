//! Why some rows do not suit a method or a model.

/// What is wrong with the data. Rows and columns count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DataError {
    /// There are no rows, or no columns.
    #[error("X must have rows and columns, got {rows} x {features}")]
    Empty {
        /// The number of rows.
        rows: usize,
        /// The number of features.
        features: usize,
    },
    /// No row has a weight.
    #[error("the sample weight is zero for every row")]
    NoWeight,
    /// Each row that has a weight has only gaps.
    #[error("X has no row with a value: all are missing or of weight 0")]
    NoValues,
    /// Under the cosine, each row that has a weight has only zeros and gaps.
    #[error(
        "X has no row with a direction: all are zero (for the correlation, constant), missing or of weight 0"
    )]
    NoDirections,
    /// New rows are not as wide as the fitted ones.
    #[error("X has {given} features, but the fit had {fitted}")]
    FeatureCount {
        /// Their number of features.
        given: usize,
        /// The model's.
        fitted: usize,
    },
    /// The method or the metric takes only numbers.
    #[error(
        "column {column} of X is a category, which this method or metric cannot take; drop it, or \
         use FuzzyCMeans or Refcmfs without the cosine or the correlation, or Pfscm"
    )]
    Category {
        /// The first category.
        column: usize,
    },
    /// A category holds a value that is the code of no level.
    #[error(
        "X contains {value} at row {row}, column {column}, which is a category; its codes must be \
         whole numbers from 0 up to below its number of levels"
    )]
    Code {
        /// The first row that holds one.
        row: usize,
        /// Its column.
        column: usize,
        /// The value.
        value: f64,
    },
    /// Squared distances would overflow or vanish.
    #[error(
        "the widest column of X, column {column}, spans {span:e}; squared distances need a span \
         between {least:e} and {most:e}, so rescale X"
    )]
    Span {
        /// The widest column.
        column: usize,
        /// Its highest value less its lowest.
        span: f64,
        /// The least span that can be taken.
        least: f64,
        /// The largest.
        most: f64,
    },
    /// New rows lie so far from the fitted ones that their distances would overflow.
    #[error(
        "column {column} of X reaches from {low:e} to {high:e}, too far from the fitted data for \
         distances to be computed; are the units the same?"
    )]
    TooFar {
        /// The first column in which they do.
        column: usize,
        /// Its lowest value.
        low: f64,
        /// Its highest.
        high: f64,
    },
    /// The method needs dense rows.
    #[error("this method needs dense rows, but X is sparse; use {others}, which take such rows")]
    Sparse {
        /// What to use instead.
        others: &'static str,
    },
    /// The method needs rows without gaps.
    #[error(
        "this method needs rows that are complete or empty, but row {row} has some gaps; use \
         {others}, which take such rows"
    )]
    PartialRow {
        /// The first row that has some.
        row: usize,
        /// What to use instead.
        others: &'static str,
    },
    /// The method needs all rows in memory.
    #[error(
        "this method keeps state for every row, so it cannot fit data that come in blocks; use \
         {others}, or fit a sample in memory"
    )]
    Blocks {
        /// What to use instead.
        others: &'static str,
    },
    /// Distances were given for other columns than rows.
    #[error(
        "`precomputed(true)` needs a square matrix of distances, but X has shape ({rows}, {columns})"
    )]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// Distances were given as sparse rows.
    #[error(
        "`precomputed(true)` needs dense rows with every distance, but X is sparse; make it dense, \
         and give the pairs that it leaves out the largest distance"
    )]
    SparseDistances,
    /// A given distance is NaN or infinite.
    #[error("{}", unknown_distance(&format!("{value} at row {row}, column {column}")))]
    NonFiniteDistance {
        /// The first row that has one.
        row: usize,
        /// Its column.
        column: usize,
        /// The value.
        value: f64,
    },
    /// A row of distances has gaps.
    #[error("{}", unknown_distance(&format!("some gaps in row {row}")))]
    MissingDistance {
        /// The first such row.
        row: usize,
    },
    /// A given distance is below 0.
    #[error(
        "Negative values in data: `precomputed(true)` needs distances, but column {column} of X has {value}"
    )]
    NegativeDistance {
        /// The first column that has one.
        column: usize,
        /// Its lowest value.
        value: f64,
    },
    /// The distance from one row to another is not that of the way back.
    #[error("`precomputed(true)` needs a symmetric matrix, but {sign}")]
    Asymmetric {
        /// What shows it, and what to do.
        sign: &'static str,
    },
    /// What was given as distances is large for rows that are alike.
    #[error(
        "`precomputed(true)` needs distances, but X looks like similarities: {sign}; turn them into \
         distances, by taking them from their maximum"
    )]
    Similarities {
        /// What shows it.
        sign: &'static str,
    },
}

fn unknown_distance(found: &str) -> String {
    format!(
        "`precomputed(true)` needs every distance, with no NaN or infinity, but X has {found}; if \
         only one triangle is filled, mirror it by its transpose, and give pairs that are far apart \
         or unknown the largest finite distance"
    )
}
