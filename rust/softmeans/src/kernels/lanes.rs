//! Entry-by-entry operations on planes, and sums along their rows.

use super::real::{Bounded, Real, lanes, splat};
use super::{PAD, Plane};
use fearless_simd::prelude::*;

/// Writes the distances, `squared` or not and at most `cap`, for the squared ones in `plane`.
pub(crate) fn lengths<T: Real>(plane: &Plane<T>, squared: bool, cap: f64, out: &mut Plane<T>) {
    simd!(|s| {
        let (plane, mut out) = (plane.read(s), out.write(s));
        for r in 0..plane.height {
            for i in plane.steps() {
                let value = plane.get(r, i);
                out.set(r, i, if squared { value } else { value.sqrt() }.at_most(T::of(cap)));
            }
        }
    });
}

/// Writes each column of `plane` times its sample's weight, which is in row `j` of `weights`.
pub(crate) fn weighted<T: Real>(
    plane: &Plane<T>,
    (weights, j): (&Plane<T>, usize),
    out: &mut Plane<T>,
) {
    simd!(|s| {
        let (plane, weights, mut out) = (plane.read(s), weights.read(s), out.write(s));
        for i in (0..plane.width).step_by(2 * lanes::<T, _>(s)) {
            let weight = weights.get_two(j, i);
            for r in 0..plane.height {
                let [a, b] = plane.get_two(r, i);
                out.set_two(r, i, [a * weight[0], b * weight[1]]);
            }
        }
    });
}

/// Multiplies each column by its entry in the one row of `factors`.
pub(crate) fn scale_columns<T: Real>(plane: &mut Plane<T>, factors: &Plane<T>) {
    simd!(|s| {
        let (mut plane, factors) = (plane.write(s), factors.read(s));
        for r in 0..plane.height {
            for i in plane.steps() {
                plane.set(r, i, plane.get(r, i) * factors.get(0, i));
            }
        }
    });
}

/// Writes each sample (d x B) less `center`.
pub(crate) fn offsets<T: Real>(columns: &Plane<T>, center: &[T], out: &mut Plane<T>) {
    simd!(|s| {
        let (columns, mut out) = (columns.read(s), out.write(s));
        for (p, &v) in center.iter().enumerate() {
            for i in (0..columns.width).step_by(2 * lanes::<T, _>(s)) {
                let [a, b] = columns.get_two(p, i);
                out.set_two(p, i, [a - v, b - v]);
            }
        }
    });
}

/// Adds the dot product of each row of `left` with the same row of `right` to `out`.
pub(crate) fn add_row_products<T: Real>(left: &Plane<T>, right: &Plane<T>, out: &mut [f64]) {
    simd!(|s| {
        let (left, right) = (left.read(s), right.read(s));
        for (r, total) in out.iter_mut().enumerate() {
            let mut sum = splat::<T, _>(s, 0.0);
            for i in left.steps() {
                sum += left.get(r, i) * right.get(r, i);
            }
            *total += sum.reduce_sum().get();
        }
    });
}

/// Adds the sum of each row of `plane` to `out`.
pub(crate) fn add_row_sums<T: Real>(plane: &Plane<T>, out: &mut [f64]) {
    simd!(|s| {
        let plane = plane.read(s);
        let count = lanes::<T, _>(s);
        for (r, total) in out.iter_mut().enumerate().take(plane.height) {
            let mut sum = splat::<T, _>(s, 0.0);
            for block in (0..plane.width).step_by(PAD) {
                // A block is summed apart, so that the additions need not wait for each other.
                let [mut a, mut b] = plane.get_two(r, block);
                for i in (2 * count..PAD).step_by(2 * count) {
                    let next = plane.get_two(r, block + i);
                    (a, b) = (a + next[0], b + next[1]);
                }
                sum += a + b;
            }
            *total += sum.reduce_sum().get();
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

/// Adds the square roots of the first `count` rows of `squares` to row `r` of `out`.
pub(crate) fn add_column_lengths<T: Real>(
    squares: &Plane<T>,
    count: usize,
    out: &mut Plane<T>,
    r: usize,
) {
    simd!(|s| {
        let (squares, mut out) = (squares.read(s), out.write(s));
        for i in squares.steps() {
            let mut sum = out.get(r, i);
            for k in 0..count {
                sum += squares.get(k, i).sqrt();
            }
            out.set(r, i, sum);
        }
    });
}
