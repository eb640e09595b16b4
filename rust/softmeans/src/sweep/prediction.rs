//! Applying a fitted partition to rows: the only place where an n x c matrix is built.

use super::anomaly::Bulk;
use super::assigner::Assigner;
use super::assignment::{Assignment, Matrix, NO_LABEL, Output, Wanted, reserve_output};
use super::confidence::Judge;
use super::imputation::Member;
use super::metric::Metric;
use super::nonzeros::{Gatherer, Piece};
use super::predictor::Predictor;
use super::scatter::{NOISE, Portions, Usual};
use crate::kernels::{Emit, Plane, Real, lanes};
use crate::rows::centers::Centers;
use crate::rows::frame::Frame;
use crate::rows::parts::{PerTile, Split};
use crate::rows::reading::{Gaps, LEAST_FILL_VALUE};
use crate::rows::row::Row;
use crate::rows::tile::Tile;
use crate::rows::tiling::Tiling;
use crate::{Missing, Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayViewMut1, ArrayViewMut2, Axis};
use std::f64::consts::SQRT_2;
use std::sync::atomic::{AtomicBool, Ordering};

impl Predictor {
    /// [`Self::assign`] for rows that the fit has already checked.
    pub(crate) fn assign_fitted(
        &self,
        rows: Samples,
        wanted: impl Into<Wanted>,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        self.assign_watching(rows, wanted.into(), None, monitor)
    }

    /// The same for rows that nobody has checked, unless they may hold a value that the survey must look into. Such
    /// a value shows in a row's distances, so plain rows need no pass of their own.
    pub(super) fn assign_if_plain(
        &self,
        rows: Samples,
        wanted: Wanted,
        monitor: &dyn Monitor,
    ) -> Result<Option<Assignment>> {
        let Self { frame, partition, .. } = self;
        let limit = Frame::limit(frame.single && rows.is_single());
        let shows_bad_values = matches!(partition.metric, Metric::Euclidean)
            && frame.reading.has_units()
            && frame.reading.missing == Missing::Error
            && frame.factors().iter().all(|&factor| factor * LEAST_FILL_VALUE > limit);
        let is_plain = rows.is_plain() && rows.weights.is_none() && rows.dim().0 > 0;
        if !(shows_bad_values && is_plain && rows.dim().1 == frame.shift.len()) {
            return Ok(None);
        }
        let alarm = Alarm { fence: (limit / 2.0).powi(2), has_rung: AtomicBool::new(false) };
        let found = self.assign_watching(rows, wanted, Some(&alarm), monitor)?;
        Ok((!alarm.has_rung.into_inner()).then_some(found))
    }

    fn assign_watching(
        &self,
        rows: Samples,
        wanted: Wanted,
        alarm: Option<&Alarm>,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        if self.frame.single && rows.is_single() {
            self.assign_in(rows, wanted, alarm, monitor, Matrix::F32)
        } else {
            self.assign_in(rows, wanted, alarm, monitor, Matrix::F64)
        }
    }

    /// What their gaps do to the outlier scores of these rows.
    pub(crate) fn portions<'a>(&'a self, rows: Samples<'a>) -> Portions<'a> {
        Portions::new(
            rows,
            self.parts.as_ref().filter(|_| self.frame.reading.gaps == Gaps::Anywhere),
        )
    }

