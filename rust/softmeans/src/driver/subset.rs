//! A bounded subset of the rows, in memory: where starts and automatic parameters come from.

use super::dataset::Dataset;
use crate::kernels::{Plane, Real, select};
use crate::random::Random;
use crate::rows::centers::Centers;
use crate::rows::distinct::Distinct;
use crate::rows::tiling::Tiling;
use crate::sweep::source;
use crate::{Result, Samples};
use ndarray::{Array1, Array2, ArrayViewMut2};

enum Store<'a> {
    /// Small data in memory are their own subset.
    Borrowed(Samples<'a>),
    Single(Array2<f32>),
    Double(Array2<f64>),
}

/// The subset's values. The same rows are drawn from a table wherever it is held.
pub(crate) struct SubsetStore<'a> {
    store: Store<'a>,
    weights: Array1<f64>,
    /// The number of distinct rows in all the data, if there are fewer than clusters.
    pub too_few_distinct: Option<usize>,
}

impl<'a> SubsetStore<'a> {
    pub fn new(data: Dataset<'a>, c: usize) -> Result<Self> {
        let n = data.source.dim().0;
        // Some hundreds of rows a cluster, as far as 32 MB allow.
        let affordable = ((4 << 20) / data.geometry.varying.len()).max(20 * c).max(1000);
        let size = (200 * c).max(8192).min(affordable);
        let whole = n <= 2 * size;
        let mut indices =
            if whole { (0..n).collect() } else { Random::new(0, 1).stratified(n, size) };
        let mut store = match data.source.in_memory() {
            Some(samples) if whole => Self {
                weights: (0..n).map(|row| samples.weight(row)).collect(),
                store: Store::Borrowed(samples),
                too_few_distinct: None,
            },
            _ => Self::gather(data, &indices)?,
        };
        let mut distinct = Distinct::of(store.subset(data).rows, c, data.monitor)?.rows.len();
        if distinct < c && !whole {
            // The rows that differ may be rare, or the only ones with any weight.
            let rare = source::distinct(data.source, size, data.monitor)?;
            distinct = rare.len();
            indices.extend(rare);
            indices.sort_unstable();
            indices.dedup();
            store = Self::gather(data, &indices)?;
        }
        store.too_few_distinct = (distinct < c).then_some(distinct);
        Ok(store)
    }

    fn gather(data: Dataset, indices: &[usize]) -> Result<Self> {
        let (values, weights) = source::rows(data.source, indices)?;
        let store = match data.frame().single {
            true => Store::Single(values.mapv(|x| x as f32)),
            false => Store::Double(values),
        };
        Ok(Self { store, weights, too_few_distinct: None })
    }

    pub fn subset<'b>(&'b self, data: Dataset<'b>) -> Subset<'b> {
        let mut rows = match &self.store {
            Store::Borrowed(samples) => *samples,
            Store::Single(values) => Samples::new(values.view()),
            Store::Double(values) => Samples::new(values.view()),
        };
        rows.weights = Some(self.weights.view());
        Subset { rows, whole: data }
    }
}

/// Rows in memory, with the questions that can be asked of each. Answers are in the frame's units.
#[derive(Clone, Copy)]
pub(crate) struct Subset<'a> {
    pub rows: Samples<'a>,
    /// The data that the rows come from.
    pub whole: Dataset<'a>,
}

impl<'a> Subset<'a> {
    /// These rows, to sweep over.
    pub fn data(&self) -> Dataset<'_> {
        self.whole.over(&self.rows)
    }

    /// The same rows with other weights, in the user's units.
    pub fn reweighted<'b>(&self, weights: &'b Array1<f64>) -> Subset<'b>
    where
        'a: 'b,
    {
        let mut rows: Samples<'b> = self.rows;
        rows.weights = Some(weights.view());
        Subset { rows, whole: self.whole }
    }

    pub fn len(&self) -> usize {
        self.rows.dim().0
    }

    /// The weights in the user's units.
    pub fn given_weights(&self) -> Array1<f64> {
        (0..self.len()).map(|row| self.rows.weight(row)).collect()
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

    /// Each row's squared distance to each point.
    pub fn distances(&self, points: &Array2<f64>) -> Result<Array2<f64>> {
        self.ask(points, Question::All, points.nrows())
    }

    /// For each row, the squared distances to the `k` nearest points, rising, and then the index
    /// of the nearest.
    pub fn nearest(&self, points: &Array2<f64>, k: usize) -> Result<Array2<f64>> {
        self.ask(points, Question::Nearest(k), k + 1)
    }

    fn ask(&self, points: &Array2<f64>, question: Question, width: usize) -> Result<Array2<f64>> {
        let mut out = Array2::zeros((self.len(), width));
        let single = self.whole.frame().single;
        in_precision!(single, answer(self, points, question, out.view_mut()))?;
        Ok(out)
    }
}

#[derive(Clone, Copy)]
enum Question {
    All,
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
    let (centers, ranks) = (Centers::<T>::euclidean(points), out.ncols());
    let copy = |plane: &Plane<T>, row: usize, out: &mut ArrayViewMut2<f64>, column: usize| {
        out.column_mut(column).iter_mut().zip(plane.row(row)).for_each(|(out, x)| *out = x.get());
    };
    tiling.fold(
        out,
        || [centers.len(), ranks, 1].map(|height| Plane::<T>::new(height, tiling.width)),
        || (),
        |tile, [distances, smallest, labels], mut out, ()| {
            tile.distances(&centers, distances);
            match question {
                Question::All => (0..out.ncols()).for_each(|j| copy(distances, j, &mut out, j)),
                Question::Nearest(k) => {
                    select::smallest(distances, k, smallest);
                    select::argmin(distances, &tile.weights, labels);
                    (0..k).for_each(|rank| copy(smallest, rank, &mut out, rank));
                    copy(labels, 0, &mut out, k);
                }
            }
        },
    )
}
