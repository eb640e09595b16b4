//! Ways to choose the first centres. All work on the subset.

mod seeding;
pub(crate) mod strategy;
mod swaps;
pub(crate) mod trim;