    fn assign_in<T: Real>(
        &self,
        rows: Samples,
        wanted: Wanted,
        alarm: Option<&Alarm>,
        monitor: &dyn Monitor,
        wrap: fn(Array2<T>) -> Matrix,
    ) -> Result<Assignment> {
        let partition = &self.partition;
        let n = rows.dim().0;
        let temperatures = self.temperatures.as_deref().filter(|_| wanted.confidence);
        let width = wanted.output.width(partition.len(), rows.n_columns());
        reserve_output::<T>(n, width + usize::from(temperatures.is_some()))?;
        let tiling = Tiling::<T>::new(rows, &self.frame, partition.breadth(), monitor)?;

        let mut labels = Array1::zeros(n);
        let mut matrix = Array2::from_elem((n, width), T::default());
        let mut outliers = partition.rule.has_outliers().then(|| Array1::from_elem(n, false));
        let mut noise = self.usual.is_some().then(|| Array1::from_elem(n, false));
        let mut confidence = temperatures.map(|_| Array1::from_elem(n, T::default()));
        let mut pieces = (wanted.output == Output::SparseMemberships)
            .then(|| vec![Piece::default(); n.div_ceil(tiling.width)]);
        let answers = Answers {
            labels: labels.view_mut(),
            matrix: matrix.view_mut(),
            outliers: outliers.as_mut().map(|all| all.view_mut()),
            noise: noise.as_mut().map(|all| all.view_mut()),
            confidence: confidence.as_mut().map(|all| all.view_mut()),
            pieces: pieces.as_mut().map(|all| PerTile::new(all, tiling.width)),
        };

        let pass = Pass::new(self, rows, wanted);
        let gain = pass.centers.gain;
        let scratch = || {
            let judge = temperatures.map(|each| Judge::new(partition, each, gain, tiling.width));
            (Assigner::of(partition, tiling.width), judge)
        };
        let loss = tiling.fold(
            answers,
            scratch,
            || 0.0,
            |tile, (assigned, judge), answers, loss| {
                assigned.measure(tile, &pass.centers);
                if alarm.is_some_and(|alarm| {
                    alarm.rings(&assigned.distances.row(0)[..tile.range.len()])
                }) {
                    return;
                }
                *loss += pass.answer(tile, assigned, judge.as_mut(), answers);
            },
        )?;
        let joined = pieces.map(|pieces| pass.gatherer.join(pieces, partition.len()));
        Ok(Assignment {
            labels,
            matrix: wrap(matrix),
            outliers,
            noise,
            confidence: confidence.map(|all| wrap(all.insert_axis(Axis(1)))),
            sparse_memberships: joined.transpose()?,
            loss: wanted.loss.then(|| self.frame.leave_sum(loss * gain, partition.power())),
        })
    }
}

/// Notes a squared distance that is NaN, or so large that a value may have been clamped.
struct Alarm {
    fence: f64,
    has_rung: AtomicBool,
}

impl Alarm {
    fn rings<T: Real>(&self, distances: &[T]) -> bool {
        let are_sound = distances.iter().fold(true, |all, &own| all & (own < T::of(self.fence)));
        if !are_sound {
            self.has_rung.store(true, Ordering::Relaxed);
        }
        self.has_rung.load(Ordering::Relaxed)
    }
}

/// The part of an [`Assignment`] that is about some rows.
struct Answers<'a, T> {
    labels: ArrayViewMut1<'a, u32>,
    matrix: ArrayViewMut2<'a, T>,
    outliers: Option<ArrayViewMut1<'a, bool>>,
    noise: Option<ArrayViewMut1<'a, bool>>,
    confidence: Option<ArrayViewMut1<'a, T>>,
    pieces: Option<PerTile<'a, Piece>>,
}

impl<T: Send> Split for Answers<'_, T> {
    fn split(self, rows: usize) -> (Self, Self) {
        let (labels, later_labels) = self.labels.split(rows);
        let (matrix, later_matrix) = self.matrix.split(rows);
        let (outliers, later_outliers) = self.outliers.split(rows);
        let (noise, later_noise) = self.noise.split(rows);
        let (confidence, later_confidence) = self.confidence.split(rows);
        let (pieces, later_pieces) = self.pieces.split(rows);
        let later = Self {
            labels: later_labels,
            matrix: later_matrix,
            outliers: later_outliers,
            noise: later_noise,
            confidence: later_confidence,
            pieces: later_pieces,
        };
        (Self { labels, matrix, outliers, noise, confidence, pieces }, later)
    }
}

/// What all tiles share.
struct Pass<'a, T> {
    predictor: &'a Predictor,
    rows: Samples<'a>,
    wanted: Wanted,
    centers: Centers<T>,
    usual: &'a [Usual],
    /// For each cluster, the remoteness beyond which a complete row is noise.
    fences: Vec<f64>,
    portions: Portions<'a>,
    gatherer: Gatherer,
    bulk: Option<Bulk<T>>,
}

