//! Rows in memory, of any numeric type and layout.

use super::categories::{Levels, Stored};
use super::pattern::{Pattern, SparseIndex};
use crate::kernels::Real;
use crate::random::{GOLDEN, mix};
use crate::{Error, Result};
use ndarray::{
    Array1, Array2, ArrayBase, ArrayView1, ArrayView2, Axis, Ix1, Ix2, ViewRepr, aview_mut1, s,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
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

/// One row: its values, and if it is sparse their rising columns.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Row<T> {
    pub columns: Vec<u32>,
    pub values: Vec<T>,
}

impl<T: Real> Row<T> {
    /// Each value with its column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, T)> {
        let column = |k: usize| self.columns.get(k).map_or(k, |&p| p as usize);
        self.values.iter().enumerate().map(move |(k, &x)| (column(k), x))
    }
}

impl Row<f64> {
    /// How many features it lacks.
    pub fn gaps(&self) -> usize {
        self.values.iter().filter(|x| x.is_nan()).count()
    }

    /// A hash of the values. Rows that differ share one about once in 2^64 pairs.
    pub fn fingerprint(&self) -> u64 {
        // The terms are independent, so they overlap in time. Zeros add nothing, stored or not.
        let term = |(p, x): (usize, f64)| {
            let bits = if x.is_nan() { u64::MAX } else { x.to_bits() };
            if x == 0.0 { 0 } else { mix(bits ^ (p as u64).wrapping_mul(GOLDEN)) }
        };
        self.entries().map(term).fold(0, u64::wrapping_add)
    }
}

/// Codes, and counts of features, pass through `f32` lanes, which count exactly up to here.
const MOST_LEVELS: usize = 1 << 24;
/// Fewer rows are not worth handing to another thread.
const ROWS_PER_THREAD: usize = 2048;

/// A borrowed n x d table, one sample a row, with optional weights. Nothing is copied.
#[derive(Clone, Copy, Debug)]
pub struct Samples<'a> {
    /// The stored columns; or for a sparse table, its stored values as one column.
    values: Values<'a>,
    pub(super) pattern: Option<Pattern<'a>>,
    pub(crate) levels: Levels<'a>,
    /// The features beyond one for each stored column, that those make.
    more_features: usize,
    mask: Option<View<'a, bool, Ix2>>,
    pub(crate) weights: Option<View<'a, f64, Ix1>>,
    pub(crate) first_row: usize,
    /// What the indices multiply each feature by.
    pub(crate) factors: Option<&'a [f64]>,
}

impl<'a> Samples<'a> {
    /// Rows that all have the weight 1.
    pub fn new<E: Element>(x: ArrayView2<'a, E>) -> Self {
        Self {
            values: E::wrap(x),
            pattern: None,
            levels: Levels::default(),
            more_features: 0,
            mask: None,
            weights: None,
            first_row: 0,
            factors: None,
        }
    }

    /// A sparse table in compressed rows (CSR), as SciPy, sprs and faer hold it.
    ///
    /// Row i has the values from `row_starts[i]` up to `row_starts[i + 1]`, in the given `columns`.
    /// Those may come in any order, and values in the same place add up.
    ///
    /// ```
    /// use softmeans::{Estimator, FuzzyCMeans, Output, Samples};
    ///
    /// let rows = Samples::sparse(&[5.0, 6.0, 7.0, 8.0], &[0, 0, 999, 999], &[0, 1, 2, 3, 4], 1000)?;
    /// let labels = FuzzyCMeans::new(2).fit_samples(rows, Output::Labels, &())?.1.labels;
    /// assert!(labels[0] == labels[1] && labels[1] != labels[2]);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the lengths disagree, or an index is out of bounds.
    pub fn sparse<E: Element, I: SparseIndex, J: SparseIndex>(
        values: &'a [E],
        columns: &'a [I],
        row_starts: &'a [J],
        n_columns: usize,
    ) -> Result<Self> {
        let pattern = Pattern::new(values.len(), I::wrap(columns), J::wrap(row_starts), n_columns)?;
        Ok(Self {
            pattern: Some(pattern),
            ..Self::new(ArrayView1::from(values).insert_axis(Axis(1)))
        })
    }

