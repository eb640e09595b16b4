//! Pairing the clusters of two fits, one to one.

use crate::{Error, Result};
use ndarray::Array2;

/// For each row of `costs`, the column that it gets in the pairing of least total cost. As many rows
/// as there are too few columns get none.
pub(crate) fn cheapest(costs: &Array2<f64>) -> Result<Vec<Option<usize>>> {
    let (rows, columns) =
        lsap::solve(costs.nrows(), costs.ncols(), &costs.iter().copied().collect(), false)
            .map_err(|_| {
                Error::Degenerate("the clusters cannot be compared; are the units the same?".into())
            })?;
    let mut partners = vec![None; costs.nrows()];
    rows.into_iter().zip(columns).for_each(|(j, k)| partners[j] = Some(k));
    Ok(partners)
}
