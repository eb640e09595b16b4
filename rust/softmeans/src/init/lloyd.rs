//! k-means on the subset.
//!
//! With many features and few rows in a cluster, Lloyd's iteration soon sticks: each row is part of
//! its own centre, and so nearest to it. Hartigan's rule (*Clustering Algorithms*, Wiley, 1975)
//! allows for that, and moves a row wherever it lowers the error once both centres have followed.

use crate::Result;
use crate::driver::iterate::{Iteration, Limits, iterate};
use crate::kernels::shortlist::{Shortlist, index};
use crate::kernels::{Plane, Real, select};
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::rows::centers::Centers;
use crate::rows::pulls::Pulls;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Swept;
use ndarray::{Array1, Array2};

/// The most steps at a time.
pub(super) const MOST_STEPS: usize = 50;
/// A step that lowers the error by less than this share is the last.
const SETTLED: f64 = 3e-5;

/// The centres after at most `max_iter` steps, and their error.
pub(crate) fn lloyd(
    subset: &Subset,
    centers: Array2<f64>,
    max_iter: usize,
) -> Result<(Array2<f64>, f64)> {
    let _stage = subset.begin("k-means");
    let mut run = KMeans::new(subset, centers, f64::INFINITY, false);
    let error = iterate(subset.data(), &mut run, Limits { max_iter, ..Limits::ROUGH })?.objective();
    Ok((run.partition.centers, error))
}

/// Where k-means has led.
pub(super) struct Descent {
    pub centers: Array2<f64>,
    pub error: f64,
    /// The sweeps that it took.
    pub steps: usize,
}

/// The same by Hartigan's rule where that matters. It gives up once the error is too far above
/// `goal` for its rate of falling.
pub(super) fn descend(
    subset: &Subset,
    centers: Array2<f64>,
    goal: f64,
    max_iter: usize,
) -> Result<Descent> {
    let sticks = subset.plan(centers.nrows()).runs(Part::Hartigan);
    let _stage = subset.begin("k-means");
    let mut run = KMeans::new(subset, centers, goal, sticks);
    let trace = iterate(subset.data(), &mut run, Limits { max_iter, ..Limits::ROUGH })?;
    let steps = trace.history.len() + 1;
    Ok(Descent { centers: run.partition.centers, error: trace.objective(), steps })
}

struct KMeans<'s> {
    subset: &'s Subset<'s>,
    partition: Partition,
    swept: Swept<Means>,
    /// The error before the last step, and the one to get below.
    before: f64,
    goal: f64,
    /// For Hartigan's rule, the cluster whose centre each row is part of.
    labels: Option<Array1<usize>>,
}

impl<'s> KMeans<'s> {
    fn new(subset: &'s Subset<'s>, centers: Array2<f64>, goal: f64, hartigan: bool) -> Self {
        let (partition, labels) =
            (Partition::nearest(centers), hartigan.then(|| Array1::zeros(subset.len())));
        Self { subset, partition, swept: Swept::default(), before: f64::INFINITY, goal, labels }
    }
}

impl Iteration for KMeans<'_> {
    fn evaluate(&mut self) -> Result<f64> {
        let (subset, centers) = (self.subset, &self.partition.centers);
        self.swept = match &mut self.labels {
            None => subset.data().sweep(&self.partition)?,
            Some(labels) => in_precision!(
                subset.whole.frame().single,
                reassign(subset, centers, &self.swept.sums.mass, labels)
            )?,
        };
        Ok(self.swept.objective)
    }

    fn update(&mut self) -> Result<f64> {
        let (moved, error) = (
            self.subset.data().recenter(&mut self.partition, &self.swept.sums),
            self.swept.objective,
        );
        let fall = std::mem::replace(&mut self.before, error) - error;
        Ok(if fall <= SETTLED * error || error - self.goal > 20.0 * fall { 0.0 } else { moved })
    }
}

/// Moves all rows at once by Hartigan's rule, given each centre's `mass`; by Lloyd's if there is
/// none yet. The objective is that of the labels before the move.
fn reassign<T: Real>(
    subset: &Subset,
    centers: &Array2<f64>,
    mass: &Array1<f64>,
    labels: &mut Array1<usize>,
) -> Result<Swept<Means>> {
    let (c, d) = centers.dim();
    let tiling = subset.pass::<T>(c)?;
    let (prepared, typical) =
        (Centers::<T>::euclidean(centers), mass.sum() / subset.counted_rows().len() as f64);
    let mut swept = tiling.fold(
        labels.view_mut(),
        || (Plane::<T>::new(c, tiling.width), Shortlist::new(1, tiling.width), Vec::new()),
        || Swept::<Means>::zeros(c, d),
        |tile, (costs, best, leaving), mut labels, swept| {
            tile.distances(&prepared, costs);
            if !mass.is_empty() {
                leaving.clear();
                for ((i, &j), weight) in labels.indexed_iter().zip(tile.weights.row(0)) {
                    let (own, rest) = (costs.row(j)[i].get(), mass[j] - weight.get());
                    swept.objective += weight.get() * own;
                    leaving.push(T::of(if rest > 1e-6 * mass[j] {
                        own * mass[j] / rest
                    } else {
                        0.0
                    }));
                }
                for (j, &mass) in mass.iter().enumerate().filter(|each| *each.1 > 0.0) {
                    let joining = T::of(mass / (mass + typical));
                    costs.row_mut(j).iter_mut().for_each(|cost| *cost *= joining);
                }
                labels.indexed_iter().for_each(|(i, &j)| costs.row_mut(j)[i] = leaving[i]);
            }
            let least = select::argmin(costs, &tile.weights, &mut best.clusters);
            swept.objective += if mass.is_empty() { least } else { 0.0 };
            labels.iter_mut().zip(best.clusters.row(0)).for_each(|(label, &j)| *label = index(j));
            best.pulls.assign(&tile.weights);
            tile.add_means(&prepared, Pulls::Listed(best, costs), &mut swept.sums);
        },
    )?;
    swept.sums.settle(centers);
    Ok(swept)
}
