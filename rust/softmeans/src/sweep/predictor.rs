//! Applying a fitted partition to rows: the only place where an n x c matrix is built.

use super::assigner::Assigner;
use super::partition::Partition;
use super::pass::Sweep;
use super::source::{self, Source};
use super::statistics::Census;
use crate::kernels::{Emit, Plane, Real, lanes};
use crate::rows::frame::Frame;
use crate::rows::survey::Survey;
use crate::rows::tiling::Tiling;
use crate::{Element, Error, Float, Monitor, Result, Samples, memory};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut2, Axis};
use serde::{Deserialize, Serialize};

/// All of a fit that is needed to assign new rows.
///
/// It serialises, and what one release writes in a self-describing format such as JSON, every
/// later release reads.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Predictor {
    frame: Frame,
    partition: Partition,
}

#[derive(Deserialize)]
struct Unchecked {
    frame: Frame,
    partition: Partition,
}

impl TryFrom<Unchecked> for Predictor {
    type Error = &'static str;

    fn try_from(Unchecked { frame, partition }: Unchecked) -> Result<Self, Self::Error> {
        let d = frame.shift.len();
        let scales = [frame.scale, frame.weight_scale];
        let valid =
            d > 0 && scales.iter().all(|s| s.is_normal() && *s > 0.0) && partition.is_valid(d);
        valid
            .then_some(Self { frame, partition })
            .ok_or("the parts of the model do not fit together")
    }
}

/// The n x c matrix that [`Predictor::assign`] is to return, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// No matrix.
    Labels,
    /// The memberships.
    Memberships,
    /// The distances to the centres in the model's own metric, not squared.
    Distances,
}

/// A matrix in the precision that it was computed in: `f32` if both the fit and the rows were.
#[derive(Clone, Debug)]
pub enum Matrix {
    /// Single precision.
    F32(Array2<f32>),
    /// Double precision.
    F64(Array2<f64>),
}

impl Matrix {
    /// The matrix in the given precision; no copy if that is its own.
    pub fn into_array<T: Float>(self) -> Array2<T> {
        match self {
            Self::F32(matrix) => matrix.mapv_into_any(|x| T::narrow(x.into())),
            Self::F64(matrix) => matrix.mapv_into_any(T::narrow),
        }
    }
}

/// What [`Predictor::assign`] found for each row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The best cluster.
    pub labels: Array1<u32>,
    /// The matrix that was asked for; it has no columns for [`Output::Labels`].
    pub matrix: Matrix,
    /// Whether all of the row's memberships are 0. `None` for methods in which they cannot be.
    pub outliers: Option<Array1<bool>>,
}

impl Assignment {
    /// The assignment that goes with memberships which a method kept for its own rows.
    pub(crate) fn of(memberships: Array2<f64>, output: Output, single: bool) -> Self {
        let largest = |row: ArrayView1<f64>| {
            (0..row.len()).fold(0, |best, j| if row[j] > row[best] { j } else { best })
        };
        let labels = memberships.map_axis(Axis(1), |row| largest(row) as u32);
        let kept =
            if output == Output::Labels { Array2::zeros((labels.len(), 0)) } else { memberships };
        let matrix = if single { Matrix::F32(kept.mapv(|u| u as f32)) } else { Matrix::F64(kept) };
        Self { labels, matrix, outliers: None }
    }
}

impl Predictor {
    /// Rounds the centres to what the user will see, so that labels belong to exactly those.
    pub(crate) fn new(frame: &Frame, mut partition: Partition) -> Self {
        partition.centers = frame.enter(frame.leave(partition.centers.view()).view());
        Self { frame: frame.clone(), partition }
    }

    /// The centres, c x d.
    pub fn centers(&self) -> Array2<f64> {
        self.frame.leave(self.partition.centers.view())
    }

