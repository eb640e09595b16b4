//! The size and place of the data, measured once before a fit.

use crate::order::quantile;
use crate::random::Random;
use crate::rows::frame::Frame;
use crate::sweep::source::{self, Source};
use crate::{Error, Monitor, Result};
use ndarray::{Array1, Array2, Axis};

/// The rows that the middle and the spread are read from; fewer if they are very long.
const PILOT_ROWS: usize = 127;

/// The size and place of the data. All but the frame itself is in the frame's units.
pub(crate) struct Geometry {
    pub frame: Frame,
    /// The distance from the middle within which three quarters of the rows lie. Unlike a standard
    /// deviation, it does not grow with a few far outliers.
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
        let mut pilot = positive_rows(source, &Random::new(0, 0).stratified(n, size))?;
        if pilot.nrows() < n.min(8) {
            pilot = positive_rows(source, &source::distinct(source, size, monitor)?)?;
        }
        let middle = pilot.map_axis(Axis(0), |column| quantile(&mut column.to_vec(), 0.5));
        let frame = survey.frame_around(middle)?;

        let lengths = frame.enter(pilot.view()).map_axis(Axis(1), |row| row.dot(&row).sqrt());
        let mut lengths: Vec<f64> = lengths.into_iter().filter(|&length| length > 0.0).collect();
        let spread = if lengths.is_empty() { 1.0 } else { quantile(&mut lengths, 0.75) };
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

fn positive_rows(source: &dyn Source, indices: &[usize]) -> Result<Array2<f64>> {
    let (values, weights) = source::rows(source, indices)?;
    let kept: Vec<usize> = (0..weights.len()).filter(|&i| weights[i] > 0.0).collect();
    Ok(values.select(Axis(0), &kept))
}
