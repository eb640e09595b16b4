//! What is measured and drawn before any method runs.

pub(crate) mod all_rows;
mod backgrounds;
pub(crate) mod blocks;
pub(crate) mod budget;
pub(crate) mod coreset;
pub(crate) mod dataset;
mod draw;
pub(crate) mod geometry;
pub(crate) mod nearby;
pub(crate) mod prepared;
pub(crate) mod questions;
pub(crate) mod scales;
pub(crate) mod seeding;
mod store;
pub(crate) mod subset;
pub(crate) mod weightings;

#[cfg(test)]
pub(crate) mod fixture;
