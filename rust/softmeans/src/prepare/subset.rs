//! A bounded subset of the rows, in memory: where starts and automatic parameters come from.

use super::budget::COPY_VALUES;
use super::dataset::Dataset;
use crate::kernels::shortlist::Shortlist;
use crate::kernels::{Plane, Real, select};
use crate::order::weighted_median;
use crate::rows::centers::Centers;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::pulls::Pulls;
use crate::rows::reading::Gaps;
use crate::rows::sums::Means;
use crate::rows::tiling::Tiling;
use crate::sweep::partition::Partition;
use crate::{NO_LABEL, Output, Predictor, Result, Samples, memory};
use ndarray::{Array1, Array2, ArrayViewMut2, Axis, ShapeBuilder};
use std::collections::HashMap;

/// Few distinct rows that are each repeated often count as this many.
const LEAST_EVIDENCE: f64 = 200.0;

/// Rows in memory, with the questions that can be asked of each. Answers are in the frame's units.
#[derive(Clone, Copy)]
pub(crate) struct Subset<'a> {
    pub rows: Samples<'a>,
    /// The data that the rows come from.
    pub whole: Dataset<'a>,
    /// For each row, the first that equals it. Empty if that has not been looked into.
    pub twins: &'a [usize],
}

/// The owner of some of a subset's rows.
pub(crate) struct Excerpt<'a> {
    pub rows: Weighted,
    whole: Dataset<'a>,
    twins: Vec<usize>,
}

impl Excerpt<'_> {
    pub fn subset(&self) -> Subset<'_> {
        Subset { rows: self.rows.samples(), whole: self.whole, twins: &self.twins }
    }
}

impl<'a> Subset<'a> {
    pub fn new(rows: Samples<'a>, whole: Dataset<'a>) -> Self {
        Self { rows, whole, twins: &[] }
    }

    /// These rows, to sweep over.
    pub fn data(&self) -> Dataset<'_> {
        self.whole.over(&self.rows)
    }

    /// The same rows with other weights, in the user's units.
    pub fn reweighted<'b>(&self, weights: &'b Array1<f64>) -> Subset<'b>
    where
        'a: 'b,
    {
        Subset { rows: self.rows.with_weights(weights), ..*self }
    }

    pub fn len(&self) -> usize {
        self.rows.dim().0
    }

    /// The weights in the user's units.
    pub fn given_weights(&self) -> Array1<f64> {
        (0..self.len()).map(|row| self.rows.weight(row)).collect()
    }

    /// The same, with 0 for the rows that say nothing.
    pub fn weights_without_empty_rows(&self) -> Array1<f64> {
        let (reading, d) = (self.whole.frame().reading, self.rows.dim().1);
        if reading.gaps == Gaps::None && !reading.is_cosine() {
            return self.given_weights();
        }
        self.given_weights()
            * Array1::from_iter(
                self.rows.map_rows(|row| f64::from(!reading.is_empty(&row.values, d))),
            )
    }

    /// The weights as evidence, which does not grow when all rows are weighted or repeated alike.
    ///
    /// One of each set of equal rows gets the count of them all. The median such count is 1, unless
    /// that leaves very little in all.
    pub fn counts(&self) -> Array1<f64> {
        let (counts, unit) = self.tally();
        // Rounded, so that whole numbers stay so whatever the weights were multiplied by.
        counts.mapv_into(|count: f64| {
            ((count / unit).min(1e12) * 1024.0).round().max(f64::from(count > 0.0)) / 1024.0
        })
    }

    /// The weight that [`Self::counts`] takes for one row.
    pub fn unit_weight(&self) -> f64 {
        self.tally().1
    }

    fn tally(&self) -> (Array1<f64>, f64) {
        let (mut counts, mut holders) = (Array1::zeros(self.len()), vec![None; self.len()]);
        let mut least = f64::INFINITY;
        for (i, weight) in self.weights().enumerate().filter(|row| row.1 > 0.0) {
            counts[*holders[self.twins.get(i).copied().unwrap_or(i)].get_or_insert(i)] += weight;
            least = least.min(weight);
        }
        let median = weighted_median(counts.iter().map(|&count| (count, f64::from(count > 0.0))));
        let unit = median.unwrap_or(1.0).min(counts.sum() / LEAST_EVIDENCE).max(least);
        (counts, unit)
    }

    /// The rows of positive weight.
    pub fn counted_rows(&self) -> Vec<usize> {
        (0..self.len()).filter(|&row| self.rows.weight(row) > 0.0).collect()
    }

    pub fn weights(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).map(|row| self.rows.weight(row) * self.whole.frame().weight_scale)
    }

    pub fn points(&self, indices: &[usize]) -> Array2<f64> {
        self.whole.frame().enter(self.rows.select(indices).0.view())
    }

    /// Each row's squared distance to the `k`-th nearest of some of the rows.
    pub fn reach(&self, others: &[usize], k: usize) -> Result<Array1<f64>> {
        let mut least = Array2::from_elem((self.len(), k), f64::INFINITY);
        // A few at a time, since sparse rows become dense as points.
        for block in others.chunks((COPY_VALUES / self.rows.dim().1).max(16)) {
            let found = self.nearest(&self.points(block), k.min(block.len()))?;
            for (mut least, found) in least.rows_mut().into_iter().zip(found.rows()) {
                for &(mut sinking) in found.iter().take(found.len() - 1) {
                    least
                        .iter_mut()
                        .for_each(|kept| (*kept, sinking) = (kept.min(sinking), kept.max(sinking)));
                }
            }
        }
        Ok(least.index_axis_move(Axis(1), k - 1))
    }

    /// Each row's squared distance to each point.
    pub fn distances(&self, points: &Array2<f64>) -> Result<Array2<f64>> {
        self.ask(points, Question::All, points.nrows())
    }

    /// Each row's squared distance to the point that its label names.
    pub fn own_distances(&self, points: &Array2<f64>, labels: &[usize]) -> Result<Array1<f64>> {
        Ok(self.ask(points, Question::Own(labels), 1)?.index_axis_move(Axis(1), 0))
    }

    /// For each row, the squared distances to the `k` nearest points, rising, and then the index
    /// of the nearest.
    pub fn nearest(&self, points: &Array2<f64>, k: usize) -> Result<Array2<f64>> {
        self.ask(points, Question::Nearest(k), k + 1)
    }

    /// A copy of the given rows alone.
    pub fn excerpt(&self, rows: &[usize]) -> Excerpt<'a> {
        let values = Owned::of(self.rows, rows);
        let weights = rows.iter().map(|&i| self.rows.weight(i)).collect();
        let mut firsts = HashMap::new();
        let twin = |(k, &i): (usize, &usize)| *firsts.entry(self.twin(i)).or_insert(k);
        let twins = rows.iter().enumerate().map(twin).collect();
        Excerpt { rows: Weighted { values, weights }, whole: self.whole, twins }
    }

    /// The first row that is known to equal row `i`.
    fn twin(&self, i: usize) -> usize {
        self.twins.get(i).copied().unwrap_or(i)
    }

    /// Each row's best cluster, and the first for an empty one.
    pub fn labels(&self, partition: Partition) -> Result<Vec<usize>> {
        let predictor = Predictor::unscored(self.whole.frame(), partition);
        let found = predictor.assign_fitted(self.rows, Output::Labels, self.whole.monitor)?;
        Ok(found.labels.iter().map(|&j| if j == NO_LABEL { 0 } else { j as usize }).collect())
    }

    /// Numbers the labels that rows of positive weight have from 0, and returns their old numbers.
    pub fn close_ranks(&self, labels: &mut [usize]) -> Vec<usize> {
        let mut used = Vec::from_iter(self.counted_rows().into_iter().map(|i| labels[i]));
        used.sort_unstable();
        used.dedup();
        labels.iter_mut().for_each(|j| *j = used.binary_search(j).unwrap_or(0));
        used
    }

    /// The weighted mean of the rows with each label below `c`, and their weight.
    pub fn means(&self, labels: &[usize], c: usize) -> Result<(Array2<f64>, Array1<f64>)> {
        let mut means = in_precision!(self.whole.frame().single, add_by_label(self, labels, c))?;
        means.settle(&Array2::zeros((c, self.rows.dim().1)));
        Ok((means.steps(), means.mass))
    }

    fn ask(&self, points: &Array2<f64>, question: Question, width: usize) -> Result<Array2<f64>> {
        let bytes = 8.0 * self.len() as f64 * width as f64;
        memory::reserve(bytes, "a table of distances", "use fewer clusters or rows")?;
        let mut out = Array2::zeros((self.len(), width).f());
        let single = self.whole.frame().single;
        in_precision!(single, answer(self, points, question, out.view_mut()))?;
        Ok(out)
    }
}

