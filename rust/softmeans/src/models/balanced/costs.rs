//! What a unit of each row's load costs in each cluster: its squared distance, along the features it has.

use crate::Result;
use crate::kernels::{Plane, Real};
use crate::prepare::budget::COPY_VALUES;
use crate::prepare::subset::{Shareable, Subset};
use crate::rows::centers::Centers;
use crate::sweep::prediction::write_transposed;
use ndarray::{Array2, Axis};
use std::collections::HashMap;

/// All costs are kept if they are at most so many: 32 MB.
const HELD_VALUES: usize = 4 * COPY_VALUES;
/// Or if they are at most so many times the centres' values, since setting those up for a few rows takes long.
const HELD_PER_FEATURE: usize = 8;
/// Otherwise they are found for so many values of rows and costs at a time.
const BLOCK_VALUES: usize = 1 << 16;

pub(super) struct Costs<'a> {
    rows: Shareable<'a>,
    centers: &'a Array2<f64>,
    /// n x c.
    held: Option<Array2<f64>>,
    block: usize,
    /// Otherwise, those of rows that are likely to be asked for.
    ready: HashMap<usize, Vec<f64>>,
}

impl<'a> Costs<'a> {
    pub fn new(rows: &Subset<'a>, centers: &'a Array2<f64>) -> Result<Self> {
        let (n, d) = rows.rows.dim();
        let c = centers.nrows();
        let are_few = n * c <= HELD_VALUES || n <= HELD_PER_FEATURE * d;
        let held = are_few.then(|| table(rows, centers)).transpose()?;
        let block = (BLOCK_VALUES / (c + rows.rows.row_size())).max(d);
        Ok(Self { rows: Shareable::of(rows), centers, held, block, ready: HashMap::new() })
    }

    /// The costs of the first of some rows. Those of the others are then ready too.
    pub fn of_first(&mut self, rows: &[usize]) -> Result<Vec<f64>> {
        if let Some(all) = &self.held {
            return Ok(all.row(rows[0]).to_vec());
        }
        let mut ready = std::mem::take(&mut self.ready);
        if !ready.contains_key(&rows[0]) {
            if ready.len() * self.centers.nrows() > COPY_VALUES {
                ready.clear();
            }
            self.visit(rows, |row, costs| drop(ready.insert(row, costs.to_vec())))?;
        }
        let costs = ready.remove(&rows[0]).expect("they have been found");
        self.ready = ready;
        Ok(costs)
    }

    /// What each of these rows costs more in one cluster than in another.
    pub fn of_moving(&self, rows: &[usize], from: usize, to: usize) -> Result<Vec<f64>> {
        if let Some(all) = &self.held {
            return Ok(rows.iter().map(|&row| all[[row, to]] - all[[row, from]]).collect());
        }
        let two = self.centers.select(Axis(0), &[from, to]).as_standard_layout().into_owned();
        let mut costs = Vec::with_capacity(rows.len());
        for block in rows.chunks(self.block) {
            let own = self.rows.with(block, |some| table(some, &two))?;
            costs.extend(own.rows().into_iter().map(|both| both[1] - both[0]));
        }
        Ok(costs)
    }

    /// Hands each of these rows to `visit`, with its cost in each cluster.
    pub fn visit(&self, rows: &[usize], mut visit: impl FnMut(usize, &[f64])) -> Result<()> {
        let mut hand = |row: usize, table: &Array2<f64>, place: usize| {
            visit(row, table.row(place).to_slice().expect("the table is row-major"));
        };
        if let Some(all) = &self.held {
            rows.iter().for_each(|&row| hand(row, all, row));
            return Ok(());
        }
        for block in rows.chunks(self.block) {
            let own = self.rows.with(block, |some| table(some, self.centers))?;
            block.iter().enumerate().for_each(|(place, &row)| hand(row, &own, place));
        }
        Ok(())
    }
}

fn table(rows: &Subset, centers: &Array2<f64>) -> Result<Array2<f64>> {
    in_precision!(rows.whole.frame().single, table_in(rows, centers))
}

fn table_in<T: Real>(rows: &Subset, centers: &Array2<f64>) -> Result<Array2<f64>> {
    let c = centers.nrows();
    let tiling = rows.pass::<T>(c)?;
    let centers = Centers::<T>::euclidean(centers);
    let mut table = Array2::zeros((rows.len(), c));
    tiling.fold(
        table.view_mut(),
        || Plane::new(c, tiling.width),
        || (),
        |tile, distances, out, ()| {
            tile.observed_distances(&centers, distances);
            write_transposed(distances, 1.0, out);
        },
    )?;
    Ok(table)
}
