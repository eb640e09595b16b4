//! Squared distances from a tile's samples (d x B) to the centres (c x d), written as c x B.

use super::Plane;
use super::dispatch::Isa;
use super::lanes::offsets;
use super::plane::Reader;
use super::product::{Term, contract, product};
use super::real::{Bounded, Real, lanes, splat};
use super::registers::Registers;
use fearless_simd::prelude::*;

/// A squared difference, which is perhaps weighted. Where the mask is 0, so is the sample.
struct Differences<const WEIGHTED: bool, const MASKED: bool>;

impl<const WEIGHTED: bool, const MASKED: bool> Term for Differences<WEIGHTED, MASKED> {
    #[inline(always)]
    fn add<T, G: Registers<T>>(
        g: G,
        [x, mask, center, weight]: [G::Vector; 4],
        sum: G::Vector,
    ) -> G::Vector {
        let difference = if MASKED { g.mul_sub(mask, center, x) } else { g.sub(x, center) };
        g.mul_add(if WEIGHTED { g.mul(difference, weight) } else { difference }, difference, sum)
    }
}

/// Distances over the features that each sample has in the `mask` (d x B), weighted or not.
pub(crate) fn partial<T: Real>(
    centers: &Plane<T>,
    weights: Option<&Plane<T>>,
    [columns, mask]: [&Plane<T>; 2],
    out: &mut Plane<T>,
) {
    match weights {
        Some(weights) => {
            contract::<T, Differences<true, true>, 4>([centers, weights], [columns, mask], out)
        }
        None => {
            contract::<T, Differences<false, true>, 4>([centers, centers], [columns, mask], out)
        }
    }
}

/// Euclidean distances, from the differences: the kernel for few features.
pub(crate) fn direct<T: Real>(centers: &Plane<T>, columns: &Plane<T>, out: &mut Plane<T>) {
    match columns.height() {
        1 => unrolled::<T, 1>(centers, columns, out),
        2 => unrolled::<T, 2>(centers, columns, out),
        3 => unrolled::<T, 3>(centers, columns, out),
        4 => unrolled::<T, 4>(centers, columns, out),
        _ => {
            contract::<T, Differences<false, false>, 4>([centers, centers], [columns, columns], out)
        }
    }
}

/// With so few features, as pixels have, a whole centre stays in registers while the samples go by.
fn unrolled<T: Real, const D: usize>(centers: &Plane<T>, columns: &Plane<T>, out: &mut Plane<T>) {
    simd!(|s| {
        let (columns, mut out, zero) = (columns.read(s), out.write(s), splat::<T, _>(s, 0.0));
        for j in 0..centers.height() {
            let center: [T; D] = centers.row(j).try_into().expect("a centre has D features");
            for i in (0..columns.width).step_by(2 * lanes::<T, _>(s)) {
                let mut sums = [zero; 2];
                for (p, &v) in center.iter().enumerate() {
                    let [a, b] = columns.get_two(p, i);
                    sums = [(a - v).mul_add(a - v, sums[0]), (b - v).mul_add(b - v, sums[1])];
                }
                out.set_two(j, i, sums);
            }
        }
    });
}

/// Distances with a weight (c x d) on each squared difference.
pub(crate) fn weighted<T: Real>(
    centers: &Plane<T>,
    weights: &Plane<T>,
    columns: &Plane<T>,
    out: &mut Plane<T>,
) {
    contract::<T, Differences<true, false>, 4>([centers, weights], [columns, columns], out);
}

/// The distances |A (x - v)|^2, for a d x d factor A of each cluster. `spare` is two planes d x B.
pub(crate) fn mahalanobis<T: Real>(
    centers: &Plane<T>,
    factors: &[Plane<T>],
    columns: &Plane<T>,
    [differences, mapped]: &mut [Plane<T>; 2],
    out: &mut Plane<T>,
) {
    for (j, factor) in factors.iter().enumerate() {
        offsets(columns, centers.row(j), differences);
        product(factor, differences, mapped);
        simd!(|s| {
            let (mapped, mut out) = (mapped.read(s), out.write(s));
            for i in (0..mapped.width).step_by(2 * lanes::<T, _>(s)) {
                let mut sums = [splat::<T, _>(s, 0.0); 2];
                for p in 0..mapped.height {
                    let [a, b] = mapped.get_two(p, i);
                    sums = [sums[0] + a * a, sums[1] + b * b];
                }
                // A far row along a very narrow column could overflow.
                let most = T::of(T::EPSILON / T::TINY);
                out.set_two(j, i, [sums[0].at_most(most), sums[1].at_most(most)]);
            }
        });
    }
}

