//! The interface that all methods share.

use super::context::{Abilities, Shared, Trim};
use super::fit::{Fit, Model};
use super::given;
use super::stream::state::Stream;
use super::training::{fit_samples, train};
use crate::prepare::blocks::Blocks;
use crate::rows::samples::rows_of;
use crate::sweep::source::Source;
use crate::{
    Assignment, Counterpart, Error, Float, Init, Missing, Monitor, Output, Plan, Result, Samples,
    Schema,
};
use ndarray::{ArrayView1, ArrayView2};

pub(crate) mod sealed {
    use crate::models::context::{Method, Shared};

    pub struct Parts<'a>(pub(crate) &'a dyn Method, pub(crate) &'a Shared);

    pub trait Sealed {
        fn parts(&self) -> Parts<'_>;
        fn shared(&mut self) -> &mut Shared;
        fn copy(&self) -> Box<dyn super::Estimator + Send + Sync>;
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
        self.shared().tol = tol;
        self.shared().is_exact = true;
        self
    }

    /// Which stages may run around the method. The default is [`Plan::auto`].
    #[must_use]
    fn plan(mut self, plan: Plan) -> Self
    where
        Self: Sized,
    {
        self.shared().plan = plan;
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

    /// How often each column counts, after any scaling: with 2, as if it were there twice. A category
    /// is one column. The default is 1 for all. Centres stay in the units of the data.
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{Estimator, FuzzyCMeans};
    ///
    /// let x = array![[0.0, 0.0], [0.0, 1.0], [2.0, 0.0], [2.0, 1.0]];
    /// let labels = FuzzyCMeans::new(2).column_weights(vec![1.0, 16.0]).fit(x.view())?.labels;
    /// assert!(labels[0] == labels[2] && labels[0] != labels[1]);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    #[must_use]
    fn column_weights(mut self, weights: Vec<f64>) -> Self
    where
        Self: Sized,
    {
        self.shared().scaling.column_weights = Some(weights);
        self
    }

    /// A name for each column, that of the block which it belongs to. After any scaling, each block gets the same
    /// variance in all, so that blocks count alike whatever their widths and units.
    ///
    /// ```
    /// use ndarray::Array2;
    /// use softmeans::{Estimator, FuzzyCMeans};
    ///
    /// // Two groups in one column, beside five columns of loud noise.
    /// let noise = |i: usize, p: usize| 99.0 * ((i * i * p) as f64).sin();
    /// let x = Array2::from_shape_fn((100, 6), |(i, p)| if p == 0 { (i % 2) as f64 } else { noise(i, p) });
    /// let fit = FuzzyCMeans::new(2).feature_blocks(["a", "b", "b", "b", "b", "b"]).fit(x.view())?;
    /// assert!((0..100).all(|i| fit.labels[i] == fit.labels[i % 2]));
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    #[must_use]
    fn feature_blocks(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self
    where
        Self: Sized,
    {
        self.shared().scaling.blocks = Some(Blocks::new(names.into_iter().map(Into::into)));
        self
    }

    /// Which rows to leave out as noise. They move no centre, and get [`NO_LABEL`](crate::NO_LABEL) and no
    /// memberships, in predictions too. The default is to keep all.
    ///
    /// ```
    /// use ndarray::Array2;
    /// use softmeans::{Estimator, FuzzyCMeans, NO_LABEL, Trim};
    ///
    /// let mut x = Array2::from_shape_fn((100, 1), |(i, _)| (i % 2 * 10) as f64 + (i as f64).sin());
    /// x[[0, 0]] = 999.0;
    /// let fit = FuzzyCMeans::new(2).trim(Trim::Auto).fit(x.view())?;
    /// assert!(fit.labels[0] == NO_LABEL && fit.labels[1] != fit.labels[2]);
    /// assert_eq!(fit.one_by_one().predict(&[-50.0])?, NO_LABEL);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    #[must_use]
    fn trim(mut self, trim: Trim) -> Self
    where
        Self: Sized,
    {
        self.shared().trim = Some(trim);
        self
    }

    /// The columns of the table, whose rows are then to come from [`Schema::samples`]. As in Python, numbers
    /// are scaled if there are categories; a later call of [`Self::scale`] overrules that.
    #[must_use]
    fn schema(mut self, schema: &Schema) -> Self
    where
        Self: Sized,
    {
        let shared = self.shared();
        if shared.reading.has_units() {
            shared.scaling.is_on |= schema.has_categories();
            shared.scaling.fixed = schema.fixed_factors();
        }
        shared.schema = Some(schema.clone());
        self
    }

    /// The kinds of rows that it takes.
    fn abilities(&self) -> Abilities {
        let sealed::Parts(method, shared) = self.parts();
        shared.abilities(method)
    }

    /// Clusters the rows of `x`. [`Clusterer::cluster`](crate::Clusterer::cluster) does so with the method's own details.
    ///
    /// # Errors
    /// If a parameter is out of bounds, a value is not finite, or memory does not suffice.
    fn fit<T: Float>(&self, x: ArrayView2<T>) -> Result<Fit<T>>
    where
        Self: Sized,
    {
        typed(self, Samples::new(x))
    }

    /// The same for rows of so many columns that follow each other in a slice, which needs no ndarray.
    /// [`Fit::slices`] gives the results likewise.
    ///
    /// # Errors
    /// As [`Self::fit`], and unless the values come to whole rows.
    fn fit_slice<T: Float>(&self, values: &[T], n_columns: usize) -> Result<Fit<T>>
    where
        Self: Sized,
    {
        self.fit(rows_of(values, n_columns)?)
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
        let sealed::Parts(method, shared) = self.parts();
        fit_samples(method, shared, rows, output, monitor).map_err(Error::without_fields)
    }

    /// Fits to any [`Source`], without building anything that grows with the rows.
    ///
    /// # Errors
    /// As [`Self::fit_samples`], and those of the source. Methods that keep state for each row
    /// refuse a source that is not in memory.
    fn fit_source(&self, source: &dyn Source, monitor: &dyn Monitor) -> Result<Model> {
        let sealed::Parts(method, shared) = self.parts();
        train(method, shared, source, monitor).map_err(Error::without_fields)
    }

    /// As [`Incremental::fit_batch`](crate::Incremental::fit_batch), for any method.
    ///
    /// # Errors
    /// As that, and for a method that cannot be fitted in batches.
    #[deprecated(note = "use `Incremental::fit_batch`, which only the methods have that can do it")]
    fn partial_fit(
        &self,
        stream: &mut Stream,
        batch: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Option<Model>> {
        let sealed::Parts(method, shared) = self.parts();
        stream.feed(method, shared, batch, monitor).map_err(Error::without_fields)
    }

    /// Gives a stream more features, ahead of a batch that has them.
    #[doc(hidden)]
    fn widen(
        &self,
        stream: &mut Stream,
        features: &[Counterpart],
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let sealed::Parts(method, shared) = self.parts();
        stream.widen(method, shared, features, monitor)
    }

    /// As [`FromCenters::at_centers`](crate::FromCenters::at_centers), for any method.
    ///
    /// # Errors
    /// As that, and for a method that needs more than centres.
    #[deprecated(
        note = "use `FromCenters::at_centers`, which only the methods have that can do it"
    )]
    fn with_centers(&self, centers: Samples) -> Result<Model> {
        let sealed::Parts(method, shared) = self.parts();
        given::model(method, shared, centers).map_err(Error::without_fields)
    }
}

/// So that a method which is chosen at run time can be given the shared parameters.
impl Estimator for Box<dyn Estimator + Send + Sync> {}

impl sealed::Sealed for Box<dyn Estimator + Send + Sync> {
    fn parts(&self) -> sealed::Parts<'_> {
        (**self).parts()
    }

    fn shared(&mut self) -> &mut Shared {
        (**self).shared()
    }

    fn copy(&self) -> Self {
        (**self).copy()
    }
}

fn typed<T: Float>(estimator: &dyn Estimator, rows: Samples) -> Result<Fit<T>> {
    let (model, assigned) = estimator.fit_samples(rows, Output::Memberships, &())?;
    Ok(Fit::new(model, assigned))
}
