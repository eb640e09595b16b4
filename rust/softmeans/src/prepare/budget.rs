//! The sizes of what a fit copies.

/// The values in a copy of some rows that is made for one question: 8 MB.
pub(crate) const COPY_VALUES: usize = 1 << 20;

/// Each column's deviation is taken from all the values of a table that has at most so many,
pub(crate) const SCALE_ALL_VALUES: usize = 1 << 18;
/// from about so many of a larger one,
pub(crate) const SCALE_DRAWN_VALUES: usize = 1 << 16;
/// and from so many stored values of a sparse one, whose rare columns need more rows.
pub(crate) const SCALE_SPARSE_VALUES: usize = 1 << 22;

/// The values that are sorted to see how those of each column repeat.
pub(crate) const TIES_VALUES: usize = 1 << 17;

/// The accelerator remembers fewer steps where they would come to more values than fit in a cache.
pub(crate) const ACCELERATOR_VALUES: usize = 160 << 10;
