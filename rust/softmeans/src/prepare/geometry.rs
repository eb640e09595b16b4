//! The size and place of the data, measured once before a fit.

use super::budget::COPY_VALUES;
use super::scales::Scaling;
use crate::order::quantile;
use crate::random::{Purpose, Random};
use crate::rows::distinct::Distinct;
use crate::rows::frame::Frame;
use crate::rows::reading::Reading;
use crate::sweep::source::{self, Source};
use crate::{Error, Monitor, Result, Samples};
use ndarray::{Array1, Array2, Axis};

/// The rows that the middle and the spread are read from; fewer if they are very long.
const PILOT_ROWS: usize = 127;

/// The size and place of the data. All but the frame itself is in the frame's units.
pub(crate) struct Geometry {
    pub frame: Frame,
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
            return Err(Error::Input(format!("X must have rows and columns, got {n} x {d}")));
        }
        let survey = source::survey(source, reading, monitor)?;
        if survey.heaviest <= 0.0 {
            return Err(Error::Input("sample_weight is zero for every row".into()));
        }
        if let Some(column) = (0..d).find(|&p| survey.low[p] > survey.high[p]) {
            let nothing = if reading.is_cosine() {
                "X has no row with a direction: all are zero, missing or of weight 0"
            } else {
                "X has no row with a value: all are missing or of weight 0"
            };
            let is_all = survey.low.iter().all(|low| low.is_infinite());
            return Err(if is_all {
                Error::Input(nothing.into())
            } else {
                Error::EmptyColumn { column }
            });
        }
        let size = (COPY_VALUES / d).clamp(15, PILOT_ROWS);
        let mut pilot =
            distinct_rows(source, reading, &Random::fixed(Purpose::Pilot).stratified(n, size))?;
        if pilot.nrows() < n.min(8) {
            pilot =
                distinct_rows(source, reading, &source::distinct(source, reading, size, monitor)?)?;
        }
        // Centring would fill sparse rows in, turn directions, and spoil distances.
        let is_centred = !(reading.is_cosine()
            || reading.are_distances
            || source.in_memory().is_some_and(|rows| rows.is_sparse()));
        let median = |p: usize| {
            let mut seen =
                Vec::from_iter(pilot.column(p).into_iter().copied().filter(|x| !x.is_nan()));
            if seen.is_empty() {
                survey.low[p] / 2.0 + survey.high[p] / 2.0
            } else {
                quantile(&mut seen, 0.5)
            }
        };
        let middle = Array1::from_shape_fn(d, |p| if is_centred { median(p) } else { 0.0 });
        let frame = survey.frame_around(middle, scaling.factors(source, &survey)?)?;

        let spread = spread(frame.enter(pilot.view()), is_centred);
        let enter = |bound: Vec<f64>| (Array1::from(bound) - &frame.shift) * frame.factors();
        let (low, high) = (enter(survey.low), enter(survey.high));
        // A column whose squares would vanish beside the widest one's is as good as constant.
        let least = if frame.single { 1e-15 } else { 1e-60 };
        let mut varying: Vec<usize> = (0..d).filter(|&p| high[p] - low[p] > least).collect();
        if varying.is_empty() {
            varying = (0..d).collect();
        }
        Ok(Self {
            frame,
            spread,
            low,
            high,
            varying,
            first_partial: survey.first_partial,
            pinned: None,
        })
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

/// The distance from the middle within which three quarters of some distinct rows lie, or ten times
/// that within which a tenth of their pairs lie, if that is less. Unlike a standard deviation, the
/// first does not grow with a few far rows, nor the second with many.
fn spread(mut rows: Array2<f64>, is_centred: bool) -> f64 {
    if let Some(mean) = rows.mean_axis(Axis(0)).filter(|_| !is_centred) {
        rows -= &mean;
    }
    let positive = |squares: Vec<f64>, share: f64| {
        let mut squares: Vec<f64> = squares.into_iter().filter(|&square| square > 0.0).collect();
        (!squares.is_empty()).then(|| quantile(&mut squares, share).sqrt())
    };
    let outer = positive(rows.rows().into_iter().map(|row| row.dot(&row)).collect(), 0.75);
    let (mut random, n) = (Random::fixed(Purpose::PilotPairs), rows.nrows());
    let pairs = (0..4 * n).map(|k| {
        let gap = &rows.row(k % n) - &rows.row(random.below(n));
        gap.dot(&gap)
    });
    let inner = positive(pairs.collect(), 0.1).map_or(f64::INFINITY, |length| 10.0 * length);
    outer.unwrap_or(1.0).min(inner)
}

/// Those of the given rows that have weight, each value once, so that no background is the middle.
fn distinct_rows(source: &dyn Source, reading: Reading, indices: &[usize]) -> Result<Array2<f64>> {
    let (values, weights) = source::rows(source, indices)?;
    let rows = Samples::new(values.view()).weighted(weights.view())?;
    let kept = Vec::from_iter(
        Distinct::of(rows, reading, usize::MAX, &())?.rows.into_iter().map(|row| row.0),
    );
    Ok(values.select(Axis(0), &kept))
}
