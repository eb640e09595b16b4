//! Ways to choose the first centres. All work on the subset.

mod agglomerate;
pub(crate) mod apportion;
mod automatic;
mod bisecting;
mod cut;
pub(crate) mod few_columns;
pub(crate) mod groups;
pub(crate) mod lloyd;
mod local_search;
pub(crate) mod odds;
mod pca;
pub(crate) mod pieces;
mod projection;
pub(crate) mod softness;
mod span;
mod stand_in;
pub(crate) mod strategy;
mod swaps;
pub(crate) mod trials_of_m;
pub(crate) mod trim;

#[cfg(test)]
mod tests;
