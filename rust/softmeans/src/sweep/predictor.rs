//! What a fit keeps in order to assign new rows, and the checks that those must pass.

use super::assignment::{Assignment, Output, Wanted};
use super::gate::Gate;
use super::links::Landmarks;
use super::metric::Metric;
use super::partition::Partition;
use super::pass::Sweep;
use super::scatter::Usual;
use super::source::{self, Source};
use super::statistics::MemberSums;
use super::totals::Totals;
use super::trimmed::Trimmed;
use crate::Renumbering;
use crate::rows::frame::Frame;
use crate::rows::reading::Missing;
use crate::rows::survey::Survey;
use crate::{DataError, Element, Error, Float, Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayView2, Axis};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// All of a fit that is needed to assign new rows.
///
/// It serialises, and what one release writes in a self-describing format such as JSON, every
/// later release reads.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Unchecked"))]
pub struct Predictor {
    pub(crate) frame: Frame,
    pub(crate) partition: Partition,
    /// For each cluster, what outlier scores are measured against. Release 0.1 stored none.
    pub(crate) usual: Option<Vec<Usual>>,
    /// Where rows may have gaps, each feature's share in each cluster's squared distances.
    pub(crate) parts: Option<Array2<f64>>,
    /// About how much weight each cluster's rows had.
    pub(crate) sizes: Option<Vec<f64>>,
    /// What a stream goes on from. Release 0.3 stored none.
    pub(crate) totals: Option<Totals>,
    /// For each cluster, what turns its rows' distances into probabilities. Release 0.3 stored none.
    pub(crate) temperatures: Option<Vec<f64>>,
    /// What an empty row is filled with, where the frame is not centred on that.
    pub(crate) middle: Option<Array1<f64>>,
    /// For each cluster, the remoteness beyond which a row is trimmed, if any is.
    pub(crate) fences: Option<Vec<f64>>,
    /// What stands in for `sizes` in anomaly scores, where a file has only labels.
    pub(crate) counts: Option<Vec<f64>>,
}

#[cfg(feature = "serde")]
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
    #[serde(default)]
    totals: Option<Totals>,
    #[serde(default)]
    temperatures: Option<Vec<f64>>,
    #[serde(default)]
    middle: Option<Array1<f64>>,
    #[serde(default)]
    fences: Option<Vec<f64>>,
    #[serde(default)]
    counts: Option<Vec<f64>>,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for Predictor {
    type Error = &'static str;

    fn try_from(
        Unchecked {
            frame,
            partition,
            usual,
            parts,
            sizes,
            totals,
            temperatures,
            middle,
            fences,
            counts,
        }: Unchecked,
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
            && [&sizes, &fences, &counts]
                .into_iter()
                .flatten()
                .all(|each| each.len() == partition.len())
            && totals.as_ref().is_none_or(|totals| totals.is_valid(partition.len()))
            && middle.as_ref().is_none_or(|middle| middle.len() == d)
            && temperatures.as_ref().is_none_or(|all| {
                all.len() == partition.len() && all.iter().all(|&each| each > 0.0)
            })
            && usual.as_ref().is_none_or(|all| {
                all.len() == partition.len() && all.iter().all(|each| each.deviation > 0.0)
            });
        valid
            .then_some(Self {
                frame,
                partition,
                usual,
                parts,
                sizes,
                totals,
                temperatures,
                middle,
                fences,
                counts,
            })
            .ok_or("the parts of the model do not fit together")
    }
}

impl Predictor {
    /// Rounds the centres to what the user will see, so that labels belong to exactly those.
    pub(crate) fn rounded(frame: &Frame, mut partition: Partition) -> Self {
        partition.centers =
            (frame.leave(partition.centers.view()) - &frame.shift) * frame.factors();
        Self::unscored(frame, partition)
    }

