//! Clusters within limits of size.
//!
//! With the centres fixed, that is a transport problem. Its solution gives each cluster a price, and each row
//! the cluster with the least squared distance plus price.

mod costs;
mod descent;
mod market;
pub(crate) mod method;
mod offers;
mod paths;
mod plan;
mod sizes;
mod start;
mod whole_rows;
