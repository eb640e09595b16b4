//! A sweep that compares each row only with the centres around it.
//!
//! The centres as they once stood are the anchors. A row's cell is that of its nearest anchor, and all
//! rows of a cell meet the same short list of clusters. So each cell is an ordinary sweep with few
//! centres. Cells and lists stay fixed, so such sweeps all lower one objective, a little above the true one.

use super::assigner::Assigner;
use super::links::{self, Landmarks};
use super::partition::Partition;
use super::pass::{Sweep, Swept};
use super::statistics::Statistic;
use crate::kernels::Real;
use crate::kernels::select::Near;
use crate::kernels::shortlist::index;
use crate::parallel;
use crate::rows::frame::Frame;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::parts::Merge;
use crate::rows::sums::ByCluster;
use crate::rows::tiling::Tiling;
use crate::{Error, Monitor, NO_LABEL, Result, Samples};
use ndarray::{Array1, Array2, ArrayView1, Axis};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// Rows are sorted into their cells a block at a time, so that a memory map is still read in order.
/// A block has so many rows for each cell, which repays the cell's own set-up.
const BLOCK_PER_CELL: usize = 1024;
/// The most rows of a cell that are copied at a time.
const LONGEST_PIECE: usize = 2048;
/// A thread's share has sums for all clusters, so it takes at least so many rows for each.
const SHARE_PER_CLUSTER: usize = 24;
/// But the rows are shared out in so many parts at least.
const LEAST_SHARES: usize = 4;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Neighbourhoods {
    /// c x d.
    pub anchors: Array2<f64>,
    /// For each cell its clusters, rising.
    lists: Vec<Vec<usize>>,
}

/// Each point's `count` nearest among them all, itself included. They are in the units of the `frame`.
pub(crate) fn neighbours(
    points: &Array2<f64>,
    count: usize,
    frame: &Frame,
    monitor: &dyn Monitor,
) -> Result<Array2<Near>> {
    let values = Owned::dense(points.clone(), frame.single);
    let rows = Weighted { values, weights: Array1::ones(points.nrows()) };
    let plain = Frame::identity(points.ncols(), frame.single);
    links::lists(rows.samples(), &plain, &Landmarks::Points(points.clone()), count, monitor)
}

impl Neighbourhoods {
    /// Each cell lists the first `length` of its anchor's [`neighbours`].
    pub fn new(anchors: Array2<f64>, neighbours: &Array2<Near>, length: usize) -> Self {
        let list = |near: ArrayView1<Near>| {
            let mut list = Vec::from_iter(near.iter().take(length).map(|near| near.1));
            // Rules break ties by the order of the clusters.
            list.sort_unstable();
            list
        };
        Self { anchors, lists: neighbours.rows().into_iter().map(list).collect() }
    }

    /// Each row's cell, or [`NO_LABEL`] for an empty row. That takes a pass with all anchors.
    pub fn cells(&self, rows: Samples, frame: &Frame, monitor: &dyn Monitor) -> Result<Vec<u32>> {
        if self.anchors.ncols() != rows.dim().1 {
            return Err(Error::mismatch());
        }
        Ok(in_precision!(frame.single, nearest(rows, frame, &self.anchors, monitor))?.to_vec())
    }

