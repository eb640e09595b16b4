//! The fuzzy silhouette.
//!
//! R. J. G. B. Campello and E. R. Hruschka, "A fuzzy extension of the silhouette width criterion
//! for cluster analysis", Fuzzy Sets and Systems 157, 2006.

use super::Memberships;
use super::geometry::geometry_of;
use crate::error::non_negative;
use crate::kernels::{Plane, lanes};
use crate::rows::centers::Centers;
use crate::rows::row::Row;
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, Result, Samples, memory};
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// A tile is compared with this many rows at a time.
const BLOCK: usize = 96;

/// The mean of the rows' silhouettes, each weighted by the margin between its two largest memberships
/// to the power `alpha`. From -1 to 1; higher is better.
///
/// It suits any memberships, possibilistic ones too; rows with none at all are left out. Time is
/// proportional to n^2 d, and memory to n.
///
/// # Errors
/// If fewer than two clusters have rows, the shapes disagree, or a value is out of bounds.
pub fn fuzzy_silhouette(
    x: Samples,
    u: ArrayView2<f64>,
    alpha: f64,
    monitor: &dyn Monitor,
) -> Result<f64> {
    Memberships::dense(u).fuzzy_silhouette(x, alpha, monitor)
}

impl Memberships<'_> {
    /// As [`fuzzy_silhouette`].
    pub fn fuzzy_silhouette(self, x: Samples, alpha: f64, monitor: &dyn Monitor) -> Result<f64> {
        non_negative("alpha", alpha)?;
        self.check_range()?;
        let x = self.matching(x)?;
        let (n, d) = x.dim();
        let c = self.several()?;
        memory::reserve(64.0 * n as f64, "the silhouette", "give a sample size")?;
        let frame = geometry_of(x, monitor)?.frame;
        let best = Vec::from_iter(self.best_and_leads());
        let mut members = vec![Vec::new(); c];
        best.iter()
            .enumerate()
            .for_each(|(row, best)| best.iter().for_each(|&(j, _)| members[j].push(row)));
        if !self.have_two_clusters() {
            return Err(Error::Input(
                "the silhouette needs at least 2 clusters that have rows".into(),
            ));
        }

        // What is left out of a row's own cluster: the row, but not its repeats.
        let one_row = members.iter().flatten().map(|&i| x.weight(i)).fold(1.0, f64::min);
        let sizes = Vec::from_iter(
            members.iter().map(|rows| rows.iter().map(|&i| x.weight(i)).sum::<f64>()),
        );

        // Each row's mean distance to the others in its cluster, and to those of the nearest other.
        let mut within = vec![0.0; n];
        let mut between = vec![f64::INFINITY; n];
        let tiling = Tiling::<f64>::new(x, &frame, BLOCK, monitor)?;
        for (j, rows) in members.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            // Each row's sum of distances to this cluster's rows, which take their turn as centres.
            let mut totals = Array1::<f64>::zeros(n);
            for block in rows.chunks(BLOCK.min(((1 << 20) / d).max(8))) {
                let (values, weights) = x.select(block);
                let points = frame.enter(values.view());
                let heaviest = weights.fold(0.0, |most, weight| weight.max(most));
                let others =
                    if values.is_any_nan() || weights.iter().any(|&weight| weight < heaviest) {
                        let squares = (weights / heaviest).pow2().insert_axis(Axis(1));
                        Centers::weighted(&points, &(gap_weights(&values) * squares))
                    } else {
                        Centers::euclidean(&points)
                    };
                let scratch = || [BLOCK, 1].map(|height| Plane::new(height, tiling.width));
                tiling.fold(
                    totals.view_mut(),
                    scratch,
                    || (),
                    |tile, [distances, sums], totals, ()| {
                        tile.distances(&others, distances);
                        sums.row_mut(0).fill(0.0);
                        lanes::add_column_lengths(distances, block.len(), sums, 0);
                        totals
                            .into_iter()
                            .zip(sums.row(0))
                            .for_each(|(total, sum)| *total += sum * others.gain.sqrt() * heaviest);
                    },
                )?;
            }
            for (i, total) in totals.into_iter().enumerate() {
                if best[i].is_some_and(|(own, _)| own == j) {
                    within[i] = total / (sizes[j] - one_row);
                } else {
                    between[i] = between[i].min(total / sizes[j]);
                }
            }
        }
        let (mut sum, mut weight) = (0.0, 0.0);
        for (i, best) in best.into_iter().enumerate() {
            let Some((own, lead)) = best else { continue };
            let say = lead.powf(alpha) * x.weight(i);
            // By convention, a row that is alone in its cluster scores 0.
            if sizes[own] > one_row && within[i] != between[i] {
                sum += say * (between[i] - within[i]) / between[i].max(within[i]);
            }
            weight += say;
        }
        Ok(if weight > 0.0 { sum / weight } else { 0.0 })
    }

    /// Whether at least two clusters are the best of some row.
    pub(crate) fn have_two_clusters(self) -> bool {
        let mut clusters = self.best_and_leads().flatten().map(|(j, _)| j);
        clusters.next().is_some_and(|first| clusters.any(|j| j != first))
    }

    /// For each row that has a weight, its [`best_and_lead`].
    fn best_and_leads(self) -> impl Iterator<Item = Option<(usize, f64)>> {
        let each = self.map_rows(best_and_lead).enumerate();
        each.map(move |(i, best)| best.filter(|_| self.table().weight(i) > 0.0))
    }
}

/// For each row, d / o on the o features that it has, and 0 on its gaps.
fn gap_weights(values: &Array2<f64>) -> Array2<f64> {
    let seen = values.mapv(|x| f64::from(!x.is_nan()));
    let shares = seen.sum_axis(Axis(1)).mapv(|count| count.max(1.0) / values.ncols() as f64);
    seen / shares.insert_axis(Axis(1))
}

/// The first largest entry's index and its margin over the next, unless all are zero.
fn best_and_lead(u: &Row<f64>) -> Option<(usize, f64)> {
    let (best, most) =
        u.entries().reduce(|best, next| if next.1 > best.1 { next } else { best })?;
    let second = u.entries().filter(|&(j, _)| j != best).fold(0.0, |most, (_, u)| u.max(most));
    (most > 0.0).then_some((best, most - second))
}
