//! Moments of a tile's samples about the centres, weighted by the pulls (c x B).

use super::lanes::{add_row_sums, offsets, weighted};
use super::math::ln;
use super::product::add_gram;
use super::real::{Real, lanes, splat};
use super::select::bits_above;
use super::{PAD, Plane};
use fearless_simd::prelude::*;

/// Adds the sums of w (x - v) to `first` and of w (x - v)^2 to `second`, both c x d. If
/// `MASKED`, only the entries that the mask has count, and the others are 0.
pub(crate) fn add_variances<T: Real, const MASKED: bool>(
    pulls: &Plane<T>,
    centers: &Plane<T>,
    [columns, mask]: [&Plane<T>; 2],
    first: &mut [f64],
    second: &mut [f64],
) {
    let d = columns.height();
    simd!(|s| {
        let mask = mask.read(s);
        let (pulls, columns, zero) = (pulls.read(s), columns.read(s), splat::<T, _>(s, 0.0));
        for j in 0..pulls.height {
            for p in (0..d).step_by(4) {
                let at = [p, (p + 1).min(d - 1), (p + 2).min(d - 1), (p + 3).min(d - 1)];
                let (center, mut sums, mut squares) =
                    (at.map(|p| centers.row(j)[p]), [zero; 4], [zero; 4]);
                for i in columns.steps() {
                    let pull = pulls.get(j, i);
                    for k in 0..4 {
                        // SAFETY: the row is clamped to the last, and i is one of the plane's steps.
                        let x = unsafe { columns.get_unchecked(at[k], i) };
                        let offset =
                            if MASKED { x - mask.get(at[k], i) * center[k] } else { x - center[k] };
                        sums[k] = offset.mul_add(pull, sums[k]);
                        squares[k] = (offset * pull).mul_add(offset, squares[k]);
                    }
                }
                for k in 0..4 {
                    if p + k < d {
                        first[j * d + p + k] += sums[k].reduce_sum().get();
                        second[j * d + p + k] += squares[k].reduce_sum().get();
                    }
                }
            }
        }
    });
}

/// Adds the sums of w q to `first` (c x d), and the lower triangles of the sums of w q q^T to
/// `second` (c x d x d), with q = x - v. `spare` is two planes d x B.
pub(crate) fn add_covariances<T: Real>(
    pulls: &Plane<T>,
    centers: &Plane<T>,
    columns: &Plane<T>,
    [differences, pulled]: &mut [Plane<T>; 2],
    first: &mut [f64],
    second: &mut [f64],
) {
    let d = columns.height();
    for j in 0..pulls.height() {
        offsets(columns, centers.row(j), differences);
        weighted(differences, (pulls, j), pulled);
        add_row_sums(pulled, &mut first[j * d..]);
        add_gram(pulled, differences, true, &mut second[j * d * d..]);
    }
}