    /// Marks columns of a dense table as categories: `levels` has each column's number of levels, or 0
    /// for numbers. A category holds the codes from 0 up to below that number, and NaN for a gap.
    ///
    /// It counts as one feature for each level, which is 1 or 0, times sqrt(L / (L - 1)) for L levels. Those
    /// indicators are never written out. Centres and other results have them in the column's place, and
    /// a centre's value there is the level's share. The numbers beside them usually want
    /// [scaling](crate::Estimator::scale).
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{Estimator, FuzzyCMeans, Output, Samples};
    ///
    /// // An age, and one of three plans.
    /// let x = array![[21.0, 0.0], [23.0, 0.0], [60.0, 2.0], [64.0, 2.0], [62.0, 1.0]];
    /// let rows = Samples::new(x.view()).categorical(&[0, 3])?;
    /// let (model, found) = FuzzyCMeans::new(2).scale(true).fit_samples(rows, Output::Labels, &())?;
    /// let young = model.centers().row(found.labels[0] as usize).to_vec();
    /// assert!(young.len() == 4 && young[0] < 25.0 && young[1] > 0.9);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table is sparse, there is not one number for each column, or they come to over 2^24.
    pub fn categorical(self, levels: &'a [usize]) -> Result<Self> {
        let given = levels.len();
        if given != self.n_columns() || self.is_sparse() {
            return Err(Error::Input(format!(
                "{given} numbers of levels need a dense X of {given} columns"
            )));
        }
        let total = levels.iter().fold(0, |sum: usize, &count| sum.saturating_add(count));
        if total > MOST_LEVELS {
            return Err(Error::parameter(
                "levels",
                format!("{total} in all"),
                format!("at most {MOST_LEVELS}"),
            ));
        }
        Ok(self.with_levels(Levels(if total > 0 { levels } else { &[] })))
    }

    pub(super) fn with_levels(self, levels: Levels<'a>) -> Self {
        let more_features = levels.0.iter().map(|count| count.saturating_sub(1)).sum();
        Self { levels, more_features, ..self }
    }

    /// The same with codes taken for numbers.
    pub(crate) fn as_stored(self) -> Self {
        self.with_levels(Levels::default())
    }

