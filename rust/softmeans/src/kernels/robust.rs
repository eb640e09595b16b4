//! Sparse memberships on unsquared distances, and the pulls that make a centre a median.

use super::real::{Bounded, Real, splat};
use super::{Emit, Plane};
use fearless_simd::prelude::*;

/// Sets all but the k least costs of each sample to infinity. Ties go to the lower index.
/// `smallest` holds the k least costs, as [`smallest`](super::select::smallest) leaves them.
pub(crate) fn keep_smallest<T: Real>(costs: &mut Plane<T>, k: usize, smallest: &Plane<T>) {
    simd!(|s| {
        let (mut costs, smallest) = (costs.write(s), smallest.read(s));
        let (zero, one) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        for i in costs.steps() {
            let last = smallest.get(k - 1, i);
            let mut places = zero;
            for rank in 0..k {
                places += smallest.get(rank, i).simd_eq(last).select(one, zero);
            }
            for j in 0..costs.height {
                let cost = costs.get(j, i);
                let tied = cost.simd_eq(last);
                let kept = cost.simd_lt(last) | (tied & places.simd_gt(zero));
                places -= tied.select(one, zero);
                costs.set(j, i, kept.select(cost, splat::<T, _>(s, f64::INFINITY)));
            }
        }
    });
}

/// The memberships on the simplex that minimise the sum of u cost + gamma u^2, or the pulls w u.
/// Returns the weighted sum of those minima.
///
/// They are the projection of -cost / (2 gamma), by Michelot's method: raise the level until the
/// entries above it no longer change. That takes at most c rounds, and mostly two or three.
pub(crate) fn simplex<T: Real>(
    costs: &Plane<T>,
    weights: &Plane<T>,
    gamma: f64,
    emit: Emit,
    out: &mut Plane<T>,
) -> f64 {
    simd!(|s| {
        let (costs, weights, mut out) = (costs.read(s), weights.read(s), out.write(s));
        let (c, zero, one) = (costs.height, splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        let slope = T::of((0.5 / gamma).min(1.0 / T::TINY));
        let (mut linear, mut quadratic) = (zero, zero);
        for i in costs.steps() {
            let mut least = costs.get(0, i);
            for j in 1..c {
                least = least.at_most(costs.get(j, i));
            }
            for j in 0..c {
                out.set(j, i, (least - costs.get(j, i)) * slope);
            }
            let mut level = -one;
            for _ in 0..c {
                let (mut sum, mut count) = (-one, zero);
                for j in 0..c {
                    let above = out.get(j, i).simd_gt(level);
                    sum += above.select(out.get(j, i), zero);
                    count += above.select(one, zero);
                }
                let previous = level;
                level = level.at_least(sum / count);
                if level.simd_eq(previous).all_true() {
                    break;
                }
            }
            let weight = weights.get(0, i);
            for j in 0..c {
                let u = (out.get(j, i) - level).at_least(zero);
                linear = (weight * u).mul_add(costs.get(j, i), linear);
                quadratic = (weight * u).mul_add(u, quadratic);
                out.set(j, i, if emit == Emit::Pulls { weight * u } else { u });
            }
        }
        linear.reduce_sum().get() + gamma * quadratic.reduce_sum().get()
    })
}

/// Divides the pulls by the distances, as Weiszfeld's iteration for the median does.
///
/// A sample at `cap` or beyond does not pull. Nor does one within `floor` of the centre, which
/// would pull without bound: its pull is added to `at_center` instead.
pub(crate) fn divide_pulls<T: Real>(
    pulls: &mut Plane<T>,
    distances: &Plane<T>,
    [floor, cap]: [f64; 2],
    at_center: &mut [f64],
) {
    simd!(|s| {
        let (mut pulls, distances, zero) =
            (pulls.write(s), distances.read(s), splat::<T, _>(s, 0.0));
        for (j, at_center) in at_center.iter_mut().enumerate() {
            let mut resting = zero;
            for i in distances.steps() {
                let (pull, distance) = (pulls.get(j, i), distances.get(j, i));
                let apart = distance.simd_gt(T::of(floor));
                resting += apart.select(zero, pull);
                pulls.set(
                    j,
                    i,
                    (apart & distance.simd_lt(T::of(cap))).select(pull / distance, zero),
                );
            }
            *at_center += resting.reduce_sum().get();
        }
    });
}
