//! Why a fit or a prediction was refused.

use std::fmt::Display;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A reason why there is no result. Rows and columns count from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its bounds.
    #[error("{name} must be {expected}, got {value}")]
    Parameter {
        /// The parameter.
        name: &'static str,
        /// The value that it had.
        value: String,
        /// The values that it may have.
        expected: String,
    },
    /// The data hold a NaN or an infinity.
    #[error("{}", non_finite(*row, column, *value))]
    NonFinite {
        /// The first row that holds one.
        row: usize,
        /// Its first column that does.
        column: usize,
        /// The value.
        value: f64,
    },
    /// The data hold a masked entry, and gaps are not [ignored](crate::Missing::Ignore).
    #[error("{}", masked(*row, column))]
    Masked {
        /// The first row that holds one.
        row: usize,
        /// Its first column that does.
        column: usize,
    },
    /// The data hold a value that files use to mean "no data", such as -3.4e38.
    #[error("{}", fill_value(*row, column, *value))]
    FillValue {
        /// The first row that holds one.
        row: usize,
        /// Its first column that does.
        column: usize,
        /// The value.
        value: f64,
    },
    /// A column has only gaps.
    #[error("{}", empty_column(column))]
    EmptyColumn {
        /// The first such column.
        column: usize,
    },
    /// A sample weight is negative, NaN or infinite.
    #[error("sample_weight must be finite and not negative, got {value} at row {row}")]
    Weight {
        /// The first row that has such a weight.
        row: usize,
        /// The weight.
        value: f64,
    },
    /// A record has no cell for a column of the [`Schema`](crate::Schema).
    #[error("the record has no column {column:?}")]
    AbsentColumn {
        /// The column's name.
        column: String,
    },
    /// A record has text in a column of numbers.
    #[error("column {column:?} is of numbers, but the record has {text:?}")]
    NotANumber {
        /// The column's name.
        column: String,
        /// The cell.
        text: String,
    },
    /// A record has a gap, and the model was not fitted to ignore those.
    #[error("the record has a gap in column {column:?}, and the model takes none")]
    Gap {
        /// The column's name.
        column: String,
    },
    /// The data's shape or magnitude does not suit what was asked.
    #[error("{0}")]
    Input(String),
    /// More memory would be needed than can be had.
    #[error("{purpose} needs {bytes:.0} bytes ({:.1} GB), more than is free; {remedy}", bytes / 1e9)]
    Memory {
        /// The size, which may exceed any integer's range.
        bytes: f64,
        /// What it is for.
        purpose: &'static str,
        /// What to do instead.
        remedy: &'static str,
    },
    /// The method broke down on these data with these parameters.
    #[error("{0}")]
    Degenerate(String),
    /// A saved model could not be read or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// The [`Monitor`](crate::Monitor) asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
    /// A [`Source`](crate::blocks::Source) could not deliver its rows.
    #[error(transparent)]
    Source(Box<dyn std::error::Error + Send + Sync>),
}

const UNSOUND: &str = "the file is not a softmeans model, or is damaged or cut short";

/// Why a saved model could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The system refused.
    #[error(transparent)]
    Io(std::io::Error),
    /// It is of another kind, is cut short, or has parts that do not fit together.
    #[error("{UNSOUND} ({reason})")]
    Damaged {
        /// What was found, for a person to read.
        reason: String,
    },
    /// A member of the archive has changed since it was written.
    #[error("{UNSOUND} (the checksum of {member} is wrong)")]
    Checksum {
        /// The member's name.
        member: String,
    },
    /// A later release wrote it.
    #[error(
        "the file is in format {format}, from softmeans {written_by}, but this release reads formats up to \
         {newest_known}; upgrade softmeans"
    )]
    Newer {
        /// The number of its format.
        format: u64,
        /// The release that it names.
        written_by: String,
        /// The newest format that this release reads.
        newest_known: u64,
    },
    /// Reading it would take more memory than is allowed, or free.
    #[error("the file may need {bytes:.0} bytes ({:.1} GB) of memory, more than is allowed or free", bytes / 1e9)]
    TooLarge {
        /// The size, which may exceed any integer's range.
        bytes: f64,
    },
}

