//! The size and place of the data, measured once before a fit.

use super::budget::COPY_VALUES;
use super::scales::Scaling;
use crate::order::quantile;
use crate::random::{Purpose, Random};
use crate::rows::distinct::Distinct;
use crate::rows::frame::Frame;
use crate::rows::ranks::Ranks;
use crate::rows::reading::Reading;
use crate::rows::survey::Survey;
use crate::sweep::source::{self, Source};
use crate::{DataError, Error, Missing, Monitor, Result, Samples};
use ndarray::{Array1, Array2, Axis};
use std::ops::RangeInclusive;

/// The pilot: the rows that the middle and the spread are read from. Very long ones are fewer.
const PILOT_ROWS: RangeInclusive<usize> = 15..=127;
const LEAST_PILOT_VALUES: usize = 1 << 17;
/// If fewer rows than this differ in an even draw, it has mostly met a background.
const LEAST_DISTINCT: usize = 8;
/// The share of the pilot that lies within the spread. The rest may be far rows.
const INNER_SHARE: f64 = 0.75;
/// The spread is at most so many times the distance within which this share of the pairs lie. Those
/// are pairs within a group, even if the groups lie very far apart.
const CLOSE_TIMES: f64 = 10.0;
const CLOSE_SHARE: f64 = 0.1;
/// The pairs that are drawn for each row, so that the close ones are some tens.
const PAIRS_PER_ROW: usize = 4;

/// The size and place of the data. All but the frame itself is in the frame's units.
pub(crate) struct Geometry {
    pub frame: Frame,
    pub ranks: Ranks,
    /// In the user's units, each column's middle, if rows may be empty and the frame is not centred on it.
    pub middle: Option<Array1<f64>>,
    /// The length that tolerances are shares of; see [`spread`].
    pub spread: f64,
    pub low: Array1<f64>,
    pub high: Array1<f64>,
    /// The columns that are not constant; all of them if every one is.
    pub varying: Vec<usize>,
    /// The first row that is neither complete nor empty.
    pub first_partial: Option<usize>,
    /// A column that counts in the distances, but along which no centre moves.
    pub pinned: Option<usize>,
}

impl Geometry {
    /// Validates the data and measures them.
    pub fn of(source: &dyn Source, reading: Reading, monitor: &dyn Monitor) -> Result<Self> {
        Self::scaled(source, reading, &Scaling::default(), monitor)
    }

    pub fn scaled(
        source: &dyn Source,
        reading: Reading,
        scaling: &Scaling,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (n, d) = source.dim();
        if n == 0 || d == 0 {
            return Err(DataError::Empty { rows: n, features: d }.into());
        }
        let survey = source::survey(source, reading, monitor)?;
        require_values(&survey)?;
        let pilot = pilot(source, &survey.ranks, reading, monitor)?;
        // Centring would fill sparse rows in, turn directions, and spoil distances.
        let is_sparse = source.in_memory().is_some_and(|rows| rows.is_sparse());
        let is_centred = reading.has_units() && !is_sparse;
        let origin = if is_centred { medians(&pilot, &survey) } else { Array1::zeros(d) };
        let needs_middle = reading.has_units() && is_sparse && reading.missing == Missing::Ignore;
        let middle = needs_middle.then(|| medians(&pilot, &survey));
        let frame = survey.frame_around(origin, scaling.factors(source, &survey, monitor)?)?;

        let spread = spread(frame.enter(pilot.view()), is_centred);
        let enter = |bound: Vec<f64>| (Array1::from(bound) - &frame.shift) * frame.factors();
        let low = enter(survey.low);
        let high = enter(survey.high);
        // A column whose squares would vanish beside the widest one's is as good as constant.
        let least_range = if frame.single { 1e-15 } else { 1e-60 };
        let mut varying = Vec::from_iter((0..d).filter(|&p| high[p] - low[p] > least_range));
        if varying.is_empty() {
            varying = (0..d).collect();
        }
        let first_partial = survey.first_partial;
        let ranks = survey.ranks;
        Ok(Self { frame, ranks, middle, spread, low, high, varying, first_partial, pinned: None })
    }

    /// Spreads a matrix over the varying columns out to all columns, with zeros between.
    pub fn expand<A: Copy + Default>(&self, compact: &Array2<A>) -> Array2<A> {
        let mut whole = Array2::default((compact.nrows(), self.low.len()));
        for (mut whole, row) in whole.rows_mut().into_iter().zip(compact.rows()) {
            self.varying.iter().zip(row).for_each(|(&p, &value)| whole[p] = value);
        }
        whole
    }

