//! Choosing the number of clusters.

mod candidate;
mod chance;
mod choice;
mod count;
mod doubts;
mod judge;
mod measure;
mod trial;

pub use candidate::{Candidate, Index};
#[doc(hidden)]
pub use count::Verdict;
pub use count::{ClusterCount, CountSelection};
pub use doubts::CountWarning;
#[doc(hidden)]
pub use trial::{Fitter, Order, Trial};
