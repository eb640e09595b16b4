//! A stream's state, and when its sample is fitted again.

use super::reservoir::Reservoir;
use crate::models::context::{Method, Shared};
use crate::models::fit::Model;
use crate::models::training::train;
use crate::prepare::scales::Factor;
use crate::random::{Purpose, Random};
use crate::rows::sums::inverse;
use crate::sweep::source;
use crate::{Counterpart, Error, Init, Monitor, NO_LABEL, Output, Predictor, Result, Samples};
use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};

/// The sample is fitted again once the rows have grown by this share, or once the new ones lie so much
/// further from the centres than the old that they add this share to the loss.
const GROWTH: f64 = 0.1;
const SURPRISE: f64 = 0.01;
/// A new start is tried once the rows have doubled, or their mean loss has changed by this share.
const DRIFT: f64 = 0.015;
/// It must gain this share of the objective to replace the clusters that there are.
const GAIN: f64 = 1e-3;
/// The pairs of points that stand for a cluster whose median must be free to move.
const PAIRS: usize = 8;

/// What [`Estimator::partial_fit`](crate::Estimator::partial_fit) keeps from one batch to the next.
///
/// It serialises, and **holds a sample of the rows**. Its [`Predictor`] holds none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stream {
    predictor: Option<Predictor>,
    reservoir: Reservoir,
    seed: u64,
    /// Whether it began with a model, whose fuzzifier and scaling it then keeps.
    follows_fit: bool,
    /// The weight and the loss of the rows that were last fitted, and of those that have come since.
    fitted: [f64; 2],
    pending: [f64; 2],
    /// The same at the last new start.
    started: [f64; 2],
}

fn keeping(method: &dyn Method, m: f64) -> Result<Box<dyn Method>> {
    let others = "this method cannot be fitted in batches; use FuzzyCMeans or REFCMFS";
    method.with_automatic_m(m).ok_or_else(|| Error::Input(others.into()))
}

impl Stream {
    /// One that goes on from a fit. Each cluster's rows count as a heap at its centre.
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
    pub(crate) fn widen(&mut self, method: &dyn Method, shared: &Shared, features: &[Counterpart]) {
        self.begin(method, shared);
        self.predictor = self.predictor.as_ref().map(|own| own.with_features(features));
        self.reservoir = self.reservoir.with_features(features);
        self.fitted = [0.0; 2];
        self.started = [0.0; 2];
    }

    /// Before the first batch, takes over from the fit if there was one.
    fn begin(&mut self, method: &dyn Method, shared: &Shared) {
        if self.reservoir.is_empty() {
            self.seed = shared.seed;
            self.follows_fit = self.predictor.is_some();
            self.add_heaps(method.is_robust());
        }
    }

    /// The parameters for fitting the sample, once it has this batch.
    fn parameters(&self, shared: &Shared, batch: Samples) -> Result<Shared> {
        let d = batch.dim().1;
        let mut shared = shared.clone();
        shared.seed = self.seed.wrapping_add(self.reservoir.seen - batch.dim().0 as u64);
        // Centres that were given for fewer features are no start any more.
        if self.predictor.is_some()
            && matches!(&shared.init, Init::Centers(given) if given.ncols() != d)
        {
            shared.init = Init::Auto;
        }
        // Settled here, since the sample need not be stored as the batch is.
        shared.scaling.settled = shared.scaling.by_feature(&batch)?;
        let of_fit =
            self.predictor.as_ref().filter(|_| self.follows_fit).and_then(Predictor::scale_factors);
        if let Some(of_fit) = of_fit {
            let unknown = self.reservoir.unknown_to_stand_ins(d);
            let factors = shared.scaling.settled.get_or_insert_with(|| vec![Factor::Fixed(1.0); d]);
            let numbers = batch.levels.columns(d).filter(|stored| !stored.is_category);
            for p in numbers.map(|stored| stored.features.start).filter(|&p| !unknown[p]) {
                factors[p] = Factor::Fixed(of_fit[p]);
            }
        }
        Ok(shared)
    }

