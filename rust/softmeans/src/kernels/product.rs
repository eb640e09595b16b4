//! The two matrix products, blocked for the registers.
//!
//! They work on planes as the other kernels leave them. A general library would pack both operands
//! anew for every tile.

use super::real::Real;
use super::registers::Registers;
use super::{PAD, Plane};

/// What one step along the inner dimension adds to an entry of [`contract`].
pub(super) trait Term {
    /// `sum` plus the term for the right operand's entry and mask, and the left one's entry and weight.
    fn add<T, G: Registers<T>>(g: G, terms: [G::Vector; 4], sum: G::Vector) -> G::Vector;
}

struct Products;

impl Term for Products {
    #[inline(always)]
    fn add<T, G: Registers<T>>(g: G, [x, _, a, _]: [G::Vector; 4], sum: G::Vector) -> G::Vector {
        g.mul_add(x, a, sum)
    }
}

/// `out = left right`.
pub(crate) fn product<T: Real>(left: &Plane<T>, right: &Plane<T>, out: &mut Plane<T>) {
    contract::<T, Products, 6>([left, left], [right, right], out);
}

/// `out[r][i]` = the sum over k of the terms for entry (r, k) of the two `left` planes, values and
/// weights, and entry (k, i) of the two `right` ones, values and mask; `R` rows at a time.
pub(super) fn contract<T: Real, L: Term, const R: usize>(
    left: [&Plane<T>; 2],
    [right, mask]: [&Plane<T>; 2],
    out: &mut Plane<T>,
) {
    assert_eq!((mask.height(), mask.width()), (right.height(), right.width()));
    let height = left[0].height();
    assert!(left.iter().all(|plane| (plane.height(), plane.width()) == (height, right.height())));
    assert!(height <= out.height() && right.width() == out.width());
    widest!(|g| {
        for i in (0..right.width()).step_by(2 * Registers::<T>::lanes(g)) {
            let mut r = 0;
            while r < height {
                r += match height - r {
                    1 | 2 => contract_block::<T, _, L, 2>(g, left, [right, mask], out, (r, i)),
                    3 | 4 | 7 | 8 => {
                        contract_block::<T, _, L, 4>(g, left, [right, mask], out, (r, i))
                    }
                    // AVX-512 has twice the registers.
                    10 | 13.. if Registers::<T>::lanes(g) * size_of::<T>() == 64 => {
                        contract_block::<T, _, L, 10>(g, left, [right, mask], out, (r, i))
                    }
                    _ => contract_block::<T, _, L, R>(g, left, [right, mask], out, (r, i)),
                };
            }
        }
    });
}

/// `R` rows by two vectors of the result, held in registers. Rows past the last repeat the last.
#[inline(always)]
fn contract_block<T: Real, G: Registers<T>, L: Term, const R: usize>(
    g: G,
    [values, weights]: [&Plane<T>; 2],
    [right, mask]: [&Plane<T>; 2],
    out: &mut Plane<T>,
    (first, i): (usize, usize),
) -> usize {
    let (last, count) = (values.height() - 1, g.lanes());
    let mut sums = [[g.splat(T::default()); 2]; R];
    for k in 0..right.height() {
        // SAFETY: i is a multiple of two vectors below the width, and PAD is a multiple of two
        // vectors. `contract` checked that k is within all operands, and rows stop at `last`.
        unsafe {
            let x = [
                g.load(right.run_unchecked(k, i, count)),
                g.load(right.run_unchecked(k, i + count, count)),
            ];
            let m = [
                g.load(mask.run_unchecked(k, i, count)),
                g.load(mask.run_unchecked(k, i + count, count)),
            ];
            for (r, sum) in sums.iter_mut().enumerate() {
                let r = (first + r).min(last);
                let (a, w) = (
                    g.splat(values.run_unchecked(r, k, 1)[0]),
                    g.splat(weights.run_unchecked(r, k, 1)[0]),
                );
                *sum =
                    [L::add(g, [x[0], m[0], a, w], sum[0]), L::add(g, [x[1], m[1], a, w], sum[1])];
            }
        }
    }
    for (r, sum) in sums.iter().enumerate() {
        let (early, late) = out.run_mut((first + r).min(last), i, 2 * count).split_at_mut(count);
        g.store(sum[0], early);
        g.store(sum[1], late);
    }
    R
}

