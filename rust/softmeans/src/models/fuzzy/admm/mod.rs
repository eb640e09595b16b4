//! Fuzzy c-means by ADMM: the method, and its state for every row.

pub(crate) mod method;
mod state;
