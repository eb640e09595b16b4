//! What can be asked of each row of a subset. Answers are in the frame's units, and distances are squared.

use super::budget::COPY_VALUES;
use super::subset::Subset;
use crate::kernels::shortlist::Shortlist;
use crate::kernels::{Plane, Real, select};
use crate::rows::centers::Centers;
use crate::rows::parts::Merge;
use crate::rows::pulls::Pulls;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use crate::{NO_LABEL, Output, Predictor, Result, memory};
use ndarray::{Array1, Array2, ArrayViewMut2, Axis, ShapeBuilder, Slice};

/// With fewer points at a time, a pass would spend its time on loading the rows.
const LEAST_POINTS: usize = 16;

/// Each row's nearest points.
pub(crate) struct Nearest {
    /// n x k, rising in each row.
    pub distances: Array2<f64>,
    /// The index of the very nearest.
    pub labels: Vec<usize>,
}

/// The rows with each label, taken together.
#[derive(Default)]
pub(crate) struct Averages {
    /// c x d.
    pub means: Array2<f64>,
    pub mass: Array1<f64>,
}

/// The rows with each label, about their point.
pub(crate) struct Tally {
    pub sums: Means,
    /// The weighted sum of their squared distances.
    pub loss: f64,
}

impl Merge for Tally {
    fn merge(&mut self, later: Self) {
        self.sums.merge(later.sums);
        self.loss += later.loss;
    }
}

impl Subset<'_> {
    /// Each row's distance to each point.
    pub fn distances(&self, points: &Array2<f64>) -> Result<Array2<f64>> {
        self.ask(points, Question::All, points.nrows())
    }

    /// Each row's distance to the point that its label names.
    pub fn own_distances(&self, points: &Array2<f64>, labels: &[usize]) -> Result<Array1<f64>> {
        Ok(self.ask(points, Question::Own(labels), 1)?.index_axis_move(Axis(1), 0))
    }

    /// Each row's `k` nearest points.
    pub fn nearest(&self, points: &Array2<f64>, k: usize) -> Result<Nearest> {
        let found = self.ask(points, Question::Nearest(k), k + 1)?;
        let labels = found.column(k).iter().map(|&j| j as usize).collect();
        Ok(Nearest { distances: found.slice_axis_move(Axis(1), Slice::from(..k)), labels })
    }

    /// Each row's distance to the `k`-th nearest of some of the rows.
    pub fn reach(&self, others: &[usize], k: usize) -> Result<Array1<f64>> {
        let mut least = Array2::from_elem((self.len(), k), f64::INFINITY);
        // A few at a time, since sparse rows become dense as points.
        let at_a_time = (COPY_VALUES / self.rows.dim().1).max(LEAST_POINTS);
        for block in others.chunks(at_a_time) {
            let found = self.nearest(&self.points(block), k.min(block.len()))?.distances;
            for (mut least, found) in least.rows_mut().into_iter().zip(found.rows()) {
                for &(mut sinking) in found {
                    for kept in &mut least {
                        (*kept, sinking) = (kept.min(sinking), kept.max(sinking));
                    }
                }
            }
        }
        Ok(least.index_axis_move(Axis(1), k - 1))
    }

    /// Each row's best cluster, and the first for an empty one.
    pub fn labels(&self, partition: Partition) -> Result<Vec<usize>> {
        self.data().count_sweep();
        let predictor = Predictor::unscored(self.whole.frame(), partition);
        let found = predictor.assign_fitted(self.rows, Output::Labels, self.whole.monitor)?;
        Ok(found.labels.iter().map(|&j| if j == NO_LABEL { 0 } else { j as usize }).collect())
    }

    /// The weighted mean of the rows with each label below `c`, and their weight.
    pub fn averages(&self, labels: &[usize], c: usize) -> Result<Averages> {
        let origins = Array2::zeros((c, self.rows.dim().1));
        let single = self.whole.frame().single;
        let sums = in_precision!(single, add_by_label(self, &origins, labels, false))?.sums;
        Ok(Averages { means: sums.steps(), mass: sums.mass })
    }

    /// What a sweep of k-means finds, if each row belongs to the point that its label names.
    pub fn tally(&self, points: &Array2<f64>, labels: &[usize]) -> Result<Tally> {
        in_precision!(self.whole.frame().single, add_by_label(self, points, labels, true))
    }

    fn ask(&self, points: &Array2<f64>, question: Question, width: usize) -> Result<Array2<f64>> {
        let bytes = size_of::<f64>() as f64 * self.len() as f64 * width as f64;
        memory::reserve(bytes, "a table of distances", "use fewer clusters or rows")?;
        let mut out = Array2::zeros((self.len(), width).f());
        let single = self.whole.frame().single;
        in_precision!(single, answer(self, points, question, out.view_mut()))?;
        Ok(out)
    }
}

