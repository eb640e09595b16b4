//! Look-ups and sums by the levels of categories. A table has a row for each cluster and a column for
//! each slot, and `taken` holds `count` slots for each sample in turn.

use super::{Plane, Real};
use ndarray::Array2;

/// Adds to `out` (c x B) the table's entries at each sample's slots.
pub(crate) fn add_looked_up<T: Real>(
    table: &Array2<f64>,
    taken: &[u32],
    count: usize,
    out: &mut Plane<T>,
) {
    let rows = table.as_slice().expect("it is row-major").chunks_exact(table.ncols());
    for (j, entries) in rows.enumerate() {
        for (out, slots) in out.row_mut(j).iter_mut().zip(taken.chunks_exact(count)) {
            *out = T::of(slots.iter().fold(out.get(), |sum, &slot| sum + entries[slot as usize]));
        }
    }
}

/// Adds the `pulls` (c x B) to the table's entries at each sample's slots.
pub(crate) fn add_pulls<T: Real>(
    pulls: &Plane<T>,
    taken: &[u32],
    count: usize,
    table: &mut Array2<f64>,
) {
    let width = table.ncols();
    let rows = table.as_slice_mut().expect("it is row-major").chunks_exact_mut(width);
    for (j, sums) in rows.enumerate() {
        for (pull, slots) in pulls.row(j).iter().zip(taken.chunks_exact(count)) {
            if pull.get() != 0.0 {
                slots.iter().for_each(|&slot| sums[slot as usize] += pull.get());
            }
        }
    }
}
