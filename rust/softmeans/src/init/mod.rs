//! Ways to choose the first centres. All work on the subset.

mod automatic;
pub(crate) mod groups;
pub(crate) mod ladder;
pub(crate) mod lloyd;
pub(crate) mod pieces;
mod projection;
pub(crate) mod settle;
mod sketch;
mod span;
mod stand_in;
pub(crate) mod strategy;
mod swaps;
pub(crate) mod trim;
