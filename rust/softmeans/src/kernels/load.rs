//! Moving raw rows into a tile: centred, scaled and transposed.

use super::dispatch::Isa;
use super::real::{Bounded, Real, Vector, lanes, splat, vector};
use super::{PAD, Plane};
use fearless_simd::prelude::*;

/// The map z = (x - shift) scale, with z held within plus or minus `limit`. NaN stays NaN.
pub(crate) struct Affine<T> {
    /// Each is one row of d entries.
    pub shift: Plane<T>,
    pub scale: Plane<T>,
    /// `None` lets every value through.
    pub limit: Option<f64>,
}

/// Fills `columns` (d x B) from the row-major `raw`, and `rows` (B x d) too unless it has no rows.
///
/// `raw` holds B rows and then at least [`PAD`] more values: a vector is read whole even where it
/// runs past the end of its row, and the surplus is dropped.
pub(crate) fn load<T: Real>(
    raw: &[T],
    affine: &Affine<T>,
    columns: &mut Plane<T>,
    rows: &mut Plane<T>,
) {
    match (affine.limit, rows.height() > 0) {
        (Some(limit), true) => load_as::<T, true, true>(raw, affine, limit, columns, rows),
        (Some(limit), false) => load_as::<T, true, false>(raw, affine, limit, columns, rows),
        // Rows that have not been checked are only surveyed, which needs no second layout.
        (None, _) => load_as::<T, false, false>(raw, affine, 0.0, columns, rows),
    }
}

fn load_as<T: Real, const CLAMP: bool, const ROWS: bool>(
    raw: &[T],
    affine: &Affine<T>,
    limit: f64,
    columns: &mut Plane<T>,
    rows: &mut Plane<T>,
) {
    let (d, width) = (columns.height(), columns.width());
    assert!(raw.len() >= width * d + PAD && width % PAD == 0 && affine.shift.width() == d);
    assert_eq!(affine.scale.width(), d);
    assert!(!ROWS || (rows.height(), rows.width()) == (width, d));
    simd!(|s| {
        let (raw, d, count) = (raw, d, lanes::<T, _>(s));
        let (shift, mut columns, mut rows) =
            (affine.shift.read(s), columns.write(s), rows.write(s));
        let (scale, limit) = (affine.scale.read(s), splat::<T, _>(s, limit));
        let (mut square, whole) = ([limit; PAD / 2], d / count * count);
        // Moves as many rows from i on as a vector has lanes, and `$features` of them from p on.
        macro_rules! block {
            ($i:expr, $p:expr, $features:expr) => {
                // SAFETY: i + count <= width, p < d, p is a whole number of vectors, and count <= PAD.
                // The assertions above then cover `raw` and every plane.
                unsafe {
                    let (shift, scale) = (shift.get_unchecked(0, $p), scale.get_unchecked(0, $p));
                    for (k, line) in square[..count].iter_mut().enumerate() {
                        let start = ($i + k) * d + $p;
                        let z = (vector::<T, _>(s, raw.get_unchecked(start..start + count)) - shift) * scale;
                        *line = if CLAMP { limit.at_most((-limit).at_least(z)) } else { z };
                        if ROWS {
                            rows.set_unchecked($i + k, $p, *line);
                        }
                    }
                    transpose::<T, _>(s, &mut square);
                    for (k, line) in square[..count].iter().enumerate() {
                        if k < $features {
                            columns.set_unchecked($p + k, $i, *line);
                        }
                    }
                }
            };
        }
        for i in columns.steps() {
            for p in (0..whole).step_by(count) {
                block!(i, p, count);
            }
            if whole < d {
                block!(i, whole, d - whole);
                for i in i..if ROWS { i + count } else { i } {
                    (d..whole + count).for_each(|p| rows.put(i, p, T::default()));
                }
            }
        }
    });
}

/// Transposes as many vectors as one has lanes, by interleaving their two halves log2 times.
#[inline(always)]
fn transpose<T: Real, S: Isa>(s: S, square: &mut [Vector<T, S>; PAD / 2]) {
    let count = lanes::<T, S>(s);
    for _ in 0..count.ilog2() {
        let before = *square;
        for k in 0..count / 2 {
            (square[2 * k], square[2 * k + 1]) = before[k].interleave(before[k + count / 2]);
        }
    }
}

/// Widens `low` and `high` to each column's range over the samples of positive weight, NaN apart.
/// Tells whether all values, of any weight, are finite.
pub(crate) fn ranges<T: Real>(
    columns: &Plane<T>,
    weights: &Plane<T>,
    low: &mut [f64],
    high: &mut [f64],
) -> bool {
    simd!(|s| {
        let (columns, weights) = (columns.read(s), weights.read(s));
        let (zero, infinity) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, f64::INFINITY));
        let mut finite = true;
        for p in 0..columns.height {
            let (mut least, mut most, mut poison) = (infinity, -infinity, zero);
            for i in columns.steps() {
                let (x, counts) = (columns.get(p, i), weights.get(0, i).simd_gt(zero));
                least = counts.select(x, infinity).at_most(least);
                most = counts.select(x, -infinity).at_least(most);
                poison += x * zero;
            }
            low[p] = low[p].min(least.reduce_min().get());
            high[p] = high[p].max(most.reduce_max().get());
            finite &= poison.simd_eq(zero).all_true();
        }
        finite
    })
}

/// Asks for values to be fetched into the cache while the present tile is worked on.
pub(crate) fn prefetch<T>(_values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for line in _values.chunks(64 / size_of::<T>()) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has SSE, and a prefetch has no effect on the program.
        unsafe { _mm_prefetch(line.as_ptr().cast(), _MM_HINT_T1) };
    }
}
