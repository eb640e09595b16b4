//! The fuzzy silhouette.
//!
//! R. J. G. B. Campello and E. R. Hruschka, "A fuzzy extension of the silhouette width criterion
//! for cluster analysis", Fuzzy Sets and Systems 157, 2006.

use super::checks::{check_range, geometry_of, matching, several};
use crate::error::non_negative;
use crate::kernels::{Plane, lanes};
use crate::rows::centers::Centers;
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, Result, Samples, memory};
use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

/// A tile is compared with this many rows at a time.
const BLOCK: usize = 96;

/// The mean of the rows' silhouettes, each weighted by the gap between its two largest memberships
/// to the power `alpha`. From -1 to 1; higher is better.
///
/// It suits any memberships, possibilistic ones too; rows with none at all are left out. Time is
/// proportional to n^2 d, and memory to n c.
///
/// # Errors
/// If fewer than two clusters have rows, the shapes disagree, or a value is out of bounds.
pub fn fuzzy_silhouette(
    x: Samples,
    u: ArrayView2<f64>,
    alpha: f64,
    monitor: &dyn Monitor,
) -> Result<f64> {
    non_negative("alpha", alpha)?;
    check_range(u)?;
    let (x, (n, d), c) = (matching(x, u)?, x.dim(), several(u)?);
    memory::reserve(8.0 * n as f64 * (c as f64 + 5.0), "the silhouette", "give a sample size")?;
    let frame = geometry_of(x, monitor)?.frame;
    let best: Vec<Option<(usize, f64)>> = u.rows().into_iter().map(best_and_lead).collect();
    let mut members = vec![Vec::new(); c];
    best.iter()
        .enumerate()
        .for_each(|(row, best)| best.iter().for_each(|&(j, _)| members[j].push(row)));
    if members.iter().filter(|rows| !rows.is_empty()).count() < 2 {
        return Err(Error::Input("the silhouette needs at least 2 clusters that have rows".into()));
    }

    // Each row's sum of distances to each cluster's rows, which take their turn as centres.
    let mut totals = Array2::<f64>::zeros((n, c));
    let tiling = Tiling::<f64>::new(x, &frame, BLOCK, monitor)?;
    for (j, rows) in members.iter().enumerate() {
        for block in rows.chunks(BLOCK.min(((1 << 20) / d).max(8))) {
            let values = x.select(block).0;
            let points = frame.enter(values.view());
            let others = if values.is_any_nan() {
                Centers::weighted(&points, &gap_weights(&values))
            } else {
                Centers::euclidean(&points)
            };
            let scratch = || [BLOCK, 1].map(|height| Plane::new(height, tiling.width));
            tiling.fold(
                totals.column_mut(j),
                scratch,
                || (),
                |tile, [distances, sums], totals, ()| {
                    tile.distances(&others, distances);
                    sums.row_mut(0).fill(0.0);
                    lanes::add_column_lengths(distances, block.len(), sums, 0);
                    totals
                        .into_iter()
                        .zip(sums.row(0))
                        .for_each(|(total, sum)| *total += sum * others.gain.sqrt());
                },
            )?;
        }
    }
    let (mut sum, mut weight) = (0.0, 0.0);
    for (totals, best) in totals.rows().into_iter().zip(best) {
        let Some((own, lead)) = best else { continue };
        let mean = |j: usize| totals[j] / (members[j].len() - usize::from(j == own)) as f64;
        let others = (0..c).filter(|&j| j != own && !members[j].is_empty());
        let (within, between) = (mean(own), others.map(mean).fold(f64::INFINITY, f64::min));
        // By convention, a row that is alone in its cluster scores 0.
        if members[own].len() > 1 && within != between {
            sum += lead.powf(alpha) * (between - within) / between.max(within);
        }
        weight += lead.powf(alpha);
    }
    Ok(if weight > 0.0 { sum / weight } else { 0.0 })
}

/// For each row, d / o on the o features that it has, and 0 on its gaps.
fn gap_weights(values: &Array2<f64>) -> Array2<f64> {
    let seen = values.mapv(|x| f64::from(!x.is_nan()));
    let shares = seen.sum_axis(Axis(1)).mapv(|count| count.max(1.0) / values.ncols() as f64);
    seen / shares.insert_axis(Axis(1))
}

/// The first largest entry's index and its lead over the next, unless all are zero.
fn best_and_lead(u: ArrayView1<f64>) -> Option<(usize, f64)> {
    let best = (0..u.len()).fold(0, |best, j| if u[j] > u[best] { j } else { best });
    let second = (0..u.len()).filter(|&j| j != best).fold(0.0, |most, j| u[j].max(most));
    (u[best] > 0.0).then_some((best, u[best] - second))
}
