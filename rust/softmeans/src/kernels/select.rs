//! Choosing among the clusters, for each sample.

use super::dispatch::Isa;
use super::plane::Reader;
use super::real::{Bounded, Real, lanes, splat};
use super::{PAD, Plane, WIDEST};
use fearless_simd::prelude::*;

/// Writes the first row index at which each column of `costs` is least into `labels` (1 x B).
/// Returns the weighted sum of the least costs.
pub(crate) fn argmin<T: Real>(costs: &Plane<T>, weights: &Plane<T>, labels: &mut Plane<T>) -> f64 {
    simd!(|s| {
        let (costs, weights, mut labels) = (costs.read(s), weights.read(s), labels.write(s));
        let mut total = splat::<T, _>(s, 0.0);
        for i in costs.steps() {
            let mut least = costs.get(0, i);
            let mut label = splat::<T, _>(s, 0.0);
            let mut index = label;
            for j in 1..costs.height {
                let cost = costs.get(j, i);
                index += T::of(1.0);
                label = cost.simd_lt(least).select(index, label);
                least = least.at_most(cost);
            }
            labels.set(0, i, label);
            total = least.mul_add(weights.get(0, i), total);
        }
        total.reduce_sum().get()
    })
}

/// Writes each sample's weight into the row of `out` that its label names, and 0 into the others.
pub(crate) fn one_hot<T: Real>(labels: &Plane<T>, weights: &Plane<T>, out: &mut Plane<T>) {
    simd!(|s| {
        let (labels, weights, mut out) = (labels.read(s), weights.read(s), out.write(s));
        for j in 0..out.height {
            let (index, zero) = (splat::<T, _>(s, j as f64), splat::<T, _>(s, 0.0));
            for i in (0..labels.width).step_by(2 * lanes::<T, _>(s)) {
                let ([a, b], weight) = (labels.get_two(0, i), weights.get_two(0, i));
                out.set_two(
                    j,
                    i,
                    [
                        a.simd_eq(index).select(weight[0], zero),
                        b.simd_eq(index).select(weight[1], zero),
                    ],
                );
            }
        }
    });
}

/// Writes the k least entries of each column of `costs`, in rising order, into the first k rows of
/// `out`. Each entry sinks through a sorted list of k, so no column is ever sorted whole.
pub(crate) fn smallest<T: Real>(costs: &Plane<T>, k: usize, out: &mut Plane<T>) {
    (0..k).for_each(|rank| out.row_mut(rank).fill(T::of(f64::INFINITY)));
    simd!(|s| {
        let (costs, mut out) = (costs.read(s), out.write(s));
        for j in 0..costs.height {
            for i in costs.steps() {
                let mut sinking = costs.get(j, i);
                for rank in 0..k {
                    let kept = out.get(rank, i);
                    out.set(rank, i, kept.at_most(sinking));
                    sinking = kept.at_least(sinking);
                }
            }
        }
    });
}

/// A cost, and the index of its row.
pub(crate) type Near = (f64, usize);

/// Lists the k least entries of each column of `costs`, rising, where there are far more than k.
///
/// The least of each of some groups of rows is cheap to find, and the k-th least of those is a bound that
/// few entries more than k stay within. `minima` has a row for each group, and `least` has k.
pub(crate) fn nearest<T: Real>(
    costs: &Plane<T>,
    [minima, least]: &mut [Plane<T>; 2],
    lists: &mut [Vec<Near>],
) {
    let (groups, k) = (minima.height(), least.height());
    (0..groups).for_each(|j| minima.row_mut(j).copy_from_slice(costs.row(j)));
    simd!(|s| {
        let (costs, mut minima) = (costs.read(s), minima.write(s));
        for (j, group) in (groups..costs.height).zip((0..groups).cycle()) {
            for i in costs.steps() {
                minima.set(group, i, minima.get(group, i).at_most(costs.get(j, i)));
            }
        }
    });
    smallest(minima, k, least);
    lists.iter_mut().for_each(Vec::clear);
    simd!(|s| {
        let (vectors, least, count) = (costs.read(s), least.read(s), lanes::<T, _>(s));
        for first in (0..vectors.width).step_by(PAD) {
            for j in 0..vectors.height {
                let mut above = 0;
                for i in (0..PAD).step_by(count) {
                    above |=
                        vectors.get(j, first + i).simd_gt(least.get(k - 1, first + i)).to_bitmask()
                            << i;
                }
                let mut bits = !above & ((1 << PAD) - 1);
                while bits != 0 {
                    let i = first + bits.trailing_zeros() as usize;
                    lists[i].push((costs.row(j)[i].get(), j));
                    bits &= bits - 1;
                }
            }
        }
    });
    for list in lists {
        list.sort_by(|a, b| a.0.total_cmp(&b.0));
        list.truncate(k);
    }
}

