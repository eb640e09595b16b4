//! Fitting rows that arrive in batches and are then gone.

mod reservoir;
pub(crate) mod state;
