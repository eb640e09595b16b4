//! What is asked of a finished partition.

pub(crate) mod capture;
pub(crate) mod diagnose;
pub(crate) mod distances;
pub(crate) mod outliers;
pub(crate) mod ties;
pub(crate) mod units;
pub(crate) mod valleys;
