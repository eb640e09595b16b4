//! Weighted Laplacian fuzzy clustering.
//!
//! A. Guillon, M.-J. Lesot and C. Marsala, "Laplacian regularization for fuzzy subspace
//! clustering", FUZZ-IEEE 2017.

use super::graph::Graph;
use super::keller_klawonn::{check_ridge, closed_form};
use super::weights::Weights;
use crate::driver::iterate::{Iteration, iterate};
use crate::error::{at_least_one, non_negative};
use crate::init::softness::Start;
use crate::kernels::Plane;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::models::fuzzy::{fcm, fuzzifier};
use crate::parallel;
use crate::prepare::all_rows::AllRows;
use crate::prepare::subset::Subset;
use crate::rows::sums::Variances;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Swept;
use crate::sweep::rule::Rule;
use crate::{Details, Result, memory};
use ndarray::{Array2, ArrayViewMut1, Zip};

/// Fewer rows are not worth a thread.
const ROWS_PER_THREAD: usize = 1024;

/// WLFC: [`KellerKlawonn`](crate::KellerKlawonn) with m = v = 2, plus gamma s |u_i - u_k|^2 for
/// every two neighbouring rows with the similarity s.
///
/// Neighbours then get like memberships, so that a thin cluster does not claim rows in the middle
/// of another. That holds for the fitted rows; predictions use the centres and weights alone.
#[derive(Clone, Debug)]
pub struct Wlfc {
    shared: Shared,
    gamma: Option<f64>,
    n_neighbors: usize,
    ridge: f64,
}

estimator!(Wlfc);

impl Wlfc {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), gamma: None, n_neighbors: 6, ridge: 0.1 }
    }

    setters! {
        /// The weight of the neighbours' term, in squared units of the data. The default, `None`,
        /// is the objective at the start over the sum of the similarities.
        gamma: impl Into<Option<f64>>,
        /// Which neighbour's distance sets a row's scale. The default is 6.
        n_neighbors: usize,
        /// As for [`Pfscm`](crate::Pfscm). The default is 0.1.
        ridge: f64,
    }
}

impl Method for Wlfc {
    fn description(&self) -> Description {
        Description::new("WLFC")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("gamma", self.gamma)
            .with("n_neighbors", self.n_neighbors)
            .with("ridge", self.ridge)
    }

    fn check(&self) -> Result<()> {
        non_negative("gamma", self.gamma)?;
        at_least_one("n_neighbors", self.n_neighbors)?;
        check_ridge(self.ridge)
    }

    fn reserve(&self, n: usize, _: usize) -> Result<()> {
        let per_row =
            24.0 * self.shared.n_clusters as f64 + 160.0 * self.n_neighbors.min(n) as f64 + 300.0;
        memory::reserve(
            n as f64 * per_row,
            "WLFC's graph and memberships",
            "use Pfscm, or fewer n_neighbors",
        )
    }

    fn streaming_alternative(&self) -> Option<&'static str> {
        Some("Pfscm or KellerKlawonn")
    }

    fn whole_rows_alternative(&self) -> Option<&'static str> {
        Some("Pfscm or KellerKlawonn")
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let (data, c) = (context.data, self.shared.n_clusters);
        let all = AllRows::of(context.prepared.data())?;
        let table = all.table();
        let (n, squared_scale) = (table.len(), data.frame().scale.powi(2));
        let stage = table.begin("graph");
        let graph = Graph::new(&table, self.n_neighbors)?;
        drop(stage);
        let mean_weight =
            table.weights().sum::<f64>() / table.weights().filter(|&w| w > 0.0).count() as f64;
        let shares: Vec<f64> = table.weights().map(|weight| weight / mean_weight).collect();
        let linked: f64 = (0..n)
            .flat_map(|i| graph.edges(i).iter().map(move |&(k, s)| (i, k, s)))
            .map(|(i, k, s)| s * shares[i] * shares[k])
            .sum();

        let mut chosen = self.gamma.map(|gamma| (gamma * squared_scale).min(1e100));
        context.best_of(|random| {
            let weights = Weights::counting_copies(context, 2.0, self.ridge)?;
            let Start { centers, m } = fuzzifier::leading_up(context, random)?;
            let centers = fcm::warm_start(context, centers, m)?;
            let mut state = Smoothing {
                table,
                graph: &graph,
                shares: &shares,
                mean_weight,
                gamma: 0.0,
                ridge: self.ridge,
                partition: Partition::new(centers, weights.metric(), Rule::Fuzzy { m: 2.0 }),
                weights,
                swept: Swept::default(),
                u: Array2::zeros((n, c)),
                spare: Array2::zeros((n, c)),
            };
            // With gamma = 0 this gives the plain memberships to start from.
            let plain = state.evaluate()?;
            state.gamma = *chosen.get_or_insert(if linked > 0.0 {
                plain / mean_weight / linked
            } else {
                0.0
            });
            let trace = iterate(data, &mut state, context.limits())?;
            let gamma = self.gamma.or(Some(state.gamma / squared_scale));
            let details = Details { gamma, ..state.weights.details(&state.weights.tight()) };
            Ok(Outcome {
                memberships: Some(state.u),
                ..Outcome::new(state.partition, trace, details)
            })
        })
    }
}

