//! Methods whose memberships say how typical a row is of each cluster, and need not sum to 1.

pub(crate) mod adaptive;
mod clusters;
pub(crate) mod pcm;
pub(crate) mod sequential;
mod widths;