    /// One without outlier scores.
    pub(crate) fn unscored(frame: &Frame, partition: Partition) -> Self {
        Self {
            frame: frame.clone(),
            partition,
            usual: None,
            parts: None,
            sizes: None,
            totals: None,
            temperatures: None,
            middle: None,
            fences: None,
            counts: None,
        }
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

    /// Counts over all the rows that the model has seen.
    #[doc(hidden)]
    pub fn totals(&self) -> Option<&Totals> {
        self.totals.as_ref()
    }

    /// A copy in which cluster k is the old `order[k]`.
    ///
    /// # Errors
    /// Unless `order` names each cluster once.
    pub fn reorder(&self, order: &[usize]) -> Result<Self> {
        Renumbering::new(order, self.partition.len())?;
        let usual = self.usual.as_ref().map(|usual| order.iter().map(|&j| usual[j]).collect());
        let parts = self.parts.as_ref().map(|parts| parts.select(Axis(0), order));
        let partition = self.partition.reordered(order);
        let pick = |each: &Vec<f64>| order.iter().map(|&j| each[j]).collect();
        let sizes = self.sizes.as_ref().map(pick);
        let temperatures = self.temperatures.as_ref().map(pick);
        let fences = self.fences.as_ref().map(pick);
        let counts = self.counts.as_ref().map(pick);
        let totals = self.totals.as_ref().map(|totals| totals.reordered(order));
        Ok(Self {
            partition,
            usual,
            parts,
            sizes,
            totals,
            temperatures,
            fences,
            counts,
            ..self.clone()
        })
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

    /// How likely each row is to belong to each cluster, n x c. A row's sum to 1, and the largest is at
    /// its label. Unlike memberships, they mean the same for every method and number of features.
    ///
    /// They only compare the clusters, so a row that is far from all can be sure of the nearest. An empty
    /// row gets 1 / c for each.
    ///
    /// ```
    /// use ndarray::{Array2, array};
    /// use softmeans::{Estimator, FuzzyCMeans};
    ///
    /// let x = Array2::from_shape_fn((100, 1), |(i, _)| (i % 2 * 4) as f64 + (i as f64).sin());
    /// let fit = FuzzyCMeans::new(2).fit(x.view())?;
    /// let found = fit.cluster_probabilities(array![[0.0_f64]].view())?;
    /// assert!(found[[0, fit.labels[0] as usize]] > 0.9);
    /// assert!(fit.confidence.iter().all(|&each| each >= 0.5));
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::assign`], and for a predictor that was made from centres, or stored by release 0.3 or earlier.
    pub fn cluster_probabilities<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        Ok(self.assign(Samples::new(x), Output::Probabilities, &())?.matrix.into_array())
    }

    /// The distance of each row to each centre in the model's own metric, n x c.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn transform<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        Ok(self.assign(Samples::new(x), Output::Distances, &())?.matrix.into_array())
    }

    /// How unusually far each row lies from its best centre, for a row of that cluster: in robust
    /// standard deviations, so that about 1 in 1,000 rows of a round Gaussian cluster scores above 3.
    ///
    /// # Errors
    /// As [`Self::assign`], and for a predictor that was made from centres, or stored by release 0.1.
    pub fn outlier_scores<T: Float>(&self, x: ArrayView2<T>) -> Result<Array1<T>> {
        let scores = self.assign(Samples::new(x), Output::OutlierScores, &())?.matrix;
        Ok(scores.into_array().index_axis_move(Axis(1), 0))
    }

    /// How far each row lies from the bulk of the data: the root of its mean squared distance to the rows of the
    /// nearest clusters that hold 15 % of them. So a small or diffuse cluster does not hide its own rows, as it does
    /// from [`Self::outlier_scores`]. Use it to rank rows.
    ///
    /// ```
    /// use ndarray::Array2;
    /// use softmeans::{Estimator, FuzzyCMeans};
    ///
    /// // The first ten rows are a far group, which gets a cluster.
    /// let x = Array2::from_shape_fn((200, 1), |(i, _)| (i as f64).sin() + f64::from(i < 10) * 50.0);
    /// let scores = FuzzyCMeans::new(2).fit(x.view())?.anomaly_scores(x.view())?;
    /// assert!(scores[0] > 10.0 * scores[10]);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::assign`], and for a predictor that does not know the sizes of its clusters.
    pub fn anomaly_scores<T: Float>(&self, x: ArrayView2<T>) -> Result<Array1<T>> {
        let scores = self.assign(Samples::new(x), Output::AnomalyScores, &())?.matrix;
        Ok(scores.into_array().index_axis_move(Axis(1), 0))
    }

    pub(super) fn known_sizes(&self) -> Option<&[f64]> {
        self.sizes.as_deref().or(self.counts.as_deref())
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
        self.assign_new(rows, output.into(), monitor).map_err(Error::without_fields)
    }

    /// The same with each row's [confidence](Assignment::confidence), if the model has probabilities.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn assign_with_confidence(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        let wanted = Wanted { confidence: true, ..output.into() };
        self.assign_new(rows, wanted, monitor).map_err(Error::without_fields)
    }

    pub(crate) fn assign_new(
        &self,
        rows: Samples,
        wanted: Wanted,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        let output = wanted.output;
        if output == Output::Probabilities && self.temperatures.is_none() {
            return Err(Error::Input(
                "this model has no cluster probabilities, as it was made from centres or saved by \
                 softmeans 0.3 or earlier; fit it again, with its centres as init to keep its clusters"
                    .into(),
            ));
        }
        if output == Output::OutlierScores && self.usual.is_none() {
            return Err(Error::Input(
                "this model has no outlier scores, as it was made from centres or saved by softmeans \
                 0.1; fit it again, with its centres as init to keep its clusters".into(),
            ));
        }
        if output == Output::AnomalyScores && self.known_sizes().is_none() {
            return Err(Error::Input(
                "this model has no anomaly scores, as it does not know the sizes of its clusters; fit it \
                 again, with its centres as init to keep its clusters".into(),
            ));
        }
        if output == Output::Imputed && rows.is_sparse() {
            return Err(Error::Input("imputing would make sparse rows dense".into()));
        }
        if let Some(found) = self.assign_if_plain(rows, wanted, monitor)? {
            return Ok(found);
        }
        self.adapted_to(&rows, monitor)?.assign_fitted(rows, wanted, monitor)
    }

    /// The weighted sum of the rows' terms of the objective.
    ///
    /// Terms that depend on no row, such as a penalty on feature weights, are left out. So are trimmed rows.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn loss(&self, rows: &dyn Source, monitor: &dyn Monitor) -> Result<f64> {
        let Self { frame, partition, .. } =
            self.adapted_to(rows, monitor).map_err(Error::without_fields)?;
        let frame = Frame { weight_scale: 1.0, ..frame };
        let sweep = Sweep { frame: frame.clone(), partition };
        let gate = self.fences.clone().map(|fences| Gate { sweep: sweep.clone(), fences });
        let kept = gate.map(|gate| Trimmed::new(rows, gate, monitor)).transpose()?;
        let rows = kept.as_ref().map_or(rows, |kept| kept);
        let loss = source::sweep::<MemberSums>(rows, sweep, (), monitor)?.objective;
        Ok(frame.leave_sum(loss, self.partition.power()))
    }

    /// Validates rows, and returns this predictor with the frame that suits them.
    pub(crate) fn adapted_to(&self, rows: &dyn Source, monitor: &dyn Monitor) -> Result<Self> {
        let (given, fitted) = (rows.dim().1, self.frame.shift.len());
        if given != fitted {
            return Err(DataError::FeatureCount { given, fitted }.into());
        }
        let takes_categories = self.frame.reading.has_units() && self.partition.takes_categories();
        source::require_numbers_unless(takes_categories, rows)?;
        let Survey { low, high, single, reading, first_partial, .. } =
            source::survey(rows, self.frame.reading, monitor)?;
        if self.partition.metric.is_full() {
            source::require_whole_rows(rows, first_partial, "diagonal covariances or FuzzyCMeans")?;
        }
        if reading.are_distances {
            source::require_every_distance(rows, first_partial)?;
            self.frame.check_distances(&(ndarray::arr1(&low) * self.frame.scale))?;
        }
        let single = single && self.frame.single;
        for (p, shift) in self.frame.shift.iter().enumerate() {
            if (high[p] - shift).max(shift - low[p]) > Frame::limit(single) / self.frame.factor(p) {
                return Err(DataError::TooFar { column: p, low: low[p], high: high[p] }.into());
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
}
