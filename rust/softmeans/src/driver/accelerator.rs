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
use std::ops::RangeInclusive;

/// The steps that are remembered. More gain nothing, since the objective is far from quadratic.
const MEMORY: RangeInclusive<usize> = 2..=8;
/// How many plain steps long a step may be at first, and the bounds on that later.
const FIRST_STRIDE: f64 = 4.0;
const STRIDES: RangeInclusive<f64> = 2.0..=1e3;
/// The stride may grow by this factor with each step, and is cut by that after one that went too far.
const GROWTH: f64 = 2.0;
const CUT: f64 = 8.0;
/// A curvature under this share of what the plain step assumes counts as none.
const FLAT: f64 = 1e-3;
/// The most that the last step's curvature may lengthen all directions by.
const MOST_STRETCH: f64 = 10.0;
/// The data lie within 1 of the origin, so a point this far out is a failure.
const OUTSIDE: f64 = 4.0;

/// Centres, and the gradient there.
struct Visited {
    centers: Array2<f64>,
    gradient: Array2<f64>,
}

/// A move of the centres, the change of the gradient over it, and their dot product.
struct Secant {
    moved: Array2<f64>,
    change: Array2<f64>,
    curvature: f64,
}

pub(super) struct Accelerator {
    last: Option<Visited>,
    /// The newest first.
    secants: VecDeque<Secant>,
    /// How many plain steps long a step may be.
    stride: f64,
}

impl Accelerator {
    pub fn new() -> Self {
        Self { last: None, secants: VecDeque::new(), stride: FIRST_STRIDE }
    }

    /// A better point than the plain step's `image`, once there has been a step to learn from.
    pub fn extrapolate(
        &mut self,
        x: &Array2<f64>,
        image: &Array2<f64>,
        mass: &Array1<f64>,
    ) -> Option<Array2<f64>> {
        let mass = mass.view().insert_axis(Axis(1));
        let plain = image - x;
        let gradient = -&plain * mass;
        let last = self.last.replace(Visited { centers: x.clone(), gradient: gradient.clone() })?;
        let moved = x - last.centers;
        let change = &gradient - last.gradient;
        let curvature = dot(&moved, &change);
        let is_convex = curvature > FLAT * dot(&moved, &(&moved * &mass));
        if is_convex {
            let memory = (ACCELERATOR_VALUES / x.len()).clamp(*MEMORY.start(), *MEMORY.end());
            self.secants.truncate(memory - 1);
            self.secants.push_front(Secant { moved, change, curvature });
        }

        let step = self.descent(&gradient, &mass.mapv(inverse));
        let length = (dot(&step, &(&step * &mass)) / -dot(&plain, &gradient)).sqrt();
        // Beside a saddle the objective curves down, and the best step is as long as it may be.
        let factor = (self.stride / length).min(if is_convex { 1.0 } else { GROWTH });
        self.stride = self.stride.max(GROWTH * factor * length).min(*STRIDES.end());
        let far = step * factor + x;
        far.iter().all(|x| x.abs() < OUTSIDE).then_some(far)
    }

    /// The step of BFGS, by the two loops. `mobility` is one over each centre's mass.
    fn descent(&self, gradient: &Array2<f64>, mobility: &Array2<f64>) -> Array2<f64> {
        let mut step = -gradient;
        let mut shares = Vec::with_capacity(self.secants.len());
        for secant in &self.secants {
            let share = dot(&secant.moved, &step) / secant.curvature;
            step.scaled_add(-share, &secant.change);
            shares.push(share);
        }
        let stretch = |s: &Secant| s.curvature / dot(&s.change, &(&s.change * mobility));
        step = step * mobility * self.secants.front().map_or(1.0, stretch).clamp(1.0, MOST_STRETCH);
        for (secant, share) in self.secants.iter().zip(shares).rev() {
            let undone = dot(&secant.change, &step) / secant.curvature;
            step.scaled_add(share - undone, &secant.moved);
        }
        step
    }

    /// The last point was worse than the one before it.
    pub fn overshot(&mut self) {
        self.stride = (self.stride / CUT).max(*STRIDES.start());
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
        let rates = array![[0.99, 0.9]];
        let fixed = array![[0.5, -0.25]];
        let mut accelerator = Accelerator::new();
        let mut x = array![[0.0, 0.0]];
        // The plain iteration would take 1,300.
        for _ in 0..20 {
            let image = &fixed + (&x - &fixed) * &rates;
            x = accelerator.extrapolate(&x, &image, &array![3.0]).unwrap_or(image);
        }
        assert!((&x - &fixed).iter().all(|error| error.abs() < 1e-6), "{x}");
    }
}
