//! Longer and better aimed steps for the centres, by limited-memory BFGS.
//!
//! The step to a weighted mean is the objective's gradient over the centre's mass. So the plain
//! iteration is a preconditioned descent, and each sweep gives a gradient for free.
//!
//! J. Nocedal, "Updating quasi-Newton matrices with limited storage", Math. Comp. 35(151), 1980.

use crate::prepare::budget::ACCELERATOR_VALUES;
use crate::rows::sums::inverse;
use ndarray::{Array1, Array2, Axis};
use std::collections::VecDeque;

const MEMORY: usize = 8;

/// A move of the centres, the change of the gradient over it, and their dot product.
struct Secant {
    moved: Array2<f64>,
    change: Array2<f64>,
    curvature: f64,
}

pub(super) struct Accelerator {
    /// The last centres, and the gradient there.
    last: Option<(Array2<f64>, Array2<f64>)>,
    secants: VecDeque<Secant>,
    /// How many plain steps long a step may be.
    reach: f64,
}

impl Accelerator {
    pub fn new() -> Self {
        Self { last: None, secants: VecDeque::new(), reach: 4.0 }
    }

    /// A better point than the plain step's `image`, once there has been a step to learn from.
    pub fn extrapolate(
        &mut self,
        x: &Array2<f64>,
        image: &Array2<f64>,
        mass: &Array1<f64>,
    ) -> Option<Array2<f64>> {
        let (plain, mass) = (image - x, mass.view().insert_axis(Axis(1)));
        let (gradient, mobility) = (-&plain * mass, mass.mapv(inverse));
        let (before, earlier) = self.last.replace((x.clone(), gradient.clone()))?;
        let (moved, change) = (x - before, &gradient - earlier);
        let curvature = dot(&moved, &change);
        // Beside a saddle the objective curves down, and the best step is as long as it may be.
        let convex = curvature > 1e-3 * dot(&moved, &(&moved * &mass));
        if convex {
            self.secants.truncate((ACCELERATOR_VALUES / x.len()).clamp(2, MEMORY) - 1);
            self.secants.push_front(Secant { moved, change, curvature });
        }

        let mut step = -&gradient;
        let mut shares = Vec::with_capacity(MEMORY);
        for secant in &self.secants {
            shares.push(dot(&secant.moved, &step) / secant.curvature);
            step.scaled_add(-shares[shares.len() - 1], &secant.change);
        }
        let stretch = |s: &Secant| s.curvature / dot(&s.change, &(&s.change * &mobility));
        step = step * &mobility * self.secants.front().map_or(1.0, stretch).clamp(1.0, 10.0);
        for (secant, share) in self.secants.iter().zip(shares).rev() {
            let undone = dot(&secant.change, &step) / secant.curvature;
            step.scaled_add(share - undone, &secant.moved);
        }

        let length = (dot(&step, &(&step * &mass)) / -dot(&plain, &gradient)).sqrt();
        let factor = (self.reach / length).min(if convex { 1.0 } else { 2.0 });
        self.reach = self.reach.max(2.0 * factor * length).min(1e3);
        let far = step * factor + x;
        // The data lie within 1 of the origin, so a point far outside is a failure.
        far.iter().all(|x| x.abs() < 4.0).then_some(far)
    }

    /// The last point was worse than the one before it.
    pub fn overshot(&mut self) {
        self.reach = (self.reach / 8.0).max(2.0);
    }
}

fn dot(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    a.flatten().dot(&b.flatten())
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn solves_a_slow_linear_iteration_in_a_few_steps() {
        let (rates, fixed) = (array![[0.99, 0.9]], array![[0.5, -0.25]]);
        let (mut accelerator, mut x) = (Accelerator::new(), array![[0.0, 0.0]]);
        // The plain iteration would take 1,300.
        for _ in 0..20 {
            let image = &fixed + (&x - &fixed) * &rates;
            x = accelerator.extrapolate(&x, &image, &array![3.0]).unwrap_or(image);
        }
        assert!((&x - &fixed).iter().all(|error| error.abs() < 1e-6), "{x}");
    }
}
