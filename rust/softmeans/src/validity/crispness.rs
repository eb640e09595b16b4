//! Indices of the memberships alone.

use super::Memberships;
use crate::Result;

/// The mean of the sum of u^2, from 1/c to 1. Higher is better; it favours few clusters.
///
/// # Errors
/// Unless every row of `u` lies on the simplex.
pub fn partition_coefficient<'u>(u: impl Into<Memberships<'u>>) -> Result<f64> {
    let u = u.into();
    let n = u.check_simplex()?;
    Ok(u.sum_of(|u| u * u) / n)
}

/// The partition coefficient, rescaled to run from 0 to 1 for every c. Higher is better.
///
/// # Errors
/// As [`partition_coefficient`], and for one cluster.
pub fn modified_partition_coefficient<'u>(u: impl Into<Memberships<'u>>) -> Result<f64> {
    let u = u.into();
    let c = u.several()? as f64;
    Ok(1.0 - c / (c - 1.0) * (1.0 - partition_coefficient(u)?))
}

/// The mean of the sum of -u ln u, from 0 to ln c. Lower is better; it favours few clusters.
///
/// # Errors
/// As [`partition_coefficient`].
pub fn partition_entropy<'u>(u: impl Into<Memberships<'u>>) -> Result<f64> {
    let u = u.into();
    let n = u.check_simplex()?;
    // Adding 0 makes the -0 of hard memberships a plain one.
    Ok(u.sum_of(|u| -u * u.ln()) / n + 0.0)
}
