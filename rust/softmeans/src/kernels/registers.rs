//! The few vector operations that the matrix products need.
//!
//! The products are bound by arithmetic, so they gain most from wide vectors. fearless_simd uses
//! AVX-512 only from Ice Lake on, but the earlier Xeons have all that a product needs of it.

use super::dispatch::Isa;
use super::real::{Real, Vector, lanes, vector};
use fearless_simd::prelude::*;

pub(crate) trait Registers<T>: Copy {
    type Vector: Copy;

    fn lanes(self) -> usize;
    fn splat(self, value: T) -> Self::Vector;
    /// The slices have exactly as many values as there are lanes.
    fn load(self, values: &[T]) -> Self::Vector;
    fn store(self, vector: Self::Vector, out: &mut [T]);
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// a b + c.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// a b - c.
    fn mul_sub(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn sum(self, vector: Self::Vector) -> T;
}

/// Implements the operations, each of which is one expression.
macro_rules! operations {
    ($self:ident, $(fn $name:ident($($argument:ident: $kind:ty),*) -> $out:ty = $body:expr;)*) => {
        $(#[inline(always)]
        fn $name($self, $($argument: $kind),*) -> $out {
            $body
        })*
    };
}

/// The vectors of an [`Isa`].
#[derive(Clone, Copy)]
pub(super) struct Usual<S>(pub S);

impl<T: Real, S: Isa> Registers<T> for Usual<S> {
    type Vector = Vector<T, S>;

    operations! { self,
        fn lanes() -> usize = lanes::<T, S>(self.0);
        fn splat(value: T) -> Self::Vector = Vector::<T, S>::splat(self.0.token(), value);
        fn load(values: &[T]) -> Self::Vector = vector::<T, S>(self.0, values);
        fn store(vector: Self::Vector, out: &mut [T]) -> () = vector.store_slice(out);
        fn sub(a: Self::Vector, b: Self::Vector) -> Self::Vector = a - b;
        fn mul(a: Self::Vector, b: Self::Vector) -> Self::Vector = a * b;
        fn mul_add(a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector = a.mul_add(b, c);
        fn mul_sub(a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector = a.mul_sub(b, c);
        fn sum(vector: Self::Vector) -> T = vector.reduce_sum();
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use foundation::Foundation;

#[cfg(target_arch = "x86_64")]
mod foundation {
    use super::{Real, Registers};
    use std::arch::x86_64::*;

    /// The proof that the processor has the foundation of AVX-512.
    #[derive(Clone, Copy)]
    pub(in crate::kernels) struct Foundation(());

    impl Foundation {
        pub fn detect() -> Option<Self> {
            is_x86_feature_detected!("avx512f").then_some(Self(()))
        }

        #[inline(always)]
        pub fn run(self, work: impl FnOnce()) {
            #[target_feature(enable = "avx512f")]
            fn enabled(work: impl FnOnce()) {
                work();
            }
            // SAFETY: `self` exists only if the processor has the feature.
            unsafe { enabled(work) }
        }
    }

    /// Calls the intrinsic for `T`. Vectors of both types travel as `__m512d`.
    macro_rules! either {
        ($double:ident, $single:ident, $($vector:ident),*) => {
            // SAFETY: a `Foundation` exists only if the processor has the instruction.
            unsafe {
                match T::MANTISSA > 32 {
                    true => $double($($vector),*),
                    false => _mm512_castps_pd($single($(_mm512_castpd_ps($vector)),*)),
                }
            }
        };
    }

    impl<T: Real> Registers<T> for Foundation {
        type Vector = __m512d;

        operations! { self,
            fn lanes() -> usize = 64 / size_of::<T>();
            fn sub(a: __m512d, b: __m512d) -> __m512d = either!(_mm512_sub_pd, _mm512_sub_ps, a, b);
            fn mul(a: __m512d, b: __m512d) -> __m512d = either!(_mm512_mul_pd, _mm512_mul_ps, a, b);
            fn mul_add(a: __m512d, b: __m512d, c: __m512d) -> __m512d =
                either!(_mm512_fmadd_pd, _mm512_fmadd_ps, a, b, c);
            fn mul_sub(a: __m512d, b: __m512d, c: __m512d) -> __m512d =
                either!(_mm512_fmsub_pd, _mm512_fmsub_ps, a, b, c);
        }

        #[inline(always)]
        fn splat(self, value: T) -> __m512d {
            // SAFETY: `self` exists only if the processor has the instructions.
            unsafe {
                match T::MANTISSA > 32 {
                    true => _mm512_set1_pd(value.get()),
                    false => _mm512_castps_pd(_mm512_set1_ps(value.get() as f32)),
                }
            }
        }

        #[inline(always)]
        fn load(self, values: &[T]) -> __m512d {
            assert_eq!(size_of_val(values), 64);
            // SAFETY: the processor has the instruction, and the slice has the 64 bytes.
            unsafe { _mm512_loadu_pd(values.as_ptr().cast()) }
        }

        #[inline(always)]
        fn store(self, vector: __m512d, out: &mut [T]) {
            assert_eq!(size_of_val(out), 64);
            // SAFETY: the processor has the instruction, and the slice has the 64 bytes.
            unsafe { _mm512_storeu_pd(out.as_mut_ptr().cast(), vector) }
        }

        #[inline(always)]
        fn sum(self, vector: __m512d) -> T {
            // SAFETY: `self` exists only if the processor has the instructions.
            T::of(unsafe {
                match T::MANTISSA > 32 {
                    true => _mm512_reduce_add_pd(vector),
                    false => _mm512_reduce_add_ps(_mm512_castpd_ps(vector)).into(),
                }
            })
        }
    }
}

/// As `simd!`, with the widest [`Registers`].
macro_rules! widest {
    (|$registers:ident| $body:expr) => {
        'done: {
            #[cfg(target_arch = "x86_64")]
            if let $crate::kernels::dispatch::Choice::Avx2(_) = *$crate::kernels::dispatch::CHOICE
                && let Some($registers) = $crate::kernels::registers::Foundation::detect()
            {
                $registers.run(
                    #[inline(always)]
                    || $body,
                );
                break 'done;
            }
            simd!(|isa| {
                let $registers = $crate::kernels::registers::Usual(isa);
                $body
            });
            break 'done;
        }
    };
}