/// Adds the sums of w (x - v) to `first` (c x d), and with `SQUARES` those of w (x - v)^2 to
/// `second`, visiting only the pairs whose pull is above its centre's floor. `rows` is the tile as B x d.
pub(crate) fn add_sparse<T: Real, const SQUARES: bool>(
    (pulls, floor): (&Plane<T>, impl Fn(usize) -> f64),
    centers: &Plane<T>,
    rows: &Plane<T>,
    first: &mut [f64],
    second: &mut [f64],
) {
    assert_eq!(pulls.width(), rows.height());
    let (d, mut active) = (rows.width(), Vec::with_capacity(pulls.width()));
    simd!(|s| {
        let (all, centers, rows) = (pulls.read(s), centers.read(s), rows.read(s));
        let (count, zero) = (lanes::<T, _>(s), splat::<T, _>(s, 0.0));
        for j in 0..pulls.height() {
            active.clear();
            for first in (0..all.width).step_by(PAD) {
                let mut bits = bits_above(s, all, (j, first), floor(j));
                while bits != 0 {
                    active.push(first + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
            if active.is_empty() {
                continue;
            }
            let pulls = pulls.row(j);
            // Four vectors of features at a time stay in registers while the samples go by.
            for p in (0..d).step_by(4 * count) {
                let last = (d - 1) / count * count;
                let at = [p, last.min(p + count), last.min(p + 2 * count), last.min(p + 3 * count)];
                let (mut center, mut sums, mut squares) = ([zero; 4], [zero; 4], [zero; 4]);
                for k in 0..4 {
                    center[k] = centers.get(j, at[k]);
                }
                for &i in &active {
                    for k in 0..4 {
                        // SAFETY: i is a column of the pulls, so a row here, and `at` stops at the last vector.
                        let offset = unsafe { rows.get_unchecked(i, at[k]) } - center[k];
                        let pulled = offset * pulls[i];
                        sums[k] += pulled;
                        squares[k] = pulled.mul_add(offset, squares[k]);
                    }
                }
                for k in 0..4 {
                    let start = d.min(p + k * count);
                    add_lanes(sums[k].as_slice(), &mut first[j * d..][start..d]);
                    if SQUARES {
                        add_lanes(squares[k].as_slice(), &mut second[j * d..][start..d]);
                    }
                }
            }
        }
    });
}

/// How many pairs [`add_sparse`] would visit.
pub(crate) fn count_above<T: Real>(pulls: &Plane<T>, floor: impl Fn(usize) -> f64) -> usize {
    simd!(|s| {
        let (pulls, mut count) = (pulls.read(s), 0);
        for j in 0..pulls.height {
            for first in (0..pulls.width).step_by(PAD) {
                count += bits_above(s, pulls, (j, first), floor(j)).count_ones() as usize;
            }
        }
        count
    })
}

/// Adds as many of `values` to `out` as it has room for.
#[inline(always)]
fn add_lanes<T: Real>(values: &[T], out: &mut [f64]) {
    // The first branch has a constant length, and becomes one vector operation.
    if let Some(whole) = out.get_mut(..values.len()) {
        whole.iter_mut().zip(values).for_each(|(total, value)| *total += value.get());
    } else {
        out.iter_mut().zip(values).for_each(|(total, value)| *total += value.get());
    }
}

/// Writes each sample's distance to the cluster that its label names, not squared, as one row.
pub(crate) fn own_lengths<T: Real>(distances: &Plane<T>, labels: &Plane<T>, out: &mut Plane<T>) {
    simd!(|s| {
        let (distances, labels, mut out) = (distances.read(s), labels.read(s), out.write(s));
        for i in labels.steps() {
            let (mut label, mut own) = (labels.get(0, i), splat::<T, _>(s, 0.0));
            for j in 0..distances.height {
                own = label.simd_eq(T::default()).select(distances.get(j, i), own);
                label -= T::of(1.0);
            }
            out.set(0, i, own.sqrt());
        }
    });
}

/// Adds each cluster's sums of w, w e and w e^2, for the `lengths` e. Those may be one row, which
/// then serves all clusters.
pub(crate) fn add_radii<T: Real>(
    pulls: &Plane<T>,
    lengths: &Plane<T>,
    [mass, plain_sums, squared_sums]: [&mut [f64]; 3],
) {
    simd!(|s| {
        let (pulls, lengths) = (pulls.read(s), lengths.read(s));
        for j in 0..pulls.height {
            let [mut total, mut squared, mut plain] = [splat::<T, _>(s, 0.0); 3];
            for i in pulls.steps() {
                let (pull, length) = (pulls.get(j, i), lengths.get(j.min(lengths.height - 1), i));
                total += pull;
                squared += pull * length * length;
                plain += pull * length;
            }
            mass[j] += total.reduce_sum().get();
            squared_sums[j] += squared.reduce_sum().get();
            plain_sums[j] += plain.reduce_sum().get();
        }
    });
}

/// Adds each cluster's sum of w ln D to `out`, where `members` has at most one w in each column.
/// `spare` is scratch of 1 x B.
pub(crate) fn add_log_distances<T: Real>(
    members: &Plane<T>,
    distances: &Plane<T>,
    spare: &mut Plane<T>,
    out: &mut [f64],
) {
    simd!(|s| {
        let (members, distances, mut spare) = (members.read(s), distances.read(s), spare.write(s));
        let zero = splat::<T, _>(s, 0.0);
        for i in members.steps() {
            // The floor keeps one row on its centre from outweighing all the others.
            let mut own = splat::<T, _>(s, T::EPSILON.powi(4));
            for j in 0..members.height {
                own += members.get(j, i).simd_gt(zero).select(distances.get(j, i), zero);
            }
            spare.set(0, i, ln::<T, _>(s, own));
        }
        for (j, out) in out.iter_mut().enumerate() {
            let mut sum = zero;
            for i in members.steps() {
                sum = members.get(j, i).mul_add(spare.get(0, i), sum);
            }
            *out += sum.reduce_sum().get();
        }
    });
}

/// Writes w (D0 - D1) / (4 D), for the two rows of `to_ends` and the one of `distances`.
pub(crate) fn direction_pulls<T: Real>(
    distances: &Plane<T>,
    to_ends: &Plane<T>,
    weights: &Plane<T>,
    out: &mut Plane<T>,
) {
    simd!(|s| {
        let (distances, to_ends) = (distances.read(s), to_ends.read(s));
        let (weights, mut out, zero) = (weights.read(s), out.write(s), splat::<T, _>(s, 0.0));
        for i in distances.steps() {
            let (along, distance) = (to_ends.get(0, i) - to_ends.get(1, i), distances.get(0, i));
            let pull = along * weights.get(0, i) * T::of(0.25) / distance;
            // Next to the centre, the difference is only rounding.
            out.set(
                0,
                i,
                distance.simd_gt(to_ends.get(0, i) * T::of(T::EPSILON)).select(pull, zero),
            );
        }
    });
}
