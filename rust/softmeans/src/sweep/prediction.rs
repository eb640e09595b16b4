//! Applying a fitted partition to rows: the only place where an n x c matrix is built.

use super::assigner::Assigner;
use super::assignment::{Assignment, Matrix, NO_LABEL, Output, reserve_output};
use super::links::{Landmarks, Layout, links};
use super::predictor::Predictor;
use super::scatter::{NOISE, Portions};
use crate::kernels::{Emit, Plane, Real, lanes};
use crate::rows::reading::{Gaps, length};
use crate::rows::samples::Row;
use crate::rows::tiling::Tiling;
use crate::{Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayViewMut2};

impl Predictor {
    /// [`Self::assign`] for rows that the fit has already checked.
    pub(crate) fn assign_fitted(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        Ok(self.assign_and_sum(rows, output, false, monitor)?.0)
    }

    /// The same with the rows' [loss](Self::loss), from the one pass.
    pub(crate) fn assign_with_loss(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<(Assignment, f64)> {
        let (assignment, loss) = self.assign_and_sum(rows, output, true, monitor)?;
        Ok((assignment, self.frame.leave_sum(loss, self.partition.power())))
    }

    fn assign_and_sum(
        &self,
        rows: Samples,
        output: Output,
        wants_loss: bool,
        monitor: &dyn Monitor,
    ) -> Result<(Assignment, f64)> {
        if self.frame.single && rows.is_single() {
            self.assign_in(rows, output, wants_loss, monitor, Matrix::F32)
        } else {
            self.assign_in(rows, output, wants_loss, monitor, Matrix::F64)
        }
    }

    /// What their gaps do to the outlier scores of these rows.
    pub(crate) fn portions<'a>(&'a self, rows: Samples<'a>) -> Portions<'a> {
        Portions::new(
            rows,
            self.parts.as_ref().filter(|_| self.frame.reading.gaps == Gaps::Anywhere),
        )
    }

    /// Fills the gaps in `out`, which holds the stored columns of the given `row`.
    fn impute_row<T: Real>(
        &self,
        rows: Samples,
        row: usize,
        member: (usize, Option<usize>),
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

    /// Fills the gaps of row `i` of a tile from the centres, or in a graph from its landmarks.
    /// It has a best cluster unless it is empty.
    fn fill_gaps<T: Real>(
        &self,
        row: &mut [f64],
        (i, label): (usize, Option<usize>),
        assigned: &Assigner<T>,
    ) {
        let (exponent, membership) =
            (self.partition.rule.exponent(), |j: usize| assigned.shares.row(j)[i].get());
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
        let length = self.frame.reading.is_cosine().then(|| length(row, row.len()));
        for (p, x) in row.iter_mut().enumerate().filter(|entry| entry.1.is_nan()) {
            let size = length.unwrap_or(1.0 / self.frame.factor(p));
            let sum: f64 = pulls.iter().map(|&(j, pull)| pull * points[[j, p]]).sum();
            *x = self.frame.shift[p] + size * sum / total;
        }
    }

    fn assign_in<T: Real>(
        &self,
        rows: Samples,
        output: Output,
        wants_loss: bool,
        monitor: &dyn Monitor,
        wrap: fn(Array2<T>) -> Matrix,
    ) -> Result<(Assignment, f64)> {
        let (n, rule) = (rows.dim().0, &self.partition.rule);
        let width = output.width(self.partition.len(), rows.n_columns());
        reserve_output::<T>(n, width)?;
        let mut labels = Array1::zeros(n);
        let mut matrix = Array2::from_elem((n, width), T::default());
        let mut outliers = rule.has_outliers().then(|| Array1::from_elem(n, false));

        let mut noise = self.usual.is_some().then(|| Array1::from_elem(n, false));

        let tiling = Tiling::<T>::new(rows, &self.frame, self.partition.breadth(), monitor)?;
        let centers = self.partition.prepare::<T>();
        let usual = self.usual.as_deref().unwrap_or_default();
        let fences = Vec::from_iter(usual.iter().map(|each| each.at(NOISE).powi(3) / centers.gain));
        let portions = self.portions(rows);
        let flags =
            (outliers.as_mut().map(|all| all.view_mut()), noise.as_mut().map(|all| all.view_mut()));
        let out = ((labels.view_mut(), matrix.view_mut()), flags);
        // Under a rule whose loss has no units, distances have none either.
        let unit = if self.partition.power() == 0 { 1.0 } else { self.frame.scale };
        let scratch = || Assigner::of(&self.partition, tiling.width);
        let loss = tiling.fold(
            out,
            scratch,
            || 0.0,
            |tile, assigned, ((mut labels, mut matrix), (mut outliers, mut noise)), loss| {
                assigned.measure(tile, &centers);
                if matches!(output, Output::Memberships | Output::Imputed)
                    || assigned.labels_follow_shares()
                {
                    *loss += assigned.apply(&tile.weights, Emit::Memberships);
                } else if wants_loss {
                    *loss += assigned.loss(&tile.weights);
                }
                assigned.label(&tile.weights);
                labels
                    .iter_mut()
                    .zip(assigned.labels.row(0))
                    .for_each(|(out, j)| *out = j.get() as u32);
                for (i, outlier) in outliers.iter_mut().flatten().enumerate() {
                    *outlier = assigned.shares.row(labels[i] as usize)[i] == T::default();
                }
                let own = |i: usize| assigned.remoteness(i, labels[i] as usize);
                let mut read = Row::default();
                let mut score = |i: usize| {
                    let j = labels[i] as usize;
                    let portion = portions.of(tile.range.start + i, j, &mut read);
                    usual[j].score(usual[j].completed((centers.gain * own(i)).cbrt(), portion))
                };
                for (i, noise) in noise.iter_mut().flatten().enumerate() {
                    // A complete row needs no root.
                    *noise = match portions.are_all_whole() {
                        true => own(i) > fences[labels[i] as usize],
                        false => score(i) > NOISE,
                    };
                }
                match output {
                    Output::OutlierScores => {
                        for (i, out) in matrix.iter_mut().enumerate() {
                            *out = T::of(score(i).min(1.0 / T::TINY));
                        }
                    }
                    Output::Labels => {}
                    Output::Memberships => {
                        write_transposed(&assigned.shares, 1.0, matrix.view_mut())
                    }
                    Output::Distances => {
                        lanes::lengths(
                            &assigned.distances,
                            false,
                            f64::INFINITY,
                            &mut assigned.shares,
                        );
                        write_transposed(
                            &assigned.shares,
                            centers.gain.sqrt() / unit,
                            matrix.view_mut(),
                        );
                    }
                    Output::Imputed => {
                        let out = matrix.as_slice_mut().expect("it is contiguous");
                        rows.as_stored().copy_rows(tile.range.clone(), out);
                        for (i, out) in out.chunks_exact_mut(width).enumerate() {
                            let label = (!tile.empty.contains(&i)).then_some(labels[i] as usize);
                            self.impute_row(rows, tile.range.start + i, (i, label), assigned, out);
                        }
                    }
                }
                for &i in &tile.empty {
                    labels[i] = NO_LABEL;
                    outliers.iter_mut().chain(&mut noise).for_each(|flags| flags[i] = false);
                    // A row of zeros is finite, so it gets no NaN. It is at right angles to all.
                    let unknown = |of_zeros: f64| {
                        if self.frame.reading.is_cosine() { of_zeros } else { f64::NAN }
                    };
                    match output {
                        Output::Memberships => matrix.row_mut(i).fill(T::default()),
                        Output::Distances => {
                            matrix.row_mut(i).fill(T::of(unknown(std::f64::consts::SQRT_2)))
                        }
                        Output::OutlierScores => matrix.row_mut(i).fill(T::of(unknown(0.0))),
                        Output::Labels | Output::Imputed => {}
                    }
                }
            },
        )?;
        Ok((Assignment { labels, matrix: wrap(matrix), outliers, noise }, loss * centers.gain))
    }
}

/// Writes a c x B plane, times `factor`, into at most B rows of c.
fn write_transposed<T: Real>(plane: &Plane<T>, factor: f64, out: ArrayViewMut2<T>) {
    let c = plane.height();
    let out = out.into_slice().expect("whole rows of a new matrix are contiguous");
    // A few clusters at a time, so that each cache line of the result is written once.
    for first in (0..c).step_by(16) {
        let runs = Vec::from_iter((first..c.min(first + 16)).map(|j| plane.row(j)));
        for (i, row) in out.chunks_exact_mut(c).enumerate() {
            row[first..]
                .iter_mut()
                .zip(&runs)
                .for_each(|(out, run)| *out = T::of(run[i].get() * factor));
        }
    }
}
