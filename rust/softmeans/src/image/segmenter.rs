//! The steps of a segmentation.

use super::neighbours::Blend;
use super::pixels::{Image, Region};
use super::{gain, neighbours, noise};
use crate::FromCenters;
use crate::error::non_negative;
use crate::kernels::Real;
use crate::models::context::{Context, Method, Shared};
use crate::models::estimator::sealed::Sealed;
use crate::models::fuzzy::fuzzifier;
use crate::order::rising;
use crate::plan::stages::Log;
use crate::{
    Element, Error, Estimator, FuzzyCMeans, Init, Matrix, Model, Monitor, NO_LABEL, Output, Result,
    Samples, Warning, memory,
};
use ndarray::{Array1, Array2, Axis, s};

/// Fuzzy c-means for the pixels of an image. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Segmenter {
    n_clusters: usize,
    smoothing: Option<f64>,
    bias_field: bool,
    m: Option<f64>,
    max_iter: usize,
    tol: Option<f64>,
    seed: u64,
    centers: Option<Array2<f64>>,
}

/// What a [`Segmenter`] found. Pixels are in the image's order, and clusters in rising order of
/// brightness: the mean of a centre's channels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Segmentation {
    /// Each pixel's best cluster, or [`NO_LABEL`] outside.
    pub labels: Array1<u32>,
    /// Pixels x clusters, and 0 outside. They are `f32` if the image is.
    pub memberships: Matrix,
    /// Clusters x channels.
    pub centers: Array2<f64>,
    /// If it was asked for, the gain at each pixel: 1 on average inside, and 1 outside.
    pub bias_field: Option<Array1<f64>>,
    /// The smoothing that was used.
    pub smoothing: f64,
    /// The fuzzifier that was used.
    pub m: f64,
    /// Reasons to doubt the result. Read them.
    pub warnings: Vec<Warning>,
}

impl Segmenter {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        let Shared { max_iter, seed, .. } = Shared::new(n_clusters);
        Self {
            n_clusters,
            smoothing: None,
            bias_field: false,
            m: None,
            max_iter,
            tol: None,
            seed,
            centers: None,
        }
    }

    setters! {
        /// Each pixel is blended with the mean of its 8 or 26 neighbours that are inside, which counts
        /// this many times as much as itself. The default, `None`, follows the image's noise. Nothing is blended across
        /// an edge that noise cannot explain, and hot pixels are replaced. With 0 the result is that of [`FuzzyCMeans`].
        smoothing: impl Into<Option<f64>>,
        /// Whether the image is taken to be multiplied by a smooth gain. The default is not.
        bias_field: bool,
        /// As [`FuzzyCMeans::m`].
        m: impl Into<Option<f64>>,
        /// As [`Estimator::max_iter`].
        max_iter: usize,
        /// As [`Estimator::tol`].
        tol: f64,
        /// As [`Estimator::seed`].
        seed: u64,
        /// Labels the image by these centres, such as those of an earlier one, in their order. They do
        /// not move, so a gain also takes up any change of the overall brightness.
        centers: impl Into<Option<Array2<f64>>>,
    }

    /// Segments an image, with the same bits for any number of threads.
    ///
    /// # Errors
    /// If a parameter is out of bounds, a value inside is infinite, no pixel is inside, memory does not
    /// suffice, or the monitor cancels.
    pub fn segment(&self, image: Image, monitor: &dyn Monitor) -> Result<Segmentation> {
        let Self { n_clusters: c, m, max_iter, tol, seed, .. } = *self;
        let ((n, channels), single) = (image.pixels.dim(), image.pixels.is_single());
        let mut method = tol
            .into_iter()
            .fold(FuzzyCMeans::new(c).m(m).max_iter(max_iter).seed(seed), FuzzyCMeans::tol);
        method.shared().remedy = "lower n_clusters, or try an m that is nearer to 1";
        method.parts().1.check(usize::MAX)?;
        method.check()?;
        non_negative("smoothing", self.smoothing)?;
        let values = (c.min(n) + channels) as f64 * if single { 4.0 } else { 8.0 };
        let each = values + if self.bias_field { 22.0 } else { 6.0 };
        memory::reserve(n as f64 * each, "the segmentation", "pass `f32`, or a smaller image")?;

        let region = Region::of(image, monitor)?;
        if c > region.len() && self.centers.is_none() {
            return Err(Error::parameter(
                "n_clusters",
                c,
                format!("at most the {} pixels inside", region.len()),
            ));
        }
        if let Some(given) = self.centers.as_ref().filter(|given| given.dim() != (c, channels)) {
            let (found, expected) = (given.dim(), format!("of shape ({c}, {channels})"));
            return Err(Error::parameter("centers", format!("shape {found:?}"), expected));
        }
        in_precision!(single, segment(self, &region, &method, monitor))
    }

    /// The model with the given centres, for these pixels.
    fn given(&self, centers: &Array2<f64>, rows: Samples, monitor: &dyn Monitor) -> Result<Model> {
        let (method, count) =
            (FuzzyCMeans::new(self.n_clusters), rows.dim().0.min(self.n_clusters));
        let init = Init::Centers(centers.slice(s![..count, ..]).to_owned());
        let m = match self.m {
            Some(m) => m,
            None => {
                let shared = Shared { init, ..Shared::new(count) };
                let log = Log::default();
                let prepared = shared.prepare(&rows, &method, monitor, &log)?;
                let context = Context::new(&shared, &prepared);
                fuzzifier::tuned(&context, &mut context.first_random())?.m
            }
        };
        match rows.is_single() {
            true => method.m(m).at_centers(Samples::new(centers.mapv(|x| x as f32).view())),
            false => method.m(m).at_centers(Samples::new(centers.view())),
        }
    }
}