fn add_by_label<T: Real>(subset: &Subset, labels: &[usize], c: usize) -> Result<Means> {
    let (data, d) = (subset.whole, subset.rows.dim().1);
    let tiling = Tiling::<T>::new(subset.rows, data.frame(), c, data.monitor)?;
    let origins = Centers::<T>::euclidean(&Array2::zeros((c, d)));
    tiling.fold(
        (),
        || (Shortlist::<T>::new(1, tiling.width), Plane::new(c, tiling.width)),
        || Means::zeros(c, d),
        |tile, (own, room), (), means| {
            let given = &labels[tile.range.clone()];
            own.clusters
                .row_mut(0)
                .iter_mut()
                .zip(given)
                .for_each(|(own, &j)| *own = T::of(j as f64));
            own.pulls.assign(&tile.weights);
            tile.add_means(&origins, Pulls::Listed(own, room), means);
        },
    )
}

#[derive(Clone, Copy)]
enum Question<'a> {
    All,
    Own(&'a [usize]),
    Nearest(usize),
}

fn answer<T: Real>(
    subset: &Subset,
    points: &Array2<f64>,
    question: Question,
    out: ArrayViewMut2<f64>,
) -> Result<()> {
    let data = subset.whole;
    let tiling = Tiling::<T>::new(subset.rows, data.frame(), points.nrows(), data.monitor)?;
    let (centers, ranks) =
        (Centers::<T>::euclidean(points), if let Question::Nearest(k) = question { k } else { 0 });
    let copy = |plane: &Plane<T>, row: usize, out: &mut ArrayViewMut2<f64>, column: usize| {
        let out = out.column_mut(column).into_slice().expect("the columns are contiguous");
        out.iter_mut().zip(plane.row(row)).for_each(|(out, x)| *out = x.get());
    };
    tiling.fold(
        out,
        || [centers.len(), ranks, 1].map(|height| Plane::<T>::new(height, tiling.width)),
        || (),
        |tile, [distances, smallest, labels], mut out, ()| match question {
            Question::All => {
                tile.distances(&centers, distances);
                (0..out.ncols()).for_each(|j| copy(distances, j, &mut out, j))
            }
            Question::Own(labels) => {
                let out = out.column_mut(0).into_slice().expect("the columns are contiguous");
                tile.own_distances((&centers, &labels[tile.range.clone()]), distances, out);
            }
            Question::Nearest(k) => {
                tile.distances(&centers, distances);
                select::smallest(distances, k, smallest);
                select::argmin(distances, &tile.weights, labels);
                (0..k).for_each(|rank| copy(smallest, rank, &mut out, rank));
                copy(labels, 0, &mut out, k);
            }
        },
    )
}
