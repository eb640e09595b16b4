//! Fitting rows that arrive in batches and are then gone.

mod doubts;
mod micro_clusters;
mod report;
mod reservoir;
pub(crate) mod state;
