//! The first look at the data: are they valid, and how large are they?

use super::frame::{Frame, reciprocal_power_of_two};
use super::parts::Merge;
use super::samples::Samples;
use super::tiling::Tiling;
use crate::kernels::Real;
use crate::kernels::load::ranges;
use crate::{Error, Monitor, Result};
use ndarray::Array1;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// Each column's range over the rows of positive weight.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// The largest weight.
    pub heaviest: f64,
    /// Whether every value is an `f32`.
    pub single: bool,
    /// The row, column and value of the first entry that is not finite.
    bad_value: Option<(usize, usize, f64)>,
    /// The row and value of the first weight that is not valid.
    bad_weight: Option<(usize, f64)>,
}

impl Survey {
    pub fn of(samples: Samples, monitor: &dyn Monitor) -> Result<Self> {
        let mut survey = in_precision!(samples.is_single(), scan(samples, monitor))?;
        survey.heaviest = samples.weights.map_or(1.0, |w| w.fold(0.0, |most, w| w.max(most)));
        let weights = samples.weights.into_iter().flatten().copied();
        survey.bad_weight =
            (samples.first_row..).zip(weights).find(|(_, w)| !(w.is_finite() && *w >= 0.0));
        Ok(survey)
    }

    /// Turns the first fault that was found into an error.
    pub fn validated(self) -> Result<Self> {
        match (self.bad_value, self.bad_weight) {
            (Some((row, column, value)), _) => Err(Error::NonFinite { row, column, value }),
            (_, Some((row, value))) => Err(Error::Weight { row, value }),
            _ => Ok(self),
        }
    }

    /// The frame for these data, about a point in their midst.
    pub fn frame_around(&self, middle: Array1<f64>) -> Result<Frame> {
        let single = self.single;
        let (least, most) = if single { (1e-36, 1e37) } else { (1e-153, 1e153) };
        let (column, range) = self.widest();
        if range > most || (range > 0.0 && range < least) {
            return Err(Error::Input(format!(
                "the widest column of X, column {column}, spans {range:e}; squared distances need \
                 a span between {least:e} and {most:e}, so rescale X"
            )));
        }
        let magnitude = middle.fold(0.0_f64, |most, x| most.max(x.abs()));
        let size = [range, magnitude, 1.0].into_iter().find(|&size| size > 0.0);
        let mut frame = Frame::identity(0, single);
        frame.shift = middle.mapv(|x| frame.round(x));
        frame.scale = reciprocal_power_of_two(size.unwrap_or(1.0).clamp(least, most));
        frame.weight_scale = reciprocal_power_of_two(self.heaviest);
        Ok(frame)
    }

    /// The column with the largest range, and that range.
    fn widest(&self) -> (usize, f64) {
        let ranges = self.high.iter().zip(&self.low).map(|(high, low)| high - low).enumerate();
        ranges.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }
}

fn scan<T: Real>(samples: Samples, monitor: &dyn Monitor) -> Result<Survey> {
    let (d, single) = (samples.dim().1, samples.is_single());
    let zero = || Survey {
        low: vec![f64::INFINITY; d],
        high: vec![f64::NEG_INFINITY; d],
        heaviest: 0.0,
        single,
        bad_value: None,
        bad_weight: None,
    };
    let tiling = Tiling::<T>::new(samples, &Frame::identity(d, single), 0, monitor)?.unclamped();
    tiling.fold(
        (),
        || (),
        zero,
        |tile, (), (), survey| {
            let finite = ranges(&tile.columns, &tile.weights, &mut survey.low, &mut survey.high);
            if !finite && survey.bad_value.is_none() {
                let first = samples.first_row + tile.range.start;
                survey.bad_value = ndarray::indices((tile.range.len(), d))
                    .into_iter()
                    .map(|(i, p)| (first + i, p, tile.columns.row(p)[i].get()))
                    .find(|entry| !entry.2.is_finite());
            }
        },
    )
}

impl Merge for Survey {
    fn merge(&mut self, later: Self) {
        self.low.iter_mut().zip(later.low).for_each(|(low, other)| *low = low.min(other));
        self.high.iter_mut().zip(later.high).for_each(|(high, other)| *high = high.max(other));
        self.heaviest = self.heaviest.max(later.heaviest);
        self.single &= later.single;
        self.bad_value = self.bad_value.or(later.bad_value);
        self.bad_weight = self.bad_weight.or(later.bad_weight);
    }
}
