//! From a cluster's covariance F to its metric S = det(F)^(1/d) F^-1, which has determinant 1.

use crate::kernels::eigen::{LONG, eigen};
use crate::parallel;
use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::sweep::metric::Metric;
use crate::{Details, Error, Result, Warning, memory};
use ndarray::{Array1, Array2, Array3, ArrayView2, Axis};

/// One cluster's shape along the varying columns: F = axes^T diag(variances) axes.
#[derive(Clone)]
pub(super) struct Shape {
    pub variances: Array1<f64>,
    /// The eigenvalues of S.
    pub stiffness: Array1<f64>,
    /// Unit eigenvectors as rows; `None` for the coordinate axes.
    pub axes: Option<Array2<f64>>,
    /// Whether the floor raised a variance.
    pub floored: bool,
}

impl Shape {
    /// Floors the variances relative to the largest, about where rounding would take over.
    pub fn new(variances: Array1<f64>, axes: Option<Array2<f64>>, single: bool) -> Self {
        let most = variances.fold(0.0_f64, |most, &v| most.max(v));
        // A cluster of equal rows has no shape of its own, and is taken as a small sphere.
        let (share, noise) = if single { (1e-6, 1e-13) } else { (1e-12, 1e-28) };
        let floor = if most > noise { share * most } else { noise };
        let floored = variances.len() > 1 && variances.iter().any(|&v| v < floor);
        let variances = variances.mapv_into(|v| v.max(floor));
        let volume = (variances.ln().sum() / variances.len() as f64).exp();
        Self { stiffness: volume / &variances, variances, axes, floored }
    }

    /// The shapes of c x d x d covariances, of which the lower triangles are read.
    pub fn of_all(data: Dataset, covariances: &Array3<f64>, single: bool) -> Result<Vec<Self>> {
        let monitor = data.monitor;
        let one = |j: usize| {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let own = covariances.index_axis(Axis(0), j).to_owned();
            let is_long = own.nrows() >= LONG;
            let (variances, axes) =
                parallel::watched(is_long, monitor, move || eigen(own.view()))??;
            Ok(Self::new(variances, Some(axes), single))
        };
        // Small problems are not worth waking a thread for.
        let batch = if covariances.dim().1 < 8 { 64 } else { 1 };
        parallel::map_in_batches(0..covariances.dim().0, batch, one).collect()
    }

    /// diag(`scales`) axes.
    pub fn scaled_axes(&self, scales: &Array1<f64>) -> Array2<f64> {
        match &self.axes {
            Some(axes) => axes * &scales.view().insert_axis(Axis(1)),
            None => Array2::from_diag(scales),
        }
    }
}

/// The range of each varying column, or 1 where it has none.
pub(super) fn ranges(geometry: &Geometry) -> Array1<f64> {
    let range = |&p: &usize| geometry.high[p] - geometry.low[p];
    geometry.varying.iter().map(range).map(|range| if range > 0.0 { range } else { 1.0 }).collect()
}

/// The metric S of shapes that were found after dividing each varying column by its entry in `units`.
pub(super) fn metric(geometry: &Geometry, shapes: &[Shape], units: &Array1<f64>) -> Metric {
    let relative = (units.ln().sum() / units.len() as f64).exp() / units;
    metric_by(geometry, shapes, |shape| shape.stiffness.sqrt(), &relative)
}

/// The metric that multiplies each column by its factor, and then each of a shape's axes by its `scales`.
pub(super) fn metric_by(
    geometry: &Geometry,
    shapes: &[Shape],
    scales: impl Fn(&Shape) -> Array1<f64>,
    factors: &Array1<f64>,
) -> Metric {
    if shapes[0].axes.is_none() {
        return Metric::Weighted(along_axes(geometry, shapes, |shape| {
            (scales(shape) * factors).pow2()
        }));
    }
    Metric::Mahalanobis(embed(
        geometry,
        shapes.iter().map(|shape| shape.scaled_axes(&scales(shape)) * factors),
    ))
}

/// The covariances of such shapes, or the variances if they lie along the axes.
pub(super) fn details(geometry: &Geometry, shapes: &[Shape], units: &Array1<f64>) -> Details {
    if shapes[0].axes.is_some() {
        return Details {
            covariances: Some(covariances(geometry, shapes, units)),
            ..Details::default()
        };
    }
    let squares = in_given_units(geometry, units).pow2();
    let variances = along_axes(geometry, shapes, |shape| &shape.variances * &squares);
    Details { variances: Some(variances), ..Details::default() }
}

/// A length along each varying column, in the user's units.
pub(super) fn in_given_units(geometry: &Geometry, lengths: &Array1<f64>) -> Array1<f64> {
    lengths / geometry.frame.factors().select(Axis(0), &geometry.varying)
}

/// Stacks a row for each shape, with zeros for the constant columns.
fn along_axes(
    geometry: &Geometry,
    shapes: &[Shape],
    row: impl Fn(&Shape) -> Array1<f64>,
) -> Array2<f64> {
    let mut all = Array2::zeros((shapes.len(), geometry.varying.len()));
    all.outer_iter_mut().zip(shapes).for_each(|(mut out, shape)| out.assign(&row(shape)));
    geometry.expand(&all)
}

/// The floored covariances of such shapes, c x d x d, in the user's units.
pub(super) fn covariances(
    geometry: &Geometry,
    shapes: &[Shape],
    units: &Array1<f64>,
) -> Array3<f64> {
    let each = shapes.iter().map(|shape| {
        let root = shape.scaled_axes(&shape.variances.sqrt()) * in_given_units(geometry, units);
        root.t().dot(&root)
    });
    embed(geometry, each)
}

/// Stacks matrices over the varying columns, with zeros for the constant ones.
pub(super) fn embed(
    geometry: &Geometry,
    each: impl ExactSizeIterator<Item = Array2<f64>>,
) -> Array3<f64> {
    let (d, varying) = (geometry.low.len(), &geometry.varying);
    let mut all = Array3::zeros((each.len(), d, d));
    for (j, matrix) in each.enumerate() {
        matrix.indexed_iter().for_each(|((p, q), &value)| all[[j, varying[p], varying[q]]] = value);
    }
    all
}

/// The varying columns' part of c flattened d x d matrices.
pub(super) fn restrict(geometry: &Geometry, flat: ArrayView2<f64>) -> Array3<f64> {
    let (d, varying) = (geometry.low.len(), &geometry.varying);
    let shape = (flat.nrows(), varying.len(), varying.len());
    Array3::from_shape_fn(shape, |(j, p, q)| flat[[j, varying[p] * d + varying[q]]])
}

/// Fails unless the d x d matrices of a fit, and of its threads' partial sums, fit in memory.
pub(super) fn reserve(c: usize, d: usize) -> Result<()> {
    let copies = 8.0 + 8.0 * crate::parallel::threads() as f64;
    let remedy = "use GustafsonKessel with diagonal covariances, or fewer features";
    memory::reserve(
        8.0 * copies * c as f64 * (d as f64).powi(2),
        "a full covariance for each cluster",
        remedy,
    )
}

pub(super) fn floor_warning(shapes: &[Shape]) -> Option<Warning> {
    let clusters: Vec<usize> = (0..shapes.len()).filter(|&j| shapes[j].floored).collect();
    (!clusters.is_empty()).then_some(Warning::SingularCovariances { clusters })
}
