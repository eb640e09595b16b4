//! Choosing rows as centres, one after another.

use super::subset::Subset;
use crate::Result;
use crate::order::first_largest;
use crate::plan::part::Part;
use crate::random::Random;
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// On costly data, a pass adds up to this share of the rows chosen so far, and at most so many. More
/// would often land in the same cluster.
const BATCH_SHARE: f64 = 0.5;
const LARGEST_BATCH: usize = 16;
/// The share with which a pass adds only one.
const ONE_BY_ONE: f64 = 0.0;

/// What the next rows are proposed by.
struct Round<'r> {
    /// Each row's squared distance to the nearest row chosen so far.
    nearest: &'r Array1<f64>,
    weights: &'r Array1<f64>,
    /// How many rows are to be added.
    wanted: usize,
}

/// Chooses `c` rows, of which a pass adds up to a `share` of those chosen. `propose` makes equally many
/// proposals for each, of which the one that lowers the weighted sum of squared distances most is taken.
fn grow(
    subset: &Subset,
    c: usize,
    share: f64,
    first: usize,
    mut propose: impl FnMut(Round) -> Vec<usize>,
) -> Result<Array2<f64>> {
    let _stage = subset.begin("seeding");
    let weights: Array1<f64> = subset.weights().collect();
    let mut nearest = Array1::from_elem(subset.len(), f64::INFINITY);
    let mut chosen = Vec::with_capacity(c);
    while chosen.len() < c {
        let batch = share * chosen.len().min(c - chosen.len()) as f64;
        let wanted = (batch as usize).clamp(1, LARGEST_BATCH);
        let proposals = match chosen.is_empty() {
            true => vec![first],
            false => propose(Round { nearest: &nearest, weights: &weights, wanted }),
        };
        if proposals.is_empty() {
            // Every row already has a centre on it.
            chosen.resize(c, first);
            break;
        }
        let mut distances = subset.distances(&subset.points(&proposals))?;
        let each = proposals.len() / wanted;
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
    let share = if subset.plan(c).runs(Part::BatchSeeding) { BATCH_SHARE } else { ONE_BY_ONE };
    grow(subset, c, share, any_row(subset, random), |Round { nearest, weights, wanted }| {
        random.weighted(nearest.iter().zip(weights).map(|(d, w)| d * w), wanted * draws)
    })
}

pub(crate) fn random_rows(subset: &Subset, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    grow(subset, c, ONE_BY_ONE, any_row(subset, random), |Round { nearest, weights, .. }| {
        let chances = nearest.iter().zip(weights).map(|(&d, &w)| if d > 0.0 { w } else { 0.0 });
        random.weighted(chances, 1)
    })
}

/// Starts from the row farthest from a random one, which stands in for the farthest pair.
pub(crate) fn max_min(subset: &Subset, c: usize, random: &mut Random) -> Result<Array2<f64>> {
    let farthest = |distances: ArrayView1<f64>| {
        let counted = distances.iter().zip(subset.weights());
        first_largest(counted.map(|(&d, w)| if w > 0.0 { d } else { -1.0 }))
    };
    let from_any = subset.distances(&subset.points(&[any_row(subset, random)]))?;
    grow(subset, c, ONE_BY_ONE, farthest(from_any.column(0)), |Round { nearest, .. }| {
        vec![farthest(nearest.view())]
    })
}
