//! One pass over the rows: distances become memberships, and those become sums or a prediction.

pub(crate) mod alignment;
mod anomaly;
pub(crate) mod assigner;
pub(crate) mod assignment;
pub(crate) mod confidence;
pub(crate) mod far_rows;
pub(crate) mod gate;
mod imputation;
pub(crate) mod links;
pub(crate) mod metric;
pub(crate) mod nearby;
pub(crate) mod nonzeros;
pub(crate) mod one_by_one;
pub(crate) mod partition;
pub(crate) mod pass;
pub(crate) mod prediction;
pub(crate) mod predictor;
pub(crate) mod roll;
pub(crate) mod row_fits;
pub(crate) mod rule;
pub(crate) mod scatter;
pub(crate) mod source;
pub(crate) mod statistics;
pub(crate) mod task;
pub(crate) mod totals;
pub(crate) mod trimmed;
