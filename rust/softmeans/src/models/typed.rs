//! A trait for each thing that a method can do, so that a wrong call does not compile.

use super::estimator::Estimator;
use super::estimator::sealed::Parts;
use super::fit::{Details, Fit, Model};
use super::given;
use super::stream::state::Stream;
use super::training::fit_samples;
use crate::{Float, FuzzyCMeans, Monitor, Output, Refcmfs, Result, Samples};
use ndarray::ArrayView2;
use std::ops::Deref;

/// A method whose result has its own type.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Clusterer, Pfscm};
///
/// // Two groups in the first column, and noise in the second.
/// let value = |i: usize, p| (i as f64 * 1.7).sin() * if p == 0 { 0.1 } else { 1.0 };
/// let x = Array2::from_shape_fn((100, 2), |(i, p)| value(i, p) + (9 * (i % 2) * (1 - p)) as f64);
/// let found = Pfscm::new(2).cluster(x.view())?;
/// assert!(found.details.feature_weights[[0, 0]] > 0.5);
/// assert_ne!(found.labels[0], found.labels[1]);
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// What a method does not find is not there to ask for:
///
/// ```compile_fail,E0609
/// use softmeans::{Clusterer, FuzzyCMeans};
///
/// let found = FuzzyCMeans::new(1).cluster(ndarray::array![[0.0]].view()).unwrap();
/// found.details.feature_weights;
/// ```
pub trait Clusterer: Estimator + Sized {
    /// What it finds besides centres and memberships.
    type Details;

    /// Its own among those of a [`Model`], such as one that was fitted to blocks or loaded. `None` if they are not there.
    fn details_of(all: &Details) -> Option<Self::Details>;

    /// Clusters the rows of `x`.
    ///
    /// # Errors
    /// If a parameter is out of bounds, the data do not suit the method, or memory does not suffice.
    fn cluster<T: Float>(&self, x: ArrayView2<T>) -> Result<Clustering<T, Self>> {
        self.cluster_samples(Samples::new(x), &())
    }

    /// The same for rows of any kind, such as a slice, or weighted or sparse ones.
    ///
    /// # Errors
    /// As [`Self::cluster`], and if the monitor cancels.
    fn cluster_samples<T: Float>(
        &self,
        rows: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Clustering<T, Self>> {
        let Parts(method, shared) = self.parts();
        let (model, assigned) = fit_samples(method, shared, rows, Output::Memberships, monitor)?;
        Ok(Clustering::new(Fit::new(model, assigned)))
    }
}

/// The result of the method `M`. It dereferences to its [`Fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clustering<T, M: Clusterer> {
    /// What this method finds.
    pub details: M::Details,
    /// What all methods find.
    pub fit: Fit<T>,
}

impl<T: Clone, M: Clusterer> Clustering<T, M> {
    fn new(fit: Fit<T>) -> Self {
        let details = M::details_of(&fit.details).expect("a method finds its own details");
        Self { details, fit }
    }

    /// As [`Fit::reorder`].
    ///
    /// # Errors
    /// Unless `order` names each cluster once.
    pub fn reorder(&self, order: &[usize]) -> Result<Self> {
        self.fit.reorder(order).map(Self::new)
    }
}

impl<T, M: Clusterer> Deref for Clustering<T, M> {
    type Target = Fit<T>;

    fn deref(&self) -> &Fit<T> {
        &self.fit
    }
}

/// A method that can be fitted in batches.
///
/// ```compile_fail,E0599
/// use softmeans::{GathGeva, Incremental, Samples, Stream};
///
/// let batch = Samples::from_slice(&[0.0], 1).unwrap();
/// GathGeva::new(1).fit_batch(&mut Stream::default(), batch, &());
/// ```
pub trait Incremental: Estimator {
    /// Takes one more batch of a stream.
    ///
    /// The stream keeps a bounded sample of its rows, which is fitted again when enough has changed. That
    /// gives a new model, whose clusters are numbered as before, and whose exemplars count the stream's rows.
    /// Its objective and its outlier scores speak of all rows so far, also those of a fit that it goes on from.
    ///
    /// ```
    /// use ndarray::Array2;
    /// use softmeans::{FuzzyCMeans, Incremental, Samples, Stream};
    ///
    /// let (method, mut stream) = (FuzzyCMeans::new(3), Stream::default());
    /// for place in [0.0, 10.0, 20.0] {
    ///     let batch = Array2::from_shape_fn((100, 1), |(i, _)| place + (i as f64).sin());
    ///     method.fit_batch(&mut stream, Samples::new(batch.view()), &())?;
    /// }
    /// let centers = stream.predictor().unwrap().centers();
    /// assert!([0.0, 10.0, 20.0].iter().all(|x| centers.iter().any(|v| (v - x).abs() < 0.1)));
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Clusterer::cluster_samples`]. The stream is then as it was.
    fn fit_batch(
        &self,
        stream: &mut Stream,
        batch: Samples,
        monitor: &dyn Monitor,
    ) -> Result<Option<Model>> {
        let Parts(method, shared) = self.parts();
        stream.feed(method, shared, batch, monitor)
    }
}

/// A method that needs no more than centres to assign rows.
///
/// ```compile_fail,E0599
/// use softmeans::{FromCenters, GathGeva, Samples};
///
/// GathGeva::new(1).at_centers(Samples::from_slice(&[0.0], 1).unwrap());
/// ```
pub trait FromCenters: Estimator {
    /// The model with exactly these centres, one a row. Having seen no rows, it has no outlier scores, its objective is 0,
    /// and an automatic fuzzifier is 2.
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{FromCenters, FuzzyCMeans, Samples};
    ///
    /// let model = FuzzyCMeans::new(2).at_centers(Samples::new(array![[0.0], [10.0]].view()))?;
    /// assert_eq!(model.predict(array![[8.0]].view())?[0], 1);
    /// assert_eq!(model.reorder(&[1, 0])?.predict(array![[8.0]].view())?[0], 0);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are `n_clusters` finite centres.
    fn at_centers(&self, centers: Samples) -> Result<Model> {
        let Parts(method, shared) = self.parts();
        given::model(method, shared, centers)
    }
}

impl Incremental for FuzzyCMeans {}
impl Incremental for Refcmfs {}
impl FromCenters for FuzzyCMeans {}
impl FromCenters for Refcmfs {}
