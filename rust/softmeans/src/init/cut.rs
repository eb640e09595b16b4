//! Cutting a cell of rows in two.

use crate::Result;
use crate::parallel;
use crate::prepare::questions::{Averages, Nearest};
use crate::prepare::subset::{Excerpt, Shareable, Subset};
use crate::random::{Purpose, Random};
use crate::rows::sums::{Means, inverse};
use crate::sweep::partition::Partition;
use ndarray::{Array1, Array2, Axis, stack};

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

/// A cell's rows in their order between two points.
pub(super) struct Line {
    /// Each row's squared distances to those.
    distances: Array2<f64>,
    /// The rows' positions, rising, each with the row's place in the cell.
    points: Vec<(f64, usize)>,
}

/// The space between two rows that follow each other on a line.
#[derive(Clone, Copy)]
pub(super) struct Boundary {
    /// The number of rows before it, and their weight.
    pub rows: usize,
    pub mass: f64,
    /// In proportion to what a cut there gains along the line.
    pub gain: f64,
    is_tied: bool,
}

/// What the sum of squared distances rises by if two cells are joined.
pub(super) fn joining_cost(mass: f64, other_mass: f64, squared_separation: f64) -> f64 {
    mass * (other_mass * inverse(mass + other_mass)) * squared_separation
}

/// A good cut of each of the subset's `cells`, unless all its rows are equal.
pub(super) fn cuts_of(
    cells: &[Cell],
    subset: &Subset,
    random: &mut Random,
) -> Result<Vec<Option<Cut>>> {
    let shared = Shareable::of(subset);
    let seeds = Vec::from_iter(cells.iter().map(|_| random.seed()));
    let cuts = parallel::map(cells.iter().zip(seeds), |(cell, seed)| {
        shared.with(&cell.rows, |own| cell.cut(own, &mut Random::seeded(seed, Purpose::Cuts)))
    });
    cuts.collect()
}

impl Cell {
    /// The rows that are `nearest` to each of the `centers`. A cell without any has its centre as its mean.
    pub fn of_each_label(
        subset: &Subset,
        centers: &Array2<f64>,
        nearest: &Nearest,
    ) -> Result<Vec<Self>> {
        let Averages { means, mass } = subset.averages(&nearest.labels, centers.nrows())?;
        let without_rows = |j: usize| Self {
            rows: Vec::new(),
            mean: if mass[j] > 0.0 { means.row(j) } else { centers.row(j) }.to_owned(),
            mass: mass[j],
            errors: Vec::new(),
        };
        let mut cells = Vec::from_iter((0..centers.nrows()).map(without_rows));
        for (i, weight) in subset.weights().enumerate().filter(|&(_, weight)| weight > 0.0) {
            let cell = &mut cells[nearest.labels[i]];
            cell.rows.push(i);
            cell.errors.push(weight * nearest.distances[[i, 0]]);
        }
        Ok(cells)
    }

    /// All rows that have weight.
    pub fn whole(subset: &Subset) -> Result<Self> {
        let sums = subset.data().overall::<Means>()?;
        let mean = sums.steps();
        let errors = &subset.distances(&mean)?.column(0) * Array1::from_iter(subset.weights());
        let rows = subset.counted_rows();
        let errors = rows.iter().map(|&i| errors[i]).collect();
        Ok(Self { rows, mean: mean.index_axis_move(Axis(0), 0), mass: sums.mass[0], errors })
    }

    /// About the sum of its rows' squared distances from the mean.
    pub fn error(&self) -> f64 {
        self.errors.iter().sum()
    }

    /// `own` is a copy of its rows.
    fn cut(&self, own: &Subset, random: &mut Random) -> Result<Option<Cut>> {
        let Some(line) = self.line(own, random)? else { return Ok(None) };
        // 2-means sticks in the middle of a large group, so the best place on its line is sought.
        let boundaries = line
            .boundaries(own)
            .into_iter()
            .filter(|boundary| !boundary.is_tied && boundary.gain > 0.0);
        let best = boundaries
            .reduce(|best, boundary| if boundary.gain > best.gain { boundary } else { best });
        best.map(|boundary| self.cut_at(own, &line, boundary.rows)).transpose()
    }

    /// Its rows along the leading direction, unless they are all equal.
    pub fn line(&self, own: &Subset, random: &mut Random) -> Result<Option<Line>> {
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
        let distances = own.distances(&pair.centers)?;
        let positions = &distances.column(0) - &distances.column(1);
        let mut points = Vec::from_iter(positions.into_iter().zip(0..));
        points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        Ok(Some(Line { distances, points }))
    }

    /// The cut that leaves the first `count` rows of the line on one side.
    pub fn cut_at(&self, own: &Subset, line: &Line, count: usize) -> Result<Cut> {
        let weights = Vec::from_iter(own.weights());
        let mut sides = vec![1; own.len()];
        line.points[..count].iter().for_each(|&(_, i)| sides[i] = 0);
        let Averages { means, mass } = own.averages(&sides, 2)?;

        let half = |side: usize| {
            let own = (0..sides.len()).filter(|&i| sides[i] == side);
            Self {
                rows: own.clone().map(|i| self.rows[i]).collect(),
                mean: means.row(side).to_owned(),
                mass: mass[side],
                errors: own.map(|i| weights[i] * line.distances[[i, side]]).collect(),
            }
        };
        let offset = &means.row(0) - &means.row(1);
        let gain = joining_cost(mass[0], mass[1], offset.dot(&offset));
        Ok(Cut { halves: [half(0), half(1)], gain })
    }
}

impl Line {
    /// `own` has the cell's rows.
    pub fn boundaries(&self, own: &Subset) -> Vec<Boundary> {
        let points = &self.points;
        let weights = Vec::from_iter(own.weights());
        let length = points[points.len() - 1].0 - points[0].0;
        let total: f64 = weights.iter().sum();
        let mean = points.iter().map(|&(at, i)| at * weights[i]).sum::<f64>() / total;

        let mut mass = 0.0;
        let mut moment = 0.0;
        let boundaries = points.windows(2).zip(1..).map(|(pair, rows)| {
            let (at, i) = pair[0];
            mass += weights[i];
            moment += weights[i] * (at - mean);
            let gain = moment * moment * inverse(mass * (total - mass));
            Boundary { rows, mass, gain, is_tied: pair[1].0 - at <= TIED * length }
        });
        boundaries.collect()
    }
}
