//! Fewer rows than features span only as many dimensions as there are rows, and every centre lies in
//! that span. The Cholesky factor of their dot products gives their coordinates there, with no loss.

use super::sketch::{coordinates, with_stand_in};
use crate::Result;
use crate::prepare::subset::Subset;
use crate::rows::reading::Gaps;
use ndarray::{Array2, s};

/// The factor's cost grows with the cube of the rows.
const MOST_ROWS: usize = 1000;

/// The centres that `find` gives, which it looks for in the span of the rows if that is much smaller.
pub(super) fn through_span(
    subset: &Subset,
    find: impl FnOnce(&Subset) -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    let (data, (n, d), rows) = (subset.whole, subset.rows.dim(), subset.counted_rows());
    let reading = data.frame().reading;
    let is_plain = reading.gaps == Gaps::None && !reading.is_cosine() && !subset.rows.is_sparse();
    // Beside far rows, the others' directions drown in rounding.
    if d < 2 * n.max(32)
        || n > MOST_ROWS
        || rows.len() < n
        || !is_plain
        || data.geometry.spread < 0.01
    {
        return find(subset);
    }
    let points = subset.points(&rows);
    let products = coordinates(subset, &points)?;
    // A row that depends on the earlier ones adds no dimension. The last column stays 0.
    let (mut factor, least) =
        (Array2::zeros((n, n + 1)), if data.frame().single { 1e-4 } else { 1e-10 });
    for (i, k) in (0..n).flat_map(|i| (0..=i).map(move |k| (i, k))) {
        let all = factor.as_slice().expect("it is row-major");
        let [a, b] = [i, k].map(|row| ndarray::aview1(&all[row * (n + 1)..][..k]));
        let left: f64 = products[[i, k]] - a.dot(&b);
        factor[[i, k]] = match i == k {
            true if left > least * products[[i, i]] => left.sqrt(),
            false if factor[[k, k]] > 0.0 => left / factor[[k, k]],
            _ => 0.0,
        };
    }
    let mut shares = with_stand_in(subset, factor.clone(), Some(n), |small| {
        Ok(small.whole.frame().leave(find(small)?.view()))
    })?;
    // From coordinates to the share that each row has in a centre.
    for mut center in shares.rows_mut() {
        for k in (0..n).rev() {
            let share = if factor[[k, k]] > 0.0 { center[k] / factor[[k, k]] } else { 0.0 };
            center.slice_mut(s![..k]).scaled_add(-share, &factor.slice(s![k, ..k]));
            center[k] = share;
        }
    }
    Ok(shares.slice(s![.., ..n]).dot(&points))
}