fn segment<T: Real + Element>(
    asked: &Segmenter,
    region: &Region,
    method: &FuzzyCMeans,
    monitor: &dyn Monitor,
) -> Result<Segmentation> {
    let Segmenter { n_clusters: c, max_iter, tol, .. } = *asked;
    let mends = asked.smoothing != Some(0.0);
    let noise = if mends { noise::measure(region, monitor)? } else { Default::default() };
    let smoothing = asked.smoothing.unwrap_or(noise.smoothing);
    // A smoothing that is asked for where no noise shows is meant for the edges.
    let reach = if noise.reach > 0.0 || smoothing == 0.0 { noise.reach } else { f64::INFINITY };
    let blend = Blend { share: smoothing / (1.0 + smoothing), reach, mends };
    let mut values = neighbours::rows::<T>(region, blend, monitor)?;
    let given = asked
        .centers
        .as_ref()
        .map(|centers| asked.given(centers, Samples::new(values.view()), monitor));
    let given = given.transpose()?;
    let estimate = || gain::estimate(region, values.view(), (method, given.as_ref()), monitor);
    let gain = asked.bias_field.then(estimate).transpose()?;
    if let Some((gains, _)) = &gain {
        values
            .zip_mut_with(&gains.view().insert_axis(Axis(1)), |x, gain| *x = T::of(x.get() / gain));
    }
    let weights = gain.as_ref().map(|(gains, _)| gains.pow2());
    let rows = Samples::new(values.view());
    let rows = weights.as_ref().map_or(rows, |weights| rows.with_weights(weights));
    let mut model = given.map_or_else(|| method.fit_source(&rows, monitor), Ok)?;
    // Channels share their unit.
    model.warnings.retain(|warning| !matches!(warning, Warning::UnequalScales { .. }));
    for rows in model.warnings.iter_mut().filter_map(Warning::rows_mut) {
        // They count the pixels inside, and the caller counts them all.
        let inside = (0..region.inside.len()).filter(|&pixel| region.inside[pixel]).enumerate();
        *rows = inside.filter(|each| rows.contains(&each.0)).map(|each| each.1).collect();
    }
    let centers = model.centers();
    let largest = centers.fold(0.0_f64, |most, x| most.max(x.abs()));
    if asked.bias_field && centers.iter().any(|&x| x < -0.05 * largest) {
        model.warnings.push(Warning::NegativeValues);
    }
    if tol != Some(0.0)
        && model.converged
        && gain.as_ref().is_some_and(|&(_, converged)| !converged)
    {
        model.warnings.push(Warning::NotConverged { max_iter });
    }

    let brightness = centers.sum_axis(Axis(1));
    let order = match asked.centers {
        Some(_) => Vec::from_iter(0..c),
        None => rising(0..c, |j| brightness[j]),
    };
    let model = model.reorder(&order)?;
    let found = model.assign(rows, Output::Memberships, monitor)?;
    drop((values, weights));
    let memberships = match found.matrix {
        Matrix::F32(matrix) => Matrix::F32(spread_rows(region, matrix)),
        Matrix::F64(matrix) => Matrix::F64(spread_rows(region, matrix)),
    };
    Ok(Segmentation {
        labels: region.spread(found.labels.into_raw_vec_and_offset().0, 1, NO_LABEL).into(),
        memberships,
        centers: model.centers(),
        bias_field: gain
            .map(|(gains, _)| region.spread(gains.into_raw_vec_and_offset().0, 1, 1.0).into()),
        smoothing,
        m: model.details.m.unwrap_or(2.0),
        warnings: model.warnings,
    })
}

fn spread_rows<T: Real>(region: &Region, matrix: Array2<T>) -> Array2<T> {
    let c = matrix.ncols();
    let values = region.spread(matrix.into_raw_vec_and_offset().0, c, T::default());
    Array2::from_shape_vec((region.inside.len(), c), values).expect("every pixel has a row")
}
