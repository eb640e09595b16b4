//! The per-sample steps of ADMM for fuzzy c-means, on one tile and always in f64.
//!
//! For each sample and cluster there is a membership u, copies q of x - v and p of u q, and the
//! multipliers y and z of those two constraints. r is the penalty.
//!
//! The penalty may measure a cluster's constraints in its own metric, r S in place of r. With the
//! multipliers kept as S^-1 y and S^-1 z, the steps in q and p are then those for S = I, whatever
//! the shape, and only the memberships see S.

use super::Plane;
use super::lanes::{offsets, weighted};
use super::product::product;
use super::real::{Bounded, lanes, splat};
use fearless_simd::prelude::*;

/// What is kept of one cluster's variables for a tile.
pub(crate) struct Variables {
    /// d x B.
    y: Plane<f64>,
    z: Plane<f64>,
    /// q and p as they were at the last update of the multipliers.
    settled: Primal,
    /// 3 x B: q . q, q . z and q . p, in the gauge. The next memberships need no more of the latest q and p, so
    /// those stay in the cache, and only y and z are read from memory.
    products: Plane<f64>,
}

/// q and p, each d x B.
pub(crate) struct Primal {
    q: Plane<f64>,
    pub p: Plane<f64>,
}

impl Primal {
    pub fn new(d: usize, width: usize) -> Self {
        Self { q: Plane::new(d, width), p: Plane::new(d, width) }
    }

    /// Sets q and p to meet the constraints.
    pub fn satisfy(&mut self, at: Pairing) {
        offsets(at.columns, at.center, &mut self.q);
        weighted(&self.q, at.u, &mut self.p);
    }
}

/// One cluster's S = axes^T diag(stiffness) axes.
pub(crate) struct Form {
    pub stiffness: Vec<f64>,
    /// The axes as rows, and their transpose; `None` for the coordinate axes.
    pub axes: Option<[Plane<f64>; 2]>,
    /// The metric that the constraints are measured in; `None` for the plain one.
    pub gauge: Option<Plane<f64>>,
}

impl Form {
    /// Replaces each column w by f(S) w, where f(s) = (a + b s) / (r / (1 + u^2) + g s).
    fn apply(&self, [a, b, r, g]: [f64; 4], u: &[f64], w: &mut Plane<f64>, spare: &mut Plane<f64>) {
        if let Some([axes, _]) = &self.axes {
            product(axes, w, spare);
            std::mem::swap(w, spare);
        }
        simd!(|_s| {
            for (k, s) in self.stiffness.iter().enumerate() {
                let (above, below) = (a + b * s, g * s);
                for (w, u) in w.row_mut(k).iter_mut().zip(u) {
                    let k = 1.0 + u * u;
                    *w *= above * k / (r + below * k);
                }
            }
        });
        if let Some([_, back]) = &self.axes {
            product(back, w, spare);
            std::mem::swap(w, spare);
        }
    }
}

/// A tile's samples, with one cluster's centre and memberships.
#[derive(Clone, Copy)]
pub(crate) struct Pairing<'a> {
    pub columns: &'a Plane<f64>,
    pub weights: &'a Plane<f64>,
    pub center: &'a [f64],
    /// c x B memberships, and the cluster's row in them.
    pub u: (&'a Plane<f64>, usize),
}

impl Variables {
    pub fn new(d: usize, width: usize) -> Self {
        let zeros = || Plane::new(d, width);
        Self {
            y: zeros(),
            z: zeros(),
            settled: Primal::new(d, width),
            products: Plane::new(3, width),
        }
    }

    /// Settles on q and p, with the multipliers that make them stationary: z = -2 S p and y = u z.
    pub fn balance(&mut self, now: &Primal, form: &Form, at: Pairing, spare: &mut Plane<f64>) {
        self.settled.q.assign(&now.q);
        self.settled.p.assign(&now.p);
        self.z.assign(&now.p);
        form.apply([0.0, -2.0, 1.0, 0.0], &vec![0.0; at.columns.width()], &mut self.z, spare);
        weighted(&self.z, at.u, &mut self.y);
    }

