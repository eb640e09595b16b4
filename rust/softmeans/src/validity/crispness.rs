//! Indices of the memberships alone.

use super::Memberships;
use crate::Result;
use ndarray::ArrayView2;

/// The mean of the sum of u^2, from 1/c to 1. Higher is better; it favours few clusters.
///
/// # Errors
/// Unless every row of `u` lies on the simplex.
pub fn partition_coefficient(u: ArrayView2<f64>) -> Result<f64> {
    Memberships::dense(u).partition_coefficient()
}

/// The partition coefficient, rescaled to run from 0 to 1 for every c. Higher is better.
///
/// # Errors
/// As [`partition_coefficient`], and for one cluster.
pub fn modified_partition_coefficient(u: ArrayView2<f64>) -> Result<f64> {
    Memberships::dense(u).modified_partition_coefficient()
}

/// The mean of the sum of -u ln u, from 0 to ln c. Lower is better; it favours few clusters.
///
/// # Errors
/// As [`partition_coefficient`].
pub fn partition_entropy(u: ArrayView2<f64>) -> Result<f64> {
    Memberships::dense(u).partition_entropy()
}

impl Memberships<'_> {
    /// As [`partition_coefficient`].
    pub fn partition_coefficient(self) -> Result<f64> {
        let n = self.check_simplex()?;
        Ok(self.sum_of(|u| u * u) / n)
    }

    /// As [`modified_partition_coefficient`].
    pub fn modified_partition_coefficient(self) -> Result<f64> {
        let c = self.several()? as f64;
        Ok(1.0 - c / (c - 1.0) * (1.0 - self.partition_coefficient()?))
    }

    /// As [`partition_entropy`].
    pub fn partition_entropy(self) -> Result<f64> {
        let n = self.check_simplex()?;
        // Adding 0 makes the -0 of hard memberships a plain one.
        Ok(self.sum_of(|u| -u * u.ln()) / n + 0.0)
    }
}
