//! The numeric types that rows may come in.

use crate::kernels::Real;
use ndarray::{ArrayBase, ArrayView2, Ix2, ViewRepr};

/// A type that data may come in: `f32`, `f64` or an integer of 8 to 64 bits.
///
/// `f32` data are computed on in `f32`, and all others in `f64`, converted a tile at a time.
pub trait Element: sealed::Element {}

/// `f32` or `f64`.
pub trait Float: Element + sealed::Float {}

pub(crate) mod sealed {
    pub trait Element: Copy + Send + Sync + 'static {
        fn wrap(view: ndarray::ArrayView2<'_, Self>) -> super::Values<'_>;
        fn widen(self) -> f64;
    }

    pub trait Float {
        fn narrow(value: f64) -> Self;
    }
}

/// `ArrayView` with its element type spelled out, which lets the lifetime shrink.
pub(super) type View<'a, E, D> = ArrayBase<ViewRepr<&'a E>, D, E>;

macro_rules! elements {
    ($dollar:tt $($variant:ident $type:ty),*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Values<'a> {
            $($variant(View<'a, $type, Ix2>)),*
        }

        $(impl Element for $type {}

        impl sealed::Element for $type {
            fn wrap(view: ArrayView2<'_, Self>) -> Values<'_> {
                Values::$variant(view)
            }

            #[inline(always)]
            fn widen(self) -> f64 {
                self as f64
            }
        })*

        /// Evaluates an expression on the view, whatever its element type.
        macro_rules! with_view {
            ($dollar values:expr, |$dollar view:ident| $dollar body:expr) => {
                match $dollar values {
                    $($crate::rows::element::Values::$variant($dollar view) => $dollar body),*
                }
            };
        }
    };
}

elements!($ F32 f32, F64 f64, U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64);

impl<T: Element + sealed::Float> Float for T {}

impl<T: Real> sealed::Float for T {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        T::of(value)
    }
}
