//! Moments of a tile's samples about the centres, weighted by the pulls (c x B).

use super::Plane;
use super::real::{Real, Vector, splat};
use fearless_simd::prelude::*;

/// Adds the sums of w (x - v) to `first` (c x d), and of w (x - v)^2 to `second` unless it is
/// empty, visiting only the pairs whose pull is not zero. `rows` is the tile as B x d, and `spare`
/// has two rows of d.
pub(crate) fn add_sparse<T: Real>(
    pulls: &Plane<T>,
    centers: &Plane<T>,
    rows: &Plane<T>,
    spare: &mut Plane<T>,
    first: &mut [f64],
    second: &mut [f64],
) {
    let d = rows.width();
    simd!(|s| {
        let (pulls, centers, rows) = (pulls.read(s), centers.read(s), rows.read(s));
        let mut spare = spare.write(s);
        let zero = splat::<T, _>(s, 0.0);
        for j in 0..pulls.height {
            let mut any = false;
            for i in pulls.steps() {
                let mut active = pulls.get(j, i).simd_gt(zero).to_bitmask();
                while active != 0 {
                    let sample = i + active.trailing_zeros() as usize;
                    active &= active - 1;
                    any = true;
                    let pull = Vector::<T, _>::splat(s, pulls.at(j, sample));
                    for p in rows.steps() {
                        let offset = rows.get(sample, p) - centers.get(j, p);
                        spare.set(0, p, offset.mul_add(pull, spare.get(0, p)));
                        if !second.is_empty() {
                            spare.set(1, p, (offset * pull).mul_add(offset, spare.get(1, p)));
                        }
                    }
                }
            }
            for (order, out) in [&mut *first, &mut *second].into_iter().enumerate() {
                if any && !out.is_empty() {
                    for (p, total) in out[j * d..][..d].iter_mut().enumerate() {
                        *total += spare.at(order, p).get();
                    }
                    rows.steps().for_each(|p| spare.set(order, p, zero));
                }
            }
        }
    });
}

/// Adds the sum of w q (q . axis) / |q|^2 to `out`, q being a sample less the one centre and
/// `distances` holding |q|^2. `spare` is 1 x B.
pub(crate) fn add_directions<T: Real>(
    columns: &Plane<T>,
    weights: &Plane<T>,
    center: &Plane<T>,
    axis: impl Fn(usize) -> f64,
    distances: &Plane<T>,
    spare: &mut Plane<T>,
    out: &mut [f64],
) {
    simd!(|s| {
        let (columns, weights, distances) = (columns.read(s), weights.read(s), distances.read(s));
        let mut spare = spare.write(s);
        let zero = splat::<T, _>(s, 0.0);
        columns.steps().for_each(|i| spare.set(0, i, zero));
        for (p, &v) in center.row(0).iter().enumerate() {
            let along = splat::<T, _>(s, axis(p));
            for i in columns.steps() {
                spare.set(0, i, (columns.get(p, i) - v).mul_add(along, spare.get(0, i)));
            }
        }
        for i in columns.steps() {
            let distance = distances.get(0, i);
            let share = spare.get(0, i) * weights.get(0, i) / distance;
            spare.set(0, i, distance.simd_gt(T::of(T::TINY)).select(share, zero));
        }
        for (p, &v) in center.row(0).iter().enumerate() {
            let mut sum = zero;
            for i in columns.steps() {
                sum = (columns.get(p, i) - v).mul_add(spare.get(0, i), sum);
            }
            out[p] += sum.reduce_sum().get();
        }
    });
}
