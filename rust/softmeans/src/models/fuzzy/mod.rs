//! Methods whose memberships sum to 1 and whose loss is a squared distance.

pub(crate) mod admm;
pub mod compat;
pub(crate) mod fcm;
pub(crate) mod fuzzifier;
pub(crate) mod gustafson_kessel;
mod shape;
