//! The loop that every method runs under, and when it ends. No method is named here.

mod accelerator;
pub(crate) mod alternation;
mod early_stop;
pub(crate) mod iterate;
