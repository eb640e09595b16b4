//! A stream's state, and when its sample is fitted again.

use super::doubts;
use super::micro_clusters::MicroClusters;
use super::report::{Report, noise_among};
use super::reservoir::Reservoir;
use crate::models::context::{Method, Shared};
use crate::models::fit::Model;
use crate::models::training::train;
use crate::prepare::scales::Factor;
use crate::random::mix;
use crate::rows::ranks::Ranks;
use crate::rows::sums::inverse;
use crate::sweep::row_fits::RowFits;
use crate::sweep::source;
use crate::sweep::totals::Totals;
use crate::{Counterpart, Error, Init, Monitor, Predictor, Result, Samples};
use ndarray::Array1;
#[cfg(feature = "serde")]
use serde::{Deserialize, Deserializer, Serialize};

/// The sample is fitted again once the rows have grown by this share, or once the new ones lie so much
/// further from the centres than the old that they add this share to the loss.
const GROWTH: f64 = 0.1;
const SURPRISE: f64 = 0.01;
/// A new start is tried once the rows have doubled, or their mean loss has changed by this share.
const DRIFT: f64 = 0.015;
/// It must gain this share of the objective to replace the clusters that there are.
const GAIN: f64 = 1e-3;

/// The weight of some rows, and their loss at the nearest centre. It is saved as a pair.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "[f64; 2]", into = "[f64; 2]"))]
struct Load {
    weight: f64,
    loss: f64,
}

impl From<[f64; 2]> for Load {
    fn from([weight, loss]: [f64; 2]) -> Self {
        Self { weight, loss }
    }
}

impl From<Load> for [f64; 2] {
    fn from(Load { weight, loss }: Load) -> Self {
        [weight, loss]
    }
}

impl Load {
    fn plus(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, loss: self.loss + other.loss }
    }
}

/// Some rows' weights, with 0 for those that say nothing, and their losses at the nearest centre.
struct Weighed {
    weights: Array1<f64>,
    losses: Array1<f64>,
}

impl Weighed {
    fn of(rows: Samples, row_fits: &RowFits, predictor: &Predictor) -> Self {
        let each = || row_fits.rows.indexed_iter();
        let loss = |squared: f64| {
            (squared.sqrt() / predictor.frame.scale).powi(predictor.partition.power())
        };
        Self {
            weights: each().map(|(i, row)| row.cluster.map_or(0.0, |_| rows.weight(i))).collect(),
            losses: each().map(|(_, row)| loss(row.remoteness)).collect(),
        }
    }

    fn load(&self) -> Load {
        Load { weight: self.weights.sum(), loss: self.weights.dot(&self.losses) }
    }

    /// What each row's chance of being kept is in proportion to. Half of it goes by its loss, so that a
    /// rare far cluster stays.
    fn sizes(self) -> Array1<f64> {
        let Load { weight, loss } = self.load();
        if loss > 0.0 {
            &self.weights * (1.0 + self.losses * (weight / loss)) / 2.0
        } else {
            self.weights
        }
    }
}

/// What [`Estimator::partial_fit`](crate::Estimator::partial_fit) keeps from one batch to the next.
///
/// It serialises, and **holds a sample of the rows**. Its [`Predictor`] holds none.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Stream {
    predictor: Option<Predictor>,
    reservoir: Reservoir,
    seed: u64,
    /// Whether it began with a model, whose fuzzifier and scaling it then keeps.
    follows_fit: bool,
    /// The rows that were last fitted, those that have come since, and those of the last new start.
    fitted: Load,
    pending: Load,
    started: Load,
    #[cfg_attr(feature = "serde", serde(default, deserialize_with = "if_there"))]
    micro_clusters: MicroClusters,
    /// How many of its rows had the weight 0.
    #[cfg_attr(feature = "serde", serde(default, deserialize_with = "if_there"))]
    weightless: u64,
}

/// For a field that an earlier release did not write. In a format without names, its stream simply ends before.
#[cfg(feature = "serde")]
fn if_there<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    Ok(T::deserialize(deserializer).unwrap_or_default())
}

impl Stream {
    /// One that goes on from a fit. Each cluster's rows count as a micro-cluster at its centre.
    pub fn after(predictor: Predictor) -> Self {
        Self::default().with_predictor(Some(predictor))
    }

    /// The model so far, unless no batch has come.
    pub fn predictor(&self) -> Option<&Predictor> {
        self.predictor.as_ref()
    }

