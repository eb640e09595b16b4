//! Products with sparse rows. The dense operand is laid out a feature at a time, with the clusters
//! side by side, so that each non-zero touches one short run of memory.

use super::load::prefetch;
use super::real::{Real, lanes, splat, vector};
use fearless_simd::prelude::*;

/// How many non-zeros ahead their runs are fetched.
const AHEAD: usize = 8;
/// A table of fewer bytes stays in the cache, and is not fetched ahead.
const CACHED: usize = 1 << 20;

/// The length of a run for `c` clusters: whole vectors of the given type.
pub(crate) fn run_length<T: Real>(c: usize) -> usize {
    c.next_multiple_of(simd!(|s| lanes::<T, _>(s)))
}

/// Runs `$body` on each part of a run, with `$first` its place and the constant `$n` its vectors.
/// Those are few enough to stay in registers while a row's non-zeros go by.
macro_rules! in_parts {
    ($length:expr, $count:expr, |$first:ident, $n:ident| $body:block) => {
        in_parts!($length, $count, $first, $n, $body, 1 2 3 4 5)
    };
    ($length:expr, $count:expr, $first:ident, $n:ident, $body:block, $($size:literal)*) => {
        for $first in (0..$length).step_by(5 * $count) {
            match (($length - $first) / $count).min(5) {
                $($size => {
                    const $n: usize = $size;
                    $body
                })*
                _ => unreachable!("a run is whole vectors"),
            }
        }
    };
}

/// The non-zeros whose runs are worth fetching ahead, one for each from the first on.
fn upcoming<'e, T, U>(entries: &'e [(u32, T)], table: &[U]) -> &'e [(u32, T)] {
    entries.get(AHEAD..).filter(|_| size_of_val(table) > CACHED).unwrap_or_default()
}

/// Writes to `out` the sum over a row's non-zeros of x, or with `SQUARED` of x^2, times the
/// feature's run in `table`.
pub(crate) fn gather<T: Real, const SQUARED: bool>(
    table: &[T],
    entries: &[(u32, T)],
    out: &mut [T],
) {
    let (length, upcoming) = (out.len(), upcoming(entries, table));
    simd!(|s| {
        let count = lanes::<T, _>(s);
        in_parts!(length, count, |first, N| {
            let mut sums = [splat::<T, _>(s, 0.0); N];
            for (k, &(p, x)) in entries.iter().enumerate() {
                if let Some(&(next, _)) = upcoming.get(k) {
                    prefetch(&table[next as usize * length + first..][..N * count]);
                }
                let run = &table[p as usize * length + first..][..N * count];
                let x = splat::<T, _>(s, if SQUARED { x * x } else { x }.get());
                for (sum, part) in sums.iter_mut().zip(run.chunks_exact(count)) {
                    *sum = vector::<T, _>(s, part).mul_add(x, *sum);
                }
            }
            for (sum, out) in sums.iter().zip(out[first..].chunks_exact_mut(count)) {
                sum.store_slice(out);
            }
        });
    });
}

/// Adds `pulls` times x, or with `SQUARED` times x^2, to the run of each of a row's non-zeros.
pub(crate) fn scatter<T: Real, const SQUARED: bool>(
    pulls: &[f64],
    entries: &[(u32, T)],
    table: &mut [f64],
) {
    let (length, upcoming) = (pulls.len(), upcoming(entries, table));
    simd!(|s| {
        let count = lanes::<f64, _>(s);
        in_parts!(length, count, |first, N| {
            let mut own = [splat::<f64, _>(s, 0.0); N];
            for (own, pull) in own.iter_mut().zip(pulls[first..].chunks_exact(count)) {
                *own = vector::<f64, _>(s, pull);
            }
            for (k, &(p, x)) in entries.iter().enumerate() {
                if let Some(&(next, _)) = upcoming.get(k) {
                    prefetch(&table[next as usize * length + first..][..N * count]);
                }
                let run = &mut table[p as usize * length + first..][..N * count];
                let x = splat::<f64, _>(s, if SQUARED { x.get() * x.get() } else { x.get() });
                for (sum, pull) in run.chunks_exact_mut(count).zip(own) {
                    pull.mul_add(x, vector::<f64, _>(s, sum)).store_slice(sum);
                }
            }
        });
    });
}