impl<'a, T: Real> Pass<'a, T> {
    fn new(predictor: &'a Predictor, rows: Samples<'a>, wanted: Wanted) -> Self {
        let centers = predictor.partition.prepare::<T>();
        let usual = predictor.usual.as_deref().unwrap_or_default();
        let fences = usual.iter().map(|each| each.at(NOISE).powi(3) / centers.gain).collect();
        let portions = predictor.portions(rows);
        let gatherer = Gatherer::default();
        let sizes = predictor.known_sizes().filter(|_| wanted.output == Output::AnomalyScores);
        let bulk = sizes.map(|sizes| Bulk::new(&predictor.partition, sizes, usual, centers.gain));
        Self { predictor, rows, wanted, centers, usual, fences, portions, gatherer, bulk }
    }

    /// Answers for a tile that has been measured. Returns its loss, if that is wanted.
    fn answer(
        &self,
        tile: &mut Tile<T>,
        assigned: &mut Assigner<T>,
        judge: Option<&mut Judge<T>>,
        mut out: Answers<T>,
    ) -> f64 {
        let loss = self.assign(tile, assigned);
        for (label, j) in out.labels.iter_mut().zip(assigned.labels.row(0)) {
            *label = j.get() as u32;
        }
        for (i, outlier) in out.outliers.iter_mut().flatten().enumerate() {
            *outlier = assigned.shares.row(out.labels[i] as usize)[i] == T::default();
        }
        let trimmed = self.trimmed(tile, assigned);
        if let Some(pieces) = out.pieces.take() {
            let mut without = [tile.empty.as_slice(), &trimmed].concat();
            without.sort_unstable();
            *pieces.one() = self.gatherer.piece(&assigned.shares, out.labels.len(), &without);
        }
        if let Some((judge, confidence)) = judge.zip(out.confidence.as_mut()) {
            let found = match self.wanted.output {
                Output::Probabilities => judge.probabilities(assigned),
                _ => judge.confidence(assigned),
            };
            confidence.iter_mut().zip(found).for_each(|(own, &found)| *own = found);
        }
        let mut read = Row::default();
        for (i, noise) in out.noise.iter_mut().flatten().enumerate() {
            let j = out.labels[i] as usize;
            // A complete row needs no root.
            *noise = match self.portions.are_all_whole() {
                true => assigned.remoteness(i, j) > self.fences[j],
                false => self.score(tile, assigned, i, &mut read) > NOISE,
            };
        }
        self.fill_matrix(tile, assigned, &mut out);
        tile.empty.iter().for_each(|&i| self.blank(i, &mut out));
        for i in trimmed {
            out.labels[i] = NO_LABEL;
            out.outliers.iter_mut().chain(&mut out.noise).for_each(|flags| flags[i] = true);
            if self.wanted.output == Output::Memberships {
                out.matrix.row_mut(i).fill(T::default());
            }
        }
        loss
    }

    /// The places of the tile's trimmed rows.
    fn trimmed(&self, tile: &Tile<T>, assigned: &Assigner<T>) -> Vec<usize> {
        let Some(fences) = &self.predictor.fences else { return Vec::new() };
        let beyond =
            (0..tile.range.len()).filter(|&i| assigned.is_beyond(fences, self.centers.gain, i));
        beyond.filter(|i| !tile.empty.contains(i)).collect()
    }

    /// Finds the labels, and the memberships where they are needed.
    fn assign(&self, tile: &mut Tile<T>, assigned: &mut Assigner<T>) -> f64 {
        let needs_memberships = matches!(
            self.wanted.output,
            Output::Memberships | Output::SparseMemberships | Output::Imputed
        );
        let loss = if needs_memberships || assigned.labels_follow_shares() {
            assigned.apply(&tile.weights, Emit::Memberships)
        } else if self.wanted.loss {
            assigned.loss(&tile.weights)
        } else {
            0.0
        };
        assigned.label(&tile.weights);
        loss
    }

    /// The outlier score of the tile's row `i`. `read` is scratch.
    fn score(&self, tile: &Tile<T>, assigned: &Assigner<T>, i: usize, read: &mut Row<f64>) -> f64 {
        let j = assigned.labels.row(0)[i].get() as usize;
        let portion = self.portions.of(tile.range.start + i, j, read);
        let root = (self.centers.gain * assigned.remoteness(i, j)).cbrt();
        self.usual[j].score(self.usual[j].completed(root, portion))
    }

