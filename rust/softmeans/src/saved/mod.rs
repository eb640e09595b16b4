//! Saved models: the one reader and writer of their files. The reader trusts nothing in them.

pub(crate) mod archive;
pub(crate) mod array;
pub(crate) mod contents;
mod encoding;
mod json;
mod migration;
pub(crate) mod model;
pub(crate) mod writing;

/// The number of the format that is written, and the newest that is read.
pub const FORMAT: u64 = 6;
