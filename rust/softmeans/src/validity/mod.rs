//! Indices that judge a fuzzy partition.
//!
//! Memberships `u` are n x c. Distances are Euclidean, and sample weights are not used.
//!
//! ```
//! use ndarray::array;
//! use softmeans::validity::partition_coefficient;
//!
//! assert_eq!(partition_coefficient(array![[1.0, 0.0], [0.5, 0.5]].view())?, 0.75);
//! # Ok::<(), softmeans::Error>(())
//! ```

mod silhouette;

pub use silhouette::fuzzy_silhouette;

use crate::engine::data::Extent;
use crate::engine::partition::Partition;
use crate::engine::tiles::Tiling;
use crate::error::require;
use crate::init::enter;
use crate::{Error, Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayView2, Axis, s};

/// The mean of the sum of u^2, from 1/c to 1. Higher is better; it favours few clusters.
///
/// # Errors
/// Unless every row of `u` lies on the simplex.
pub fn partition_coefficient(u: ArrayView2<f64>) -> Result<f64> {
    check_simplex(u)?;
    Ok(u.fold(0.0, |sum, u| sum + u * u) / u.nrows() as f64)
}

/// The partition coefficient, rescaled to run from 0 to 1 for every c. Higher is better.
///
/// # Errors
/// As [`partition_coefficient`], and for one cluster.
pub fn modified_partition_coefficient(u: ArrayView2<f64>) -> Result<f64> {
    let c = several(u)? as f64;
    Ok(1.0 - c / (c - 1.0) * (1.0 - partition_coefficient(u)?))
}

/// The mean of the sum of -u ln u, from 0 to ln c. Lower is better; it favours few clusters.
///
/// # Errors
/// As [`partition_coefficient`].
pub fn partition_entropy(u: ArrayView2<f64>) -> Result<f64> {
    check_simplex(u)?;
    Ok(u.fold(0.0, |sum, &u| if u > 0.0 { sum - u * u.ln() } else { sum }) / u.nrows() as f64)
}

/// The mean of the sum of u^m |x - v|^2, over the least squared distance between two centres.
/// Lower is better; it is infinite if two centres coincide.
///
/// # Errors
/// As [`modified_partition_coefficient`], and if the shapes disagree or a value is not finite.
pub fn xie_beni(
    x: Samples,
    u: ArrayView2<f64>,
    centers: ArrayView2<f64>,
    m: f64,
    monitor: &dyn Monitor,
) -> Result<f64> {
    let c = several(u)?;
    let Compactness { centers, error, .. } = Compactness::of(x, u, centers, m, monitor)?;
    let gap = |j: usize, k: usize| (&centers.row(j) - &centers.row(k)).pow2().sum();
    let least = (0..c).flat_map(|j| (0..j).map(move |k| gap(j, k))).fold(f64::INFINITY, f64::min);
    Ok(if least > 0.0 { error / u.nrows() as f64 / least } else { f64::INFINITY })
}

/// The sum of u^m (|x - v|^2 - |v - mean of x|^2). Lower is better.
///
/// # Errors
/// As [`partition_coefficient`], and if the shapes disagree or a value is not finite.
pub fn fukuyama_sugeno(
    x: Samples,
    u: ArrayView2<f64>,
    centers: ArrayView2<f64>,
    m: f64,
    monitor: &dyn Monitor,
) -> Result<f64> {
    let Compactness { centers, error, mass, mean, scale } =
        Compactness::of(x, u, centers, m, monitor)?;
    Ok((error - mass.dot(&(centers - mean).pow2().sum_axis(Axis(1)))) / scale / scale)
}

/// The sums that compactness is judged by, in the frame's units.
struct Compactness {
    centers: Array2<f64>,
    error: f64,
    mass: Array1<f64>,
    mean: Array1<f64>,
    scale: f64,
}

impl Compactness {
    fn of(
        x: Samples,
        u: ArrayView2<f64>,
        centers: ArrayView2<f64>,
        m: f64,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        require("m", m, m >= 1.0, "of at least 1")?;
        check_simplex(u)?;
        let (x, (n, d), c) = (matching(x, u)?, x.dim(), u.ncols());
        let frame = Extent::of(&x, monitor)?.frame;
        let partition = Partition::nearest(enter("centers", &frame, centers, c)?);
        let (tiling, prepared) =
            (Tiling::<f64>::new(x, &frame, c, monitor)?, partition.prepare::<f64>());
        let (scratch, zero) = (|| prepared.work(tiling.width), || Array1::zeros(1 + c + d));
        let sums = tiling.fold((), scratch, zero, |tile, work, (), sums| {
            prepared.measure(tile, work);
            for ((i, j), &u) in u.slice(s![tile.range.clone(), ..]).indexed_iter() {
                let pull = if m == 2.0 { u * u } else { u.powf(m) };
                sums[0] += pull * work.distances.row(j)[i];
                sums[1 + j] += pull;
            }
            (0..d).for_each(|p| {
                sums[1 + c + p] += tile.columns.row(p)[..tile.range.len()].iter().sum::<f64>()
            });
        })?;
        let (mass, mean) = (sums.slice(s![1..=c]).to_owned(), &sums.slice(s![1 + c..]) / n as f64);
        Ok(Self { centers: partition.centers, error: sums[0], mass, mean, scale: frame.scale })
    }
}

/// The rows without their weights, if there is one for each row of `u`.
fn matching<'a>(mut x: Samples<'a>, u: ArrayView2<f64>) -> Result<Samples<'a>> {
    x.weights = None;
    match (x.dim().0, u.nrows()) {
        (n, given) if n == given => Ok(x),
        (n, given) => Err(Error::Input(format!("memberships has {given} rows, but X has {n}"))),
    }
}

fn several(u: ArrayView2<f64>) -> Result<usize> {
    match u.ncols() {
        c @ ..2 => Err(Error::Input(format!("this index needs at least 2 clusters, got {c}"))),
        c => Ok(c),
    }
}

fn check_range(u: ArrayView2<f64>) -> Result<()> {
    if u.is_empty() {
        return Err(Error::Input("memberships is empty".into()));
    }
    match u.indexed_iter().find(|(_, u)| !(0.0..=1.0 + 1e-6).contains(*u)) {
        Some(((i, j), u)) => Err(Error::parameter(
            "memberships",
            format!("{u} at row {i}, column {j}"),
            "from 0 to 1",
        )),
        None => Ok(()),
    }
}

fn check_simplex(u: ArrayView2<f64>) -> Result<()> {
    check_range(u)?;
    match u
        .rows()
        .into_iter()
        .map(|row| row.sum())
        .enumerate()
        .find(|(_, sum)| (sum - 1.0).abs() > 1e-3)
    {
        Some((i, sum)) => Err(Error::Input(format!(
            "this index needs memberships that sum to 1 in each row, one row a sample, but row {i} \
             sums to {sum:.4}; for possibilistic memberships use fuzzy_silhouette"
        ))),
        None => Ok(()),
    }
}
