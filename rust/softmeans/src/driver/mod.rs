//! Many passes: convergence, acceleration and diagnosis, and the subset that starts are made on.
//! No method is named here.

mod accelerator;
pub(crate) mod alternation;
pub(crate) mod capture;
pub(crate) mod dataset;
pub(crate) mod diagnose;
pub(crate) mod distances;
pub(crate) mod geometry;
mod grain;
pub(crate) mod iterate;
pub(crate) mod outliers;
pub(crate) mod scales;
pub(crate) mod store;
pub(crate) mod subset;
pub(crate) mod ties;
pub(crate) mod units;
pub(crate) mod valleys;
