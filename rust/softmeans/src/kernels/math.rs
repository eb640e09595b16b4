//! The exponential and the logarithm in SIMD lanes, good to a few units in the last place.

use super::dispatch::Isa;
use super::real::{Real, Vector, splat};
use fearless_simd::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// ln 2 in two parts, the first so short that its multiples by an exponent are exact.
const LN_2_HIGH: f64 = 0.693_359_375;
const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;

const INVERSE_FACTORIALS: [f64; 13] = {
    let mut table = [1.0; 13];
    let mut k = 1;
    while k < table.len() {
        table[k] = table[k - 1] / k as f64;
        k += 1;
    }
    table
};

/// e^y for y that does not overflow. Results within 2^16 of underflow become 0, which keeps slow
/// subnormal numbers out of the sums that follow.
#[inline(always)]
pub(super) fn exp<T: Real, S: Isa>(s: S, y: Vector<T, S>) -> Vector<T, S> {
    let lowest = splat::<T, S>(s, (17.0 - T::BIAS) * LN_2);
    // Adding 1.5 * 2^MANTISSA rounds to an integer k and leaves k in the low bits.
    let rounder = splat::<T, S>(s, 1.5 * (1_u64 << T::MANTISSA) as f64);
    let shifted = y.mul_add(splat::<T, S>(s, LOG2_E), rounder);
    let k = shifted - rounder;
    let r = k.mul_add(splat::<T, S>(s, -LN_2_HIGH), y);
    let r = k.mul_add(splat::<T, S>(s, -LN_2_LOW), r);

    // Taylor's series on |r| <= ln(2)/2, its even and odd terms in two independent chains.
    let top = if T::MANTISSA > 32 { 12 } else { 8 };
    let square = r * r;
    let mut even = splat::<T, S>(s, INVERSE_FACTORIALS[top]);
    let mut odd = splat::<T, S>(s, INVERSE_FACTORIALS[top - 1]);
    for half in (1..top / 2).rev() {
        even = even.mul_add(square, splat::<T, S>(s, INVERSE_FACTORIALS[2 * half]));
        odd = odd.mul_add(square, splat::<T, S>(s, INVERSE_FACTORIALS[2 * half - 1]));
    }
    let series = even.mul_add(r, odd).mul_add(r, splat::<T, S>(s, 1.0));
    let scaled = Vector::<T, S>::from_bits(series.to_bits() + (shifted.to_bits() << T::MANTISSA));
    y.simd_ge(lowest).select(scaled, splat::<T, S>(s, 0.0))
}

/// e^y for |y| up to 0.01, at a third of the cost.
#[inline(always)]
pub(super) fn exp_near_zero<T: Real, S: Isa>(s: S, y: Vector<T, S>) -> Vector<T, S> {
    let mut series = splat::<T, S>(s, INVERSE_FACTORIALS[6]);
    for k in (0..6).rev() {
        series = series.mul_add(y, splat::<T, S>(s, INVERSE_FACTORIALS[k]));
    }
    series
}

/// ln x for normal x > 0. Zero and subnormal numbers give about the logarithm of the least normal.
#[inline(always)]
pub(super) fn ln<T: Real, S: Isa>(s: S, x: Vector<T, S>) -> Vector<T, S> {
    // x = 2^k f, with f between the square roots of 1/2 and 2.
    let one = splat::<T, S>(s, 1.0);
    let bits = x.to_bits() + one.to_bits();
    let biased = (bits - splat::<T, S>(s, FRAC_1_SQRT_2).to_bits()) >> T::MANTISSA;
    let f = Vector::<T, S>::from_bits(bits - (biased << T::MANTISSA));
    let unit = (1_u64 << T::MANTISSA) as f64;
    let k = Vector::<T, S>::from_bits(biased | splat::<T, S>(s, unit).to_bits())
        - splat::<T, S>(s, unit + T::BIAS);

    // ln f = 2 atanh z = 2 (z + z^3/3 + z^5/5 + ...), again in two chains.
    let z = (f - one) / (f + one);
    let square = z * z;
    let fourth = square * square;
    let pairs = if T::MANTISSA > 32 { 5 } else { 2 };
    let mut even = splat::<T, S>(s, 2.0 / f64::from(4 * pairs - 3));
    let mut odd = splat::<T, S>(s, 2.0 / f64::from(4 * pairs - 1));
    for pair in (1..pairs).rev() {
        even = even.mul_add(fourth, splat::<T, S>(s, 2.0 / f64::from(4 * pair - 3)));
        odd = odd.mul_add(fourth, splat::<T, S>(s, 2.0 / f64::from(4 * pair - 1)));
    }
    odd.mul_add(square, even).mul_add(z, k * splat::<T, S>(s, LN_2))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_errors<T: Real>(reach: f64) -> (f64, f64) {
        let (mut exp_error, mut ln_error) = (0.0_f64, 0.0_f64);
        for step in -20_000..=20_000 {
            let y = T::of(reach * (f64::from(step) / 20_000.0).powi(3)).get();
            let x = T::of(y.exp()).get();
            let (e, l) = simd!(|s| (
                exp::<T, _>(s, splat::<T, _>(s, y))[0].get(),
                ln::<T, _>(s, splat::<T, _>(s, x))[0].get()
            ));
            exp_error = exp_error.max((e / y.exp() - 1.0).abs());
            ln_error = ln_error.max((l - x.ln()).abs() / x.ln().abs().max(T::TINY));
        }
        (exp_error / T::EPSILON, ln_error / T::EPSILON)
    }

    #[test]
    fn exp_and_ln_are_within_four_units_in_the_last_place() {
        for (exp_error, ln_error) in [worst_errors::<f32>(75.0), worst_errors::<f64>(690.0)] {
            assert!(exp_error < 4.0 && ln_error < 4.0, "{exp_error} {ln_error}");
        }
    }

    #[test]
    fn exp_is_exact_at_zero_and_flushes_what_would_underflow() {
        for (y, expected) in [(0.0, 1.0), (-710.0, 0.0), (-1e300, 0.0), (f64::NEG_INFINITY, 0.0)] {
            assert_eq!(simd!(|s| exp::<f64, _>(s, splat::<f64, _>(s, y))[0]), expected);
        }
    }
}
