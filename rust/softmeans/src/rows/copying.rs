//! Copying rows and columns out of [`Samples`], as floats.

use super::categories::Stored;
use super::element::{Element, Values, sealed};
use super::row::Row;
use super::samples::Samples;
use crate::kernels::Real;
use crate::parallel;
use ndarray::{Array1, Array2, ArrayView2, aview_mut1, s};
use std::ops::Range;

/// Fewer rows are not worth handing to another thread.
const ROWS_PER_THREAD: usize = 2048;

impl<'a> Samples<'a> {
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
        let of = |read: &mut Row<f64>, row: usize| {
            self.read_row(row, read);
            read.fingerprint()
        };
        parallel::map_indices(self.dim().0, ROWS_PER_THREAD, Row::default, of)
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

    /// A dense copy of some features of all rows.
    pub(crate) fn some_features(&self, features: &[usize]) -> Array2<f64> {
        let mut places = vec![None; self.dim().1];
        features.iter().enumerate().for_each(|(k, &p)| places[p] = Some(k));
        let mut values = Array2::zeros((self.dim().0, features.len()));
        let mut read = Row::<f64>::default();
        for (row, mut out) in values.outer_iter_mut().enumerate() {
            self.read_row(row, &mut read);
            read.entries().filter_map(|(p, x)| Some((places[p]?, x))).for_each(|(k, x)| out[k] = x);
        }
        values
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
