//! Possibilistic memberships under the penalty lambda u^p, which are roots or exactly zero.
//!
//! With t = D/g and b = 1 - p, a membership is the larger root of t + ln u + (lambda p/g) u^-b.
//! That has roots only up to an edge in t. Put y = b (t + ln u) and slack = b (edge - t): then
//! y + exp(-1 - slack - y) = 0, with the larger root in [-1, 0]. This bracket lies within the
//! paper's, and on it the left side rises and is convex.

use super::dispatch::Isa;
use super::math::{exp, exp_near_zero};
use super::real::{Bounded, Real, Vector, lanes, splat};
use super::select::{Columns, columns_where, list};
use super::{Emit, Plane};
use fearless_simd::prelude::*;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};
use std::array::from_fn;

/// How the sparse possibilistic memberships are solved for. Both ways agree to rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub enum RootSolver {
    /// Newton's iteration, kept inside the bracket.
    #[default]
    Newton,
    /// Bisection, as in the paper; several times slower.
    Bisection,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Sparsity {
    pub lambda: f64,
    pub p: f64,
    /// Whether a root is kept only if its loss is below that of u = 0.
    pub strict: bool,
    pub solver: RootSolver,
    /// Whether each cluster's penalty is `lambda` times its width.
    #[cfg_attr(feature = "serde", serde(default))]
    pub per_width: bool,
}

impl Sparsity {
    /// For a cluster of width g: the D/g at which the roots end, and that beyond which u = 0.
    fn edges(&self, g: f64) -> (f64, f64) {
        let (p, b) = (self.p, 1.0 - self.p);
        let relative = if self.per_width { self.lambda } else { self.lambda / g };
        let scale = (relative * b).clamp(f64::MIN_POSITIVE, f64::MAX).ln();
        let edge = (-scale - p.ln() - 1.0) / b;
        (edge, if self.strict { (-scale - p) / b } else { edge })
    }
}

/// Writes the memberships, or the pulls w u, for the `relative` distances D/g into `out`.
/// Returns the sum of w (u D + g (u ln u - u) + lambda u^p). `spare` is scratch of 3 x B.
pub(crate) fn memberships<T: Real>(
    relative: &Plane<T>,
    weights: &Plane<T>,
    (widths, sparsity): (&[f64], &Sparsity),
    emit: Emit,
    spare: &mut Plane<T>,
    out: &mut Plane<T>,
) -> f64 {
    let mut objective = 0.0;
    let mut places = Vec::with_capacity(relative.width());
    // One comparison settles most pairs. The rest are packed, so that the solver's lanes are full.
    let reach = |(j, &g): (usize, &f64)| {
        let (edge, cut) = sparsity.edges(g);
        (edge, columns_where(relative, j, cut, false))
    };
    let reached: Vec<(f64, Columns)> = widths.iter().enumerate().map(reach).collect();
    // A sample that only one cluster reaches needs no root to be ranked.
    let (mut once, mut twice) = (Columns::default(), Columns::default());
    for (_, set) in reached.iter().filter(|_| emit == Emit::Ranks) {
        twice = from_fn(|word| twice[word] | once[word] & set[word]);
        once = from_fn(|word| once[word] | set[word]);
    }
    for (j, ((edge, mut set), g)) in reached.into_iter().zip(widths).enumerate() {
        let (row, weights) = (out.row_mut(j), weights.row(0));
        row.fill(T::default());
        if emit == Emit::Ranks {
            list(set, &mut places);
            places.iter().for_each(|&i| row[i] = T::of(1.0));
            set = from_fn(|word| set[word] & twice[word]);
        }
        list(set, &mut places);
        let (source, packed) = (relative.row(j), spare.row_mut(0));
        places.iter().zip(packed).for_each(|(&i, t)| *t = source[i]);
        solve(spare, places.len(), edge, sparsity);

        let mut loss = T::default();
        for ((&i, &u), &unit_loss) in places.iter().zip(spare.row(0)).zip(spare.row(1)) {
            row[i] = if emit == Emit::Pulls { weights[i] * u } else { u };
            loss += weights[i] * unit_loss;
        }
        objective += g * loss.get();
    }
    objective
}

