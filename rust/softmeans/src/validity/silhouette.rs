//! The fuzzy silhouette.
//!
//! R. J. G. B. Campello and E. R. Hruschka, "A fuzzy extension of the silhouette width criterion
//! for cluster analysis", Fuzzy Sets and Systems 157, 2006.

use super::checks::{check_range, matching, several};
use crate::driver::geometry::Geometry;
use crate::error::non_negative;
use crate::kernels::{Plane, lanes};
use crate::rows::centers::Centers;
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, Result, Samples, memory};
use ndarray::{Array1, ArrayView1, ArrayView2};

/// A tile is compared with this many rows at a time.
const BLOCK: usize = 48;

/// The mean of the rows' silhouettes, each weighted by the gap between its two largest memberships
/// to the power `alpha`. From -1 to 1; higher is better.
///
/// It suits any memberships, possibilistic ones too; rows with none at all are left out. Time is
/// proportional to n^2 d, and memory to n d.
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
    memory::reserve(8.0 * n as f64 * (d as f64 + 50.0), "the silhouette", "give a sample size")?;
    let frame = Geometry::of(&x, monitor)?.frame;
    let best: Vec<Option<(usize, f64)>> = u.rows().into_iter().map(best_and_lead).collect();
    let mut members = vec![Vec::new(); c];
    best.iter()
        .enumerate()
        .for_each(|(row, best)| best.iter().for_each(|&(j, _)| members[j].push(row)));
    if members.iter().filter(|rows| !rows.is_empty()).count() < 2 {
        return Err(Error::Input("the silhouette needs at least 2 clusters that have rows".into()));
    }

    let prepare = |rows: &[usize]| Centers::euclidean(&frame.enter(x.select(rows).0.view()));
    let blocks: Vec<_> =
        (0..c).flat_map(|j| members[j].chunks(BLOCK).map(move |rows| (j, prepare(rows)))).collect();
    let tiling = Tiling::<f64>::new(x, &frame, BLOCK, monitor)?;
    let scratch = || (Plane::new(BLOCK, tiling.width), Plane::<f64>::new(c, tiling.width));
    let sums = tiling.fold(
        (),
        scratch,
        || Array1::zeros(2),
        |tile, (distances, totals), (), sums| {
            (0..c).for_each(|j| totals.row_mut(j).fill(0.0));
            for (j, block) in blocks.iter().take_while(|_| !monitor.cancelled()) {
                tile.distances(block, distances);
                lanes::add_column_lengths(distances, block.len(), totals, *j);
            }
            for (i, best) in best[tile.range.clone()].iter().enumerate() {
                let Some((own, lead)) = *best else { continue };
                let mean =
                    |j: usize| totals.row(j)[i] / (members[j].len() - usize::from(j == own)) as f64;
                let others = (0..c).filter(|&j| j != own && !members[j].is_empty());
                let (within, between) = (mean(own), others.map(mean).fold(f64::INFINITY, f64::min));
                // By convention, a row that is alone in its cluster scores 0.
                if members[own].len() > 1 && within != between {
                    sums[0] += lead.powf(alpha) * (between - within) / between.max(within);
                }
                sums[1] += lead.powf(alpha);
            }
        },
    )?;
    if monitor.cancelled() {
        return Err(Error::Cancelled);
    }
    Ok(if sums[1] > 0.0 { sums[0] / sums[1] } else { 0.0 })
}

/// The first largest entry's index and its lead over the next, unless all are zero.
fn best_and_lead(u: ArrayView1<f64>) -> Option<(usize, f64)> {
    let best = (0..u.len()).fold(0, |best, j| if u[j] > u[best] { j } else { best });
    let second = (0..u.len()).filter(|&j| j != best).fold(0.0, |most, j| u[j].max(most));
    (u[best] > 0.0).then_some((best, u[best] - second))
}
