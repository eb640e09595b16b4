//! Possibilistic memberships, in which each cluster judges a sample on its own.

use super::math::{exp, ln};
use super::real::{Bounded, Real, splat};
use super::{Emit, Plane};
use fearless_simd::prelude::*;

/// Writes D / g, with g the cluster's width, into `out`.
pub(crate) fn relative<T: Real>(distances: &Plane<T>, widths: &[f64], out: &mut Plane<T>) {
    simd!(|s| {
        let (distances, mut out) = (distances.read(s), out.write(s));
        let most = splat::<T, _>(s, 1.0 / T::TINY);
        for (j, width) in widths.iter().enumerate() {
            let inverse = splat::<T, _>(s, 1.0 / width).at_most(most);
            for i in distances.steps() {
                out.set(j, i, (distances.get(j, i) * inverse).at_most(most));
            }
        }
    });
}

/// u = exp(-D/g), or the pulls w u. Returns the sum of w (u D + g (u ln u - u)), that is -w g u.
pub(crate) fn exponential<T: Real>(
    relative: &Plane<T>,
    weights: &Plane<T>,
    widths: &[f64],
    emit: Emit,
    out: &mut Plane<T>,
) -> f64 {
    simd!(|s| {
        let (relative, weights, mut out) = (relative.read(s), weights.read(s), out.write(s));
        let mut objective = 0.0;
        for (j, width) in widths.iter().enumerate() {
            let mut mass = splat::<T, _>(s, 0.0);
            for i in relative.steps() {
                let u = exp::<T, _>(s, -relative.get(j, i));
                let pull = weights.get(0, i) * u;
                mass += pull;
                out.set(j, i, if emit == Emit::Pulls { pull } else { u });
            }
            objective -= width * mass.reduce_sum().get();
        }
        objective
    })
}

/// u = min(1, (r^2 / D)^(1/(q-1))), or the pulls w u^q, for clusters that were found in turn.
///
/// A sample within the radius of one cluster has no weight in the later ones. Each cluster's
/// weight of such samples is added to `at_center`. Returns the sum of w (u^q D + q r^2 (1 - u)).
pub(crate) fn plateau<T: Real>(
    distances: &Plane<T>,
    weights: &Plane<T>,
    [radius, q]: [f64; 2],
    emit: Emit,
    at_center: &mut [f64],
    out: &mut Plane<T>,
) -> f64 {
    simd!(|s| {
        let (distances, weights, mut out) = (distances.read(s), weights.read(s), out.write(s));
        let (zero, one) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        let reach = splat::<T, _>(s, radius * radius);
        let (mut fit, mut shortfall) = (zero, zero);
        for i in distances.steps() {
            let mut weight = weights.get(0, i);
            for (j, at_center) in at_center.iter_mut().enumerate() {
                let distance = distances.get(j, i);
                let inside = distance.simd_le(reach);
                let ratio = inside.select(one, reach / distance);
                let u = exp::<T, _>(s, ln::<T, _>(s, ratio) * T::of(1.0 / (q - 1.0)));
                let pull = weight * u * ratio;
                fit = pull.mul_add(distance, fit);
                shortfall = weight.mul_add(one - u, shortfall);
                out.set(j, i, if emit == Emit::Pulls { pull } else { u });
                *at_center += inside.select(weight, zero).reduce_sum().get();
                weight = inside.select(zero, weight);
            }
        }
        fit.reduce_sum().get() + q * radius * radius * shortfall.reduce_sum().get()
    })
}

/// For each sample whose memberships `u` are not all zero, sets its label to the largest of them,
/// and copies its weight to `member_weights`. The others keep their label, and have 0 there.
pub(crate) fn best_members<T: Real>(
    u: &Plane<T>,
    weights: &Plane<T>,
    labels: &mut Plane<T>,
    member_weights: &mut Plane<T>,
) {
    simd!(|s| {
        let (u, weights) = (u.read(s), weights.read(s));
        let (mut labels, mut member_weights, zero) =
            (labels.write(s), member_weights.write(s), splat::<T, _>(s, 0.0));
        for i in u.steps() {
            let (mut most, mut index, mut label) = (zero, zero, labels.get(0, i));
            for j in 0..u.height {
                label = u.get(j, i).simd_gt(most).select(index, label);
                most = most.at_least(u.get(j, i));
                index += T::of(1.0);
            }
            labels.set(0, i, label);
            member_weights.set(0, i, most.simd_gt(zero).select(weights.get(0, i), zero));
        }
    });
}