/// Turns the first `count` values t in row 0 into memberships, with their losses over g in row 1.
fn solve<T: Real>(work: &mut Plane<T>, count: usize, edge: f64, sparsity: &Sparsity) {
    let (p, b) = (sparsity.p, 1.0 - sparsity.p);
    simd!(|s| {
        let mut work = work.write(s);
        let steps = (0..count).step_by(lanes::<T, _>(s));
        let (zero, one) = (splat::<T, _>(s, 0.0), splat::<T, _>(s, 1.0));
        let (root_row, offset_row) = (1, 2);
        for i in steps.clone() {
            let slack = ((splat::<T, _>(s, edge) - work.get(0, i)) * T::of(b)).at_least(zero);
            work.set(offset_row, i, -one - slack);
            let newton = sparsity.solver == RootSolver::Newton;
            work.set(root_row, i, if newton { first_guess::<T, _>(s, slack) } else { -one });
        }
        // The vectors are the inner loop, so that their long chains overlap.
        if sparsity.solver == RootSolver::Newton {
            let term_row = offset_row;
            for i in steps.clone() {
                work.set(
                    term_row,
                    i,
                    exp::<T, _>(s, work.get(offset_row, i) - work.get(root_row, i)),
                );
            }
            for _ in 0..if T::MANTISSA > 32 { 3 } else { 2 } {
                for i in steps.clone() {
                    let (y, term) = (work.get(root_row, i), work.get(term_row, i));
                    // At the edge the root is double and the slope vanishes.
                    let slope = (one - term).at_least(T::of(T::EPSILON.sqrt()));
                    let next = (y - (y + term) / slope).at_least(-one).at_most(zero);
                    work.set(root_row, i, next);
                    work.set(term_row, i, term * exp_near_zero::<T, _>(s, y - next));
                }
            }
        } else {
            for halving in 1..=T::MANTISSA + 4 {
                let half = T::of(0.5_f64.powi(halving as i32));
                for i in steps.clone() {
                    let (low, middle) = (work.get(root_row, i), work.get(root_row, i) + half);
                    let value = middle + exp::<T, _>(s, work.get(offset_row, i) - middle);
                    work.set(root_row, i, value.simd_le(zero).select(middle, low));
                }
            }
        }
        for i in steps {
            let shift = work.get(root_row, i) * T::of(1.0 / b);
            let u = exp::<T, _>(s, shift - work.get(0, i));
            work.set(0, i, u);
            // At a root, lambda u^p = -g u shift / p.
            work.set(root_row, i, u * (shift * T::of(1.0 - 1.0 / p) - one));
        }
    });
}

/// The root to within 0.01: it is W(-z) for z = exp(-1 - slack), so near the edge take the series of
/// Lambert's W at its branch point, and elsewhere that at 0.
#[inline(always)]
fn first_guess<T: Real, S: Isa>(s: S, slack: Vector<T, S>) -> Vector<T, S> {
    let (one, fall) = (splat::<T, S>(s, 1.0), exp::<T, S>(s, -slack));
    let root = ((one - fall) * T::of(2.0)).sqrt();
    let mut near = splat::<T, S>(s, 769.0 / 17280.0);
    for coefficient in [-43.0 / 540.0, 11.0 / 72.0, -1.0 / 3.0, 1.0, -1.0] {
        near = near.mul_add(root, splat::<T, S>(s, coefficient));
    }
    let z = fall * T::of((-1.0_f64).exp());
    let mut far = splat::<T, S>(s, -125.0 / 24.0);
    for coefficient in [-8.0 / 3.0, -1.5, -1.0, -1.0, 0.0] {
        far = far.mul_add(z, splat::<T, S>(s, coefficient));
    }
    slack.simd_lt(T::of(0.45)).select(near, far)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_solvers_zero_the_equation_right_up_to_the_edge() {
        for solver in [RootSolver::Newton, RootSolver::Bisection] {
            for p in [0.01, 0.5, 0.97] {
                let sparsity =
                    Sparsity { lambda: 0.02, p, strict: false, solver, per_width: false };
                let (edge, _) = sparsity.edges(1.0);
                let t = |i: usize| {
                    if i == 0 { edge } else { edge * (1.0 - 0.87_f64.powi(i as i32 - 1)) }
                };
                let mut work = Plane::<f64>::from_fn(3, 288, |_, i| t(i));
                solve(&mut work, 288, edge, &sparsity);
                let lowest = (0.02 * p * (1.0 - p)).powf(1.0 / (1.0 - p));
                for (i, u) in work.row(0).iter().enumerate() {
                    let value = t(i) + u.ln() + 0.02 * p * u.powf(p - 1.0);
                    assert!(value.abs() < 1e-12, "{solver:?} p={p} i={i}: {value}");
                    assert!((lowest * (1.0 - 1e-9)..=1.0).contains(u));
                }
            }
        }
    }
}