    /// Minimises the augmented Lagrangian in q and p. With k = 1 + u^2 and
    /// b = u z - y + r (x - v): (2 S + r / k) p = u b / k - z, then q = (b + r u p) / (r k).
    pub fn solve(
        &self,
        at: Pairing,
        form: &Form,
        r: f64,
        now: &mut Primal,
        spare: &mut Plane<f64>,
    ) {
        simd!(|s| {
            let (x, memberships, y, z) =
                (at.columns.read(s), at.u.0.read(s), self.y.read(s), self.z.read(s));
            let (mut q, mut p) = (now.q.write(s), now.p.write(s));
            let mut inverses = spare.write(s);
            for i in x.steps() {
                let u = memberships.get(at.u.1, i);
                inverses.set(0, i, (u * u + 1.0).recip());
            }
            for (k, &v) in at.center.iter().enumerate() {
                for i in (0..x.width).step_by(2 * lanes::<f64, _>(s)) {
                    let (u, inverse) = (memberships.get_two(at.u.1, i), inverses.get_two(0, i));
                    let (mut a, y, mut b) = (x.get_two(k, i), y.get_two(k, i), z.get_two(k, i));
                    for h in 0..2 {
                        a[h] = (u[h] * b[h] - y[h] + (a[h] - v) * r) * inverse[h];
                        b[h] = u[h] * a[h] - b[h];
                    }
                    q.set_two(k, i, a);
                    p.set_two(k, i, b);
                }
            }
        });
        form.apply([1.0, 0.0, r, 2.0], at.u.0.row(at.u.1), &mut now.p, spare);
        simd!(|s| {
            let (memberships, p, mut q) = (at.u.0.read(s), now.p.read(s), now.q.write(s));
            let inverse = splat::<f64, _>(s, 1.0 / r);
            for i in (0..p.width).step_by(2 * lanes::<f64, _>(s)) {
                let [a, b] = memberships.get_two(at.u.1, i);
                let share = [a / (a * a + 1.0), b / (b * b + 1.0)];
                for k in 0..p.height {
                    let ([a, b], p) = (q.get_two(k, i), p.get_two(k, i));
                    q.set_two(
                        k,
                        i,
                        [a.mul_add(inverse, share[0] * p[0]), b.mul_add(inverse, share[1] * p[1])],
                    );
                }
            }
        });
    }

    /// Updates the multipliers. Returns the weighted sums of squares of the constraints'
    /// violations, of the change in q and p, and of q and p, and the weighted sum of -z . p.
    pub fn ascend(&mut self, at: Pairing, now: &Primal, r: f64) -> [f64; 5] {
        simd!(|s| {
            let (x, weights, memberships) =
                (at.columns.read(s), at.weights.read(s), at.u.0.read(s));
            let (qs, ps, mut y, mut z) =
                (now.q.read(s), now.p.read(s), self.y.write(s), self.z.write(s));
            let (mut old_q, mut old_p) = (self.settled.q.write(s), self.settled.p.write(s));
            let mut sums = [splat::<f64, _>(s, 0.0); 5];
            for (k, &v) in at.center.iter().enumerate() {
                for i in x.steps() {
                    let (q, p, weight) = (qs.get(k, i), ps.get(k, i), weights.get(0, i));
                    let (first, second) = (q - x.get(k, i) + v, p - memberships.get(at.u.1, i) * q);
                    let (q_step, p_step) = (q - old_q.get(k, i), p - old_p.get(k, i));
                    y.set(k, i, y.get(k, i) + first * r);
                    z.set(k, i, z.get(k, i) + second * r);
                    old_q.set(k, i, q);
                    old_p.set(k, i, p);
                    sums[0] += weight * (first * first + second * second);
                    sums[1] += weight * (q_step * q_step + p_step * p_step);
                    sums[2] += weight * q * q;
                    sums[3] += weight * p * p;
                    sums[4] -= weight * p * z.get(k, i);
                }
            }
            let mut totals = [0.0; 5];
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total = sum.reduce_sum();
            }
            totals
        })
    }

    /// Keeps what the next memberships need of q and p. Adds the weighted sums of x - q to
    /// `positions`, and of y to `forces`.
    pub fn summarize(
        &mut self,
        at: Pairing,
        now: &Primal,
        (gauge, spare): (Option<&Plane<f64>>, &mut Plane<f64>),
        positions: &mut [f64],
        forces: &mut [f64],
    ) {
        gauge.into_iter().for_each(|gauge| product(gauge, &now.q, spare));
        let gauged = if gauge.is_some() { &*spare } else { &now.q };
        simd!(|s| {
            let gauged = gauged.read(s);
            let (x, weights, zero) =
                (at.columns.read(s), at.weights.read(s), splat::<f64, _>(s, 0.0));
            let (q, p, y, z) = (now.q.read(s), now.p.read(s), self.y.read(s), self.z.read(s));
            let (mut products, steps) =
                (self.products.write(s), (0..x.width).step_by(2 * lanes::<f64, _>(s)));
            for i in steps.clone() {
                let mut sums = [[zero; 2]; 3];
                for k in 0..x.height {
                    let own = gauged.get_two(k, i);
                    for (sum, other) in
                        sums.iter_mut().zip([q.get_two(k, i), z.get_two(k, i), p.get_two(k, i)])
                    {
                        *sum = [own[0].mul_add(other[0], sum[0]), own[1].mul_add(other[1], sum[1])];
                    }
                }
                for (row, sum) in sums.into_iter().enumerate() {
                    products.set_two(row, i, sum);
                }
            }
            for k in 0..x.height {
                let (mut position, mut force) = (zero, zero);
                for i in steps.clone() {
                    let (w, x, q, y) =
                        (weights.get_two(0, i), x.get_two(k, i), q.get_two(k, i), y.get_two(k, i));
                    position += w[0].mul_add(x[0] - q[0], w[1] * (x[1] - q[1]));
                    force += w[0].mul_add(y[0], w[1] * y[1]);
                }
                positions[k] += position.reduce_sum();
                forces[k] += force.reduce_sum();
            }
        });
    }
}

