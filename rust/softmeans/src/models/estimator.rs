//! The interface that all methods share, and the steps around each of them.

use super::context::{Context, Method, Outcome, Shared};
use super::fit::{Fit, Model};
use super::fuzzy::fuzzifier;
use super::given;
use super::stream::state::Stream;
use crate::driver::capture::capturing_columns;
use crate::driver::diagnose::diagnose;
use crate::driver::distances::are_distances;
use crate::driver::outliers::{Scored, scored_predictor};
use crate::driver::units::unequal_scales;
use crate::sweep::assignment::reserve_output;
use crate::sweep::source::{self, Source};
use crate::{Assignment, Error, Float, Init, Missing, Monitor, Output, Result, Samples, Warning};
use ndarray::{Array2, ArrayView1, ArrayView2};

pub(crate) mod sealed {
    use super::{Method, Shared};

    pub struct Parts<'a>(pub(crate) &'a dyn Method, pub(crate) &'a Shared);

    pub trait Sealed {
        fn parts(&self) -> Parts<'_>;
        fn shared(&mut self) -> &mut Shared;
    }
}

/// The shared parameters of every method, and the ways to fit it.
///
/// Parameters are checked when a fit begins. A fit uses the current rayon pool, and gives the same
/// bits for any number of threads.
pub trait Estimator: sealed::Sealed {
    /// How to choose the first centres. The default is [`Init::Auto`].
    #[must_use]
    fn init(mut self, init: Init) -> Self
    where
        Self: Sized,
    {
        self.shared().init = init;
        self
    }

    /// How many starts to try; the lowest objective is kept. The default is 1.
    #[must_use]
    fn n_init(mut self, n_init: usize) -> Self
    where
        Self: Sized,
    {
        self.shared().n_init = n_init;
        self
    }

    /// The most iterations from one start. The default is 300.
    #[must_use]
    fn max_iter(mut self, max_iter: usize) -> Self
    where
        Self: Sized,
    {
        self.shared().max_iter = max_iter;
        self
    }

    /// The fit ends when no centre moves by more than this share of the data's spread. With 0 it
    /// runs exactly `max_iter` iterations. The default is 1e-4, and on large data also ends the fit
    /// once the centres move by less than another sample of the data would move them.
    #[must_use]
    fn tol(mut self, tol: f64) -> Self
    where
        Self: Sized,
    {
        (self.shared().tol, self.shared().is_exact) = (tol, true);
        self
    }

    /// The seed of every random choice. The default is 0.
    #[must_use]
    fn seed(mut self, seed: u64) -> Self
    where
        Self: Sized,
    {
        self.shared().seed = seed;
        self
    }

    /// What a NaN means, in the fit and in its predictions. The default is [`Missing::Error`].
    #[must_use]
    fn missing(mut self, missing: Missing) -> Self
    where
        Self: Sized,
    {
        self.shared().reading.missing = missing;
        self
    }

    /// Whether to divide each column by its standard deviation, taken without stray values. The default
    /// is not to. Nothing is copied, and the model keeps the scaling: rows, centres and covariances are in
    /// the units of the data, and only distances, widths and the objective in the scaled ones.
    ///
    /// ```
    /// use ndarray::Array2;
    /// use softmeans::{Estimator, FuzzyCMeans};
    ///
    /// // Two groups in metres, beside noise in millimetres.
    /// let value = |i: usize, p| if p == 0 { 1000.0 * (i as f64).sin() } else { (i % 2) as f64 };
    /// let x = Array2::from_shape_fn((100, 3), |(i, p)| value(i, p));
    /// let fit = FuzzyCMeans::new(2).scale(true).fit(x.view())?;
    /// assert!((0..100).all(|i| fit.labels[i] == fit.labels[i % 2]));
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    #[must_use]
    fn scale(mut self, scale: bool) -> Self
    where
        Self: Sized,
    {
        self.shared().scaling.is_on = scale;
        self
    }

    /// Columns with a positive factor of their own, such as the indicators of a category.
    #[doc(hidden)]
    #[must_use]
    fn fixed_factors(mut self, factors: Vec<(usize, f64)>) -> Self
    where
        Self: Sized,
    {
        self.shared().scaling.fixed = factors;
        self
    }

