//! The two float types, as the kernels see them.

use fearless_simd::{Simd, SimdBase, SimdFloatElement};

/// The widest vector of `T` that instruction set `S` has.
pub(crate) type Vector<T, S> = <T as SimdFloatElement>::Native<S>;

/// `f32` or `f64`.
pub(crate) trait Real: SimdFloatElement + Send + Sync + 'static {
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
    ($float:ty, $position:tt) => {
        impl Real for $float {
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

real!(f32, 0);
real!(f64, 1);

/// A vector with `value` in every lane.
#[inline(always)]
pub(crate) fn splat<T: Real, S: Simd>(s: S, value: f64) -> Vector<T, S> {
    Vector::<T, S>::splat(s, T::of(value))
}

/// The number of lanes in a vector.
#[inline(always)]
pub(crate) fn lanes<T: Real, S: Simd>(_: S) -> usize {
    Vector::<T, S>::LEN
}