/// Adds `left right^T` to the row-major `out`. With `lower`, entries above the diagonal may be
/// left out.
pub(crate) fn add_gram<T: Real>(left: &Plane<T>, right: &Plane<T>, lower: bool, out: &mut [f64]) {
    let (height, width) = (left.height(), right.height());
    assert!(left.width() == right.width() && left.width().is_multiple_of(PAD));
    widest!(|g| {
        for q in (0..width).step_by(4) {
            let mut r = if lower { q } else { 0 };
            while r < height {
                let at = (r, q);
                r += match (height - r, width - q) {
                    (1 | 2 | 4, 1 | 2) => gram_block::<T, _, 2, 2>(g, left, right, at, out),
                    (1 | 2 | 4, _) => gram_block::<T, _, 2, 4>(g, left, right, at, out),
                    (_, 1 | 2) => gram_block::<T, _, 4, 2>(g, left, right, at, out),
                    (_, 3) => gram_block::<T, _, 3, 3>(g, left, right, at, out),
                    _ => gram_block::<T, _, 3, 4>(g, left, right, at, out),
                };
            }
        }
    });
}

/// The dot products of `R` rows with `Q` rows, held in registers.
#[inline(always)]
fn gram_block<T: Real, G: Registers<T>, const R: usize, const Q: usize>(
    g: G,
    left: &Plane<T>,
    right: &Plane<T>,
    (top, side): (usize, usize),
    out: &mut [f64],
) -> usize {
    let (height, width) = (left.height(), right.height());
    let (zero, count) = (g.splat(T::default()), g.lanes());
    let mut sums = [[zero; R]; Q];
    for i in (0..left.width()).step_by(count) {
        let mut a = [zero; R];
        for (r, a) in a.iter_mut().enumerate() {
            // SAFETY: the row is clamped to the last, and the width is a whole number of vectors.
            *a = g.load(unsafe { left.run_unchecked((top + r).min(height - 1), i, count) });
        }
        for (q, sums) in sums.iter_mut().enumerate() {
            // SAFETY: likewise; `add_gram` checked that the planes are equally wide.
            let b = g.load(unsafe { right.run_unchecked((side + q).min(width - 1), i, count) });
            for (a, sum) in a.iter().zip(sums) {
                *sum = g.mul_add(*a, b, *sum);
            }
        }
    }
    for (q, sums) in sums.iter().enumerate() {
        for (r, sum) in sums.iter().enumerate() {
            if top + r < height && side + q < width {
                out[(top + r) * width + side + q] += g.sum(*sum).get();
            }
        }
    }
    R
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn entry(r: usize, i: usize) -> f64 {
        ((r * 7 + i * 3) % 11) as f64 - 5.0
    }

    proptest! {
        #[test]
        fn product_is_exact_on_integers(m in 1_usize..20, k in 1_usize..40, n in 1_usize..70) {
            let mut out = Plane::<f32>::new(m, n);
            product(&Plane::from_fn(m, k, entry), &Plane::from_fn(k, n, entry), &mut out);
            for (r, i) in ndarray::indices((m, n)) {
                let expected: f64 = (0..k).map(|l| entry(r, l) * entry(l, i)).sum();
                prop_assert_eq!(out.row(r)[i].get(), expected);
            }
        }

        #[test]
        fn gram_is_exact_on_integers(m in 1_usize..14, n in 1_usize..14, lower: bool) {
            let mut out = vec![1.0; m * n];
            let (left, right) = (Plane::<f64>::from_fn(m, 64, entry), Plane::from_fn(n, 64, entry));
            add_gram(&left, &right, lower, &mut out);
            for (r, q) in ndarray::indices((m, n)).into_iter().filter(|(r, q)| !lower || q <= r) {
                let expected: f64 = (0..64).map(|i| entry(r, i) * entry(q, i)).sum();
                prop_assert_eq!(out[r * n + q], 1.0 + expected);
            }
        }
    }
}
