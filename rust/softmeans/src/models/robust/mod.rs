//! Methods whose loss is an unsquared distance, so that centres are medians and resist outliers.

mod medians;
pub(crate) mod refcmfs;
pub(crate) mod rsfkm;
