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

/// What takes the place of D / g where a cluster's rows lie on a shell, at about D = s:
/// max(N - s, 0) / g + (D - N) (s + g) / g^2, N being the row's least D. For s = 0 it is D / g.
///
/// The first term is how far the row lies outside the shell. The second is how much nearer another
/// centre is, against twice the variance along one line.
pub(crate) fn beyond_shells<T: Real>(
    distances: &Plane<T>,
    widths: &[f64],
    shells: &[f64],
    out: &mut Plane<T>,
) {
    simd!(|s| {
        let (distances, mut out) = (distances.read(s), out.write(s));
        let (zero, most) = (splat::<T, _>(s, 0.0), 1.0 / T::TINY);
        // The last row holds N until it is written itself.
        let last = distances.height - 1;
        for i in distances.steps() {
            let mut least = distances.get(0, i);
            for j in 1..=last {
                least = least.at_most(distances.get(j, i));
            }
            out.set(last, i, least);
        }
        for (j, (&width, &shell)) in widths.iter().zip(shells).enumerate() {
            let outward = T::of((1.0 / width).min(most));
            let sideways = T::of(((1.0 + shell / width) / width).min(most));
            for i in distances.steps() {
                let least = out.get(last, i);
                let beyond = (least - T::of(shell)).at_least(zero) * outward;
                out.set(
                    j,
                    i,
                    (beyond + (distances.get(j, i) - least) * sideways).at_most(T::of(most)),
                );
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

/// As [`plateau`] with a radius for each cluster, where a sample counts for its best cluster alone:
/// the nearest of those in which its membership is largest. That goes into `labels`.
pub(crate) fn balls<T: Real>(
    distances: &Plane<T>,
    weights: &Plane<T>,
    (radii, q): (&[f64], f64),
    emit: Emit,
    at_center: &mut [f64],
    labels: &mut Plane<T>,
    out: &mut Plane<T>,
) -> f64 {
    simd!(|s| {
        let (distances, weights) = (distances.read(s), weights.read(s));
        let (mut labels, mut out) = (labels.write(s), out.write(s));
        let (zero, one) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        let (mut fit, mut shortfall) = (zero, 0.0);
        for i in distances.steps() {
            let (mut label, mut most, mut least) = (zero, -one, zero);
            for (j, radius) in radii.iter().enumerate() {
                let (distance, reach) = (distances.get(j, i), splat::<T, _>(s, radius * radius));
                let ratio = distance.simd_le(reach).select(one, reach / distance);
                let better = ratio.simd_gt(most) | (ratio.simd_eq(most) & distance.simd_lt(least));
                label = better.select(splat::<T, _>(s, j as f64), label);
                (most, least) = (better.select(ratio, most), better.select(distance, least));
                out.set(j, i, ratio);
            }
            labels.set(0, i, label);
        }
        for (j, radius) in radii.iter().enumerate() {
            let (mut inside, mut lacking) = (zero, zero);
            for i in distances.steps() {
                let ratio = out.get(j, i);
                let weight =
                    labels.get(0, i).simd_eq(T::of(j as f64)).select(weights.get(0, i), zero);
                let u = exp::<T, _>(s, ln::<T, _>(s, ratio) * T::of(1.0 / (q - 1.0)));
                let pull = weight * u * ratio;
                fit = pull.mul_add(distances.get(j, i), fit);
                lacking = weight.mul_add(one - u, lacking);
                inside += ratio.simd_eq(one).select(weight, zero);
                out.set(j, i, if emit == Emit::Pulls { pull } else { u });
            }
            at_center[j] += inside.reduce_sum().get();
            shortfall += q * radius * radius * lacking.reduce_sum().get();
        }
        fit.reduce_sum().get() + shortfall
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
