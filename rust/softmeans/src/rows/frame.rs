//! The units in which all arithmetic is done.

use super::reading::Reading;
use crate::kernels::load::Affine;
use crate::kernels::{Plane, Real};
use crate::{DataError, Result};
use ndarray::{Array1, Array2, ArrayView2};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// The map z = (x - shift) stretch scale that brings the data near the origin and to about unit size.
///
/// Both scales are powers of two, so they round nothing. The frame is why no result depends on the
/// user's units, and why squares neither overflow nor cancel.
///
/// Lengths are reported in the units of x times the stretch, which gives each column the same say.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Frame {
    pub shift: Array1<f64>,
    pub scale: f64,
    pub weight_scale: f64,
    /// Whether the data were `f32`.
    pub single: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub reading: Reading,
    /// A factor for each column, if they are scaled.
    #[cfg_attr(feature = "serde", serde(default))]
    pub stretch: Option<Array1<f64>>,
}

impl Frame {
    /// The frame that changes nothing.
    pub fn identity(d: usize, single: bool) -> Self {
        Self {
            shift: Array1::zeros(d),
            scale: 1.0,
            weight_scale: 1.0,
            single,
            reading: Reading::default(),
            stretch: None,
        }
    }

    /// The largest |z| whose squares are safe to add up in the given precision.
    pub fn limit(single: bool) -> f64 {
        if single { 1e9 } else { 1e60 }
    }

    /// What each column is multiplied by.
    pub fn factors(&self) -> Array1<f64> {
        Array1::from_shape_fn(self.shift.len(), |p| self.factor(p))
    }

    pub fn factor(&self, p: usize) -> f64 {
        self.stretch.as_ref().map_or(self.scale, |stretch| stretch[p] * self.scale)
    }

    pub fn affine<T: Real>(&self) -> Affine<T> {
        Affine {
            shift: Plane::from_fn(1, self.shift.len(), |_, p| self.shift[p]),
            scale: Plane::from_fn(1, self.shift.len(), |_, p| self.factor(p)),
            // Only a row of weight zero can lie further out, and it must not turn sums into NaN.
            limit: Some(Self::limit(T::MANTISSA < 32)),
        }
    }

    /// Points in the user's units, in the frame's. A gap gets the middle of its column.
    pub fn enter(&self, points: ArrayView2<f64>) -> Array2<f64> {
        self.stretched(&points - &self.shift, self.factors())
    }

    /// The same for rows of the data, rounded as a tile rounds them, so that each lies at 0 from itself.
    pub fn enter_rows(&self, rows: ArrayView2<f64>) -> Array2<f64> {
        if self.stretch.is_none() {
            // A power of two rounds nothing.
            return self.enter(rows);
        }
        let round = |x: f64| self.round(x);
        self.stretched((&rows - &self.shift).mapv_into(round), self.factors().mapv_into(round))
    }

    fn stretched(&self, centred: Array2<f64>, factors: Array1<f64>) -> Array2<f64> {
        let mut points = (centred * factors).as_standard_layout().into_owned();
        self.confine(&mut points);
        points.mapv_into(|z| if z.is_nan() { 0.0 } else { z })
    }

    /// Under the cosine, scales points in the frame's units to unit length.
    pub fn confine(&self, points: &mut Array2<f64>) {
        if self.reading.has_directions() {
            let d = points.ncols();
            for mut point in points.rows_mut() {
                self.reading.direct(point.as_slice_mut().expect("points are row-major"), d);
            }
        }
    }

    /// Points in the frame's units, in the user's units and precision.
    pub fn leave(&self, points: ArrayView2<f64>) -> Array2<f64> {
        (&points / &self.factors() + &self.shift).mapv_into(|x| self.round(x))
    }

    /// Fails if the rows are distances, and any column's `lowest` is below 0 by more than rounding.
    pub fn check_distances(&self, lowest: &Array1<f64>) -> Result<()> {
        match lowest.iter().position(|&z| self.reading.are_distances && z < -1e-6) {
            Some(p) => {
                Err(DataError::NegativeDistance { column: p, value: lowest[p] / self.scale }.into())
            }
            None => Ok(()),
        }
    }

    /// A length that the user gave, in the frame's units, kept where its square is safe.
    pub fn enter_length(&self, length: f64) -> f64 {
        let limit = Self::limit(self.single) * 1e6;
        (length * self.scale).clamp(1.0 / limit, limit)
    }

    /// A weighted sum of squared lengths that the user gave, in the frame's units.
    pub fn enter_sum(&self, sum: f64) -> f64 {
        sum * self.scale.powi(2) * self.weight_scale
    }

    /// A weighted sum of lengths to the given power, such as an objective, in the user's units.
    pub fn leave_sum(&self, sum: f64, power: i32) -> f64 {
        sum / self.scale.powi(power) / self.weight_scale
    }

    /// The nearest number in the precision of the data.
    pub fn round(&self, x: f64) -> f64 {
        if self.single { f64::from(x as f32) } else { x }
    }
}

/// The power of two that brings a positive number into (1/2, 1].
pub(crate) fn reciprocal_power_of_two(x: f64) -> f64 {
    2.0_f64.powi(-x.log2().ceil().clamp(-1020.0, 1020.0) as i32)
}
