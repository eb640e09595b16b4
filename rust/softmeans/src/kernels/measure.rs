//! The distance to a measure: to the nearest centres that together hold a share of the rows.
//!
//! F. Chazal, D. Cohen-Steiner and Q. Mérigot, "Geometric inference for probability measures", Found. Comput.
//! Math. 11(6), 2011.

use super::Plane;
use super::real::{Bounded, Real, splat};
use fearless_simd::prelude::*;

/// Writes into `out` (1 x B) the mean of each sample's least `costs` (c x B), weighted by the `masses` and taken
/// until those come to 1, the last one in part.
pub(crate) fn nearest_mean<T: Real>(costs: &Plane<T>, masses: &[T], out: &mut Plane<T>) {
    simd!(|s| {
        let costs = costs.read(s);
        let mut out = out.write(s);
        let zero = splat::<T, _>(s, 0.0);
        let largest = splat::<T, _>(s, 1.0 / T::TINY);
        for i in costs.steps() {
            let mut last = splat::<T, _>(s, -1.0);
            let mut wanted = splat::<T, _>(s, 1.0);
            let mut sum = zero;
            for _ in 0..costs.height {
                let mut next = largest;
                let mut mass = zero;
                for (j, &own) in masses.iter().enumerate() {
                    let cost = costs.get(j, i);
                    let cost = last.simd_lt(cost).select(cost, largest);
                    mass = cost.simd_lt(next).select(zero, mass);
                    next = next.at_most(cost);
                    mass = cost.simd_eq(next).select(mass + own, mass);
                }
                let taken = mass.at_most(wanted);
                sum = taken.mul_add(next, sum);
                wanted -= taken;
                last = next;
                if wanted.reduce_sum().get() <= 0.0 {
                    break;
                }
            }
            out.set(0, i, sum);
        }
    });
}

/// Writes each row j of `distances`, times `factors[j]` and plus `additions[j]`, into `out`.
pub(crate) fn stretched<T: Real>(
    distances: &Plane<T>,
    factors: &[T],
    additions: &[T],
    out: &mut Plane<T>,
) {
    for (j, (&factor, &addition)) in factors.iter().zip(additions).enumerate() {
        let each = out.row_mut(j).iter_mut().zip(distances.row(j));
        each.for_each(|(out, &distance)| *out = distance * factor + addition);
    }
}
