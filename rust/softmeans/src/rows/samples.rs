//! Rows in memory, of any numeric type and layout.

use crate::kernels::Real;
use crate::random::{GOLDEN, mix};
use crate::{Error, Result};
use ndarray::{Array1, Array2, ArrayBase, ArrayView1, ArrayView2, Ix1, Ix2, ViewRepr, s};
use std::ops::Range;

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
type View<'a, E, D> = ArrayBase<ViewRepr<&'a E>, D, E>;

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
                    $(Values::$variant($dollar view) => $dollar body),*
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

/// A borrowed n x d table, one sample a row, with optional weights. Nothing is copied.
#[derive(Clone, Copy, Debug)]
pub struct Samples<'a> {
    values: Values<'a>,
    pub(crate) weights: Option<View<'a, f64, Ix1>>,
    pub(crate) first_row: usize,
}

impl<'a> Samples<'a> {
    /// Rows that all have the weight 1.
    pub fn new<E: Element>(x: ArrayView2<'a, E>) -> Self {
        Self { values: E::wrap(x), weights: None, first_row: 0 }
    }

    /// Gives each row a weight. A weight of 2 counts as the row twice.
    ///
    /// # Errors
    /// If there is not one weight for each row.
    pub fn weighted(self, weights: ArrayView1<'a, f64>) -> Result<Self> {
        let (n, given) = (self.dim().0, weights.len());
        if given != n {
            return Err(Error::Input(format!("sample_weight has {given} entries for {n} rows")));
        }
        Ok(Self { weights: Some(weights), ..self })
    }

    /// Marks these rows as a block that starts at `row` of a larger table, which errors then name.
    #[must_use]
    pub fn starting_at(self, row: usize) -> Self {
        Self { first_row: row, ..self }
    }

    /// The numbers of rows and of columns.
    pub fn dim(&self) -> (usize, usize) {
        with_view!(&self.values, |view| view.dim())
    }

    /// The same rows with other weights, of which there is one for each.
    pub(crate) fn with_weights(self, weights: &'a Array1<f64>) -> Self {
        Self { weights: Some(weights.view()), ..self }
    }

    pub(crate) fn is_single(&self) -> bool {
        matches!(self.values, Values::F32(_))
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row])
    }

    /// All the values as one row-major slice, if they are `T`s and stored so.
    pub(crate) fn as_slice<T: Real>(&self) -> Option<&'a [T]> {
        match self.values {
            Values::F32(view) => T::cast((view.to_slice(), None)),
            Values::F64(view) => T::cast((None, view.to_slice())),
            _ => None,
        }
    }

    /// Converts some rows to `T`, row-major, into the start of `out`.
    pub(crate) fn copy_rows<T: Real>(&self, rows: Range<usize>, out: &mut [T]) {
        with_view!(&self.values, |view| convert(view.slice(s![rows, ..]), out));
    }

    /// A hash of each row's values. Rows that differ share one about once in 2^64 pairs.
    pub(crate) fn fingerprints(&self) -> impl Iterator<Item = u64> {
        let (mut values, rows) = (vec![0.0_f64; self.dim().1], *self);
        (0..self.dim().0).map(move |row| {
            rows.copy_rows(row..row + 1, &mut values);
            // Adding zero turns -0 into +0. The terms are independent, so they overlap in time.
            let term =
                |(p, x): (usize, &f64)| mix((x + 0.0).to_bits() ^ (p as u64).wrapping_mul(GOLDEN));
            values.iter().enumerate().map(term).fold(0, u64::wrapping_add)
        })
    }

    /// A copy of one column.
    pub(crate) fn column(&self, p: usize) -> Array1<f64> {
        with_view!(&self.values, |view| view.column(p).mapv(sealed::Element::widen))
    }

    /// A copy of the given rows, and their weights.
    pub(crate) fn select(&self, rows: &[usize]) -> (Array2<f64>, Array1<f64>) {
        let d = self.dim().1;
        let mut values = Array2::zeros((rows.len(), d));
        let flat = values.as_slice_mut().expect("a new array is contiguous");
        for (k, &row) in rows.iter().enumerate() {
            self.copy_rows(row..row + 1, &mut flat[k * d..]);
        }
        (values, rows.iter().map(|&row| self.weight(row)).collect())
    }
}

/// Rows that this crate has copied, in the precision that it computes in.
pub(crate) enum Owned {
    Single(Array2<f32>),
    Double(Array2<f64>),
}

impl Owned {
    pub fn of(values: Array2<f64>, single: bool) -> Self {
        if single { Self::Single(values.mapv(|x| x as f32)) } else { Self::Double(values) }
    }

    pub fn samples<'a>(&'a self, weights: &'a Array1<f64>) -> Samples<'a> {
        let rows = match self {
            Self::Single(values) => Samples::new(values.view()),
            Self::Double(values) => Samples::new(values.view()),
        };
        rows.with_weights(weights)
    }
}

fn convert<E: Element, T: Real>(view: ArrayView2<E>, out: &mut [T]) {
    let (n, d) = view.dim();
    let copy = |out: &mut T, value: &E| *out = T::of(value.widen());
    if let Some(flat) = view.as_slice() {
        out.iter_mut().zip(flat).for_each(|(out, value)| copy(out, value));
    } else if n > 1 && view.strides()[0].abs() < view.strides()[1].abs() {
        for (p, column) in view.columns().into_iter().enumerate() {
            column.iter().enumerate().for_each(|(i, value)| copy(&mut out[i * d + p], value));
        }
    } else {
        for (i, row) in view.rows().into_iter().enumerate() {
            row.iter().enumerate().for_each(|(p, value)| copy(&mut out[i * d + p], value));
        }
    }
}