#[cfg(feature = "files")]
impl FileError {
    pub(crate) fn damaged(reason: impl Display) -> Self {
        Self::Damaged { reason: reason.to_string() }
    }
}

impl Error {
    /// The message, with `column` in place of the number of the column that it is about.
    #[doc(hidden)]
    pub fn naming(&self, column: &str) -> Option<(usize, String)> {
        match *self {
            Self::NonFinite { row, column: p, value } => Some((p, non_finite(row, column, value))),
            Self::Masked { row, column: p } => Some((p, masked(row, column))),
            Self::FillValue { row, column: p, value } => Some((p, fill_value(row, column, value))),
            Self::EmptyColumn { column: p } => Some((p, empty_column(column))),
            _ => None,
        }
    }

    pub(crate) fn mismatch() -> Self {
        Self::Input("a block's report or rows do not match the task or the table's shape".into())
    }

    /// For given distances, which can have no gaps, of which one is as `found`.
    pub(crate) fn unknown_distance(found: impl Display) -> Self {
        Self::Input(format!(
            "metric=\"precomputed\" needs every distance, with no NaN or infinity, but X has {found}; if \
             only one triangle is filled, mirror it by numpy.fmin(X, X.T), and give pairs that are \
             far apart or unknown the largest finite distance"
        ))
    }

    pub(crate) fn parameter(
        name: &'static str,
        value: impl Display,
        expected: impl Display,
    ) -> Self {
        Self::Parameter { name, value: value.to_string(), expected: expected.to_string() }
    }
}

const IGNORE: &str = "pass missing=\"ignore\" to leave such entries out";

fn non_finite(row: usize, column: impl Display, value: f64) -> String {
    match value.is_nan() {
        true => {
            format!("X contains NaN at row {row}, column {column}; {IGNORE}, or impute them first")
        }
        false => format!(
            "X contains infinity at row {row}, column {column}; drop such values, or make them NaN and {IGNORE}"
        ),
    }
}

fn masked(row: usize, column: impl Display) -> String {
    format!("X is masked at row {row}, column {column}; {IGNORE}")
}

fn fill_value(row: usize, column: impl Display, value: f64) -> String {
    format!(
        "X contains {value:.3e} at row {row}, column {column}, which is a fill value for no data; \
         mask it or make it NaN, and {IGNORE}"
    )
}

fn empty_column(column: impl Display) -> String {
    format!("column {column} of X has nothing observed; drop it")
}

/// Refuses a number unless it is finite and `holds`.
pub(crate) fn require(name: &'static str, value: f64, holds: bool, expected: &str) -> Result<()> {
    if holds && value.is_finite() {
        Ok(())
    } else {
        Err(Error::parameter(name, format!("{value:?}"), format!("a finite number {expected}")))
    }
}

/// Refuses a number, if there is one, unless it is finite and above `bound`.
pub(crate) fn above(name: &'static str, value: impl Into<Option<f64>>, bound: f64) -> Result<()> {
    value.into().map_or(Ok(()), |x| require(name, x, x > bound, &format!("above {bound}")))
}

/// Refuses a number, if there is one, unless it is finite and not negative.
pub(crate) fn non_negative(name: &'static str, value: impl Into<Option<f64>>) -> Result<()> {
    value.into().map_or(Ok(()), |x| require(name, x, x >= 0.0, "that is not negative"))
}

/// Refuses a count of zero.
pub(crate) fn at_least_one(name: &'static str, value: usize) -> Result<()> {
    if value > 0 { Ok(()) } else { Err(Error::parameter(name, value, "at least 1")) }
}
