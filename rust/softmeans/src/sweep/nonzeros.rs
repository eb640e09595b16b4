//! Memberships without their zeros, gathered tile by tile.

use crate::kernels::{Plane, Real, select};
use crate::{Result, Samples, memory};
use ndarray::Array2;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A value and its cluster.
const ENTRY_BYTES: f64 = 12.0;

/// The memberships that are not 0, in compressed rows (CSR), as SciPy, sprs and faer hold them.
///
/// ```
/// use ndarray::array;
/// use softmeans::{FromCenters, Output, Refcmfs, Samples};
///
/// let centers = array![[0.0], [10.0], [20.0], [30.0], [40.0]];
/// let model = Refcmfs::new(5).at_centers(Samples::new(centers.view()))?;
/// let rows = array![[1.0], [39.0]];
/// let found = model.assign(Samples::new(rows.view()), Output::SparseMemberships, &())?;
/// let memberships = found.sparse_memberships.unwrap();
/// assert_eq!(memberships.row_starts, [0, 3, 6]);
/// assert_eq!(memberships.clusters, [0, 1, 2, 2, 3, 4]);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SparseMemberships {
    /// Row i has those from `row_starts[i]` up to `row_starts[i + 1]`.
    pub values: Vec<f64>,
    /// The cluster of each value, rising within a row.
    pub clusters: Vec<u32>,
    /// One more than there are rows.
    pub row_starts: Vec<usize>,
    /// The number of columns.
    pub n_clusters: usize,
}

impl SparseMemberships {
    pub(super) fn of_dense(memberships: &Array2<f64>) -> Self {
        let mut all = Self::with_room(memberships.dim(), 0);
        for row in memberships.rows() {
            for (j, &u) in (0..).zip(row).filter(|entry| *entry.1 > 0.0) {
                all.values.push(u);
                all.clusters.push(j);
            }
            all.row_starts.push(all.values.len());
        }
        all
    }

    /// One without rows yet.
    fn with_room((n, n_clusters): (usize, usize), entries: usize) -> Self {
        let mut row_starts = Vec::with_capacity(n + 1);
        row_starts.push(0);
        let values = Vec::with_capacity(entries);
        Self { values, clusters: Vec::with_capacity(entries), row_starts, n_clusters }
    }

    /// The matrix as a table, which the [indices](crate::validity) take.
    ///
    /// # Errors
    /// If the fields have been changed so that they disagree.
    pub fn as_samples(&self) -> Result<Samples<'_>> {
        Samples::sparse(&self.values, &self.clusters, &self.row_starts, self.n_clusters)
    }
}

/// Those of one tile.
#[derive(Clone, Default)]
pub(super) struct Piece {
    values: Vec<f64>,
    clusters: Vec<u32>,
    /// Where each row's entries end.
    ends: Vec<usize>,
}

/// Watches the size of the pieces, which is not known in advance.
#[derive(Default)]
pub(super) struct Gatherer {
    entries: AtomicUsize,
    refusal: OnceLock<crate::Error>,
}

impl Gatherer {
    /// The piece for the first `n` rows of a tile's `shares` (c x B), of which some are `empty`.
    pub fn piece<T: Real>(&self, shares: &Plane<T>, n: usize, empty: &[usize]) -> Piece {
        if self.refusal.get().is_some() {
            return Piece::default();
        }
        let mut is_kept = vec![true; n];
        empty.iter().for_each(|&i| is_kept[i] = false);
        let mut found = Vec::new();
        select::each_positive(shares, |j, i| {
            if i < n && is_kept[i] {
                found.push((j, i));
            }
        });

        // A counting sort by rows. Each row's cursor runs from its start to its end.
        let mut cursors = vec![0; n + 1];
        found.iter().for_each(|&(_, i)| cursors[i + 1] += 1);
        (1..n).for_each(|i| cursors[i] += cursors[i - 1]);
        cursors.truncate(n);
        let mut values = vec![0.0; found.len()];
        let mut clusters = vec![0; found.len()];
        for (j, i) in found {
            values[cursors[i]] = shares.row(j)[i].get();
            clusters[cursors[i]] = j as u32;
            cursors[i] += 1;
        }
        self.count(values.len());
        Piece { values, clusters, ends: cursors }
    }

    /// Each time that the entries have doubled, there must be room for as many again.
    fn count(&self, more: usize) {
        let before = self.entries.fetch_add(more, Ordering::Relaxed);
        let now = before + more;
        if now.leading_zeros() < before.leading_zeros()
            && let Err(error) = reserve(now)
        {
            self.refusal.get_or_init(|| error);
        }
    }

    /// The pieces of all tiles, in their order, as one matrix of `c` columns.
    pub fn join(self, pieces: Vec<Piece>, c: usize) -> Result<SparseMemberships> {
        self.refusal.into_inner().map_or(Ok(()), Err)?;
        let entries = self.entries.into_inner();
        reserve(entries)?;
        let n: usize = pieces.iter().map(|piece| piece.ends.len()).sum();
        let mut all = SparseMemberships::with_room((n, c), entries);
        for Piece { values, clusters, ends } in pieces {
            all.row_starts.extend(ends.iter().map(|end| all.values.len() + end));
            all.values.extend(values);
            all.clusters.extend(clusters);
        }
        Ok(all)
    }
}

fn reserve(entries: usize) -> Result<()> {
    let remedy = "keep only the labels (`Output::Labels`), or predict in batches";
    memory::reserve(ENTRY_BYTES * entries as f64, "the sparse memberships", remedy)
}
