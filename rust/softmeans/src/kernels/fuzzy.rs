//! The membership rule of fuzzy c-means.

use super::math::{exp, ln};
use super::real::{Bounded, Real, lanes, splat};
use super::{Emit, Plane};
use fearless_simd::prelude::*;

/// Memberships proportional to `costs`^(-1/(m-1)), or the pulls w u^m, into `out` (c x B).
/// Returns the sum of w u^m cost. `spare` is scratch of at least (c + 2) x B.
///
/// With r = least cost / cost and t = r^(1/(m-1)), u = t / sum t and u^m = r t / (sum t)^m: one
/// power for each pair, none if m = 2, and of a number in [0, 1], which cannot overflow. Costs of
/// zero share a sample evenly, and an infinite cost gets exactly nothing.
///
/// The work is cut into short loops, in which the processor overlaps independent vectors.
pub(crate) fn memberships<T: Real>(
    costs: &Plane<T>,
    weights: &Plane<T>,
    m: f64,
    emit: Emit,
    spare: &mut Plane<T>,
    out: &mut Plane<T>,
) -> f64 {
    simd!(|s| {
        let (costs, weights) = (costs.read(s), weights.read(s));
        let (mut spare, mut out) = (spare.write(s), out.write(s));
        let (c, quadratic) = (costs.height, m == 2.0);
        let (zero, one) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        let (least_row, total_row) = (c, c + 1);
        for i in costs.steps() {
            let mut least = costs.get(0, i);
            for j in 1..c {
                least = least.at_most(costs.get(j, i));
            }
            spare.set(least_row, i, least);
        }
        for i in costs.steps() {
            let (least, mut total) = (spare.get(least_row, i), zero);
            for j in 0..c {
                let cost = costs.get(j, i);
                let ratio = cost.simd_gt(least).select(least / cost, one);
                out.set(j, i, ratio);
                total += ratio;
            }
            spare.set(total_row, i, total);
        }
        if !quadratic {
            let (exponent, never) = (T::of(1.0 / (m - 1.0)), splat::<T, _>(s, f64::NEG_INFINITY));
            for j in 0..c {
                for i in costs.steps() {
                    let ratio = out.get(j, i);
                    spare.set(
                        j,
                        i,
                        ratio.simd_gt(zero).select(ln::<T, _>(s, ratio) * exponent, never),
                    );
                }
                for i in costs.steps() {
                    let power = exp::<T, _>(s, spare.get(j, i));
                    spare.set(j, i, power);
                    spare.set(
                        total_row,
                        i,
                        if j == 0 { power } else { spare.get(total_row, i) + power },
                    );
                }
            }
        }
        let mut objective = zero;
        for i in costs.steps() {
            let total = spare.get(total_row, i);
            let share = one / total;
            let raised = if quadratic {
                share * share
            } else {
                exp::<T, _>(s, ln::<T, _>(s, total) * T::of(-m))
            };
            let factor = weights.get(0, i) * raised;
            objective = (spare.get(least_row, i) * total).mul_add(factor, objective);
            spare.set(total_row, i, if emit == Emit::Pulls { factor } else { share });
        }
        for i in costs.steps() {
            let factor = spare.get(total_row, i);
            for j in 0..c {
                let power = if quadratic { out.get(j, i) } else { spare.get(j, i) };
                out.set(
                    j,
                    i,
                    power * if emit == Emit::Pulls { out.get(j, i) * factor } else { factor },
                );
            }
        }
        objective.reduce_sum().get()
    })
}

/// The pulls of [`memberships`] for m = 2 and finite costs, without a search for the least cost.
///
/// Here u is simply in proportion to 1 / cost. Division is the slowest step by far, and in f64,
/// whose range allows it, two vectors share one: 1 / a = b / (a b).
pub(crate) fn quadratic_pulls<T: Real>(
    costs: &Plane<T>,
    weights: &Plane<T>,
    spare: &mut Plane<T>,
    out: &mut Plane<T>,
) -> f64 {
    simd!(|s| {
        let (costs, weights) = (costs.read(s), weights.read(s));
        let (mut shares, mut out) = (spare.write(s), out.write(s));
        let (count, paired, zero) = (lanes::<T, _>(s), T::MANTISSA > 32, splat::<T, _>(s, 0.0));
        let floor = splat::<T, _>(s, if paired { 1e-140 } else { 1e-30 });
        let (ceiling, mut objective) = (floor.recip(), zero);
        for i in (0..costs.width).step_by(2 * count) {
            let mut totals = [zero; 2];
            for j in 0..costs.height {
                let [a, b] = costs.get_two(j, i);
                let (a, b) =
                    (a.at_least(floor).at_most(ceiling), b.at_least(floor).at_most(ceiling));
                let both = (a * b).recip();
                let inverses = if paired { [b * both, a * both] } else { [a.recip(), b.recip()] };
                totals = [totals[0] + inverses[0], totals[1] + inverses[1]];
                out.set_two(j, i, inverses);
            }
            shares.set_two(0, i, [totals[0].recip(), totals[1].recip()]);
        }
        for i in (0..costs.width).step_by(2 * count) {
            let (share, weight) = (shares.get_two(0, i), weights.get_two(0, i));
            objective += weight[0] * share[0] + weight[1] * share[1];
            for j in 0..costs.height {
                let inverses = out.get_two(j, i);
                let (a, b) = (inverses[0] * share[0], inverses[1] * share[1]);
                out.set_two(j, i, [a * a * weight[0], b * b * weight[1]]);
            }
        }
        objective.reduce_sum().get()
    })
}

/// The pulls w u^m of memberships that are first scaled to sum to 1 and raised to at least `floor`.
pub(crate) fn floored_pulls(
    u: &Plane<f64>,
    weights: &Plane<f64>,
    m: f64,
    floor: f64,
    out: &mut Plane<f64>,
) {
    simd!(|s| {
        let (u, weights, mut out) = (u.read(s), weights.read(s), out.write(s));
        for i in u.steps() {
            let mut total = splat::<f64, _>(s, 0.0);
            for j in 0..u.height {
                total += u.get(j, i);
            }
            let (share, weight) = (total.recip(), weights.get(0, i));
            for j in 0..u.height {
                let u = (u.get(j, i) * share).at_least(floor);
                let raised =
                    if m == 2.0 { u * u } else { exp::<f64, _>(s, ln::<f64, _>(s, u) * m) };
                out.set(j, i, weight * raised);
            }
        }
    });
}

/// Raises each sample's costs to at least `share` of its largest.
pub(crate) fn floor_costs(costs: &mut Plane<f64>, share: f64) {
    simd!(|s| {
        let mut costs = costs.write(s);
        for i in costs.steps() {
            let mut most = splat::<f64, _>(s, 0.0);
            for j in 0..costs.height {
                most = most.at_least(costs.get(j, i));
            }
            for j in 0..costs.height {
                costs.set(j, i, costs.get(j, i).at_least(most * share));
            }
        }
    });
}