    /// Marks the entries of a dense table that are [missing](crate::Missing), as NaN does.
    ///
    /// # Errors
    /// If the table is sparse, or the mask has another shape.
    pub fn masked(self, mask: ArrayView2<'a, bool>) -> Result<Self> {
        if mask.dim() != self.as_stored().dim() || self.is_sparse() {
            return Err(Error::Input(format!(
                "a mask of shape {:?} needs a dense X of that shape",
                mask.dim()
            )));
        }
        Ok(Self { mask: Some(mask), ..self })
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

    /// Has the [indices](crate::validity) measure these rows as a model does that has these
    /// [factors](crate::Predictor::scale_factors). A fit does not look at them.
    ///
    /// # Errors
    /// Unless there is a positive and finite one for each feature.
    pub fn measured_by(self, factors: &'a [f64]) -> Result<Self> {
        let d = self.dim().1;
        if factors.len() != d || !factors.iter().all(|&factor| factor > 0.0 && factor.is_finite()) {
            return Err(Error::Input(format!("X needs {d} factors that are positive and finite")));
        }
        Ok(Self { factors: Some(factors), ..self })
    }

    /// Marks these rows as a block that starts at `row` of a larger table, which errors then name.
    #[must_use]
    pub fn starting_at(self, row: usize) -> Self {
        Self { first_row: row, ..self }
    }

    /// The numbers of rows and of features: one for each column, or for each level of a category.
    pub fn dim(&self) -> (usize, usize) {
        let (n, columns) = match self.pattern {
            Some(pattern) => pattern.dim,
            None => with_view!(&self.values, |view| view.dim()),
        };
        (n, columns + self.more_features)
    }

    /// The number of stored columns.
    pub(crate) fn n_columns(&self) -> usize {
        self.dim().1 - self.more_features
    }

    /// Whether every feature of every row is stored.
    fn is_plain(&self) -> bool {
        !(self.is_sparse() || self.levels.has_categories())
    }

    pub(crate) fn is_sparse(&self) -> bool {
        self.pattern.is_some()
    }

    pub(crate) fn is_masked(&self, row: usize, column: usize) -> bool {
        self.mask.is_some_and(|mask| mask[[row, column]])
    }

    /// How many values a row stores, on average and rounded up. A category counts as its indicators, so
    /// that a fit makes the same choices as it would on those.
    pub(crate) fn row_size(&self) -> usize {
        let (n, d) = self.dim();
        self.pattern.map_or(d, |pattern| pattern.places(0..n).len().div_ceil(n.max(1)).max(1))
    }

    /// Replaces `out` by one row. A dense one comes whole, and a sparse one as its non-zeros. So do
    /// indicators.
    pub(crate) fn read_row<T: Real>(&self, row: usize, out: &mut Row<T>) {
        let Row { columns, values } = out;
        columns.clear();
        if self.levels.has_categories() {
            return self.read_coded_row(row, out);
        }
        let Some(pattern) = self.pattern else {
            values.resize(self.dim().1, T::default());
            return self.copy_rows(row..row + 1, values);
        };
        let places = pattern.places(row..row + 1);
        values.resize(places.len(), T::default());
        with_view!(&self.values, |view| convert(view, places.clone(), values));
        pattern.columns.append_to(places, columns);
        let is_unsorted =
            columns.windows(2).fold(false, |found, pair| found | (pair[0] >= pair[1]));
        if is_unsorted || values.iter().fold(false, |found, &x| found | (x == T::default())) {
            let mut entries = Vec::from_iter(columns.drain(..).zip(values.drain(..)));
            entries.sort_by_key(|entry| entry.0);
            for same in entries.chunk_by(|a, b| a.0 == b.0) {
                let sum = same.iter().fold(T::default(), |sum, entry| sum + entry.1);
                if sum != T::default() {
                    columns.push(same[0].0);
                    values.push(sum);
                }
            }
        }
    }

    fn read_coded_row<T: Real>(&self, row: usize, Row { columns, values }: &mut Row<T>) {
        values.clear();
        for stored in self.levels.columns(self.dim().1) {
            let Stored { column, ref features, is_category } = stored;
            let x = match self.is_masked(row, column) {
                true => f64::NAN,
                false => {
                    with_view!(&self.values, |view| sealed::Element::widen(view[[row, column]]))
                }
            };
            if let Some(level) = stored.level(x).filter(|_| is_category) {
                columns.push((features.start + level) as u32);
                values.push(T::of(1.0));
            } else {
                columns.extend(features.start as u32..features.end as u32);
                values.resize(columns.len(), T::of(x));
            }
        }
    }

    /// Converts some rows of one stored column, into the start of `out`.
    pub(super) fn copy_stored(&self, column: usize, rows: Range<usize>, out: &mut [f64]) {
        let mut out = aview_mut1(&mut out[..rows.len()]);
        let part = s![rows, column];
        with_view!(&self.values, |view| out
            .zip_mut_with(&view.slice(part), |out, &x| *out = sealed::Element::widen(x)));
        if let Some(mask) = &self.mask {
            out.zip_mut_with(&mask.slice(part), |out, &is_gap| {
                *out = if is_gap { f64::NAN } else { *out }
            });
        }
    }

    /// The given values in the given pattern, which has been checked.
    pub(super) fn in_pattern<E: Element>(
        values: ArrayView2<'a, E>,
        pattern: Option<Pattern<'a>>,
    ) -> Self {
        Self { pattern, ..Self::new(values) }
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
            _ if !self.is_plain() || self.mask.is_some() => None,
            Values::F32(view) => T::cast((view.to_slice(), None)),
            Values::F64(view) => T::cast((None, view.to_slice())),
            _ => None,
        }
    }

