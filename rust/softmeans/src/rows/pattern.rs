//! Where a sparse matrix in compressed rows has its values.

use crate::{Error, Result};
use std::ops::Range;

/// A type that a sparse matrix's indices may have: `i32`, `i64`, `u32`, `u64` or `usize`.
pub trait SparseIndex: sealed::Index {}

pub(crate) mod sealed {
    pub trait Index: Sized {
        fn wrap(indices: &[Self]) -> super::Indices<'_>;
    }
}

macro_rules! indices {
    ($($variant:ident $type:ty),*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Indices<'a> {
            $($variant(&'a [$type])),*
        }

        $(impl SparseIndex for $type {}

        impl sealed::Index for $type {
            fn wrap(indices: &[Self]) -> Indices<'_> {
                Indices::$variant(indices)
            }
        })*

        impl Indices<'_> {
            fn len(&self) -> usize {
                match self {
                    $(Self::$variant(all) => all.len()),*
                }
            }

            /// For indices that are known to fit.
            #[allow(clippy::unnecessary_cast)]
            pub(super) fn append_to(&self, places: Range<usize>, out: &mut Vec<u32>) {
                match self {
                    $(Self::$variant(all) => out.extend(all[places].iter().map(|&index| index as u32))),*
                }
            }

            /// Visits some of them. A negative one comes as a huge one.
            #[inline]
            #[allow(clippy::unnecessary_cast)]
            pub(super) fn each(&self, places: Range<usize>, mut visit: impl FnMut(u64)) {
                match self {
                    $(Self::$variant(all) => all[places].iter().for_each(|&index| visit(index as u64))),*
                }
            }
        }
    };
}

indices!(I32 i32, I64 i64, U32 u32, U64 u64, Usize usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct Pattern<'a> {
    /// Each value's column.
    pub columns: Indices<'a>,
    /// Where each row's values begin, and where the last one's end.
    starts: Indices<'a>,
    pub dim: (usize, usize),
}

impl<'a> Pattern<'a> {
    /// Checks every index, so that none can lead out of bounds later.
    pub fn new(
        n_values: usize,
        columns: Indices<'a>,
        starts: Indices<'a>,
        d: usize,
    ) -> Result<Self> {
        let malformed =
            |what: String| Err(Error::Input(format!("the sparse matrix is malformed: {what}")));
        if columns.len() != n_values || starts.len() == 0 || d > u32::MAX as usize {
            let (k, n) = (columns.len(), starts.len());
            return malformed(format!(
                "it has {n_values} values, {k} indices, {n} row pointers and {d} columns"
            ));
        }
        let pattern = Self { columns, starts, dim: (starts.len() - 1, d) };
        for row in 0..pattern.dim.0 {
            let Range { start, end } = pattern.places(row..row + 1);
            if start > end || end > n_values {
                let (start, end) = (start as i64, end as i64);
                return malformed(format!(
                    "row {row} runs from {start} to {end} of {n_values} values"
                ));
            }
            let mut most = 0;
            columns.each(start..end, |p| most = most.max(p));
            if start < end && most >= d as u64 {
                return malformed(format!(
                    "row {row} has the column index {}, for {d} columns",
                    most as i64
                ));
            }
        }
        Ok(pattern)
    }

    /// For indices that this crate has made.
    pub fn trusted(columns: &'a [u32], starts: &'a [usize], d: usize) -> Self {
        Self {
            columns: Indices::U32(columns),
            starts: Indices::Usize(starts),
            dim: (starts.len() - 1, d),
        }
    }

    /// Where the values of some rows are.
    pub fn places(&self, rows: Range<usize>) -> Range<usize> {
        let start = |row: usize| {
            let mut found = 0;
            self.starts
                .each(row..row + 1, |start| found = usize::try_from(start).unwrap_or(usize::MAX));
            found
        };
        start(rows.start)..start(rows.end)
    }
}
