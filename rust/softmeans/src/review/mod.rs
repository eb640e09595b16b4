//! What is asked of a finished partition.

pub(crate) mod capture;
pub(crate) mod conclude;
pub(crate) mod contrasts;
pub(crate) mod diagnose;
pub(crate) mod distances;
mod dragging;
mod indicators;
mod lines;
mod members;
mod outliers;
pub(crate) mod separations;
pub(crate) mod spreads;
pub(crate) mod temperatures;
pub(crate) mod ties;
mod units;
pub(crate) mod valleys;

#[cfg(test)]
mod tests;
