//! Proximal operators for one cluster's feature weights.
//!
//! The proximal operator of a penalty G maps z to the w that minimises |w - z|^2 / 2 + G(w). One
//! step of proximal descent is a gradient step followed by it.

use crate::order::falling;
use ndarray::ArrayViewMut1;

/// The operator of `strength` |sum w - 1|, in place: Theorem 1 of Guillon, Lesot and Marsala.
///
/// An infinite strength projects onto the weights that sum to 1.
///
/// ```
/// let mut w = ndarray::array![1.0, 2.0];
/// softmeans::prox::sum_to_one(w.view_mut(), 0.25);
/// assert_eq!(w, ndarray::array![0.75, 1.75]);
/// softmeans::prox::sum_to_one(w.view_mut(), f64::INFINITY);
/// assert_eq!(w, ndarray::array![0.0, 1.0]);
/// ```
pub fn sum_to_one(mut z: ArrayViewMut1<f64>, strength: f64) {
    // The paper's (soft(s, strength d) - s) / d, in a form that does not cancel.
    let excess = (z.sum() - 1.0) / z.len() as f64;
    z -= excess.min(strength).max(-strength);
}

/// The operator of `price` for each weight that is not zero, among weights that are not negative
/// and sum to 1; in place.
///
/// It keeps the k largest entries, shifted equally to sum to 1, for the best k.
///
/// ```
/// let mut w = ndarray::array![0.25, 0.125, 0.5];
/// softmeans::prox::sparse_sum_to_one(w.view_mut(), 0.05);
/// assert_eq!(w, ndarray::array![0.375, 0.0, 0.625]);
/// ```
pub fn sparse_sum_to_one(mut z: ArrayViewMut1<f64>, price: f64) {
    let order = falling(0..z.len(), |p| z[p]);
    // Costs are counted from that of setting every entry to zero.
    let (mut sum, mut squares) = (0.0, 0.0);
    let (mut least, mut kept, mut kept_shift) = (f64::INFINITY, 0, 0.0);
    for (k, &p) in (1..).zip(&order) {
        (sum, squares) = (sum + z[p], squares + z[p] * z[p]);
        let shift = (1.0 - sum) / k as f64;
        let cost = (k as f64 * shift * shift - squares) / 2.0 + price * k as f64;
        if k == 1 || (z[p] + shift > 0.0 && cost < least) {
            (least, kept, kept_shift) = (cost, k, shift);
        }
    }
    for (rank, p) in order.into_iter().enumerate() {
        z[p] = if rank < kept { z[p] + kept_shift } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::Array1;
    use proptest::prelude::*;

    /// Golden-section search for the minimum of a convex function.
    fn minimise(f: impl Fn(f64) -> f64) -> f64 {
        let (mut low, mut high) = (-20.0, 20.0);
        for _ in 0..200 {
            let inset = 0.382 * (high - low);
            if f(low + inset) < f(high - inset) { high -= inset } else { low += inset }
        }
        low
    }

    proptest! {
        #[test]
        fn sum_to_one_agrees_with_a_numerical_minimiser(
            a in -3.0..3.0, b in -3.0..3.0, exponent in -3.0..2.0
        ) {
            let strength = 10.0_f64.powf(exponent);
            let cost = |x: f64, y: f64| {
                ((x - a) * (x - a) + (y - b) * (y - b)) / 2.0 + strength * (x + y - 1.0).abs()
            };
            let x = minimise(|x| cost(x, minimise(|y| cost(x, y))));
            let y = minimise(|y| cost(x, y));
            let mut w = ndarray::array![a, b];
            sum_to_one(w.view_mut(), strength);
            prop_assert!((w[0] - x).abs() < 1e-5 && (w[1] - y).abs() < 1e-5, "{w} {x} {y}");
        }

        #[test]
        fn sparse_sum_to_one_is_as_good_as_every_support(
            z in prop::collection::vec(-0.5..1.0, 1..8), price in 0.0..0.2
        ) {
            let z = Array1::from(z);
            let cost = |w: &Array1<f64>| {
                (w - &z).pow2().sum() / 2.0 + price * w.iter().filter(|&&w| w != 0.0).count() as f64
            };
            let mut found = z.clone();
            sparse_sum_to_one(found.view_mut(), price);
            prop_assert!((found.sum() - 1.0).abs() < 1e-12 && found.iter().all(|&w| w >= 0.0));
            for support in 1_usize..1 << z.len() {
                let mask = Array1::from_shape_fn(z.len(), |p| (support >> p & 1) as f64);
                let other = (&z + (1.0 - z.dot(&mask)) / mask.sum()) * mask;
                prop_assert!(other.iter().any(|&w| w < 0.0) || cost(&found) <= cost(&other) + 1e-12);
            }
        }
    }
}
