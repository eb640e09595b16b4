//! `softmeans._core`: arrays, errors, the GIL, signals and the thread pool. No mathematics.

mod arrays;
mod blocks;
mod compat;
mod errors;
mod estimators;
mod fit;
mod guest;
mod image;
mod parameters;
mod pool;
mod predictor;
mod saved;
mod schema;
mod selection;
mod stream;
mod validity;
mod wording;

use pyo3::prelude::*;

/// The name of the SIMD instruction set in use.
#[pyfunction]
fn instruction_set() -> String {
    softmeans::instruction_set()
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        arrays::{check_rows, normalize_rows},
        blocks::{merge_reports, run_task},
        compat::cmeans,
        estimators::abilities,
        fit::{fit, fit_blocks, from_centers, gap_curve},
        image::segment,
        instruction_set,
        predictor::{Predictor, renumbered},
        saved::{read_saved, result_shapes, write_saved},
        schema::{Schema, codes_among, joined_places, meaning_of},
        selection::choose_count,
        stream::Stream,
        validity::{
            compactness_index, fuzzy_silhouette, markers, membership_index, stability, valley_depth,
        },
        wording::in_python,
    };

    #[pymodule_export]
    const FORMAT: u64 = softmeans::format::FORMAT;

    #[pymodule_export]
    const SURE: f64 = softmeans::SURE;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
