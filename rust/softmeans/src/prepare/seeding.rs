//! Choosing rows as centres, one after another.

use super::budget::Cost;
use super::subset::Subset;
use crate::Result;
use crate::order::first_largest;
use crate::random::Random;
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// Chooses `c` rows. `propose` gets each row's squared distance to the nearest row chosen so far, and
/// how many rows are wanted, up to a `share` of those chosen. It makes equally many proposals for each, of
/// which the one that lowers the weighted sum of those distances most is taken.
fn grow(
    subset: &Subset,
    (c, share): (usize, f64),
    first: usize,
    mut propose: impl FnMut(&Array1<f64>, &Array1<f64>, usize) -> Vec<usize>,
) -> Result<Array2<f64>> {
    let weights: Array1<f64> = subset.weights().collect();
    let mut nearest = Array1::from_elem(subset.len(), f64::INFINITY);
    let mut chosen = Vec::with_capacity(c);
    while chosen.len() < c {
        let wanted = ((share * chosen.len().min(c - chosen.len()) as f64) as usize).clamp(1, 16);
        let proposals =
            if chosen.is_empty() { vec![first] } else { propose(&nearest, &weights, wanted) };
        if proposals.is_empty() {
            // Every row already has a centre on it.
            chosen.resize(c, first);
            break;
        }
        let (mut distances, each) =
            (subset.distances(&subset.points(&proposals))?, proposals.len() / wanted);
        let groups = distances.axis_chunks_iter_mut(Axis(1), each).zip(proposals.chunks(each));
        for (k, (mut distances, rows)) in groups.enumerate() {
            for mut to in distances.columns_mut() {
                to.zip_mut_with(&nearest, |new, &old| *new = if old < *new { old } else { *new });
            }
            let best = first_largest(distances.columns().into_iter().map(|to| -to.dot(&weights)));
            // An earlier choice of this round may lie on it.
            if k == 0 || nearest[rows[best]] > 0.0 {
                nearest.assign(&distances.column(best));
                chosen.push(rows[best]);
            }
        }
    }
    Ok(subset.points(&chosen))
}

fn any_row(subset: &Subset, random: &mut Random) -> usize {
    random.weighted(subset.weights(), 1).first().copied().unwrap_or_default()
}

/// Arthur and Vassilvitskii's k-means++, with the best of a few draws each time.
pub(crate) fn plus_plus(subset: &Subset, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    let draws = 2 + (c as f64).ln() as usize;
    // A pass for each centre would wait for memory.
    let share = if subset.data().cost(c) < Cost::NOTICEABLE { 0.0 } else { 0.5 };
    grow(subset, (c, share), any_row(subset, random), |nearest, weights, wanted| {
        random.weighted(nearest.iter().zip(weights).map(|(d, w)| d * w), wanted * draws)
    })
}

pub(crate) fn random_rows(subset: &Subset, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    grow(subset, (c, 0.0), any_row(subset, random), |nearest, weights, _| {
        random
            .weighted(nearest.iter().zip(weights).map(|(&d, &w)| if d > 0.0 { w } else { 0.0 }), 1)
    })
}

/// Starts from the row farthest from a random one, which stands in for the farthest pair.
pub(crate) fn max_min(subset: &Subset, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    let farthest = |distances: ArrayView1<f64>| {
        let counted = distances.iter().zip(subset.weights());
        first_largest(counted.map(|(&d, w)| if w > 0.0 { d } else { -1.0 }))
    };
    let from_any = subset.distances(&subset.points(&[any_row(subset, random)]))?;
    grow(subset, (c, 0.0), farthest(from_any.column(0)), |nearest, _, _| {
        vec![farthest(nearest.view())]
    })
}