fn add_by_label<T: Real>(
    subset: &Subset,
    points: &Array2<f64>,
    labels: &[usize],
    wants_loss: bool,
) -> Result<Tally> {
    let (c, d) = points.dim();
    let tiling = subset.pass::<T>(c)?;
    let width = tiling.width;
    let centers = Centers::<T>::euclidean(points);
    let mut tally = tiling.fold(
        (),
        || (Shortlist::<T>::new(1, width), Plane::new(c, width), vec![0.0; width]),
        || Tally { sums: Means::zeros(c, d), loss: 0.0 },
        |tile, (own, room, distances), (), tally| {
            let labels = &labels[tile.range.clone()];
            if wants_loss {
                let distances = &mut distances[..labels.len()];
                tile.own_distances((&centers, labels), room, distances);
                let each = distances.iter().zip(tile.weights.row(0));
                tally.loss += each.map(|(distance, weight)| distance * weight.get()).sum::<f64>();
            }
            for (cluster, &j) in own.clusters.row_mut(0).iter_mut().zip(labels) {
                *cluster = T::of(j as f64);
            }
            own.pulls.assign(&tile.weights);
            tile.add_means(&centers, Pulls::Listed(own, room), &mut tally.sums);
        },
    )?;
    tally.sums.settle(points);
    Ok(tally)
}

#[derive(Clone, Copy)]
enum Question<'a> {
    All,
    Own(&'a [usize]),
    /// The answer has a column for each of so many distances, and then one for the nearest's index.
    Nearest(usize),
}

fn answer<T: Real>(
    subset: &Subset,
    points: &Array2<f64>,
    question: Question,
    out: ArrayViewMut2<f64>,
) -> Result<()> {
    let tiling = subset.pass::<T>(points.nrows())?;
    let centers = Centers::<T>::euclidean(points);
    let ranks = if let Question::Nearest(k) = question { k } else { 0 };
    let copy = |from: &[T], out: &mut ArrayViewMut2<f64>, column: usize| {
        let out = out.column_mut(column).into_slice().expect("the columns are contiguous");
        out.iter_mut().zip(from).for_each(|(out, x)| *out = x.get());
    };
    tiling.fold(
        out,
        || [centers.len(), ranks, 1].map(|height| Plane::<T>::new(height, tiling.width)),
        || (),
        |tile, [distances, smallest, labels], mut out, ()| match question {
            Question::All => {
                tile.distances(&centers, distances);
                (0..out.ncols()).for_each(|j| copy(distances.row(j), &mut out, j))
            }
            Question::Own(labels) => {
                let out = out.column_mut(0).into_slice().expect("the columns are contiguous");
                tile.own_distances((&centers, &labels[tile.range.clone()]), distances, out);
            }
            Question::Nearest(k) => {
                tile.distances(&centers, distances);
                select::smallest(distances, k, smallest);
                select::argmin(distances, &tile.weights, labels);
                (0..k).for_each(|rank| copy(smallest.row(rank), &mut out, rank));
                copy(labels.row(0), &mut out, k);
            }
        },
    )
}
