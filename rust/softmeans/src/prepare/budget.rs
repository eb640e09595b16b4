//! What a fit may spend: the costs from which it takes short cuts, and the sizes of what it copies.

/// About how long some work takes, in units of [`OPERATIONS`].
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Cost(f64);

/// About a millisecond. Shorter sweeps are not worth saving.
const OPERATIONS: f64 = 2e7;
/// Turning a distance into a pull costs as much as this many more features would.
const RULE: usize = 8;
/// The operations on each value of the centres between two sweeps, none of them in vectors.
const UPDATE: f64 = 200.0;
/// The same with sparse rows, whose centres outgrow the cache, and are turned on their side and back.
const SPARSE_UPDATE: f64 = 1000.0;
/// A sparse row's value costs this many dense ones, since it is read out of order.
const SPARSE_VALUE: usize = 12;

impl Cost {
    /// From here on, fits that only lead up to another end at their grain, and seeding takes several
    /// centres in a pass.
    pub const NOTICEABLE: Self = Self(0.5);
    /// From here on, thinning the subset saves a start more than the two passes that it takes.
    pub const WORTH_THINNING: Self = Self(1.0);
    /// From here on, the start's k-means does without its last slight steps.
    pub const HEAVY: Self = Self(3.0);
    /// From here on, data count as large however few their rows, and the fit itself ends at their grain.
    pub const LARGE: Self = Self(4.0);
    /// What all of a start's swaps may cost, before they stop gambling.
    pub const SWAPS: Self = Self(50.0);

    /// That of a sweep over `n` dense rows of `d` features, with `c` clusters.
    pub fn of_sweep(n: usize, d: usize, c: usize) -> Self {
        let each_cluster = n as f64 * (d + RULE) as f64 + UPDATE * d as f64;
        Self(each_cluster * c as f64 / OPERATIONS)
    }

    /// The same for sparse rows that have so many `stored` values each.
    pub fn of_sparse_sweep(n: usize, d: usize, stored: usize, c: usize) -> Self {
        let each_row = (SPARSE_VALUE * stored + RULE) as f64;
        let each_cluster = n as f64 * each_row + SPARSE_UPDATE * d as f64;
        Self(each_cluster * c as f64 / OPERATIONS)
    }

    /// How many steps of the given cost this pays for.
    pub fn pays_for(self, step: Self) -> usize {
        (self.0 / step.0) as usize
    }
}

/// Data count as large above so many rows, backgrounds apart.
pub(crate) const MANY_ROWS: f64 = 16_384.0;

/// Finding the repeated rows costs about ten sweeps with few clusters, and pays from this many on.
pub(crate) const CLUSTERS_TO_CONDENSE: usize = 16;

/// The subset's size, unless its clusters need more rows than that holds.
pub(crate) const SUBSET_BYTES: usize = 32 << 20;

/// With fewer rows for each cluster, the subset is too coarse to save sweeps that look only nearby.
pub(crate) const ROWS_TO_SETTLE: usize = 128;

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
