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
        if let Some(exponent) = whole_exponent(m).filter(|_| !quadratic) {
            let least = splat::<T, _>(s, least_ratio::<T>(exponent));
            for i in costs.steps() {
                spare.set(total_row, i, zero);
            }
            for j in 0..c {
                for i in (0..costs.width).step_by(2 * lanes::<T, _>(s)) {
                    let ([a, b], totals) = (out.get_two(j, i), spare.get_two(total_row, i));
                    let ratios =
                        [a.simd_gt(least).select(a, zero), b.simd_gt(least).select(b, zero)];
                    let [a, b] = raised(ratios, exponent);
                    spare.set_two(j, i, [a, b]);
                    spare.set_two(total_row, i, [totals[0] + a, totals[1] + b]);
                }
            }
        } else if !quadratic {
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

/// 1 / (m - 1), if that is a whole number, so that a few multiplications give the power.
pub(crate) fn whole_exponent(m: f64) -> Option<u32> {
    let exponent = 1.0 / (m - 1.0);
    ((1.0..1e4).contains(&exponent) && (exponent - exponent.round()).abs() < 1e-11 * exponent)
        .then_some(exponent.round() as u32)
}

/// The ratio below which a pull is taken as 0, which keeps slow subnormal numbers out of the sums.
fn least_ratio<T: Real>(exponent: u32) -> f64 {
    (T::TINY * 65536.0).powf(1.0 / f64::from(exponent + 1))
}

/// Two vectors to a power of at least 1, by squaring.
#[inline(always)]
fn raised<S: Simd, V: SimdFloat<S>>([a, b]: [V; 2], exponent: u32) -> [V; 2] {
    let mut powers = [a, b];
    let mut bit = 1 << exponent.ilog2() >> 1;
    while bit > 0 {
        powers = [powers[0] * powers[0], powers[1] * powers[1]];
        if exponent & bit > 0 {
            powers = [powers[0] * a, powers[1] * b];
        }
        bit >>= 1;
    }
    powers
}

/// The pulls of [`memberships`] for finite costs, where they go as cost^-`exponent`.
///
/// With `rooted`, the loss is in the costs' square roots e, the `exponent` is half of 1 / (m - 1),
/// and the pulls are w u^m / e, as a median needs. Only a sample's least cost needs its root even
/// so, and that must not be 0. `spare` is scratch of 2 x B.
pub(crate) fn whole_pulls<T: Real>(
    costs: &Plane<T>,
    weights: &Plane<T>,
    (exponent, rooted): (u32, bool),
    spare: &mut Plane<T>,
    out: &mut Plane<T>,
) -> f64 {
    let (cutoff, degree) = (least_ratio::<T>(exponent), exponent << u32::from(rooted));
    simd!(|s| {
        let (costs, weights) = (costs.read(s), weights.read(s));
        let (mut spare, mut out) = (spare.write(s), out.write(s));
        let (count, paired, zero) = (lanes::<T, _>(s), T::MANTISSA > 32, splat::<T, _>(s, 0.0));
        let (floor, cutoff) =
            (splat::<T, _>(s, if paired { 1e-140 } else { 1e-36 }), splat::<T, _>(s, cutoff));
        let (least_row, factor_row, ceiling, mut objective) = (0, 1, floor.recip(), zero);
        for i in (0..costs.width).step_by(2 * count) {
            let mut least = costs.get_two(0, i);
            for j in 1..costs.height {
                let [a, b] = costs.get_two(j, i);
                least = [least[0].at_most(a), least[1].at_most(b)];
            }
            spare.set_two(least_row, i, least);
            let (least, mut totals) = (
                [
                    least[0].at_least(floor).at_most(ceiling),
                    least[1].at_least(floor).at_most(ceiling),
                ],
                [zero; 2],
            );
            for j in 0..costs.height {
                let [a, b] = costs.get_two(j, i);
                let (a, b) =
                    (a.at_least(floor).at_most(ceiling), b.at_least(floor).at_most(ceiling));
                // As in `quadratic_pulls`, two vectors share a division where the range allows.
                let both = (a * b).recip();
                let [a, b] = match paired {
                    true => [least[0] * b * both, least[1] * a * both],
                    false => [least[0] / a, least[1] / b],
                };
                let ratios = [a.simd_gt(cutoff).select(a, zero), b.simd_gt(cutoff).select(b, zero)];
                let [a, b] = raised(ratios, exponent);
                totals = [totals[0] + a, totals[1] + b];
                out.set_two(j, i, [a * ratios[0], b * ratios[1]]);
            }
            spare.set_two(factor_row, i, totals);
        }
        for i in costs.steps() {
            let (least, total) = (spare.get(least_row, i), spare.get(factor_row, i));
            let root = match degree {
                2 => total.sqrt(),
                4 => total.sqrt().sqrt(),
                _ => exp::<T, _>(s, ln::<T, _>(s, total) * T::of(1.0 / f64::from(degree))),
            };
            let least = if rooted { least.sqrt() } else { least };
            let factor =
                weights.get(0, i) / if rooted { total * root * least } else { total * root };
            objective =
                (least * total).mul_add(if rooted { factor * least } else { factor }, objective);
            spare.set(factor_row, i, factor);
        }
        for j in 0..costs.height {
            for i in (0..costs.width).step_by(2 * count) {
                let ([a, b], factors) = (out.get_two(j, i), spare.get_two(factor_row, i));
                out.set_two(j, i, [a * factors[0], b * factors[1]]);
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