    /// Clusters the rows of `x`.
    ///
    /// # Errors
    /// If a parameter is out of bounds, a value is not finite, or memory does not suffice.
    fn fit<T: Float>(&self, x: ArrayView2<T>) -> Result<Fit<T>>
    where
        Self: Sized,
    {
        typed(self, Samples::new(x))
    }

    /// Clusters the rows of `x`, each counted as often as its weight says.
    ///
    /// # Errors
    /// As [`Self::fit`], and if a weight is negative or not finite, or all are zero.
    fn fit_weighted<T: Float>(&self, x: ArrayView2<T>, weights: ArrayView1<f64>) -> Result<Fit<T>>
    where
        Self: Sized,
    {
        typed(self, Samples::new(x.view()).weighted(weights.view())?)
    }

    /// Fits to rows of any element type under a monitor, and assigns them as `output` asks.
    ///
    /// # Errors
    /// As [`Self::fit_weighted`], and if the monitor cancels.
    fn fit_samples(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<(Model, Assignment)> {
        fit_samples(self.parts(), rows, output, monitor)
    }

    /// Fits to any [`Source`], without building anything that grows with the rows.
    ///
    /// # Errors
    /// As [`Self::fit_samples`], and those of the source. Methods that keep state for each row
    /// refuse a source that is not in memory.
    fn fit_source(&self, source: &dyn Source, monitor: &dyn Monitor) -> Result<Model> {
        Ok(train(self.parts(), source, monitor)?.0)
    }

    /// Takes one more batch of a stream, for [`FuzzyCMeans`](crate::FuzzyCMeans) and [`Refcmfs`](crate::Refcmfs).
    ///
    /// The stream keeps a bounded sample of its rows, which is fitted again when enough has changed. That
    /// gives a new model, whose clusters are numbered as before, and whose exemplars count the stream's rows.
    ///
    /// ```
    /// use ndarray::Array2;
    /// use softmeans::{Estimator, FuzzyCMeans, Samples, Stream};
    ///
    /// let (method, mut stream) = (FuzzyCMeans::new(3), Stream::default());
    /// for place in [0.0, 10.0, 20.0] {
    ///     let batch = Array2::from_shape_fn((100, 1), |(i, _)| place + (i as f64).sin());
    ///     method.partial_fit(&mut stream, Samples::new(batch.view()), &())?;
    /// }
    /// let centers = stream.predictor().unwrap().centers();
    /// assert!([0.0, 10.0, 20.0].iter().all(|x| centers.iter().any(|v| (v - x).abs() < 0.1)));
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::fit_samples`], and for other methods. The stream is then as it was.
    fn partial_fit(
        &self,
        stream: &mut Stream,
        batch: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Option<Model>> {
        let (sealed::Parts(method, shared), mut next) = (self.parts(), stream.clone());
        let model = next.feed((method, shared), batch, monitor, &|method, shared, rows| {
            Ok(train(sealed::Parts(method, shared), &rows, monitor)?.0)
        })?;
        *stream = next;
        Ok(model)
    }

    /// The model with exactly these centres, one a row, for [`FuzzyCMeans`](crate::FuzzyCMeans) and
    /// [`Refcmfs`](crate::Refcmfs). Having seen no rows, it has no outlier scores, its objective is 0,
    /// and an automatic fuzzifier is 2.
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{Estimator, FuzzyCMeans, Samples};
    ///
    /// let model = FuzzyCMeans::new(2).with_centers(Samples::new(array![[0.0], [10.0]].view()))?;
    /// assert_eq!(model.predict(array![[8.0]].view())?[0], 1);
    /// assert_eq!(model.reorder(&[1, 0])?.predict(array![[8.0]].view())?[0], 0);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// For other methods, which need more than centres; and unless there are `n_clusters` finite centres.
    fn with_centers(&self, centers: Samples) -> Result<Model> {
        let sealed::Parts(method, shared) = self.parts();
        given::model(method, shared, centers)
    }
}

fn typed<T: Float>(estimator: &dyn Estimator, rows: Samples) -> Result<Fit<T>> {
    let (model, assigned) = estimator.fit_samples(rows, Output::Memberships, &())?;
    let (centers, memberships) = (model.centers().mapv(T::narrow), assigned.matrix.into_array());
    let (outliers, noise) = (assigned.outliers, assigned.noise.unwrap_or_default());
    Ok(Fit { centers, labels: assigned.labels, memberships, outliers, noise, model })
}

pub(crate) fn fit_samples(
    parts: sealed::Parts,
    rows: Samples,
    output: Output,
    monitor: &dyn Monitor,
) -> Result<(Model, Assignment)> {
    // Better to learn now than after the fit that the result will not fit in memory.
    let (n, c) = (rows.dim().0, parts.1.n_clusters);
    let columns = if c > n { 0 } else { output.width((c, rows.dim().1)) };
    in_precision!(rows.is_single(), reserve_output(n, columns))?;
    let (model, own) = train(parts, &rows, monitor)?;
    let assignment = match own {
        Some(memberships) if matches!(output, Output::Labels | Output::Memberships) => model
            .assign_fitted(rows, Output::Labels, monitor)?
            .with_memberships(memberships, output, rows.is_single()),
        _ if output == Output::Imputed => model.assign(rows, output, monitor)?,
        _ => model.assign_fitted(rows, output, monitor)?,
    };
    Ok((model, assignment))
}

/// The model, and the fitted rows' memberships if the method keeps its own.
type Trained = (Model, Option<Array2<f64>>);

fn train(parts: sealed::Parts, source: &dyn Source, monitor: &dyn Monitor) -> Result<Trained> {
    let (sealed::Parts(method, shared), (n, d)) = (parts, source.dim());
    shared.check(n)?;
    method.check()?;
    if let Some(other) = method.streaming_alternative().filter(|_| source.in_memory().is_none()) {
        return Err(Error::Input(format!(
            "this method keeps state for every row, so it cannot fit data that come in blocks; use \
             {other}, or fit a sample in memory"
        )));
    }
    if let Some(others) = method.whole_rows_alternative() {
        source::require_whole_rows(source, None, others)?;
    }
    method.reserve(n, d)?;
    shared.with_context(source, monitor, method, |context| conclude(context, method))
}

/// Runs a method, looks its outcome over, and puts it into the user's units.
fn conclude(context: &Context, method: &dyn Method) -> Result<Trained> {
    let Outcome { partition, trace, details, mut warnings, remedy, memberships } =
        method.run(context)?;
    let (frame, shared) = (context.data.frame(), context.shared);
    let foreground = context.foreground.weights().sum();
    let Scored { predictor, strays, exemplars } =
        scored_predictor([&context.subset, &context.for_all], foreground, &partition)?;
    match context.too_few_distinct {
        Some(distinct) => {
            warnings = vec![Warning::FewDistinctRows { distinct, n_clusters: shared.n_clusters }]
        }
        None => {
            warnings.extend(capturing_columns(&context.subset, &partition)?);
            let remedy = || remedy.map_or_else(|| remedy_for(context, details.m), Ok);
            warnings.extend(diagnose(&context.subset, &partition, remedy)?);
            warnings.extend(strays);
            let has_units = !(shared.reading.is_cosine() || shared.reading.are_distances);
            if !shared.reading.are_distances && are_distances(&context.subset, context.places) {
                warnings.push(Warning::DistanceMatrix);
            } else if has_units && !(shared.scaling.is_on || method.ignores_units()) {
                warnings.extend(unequal_scales(&context.foreground, &partition)?);
            }
        }
    }
    if !trace.converged && shared.tol > 0.0 && trace.history.len() >= shared.max_iter {
        warnings.push(Warning::NotConverged { max_iter: shared.max_iter });
    }
    let leave = |objective: &f64| frame.leave_sum(*objective, partition.power());
    let model = Model {
        objective: leave(&trace.objective()),
        objective_history: trace.history.iter().map(leave).collect(),
        n_iter: trace.history.len(),
        converged: trace.converged,
        warnings,
        details,
        exemplars: exemplars.iter().map(|row| row.map(|i| context.places[i])).collect(),
        predictor,
    };
    Ok((model, memberships))
}

/// What to do about centres that merged or memberships that went flat.
fn remedy_for(context: &Context, m: Option<f64>) -> Result<String> {
    if let Some(m) = m {
        let better = fuzzifier::tuned(context, &mut context.first_random())?.0;
        if better < m {
            let digits = (1.0 - (better - 1.0).log10()).ceil().max(2.0) as usize;
            return Ok(format!("m={m} is too fuzzy for these data: try m={better:.digits$}"));
        }
    }
    Ok(context.shared.remedy.into())
}
