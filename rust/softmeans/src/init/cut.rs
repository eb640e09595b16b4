//! Cutting a cell of rows in two.

use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::prepare::questions::Averages;
use crate::prepare::subset::{Excerpt, Subset};
use crate::random::Random;
use crate::rows::owned::Weighted;
use crate::rows::sums::{Means, inverse};
use crate::sweep::partition::Partition;
use crate::{Monitor, Result, Samples};
use ndarray::{Array1, Axis, stack};

/// The steps of 2-means that turn a cut towards the cell's leading direction.
const STEPS: usize = 3;
/// The rows of a large cell that those steps are taken on.
const TURNING_ROWS: usize = 512;
/// Rows whose positions differ by less than this share of the cell's length stay together.
const TIED: f64 = 1e-5;

/// Some rows of a subset.
pub(super) struct Cell {
    pub rows: Vec<usize>,
    pub mean: Array1<f64>,
    pub mass: f64,
    /// For each row, about its weight times its squared distance from the mean.
    errors: Vec<f64>,
}

pub(super) struct Cut {
    pub halves: [Cell; 2],
    /// What the sum of squared distances falls by.
    pub gain: f64,
}

/// The parts of a subset that threads can share.
#[derive(Clone, Copy)]
pub(super) struct Shareable<'a> {
    rows: Samples<'a>,
    geometry: &'a Geometry,
    monitor: &'a dyn Monitor,
}

impl<'a> Shareable<'a> {
    pub fn of(subset: &Subset<'a>) -> Self {
        Self { rows: subset.rows, geometry: subset.whole.geometry, monitor: subset.whole.monitor }
    }

    /// Does some work on a copy of these rows.
    pub fn with<R>(self, rows: &[usize], work: impl FnOnce(&Subset) -> R) -> R {
        let own = Weighted::of(self.rows, rows);
        work(&Subset::new(own.samples(), Dataset::new(&own, self.geometry, self.monitor)))
    }
}

/// What the sum of squared distances rises by if two cells are joined.
pub(super) fn joining_cost(mass: f64, other_mass: f64, squared_gap: f64) -> f64 {
    mass * (other_mass * inverse(mass + other_mass)) * squared_gap
}

impl Cell {
    /// All rows that have weight.
    pub fn whole(subset: &Subset) -> Result<Self> {
        let sums = subset.data().overall::<Means>()?;
        let mean = sums.steps();
        let errors = &subset.distances(&mean)?.column(0) * Array1::from_iter(subset.weights());
        let rows = subset.counted_rows();
        let errors = rows.iter().map(|&i| errors[i]).collect();
        Ok(Self { rows, mean: mean.index_axis_move(Axis(0), 0), mass: sums.mass[0], errors })
    }

    /// A good cut, unless all its rows are equal. `own` is a copy of those.
    pub fn cut(&self, own: &Subset, random: &mut Random) -> Result<Option<Cut>> {
        // A row that is drawn by its error is likely to be in a far group, if there is one.
        let drawn = random.weighted(self.errors.iter().copied(), 1);
        if drawn.is_empty() || self.rows.len() < 2 {
            return Ok(None);
        }
        let far = own.points(&drawn).index_axis_move(Axis(0), 0);
        let mut pair = Partition::nearest(
            stack![Axis(0), far, 2.0 * &self.mean - &far].as_standard_layout().into_owned(),
        );
        let few = (own.len() > 2 * TURNING_ROWS).then(|| {
            let mut rows = random.stratified(own.len(), TURNING_ROWS);
            rows.extend(&drawn);
            own.excerpt(&rows)
        });
        let few = few.as_ref().map_or(*own, Excerpt::subset);
        for _ in 0..STEPS {
            pair.centers += &few.data().sweep::<Means>(&pair)?.sums.steps();
        }

        // 2-means sticks in the middle of a large group, so the best place on its line is sought.
        let distances = own.distances(&pair.centers)?;
        let positions = &distances.column(0) - &distances.column(1);
        let weights = Vec::from_iter(own.weights());
        let Some(threshold) = best_threshold(&positions, &weights) else { return Ok(None) };
        let sides = Vec::from_iter(positions.iter().map(|&at| usize::from(at > threshold)));
        let Averages { means, mass } = own.averages(&sides, 2)?;

        let half = |side: usize| {
            let own = (0..sides.len()).filter(|&i| sides[i] == side);
            Self {
                rows: own.clone().map(|i| self.rows[i]).collect(),
                mean: means.row(side).to_owned(),
                mass: mass[side],
                errors: own.map(|i| weights[i] * distances[[i, side]]).collect(),
            }
        };
        let gap = &means.row(0) - &means.row(1);
        let gain = joining_cost(mass[0], mass[1], gap.dot(&gap));
        Ok(Some(Cut { halves: [half(0), half(1)], gain }))
    }
}

/// The last position on the lower side of the best cut of points on a line.
fn best_threshold(positions: &Array1<f64>, weights: &[f64]) -> Option<f64> {
    let mut points = Vec::from_iter(positions.iter().copied().zip(weights.iter().copied()));
    points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let length = points.last()?.0 - points[0].0;
    let total: f64 = weights.iter().sum();
    let mean = points.iter().map(|(at, weight)| at * weight).sum::<f64>() / total;

    let (mut mass, mut moment) = (0.0, 0.0);
    let (mut best, mut most) = (None, 0.0);
    for pair in points.windows(2) {
        let (at, weight) = pair[0];
        mass += weight;
        moment += weight * (at - mean);
        let gain = moment * moment * inverse(mass * (total - mass));
        if gain > most && pair[1].0 - at > TIED * length {
            (best, most) = (Some(at), gain);
        }
    }
    best
}
