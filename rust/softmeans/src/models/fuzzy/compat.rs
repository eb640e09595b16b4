//! Fuzzy c-means as scikit-fuzzy runs it, for the Python package's drop-in. Not a stable interface.
//!
//! That starts from memberships and stops on their change, so unlike the other methods it keeps
//! them all. It also floors memberships and distances at machine epsilon in the user's units.

use crate::error::above;
use crate::kernels::{Emit, Plane, distance, fuzzy, lanes, product};
use crate::rows::frame::Frame;
use crate::rows::reading::Reading;
use crate::rows::sums::flat;
use crate::rows::tile::Tile;
use crate::rows::tiling::Tiling;
use crate::sweep::source;
use crate::{Error, Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayViewMut2, Axis, s};

const FLOOR: f64 = f64::EPSILON;

/// Distances, by SciPy's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Measure {
    Euclidean,
    SqEuclidean,
    Cityblock,
    Chebyshev,
    Cosine,
    Correlation,
}

/// The arguments of `cmeans`, or with `centers`, of `cmeans_predict`.
#[allow(missing_docs)]
pub struct Cmeans {
    pub m: f64,
    pub error: f64,
    pub maxiter: usize,
    pub measure: Measure,
    pub centers: Option<Array2<f64>>,
}

impl Cmeans {
    /// Iterates on `u` in place and fills `distances`; both are c x n and row-major. Returns the
    /// centres and the objective of each iteration.
    ///
    /// # Errors
    /// If the shapes disagree, `m` is not above 1, or a value is or becomes not finite.
    pub fn run(
        &self,
        x: Samples,
        mut u: ArrayViewMut2<f64>,
        distances: ArrayViewMut2<f64>,
        monitor: &dyn Monitor,
    ) -> Result<(Array2<f64>, Vec<f64>)> {
        above("m", self.m, 1.0)?;
        let ((n, d), c) = (x.dim(), u.nrows());
        let fits = self.centers.as_ref().is_none_or(|centers| centers.dim() == (c, d));
        if !(fits
            && [u.view(), distances.view()]
                .iter()
                .all(|a| a.dim() == (c, n) && a.is_standard_layout()))
        {
            return Err(Error::Input(format!(
                "{c} clusters of {d} x {n} data need centres of shape ({c}, {d}) and memberships of shape ({c}, {n})"
            )));
        }
        source::require_whole_rows(&x, None, "FuzzyCMeans")?;
        source::survey(&x, Reading::default(), monitor)?;
        let tiling =
            Tiling::<f64>::of_features(x, &Frame::identity(d, false), 2 * c, monitor)?.unclamped();
        let scratch = || [c, c, c, c + 2].map(|height| Plane::<f64>::new(height, tiling.width));

        // Each pass renews the memberships, if there are centres, and sums for the next centres.
        let mut pass = |centers: Option<&Array2<f64>>| {
            let centers = centers.map(|centers| Plane::from_fn(c, d, |j, p| centers[[j, p]]));
            let (out, zero) = (u.view_mut().reversed_axes(), || Array1::zeros(2 + c + c * d));
            tiling.fold(out, scratch, zero, |tile, [current, pulls, costs, spare], mut u, sums| {
                let (count, sums) = (tile.range.len(), flat(sums));
                for (j, column) in u.columns().into_iter().enumerate() {
                    current.row_mut(j)[count..].fill(1.0);
                    current.row_mut(j)[..count]
                        .copy_from_slice(column.to_slice().expect("checked"));
                }
                fuzzy::floored_pulls(current, &tile.weights, self.m, FLOOR, pulls);
                if let Some(centers) = &centers {
                    self.squared_distances(centers, tile, costs);
                    let mut errors = vec![0.0; c];
                    lanes::add_row_products(pulls, costs, &mut errors);
                    sums[0] += errors.iter().sum::<f64>();
                    fuzzy::floor_costs(costs, FLOOR * FLOOR);
                    fuzzy::memberships(
                        costs,
                        &tile.weights,
                        self.m,
                        Emit::Memberships,
                        spare,
                        current,
                    );
                    for (j, column) in u.columns_mut().into_iter().enumerate() {
                        sums[1] += replace(column.into_slice().expect("checked"), current.row(j));
                    }
                    fuzzy::floored_pulls(current, &tile.weights, self.m, FLOOR, pulls);
                }
                lanes::add_row_sums(pulls, &mut sums[2..]);
                product::add_gram(pulls, tile.columns(), false, &mut sums[2 + c..]);
            })
        };
        let means = |sums: Array1<f64>| {
            Array2::from_shape_fn((c, d), |(j, p)| sums[2 + c + j * d + p] / sums[2 + j])
        };
        let mut centers = self.centers.clone().map_or_else(|| pass(None).map(means), Ok)?;
        let mut history = Vec::new();
        loop {
            let sums = pass(Some(&centers))?;
            if !(sums.slice(s![..2]).iter().all(|sum| sum.is_finite())
                && centers.iter().all(|v| v.is_finite()))
            {
                return Err(Error::Degenerate(
"a distance is not finite: the data are too large, a cluster lost all weight, or \
                     the metric is undefined for a sample".into()));
            }
            history.push(sums[0]);
            if sums[1].sqrt() < self.error || history.len() >= self.maxiter {
                break;
            }
            if self.centers.is_none() {
                centers = means(sums);
            }
        }

        let last = Plane::from_fn(c, d, |j, p| centers[[j, p]]);
        tiling.fold(
            distances.reversed_axes(),
            scratch,
            || (),
            |tile, [costs, ..], mut out, ()| {
                self.squared_distances(&last, tile, costs);
                for (j, mut column) in out.axis_iter_mut(Axis(1)).enumerate() {
                    column.iter_mut().zip(costs.row(j)).for_each(|(out, cost)| *out = cost.sqrt());
                }
            },
        )?;
        Ok((centers, history))
    }

