//! Pulls as a short list for each sample, where it belongs to only a few of many clusters.

use super::Plane;
use super::dispatch::Isa;
use super::real::{Bounded, Real, Vector, lanes, splat};
use fearless_simd::prelude::*;

/// The longest list that stays in registers.
pub(crate) const LONGEST: usize = 6;
/// Among more clusters an index takes too many of a cost's bits, and few costs enter a list anyway.
const MOST_TO_PACK: usize = 512;

/// For each of B samples, k clusters and its pulls on them.
pub(crate) struct Shortlist<T> {
    /// k x B indices.
    pub clusters: Plane<T>,
    /// k x B.
    pub pulls: Plane<T>,
}

impl<T: Real> Shortlist<T> {
    pub fn new(k: usize, width: usize) -> Self {
        Self { clusters: Plane::new(k, width), pulls: Plane::new(k, width) }
    }

    /// Lists each sample's k nearest clusters, and writes their `costs` into `least` (k x B), rising.
    /// Among equal costs the lower index wins.
    pub fn choose(&mut self, costs: &Plane<T>, least: &mut Plane<T>) {
        let clusters = &mut self.clusters;
        simd!(|s| match clusters.height() {
            1..=3 => choose::<T, _, 3>(s, costs, clusters, least),
            _ => choose::<T, _, LONGEST>(s, costs, clusters, least),
        });
    }

    /// The same, but faster among few clusters, and costs that differ only in their last bits may be tied.
    ///
    /// Each cost carries its cluster's index there, so that one pass of minima and maxima sorts both.
    pub fn choose_roughly(&mut self, costs: &Plane<T>, least: &mut Plane<T>) {
        if costs.height() > MOST_TO_PACK {
            return self.choose(costs, least);
        }
        let clusters = &mut self.clusters;
        simd!(|s| match clusters.height() {
            1 => choose_packed::<T, _, 1>(s, costs, clusters, least),
            2 => choose_packed::<T, _, 2>(s, costs, clusters, least),
            3 => choose_packed::<T, _, 3>(s, costs, clusters, least),
            _ => choose_packed::<T, _, LONGEST>(s, costs, clusters, least),
        });
        // In f32 those bits matter to the costs, though hardly to the choice.
        for rank in 0..if T::MANTISSA > 32 { 0 } else { clusters.height() } {
            for (i, (least, &j)) in
                least.row_mut(rank).iter_mut().zip(clusters.row(rank)).enumerate()
            {
                *least = costs.row(index(j))[i];
            }
        }
    }

    /// Writes the pulls as c x B.
    pub fn spread(&self, out: &mut Plane<T>) {
        out.clear();
        for rank in 0..self.pulls.height() {
            for (i, (&j, &pull)) in
                self.clusters.row(rank).iter().zip(self.pulls.row(rank)).enumerate()
            {
                out.run_mut(index(j), i, 1)[0] = pull;
            }
        }
    }

    /// Adds the pulls to `mass`, and the samples (d x B) times them to the row-major `sums`.
    pub fn add_samples(&self, columns: &Plane<T>, mass: &mut [f64], sums: &mut [f64]) {
        let d = columns.height();
        for rank in 0..self.pulls.height() {
            let each = self.clusters.row(rank).iter().zip(self.pulls.row(rank));
            if d == 3 {
                // Pixels.
                let (sums, [x, y, z]) =
                    (sums.as_chunks_mut::<3>().0, [0, 1, 2].map(|p| columns.row(p)));
                for ((&j, pull), ((x, y), z)) in each.zip(x.iter().zip(y).zip(z)) {
                    mass[index(j)] += pull.get();
                    sums[index(j)]
                        .iter_mut()
                        .zip([x, y, z])
                        .for_each(|(sum, x)| *sum += pull.get() * x.get());
                }
                continue;
            }
            // Sample by sample, since along a feature, neighbours of one cluster would wait for each other.
            let features = Vec::from_iter((0..d).map(|p| columns.row(p)));
            for (i, (&j, pull)) in each.enumerate() {
                mass[index(j)] += pull.get();
                for (sum, feature) in sums[index(j) * d..][..d].iter_mut().zip(&features) {
                    *sum += pull.get() * feature[i].get();
                }
            }
        }
    }

    /// The same for long samples, given as B x d.
    pub fn add_rows(&self, rows: &Plane<T>, mass: &mut [f64], sums: &mut [f64]) {
        let d = rows.width();
        simd!(|_s| {
            for rank in 0..self.pulls.height() {
                let each = self.clusters.row(rank).iter().zip(self.pulls.row(rank));
                for (i, (&j, pull)) in each.enumerate() {
                    mass[index(j)] += pull.get();
                    for (sum, x) in sums[index(j) * d..][..d].iter_mut().zip(rows.row(i)) {
                        *sum += pull.get() * x.get();
                    }
                }
            }
        });
    }
}