/// Minimises the augmented Lagrangian in u (c x B) on the simplex. `spare` is c x B.
///
/// With N = |q|^2 and b = q . (z + r p) / (r N), that is the projection of b in the norm weighted
/// by N: u = max(0, b + level / N), at the level where u sums to 1.
pub(crate) fn memberships(
    clusters: &[Variables],
    r: f64,
    spare: &mut Plane<f64>,
    u: &mut Plane<f64>,
) {
    simd!(|s| {
        let (mut inverses, mut u, c) = (spare.write(s), u.write(s), clusters.len());
        let (zero, one) = (splat::<f64, _>(s, 0.0), splat::<f64, _>(s, 1.0));
        for (j, cluster) in clusters.iter().enumerate() {
            let products = cluster.products.read(s);
            for i in products.steps() {
                let (length, along) =
                    (products.get(0, i), products.get(1, i) * (1.0 / r) + products.get(2, i));
                // A sample on its centre has q = 0, and takes up whatever the others leave.
                let inverse = length.at_least(1e-30).recip();
                inverses.set(j, i, inverse);
                u.set(j, i, along * inverse);
            }
        }
        for i in u.steps() {
            let mut level = splat::<f64, _>(s, f64::INFINITY);
            for _ in 0..=c {
                let (mut missing, mut total) = (one, zero);
                for j in 0..c {
                    let active = (u.get(j, i) + level * inverses.get(j, i)).simd_gt(zero);
                    missing -= active.select(u.get(j, i), zero);
                    total += active.select(inverses.get(j, i), zero);
                }
                let lower = (missing / total).simd_lt(level);
                level = lower.select(missing / total, level);
                if !lower.any_true() {
                    break;
                }
            }
            for j in 0..c {
                u.set(j, i, (u.get(j, i) + level * inverses.get(j, i)).at_least(zero).at_most(one));
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::eigen::eigen;
    use nalgebra::{DMatrix, DVector};
    use ndarray::array;

    #[test]
    fn the_reduced_solve_equals_a_dense_solve_of_the_whole_system() {
        let s = array![[2.0, 0.5, -0.3], [0.5, 1.0, 0.2], [-0.3, 0.2, 0.7]];
        let (stiffness, axes) = eigen(s.view()).unwrap();
        let axes =
            [Plane::from_fn(3, 3, |k, l| axes[[k, l]]), Plane::from_fn(3, 3, |k, l| axes[[l, k]])];
        let form = Form { stiffness: stiffness.to_vec(), axes: Some(axes), gauge: None };
        let wave = |phase: f64| Plane::from_fn(3, 32, |k, i| (phase * (k * 32 + i) as f64).sin());
        let (x, center, r) = (wave(1.3), [0.1, -0.2, 0.3], 7.0);
        let memberships = Plane::from_fn(1, 32, |_, i| i as f64 / 31.0);
        let at =
            Pairing { columns: &x, weights: &memberships, center: &center, u: (&memberships, 0) };
        let (variables, mut now) =
            (Variables { y: wave(0.7), z: wave(2.1), ..Variables::new(3, 32) }, Primal::new(3, 32));
        variables.solve(at, &form, r, &mut now, &mut Plane::new(3, 32));

        let (Variables { y, z, .. }, Primal { q, p }) = (variables, now);
        for (i, &u) in memberships.row(0).iter().enumerate() {
            let matrix =
                DMatrix::from_fn(6, 6, |a, b| match (a < 3, b < 3, f64::from(a % 3 == b % 3)) {
                    (true, true, same) => same * r * (1.0 + u * u),
                    (false, false, same) => 2.0 * s[[a - 3, b - 3]] + same * r,
                    (_, _, same) => -same * r * u,
                });
            let right = DVector::from_fn(6, |a, _| match a {
                ..3 => u * z.row(a)[i] - y.row(a)[i] + r * (x.row(a)[i] - center[a]),
                _ => -z.row(a - 3)[i],
            });
            let dense = matrix.lu().solve(&right).unwrap();
            for k in 0..3 {
                assert!((q.row(k)[i] - dense[k]).abs() < 1e-13);
                assert!((p.row(k)[i] - dense[k + 3]).abs() < 1e-13);
            }
        }
    }
}