struct Smoothing<'a> {
    table: Subset<'a>,
    graph: &'a Graph,
    /// Each row's weight over the mean weight. An edge counts with the product of its ends' shares.
    shares: &'a [f64],
    mean_weight: f64,
    gamma: f64,
    ridge: f64,
    partition: Partition,
    weights: Weights<'a>,
    swept: Swept<Variances>,
    u: Array2<f64>,
    spare: Array2<f64>,
}

impl Iteration for Smoothing<'_> {
    /// Takes one Jacobi step on the memberships, which never raises the objective.
    fn evaluate(&mut self) -> Result<f64> {
        let Self { graph, shares, gamma, .. } = *self;
        let (c, d) = self.partition.centers.dim();
        let tiling = self.table.pass::<f64>(c)?;
        let (prepared, old) = (self.partition.prepare::<f64>(), &self.u);
        let (scratch, zero) =
            (|| [(); 2].map(|()| Plane::new(c, tiling.width)), || Swept::<Variances>::zeros(c, d));
        self.swept = tiling.fold(
            self.spare.view_mut(),
            scratch,
            zero,
            |tile, [distances, pulls], mut out, swept| {
                tile.distances(&prepared, distances);
                (0..c).for_each(|j| pulls.row_mut(j).fill(0.0));
                for (i, mut u) in out.rows_mut().into_iter().enumerate() {
                    u.fill(0.0);
                    let mut degree = 0.0;
                    for &(k, similarity) in graph.edges(tile.range.start + i) {
                        let pull = 2.0 * gamma * similarity * shares[k];
                        u.scaled_add(pull, &old.row(k));
                        degree += pull;
                    }
                    let distance = |j: usize| prepared.gain * distances.row(j)[i];
                    solve_row(u.view_mut(), |j| distance(j) + degree);
                    for (j, u) in u.iter().enumerate() {
                        let pull = tile.weights.row(0)[i] * u * u;
                        swept.objective += pull * distance(j);
                        pulls.row_mut(j)[i] = pull;
                    }
                }
                tile.add_variances(&prepared, pulls, &mut swept.sums);
            },
        )?;
        self.swept.sums.settle(&self.partition.centers);
        std::mem::swap(&mut self.u, &mut self.spare);

        let u = &self.u;
        let roughness = |(): &mut (), i: usize| {
            let difference = |k| {
                Zip::from(u.row(i)).and(u.row(k)).fold(0.0, |sum, a, b| sum + (a - b) * (a - b))
            };
            shares[i]
                * graph.edges(i).iter().map(|&(k, s)| s * shares[k] * difference(k)).sum::<f64>()
        };
        let by_row = parallel::map_indices(u.nrows(), ROWS_PER_THREAD, || (), roughness);
        Ok(self.swept.objective + gamma * self.mean_weight * by_row.iter().sum::<f64>())
    }

    fn update(&mut self) -> Result<f64> {
        let ridge = self.ridge;
        let reweigh = &mut |w: &mut _, scatter: &_| closed_form(w, scatter, 2.0, ridge);
        Ok(self.weights.update(&mut self.partition, &self.swept.sums, reweigh).change)
    }
}

/// Replaces a by u = (a - l) / e, with the l that makes u sum to 1.
fn solve_row(mut a: ArrayViewMut1<f64>, e: impl Fn(usize) -> f64) {
    let inverse = |j: usize| 1.0 / e(j).max(1e-290);
    let (sum, total) = a
        .indexed_iter()
        .fold((0.0, 0.0), |(sum, total), (j, a)| (sum + a * inverse(j), total + inverse(j)));
    let missing = (1.0 - sum).max(0.0);
    a.indexed_iter_mut()
        .for_each(|(j, a)| *a = (*a * inverse(j) + missing * (inverse(j) / total)).min(1.0));
}
