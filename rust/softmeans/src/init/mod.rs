//! Ways to choose the first centres. All work on the subset.

pub(crate) mod apportion;
mod automatic;
mod cut;
pub(crate) mod groups;
mod join;
pub(crate) mod ladder;
pub(crate) mod lloyd;
mod offers;
pub(crate) mod pieces;
mod projection;
pub(crate) mod settle;
mod sketch;
mod span;
mod split;
mod stand_in;
pub(crate) mod strategy;
mod swaps;
pub(crate) mod trim;
