//! The two float types, as the kernels see them.

use super::dispatch::Isa;
use fearless_simd::SimdFloatElement;
use fearless_simd::prelude::*;

/// The vector of `T` that `S` computes with.
pub(crate) type Vector<T, S> = <T as Real>::Vector<S>;

/// `f32` or `f64`.
pub(crate) trait Real: SimdFloatElement + Send + Sync + 'static {
    type Vector<S: Isa>: SimdFloat<S::Token, Element = Self>;

    /// Stored bits of the significand.
    const MANTISSA: u32;
    /// Bias of the exponent.
    const BIAS: f64;
    /// Distance from 1 to the next number.
    const EPSILON: f64;
    /// Smallest normal number.
    const TINY: f64;

    fn of(value: f64) -> Self;
    fn get(self) -> f64;
    /// Whichever of the two slices is of this type.
    fn cast<'a>(slices: (Option<&'a [f32]>, Option<&'a [f64]>)) -> Option<&'a [Self]>;
}

macro_rules! real {
    ($float:ty, $vector:ident, $position:tt) => {
        impl Real for $float {
            type Vector<S: Isa> = S::$vector;

            const MANTISSA: u32 = <$float>::MANTISSA_DIGITS - 1;
            const BIAS: f64 = (<$float>::MAX_EXP - 1) as f64;
            const EPSILON: f64 = <$float>::EPSILON as f64;
            const TINY: f64 = <$float>::MIN_POSITIVE as f64;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $float
            }

            #[inline(always)]
            fn get(self) -> f64 {
                self as f64
            }

            fn cast<'a>(slices: (Option<&'a [f32]>, Option<&'a [f64]>)) -> Option<&'a [Self]> {
                slices.$position
            }
        }
    };
}

real!(f32, F32, 0);
real!(f64, F64, 1);

/// A vector with `value` in every lane.
#[inline(always)]
pub(crate) fn splat<T: Real, S: Isa>(s: S, value: f64) -> Vector<T, S> {
    Vector::<T, S>::splat(s.token(), T::of(value))
}

/// The number of lanes in a vector.
#[inline(always)]
pub(crate) fn lanes<T: Real, S: Isa>(_: S) -> usize {
    Vector::<T, S>::LEN
}

/// The vector of exactly these values.
#[inline(always)]
pub(super) fn vector<T: Real, S: Isa>(s: S, values: &[T]) -> Vector<T, S> {
    Vector::<T, S>::from_slice(s.token(), values)
}

/// The larger and the smaller of two vectors, alike on every processor: if either value is NaN,
/// the result is the bound. That is what x86 does in one instruction, where NEON would give NaN.
#[allow(clippy::disallowed_methods)]
pub(super) trait Bounded<S: Simd>: SimdFloat<S> {
    #[inline(always)]
    fn at_least(self, bound: impl SimdInto<Self, S>) -> Self {
        let bound = bound.simd_into(self.token());
        if cfg!(target_arch = "x86_64") { self.max(bound) } else { larger(self, bound) }
    }

    #[inline(always)]
    fn at_most(self, bound: impl SimdInto<Self, S>) -> Self {
        let bound = bound.simd_into(self.token());
        if cfg!(target_arch = "x86_64") { self.min(bound) } else { smaller(self, bound) }
    }
}

impl<S: Simd, V: SimdFloat<S>> Bounded<S> for V {}

#[inline(always)]
fn larger<S: Simd, V: SimdFloat<S>>(value: V, bound: V) -> V {
    value.simd_gt(bound).select(value, bound)
}

#[inline(always)]
fn smaller<S: Simd, V: SimdFloat<S>>(value: V, bound: V) -> V {
    value.simd_lt(bound).select(value, bound)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_the_bounds_agree_on_nan_and_signed_zeros() {
        let values = [f64::NAN, f64::NEG_INFINITY, -1.0, -0.0, 0.0, 2.0, f64::INFINITY];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let found = simd!(|s| {
                let (a, b) = (splat::<f64, _>(s, a), splat::<f64, _>(s, b));
                [a.at_least(b)[0], larger(a, b)[0], a.at_most(b)[0], smaller(a, b)[0]]
            });
            let (high, low) = (if a > b { a } else { b }, if a < b { a } else { b });
            assert_eq!(found.map(f64::to_bits), [high, high, low, low].map(f64::to_bits));
        }
    }

    #[test]
    fn the_environment_chooses_the_lane_count() {
        let counts = simd!(|s| (lanes::<f32, _>(s), lanes::<f64, _>(s)));
        match std::env::var("SOFTMEANS_SIMD").as_deref() {
            Ok("wide") => assert_eq!(counts, (16, 8)),
            Ok("baseline") => assert_eq!(counts, (4, 2)),
            _ => assert_eq!(counts.0, 2 * counts.1),
        }
    }
}
