//! Predicting single rows, with all that a pass sets up kept from one to the next.

use super::assigner::Assigner;
use super::assignment::{NO_LABEL, Output};
use super::predictor::Predictor;
use crate::kernels::Emit;
use crate::rows::centers::Centers;
use crate::rows::frame::Frame;
use crate::rows::single::SingleRow;
use crate::{Error, Result, Samples};
use std::ops::RangeInclusive;

/// Larger values may be those that files use for no data, which the whole check refuses.
const ORDINARY: f64 = 1e36;

/// Predicts one row at a time, as a service does. It gives what its [`Predictor`] gives for `f64` rows, by the
/// same kernels, and starts no thread. Make one for each thread of yours.
///
/// ```
/// use softmeans::{Estimator, FuzzyCMeans};
///
/// let fit = FuzzyCMeans::new(2).fit_slice(&[0.0, 0.1, 0.2, 0.0, 9.0, 9.1, 9.2, 9.0], 2)?;
/// let mut rows = fit.one_by_one();
/// let mut memberships = [0.0; 2];
/// let label = rows.predict_memberships(&[8.0, 8.5], &mut memberships)?;
/// assert!(label == fit.labels[3] && memberships[label as usize] > 0.9);
/// # Ok::<(), softmeans::Error>(())
/// ```
pub struct RowPredictor<'a> {
    predictor: &'a Predictor,
    /// For each feature, the values that need no further check.
    ordinary: Vec<RangeInclusive<f64>>,
    row: SingleRow,
    centers: Centers<f64>,
    assigner: Assigner<'a, f64>,
}

impl Predictor {
    /// What predicts single rows several times as fast as [`Self::predict`] does.
    pub fn one_by_one(&self) -> RowPredictor<'_> {
        let frame = &self.frame;
        let ordinary = frame.shift.indexed_iter().map(|(p, shift)| {
            let reach = Frame::limit(false) / frame.factor(p) / 2.0;
            let least = if frame.reading.are_distances { 0.0 } else { -ORDINARY };
            (shift - reach).max(least)..=(shift + reach).min(ORDINARY)
        });
        RowPredictor {
            predictor: self,
            ordinary: ordinary.collect(),
            row: SingleRow::new(frame),
            centers: self.partition.prepare(),
            assigner: Assigner::of(&self.partition, SingleRow::WIDTH),
        }
    }
}

impl RowPredictor<'_> {
    /// The best cluster of a row, which has a value for each feature.
    ///
    /// # Errors
    /// As [`Predictor::assign`].
    pub fn predict(&mut self, row: &[f64]) -> Result<u32> {
        self.answer(row, None)
    }

    /// The same, and it writes the row's membership in each cluster.
    ///
    /// # Errors
    /// As [`Predictor::assign`], and unless there is a place for each cluster.
    pub fn predict_memberships(&mut self, row: &[f64], memberships: &mut [f64]) -> Result<u32> {
        let c = self.predictor.partition.len();
        if memberships.len() != c {
            let given = format!("{} places", memberships.len());
            return Err(Error::parameter("memberships", given, format!("{c} places")));
        }
        self.answer(row, Some(memberships))
    }

    fn answer(&mut self, row: &[f64], memberships: Option<&mut [f64]>) -> Result<u32> {
        let is_ordinary = row.len() == self.ordinary.len()
            && row.iter().zip(&self.ordinary).all(|(x, range)| range.contains(x));
        if !is_ordinary {
            let found = self.predictor.assign_new(
                Samples::from_slice(row, row.len())?,
                Output::Memberships.into(),
                &(),
            )?;
            memberships
                .into_iter()
                .flatten()
                .zip(0..)
                .for_each(|(u, j)| *u = found.matrix.get(0, j));
            return Ok(found.labels[0]);
        }
        let tile = self.row.load(row);
        let assigner = &mut self.assigner;
        assigner.measure(tile, &self.centers);
        if memberships.is_some() || assigner.labels_follow_shares() {
            assigner.apply(&tile.weights, Emit::Memberships);
        }
        assigner.label(&tile.weights);
        let fences = self.predictor.fences.as_ref();
        let is_trimmed =
            fences.is_some_and(|fences| assigner.is_beyond(fences, self.centers.gain, 0));

        let has_no_cluster = is_trimmed || !tile.empty.is_empty();
        for (j, u) in memberships.into_iter().flatten().enumerate() {
            *u = if has_no_cluster { 0.0 } else { assigner.shares.row(j)[0] };
        }
        Ok(if has_no_cluster { NO_LABEL } else { assigner.labels.row(0)[0] as u32 })
    }
}