    /// The columns that vary. Unlike `select`, it goes row by row, which matters for many columns.
    pub fn compact(&self, whole: &Array2<f64>) -> Array2<f64> {
        Array2::from_shape_fn((whole.nrows(), self.varying.len()), |(j, p)| {
            whole[[j, self.varying[p]]]
        })
    }
}

/// Fails unless each column has a value in some row that has weight.
fn require_values(survey: &Survey) -> Result<()> {
    if survey.heaviest <= 0.0 {
        return Err(DataError::NoWeight.into());
    }
    if survey.low.iter().all(|low| low.is_infinite()) {
        let nothing = match survey.reading.has_directions() {
            true => DataError::NoDirections,
            false => DataError::NoValues,
        };
        return Err(nothing.into());
    }
    match survey.low.iter().zip(&survey.high).position(|(low, high)| low > high) {
        Some(column) => Err(Error::EmptyColumn { column }),
        None => Ok(()),
    }
}

/// A few rows that have weight, each value once, so that no background is the middle.
fn pilot(
    source: &dyn Source,
    ranks: &Ranks,
    reading: Reading,
    monitor: &dyn Monitor,
) -> Result<Array2<f64>> {
    let d = source.dim().1;
    // Sparse rows are written out here, which must not take longer than a fit to them.
    let stored =
        source.in_memory().filter(Samples::is_sparse).map(|rows| rows.dim().0 * rows.row_size());
    let size = (stored.unwrap_or(COPY_VALUES).clamp(LEAST_PILOT_VALUES, COPY_VALUES) / d)
        .clamp(*PILOT_ROWS.start(), *PILOT_ROWS.end());
    let positions = source::draw(source, ranks, size, Purpose::Pilot, monitor)?;
    let drawn = distinct_rows(source, reading, &positions)?;
    if drawn.nrows() >= ranks.len().min(LEAST_DISTINCT) {
        return Ok(drawn);
    }
    distinct_rows(source, reading, &source::distinct(source, reading, size, monitor)?)
}

fn distinct_rows(
    source: &dyn Source,
    reading: Reading,
    positions: &[usize],
) -> Result<Array2<f64>> {
    let rows = source::rows(source, positions, false)?;
    let distinct = Distinct::of(rows.samples(), reading, usize::MAX, &())?;
    let kept = Vec::from_iter(distinct.rows.into_iter().map(|(row, _)| row));
    Ok(rows.samples().select(&kept).0)
}

/// Each column's median in the pilot, or the middle of its range if it has only gaps there.
fn medians(pilot: &Array2<f64>, survey: &Survey) -> Array1<f64> {
    Array1::from_shape_fn(pilot.ncols(), |p| {
        let mut seen = Vec::from_iter(pilot.column(p).into_iter().copied().filter(|x| !x.is_nan()));
        match seen.is_empty() {
            true => survey.low[p] / 2.0 + survey.high[p] / 2.0,
            false => quantile(&mut seen, 0.5),
        }
    })
}

/// The distance from the middle within which most of the pilot lies, unless its close pairs say less.
/// Unlike a standard deviation, the first does not grow with a few far rows, nor the second with many.
fn spread(mut rows: Array2<f64>, is_centred: bool) -> f64 {
    if let Some(mean) = rows.mean_axis(Axis(0)).filter(|_| !is_centred) {
        rows -= &mean;
    }
    let from_middle = rows.rows().into_iter().map(|row| row.dot(&row));
    let outer = length_within(from_middle, INNER_SHARE).unwrap_or(1.0);

    let n = rows.nrows();
    let mut random = Random::fixed(Purpose::PilotPairs);
    let mut offset = Array1::zeros(rows.ncols());
    let pairs = (0..PAIRS_PER_ROW * n).map(|k| {
        offset.assign(&rows.row(k % n));
        offset -= &rows.row(random.below(n));
        offset.dot(&offset)
    });
    length_within(pairs, CLOSE_SHARE).map_or(outer, |close| outer.min(CLOSE_TIMES * close))
}

/// The length that a share of the positive ones lie within, given their squares.
fn length_within(squares: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut positive = Vec::from_iter(squares.filter(|&square| square > 0.0));
    (!positive.is_empty()).then(|| quantile(&mut positive, share).sqrt())
}
