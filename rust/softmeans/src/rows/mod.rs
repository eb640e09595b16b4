//! Where rows come from, and how they become tiles. A tile supplies distances and sums.
//!
//! Everything past the [`frame::Frame`] is in the frame's units, where the data lie within about 1
//! of the origin.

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

#[macro_use]
pub(crate) mod element;

pub(crate) mod categories;
pub(crate) mod centers;
mod coded;
pub(crate) mod columns;
pub(crate) mod condensed;
mod copying;
mod dense;
pub(crate) mod distinct;
pub(crate) mod frame;
pub(crate) mod owned;
pub(crate) mod parts;
pub(crate) mod pattern;
pub(crate) mod pulls;
pub(crate) mod ranks;
pub(crate) mod reading;
pub(crate) mod row;
pub(crate) mod samples;
pub(crate) mod single;
mod sparse;
pub(crate) mod sums;
pub(crate) mod survey;
pub(crate) mod tile;
pub(crate) mod tiling;
