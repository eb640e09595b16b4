//! The first look at the data: are they valid, how large are they, and do they have gaps?

use super::categories::Stored;
use super::frame::{Frame, reciprocal_power_of_two};
use super::parts::Merge;
use super::ranks::Ranks;
use super::reading::{Gaps, Missing, Reading, is_fill_value, normalize};
use super::row::Row;
use super::samples::Samples;
use super::tiling::Tiling;
use crate::kernels::load::ranges;
use crate::kernels::{Real, WIDEST};
use crate::{DataError, Error, Monitor, Result};
use ndarray::Array1;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Survey {
    /// Each column's range over the rows of positive weight.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// The largest weight.
    pub heaviest: f64,
    pub ranks: Ranks,
    /// Whether every value is an `f32`.
    pub single: bool,
    pub reading: Reading,
    /// The first row that is neither complete nor empty.
    pub first_partial: Option<usize>,
    /// The first entry that is not valid.
    bad_value: Option<Entry>,
    /// The first value in a category that is no code of a level.
    bad_code: Option<Entry>,
    /// The row and value of the first weight that is not valid.
    bad_weight: Option<(usize, f64)>,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
struct Entry {
    row: usize,
    column: usize,
    value: f64,
    masked: bool,
}

impl Survey {
    pub fn of(samples: Samples, reading: Reading, monitor: &dyn Monitor) -> Result<Self> {
        let reading = Reading { gaps: Gaps::None, ..reading };
        let mut survey = match samples.stays_sparse(reading) {
            true => scan_sparse(samples, reading, monitor)?,
            false => {
                in_precision!(samples.is_single(), scan(samples.as_stored(), reading, monitor))?
            }
        };
        if samples.levels.has_categories() {
            survey.expand(samples, monitor)?;
        }
        survey.heaviest = samples.weights.map_or(1.0, |w| w.fold(0.0, |most, w| w.max(most)));
        survey.ranks = Ranks::of(samples);
        let weights = samples.weights.into_iter().flatten().copied();
        survey.bad_weight =
            (samples.first_row..).zip(weights).find(|(_, w)| !(w.is_finite() && *w >= 0.0));
        Ok(survey)
    }

    fn empty(samples: Samples, reading: Reading) -> Self {
        let d = samples.dim().1;
        Self {
            low: vec![f64::INFINITY; d],
            high: vec![f64::NEG_INFINITY; d],
            heaviest: 0.0,
            ranks: Ranks::default(),
            single: samples.is_single(),
            reading,
            first_partial: None,
            bad_value: None,
            bad_code: None,
            bad_weight: None,
        }
    }

    /// Turns a survey of the stored columns into one of the features.
    fn expand(&mut self, samples: Samples, monitor: &dyn Monitor) -> Result<()> {
        let lows = std::mem::take(&mut self.low);
        let highs = std::mem::take(&mut self.high);
        let columns = Vec::from_iter(samples.levels.columns(samples.dim().1));
        for stored in &columns {
            let (low, high) = (lows[stored.column], highs[stored.column]);
            if stored.is_category && low <= high {
                // Codes that are all the same make one indicator that is always 1.
                for is_used in self.used_levels(samples, stored, monitor)? {
                    self.low.push(f64::from(is_used && low == high));
                    self.high.push(f64::from(is_used));
                }
            } else {
                self.low.resize(stored.features.end, low);
                self.high.resize(stored.features.end, high);
            }
        }
        if let Some(entry) = &mut self.bad_value {
            entry.column = columns[entry.column].features.start;
        }
        Ok(())
    }

    /// Whether a row of positive weight has each level. It notes a value that is no code.
    fn used_levels(
        &mut self,
        samples: Samples,
        stored: &Stored,
        monitor: &dyn Monitor,
    ) -> Result<Vec<bool>> {
        let n = samples.dim().0;
        let mut used = vec![false; stored.features.len()];
        let mut codes = [0.0; WIDEST];
        for first in (0..n).step_by(WIDEST) {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let rows = first..n.min(first + WIDEST);
            samples.copy_stored(stored.column, rows.clone(), &mut codes);
            for (row, &value) in rows.zip(&codes).filter(|(_, code)| !code.is_nan()) {
                if let Some(level) = stored.level(value) {
                    used[level] |= samples.weight(row) > 0.0;
                } else {
                    let row = samples.first_row + row;
                    self.bad_code.get_or_insert(Entry {
                        row,
                        column: stored.column,
                        value,
                        masked: false,
                    });
                }
            }
        }
        Ok(used)
    }

    /// Notes one row's gaps and faults.
    fn inspect(
        &mut self,
        samples: &Samples,
        row: usize,
        entries: impl Iterator<Item = (usize, f64)>,
    ) {
        let (mut gaps, first_row) = (0, samples.first_row);
        for (column, value) in entries.filter(|entry| entry.1.is_nan() || entry.1.abs() > 1e36) {
            if value.is_nan() && self.reading.missing == Missing::Ignore {
                gaps += 1;
            } else if !value.is_finite() || (is_fill_value(value) && samples.weight(row) > 0.0) {
                let masked = samples.is_masked(row, column);
                self.bad_value.get_or_insert(Entry { row: first_row + row, column, value, masked });
            }
        }
        if gaps == self.low.len() {
            self.reading.gaps = self.reading.gaps.max(Gaps::EmptyRows);
        } else if gaps > 0 {
            self.reading.gaps = Gaps::Anywhere;
            self.first_partial.get_or_insert(first_row + row);
        }
    }

    /// Turns the first fault that was found into an error.
    pub fn validated(self) -> Result<Self> {
        if let Some(Entry { row, column, value, .. }) = self.bad_code {
            return Err(DataError::Code { row, column, value }.into());
        }
        if let Some(Entry { row, column, value, .. }) =
            self.bad_value.filter(|_| self.reading.are_distances)
        {
            return Err(DataError::NonFiniteDistance { row, column, value }.into());
        }
        match (self.bad_value, self.bad_weight) {
            (Some(Entry { row, column, masked: true, .. }), _) => {
                Err(Error::Masked { row, column })
            }
            (Some(Entry { row, column, value, .. }), _) if value.is_finite() => {
                Err(Error::FillValue { row, column, value })
            }
            (Some(Entry { row, column, value, .. }), _) => {
                Err(Error::NonFinite { row, column, value })
            }
            (_, Some((row, value))) => Err(Error::Weight { row, value }),
            _ => Ok(self),
        }
    }

    /// The least and the most that a column may span.
    pub fn limits(&self) -> (f64, f64) {
        if self.single { (1e-36, 1e37) } else { (1e-153, 1e153) }
    }

    /// A few units in the last place of a value.
    pub fn epsilon(&self) -> f64 {
        2.0 * if self.single { f32::EPSILON.into() } else { f64::EPSILON }
    }

    /// The frame for these data, about a point in their midst.
    pub fn frame_around(&self, middle: Array1<f64>, stretch: Option<Array1<f64>>) -> Result<Frame> {
        let (single, (least, most)) = (self.single, self.limits());
        let (column, range) = self.widest();
        if range > most || (range > 0.0 && range < least) {
            return Err(DataError::Span { column, span: range, least, most }.into());
        }
        let magnitude = middle.fold(0.0_f64, |most, x| most.max(x.abs()));
        // Rows that are not centred may lie further from the middle than their range.
        let far = |(p, x): (usize, &f64)| {
            let (low, high) = (self.low[p].min(*x), self.high[p].max(*x));
            (high - low) * stretch.as_ref().map_or(1.0, |stretch| stretch[p])
        };
        let range = middle.iter().enumerate().map(far).fold(0.0, f64::max);
        let size = [range, magnitude, 1.0]
            .into_iter()
            .find(|&size| size > 0.0)
            .filter(|_| !self.reading.has_directions());
        let mut frame = Frame::identity(0, single);
        (frame.reading, frame.stretch) = (self.reading, stretch);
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

fn scan<T: Real>(samples: Samples, reading: Reading, monitor: &dyn Monitor) -> Result<Survey> {
    let d = samples.dim().1;
    let frame = Frame { reading, ..Frame::identity(d, samples.is_single()) };
    Tiling::<T>::new(samples, &frame, 0, monitor)?.unclamped().fold(
        (),
        || (),
        || Survey::empty(samples, reading),
        |tile, (), (), survey| {
            let columns = tile.columns();
            let finite = ranges(columns, &tile.weights, &mut survey.low, &mut survey.high);
            let huge =
                survey.low.iter().any(|&x| x < -1e36) || survey.high.iter().any(|&x| x > 1e36);
            if (huge || !finite) && survey.bad_value.is_none() {
                for (i, row) in tile.range.clone().enumerate() {
                    survey.inspect(&samples, row, (0..d).map(|p| (p, columns.row(p)[i].get())));
                }
            }
        },
    )
}

fn scan_sparse(samples: Samples, reading: Reading, monitor: &dyn Monitor) -> Result<Survey> {
    let ((n, d), mut survey) = (samples.dim(), Survey::empty(samples, reading));
    let (mut read, mut stored, mut counted) = (Row::<f64>::default(), vec![0_usize; d], 0);
    for row in 0..n {
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        samples.read_row(row, &mut read);
        survey.inspect(&samples, row, read.entries());
        if samples.weight(row) > 0.0
            && (!reading.has_directions() || normalize(&mut read.values, d))
        {
            counted += 1;
            for (p, x) in read.entries() {
                (survey.low[p], survey.high[p]) = (survey.low[p].min(x), survey.high[p].max(x));
                stored[p] += 1;
            }
        }
    }
    for p in (0..d).filter(|&p| stored[p] < counted) {
        (survey.low[p], survey.high[p]) = (survey.low[p].min(0.0), survey.high[p].max(0.0));
    }
    Ok(survey)
}

impl Merge for Survey {
    fn merge(&mut self, later: Self) {
        self.low.iter_mut().zip(later.low).for_each(|(low, other)| *low = low.min(other));
        self.high.iter_mut().zip(later.high).for_each(|(high, other)| *high = high.max(other));
        self.heaviest = self.heaviest.max(later.heaviest);
        self.ranks.merge(later.ranks);
        self.single &= later.single;
        self.reading.gaps = self.reading.gaps.max(later.reading.gaps);
        self.first_partial = self.first_partial.or(later.first_partial);
        self.bad_value = self.bad_value.or(later.bad_value);
        self.bad_code = self.bad_code.or(later.bad_code);
        self.bad_weight = self.bad_weight.or(later.bad_weight);
    }
}
