//! Distances with a price for each cluster.

use super::Plane;
use super::real::{Bounded, Real};

/// Writes costs (c x B) that differ between clusters as `distances` plus `prices` do. A sample's least is
/// its least distance, or `floor` if that is more, so that no ratio of them depends on the prices' level.
pub(crate) fn costs<T: Real>(distances: &Plane<T>, prices: &[T], floor: f64, out: &mut Plane<T>) {
    simd!(|s| {
        let distances = distances.read(s);
        let mut out = out.write(s);
        for i in distances.steps() {
            let mut nearest = distances.get(0, i);
            let mut cheapest = nearest + prices[0];
            for (j, &price) in prices.iter().enumerate().skip(1) {
                nearest = nearest.at_most(distances.get(j, i));
                cheapest = cheapest.at_most(distances.get(j, i) + price);
            }
            let least = nearest.at_least(T::of(floor));
            for (j, &price) in prices.iter().enumerate() {
                out.set(j, i, least + (distances.get(j, i) + price - cheapest));
            }
        }
    });
}
