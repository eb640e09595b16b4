//! A fit and some predictions, as a WebAssembly module or for the program beside it.

use softmeans::{Estimator, FuzzyCMeans};
use std::sync::LazyLock;

/// Enough for a subset, a warm start and an early stop.
const ROWS: u32 = 40_000;
const COLUMNS: u32 = 4;
const CLUSTERS: u32 = 5;

/// Groups that touch, from whole numbers alone, so that they are the same everywhere.
fn value(k: u32) -> f64 {
    let scatter =
        |k: u32| f64::from(k.wrapping_mul(k).wrapping_mul(2_654_435_761) >> 16) / 65_536.0;
    let group = k / COLUMNS % CLUSTERS;
    3.0 * scatter(1000 + group * COLUMNS + k % COLUMNS) + scatter(k)
}

/// Those of the fitted rows, and then of as many new ones.
static LABELS: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let values = Vec::from_iter((0..2 * ROWS * COLUMNS).map(value));
    let (fitted, new) = values.split_at(values.len() / 2);
    let fit = FuzzyCMeans::new(CLUSTERS as usize).fit_slice(fitted, COLUMNS as usize).unwrap();
    let mut rows = fit.one_by_one();
    let predicted = new.chunks(COLUMNS as usize).map(|row| rows.predict(row).unwrap());
    fit.slices().labels.iter().copied().chain(predicted).collect()
});

#[unsafe(no_mangle)]
pub extern "C" fn count() -> usize {
    LABELS.len()
}

#[unsafe(no_mangle)]
pub extern "C" fn label(row: usize) -> u32 {
    LABELS[row]
}
