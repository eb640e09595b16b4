//! Entry-by-entry operations on planes, and sums along their rows.

use super::Plane;
use super::real::{Real, lanes, splat};
use fearless_simd::prelude::*;

/// Replaces every entry by its square root.
pub(crate) fn sqrt<T: Real>(plane: &mut Plane<T>) {
    simd!(|s| {
        let mut plane = plane.write(s);
        for r in 0..plane.height {
            for i in plane.steps() {
                plane.set(r, i, plane.get(r, i).sqrt());
            }
        }
    });
}

/// Adds the sum of each row of `plane`, times `other` entry by entry if given, to `out`.
pub(crate) fn add_row_sums<T: Real>(plane: &Plane<T>, other: Option<&Plane<T>>, out: &mut [f64]) {
    simd!(|s| {
        let (plane, other) = (plane.read(s), other.map(|other| other.read(s)));
        let count = lanes::<T, _>(s);
        for (r, total) in out.iter_mut().enumerate().take(plane.height) {
            let mut sums = [splat::<T, _>(s, 0.0); 2];
            for i in (0..plane.width).step_by(2 * count) {
                for (half, sum) in sums.iter_mut().enumerate() {
                    let value = plane.get(r, i + half * count);
                    *sum = match other {
                        Some(other) => value.mul_add(other.get(r, i + half * count), *sum),
                        None => value + *sum,
                    };
                }
            }
            *total += (sums[0] + sums[1]).reduce_sum().get();
        }
    });
}

/// Adds the plane to the row-major `out`, in f64.
pub(crate) fn add_into<T: Real>(plane: &Plane<T>, out: &mut [f64]) {
    simd!(|_s| {
        for (r, out) in out.chunks_exact_mut(plane.width()).enumerate() {
            for (total, value) in out.iter_mut().zip(plane.row(r)) {
                *total += value.get();
            }
        }
    });
}
