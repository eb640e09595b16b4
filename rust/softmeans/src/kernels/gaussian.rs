//! The membership rule of Gath and Geva, taken in logarithms.

use super::Plane;
use super::math::{exp, ln};
use super::real::{Bounded, Real, splat};
use fearless_simd::prelude::*;

/// Turns what `costs` holds into that plus `gain` D / 2 plus the cluster's offset.
pub(crate) fn add_costs<T: Real>(
    distances: &Plane<T>,
    gain: f64,
    offsets: impl Iterator<Item = f64>,
    costs: &mut Plane<T>,
) {
    // The gain itself may be beyond the range of f32.
    let (root, most) = (T::of((gain / 2.0).sqrt()), T::of(T::EPSILON / T::TINY));
    for (j, offset) in offsets.enumerate() {
        simd!(|s| {
            let (distances, mut costs) = (distances.read(s), costs.write(s));
            for i in distances.steps() {
                let own = (distances.get(j, i) * root * root).at_most(most);
                costs.set(j, i, costs.get(j, i) + own + T::of(offset));
            }
        });
    }
}

/// Writes `factors` times u^`power` into `out` (c x B), for memberships u in proportion to
/// exp(-cost / (m - 1)). `spare` is scratch of 2 x B.
///
/// Returns the weighted sum of -(m - 1) ln of the sum of those exponentials.
pub(crate) fn memberships<T: Real>(
    costs: &Plane<T>,
    weights: &Plane<T>,
    (m, power, factors): (f64, f64, &Plane<T>),
    spare: &mut Plane<T>,
    out: &mut Plane<T>,
) -> f64 {
    // Smaller memberships count as 0, which keeps slow subnormal numbers out of the sums.
    let cutoff = T::of((T::TINY / T::EPSILON).powf(1.0 / power).min(0.5));
    simd!(|s| {
        let (costs, weights, factors) = (costs.read(s), weights.read(s), factors.read(s));
        let (mut spare, mut out, zero) = (spare.write(s), out.write(s), splat::<T, _>(s, 0.0));
        let (least_row, total_row, rate) = (0, 1, T::of(1.0 / (m - 1.0)));
        for i in costs.steps() {
            let mut least = costs.get(0, i);
            for j in 1..costs.height {
                least = least.at_most(costs.get(j, i));
            }
            spare.set(least_row, i, least);
            spare.set(total_row, i, zero);
        }
        for j in 0..costs.height {
            for i in costs.steps() {
                let odds = exp::<T, _>(s, (spare.get(least_row, i) - costs.get(j, i)) * rate);
                out.set(j, i, odds);
                spare.set(total_row, i, spare.get(total_row, i) + odds);
            }
        }
        let (mut nearest, mut logarithms) = (zero, zero);
        for i in costs.steps() {
            let (total, weight) = (spare.get(total_row, i), weights.get(0, i));
            nearest = spare.get(least_row, i).mul_add(weight, nearest);
            logarithms = ln::<T, _>(s, total).mul_add(weight, logarithms);
            let (share, factor) = (total.recip(), factors.get(0, i));
            for j in 0..costs.height {
                let u = out.get(j, i) * share;
                let (kept, u) = (u.simd_gt(cutoff), u.at_least(cutoff));
                let raised = match power {
                    1.0 => u,
                    2.0 => u * u,
                    _ => exp::<T, _>(s, ln::<T, _>(s, u) * T::of(power.min(1e30))),
                };
                out.set(j, i, kept.select(raised * factor, zero));
            }
        }
        nearest.reduce_sum().get() - (m - 1.0) * logarithms.reduce_sum().get()
    })
}