    /// The sweep over rows that are in these `cells`.
    pub fn run<S: Statistic<Settings = ()> + ByCluster>(
        &self,
        sweep: &Sweep,
        rows: Samples,
        cells: &[u32],
        monitor: &dyn Monitor,
    ) -> Result<Swept<S>> {
        let (c, d) = sweep.partition.centers.dim();
        // Sums that need doubles are about the origin.
        let can_move_origin = !(rows.is_sparse()
            || rows.levels.has_categories()
            || sweep.frame.reading.has_directions()
            || S::NEEDS_DOUBLES);
        let add = |piece: &Piece, total: &mut Swept<S>| {
            let list = &self.lists[piece.cell];
            let own = Weighted::of(rows, piece.rows);
            let mut local =
                Sweep { frame: sweep.frame.clone(), partition: sweep.partition.reordered(list) };
            if can_move_origin {
                move_origin(&mut local, self.anchors.row(piece.cell));
            }
            let swept = local.run::<S>(&(), own.samples(), monitor)?;
            total.objective += swept.objective;
            total.at_center.add_at(list, &swept.at_center);
            total.sums.add_at(list, &swept.sums);
            Ok(())
        };
        let share = |pieces: &[Piece]| {
            let mut total = Swept::zeros(c, d);
            pieces.iter().try_for_each(|piece| add(piece, &mut total)).map(|()| total)
        };

        let block_size = BLOCK_PER_CELL * c;
        let mut total = Swept::zeros(c, d);
        for (block, cells) in cells.chunks(block_size).enumerate() {
            let members = members(cells, block * block_size, c);
            let pieces = members.iter().enumerate().flat_map(|(cell, rows)| {
                rows.chunks(LONGEST_PIECE).map(move |rows| Piece { cell, rows })
            });
            let most = (SHARE_PER_CLUSTER * c).min(cells.len().div_ceil(LEAST_SHARES));
            total.merge(in_shares(&Vec::from_iter(pieces), most, &share)?);
        }
        Ok(total)
    }
}

fn nearest<T: Real>(
    rows: Samples,
    frame: &Frame,
    anchors: &Array2<f64>,
    monitor: &dyn Monitor,
) -> Result<Array1<u32>> {
    let partition = Partition::nearest(anchors.clone());
    let centers = partition.prepare::<T>();
    let tiling = Tiling::<T>::new(rows, frame, partition.len(), monitor)?;
    let mut cells = Array1::zeros(rows.dim().0);
    tiling.fold(
        cells.view_mut(),
        || Assigner::of(&partition, tiling.width),
        || (),
        |tile, assigned, mut cells, ()| {
            assigned.measure(tile, &centers);
            assigned.label(&tile.weights);
            for (cell, &label) in cells.iter_mut().zip(assigned.labels.row(0)) {
                *cell = index(label) as u32;
            }
            tile.empty.iter().for_each(|&i| cells[i] = NO_LABEL);
        },
    )?;
    Ok(cells)
}

/// Measures from a point among the rows. Far from the origin, their short distances would cancel in the
/// product, and be computed again one by one. The sums are about the centres, and so do not change.
fn move_origin(sweep: &mut Sweep, to: ArrayView1<f64>) {
    let shift = sweep.frame.leave(to.insert_axis(Axis(0)));
    sweep.partition.centers -= &sweep.frame.enter(shift.view());
    sweep.frame.shift = shift.index_axis_move(Axis(0), 0);
}

/// Some rows of one cell.
struct Piece<'r> {
    cell: usize,
    rows: &'r [usize],
}

/// The rows of each of `c` cells, in a block that begins at the row `first`.
fn members(cells: &[u32], first: usize, c: usize) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); c];
    for (i, &cell) in cells.iter().enumerate().filter(|&(_, &cell)| cell != NO_LABEL) {
        members[cell as usize].push(first + i);
    }
    members
}

/// Halves the pieces until a share has at `most` so many rows. The tree depends on the cells alone.
fn in_shares<A: Merge>(
    pieces: &[Piece],
    most: usize,
    share: &(dyn Fn(&[Piece]) -> Result<A> + Sync),
) -> Result<A> {
    let rows: usize = pieces.iter().map(|piece| piece.rows.len()).sum();
    if rows <= most || pieces.len() < 2 {
        return share(pieces);
    }
    let (early, late) = pieces.split_at(pieces.len() / 2);
    let (early, late) =
        parallel::join(|| in_shares(early, most, share), || in_shares(late, most, share));
    let mut total = early?;
    total.merge(late?);
    Ok(total)
}
