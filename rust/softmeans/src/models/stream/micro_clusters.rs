//! The rows of an earlier fit, which are gone: each cluster's count as a micro-cluster at its centre.
//!
//! A micro-cluster moves the centres as its rows would. What it hides is kept beside it: how many rows it has,
//! how far they lie from it, and what that adds to the objective.
//!
//! C. C. Aggarwal et al., "A framework for clustering evolving data streams", VLDB 2003.

use crate::random::{Purpose, Random};
use crate::rows::owned::{Owned, Weighted};
use crate::rows::sums::inverse;
use crate::sweep::scatter::Usual;
use crate::{Monitor, Predictor, Result};
use ndarray::{Array1, Array2, ArrayView1};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// The pairs of points that stand for a cluster whose median must be free to move,
const PAIRS: usize = 8;
/// as far as the pairs have no more than so many values on each side.
const MOST_VALUES: usize = 1 << 20;

/// The scores that part a normal distribution into 16 equal shares, at the middle of each upper one.
const SCORES: [f64; 8] = [0.078, 0.237, 0.402, 0.579, 0.776, 1.010, 1.318, 1.863];

/// What one point of a micro-cluster stands for. Distances are in the user's units.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(super) struct Hidden {
    pub rows: f64,
    /// Their mean largest membership.
    pub peak: f64,
    /// That of their cluster in the fit.
    usual: Usual,
    /// The point's own squared distance from that cluster's centre.
    offset: f64,
}

impl Hidden {
    /// The squared distances of equal shares of its rows, from a centre that the point is `offset` from now.
    pub fn distances(&self, offset: f64) -> impl ExactSizeIterator<Item = f64> {
        (0..2 * SCORES.len()).map(move |k| {
            let score = if k % 2 == 0 { SCORES[k / 2] } else { -SCORES[k / 2] };
            (self.usual.at(score).max(0.0).powi(3) + offset - self.offset).max(0.0)
        })
    }
}

/// All that the micro-clusters hide.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(super) struct MicroClusters {
    /// For each point, in the order in which they were added to the sample.
    pub points: Vec<Hidden>,
    /// How many of their rows are noise.
    pub noise: f64,
    /// What the fit's objective has over that of the points.
    pub loss: f64,
}

impl MicroClusters {
    /// Those for the rows that the predictor was fitted to, with their points. A median would stick to a
    /// single heavy point, so for a robust method they are spread around the centre.
    pub fn of(
        predictor: &Predictor,
        is_robust: bool,
        seed: u64,
        monitor: &dyn Monitor,
    ) -> Result<Option<(Self, Weighted)>> {
        let Predictor { frame, partition, usual: Some(usual), sizes: Some(sizes), totals, .. } =
            predictor
        else {
            return Ok(None);
        };
        let mut random = Random::seeded(seed, Purpose::MicroClusters);
        let pairs = if is_robust { PAIRS.min(MOST_VALUES / partition.centers.len()) } else { 0 };
        let mut values = Array2::zeros((0, frame.shift.len()));
        let mut clusters = Vec::new();
        for j in (0..partition.len()).filter(|&j| sizes[j] > 0.0) {
            let radius = usual[j].median.max(0.0).powf(1.5);
            for point in around(partition.centers.row(j), radius, pairs, &mut random) {
                values.push_row(point.view()).expect("a point is as long as a centre");
                clusters.push(j);
            }
        }
        let share = 1.0 / (2 * pairs).max(1) as f64;
        let weights = clusters.iter().map(|&j| sizes[j] * share).collect();
        let points = Weighted { values: Owned::dense(frame.leave(values.view()), false), weights };

        let row_fits = predictor.row_fits(points.samples(), monitor)?;
        let squared_unit = frame.scale * frame.scale;
        let hidden = clusters.iter().zip(&row_fits.rows).map(|(&j, standing)| {
            // Without counts, a weight is taken for so many rows.
            let rows = totals.as_ref().map_or(sizes[j], |totals| totals.rows[j]);
            let peak = totals.as_ref().map_or(1.0, |totals| totals.peaks[j] * inverse(rows));
            let usual = usual[j].in_units_of(squared_unit);
            Hidden { rows: rows * share, peak, usual, offset: standing.remoteness / squared_unit }
        });
        let points_hide = Vec::from_iter(hidden);
        let objective = match totals {
            Some(totals) => totals.objective,
            None => hard_loss(&points_hide, &points.weights, partition.power()),
        };
        let noise = totals.as_ref().map_or(0.0, |totals| totals.noise);
        Ok(Some((Self { points: points_hide, noise, loss: objective - row_fits.loss }, points)))
    }
}

/// So many pairs of opposite points at this distance from a centre, or without any the centre itself.
fn around(
    center: ArrayView1<f64>,
    radius: f64,
    pairs: usize,
    random: &mut Random,
) -> Vec<Array1<f64>> {
    let mut points = Vec::from_iter((pairs == 0).then(|| center.to_owned()));
    for _ in 0..pairs {
        let direction = Array1::from_shape_fn(center.len(), |_| random.uniform() - 0.5);
        let step = &direction * (radius * inverse(direction.dot(&direction).sqrt()));
        points.extend([&center + &step, &center - &step]);
    }
    points
}

/// The loss of the hidden rows if each belonged to its own cluster alone. The objective is no higher.
fn hard_loss(points: &[Hidden], weights: &Array1<f64>, power: i32) -> f64 {
    let mean_loss = |point: &Hidden| {
        let distances = point.distances(point.offset);
        let count = distances.len() as f64;
        distances.map(|squared| squared.sqrt().powi(power)).sum::<f64>() / count
    };
    points.iter().zip(weights).map(|(point, weight)| weight * mean_loss(point)).sum()
}
