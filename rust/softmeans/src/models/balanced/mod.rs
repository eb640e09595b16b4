//! Clusters within limits of size.
//!
//! With the centres fixed, that is a transport problem. Its solution gives each cluster a price, and each row
//! the cluster with the least squared distance plus price.

mod allocation;
mod costs;
mod descent;
mod dual;
pub(crate) mod method;
mod packing;
mod paths;
mod pool;
mod sizes;
mod start;
mod transfers;
mod whole_rows;
