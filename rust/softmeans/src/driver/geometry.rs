//! The size and place of the data, measured once before a fit.

use crate::order::quantile;
use crate::random::Random;
use crate::rows::distinct::Distinct;
use crate::rows::frame::Frame;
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
}

impl Geometry {
    /// Validates the data and measures them.
    pub fn of(source: &dyn Source, monitor: &dyn Monitor) -> Result<Self> {
        let (n, d) = source.dim();
        if n == 0 || d == 0 {
            return Err(Error::Input(format!("X must have rows and columns, got {n} x {d}")));
        }
        let survey = source::survey(source, monitor)?;
        if survey.heaviest <= 0.0 {
            return Err(Error::Input("sample_weight is zero for every row".into()));
        }
        let size = ((1 << 20) / d).clamp(15, PILOT_ROWS);
        let mut pilot = distinct_rows(source, &Random::new(0, 0).stratified(n, size))?;
        if pilot.nrows() < n.min(8) {
            pilot = distinct_rows(source, &source::distinct(source, size, monitor)?)?;
        }
        let middle = pilot.map_axis(Axis(0), |column| quantile(&mut column.to_vec(), 0.5));
        let frame = survey.frame_around(middle)?;

        let spread = spread(&frame.enter(pilot.view()));
        let enter = |bound: Vec<f64>| (Array1::from(bound) - &frame.shift) * frame.scale;
        let (low, high) = (enter(survey.low), enter(survey.high));
        // A column whose squares would vanish beside the widest one's is as good as constant.
        let least = if frame.single { 1e-15 } else { 1e-60 };
        let mut varying: Vec<usize> = (0..d).filter(|&p| high[p] - low[p] > least).collect();
        if varying.is_empty() {
            varying = (0..d).collect();
        }
        Ok(Self { frame, spread, low, high, varying })
    }

    /// Spreads a matrix over the varying columns out to all columns, with zeros between.
    pub fn expand<A: Copy + Default>(&self, compact: &Array2<A>) -> Array2<A> {
        let mut whole = Array2::default((compact.nrows(), self.low.len()));
        compact.indexed_iter().for_each(|((j, p), &value)| whole[[j, self.varying[p]]] = value);
        whole
    }
}

/// The distance from the origin within which three quarters of some distinct rows lie, or ten times
/// that within which a tenth of their pairs lie, if that is less. Unlike a standard deviation, the
/// first does not grow with a few far rows, nor the second with many.
fn spread(rows: &Array2<f64>) -> f64 {
    let positive = |squares: Vec<f64>, share: f64| {
        let mut squares: Vec<f64> = squares.into_iter().filter(|&square| square > 0.0).collect();
        (!squares.is_empty()).then(|| quantile(&mut squares, share).sqrt())
    };
    let outer = positive(rows.rows().into_iter().map(|row| row.dot(&row)).collect(), 0.75);
    let (mut random, n) = (Random::new(0, 7), rows.nrows());
    let pairs = (0..4 * n).map(|k| {
        let gap = &rows.row(k % n) - &rows.row(random.below(n));
        gap.dot(&gap)
    });
    let inner = positive(pairs.collect(), 0.1).map_or(f64::INFINITY, |length| 10.0 * length);
    outer.unwrap_or(1.0).min(inner)
}

/// Those of the given rows that have weight, each value once, so that no background is the middle.
fn distinct_rows(source: &dyn Source, indices: &[usize]) -> Result<Array2<f64>> {
    let (values, weights) = source::rows(source, indices)?;
    let rows = Samples::new(values.view()).weighted(weights.view())?;
    let kept =
        Vec::from_iter(Distinct::of(rows, usize::MAX, &())?.rows.into_iter().map(|row| row.0));
    Ok(values.select(Axis(0), &kept))
}
