//! Filling a row's gaps from the clusters that it belongs to.

use super::assigner::Assigner;
use super::links::{Landmarks, Layout, links};
use super::predictor::Predictor;
use crate::Samples;
use crate::kernels::Real;
use crate::rows::reading::{center, length};

/// A row of the tile that has just been assigned.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub place: usize,
    /// Its best cluster, unless it is empty.
    pub label: Option<usize>,
}

impl Predictor {
    /// Fills the gaps in `out`, which holds the stored columns of the given `row`.
    pub(super) fn impute_row<T: Real>(
        &self,
        rows: Samples,
        row: usize,
        member: Member,
        assigned: &Assigner<T>,
        out: &mut [T],
    ) {
        if !out.iter().any(|x| x.get().is_nan()) {
            return;
        }
        let mut features = vec![0.0; rows.dim().1];
        rows.copy_rows(row..row + 1, &mut features);
        self.fill_gaps(&mut features, member, assigned);
        for (out, stored) in out.iter_mut().zip(rows.levels.columns(features.len())) {
            *out = T::of(stored.stored_value(&features));
        }
    }

    /// Fills the gaps from the centres, or in a graph from its landmarks.
    fn fill_gaps<T: Real>(
        &self,
        row: &mut [f64],
        Member { place: i, label }: Member,
        assigned: &Assigner<T>,
    ) {
        let exponent = self.partition.rule.exponent();
        let membership = |j: usize| assigned.shares.row(j)[i].get();
        let pull = |j: usize| match label {
            Some(best) if membership(best) > 0.0 => {
                (membership(j) / membership(best)).powf(exponent)
            }
            _ => f64::from(label == Some(j)),
        };
        let (points, pulls): (_, Vec<_>) = match (&assigned.graph, label) {
            (Some((Layout { landmarks: Landmarks::Points(points), k, .. }, finder)), Some(_)) => {
                (points, links(&finder.lists[i], *k).collect())
            }
            _ => {
                (&self.partition.centers, (0..self.partition.len()).map(|j| (j, pull(j))).collect())
            }
        };
        let total = pulls.iter().map(|each| each.1).sum::<f64>().max(1.0);
        let origin = self.middle.as_ref().filter(|_| label.is_none()).unwrap_or(&self.frame.shift);
        let reading = self.frame.reading;
        let mut centred = row.to_vec();
        let mean = if reading.centers_rows() { center(&mut centred) } else { 0.0 };
        let length = reading.has_directions().then(|| length(&centred, row.len()));
        for (p, x) in row.iter_mut().enumerate().filter(|entry| entry.1.is_nan()) {
            let size = length.unwrap_or(1.0 / self.frame.factor(p));
            let sum: f64 = pulls.iter().map(|&(j, pull)| pull * points[[j, p]]).sum();
            *x = origin[p] + mean + size * sum / total;
        }
    }
}