/// The sum over the samples of weight times the largest entry of the column.
pub(crate) fn sum_of_peaks<T: Real>(values: &Plane<T>, weights: &Plane<T>) -> f64 {
    simd!(|s| {
        let (values, weights) = (values.read(s), weights.read(s));
        let mut sum = splat::<T, _>(s, 0.0);
        for i in values.steps() {
            let mut peak = values.get(0, i);
            for j in 1..values.height {
                peak = peak.at_least(values.get(j, i));
            }
            sum = peak.mul_add(weights.get(0, i), sum);
        }
        sum.reduce_sum().get()
    })
}

/// Whether every entry of the first row is above `bound`.
pub(crate) fn all_above<T: Real>(plane: &Plane<T>, bound: f64) -> bool {
    columns_where(plane, 0, bound, false) == Columns::default()
}

/// Calls `visit` with the row and the column of each entry above 0, row by row.
pub(crate) fn each_positive<T: Real>(plane: &Plane<T>, mut visit: impl FnMut(usize, usize)) {
    let mut columns = Vec::new();
    for j in 0..plane.height() {
        list(columns_where(plane, j, 0.0, true), &mut columns);
        columns.iter().for_each(|&i| visit(j, i));
    }
}

/// A set of a tile's columns, one bit for each.
pub(super) type Columns = [u64; WIDEST / 64];

/// The columns at which row `j` is above `bound`, or with `above` false, those where it is not.
pub(super) fn columns_where<T: Real>(
    plane: &Plane<T>,
    j: usize,
    bound: f64,
    above: bool,
) -> Columns {
    let mut set = Columns::default();
    simd!(|s| {
        let (plane, flip) = (plane.read(s), if above { 0 } else { (1 << PAD) - 1 });
        for first in (0..plane.width).step_by(PAD) {
            let bits = bits_above(s, plane, (j, first), bound) ^ flip;
            set[first / 64] |= bits << (first % 64);
        }
    });
    set
}

/// A bit for each of the [`PAD`] entries of row `j` from `first` on that is above `bound`.
#[inline(always)]
pub(super) fn bits_above<T: Real, S: Isa>(
    s: S,
    plane: Reader<T, S>,
    (j, first): (usize, usize),
    bound: f64,
) -> u64 {
    let (count, bound, mut bits) = (lanes::<T, S>(s), splat::<T, S>(s, bound), 0);
    for i in (0..PAD).step_by(2 * count) {
        let [a, b] = plane.get_two(j, first + i);
        bits |= (a.simd_gt(bound).to_bitmask() | b.simd_gt(bound).to_bitmask() << count) << i;
    }
    bits
}

/// Replaces `out` by the columns in the set, rising.
#[inline]
pub(super) fn list(set: Columns, out: &mut Vec<usize>) {
    out.clear();
    for (word, mut bits) in set.into_iter().enumerate().filter(|&(_, bits)| bits != 0) {
        out.extend((0..bits.count_ones()).map(|_| {
            let lowest = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            64 * word + lowest
        }));
    }
}