/// The same for one factor, and centres that have been `mapped` by it. `room` is d x B.
pub(crate) fn tied<T: Real>(
    mapped: &Plane<T>,
    factor: &Plane<T>,
    columns: &Plane<T>,
    room: &mut Plane<T>,
    out: &mut Plane<T>,
) {
    product(factor, columns, room);
    direct(mapped, room, out);
    let most = T::of(T::EPSILON / T::TINY);
    for j in 0..mapped.height() {
        out.row_mut(j).iter_mut().for_each(|x| *x = if *x < most { *x } else { most });
    }
}

/// Euclidean distances as |x|^2 - 2 x.v + |v|^2: the kernel for many features.
///
/// `norms` holds each |v|^2, and `rows` is the tile again as B x d. Where the sum cancels, which
/// it does next to a centre, the distance is taken anew from the differences.
pub(crate) fn expanded<T: Real>(
    centers: &Plane<T>,
    norms: &[f64],
    columns: &Plane<T>,
    rows: &Plane<T>,
    out: &mut Plane<T>,
) {
    product(centers, columns, out);
    // Relative errors stay below about 1e-13 in f64 and 1e-5 in f32.
    let trusted = if T::MANTISSA > 32 { 1.0 / 512.0 } else { 1.0 / 64.0 };
    simd!(|s| {
        let (centers, rows, columns) = (centers.read(s), rows.read(s), columns.read(s));
        let (mut out, count, zero) = (out.write(s), lanes::<T, _>(s), splat::<T, _>(s, 0.0));
        for i in (0..columns.width).step_by(2 * count) {
            let mut own = [zero; 2];
            for p in 0..columns.height {
                let [a, b] = columns.get_two(p, i);
                own = [a.mul_add(a, own[0]), b.mul_add(b, own[1])];
            }
            for (j, &norm) in norms.iter().enumerate() {
                let (mut distances, mut doubtful) = (out.get_two(j, i), 0);
                for (half, distance) in distances.iter_mut().enumerate() {
                    let lengths = own[half] + T::of(norm);
                    *distance = distance.mul_add(splat::<T, _>(s, -2.0), lengths);
                    doubtful |=
                        distance.simd_lt(lengths * T::of(trusted)).to_bitmask() << (half * count);
                }
                out.set_two(j, i, distances);
                while doubtful != 0 {
                    let sample = i + doubtful.trailing_zeros() as usize;
                    out.put(j, sample, squared_gap(s, (rows, sample), (centers, j)));
                    doubtful &= doubtful - 1;
                }
            }
        }
    });
}

/// Each of the `rows` (B x d) to the centre that its label names.
pub(crate) fn own<T: Real>(centers: &Plane<T>, rows: &Plane<T>, labels: &[usize], out: &mut [f64]) {
    simd!(|s| {
        for (i, (out, &j)) in out.iter_mut().zip(labels).enumerate() {
            *out = squared_gap(s, (rows.read(s), i), (centers.read(s), j)).get();
        }
    });
}

/// The same for short samples, given as d x B.
pub(crate) fn own_by_columns<T: Real>(
    centers: &Plane<T>,
    columns: &Plane<T>,
    labels: &[usize],
    out: &mut [f64],
) {
    let features = Vec::from_iter((0..columns.height()).map(|p| columns.row(p)));
    for (i, (out, &j)) in out.iter_mut().zip(labels).enumerate() {
        let steps = features.iter().zip(centers.row(j)).map(|(x, v)| x[i].get() - v.get());
        *out = steps.map(|step| step * step).sum();
    }
}

/// The squared distance between a row of one plane and a row of another.
#[inline(always)]
fn squared_gap<T: Real, S: Isa>(
    s: S,
    (rows, i): (Reader<T, S>, usize),
    (centers, j): (Reader<T, S>, usize),
) -> T {
    let mut sums = [splat::<T, S>(s, 0.0); 2];
    for p in (0..rows.width).step_by(2 * lanes::<T, S>(s)) {
        let (x, v) = (rows.get_two(i, p), centers.get_two(j, p));
        let (a, b) = (x[0] - v[0], x[1] - v[1]);
        sums = [a.mul_add(a, sums[0]), b.mul_add(b, sums[1])];
    }
    (sums[0] + sums[1]).reduce_sum()
}