/// A whole number below 2^32, read from the bits: a cast would test for overflow.
#[inline(always)]
pub(crate) fn index<T: Real>(value: T) -> usize {
    (value.get() + (1_u64 << 52) as f64).to_bits() as u32 as usize
}

#[inline(always)]
fn choose<T: Real, S: Isa, const K: usize>(
    s: S,
    costs: &Plane<T>,
    clusters: &mut Plane<T>,
    least: &mut Plane<T>,
) {
    let (costs, mut clusters, mut least) = (costs.read(s), clusters.write(s), least.write(s));
    for i in costs.steps() {
        let mut kept = [splat::<T, S>(s, f64::INFINITY); K];
        let mut labels = [splat::<T, S>(s, 0.0); K];
        for j in 0..costs.height {
            let cost = costs.get(j, i);
            if !cost.simd_lt(kept[K - 1]).any_true() {
                continue;
            }
            // From the end of the list, each entry that the cost is below makes way.
            let label = splat::<T, S>(s, j as f64);
            for rank in (0..K).rev() {
                let is_below = cost.simd_lt(kept[rank]);
                if rank + 1 < K {
                    kept[rank + 1] = is_below.select(kept[rank], kept[rank + 1]);
                    labels[rank + 1] = is_below.select(labels[rank], labels[rank + 1]);
                }
                kept[rank] = is_below.select(cost, kept[rank]);
                labels[rank] = is_below.select(label, labels[rank]);
            }
        }
        for rank in 0..K.min(clusters.height) {
            least.set(rank, i, kept[rank]);
            clusters.set(rank, i, labels[rank]);
        }
    }
}

#[inline(always)]
fn choose_packed<T: Real, S: Isa, const K: usize>(
    s: S,
    costs: &Plane<T>,
    clusters: &mut Plane<T>,
    least: &mut Plane<T>,
) {
    let (costs, mut clusters, mut least) = (costs.read(s), clusters.write(s), least.write(s));
    // The last bits of 2^MANTISSA + j are j.
    let unit = (1_u64 << T::MANTISSA) as f64;
    let base = splat::<T, S>(s, unit).to_bits();
    let one = splat::<T, S>(s, unit + 1.0).to_bits() - base;
    let low =
        splat::<T, S>(s, unit + (costs.height.next_power_of_two() - 1) as f64).to_bits() - base;
    for i in (0..costs.width).step_by(2 * lanes::<T, S>(s)) {
        let (mut lists, mut label) =
            ([[splat::<T, S>(s, f64::INFINITY); K]; 2], splat::<T, S>(s, 0.0).to_bits());
        for j in 0..costs.height {
            for (list, cost) in lists.iter_mut().zip(costs.get_two(j, i)) {
                let mut sinking = Vector::<T, S>::from_bits(cost.to_bits() & !low | label);
                for kept in list {
                    (*kept, sinking) = (kept.at_most(sinking), kept.at_least(sinking));
                }
            }
            label += one;
        }
        for rank in 0..K {
            if rank < clusters.height {
                for (half, list) in lists.iter().enumerate() {
                    let (bits, i) = (list[rank].to_bits(), i + half * lanes::<T, S>(s));
                    least.set(rank, i, Vector::<T, S>::from_bits(bits & !low));
                    clusters.set(
                        rank,
                        i,
                        Vector::<T, S>::from_bits(bits & low | base) - T::of(unit),
                    );
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_list_is_the_start_of_a_stable_sort(c in LONGEST..40, k in 1..=LONGEST, step in 1_usize..50, is_rough: bool) {
            let cost = |j: usize, i: usize| ((j * step + i * j / 3) % 17) as f64;
            let (mut list, mut least) = (Shortlist::<f32>::new(k, 64), Plane::new(k, 64));
            let choose = if is_rough { Shortlist::choose_roughly } else { Shortlist::choose };
            choose(&mut list, &Plane::from_fn(c, 64, cost), &mut least);
            for i in 0..64 {
                let mut order: Vec<usize> = (0..c).collect();
                order.sort_by(|&a, &b| cost(a, i).total_cmp(&cost(b, i)));
                for (rank, &j) in order.iter().enumerate().take(k) {
                    prop_assert_eq!((index(list.clusters.row(rank)[i]), least.row(rank)[i].get()), (j, cost(j, i)));
                }
            }
        }
    }
}