    /// Converts some rows to `T`, row-major, into the start of `out`.
    pub(crate) fn copy_rows<T: Real>(&self, rows: Range<usize>, out: &mut [T]) {
        if !self.is_plain() {
            let mut read = Row::default();
            for (row, out) in rows.zip(out.chunks_exact_mut(self.dim().1)) {
                self.read_row(row, &mut read);
                out.fill(T::default());
                read.entries().for_each(|(p, x)| out[p] = x);
            }
            return;
        }
        with_view!(&self.values, |view| convert(view, rows.clone(), out));
        if let Some(mask) = &self.mask {
            let hidden = out.iter_mut().zip(mask.slice(s![rows, ..])).filter(|entry| *entry.1);
            hidden.for_each(|(value, _)| *value = T::of(f64::NAN));
        }
    }

    /// What `look` makes of each row.
    pub(crate) fn map_rows<R>(
        self,
        mut look: impl FnMut(&Row<f64>) -> R,
    ) -> impl Iterator<Item = R> {
        let mut read = Row::default();
        (0..self.dim().0).map(move |row| {
            self.read_row(row, &mut read);
            look(&read)
        })
    }

    /// The [fingerprint](Row::fingerprint) of each row.
    pub(crate) fn fingerprints(self) -> Vec<u64> {
        let rows = (0..self.dim().0).into_par_iter().with_min_len(ROWS_PER_THREAD);
        let of = |read: &mut Row<f64>, row: usize| {
            self.read_row(row, read);
            read.fingerprint()
        };
        rows.map_init(Row::default, of).collect()
    }

    /// A copy of one column.
    pub(crate) fn column(&self, p: usize) -> Array1<f64> {
        if !self.is_plain() || self.mask.is_some() {
            return self
                .map_rows(|row| {
                    row.entries().find(|entry| entry.0 == p).map_or(0.0, |entry| entry.1)
                })
                .collect();
        }
        with_view!(&self.values, |view| view.column(p).mapv(sealed::Element::widen))
    }

    /// A dense copy of the given rows, and their weights.
    pub(crate) fn select(&self, rows: &[usize]) -> (Array2<f64>, Array1<f64>) {
        (self.take(rows), rows.iter().map(|&row| self.weight(row)).collect())
    }

    pub(super) fn take<T: Real>(&self, rows: &[usize]) -> Array2<T> {
        let d = self.dim().1;
        if let Some(all) = self.as_slice::<T>() {
            let mut values = Vec::with_capacity(rows.len() * d);
            rows.iter().for_each(|&row| values.extend_from_slice(&all[row * d..][..d]));
            return Array2::from_shape_vec((rows.len(), d), values).expect("each row has d values");
        }
        let mut values = Array2::default((rows.len(), d));
        let flat = values.as_slice_mut().expect("a new array is contiguous");
        for (k, &row) in rows.iter().enumerate() {
            self.copy_rows(row..row + 1, &mut flat[k * d..]);
        }
        values
    }
}

fn convert<E: Element, T: Real>(all: &ArrayView2<E>, rows: Range<usize>, out: &mut [T]) {
    let (n, d) = (rows.len(), all.ncols());
    let copy = |out: &mut T, value: &E| *out = T::of(value.widen());
    if let Some(flat) = all.as_slice() {
        return out
            .iter_mut()
            .zip(&flat[rows.start * d..rows.end * d])
            .for_each(|(out, value)| copy(out, value));
    }
    let view = all.slice(s![rows, ..]);
    if n > 1 && view.strides()[0].abs() < view.strides()[1].abs() {
        for (p, column) in view.columns().into_iter().enumerate() {
            column.iter().enumerate().for_each(|(i, value)| copy(&mut out[i * d + p], value));
        }
    } else {
        for (i, row) in view.rows().into_iter().enumerate() {
            row.iter().enumerate().for_each(|(p, value)| copy(&mut out[i * d + p], value));
        }
    }
}
