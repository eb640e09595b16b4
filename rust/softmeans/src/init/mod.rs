//! Ways to choose the first centres. All work on the subset.

pub(crate) mod groups;
pub(crate) mod lloyd;
pub(crate) mod pieces;
mod sketch;
mod span;
pub(crate) mod strategy;
mod swaps;
pub(crate) mod trim;