    /// The best cluster of each row.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn predict<E: Element>(&self, x: ArrayView2<E>) -> Result<Array1<u32>> {
        Ok(self.assign(Samples::new(x), Output::Labels, &())?.labels)
    }

    /// The memberships of each row, n x c.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn predict_memberships<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        Ok(self.assign(Samples::new(x), Output::Memberships, &())?.matrix.into_array())
    }

    /// The distance of each row to each centre in the model's own metric, n x c.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn transform<T: Float>(&self, x: ArrayView2<T>) -> Result<Array2<T>> {
        Ok(self.assign(Samples::new(x), Output::Distances, &())?.matrix.into_array())
    }

    /// Labels and one matrix, in one pass.
    ///
    /// # Errors
    /// If the rows have the wrong number of columns, are not finite, or lie so far from the fitted
    /// data that their distances would overflow; or if the result does not fit in memory.
    pub fn assign(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
    ) -> Result<Assignment> {
        let single = self.check(&rows, monitor)?;
        if single {
            self.assign_in(rows, output, monitor, Matrix::F32)
        } else {
            self.assign_in(rows, output, monitor, Matrix::F64)
        }
    }

    /// The weighted sum of the rows' terms of the objective.
    ///
    /// Terms that depend on no row, such as a penalty on feature weights, are left out.
    ///
    /// # Errors
    /// As [`Self::assign`].
    pub fn loss(&self, rows: &dyn Source, monitor: &dyn Monitor) -> Result<f64> {
        let frame =
            Frame { single: self.check(rows, monitor)?, weight_scale: 1.0, ..self.frame.clone() };
        let sweep = Sweep { frame: frame.clone(), partition: self.partition.clone() };
        let loss = source::sweep::<Census>(rows, sweep, (), monitor)?.objective;
        Ok(frame.leave_sum(loss, self.partition.rule.power()))
    }

    /// Validates rows, and tells whether to compute on them in single precision.
    fn check(&self, rows: &dyn Source, monitor: &dyn Monitor) -> Result<bool> {
        let (given, fitted) = (rows.dim().1, self.frame.shift.len());
        if given != fitted {
            return Err(Error::Input(format!("X has {given} features, but the fit had {fitted}")));
        }
        let Survey { low, high, single, .. } = source::survey(rows, monitor)?;
        let single = single && self.frame.single;
        let limit = Frame::reach(single) / self.frame.scale;
        for (p, shift) in self.frame.shift.iter().enumerate() {
            if (high[p] - shift).max(shift - low[p]) > limit {
                return Err(Error::Input(format!(
                    "column {p} of X reaches from {:e} to {:e}, too far from the fitted data for \
                     distances to be computed; are the units the same?",
                    low[p], high[p]
                )));
            }
        }
        Ok(single)
    }

    fn assign_in<T: Real>(
        &self,
        rows: Samples,
        output: Output,
        monitor: &dyn Monitor,
        wrap: fn(Array2<T>) -> Matrix,
    ) -> Result<Assignment> {
        let (n, c, rule) = (rows.dim().0, self.partition.len(), &self.partition.rule);
        let width = if output == Output::Labels { 0 } else { c };
        reserve_output::<T>(n, width)?;
        let mut labels = Array1::zeros(n);
        let mut matrix = Array2::from_elem((n, width), T::default());
        let mut outliers = rule.has_outliers().then(|| Array1::from_elem(n, false));

        let tiling = Tiling::<T>::new(rows, &self.frame, c, monitor)?;
        let centers = self.partition.prepare::<T>();
        let out =
            (labels.view_mut(), (matrix.view_mut(), outliers.as_mut().map(|all| all.view_mut())));
        let scratch = || Assigner::new(rule, c, tiling.width);
        tiling.fold(
            out,
            scratch,
            || (),
            |tile, assigned, (mut labels, (matrix, outliers)), ()| {
                tile.distances(&centers, &mut assigned.distances);
                if output == Output::Memberships || outliers.is_some() {
                    assigned.apply(&tile.weights, Emit::Memberships);
                }
                assigned.label(&tile.weights);
                labels
                    .iter_mut()
                    .zip(assigned.labels.row(0))
                    .for_each(|(out, j)| *out = j.get() as u32);
                for (i, outlier) in outliers.into_iter().flatten().enumerate() {
                    *outlier = assigned.shares.row(labels[i] as usize)[i] == T::default();
                }
                match output {
                    Output::Labels => {}
                    Output::Memberships => write_transposed(&assigned.shares, 1.0, matrix),
                    Output::Distances => {
                        lanes::lengths(
                            &assigned.distances,
                            false,
                            f64::INFINITY,
                            &mut assigned.shares,
                        );
                        write_transposed(
                            &assigned.shares,
                            centers.gain.sqrt() / self.frame.scale,
                            matrix,
                        );
                    }
                }
            },
        )?;
        Ok(Assignment { labels, matrix: wrap(matrix), outliers })
    }
}

/// Fails unless labels and an n x c matrix of `T` fit in memory.
pub(crate) fn reserve_output<T>(n: usize, c: usize) -> Result<()> {
    let bytes = n as f64 * (c as f64 * size_of::<T>() as f64 + 5.0);
    let remedy = "keep only the labels (store_memberships=False), or predict in batches";
    memory::reserve(bytes, "the result for every row", remedy)
}

/// Writes a c x B plane, times `factor`, into at most B rows of c.
fn write_transposed<T: Real>(plane: &Plane<T>, factor: f64, out: ArrayViewMut2<T>) {
    let c = plane.height();
    let out = out.into_slice().expect("whole rows of a new matrix are contiguous");
    for j in 0..c {
        for (row, value) in out.chunks_exact_mut(c).zip(plane.row(j)) {
            row[j] = T::of(value.get() * factor);
        }
    }
}
