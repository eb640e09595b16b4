//! Methods that learn a weight for each feature. Constant columns get none, and are never relevant.

mod bounded;
pub(crate) mod ewkm;
pub(crate) mod gap;
mod graph;
pub(crate) mod keller_klawonn;
pub(crate) mod pfscm;
mod search;
mod shuffled;
pub(crate) mod sparse;
mod weights;
pub(crate) mod wlfc;
