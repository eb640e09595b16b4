//! Anderson acceleration of a fixed-point iteration x -> g(x).
//!
//! D. G. Anderson, "Iterative procedures for nonlinear integral equations", J. ACM 12(4), 1965.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use ndarray::{Array2, Zip};
use std::collections::VecDeque;

const MEMORY: usize = 5;

/// A residual g(x) - x and its image g(x), or the differences of two such.
struct Pair {
    residual: Array2<f64>,
    image: Array2<f64>,
}

#[derive(Default)]
pub(super) struct Anderson {
    last: Option<Pair>,
    differences: VecDeque<Pair>,
}

impl Anderson {
    /// The mix of recent images whose residuals cancel best, once there are two to mix.
    pub fn extrapolate(&mut self, x: &Array2<f64>, image: &Array2<f64>) -> Option<Array2<f64>> {
        let residual = image - x;
        let last = self.last.replace(Pair { residual: residual.clone(), image: image.clone() })?;
        self.differences.truncate(MEMORY - 1);
        self.differences
            .push_front(Pair { residual: &residual - last.residual, image: image - last.image });

        let (k, steps) = (self.differences.len(), &self.differences);
        // The small ridge keeps the normal equations solvable when the steps line up.
        let gram = Mat::from_fn(k, k, |a, b| match b.cmp(&a) {
            std::cmp::Ordering::Less => dot(&steps[a].residual, &steps[b].residual),
            std::cmp::Ordering::Equal => dot(&steps[a].residual, &steps[a].residual) * (1.0 + 1e-8),
            std::cmp::Ordering::Greater => 0.0,
        });
        let target = Mat::from_fn(k, 1, |a, _| dot(&steps[a].residual, &residual));
        let mix = gram.llt(Side::Lower).ok()?.solve(&target);
        let mut far = image.clone();
        for (a, step) in steps.iter().enumerate() {
            far.scaled_add(-mix[(a, 0)], &step.image);
        }
        // Beside a saddle the fixed point lies behind, uphill. Lengthen the plain step instead.
        if dot(&(&far - x), &residual) <= 0.0 {
            far = image + residual;
        }
        // The data lie within 1 of the origin, so a point far outside is a failed solve.
        far.iter().all(|x| x.abs() < 4.0).then_some(far)
    }
}

fn dot(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    Zip::from(a).and(b).fold(0.0, |sum, a, b| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn solves_a_slow_linear_iteration_in_a_few_steps() {
        let rates = array![[0.99, 0.9]];
        let fixed = array![[0.5, -0.25]];
        let (mut anderson, mut x) = (Anderson::default(), array![[0.0, 0.0]]);
        for _ in 0..6 {
            let image = &fixed + (&x - &fixed) * &rates;
            x = anderson.extrapolate(&x, &image).unwrap_or(image);
        }
        assert!((&x - &fixed).iter().all(|error| error.abs() < 1e-6), "{x}");
    }
}
