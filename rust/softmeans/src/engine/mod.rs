//! What all methods share: reading rows, the sweep, and the driver. No model is named here.
//!
//! Everything past [`frame::Frame`] is in the frame's units, where the data lie within about 1 of
//! the origin.

/// Calls a function that is generic over the float type with `f32` if `single`, else with `f64`.
macro_rules! in_precision {
    ($single:expr, $($function:ident)::+($($argument:expr),* $(,)?)) => {
        if $single {
            $($function)::+::<f32>($($argument),*)
        } else {
            $($function)::+::<f64>($($argument),*)
        }
    };
}

mod anderson;
pub(crate) mod data;
pub(crate) mod diagnose;
pub(crate) mod driver;
pub(crate) mod frame;
pub(crate) mod metric;
pub(crate) mod monitor;
pub(crate) mod partition;
pub(crate) mod predictor;
pub(crate) mod rule;
pub(crate) mod sample;
pub(crate) mod samples;
pub(crate) mod source;
pub(crate) mod stats;
pub(crate) mod survey;
pub(crate) mod sweep;
pub(crate) mod tiles;