    /// Takes in a batch. After an error it is of no further use.
    pub(crate) fn feed(
        &mut self,
        (method, shared): (&dyn Method, &Shared),
        batch: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Option<Model>> {
        let (c, d) = (shared.n_clusters, batch.dim().1);
        shared.check(c)?;
        keeping(method, 2.0)?.check()?;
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
        self.begin(method, shared);
        let (weights, losses) = self.weighed(batch, shared, monitor)?;
        let (weight, loss) = (weights.sum(), weights.dot(&losses));
        // Half of a row's chance goes by its loss, so that a rare far cluster stays.
        let sizes =
            if loss > 0.0 { &weights * (1.0 + losses * (weight / loss)) / 2.0 } else { weights };
        self.reservoir.offer(batch, &sizes, (self.seed, c));
        if self.reservoir.is_empty() {
            return Err(Error::Input(
                "the first batch has no row with a value and a weight above 0".into(),
            ));
        }
        self.pending = [self.pending[0] + weight, self.pending[1] + loss];
        let expected = self.fitted[1] * self.pending[0] * inverse(self.fitted[0]);
        if self.pending[0] < GROWTH * self.fitted[0]
            && self.pending[1] - expected <= SURPRISE * self.fitted[1]
        {
            return Ok(None);
        }

        let sample = self.reservoir.gather(c, d, batch.levels)?;
        let rows = sample.samples();
        let [weight, loss] = [0, 1].map(|k| self.fitted[k] + self.pending[k]);
        let drift = loss * self.started[0] * inverse(weight * self.started[1]) - 1.0;
        let starts = weight >= 2.0 * self.started[0] || drift.abs() > DRIFT;
        let mut model =
            self.refit((method, self.parameters(shared, batch)?), rows, starts, monitor)?;
        model
            .exemplars
            .iter_mut()
            .for_each(|row| *row = row.and_then(|i| self.reservoir.position(i)));
        for rows in model.warnings.iter_mut().filter_map(|warning| warning.rows_mut()) {
            *rows = rows.iter().filter_map(|&i| self.reservoir.position(i)).collect();
        }
        self.predictor = Some(model.predictor.clone());
        let (mut weights, losses) = self.weighed(rows, shared, monitor)?;
        // A heap has no spread, and would make every new row a surprise.
        weights
            .indexed_iter_mut()
            .for_each(|(i, weight)| *weight *= f64::from(self.reservoir.position(i).is_some()));
        (self.fitted, self.pending) = ([weights.sum(), weights.dot(&losses)], [0.0; 2]);
        self.started = if starts { self.fitted } else { self.started };
        Ok(Some(model))
    }

    /// Moves the centres to suit the rows. If it `starts` anew too, that fit takes over where it is better.
    fn refit(
        &self,
        (method, shared): (&dyn Method, Shared),
        rows: Samples,
        starts: bool,
        monitor: &dyn Monitor,
    ) -> Result<Model> {
        let fit =
            |method: &dyn Method, shared: &Shared| Ok(train(method, shared, &rows, monitor)?.0);
        let Some(previous) = &self.predictor else { return fit(method, &shared) };
        let from_previous = Shared { init: Init::Centers(previous.centers()), ..shared.clone() };
        let kept = keeping(method, previous.partition.rule.exponent())?;
        if !starts {
            return fit(&*kept, &from_previous);
        }
        let new = fit(if self.follows_fit { &*kept } else { method }, &shared)?;
        let moved = fit(&*keeping(method, new.partition.rule.exponent())?, &from_previous)?;
        if new.objective >= (1.0 - GAIN) * moved.objective
            && moved.warnings.len() <= new.warnings.len()
        {
            return Ok(moved);
        }
        new.reorder(&new.order_like(previous)?)
    }

    /// Checks some rows. Returns their weights, with 0 for those that say nothing, and their losses at the
    /// nearest centre, if there are centres yet.
    fn weighed(
        &self,
        rows: Samples,
        shared: &Shared,
        monitor: &dyn Monitor,
    ) -> Result<(Array1<f64>, Array1<f64>)> {
        let ((n, d), reading) = (rows.dim(), shared.reading);
        let weight = |i: usize, is_empty: bool| if is_empty { 0.0 } else { rows.weight(i) };
        let Some(predictor) = &self.predictor else {
            source::survey(&rows, reading, monitor)?;
            let empty = rows.map_rows(|row| reading.is_empty(&row.values, d));
            return Ok((
                empty.enumerate().map(|(i, is)| weight(i, is)).collect(),
                Array1::zeros(n),
            ));
        };
        let found =
            predictor.with_missing(reading.missing).assign(rows, Output::Distances, monitor)?;
        let distances: Array2<f64> = found.matrix.into_array();
        let loss = |(i, &j): (usize, &u32)| {
            distances.get((i, j as usize)).map_or(0.0, |e| e.powi(predictor.partition.power()))
        };
        let each = || found.labels.iter().enumerate();
        Ok((each().map(|(i, &j)| weight(i, j == NO_LABEL)).collect(), each().map(loss).collect()))
    }

    /// Lets points stand for the rows that the predictor was fitted to. A median would stick to a single
    /// heavy point, so for a robust method they are spread around the centre.
    fn add_heaps(&mut self, is_robust: bool) {
        let Some(Predictor { frame, partition, usual: Some(usual), sizes: Some(sizes), .. }) =
            &self.predictor
        else {
            return;
        };
        let (mut random, d) = (Random::seeded(self.seed, Purpose::Heaps), frame.shift.len());
        let pairs = ((1 << 20) / partition.centers.len()).min(PAIRS * usize::from(is_robust));
        for (j, center) in partition
            .centers
            .axis_chunks_iter(Axis(0), 1)
            .enumerate()
            .filter(|each| sizes[each.0] > 0.0)
        {
            let radius = usual[j].median.max(0.0).powf(1.5);
            let mut points = Vec::from_iter((pairs == 0).then(|| center.to_owned()));
            for _ in 0..pairs {
                let direction = Array1::from_shape_fn(d, |_| random.uniform() - 0.5);
                let step = &direction * (radius * inverse(direction.dot(&direction).sqrt()));
                points.extend([&center + &step, &center - &step]);
            }
            for point in &points {
                self.reservoir.add_stand_in(
                    frame.leave(point.view()).into_iter().collect(),
                    sizes[j] / points.len() as f64,
                );
            }
        }
    }
}
