//! Applying a fitted partition to rows: the only place where an n x c matrix is built.

use super::assigner::Assigner;
use super::assignment::{Assignment, Matrix, NO_LABEL, Output, reserve_output};
use super::links::{Landmarks, Layout, links};
use super::metric::Metric;
use super::partition::Partition;
use super::pass::Sweep;
use super::scatter::{NOISE, Portion, Usual};
use super::source::{self, Source};
use super::statistics::Census;
use crate::kernels::{Emit, Plane, Real, lanes};
use crate::rows::frame::Frame;
use crate::rows::reading::{Gaps, Missing, length};
use crate::rows::samples::Row;
use crate::rows::survey::Survey;
use crate::rows::tiling::Tiling;
use crate::{Element, Error, Float, Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Axis};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// All of a fit that is needed to assign new rows.
///
/// It serialises, and what one release writes in a self-describing format such as JSON, every
/// later release reads.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Predictor {
    pub(crate) frame: Frame,
    pub(crate) partition: Partition,
    /// For each cluster, what outlier scores are measured against. Release 0.1 stored none.
    pub(crate) usual: Option<Vec<Usual>>,
    /// Where rows may have gaps, each feature's share in each cluster's squared distances.
    pub(crate) parts: Option<Array2<f64>>,
    /// About how much weight each cluster's rows had.
    pub(crate) sizes: Option<Vec<f64>>,
}

#[derive(Deserialize)]
struct Unchecked {
    frame: Frame,
    partition: Partition,
    #[serde(default)]
    usual: Option<Vec<Usual>>,
    #[serde(default)]
    parts: Option<Array2<f64>>,
    #[serde(default)]
    sizes: Option<Vec<f64>>,
}

impl TryFrom<Unchecked> for Predictor {
    type Error = &'static str;

    fn try_from(
        Unchecked { frame, partition, usual, parts, sizes }: Unchecked,
    ) -> Result<Self, Self::Error> {
        let d = frame.shift.len();
        let scales = [frame.scale, frame.weight_scale];
        let valid = d > 0
            && frame
                .stretch
                .as_ref()
                .is_none_or(|all| all.len() == d && all.iter().all(|&s| s > 0.0))
            && scales.iter().all(|s| s.is_normal() && *s > 0.0)
            && partition.is_valid(d)
            && parts.as_ref().is_none_or(|parts| parts.dim() == partition.centers.dim())
            && sizes.as_ref().is_none_or(|sizes| sizes.len() == partition.len())
            && usual.as_ref().is_none_or(|all| {
                all.len() == partition.len() && all.iter().all(|each| each.deviation > 0.0)
            });
        valid
            .then_some(Self { frame, partition, usual, parts, sizes })
            .ok_or("the parts of the model do not fit together")
    }
}

impl Predictor {
    /// Rounds the centres to what the user will see, so that labels belong to exactly those. An outlier
    /// score is the row's t, until `usual` is set.
    pub(crate) fn new(frame: &Frame, mut partition: Partition) -> Self {
        partition.centers =
            (frame.leave(partition.centers.view()) - &frame.shift) * frame.factors();
        let usual = Some(vec![Usual::PLAIN; partition.len()]);
        Self { frame: frame.clone(), partition, usual, parts: None, sizes: None }
    }

    /// One without outlier scores.
    pub(crate) fn unscored(frame: &Frame, partition: Partition) -> Self {
        Self { frame: frame.clone(), partition, usual: None, parts: None, sizes: None }
    }

    /// The centres, c x d.
    pub fn centers(&self) -> Array2<f64> {
        self.frame.leave(self.partition.centers.view())
    }

    /// What each column is multiplied by before distances are taken, if the fit
    /// [scaled](crate::Estimator::scale) them.
    pub fn scale_factors(&self) -> Option<Array1<f64>> {
        self.frame.stretch.clone()
    }