    /// The squares of the floored distances.
    fn squared_distances(&self, centers: &Plane<f64>, tile: &Tile<f64>, out: &mut Plane<f64>) {
        let x = tile.columns();
        if matches!(self.measure, Measure::Euclidean | Measure::SqEuclidean) {
            distance::direct(centers, x, out);
        }
        for j in 0..centers.height() {
            let (center, out) = (centers.row(j), out.row_mut(j));
            if self.measure != Measure::Euclidean {
                for (i, out) in out.iter_mut().enumerate() {
                    let pairs = center.iter().enumerate().map(|(p, &v)| (x.row(p)[i], v));
                    *out = match self.measure {
                        Measure::Cityblock => pairs.map(|(x, v)| (x - v).abs()).sum(),
                        Measure::Chebyshev => pairs.map(|(x, v)| (x - v).abs()).fold(0.0, f64::max),
                        Measure::Cosine => cosine(pairs),
                        Measure::Correlation => {
                            let share = 1.0 / center.len() as f64;
                            let (a, b) =
                                pairs.clone().fold((0.0, 0.0), |(a, b), (x, v)| (a + x, b + v));
                            cosine(pairs.map(|(x, v)| (x - a * share, v - b * share)))
                        }
                        _ => *out,
                    }
                    .powi(2);
                }
            }
            // Unlike `max`, this keeps a NaN, which is then reported.
            out.iter_mut()
                .for_each(|cost| *cost = if *cost < FLOOR * FLOOR { FLOOR * FLOOR } else { *cost });
        }
    }
}

fn cosine(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let [xv, xx, vv] =
        pairs.fold([0.0; 3], |[xv, xx, vv], (x, v)| [xv + x * v, xx + x * x, vv + v * v]);
    1.0 - (xv / (xx.sqrt() * vv.sqrt())).clamp(-1.0, 1.0)
}

/// Overwrites `old` from `new`, and returns the sum of the squared differences.
fn replace(old: &mut [f64], new: &[f64]) -> f64 {
    old.iter_mut().zip(new).for_each(|(old, new)| *old -= new);
    let change = ndarray::aview1(old);
    let change = change.dot(&change);
    old.copy_from_slice(&new[..old.len()]);
    change
}
