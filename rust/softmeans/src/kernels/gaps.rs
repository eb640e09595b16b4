//! Turning a tile's NaNs into zeros and a mask.

use super::Plane;
use super::real::{Real, lanes, splat};
use fearless_simd::prelude::*;

/// Replaces NaN by 0 in `values`, and writes 0 there and 1 elsewhere into `mask`.
pub(crate) fn split<T: Real>(values: &mut Plane<T>, mask: &mut Plane<T>) {
    simd!(|s| {
        let (mut values, mut mask) = (values.write(s), mask.write(s));
        let (zero, one) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        for r in 0..values.height {
            for i in (0..values.width).step_by(2 * lanes::<T, _>(s)) {
                let [a, b] = values.get_two(r, i);
                let seen = [a.simd_eq(a), b.simd_eq(b)];
                values.set_two(r, i, [seen[0].select(a, zero), seen[1].select(b, zero)]);
                mask.set_two(r, i, [seen[0].select(one, zero), seen[1].select(one, zero)]);
            }
        }
    });
}

/// Writes how many features each sample has in the `mask` (d x B), as one row.
pub(crate) fn count<T: Real>(mask: &Plane<T>, out: &mut Plane<T>) {
    simd!(|s| {
        let (mask, mut out) = (mask.read(s), out.write(s));
        for i in (0..mask.width).step_by(2 * lanes::<T, _>(s)) {
            let mut sums = [splat::<T, _>(s, 0.0); 2];
            for p in 0..mask.height {
                let [a, b] = mask.get_two(p, i);
                sums = [sums[0] + a, sums[1] + b];
            }
            out.set_two(0, i, sums);
        }
    });
}
