//! Choosing rows as centres, one after another.

use crate::Result;
use crate::engine::sample::Sample;
use crate::random::Random;
use ndarray::{Array1, Array2, ArrayView1, Zip};

/// Of two choices that differ by less than this share, the first is taken. Otherwise rounding,
/// and so the units, would decide between choices that are really tied.
const MARGIN: f64 = 1e-6;

/// Chooses `c` rows. `propose` gets each row's squared distance to the nearest row chosen so far,
/// and of its proposals the one that lowers the weighted sum of those distances most is taken.
fn grow(
    sample: &Sample,
    c: usize,
    first: usize,
    mut propose: impl FnMut(&Array1<f64>, &Array1<f64>) -> Vec<usize>,
) -> Result<Array2<f64>> {
    let weights: Array1<f64> = sample.weights().collect();
    let mut nearest = Array1::from_elem(sample.len(), f64::INFINITY);
    let mut chosen = Vec::with_capacity(c);
    while chosen.len() < c {
        let proposals = if chosen.is_empty() { vec![first] } else { propose(&nearest, &weights) };
        if proposals.is_empty() {
            // Every row already has a centre on it.
            chosen.resize(c, first);
            break;
        }
        let distances = sample.distances(&sample.points(&proposals))?;
        let gains = distances.columns().into_iter().map(|to| {
            -Zip::from(to).and(&nearest).and(&weights).fold(0.0, |sum, a, b, w| sum + w * a.min(*b))
        });
        let best = first_largest(gains);
        nearest.zip_mut_with(&distances.column(best), |old, new| *old = old.min(*new));
        chosen.push(proposals[best]);
    }
    Ok(sample.points(&chosen))
}

/// The index of the first value that is largest to within the [`MARGIN`].
pub(crate) fn first_largest(values: impl Iterator<Item = f64>) -> usize {
    let better = |best: (usize, f64), next: (usize, f64)| {
        if next.1 > best.1 + MARGIN * best.1.abs() { next } else { best }
    };
    values.enumerate().reduce(better).map_or(0, |(index, _)| index)
}

fn any_row(sample: &Sample, random: &mut Random) -> usize {
    random.weighted(sample.weights(), 1).first().copied().unwrap_or_default()
}

/// Arthur and Vassilvitskii's k-means++, with the best of a few draws each time.
pub(super) fn plus_plus(sample: &Sample, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    let draws = 2 + (c as f64).ln() as usize;
    grow(sample, c, any_row(sample, random), |nearest, weights| {
        random.weighted(nearest.iter().zip(weights).map(|(d, w)| d * w), draws)
    })
}

pub(super) fn random_rows(sample: &Sample, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    grow(sample, c, any_row(sample, random), |nearest, weights| {
        random
            .weighted(nearest.iter().zip(weights).map(|(&d, &w)| if d > 0.0 { w } else { 0.0 }), 1)
    })
}

/// Starts from the row farthest from a random one, which stands in for the farthest pair.
pub(super) fn max_min(sample: &Sample, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    let farthest = |distances: ArrayView1<f64>| {
        let counted = distances.iter().zip(sample.weights());
        first_largest(counted.map(|(&d, w)| if w > 0.0 { d } else { -1.0 }))
    };
    let from_any = sample.distances(&sample.points(&[any_row(sample, random)]))?;
    grow(sample, c, farthest(from_any.column(0)), |nearest, _| vec![farthest(nearest.view())])
}
