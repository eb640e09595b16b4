//! Fewer rows than features span only as many dimensions as there are rows, and every centre lies in
//! that span. The Cholesky factor of their dot products gives their coordinates there, with no loss.

use super::projection::coordinates;
use super::stand_in::{LEAST_SPREAD, StandIn};
use crate::Result;
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::rows::reading::Gaps;
use ndarray::{Array2, aview1, s};

pub(super) struct Span<'a> {
    /// The rows, n x d.
    points: Array2<f64>,
    /// Their coordinates, n x (n + 1).
    factor: Array2<f64>,
    stand_in: StandIn<'a>,
}

impl<'a> Span<'a> {
    /// That of the rows, if it is much smaller than they are.
    pub fn of(rows: &Subset<'a>, c: usize) -> Result<Option<Self>> {
        if !(rows.plan(c).runs(Part::Span) && saves_much(rows)) {
            return Ok(None);
        }
        let _stage = rows.begin("span");
        let points = rows.points(&rows.counted_rows());
        let factor = cholesky(&coordinates(rows, &points)?, rows.whole.frame().single);
        let stand_in = StandIn::new(rows, factor.clone(), Some(rows.len()))?;
        Ok(Some(Self { points, factor, stand_in }))
    }

    pub fn subset(&self) -> Subset<'_> {
        self.stand_in.subset()
    }

    /// Centres that were found here, in all the features.
    pub fn leave(&self, centers: &Array2<f64>) -> Array2<f64> {
        let Self { points, factor, stand_in } = self;
        let n = points.nrows();
        let mut shares = stand_in.geometry.frame.leave(centers.view());
        // From coordinates to the share that each row has in a centre.
        for mut center in shares.rows_mut() {
            for k in (0..n).rev() {
                let share = if factor[[k, k]] > 0.0 { center[k] / factor[[k, k]] } else { 0.0 };
                center.slice_mut(s![..k]).scaled_add(-share, &factor.slice(s![k, ..k]));
                center[k] = share;
            }
        }
        shares.slice(s![.., ..n]).dot(points)
    }
}

/// Whether the rows are few, long and plain, and all have weight.
fn saves_much(subset: &Subset) -> bool {
    let n = subset.len();
    let reading = subset.whole.frame().reading;
    let is_plain =
        reading.gaps == Gaps::None && !reading.has_directions() && !subset.rows.is_sparse();
    let can_project = subset.whole.geometry.spread >= LEAST_SPREAD;
    is_plain && can_project && subset.counted_rows().len() == n
}

/// The lower factor of the rows' dot products, with one more column that stays 0.
fn cholesky(products: &Array2<f64>, single: bool) -> Array2<f64> {
    let n = products.nrows();
    // A row that depends on the earlier ones, but for this share of rounding, adds no dimension.
    let least = if single { 1e-4 } else { 1e-10 };
    let mut factor = Array2::zeros((n, n + 1));
    for (i, k) in (0..n).flat_map(|i| (0..=i).map(move |k| (i, k))) {
        let all = factor.as_slice().expect("it is row-major");
        let [a, b] = [i, k].map(|row| aview1(&all[row * (n + 1)..][..k]));
        let left: f64 = products[[i, k]] - a.dot(&b);
        factor[[i, k]] = match i == k {
            true if left > least * products[[i, i]] => left.sqrt(),
            false if factor[[k, k]] > 0.0 => left / factor[[k, k]],
            _ => 0.0,
        };
    }
    factor
}
