//! What a table's columns are, and how a record becomes a row of numbers.

pub(crate) mod column;
pub(crate) mod level;
pub(crate) mod listing;
pub(crate) mod table;
