//! Clusters of any shape, from a graph that links the rows through landmarks.

mod far_groups;
mod graph;
mod landmarks;
pub(crate) mod method;
mod search;
mod spectrum;