    fn fill_matrix(&self, tile: &Tile<T>, assigned: &mut Assigner<T>, out: &mut Answers<T>) {
        let Predictor { partition, frame, .. } = self.predictor;
        match self.wanted.output {
            Output::Labels | Output::SparseMemberships => {}
            Output::Memberships | Output::Probabilities => {
                write_transposed(&assigned.shares, 1.0, out.matrix.view_mut());
            }
            Output::Distances => {
                // Under a rule whose loss has no units, distances have none either.
                let unit = if partition.power() == 0 { 1.0 } else { frame.scale };
                lanes::lengths(&assigned.distances, false, f64::INFINITY, &mut assigned.shares);
                let factor = self.centers.gain.sqrt() / unit;
                write_transposed(&assigned.shares, factor, out.matrix.view_mut());
            }
            Output::OutlierScores => {
                let mut read = Row::default();
                for (i, score) in out.matrix.iter_mut().enumerate() {
                    *score = T::of(self.score(tile, assigned, i, &mut read).min(1.0 / T::TINY));
                }
            }
            Output::AnomalyScores => {
                let unit = if partition.rule.power() == 0 { 1.0 } else { frame.scale };
                let score = |squared: f64| T::of((self.centers.gain * squared).sqrt() / unit);
                let by_rows = out.matrix.iter_mut().enumerate();
                match self.bulk.as_ref().filter(|_| partition.layout().is_none()) {
                    Some(bulk) => {
                        let squares = bulk.squared_scores(assigned);
                        by_rows.for_each(|(i, out)| *out = score(squares.row(0)[i].get()));
                    }
                    // In a graph, the landmarks around a row are the bulk.
                    None => by_rows.for_each(|(i, out)| *out = score(assigned.remoteness(i, 0))),
                }
            }
            Output::Imputed => {
                let values = out.matrix.as_slice_mut().expect("it is contiguous");
                self.rows.as_stored().copy_rows(tile.range.clone(), values);
                for (place, values) in values.chunks_exact_mut(self.rows.n_columns()).enumerate() {
                    let label =
                        (!tile.empty.contains(&place)).then_some(out.labels[place] as usize);
                    let row = tile.range.start + place;
                    let member = Member { place, label };
                    self.predictor.impute_row(self.rows, row, member, assigned, values);
                }
            }
        }
    }

    /// Overwrites the answers for a row that has nothing observed.
    fn blank(&self, i: usize, out: &mut Answers<T>) {
        let even_share = 1.0 / self.predictor.partition.len() as f64;
        out.labels[i] = NO_LABEL;
        out.outliers.iter_mut().chain(&mut out.noise).for_each(|flags| flags[i] = false);
        out.confidence.iter_mut().for_each(|confidence| confidence[i] = T::of(even_share));
        // A row of zeros is finite, so it gets no NaN. It is at right angles to all.
        let is_of_zeros = self.predictor.frame.reading.has_directions();
        let value = match self.wanted.output {
            Output::Labels | Output::SparseMemberships | Output::Imputed => return,
            Output::Memberships => 0.0,
            Output::Probabilities => even_share,
            Output::Distances if is_of_zeros => SQRT_2,
            Output::OutlierScores | Output::AnomalyScores if is_of_zeros => 0.0,
            Output::Distances | Output::OutlierScores | Output::AnomalyScores => f64::NAN,
        };
        out.matrix.row_mut(i).fill(T::of(value));
    }
}

/// Writes a c x B plane, times `factor`, into at most B rows of c.
pub(crate) fn write_transposed<T: Real, U: Real>(
    plane: &Plane<T>,
    factor: f64,
    out: ArrayViewMut2<U>,
) {
    let c = plane.height();
    let out = out.into_slice().expect("whole rows of a new matrix are contiguous");
    // A few clusters at a time, so that each cache line of the result is written once.
    for first in (0..c).step_by(16) {
        let runs = Vec::from_iter((first..c.min(first + 16)).map(|j| plane.row(j)));
        for (i, row) in out.chunks_exact_mut(c).enumerate() {
            row[first..]
                .iter_mut()
                .zip(&runs)
                .for_each(|(out, run)| *out = U::of(run[i].get() * factor));
        }
    }
}
