//! Which stages a fit may run, and which of those pay on its data.

mod cost;
pub(crate) mod part;
pub(crate) mod resolve;
pub(crate) mod switches;
