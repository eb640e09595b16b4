//! Which stages a fit may run, which of those pay on its data, and which have run.

mod cost;
pub(crate) mod part;
pub(crate) mod resolve;
pub(crate) mod stages;
pub(crate) mod switches;
