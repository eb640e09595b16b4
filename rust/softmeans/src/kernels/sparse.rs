//! Products with sparse rows. The dense operand is laid out a feature at a time, with the clusters
//! side by side, so that each non-zero touches one short run of memory.

use super::load::prefetch;
use super::real::{Real, lanes, splat, vector};
use fearless_simd::prelude::*;

/// How many non-zeros ahead their runs are fetched. Each is likely to miss the cache.
const AHEAD: usize = 8;

/// The length of a run for `c` clusters: whole vectors of the given type.
pub(crate) fn run_length<T: Real>(c: usize) -> usize {
    c.next_multiple_of(simd!(|s| lanes::<T, _>(s)))
}

/// Adds to `out` the sum over a row's non-zeros of `factor(x)` times the feature's run in `table`.
pub(crate) fn gather<T: Real>(
    table: &[T],
    entries: &[(u32, T)],
    factor: impl Fn(T) -> T,
    out: &mut [T],
) {
    let length = out.len();
    simd!(|s| {
        let count = lanes::<T, _>(s);
        for (k, &(p, x)) in entries.iter().enumerate() {
            if let Some(&(next, _)) = entries.get(k + AHEAD) {
                prefetch(&table[next as usize * length..][..length]);
            }
            let (run, x) =
                (&table[p as usize * length..][..length], splat::<T, _>(s, factor(x).get()));
            for (sum, part) in out.chunks_exact_mut(count).zip(run.chunks_exact(count)) {
                vector::<T, _>(s, part).mul_add(x, vector::<T, _>(s, sum)).store_slice(sum);
            }
        }
    });
}

/// Adds `pulls` times `factor(x)` to the run of each of a row's non-zeros in `table`.
pub(crate) fn scatter<T: Real>(
    pulls: &[f64],
    entries: &[(u32, T)],
    factor: impl Fn(f64) -> f64,
    table: &mut [f64],
) {
    let length = pulls.len();
    simd!(|s| {
        let count = lanes::<f64, _>(s);
        for (k, &(p, x)) in entries.iter().enumerate() {
            if let Some(&(next, _)) = entries.get(k + AHEAD) {
                prefetch(&table[next as usize * length..][..length]);
            }
            let (run, x) =
                (&mut table[p as usize * length..][..length], splat::<f64, _>(s, factor(x.get())));
            for (sum, pull) in run.chunks_exact_mut(count).zip(pulls.chunks_exact(count)) {
                vector::<f64, _>(s, pull).mul_add(x, vector::<f64, _>(s, sum)).store_slice(sum);
            }
        }
    });
}
