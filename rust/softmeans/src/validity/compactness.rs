//! Indices that set the clusters' size against their separation.

use super::Memberships;
use super::geometry::geometry_of;
use crate::error::require;
use crate::init::strategy::enter;
use crate::kernels::Plane;
use crate::prepare::dataset::Dataset;
use crate::rows::centers::Centers;
use crate::rows::row::Row;
use crate::rows::sums::Means;
use crate::rows::tiling::Tiling;
use crate::{Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayView2, Axis, s};

/// The mean of the sum of u^m |x - v|^2, over the least squared distance between two centres.
/// Lower is better; it is infinite if two centres coincide.
///
/// # Errors
/// As [`super::modified_partition_coefficient`], and if the shapes disagree or a value is not finite.
pub fn xie_beni(
    x: Samples,
    u: ArrayView2<f64>,
    centers: ArrayView2<f64>,
    m: f64,
    monitor: &dyn Monitor,
) -> Result<f64> {
    Memberships::dense(u).xie_beni(x, centers, m, monitor)
}

/// The sum of u^m (|x - v|^2 - |v - mean of x|^2). Lower is better.
///
/// # Errors
/// As [`super::partition_coefficient`], and if the shapes disagree or a value is not finite.
pub fn fukuyama_sugeno(
    x: Samples,
    u: ArrayView2<f64>,
    centers: ArrayView2<f64>,
    m: f64,
    monitor: &dyn Monitor,
) -> Result<f64> {
    Memberships::dense(u).fukuyama_sugeno(x, centers, m, monitor)
}

impl Memberships<'_> {
    /// As [`xie_beni`].
    pub fn xie_beni(
        self,
        x: Samples,
        centers: ArrayView2<f64>,
        m: f64,
        monitor: &dyn Monitor,
    ) -> Result<f64> {
        let c = self.several()?;
        let Compactness { centers, error, count, .. } =
            Compactness::of(x, self, centers, m, monitor)?;
        let separation = |j: usize, k: usize| (&centers.row(j) - &centers.row(k)).pow2().sum();
        let least = (0..c)
            .flat_map(|j| (0..j).map(move |k| separation(j, k)))
            .fold(f64::INFINITY, f64::min);
        Ok(if least > 0.0 { error / count / least } else { f64::INFINITY })
    }

    /// As [`fukuyama_sugeno`].
    pub fn fukuyama_sugeno(
        self,
        x: Samples,
        centers: ArrayView2<f64>,
        m: f64,
        monitor: &dyn Monitor,
    ) -> Result<f64> {
        let Compactness { centers, error, mass, mean, scale, .. } =
            Compactness::of(x, self, centers, m, monitor)?;
        Ok((error - mass.dot(&(centers - mean).pow2().sum_axis(Axis(1)))) / scale / scale)
    }
}

/// The sums that compactness is judged by, in the frame's units.
struct Compactness {
    centers: Array2<f64>,
    error: f64,
    count: f64,
    mass: Array1<f64>,
    mean: Array1<f64>,
    scale: f64,
}

impl Compactness {
    fn of(
        x: Samples,
        u: Memberships,
        centers: ArrayView2<f64>,
        m: f64,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        require("m", m, m >= 1.0, "of at least 1")?;
        let count = u.check_simplex()?;
        let x = u.matching(x)?;
        let c = u.n_clusters();
        let geometry = geometry_of(x, monitor)?;
        let (data, frame) = (Dataset::new(&x, &geometry, monitor), &geometry.frame);
        let centers = enter("centers", frame, centers, c)?;
        let (tiling, prepared) =
            (Tiling::<f64>::new(x, frame, c, monitor)?, Centers::euclidean(&centers));
        let (scratch, zero) = (|| Plane::new(c, tiling.width), || Array1::zeros(1 + c));
        let sums = tiling.fold((), scratch, zero, |tile, distances, (), sums| {
            tile.distances(&prepared, distances);
            let mut shares = Row::default();
            for (i, row) in tile.range.clone().enumerate() {
                u.read_row(row, &mut shares);
                for (j, u) in shares.entries() {
                    let pull = tile.weights.row(0)[i] * if m == 2.0 { u * u } else { u.powf(m) };
                    sums[0] += pull * distances.row(j)[i];
                    sums[1 + j] += pull;
                }
            }
        })?;
        let overall = data.overall::<Means>()?;
        let (mass, mean) = (
            &sums.slice(s![1..]) / frame.weight_scale,
            overall.steps().index_axis_move(Axis(0), 0),
        );
        // A row with gaps counts for the share of the features that it has.
        let count = count.min(overall.mass[0] / frame.weight_scale);
        let error = sums[0] / frame.weight_scale;
        Ok(Self { centers, error, count, mass, mean, scale: frame.scale })
    }
}