    /// The number of rows in all batches so far.
    pub fn seen(&self) -> u64 {
        self.reservoir.seen
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_predictor(self, predictor: Option<Predictor>) -> Self {
        Self { predictor, ..self }
    }

    /// Takes more features. The next batch is fitted in any case.
    pub(crate) fn widen(
        &mut self,
        method: &dyn Method,
        shared: &Shared,
        features: &[Counterpart],
        monitor: &dyn Monitor,
    ) -> Result<()> {
        self.begin(method, shared, monitor)?;
        self.predictor = self.predictor.as_ref().map(|own| own.with_features(features));
        self.reservoir = self.reservoir.with_features(features);
        self.fitted = Load::default();
        self.started = Load::default();
        Ok(())
    }

    /// Before the first batch, takes over from the fit if there was one.
    fn begin(&mut self, method: &dyn Method, shared: &Shared, monitor: &dyn Monitor) -> Result<()> {
        if !self.reservoir.is_empty() {
            return Ok(());
        }
        self.seed = shared.seed;
        self.follows_fit = self.predictor.is_some();
        if let Some(predictor) = &self.predictor
            && let Some((micro_clusters, points)) =
                MicroClusters::of(predictor, method.is_robust(), self.seed, monitor)?
        {
            self.micro_clusters = micro_clusters;
            self.reservoir.add_stand_ins(points.samples());
        }
        Ok(())
    }

    /// The parameters for fitting the sample, once it has this batch after so many `earlier` rows with a weight.
    fn parameters(&self, shared: &Shared, batch: Samples, earlier: u64) -> Result<Shared> {
        let d = batch.dim().1;
        let mut shared = shared.clone();
        shared.seed = self.seed.wrapping_add(earlier);
        // Centres that were given for fewer features are no start any more.
        if self.predictor.is_some()
            && matches!(&shared.init, Init::Centers(given) if given.ncols() != d)
        {
            shared.init = Init::Auto;
        }
        // Settled here, since the sample need not be stored as the batch is.
        shared.scaling.settled = shared.scaling.by_feature(&batch)?;
        if let Some(blocks) = &mut shared.scaling.blocks {
            blocks.of_columns = blocks.of_features(&batch)?.each;
        }
        let of_fit =
            self.predictor.as_ref().filter(|_| self.follows_fit).and_then(Predictor::scale_factors);
        if let Some(of_fit) = of_fit {
            let unknown = self.reservoir.unknown_to_stand_ins(d);
            let factors = shared.scaling.settled.get_or_insert_with(|| vec![Factor::fixed(1.0); d]);
            // A category's factor follows its levels, unless it is part of a block.
            let is_kept = |is_category: bool| !is_category || shared.scaling.blocks.is_some();
            for stored in batch.levels.columns(d).filter(|stored| is_kept(stored.is_category)) {
                if let Some(known) = stored.features.clone().find(|&p| !unknown[p]) {
                    factors[stored.features].fill(Factor::fixed(of_fit[known]));
                }
            }
        }
        Ok(shared)
    }

    /// Takes in a batch. After an error it is as it was.
    pub(crate) fn feed(
        &mut self,
        method: &dyn Method,
        shared: &Shared,
        batch: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Option<Model>> {
        let mut next = self.clone();
        let model = next.take_in(method, shared, batch, monitor)?;
        *self = next;
        Ok(model)
    }

    fn take_in(
        &mut self,
        method: &dyn Method,
        shared: &Shared,
        batch: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Option<Model>> {
        let (c, d) = (shared.n_clusters, batch.dim().1);
        shared.check(c)?;
        if method.rule_without_data().is_none() {
            let others = "this method cannot be fitted in batches; use FuzzyCMeans or Refcmfs";
            return Err(Error::Input(others.into()));
        }
        method.check()?;
        shared.refuse_trim("in batches, where a new cluster would pass for noise")?;
        if let Some(own) =
            self.predictor.as_ref().map(|own| own.partition.len()).filter(|&own| own != c)
        {
            return Err(Error::parameter(
                "n_clusters",
                c,
                format!("{own}, as in the earlier batches"),
            ));
        }
        source::require_numbers_unless(shared.reading.has_units(), &batch)?;
        self.begin(method, shared, monitor)?;
        let (weighed, so_far) = self.count_in(batch, shared, monitor)?;
        self.pending = self.pending.plus(weighed.load());
        let counted = self.reservoir.seen.saturating_sub(self.weightless);
        self.weightless += (batch.dim().0 - Ranks::of(batch).len()) as u64;
        let first_draw = (mix(self.seed) >> 1).wrapping_add(counted);
        self.reservoir.offer(batch, &weighed.sizes(), first_draw, c);
        if self.reservoir.is_empty() {
            return Err(Error::Input(
                "the first batch has no row with a value and a weight above 0".into(),
            ));
        }
        let has_totals = self.predictor.as_ref().is_some_and(|own| own.totals.is_some());
        if has_totals && !self.is_due() {
            self.predictor.iter_mut().for_each(|own| own.totals = Some(so_far.clone()));
            return Ok(None);
        }

        let sample = self.reservoir.gather(c, d, batch.levels)?;
        let rows = sample.samples();
        let starts = self.is_due_to_start();
        let mut model =
            self.refit((method, self.parameters(shared, batch, counted)?), rows, starts, monitor)?;
        let earlier = self.predictor.as_ref();
        let mut row_fits = model.row_fits(rows, monitor)?;
        if self.reservoir.has_stand_ins() {
            let temperatures =
                doubts::temperatures(&self.reservoir, rows, &row_fits, &model, earlier);
            model.predictor.temperatures = Some(temperatures);
            row_fits = model.row_fits(rows, monitor)?;
        }
        Report {
            reservoir: &self.reservoir,
            micro_clusters: &self.micro_clusters,
            rows,
            row_fits: &row_fits,
        }
        .amend(&mut model, &so_far);

        let mut weighed = Weighed::of(rows, &row_fits, &model);
        // A micro-cluster has no spread, and would make every new row a surprise.
        for (i, weight) in weighed.weights.indexed_iter_mut() {
            *weight *= f64::from(self.reservoir.position(i).is_some());
        }
        self.fitted = weighed.load();
        self.pending = Load::default();
        if starts {
            self.started = self.fitted;
        }
        self.predictor = Some(model.predictor.clone());
        Ok(Some(model))
    }

    /// Whether enough has changed to fit the sample again.
    fn is_due(&self) -> bool {
        let Self { fitted, pending, .. } = self;
        let expected = fitted.loss * pending.weight * inverse(fitted.weight);
        pending.weight >= GROWTH * fitted.weight || pending.loss - expected > SURPRISE * fitted.loss
    }

    /// Whether enough has changed to try a new start too.
    fn is_due_to_start(&self) -> bool {
        let now = self.fitted.plus(self.pending);
        let drift = now.loss * self.started.weight * inverse(now.weight * self.started.loss) - 1.0;
        now.weight >= 2.0 * self.started.weight || drift.abs() > DRIFT
    }

    /// Moves the centres to suit the rows. If it `starts` anew too, that fit takes over where it is better.
    fn refit(
        &self,
        (method, shared): (&dyn Method, Shared),
        rows: Samples,
        starts: bool,
        monitor: &dyn Monitor,
    ) -> Result<Model> {
        let fit = |shared: &Shared| train(method, shared, &rows, monitor);
        let Some(previous) = &self.predictor else { return fit(&shared) };
        let kept_m = Some(previous.partition.rule.exponent());
        let init = Init::Centers(previous.centers());
        let from_previous = Shared { init, settled_m: kept_m, ..shared.clone() };
        if !starts {
            return fit(&from_previous);
        }
        // The choice between the two reads their warnings, whether or not the user wants those.
        let plan = shared.plan.diagnose(true);
        let settled_m = kept_m.filter(|_| self.follows_fit);
        let new = fit(&Shared { plan, settled_m, ..shared.clone() })?;
        let settled_m = Some(new.partition.rule.exponent());
        let moved = fit(&Shared { plan, settled_m, ..from_previous })?;
        let stays = new.objective >= (1.0 - GAIN) * moved.objective
            && moved.warnings.len() <= new.warnings.len();
        let mut better = if stays { moved } else { new.reorder(&new.order_like(previous)?)? };
        if shared.plan != shared.plan.diagnose(true) {
            better.warnings.clear();
        }
        Ok(better)
    }

    /// Checks a batch, weighs it, and returns the totals with it. Without centres, all count for the first.
    fn count_in(
        &self,
        batch: Samples,
        shared: &Shared,
        monitor: &dyn Monitor,
    ) -> Result<(Weighed, Totals)> {
        let (n, d) = batch.dim();
        let mut totals = self.totals(shared.n_clusters);
        let Some(predictor) = &self.predictor else {
            source::survey(&batch, shared.reading, monitor)?;
            let is_empty =
                Vec::from_iter(batch.map_rows(|row| shared.reading.is_empty(&row.values, d)));
            is_empty
                .iter()
                .for_each(|is_empty| totals.add((!is_empty).then_some(0), 1.0, false, 1.0));
            let weights = (0..n).map(|i| if is_empty[i] { 0.0 } else { batch.weight(i) }).collect();
            return Ok((Weighed { weights, losses: Array1::zeros(n) }, totals));
        };
        let predictor =
            predictor.with_missing(shared.reading.missing).adapted_to(&batch, monitor)?;
        let row_fits = predictor.row_fits(batch, monitor)?;
        for (row, is_noise) in row_fits.rows.iter().zip(noise_among(&predictor, batch, &row_fits)) {
            totals.add(row.cluster, row.peak, is_noise, 1.0);
            totals.doubtful.iter_mut().for_each(|count| *count += f64::from(row.is_doubtful));
        }
        totals.objective = (totals.objective + row_fits.loss).min(f64::MAX);
        Ok((Weighed::of(batch, &row_fits, &predictor), totals))
    }

    /// Those of all rows so far. Release 0.3 kept only each cluster's weight, which is taken for its rows.
    fn totals(&self, c: usize) -> Totals {
        match &self.predictor {
            Some(Predictor { totals: Some(totals), .. }) => totals.clone(),
            Some(Predictor { sizes: Some(sizes), .. }) => {
                Totals { rows: sizes.clone(), ..Totals::zeros(c) }
            }
            _ => Totals::zeros(c),
        }
    }
}
