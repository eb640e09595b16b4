//! Methods whose memberships sum to 1, and in which every row pulls every centre.

pub(crate) mod admm;
mod bells;
pub mod compat;
pub(crate) mod fcm;
pub(crate) mod fuzzifier;
pub(crate) mod gath_geva;
pub(crate) mod gustafson_kessel;
mod shape;
pub(crate) mod spreads;
