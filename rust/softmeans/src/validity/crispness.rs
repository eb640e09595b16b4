//! Indices of the memberships alone.

use super::checks::{check_simplex, several};
use crate::Result;
use ndarray::ArrayView2;

/// The mean of the sum of u^2, from 1/c to 1. Higher is better; it favours few clusters.
///
/// # Errors
/// Unless every row of `u` lies on the simplex.
pub fn partition_coefficient(u: ArrayView2<f64>) -> Result<f64> {
    let n = check_simplex(u)?;
    Ok(u.fold(0.0, |sum, u| sum + u * u) / n)
}

/// The partition coefficient, rescaled to run from 0 to 1 for every c. Higher is better.
///
/// # Errors
/// As [`partition_coefficient`], and for one cluster.
pub fn modified_partition_coefficient(u: ArrayView2<f64>) -> Result<f64> {
    let c = several(u)? as f64;
    Ok(1.0 - c / (c - 1.0) * (1.0 - partition_coefficient(u)?))
}

/// The mean of the sum of -u ln u, from 0 to ln c. Lower is better; it favours few clusters.
///
/// # Errors
/// As [`partition_coefficient`].
pub fn partition_entropy(u: ArrayView2<f64>) -> Result<f64> {
    let n = check_simplex(u)?;
    Ok(u.fold(0.0, |sum, &u| if u > 0.0 { sum - u * u.ln() } else { sum }) / n)
}
