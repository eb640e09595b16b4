//! What is measured and drawn before any method runs.

pub(crate) mod budget;
pub(crate) mod dataset;
pub(crate) mod geometry;
pub(crate) mod scales;
pub(crate) mod seeding;
pub(crate) mod store;
pub(crate) mod subset;
pub(crate) mod thin;
