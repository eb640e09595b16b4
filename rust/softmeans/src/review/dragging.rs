//! Noticing stray rows that have dragged a centre away. Limits of size deny them a cluster of their own.

use crate::Warning;
use crate::order::weighted_median;
use crate::prepare::subset::Subset;
use crate::sweep::row_fits::RowFits;

/// A row is stray if it lies so many times as far from its centre as the cluster's median row.
const STRAY: f64 = 4.0;

/// The warning, if one of the subset's rows, which have these `positions`, moves its centre by more than the
/// spread of the data.
pub(super) fn dragging_rows(
    subset: &Subset,
    positions: &[usize],
    row_fits: &RowFits,
    c: usize,
) -> Option<Warning> {
    let mut members = vec![Vec::new(); c];
    for ((row, weight), &position) in row_fits.rows.iter().zip(subset.weights()).zip(positions) {
        if let Some(j) = row.cluster.filter(|_| weight > 0.0) {
            members[j].push(Member { position, distance: row.distance.sqrt(), weight });
        }
    }
    let mut clusters = Vec::new();
    let mut rows = Vec::new();
    for (j, own) in members.iter().enumerate() {
        let mass: f64 = own.iter().map(|row| row.weight).sum();
        let usual =
            weighted_median(own.iter().map(|row| (row.distance, row.weight))).unwrap_or(0.0);
        let drags = |row: &&Member| {
            let shift = row.distance * row.weight / mass;
            row.distance > STRAY * usual && shift > subset.whole.geometry.spread
        };
        let before = rows.len();
        rows.extend(own.iter().filter(drags).map(|row| row.position));
        clusters.extend((rows.len() > before).then_some(j));
    }
    rows.sort_unstable();
    (!rows.is_empty()).then_some(Warning::DraggedCenters { clusters, rows })
}

#[derive(Clone)]
struct Member {
    position: usize,
    distance: f64,
    weight: f64,
}
