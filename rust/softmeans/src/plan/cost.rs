//! About how long a sweep takes, from the shape of its rows.

/// The operations in about a millisecond.
const OPERATIONS: f64 = 2e7;
/// Turning a distance into a pull costs as much as this many more features would.
const RULE: usize = 8;
/// The operations on each value of the centres between two sweeps, none of them in vectors.
const UPDATE: f64 = 200.0;
/// The same with sparse rows, whose centres outgrow the cache, and are turned on their side and back.
const SPARSE_UPDATE: f64 = 1000.0;
/// A sparse row's value costs this many dense ones, since it is read out of order.
const SPARSE_VALUE: usize = 12;

/// The milliseconds of a sweep over `n` rows of `d` features, with `c` clusters. Sparse rows have so many
/// `stored` values each.
pub(super) fn of_sweep(n: usize, d: usize, stored: Option<usize>, c: usize) -> f64 {
    let each_cluster = match stored {
        None => n as f64 * (d + RULE) as f64 + UPDATE * d as f64,
        Some(stored) => n as f64 * (SPARSE_VALUE * stored + RULE) as f64 + SPARSE_UPDATE * d as f64,
    };
    each_cluster * c as f64 / OPERATIONS
}
