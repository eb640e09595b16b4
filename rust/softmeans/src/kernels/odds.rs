//! Each sample's odds for the other clusters against its own: exp(-rate (e - own e)).

use super::Plane;
use super::dispatch::Isa;
use super::math::exp;
use super::real::{Bounded, Real, Vector, lanes, splat};
use fearless_simd::prelude::*;

/// How a tile's samples stand to the clusters.
pub(crate) struct Contest<'a, T> {
    /// c x B values of e, or of its square.
    pub costs: &'a Plane<T>,
    pub are_squared: bool,
    /// 1 x B: each sample's cluster,
    pub labels: &'a Plane<T>,
    /// its cost there,
    pub own: &'a Plane<T>,
    /// and its rate.
    pub rates: &'a Plane<T>,
}

/// The same for one vector of samples.
struct Lanes<T: Real, S: Isa> {
    s: S,
    are_squared: bool,
    label: Vector<T, S>,
    /// e, not its square.
    own: Vector<T, S>,
    rate: Vector<T, S>,
}

impl<T: Real, S: Isa> Lanes<T, S> {
    #[inline(always)]
    fn at(s: S, contest: &Contest<T>, i: usize) -> Self {
        let own = contest.own.read(s).get(0, i);
        Self {
            s,
            are_squared: contest.are_squared,
            label: contest.labels.read(s).get(0, i),
            own: if contest.are_squared { own.sqrt() } else { own },
            rate: contest.rates.read(s).get(0, i),
        }
    }

    /// The odds of cluster `j`, and 0 where that is the sample's own. They stay just under 1, so that
    /// neither a tie nor rounding gives another cluster the largest probability.
    #[inline(always)]
    fn odds(&self, j: usize, cost: Vector<T, S>) -> Vector<T, S> {
        let zero = splat::<T, S>(self.s, 0.0);
        let e = if self.are_squared { cost.sqrt() } else { cost };
        let odds = exp::<T, S>(self.s, ((self.own - e) * self.rate).at_most(zero));
        let odds = odds.at_most(T::of(1.0 - 4.0 * T::EPSILON));
        self.label.simd_eq(T::of(j as f64)).select(zero, odds)
    }

    /// The cost above which odds are too small to change a sum that is at least 1.
    #[inline(always)]
    fn horizon(&self) -> Vector<T, S> {
        let reach = splat::<T, S>(self.s, (4.0 / T::EPSILON).ln()) / self.rate;
        let e = self.own + reach + self.own.abs() * T::of(4.0 * T::EPSILON);
        if self.are_squared { e * e } else { e }
    }
}

/// Writes the probabilities into `out` (c x B), and those of the samples' own clusters into `confidence`.
pub(crate) fn probabilities<T: Real>(
    contest: &Contest<T>,
    out: &mut Plane<T>,
    confidence: &mut Plane<T>,
) {
    simd!(|s| {
        let costs = contest.costs.read(s);
        let mut out = out.write(s);
        let mut confidence = confidence.write(s);
        let one = splat::<T, _>(s, 1.0);
        for i in costs.steps() {
            let samples = Lanes::at(s, contest, i);
            let mut total = one;
            for j in 0..costs.height {
                let odds = samples.odds(j, costs.get(j, i));
                out.set(j, i, odds);
                total += odds;
            }
            let share = one / total;
            for j in 0..costs.height {
                let is_own = samples.label.simd_eq(T::of(j as f64));
                out.set(j, i, is_own.select(share, out.get(j, i) * share));
            }
            confidence.set(0, i, share);
        }
    });
}

/// Writes the same bits into `out` (1 x B) as [`probabilities`] does into `confidence`, but takes the
/// exponential only for clusters within some sample's horizon. `near` is scratch of two lists of c.
pub(crate) fn confidence<T: Real>(
    contest: &Contest<T>,
    near: &mut [Vec<u32>; 2],
    out: &mut Plane<T>,
) {
    simd!(|s| {
        let costs = contest.costs.read(s);
        let mut out = out.write(s);
        let one = splat::<T, _>(s, 1.0);
        let count = lanes::<T, _>(s);
        let [first_list, second_list] = &mut *near;
        let lists = [&mut first_list[..], &mut second_list[..]];
        for i in (0..costs.width).step_by(2 * count) {
            let halves = [Lanes::at(s, contest, i), Lanes::at(s, contest, i + count)];
            let horizons = [halves[0].horizon(), halves[1].horizon()];
            // Listed without a branch, which would often be mispredicted.
            let mut lengths = [0; 2];
            for j in 0..costs.height {
                let both = costs.get_two(j, i);
                for half in 0..2 {
                    lists[half][lengths[half]] = j as u32;
                    lengths[half] += usize::from(both[half].simd_le(horizons[half]).any_true());
                }
            }
            for half in 0..2 {
                let i = i + half * count;
                let mut total = one;
                for &j in &lists[half][..lengths[half]] {
                    total += halves[half].odds(j as usize, costs.get(j as usize, i));
                }
                out.set(0, i, one / total);
            }
        }
    });
}

/// Writes each sample's least cost in a cluster that is not its own into `out` (1 x B).
pub(crate) fn least_of_others<T: Real>(costs: &Plane<T>, labels: &Plane<T>, out: &mut Plane<T>) {
    out.row_mut(0).fill(T::of(f64::INFINITY));
    simd!(|s| {
        let costs = costs.read(s);
        let labels = labels.read(s);
        let mut out = out.write(s);
        for j in 0..costs.height {
            let index = splat::<T, _>(s, j as f64);
            for i in costs.steps() {
                let least = out.get(0, i);
                let is_own = labels.get(0, i).simd_eq(index);
                out.set(0, i, is_own.select(least, costs.get(j, i).at_most(least)));
            }
        }
    });
}
