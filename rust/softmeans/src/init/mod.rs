//! Ways to choose the first centres. All work on the subset.

mod agglomerate;
pub(crate) mod apportion;
mod automatic;
mod cut;
pub(crate) mod groups;
pub(crate) mod ladder;
pub(crate) mod lloyd;
mod local_search;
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
