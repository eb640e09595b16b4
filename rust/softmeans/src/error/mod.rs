//! Why a fit or a prediction was refused.
//!
//! Messages have Rust code between backticks. The Python package puts its own in that place.

pub(crate) mod data;
pub(crate) mod file;

use data::DataError;
use file::FileError;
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
    #[error("the sample weight must be finite and not negative, got {value} at row {row}")]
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
    /// The data do not suit what was asked, for a reason that has fields. The calls that release 0.4 had give
    /// its text as [`Self::Input`] instead, since programs match on that.
    #[error(transparent)]
    Data(#[from] DataError),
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

    /// For the calls that have always given [`Self::Input`].
    pub(crate) fn without_fields(self) -> Self {
        match self {
            Self::Data(reason) => Self::Input(reason.to_string()),
            other => other,
        }
    }

    pub(crate) fn parameter(
        name: &'static str,
        value: impl Display,
        expected: impl Display,
    ) -> Self {
        Self::Parameter { name, value: value.to_string(), expected: expected.to_string() }
    }
}

const IGNORE: &str = "call `missing(Missing::Ignore)` to leave such entries out";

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