    /// A copy in which cluster k is the old `order[k]`.
    ///
    /// # Errors
    /// Unless `order` names each cluster once.
    pub fn reorder(&self, order: &[usize]) -> Result<Self> {
        let (c, mut sorted) = (self.partition.len(), order.to_vec());
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..c) {
            let expected = format!("each cluster from 0 to {} once", c - 1);
            return Err(Error::parameter("order", format!("{order:?}"), expected));
        }
        let usual = self.usual.as_ref().map(|usual| order.iter().map(|&j| usual[j]).collect());
        let parts = self.parts.as_ref().map(|parts| parts.select(Axis(0), order));
        let partition = self.partition.reordered(order);
        let sizes = self.sizes.as_ref().map(|sizes| order.iter().map(|&j| sizes[j]).collect());
        Ok(Self { frame: self.frame.clone(), partition, usual, parts, sizes })
    }

    /// The best cluster of each row.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn predict<E: Element>(&self, x: ArrayView2<E>) -> Result<Array1<u32>> {
        Ok(self.assign(Samples::new(x), Output::Labels, &())?.labels)
    }

    /// The memberships of each row, n x c.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn predict_memberships<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        Ok(self.assign(Samples::new(x), Output::Memberships, &())?.matrix.into_array())
    }

    /// The distance of each row to each centre in the model's own metric, n x c.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn transform<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        Ok(self.assign(Samples::new(x), Output::Distances, &())?.matrix.into_array())
    }

    /// How unusually far each row lies from its best centre, for a row of that cluster: in robust
    /// standard deviations, so that about 1 in 1,000 rows of a Gaussian cluster scores above 3.
    ///
    /// # Errors
    /// As [`Self::assign`], and for a predictor that was made from centres, or stored by release 0.1.
    pub fn outlier_scores<T: Float>(&self, x: ArrayView2<T>) -> Result<Array1<T>> {
        let scores = self.assign(Samples::new(x), Output::OutlierScores, &())?.matrix;
        Ok(scores.into_array().index_axis_move(Axis(1), 0))
    }

    /// The rows with their gaps filled by the centres, each weighted as the row pulls it. A row with
    /// nothing observed gets a middle value of each column. Gaps are taken whatever the fit was told.
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{Estimator, FuzzyCMeans, Missing};
    ///
    /// let x = array![[0.0, 5.0], [0.1, f64::NAN], [9.0, 20.0], [9.1, 20.0]];
    /// let fit = FuzzyCMeans::new(2).missing(Missing::Ignore).fit(x.view())?;
    /// assert!((fit.impute(x.view())?[[1, 1]] - 5.0).abs() < 0.01);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn impute<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        let rows = Samples::new(x);
        Ok(self
            .with_missing(Missing::Ignore)
            .assign(rows, Output::Imputed, &())?
            .matrix
            .into_array())
    }

    /// The same predictor, with another meaning for NaN in the rows that it is given.
    pub fn with_missing(&self, missing: Missing) -> Cow<'_, Self> {
        let mut changed = Cow::Borrowed(self);
        if missing != self.frame.reading.missing {
            let Self { frame, partition, parts, .. } = changed.to_mut();
            let even = 1.0 / frame.shift.len() as f64;
            frame.reading.missing = missing;
            parts.get_or_insert_with(|| Array2::from_elem(partition.centers.dim(), even));
        }
        changed
    }

    /// Labels and one matrix, in one pass.
    ///
    /// # Errors
    /// If the rows have the wrong number of columns, are not finite, or lie so far from the fitted
    /// data that their distances would overflow; or if the result does not fit in memory.
    pub fn assign(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        if output == Output::OutlierScores && self.usual.is_none() {
            return Err(Error::Input(
                "this model has no outlier scores, as it was made from centres or saved by softmeans \
                 0.1; fit it again, with its centres as init to keep its clusters".into(),
            ));
        }
        if output == Output::Imputed && rows.is_sparse() {
            return Err(Error::Input("imputing would make sparse rows dense".into()));
        }
        self.adapted_to(&rows, monitor)?.assign_fitted(rows, output, monitor)
    }

    /// [`Self::assign`] for rows that the fit has already checked.
    pub(crate) fn assign_fitted(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        if self.frame.single && rows.is_single() {
            self.assign_in(rows, output, monitor, Matrix::F32)
        } else {
            self.assign_in(rows, output, monitor, Matrix::F64)
        }
    }

    /// The weighted sum of the rows' terms of the objective.
    ///
    /// Terms that depend on no row, such as a penalty on feature weights, are left out.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn loss(&self, rows: &dyn Source, monitor: &dyn Monitor) -> Result<f64> {
        let Self { frame, partition, .. } = self.adapted_to(rows, monitor)?;
        let frame = Frame { weight_scale: 1.0, ..frame };
        let sweep = Sweep { frame: frame.clone(), partition };
        let loss = source::sweep::<Census>(rows, sweep, (), monitor)?.objective;
        Ok(frame.leave_sum(loss, self.partition.power()))
    }

    /// Validates rows, and returns this predictor with the frame that suits them.
    fn adapted_to(&self, rows: &dyn Source, monitor: &dyn Monitor) -> Result<Self> {
        let (given, fitted) = (rows.dim().1, self.frame.shift.len());
        if given != fitted {
            return Err(Error::Input(format!("X has {given} features, but the fit had {fitted}")));
        }
        let Survey { low, high, single, reading, first_partial, .. } =
            source::survey(rows, self.frame.reading, monitor)?;
        if matches!(self.partition.metric, Metric::Mahalanobis(_)) {
            source::require_whole_rows(rows, first_partial, "diagonal covariances or FuzzyCMeans")?;
        }
        if reading.are_distances {
            source::require_whole_rows(rows, first_partial, "features and the other metrics")?;
            self.frame.check_distances(&(ndarray::arr1(&low) * self.frame.scale))?;
        }
        let single = single && self.frame.single;
        for (p, shift) in self.frame.shift.iter().enumerate() {
            if (high[p] - shift).max(shift - low[p]) > Frame::reach(single) / self.frame.factor(p) {
                return Err(Error::Input(format!(
                    "column {p} of X reaches from {:e} to {:e}, too far from the fitted data for \
                     distances to be computed; are the units the same?",
                    low[p], high[p]
                )));
            }
        }
        let mut adapted = self.clone();
        (adapted.frame.single, adapted.frame.reading) = (single, reading);
        if rows.in_memory().is_some_and(|rows| rows.is_sparse()) {
            let shift = &self.frame.shift * self.frame.factors();
            adapted.partition.centers += &shift;
            if let Metric::Graph(layout) = &mut adapted.partition.metric
                && let Landmarks::Points(points) = &mut layout.landmarks
            {
                *points += &shift;
            }
            adapted.frame.shift.fill(0.0);
        }
        Ok(adapted)
    }

    /// Fills the gaps of row `i` of a tile from the centres, or in a graph from its landmarks.
    /// It has a best cluster unless it is empty.
    fn fill_gaps<T: Real>(
        &self,
        row: &mut [T],
        (i, label): (usize, Option<usize>),
        assigned: &Assigner<T>,
    ) {
        if !row.iter().any(|x| x.get().is_nan()) {
            return;
        }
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
        for (p, x) in row.iter_mut().enumerate().filter(|entry| entry.1.get().is_nan()) {
            let size = length.unwrap_or(1.0 / self.frame.factor(p));
            let sum: f64 = pulls.iter().map(|&(j, pull)| pull * points[[j, p]]).sum();
            *x = T::of(self.frame.shift[p] + size * sum / total);
        }
    }

    fn assign_in<T: Real>(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
        wrap: fn(Array2<T>) -> Matrix,
    ) -> Result<Assignment> {
        let (n, rule) = (rows.dim().0, &self.partition.rule);
        let width = output.width(self.partition.centers.dim());
        reserve_output::<T>(n, width)?;
        let mut labels = Array1::zeros(n);
        let mut matrix = Array2::from_elem((n, width), T::default());
        let mut outliers = rule.has_outliers().then(|| Array1::from_elem(n, false));

        let mut noise = self.usual.is_some().then(|| Array1::from_elem(n, false));

        let tiling = Tiling::<T>::new(rows, &self.frame, self.partition.breadth(), monitor)?;
        let centers = self.partition.prepare::<T>();
        let usual = self.usual.as_deref().unwrap_or_default();
        let fences = Vec::from_iter(usual.iter().map(|each| each.at(NOISE).powi(3) / centers.gain));
        let parts = self.parts.as_ref().filter(|_| self.frame.reading.gaps == Gaps::Anywhere);
        let parts = parts.map(|parts| (parts, Portion::wholes(parts)));
        let flags =
            (outliers.as_mut().map(|all| all.view_mut()), noise.as_mut().map(|all| all.view_mut()));
        let out = ((labels.view_mut(), matrix.view_mut()), flags);
        // Under a rule whose loss has no units, distances have none either.
        let unit = if self.partition.power() == 0 { 1.0 } else { self.frame.scale };
        let scratch = || Assigner::of(&self.partition, tiling.width);
        tiling.fold(
            out,
            scratch,
            || (),
            |tile, assigned, ((mut labels, mut matrix), (mut outliers, mut noise)), ()| {
                assigned.measure(tile, &centers);
                if matches!(output, Output::Memberships | Output::Imputed)
                    || assigned.labels_follow_shares()
                {
                    assigned.apply(&tile.weights, Emit::Memberships);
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
                    let portion = parts.as_ref().map_or(Portion::WHOLE, |(parts, wholes)| {
                        rows.read_row(tile.range.start + i, &mut read);
                        Portion::of(&read, parts.row(j), wholes[j])
                    });
                    usual[j].score(usual[j].completed((centers.gain * own(i)).cbrt(), portion))
                };
                for (i, noise) in noise.iter_mut().flatten().enumerate() {
                    // A complete row needs no root.
                    *noise = match parts {
                        None => own(i) > fences[labels[i] as usize],
                        Some(_) => score(i) > NOISE,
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
                        rows.copy_rows(
                            tile.range.clone(),
                            matrix.as_slice_mut().expect("it is contiguous"),
                        );
                        for (i, row) in matrix.rows_mut().into_iter().enumerate() {
                            let label = (!tile.empty.contains(&i)).then_some(labels[i] as usize);
                            self.fill_gaps(
                                row.into_slice().expect("it is contiguous"),
                                (i, label),
                                assigned,
                            );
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
        Ok(Assignment { labels, matrix: wrap(matrix), outliers, noise })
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
