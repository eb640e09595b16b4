//! Fuzzy c-means on the spectrum of a graph of landmarks.
//!
//! X. Chen and D. Cai, "Large scale spectral clustering with landmark-based representation", AAAI 2011.
//! The links are after F. Nie, X. Wang and H. Huang, "Clustering and projected clustering with adaptive
//! neighbors", KDD 2014.

use super::graph::{Graph, list};
use super::landmarks;
use super::spectrum::Spectrum;
use crate::driver::diagnose::squared_gaps;
use crate::driver::distances::refuse_similarities;
use crate::driver::iterate::Trace;
use crate::driver::scales::Scaling;
use crate::driver::subset::Subset;
use crate::error::{above, at_least_one};
use crate::init::strategy::enter;
use crate::kernels::select::Near;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::fuzzy::fuzzifier;
use crate::order::first_largest;
use crate::random::Random;
use crate::rows::reading::Reading;
use crate::sweep::links::{Landmarks, Layout, links, place};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::statistics::Census;
use crate::{Details, Dissimilarity, Error, FuzzyCMeans, Init, Result, Samples, Warning};
use ndarray::{Array1, Array2};

const USUAL_M: f64 = 1.5;
/// The numbers of links that are tried, and one for graphs that fall apart with all of them.
const LINKS: [usize; 3] = [16, 12, 8];
const MOST_LINKS: usize = 24;
/// An island has less than this share of the rows that an even division would give it, and at most so many.
const LIGHT: f64 = 0.1;
const ISLAND_ROWS: f64 = 100.0;
/// Once some islands are out of the way, the next may take their clusters.
const MOST_ROUNDS: usize = 4;

/// Clusters of any shape: rows belong together if a chain of near neighbours joins them.
///
/// Each row is linked to its nearest landmarks. The leading eigenvectors of that graph give it a place, and
/// fuzzy c-means runs on the places. The objective and [`transform`](crate::Predictor::transform) are measured
/// there. A centre is only its cluster's mean, which may lie outside it: see the
/// [exemplars](crate::Model::exemplars).
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, SpectralCMeans};
///
/// // One ring inside another.
/// let radius = |i: usize| (1 + i % 2) as f64;
/// let x = Array2::from_shape_fn((400, 2), |(i, p)| radius(i) * [f64::cos, f64::sin][p](i as f64));
/// let fit = SpectralCMeans::new(2).fit(x.view())?;
/// assert!((0..400).all(|i| fit.labels[i] == fit.labels[i % 2]) && fit.labels[0] != fit.labels[1]);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpectralCMeans {
    shared: Shared,
    m: Option<f64>,
    n_neighbors: Option<usize>,
    n_landmarks: Option<usize>,
}

estimator!(SpectralCMeans);

impl SpectralCMeans {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), m: None, n_neighbors: None, n_landmarks: None }
    }

    /// How rows are compared. The default is [`Dissimilarity::Euclidean`].
    #[must_use]
    pub fn metric(mut self, metric: Dissimilarity) -> Self {
        self.shared.reading.metric = metric;
        self
    }

    /// Whether each row holds its distances to all fitted rows, in place of features.
    #[must_use]
    pub fn precomputed(mut self, precomputed: bool) -> Self {
        self.shared.reading.are_distances = precomputed;
        self
    }

    setters! {
        /// The fuzzifier, above 1. The default, `None`, takes 1.5, or less where that would merge centres.
        m: impl Into<Option<f64>>,
        /// The landmarks that a row is linked to. The default, `None`, tries 8, 12 and 16, and keeps the
        /// clearest memberships.
        n_neighbors: impl Into<Option<usize>>,
        /// The most landmarks. The default, `None`, takes 1,000, or five for each cluster if that is more.
        n_landmarks: impl Into<Option<usize>>,
    }

    fn most_landmarks(&self) -> usize {
        self.n_landmarks.unwrap_or(self.shared.n_clusters.saturating_mul(5).max(1000))
    }
}

impl Method for SpectralCMeans {
    fn check(&self) -> Result<()> {
        let (c, reading) = (self.shared.n_clusters, self.shared.reading);
        if self.most_landmarks() < c {
            return Err(Error::parameter(
                "n_landmarks",
                self.most_landmarks(),
                format!("at least n_clusters={c}"),
            ));
        }
        if reading.are_distances && reading.is_cosine() {
            return Err(Error::parameter(
                "metric",
                "cosine",
                "Euclidean for precomputed distances",
            ));
        }
        at_least_one("n_neighbors", self.n_neighbors.unwrap_or(1))?;
        above("m", self.m, 1.0)
    }

    fn reserve(&self, n: usize, d: usize) -> Result<()> {
        if self.shared.reading.are_distances && n != d {
            return Err(Error::Input(format!(
                "metric=\"precomputed\" needs a square matrix of distances, but X has shape ({n}, {d})"
            )));
        }
        Ok(())
    }

    fn whole_rows_alternative(&self) -> Option<&'static str> {
        self.shared.reading.are_distances.then_some("features and the other metrics")
    }

    fn is_robust(&self) -> bool {
        true
    }

    fn landmarks(&self) -> usize {
        self.most_landmarks()
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let (c, data) = (self.shared.n_clusters, context.data);
        if data.frame().reading.are_distances {
            refuse_similarities(&context.subset, context.places)?;
            data.frame().check_distances(&data.geometry.low)?;
        }
        let weights = landmarks::linking_weights(&context.subset);
        let linking = context.subset.reweighted(&weights);
        // Landmarks are dense, so sparse rows get no more than 64 MB of them.
        let is_dear = self.n_landmarks.is_none() && linking.rows.is_sparse();
        let affordable =
            if is_dear { ((8 << 20) / data.source.dim().1).max(20 * c) } else { usize::MAX };
        let mut random = Random::new(context.shared.seed, 14);
        let most = self.most_landmarks().min(affordable);
        let landmarks = landmarks::choose(&linking, context.places, most, &mut random)?;

        // A row must not link to more landmarks than its cluster and the next one have.
        let fitting = |k: usize| k.min(2 * landmarks.len() / c).min(landmarks.len() - 1).max(1);
        let fitting = |k: usize| if landmarks.len() <= c { 1 } else { fitting(k) };
        let given = self.n_neighbors.map(|k| k.min(landmarks.len()));
        let mut tried = given.map_or(LINKS.map(fitting).to_vec(), |k| vec![k]);
        tried.dedup();
        let last = given.unwrap_or(fitting(MOST_LINKS));
        let lists = landmarks::nearest(&linking, &landmarks, last + 1)?;
        let search =
            Search { method: self, context, linking, landmarks: &landmarks, lists: &lists };
        let mut all =
            tried.iter().map(|&k| search.without_islands(k)).collect::<Result<Vec<_>>>()?;
        all.retain(|found| found.parts <= c);
        let best = match all.is_empty() {
            true => search.without_islands(last)?,
            false => all.swap_remove(first_largest(all.iter().map(|found| found.clarity))),
        };
        let mut outcome = best.outcome;
        outcome.partition.centers = context.subset.means(&best.labels, c)?.0;
        data.frame().confine(&mut outcome.partition.centers);
        if best.parts > c {
            outcome.warnings.push(Warning::DisconnectedGraph { parts: best.parts, n_clusters: c });
        }
        Ok(outcome)
    }
}

/// A clustering of one graph.
struct Found {
    outcome: Outcome,
    labels: Vec<usize>,
    /// The mean of the rows' largest memberships.
    clarity: f64,
    parts: usize,
}

/// What all graphs are made from.
struct Search<'a> {
    method: &'a SpectralCMeans,
    context: &'a Context<'a>,
    /// The rows that make the graph.
    linking: Subset<'a>,
    landmarks: &'a Landmarks,
    lists: &'a Array2<Near>,
}

impl Search<'_> {
    /// Clusters the graph with `k` links a row. Small islands are taken out of it, so that their rows are
    /// outliers; but they keep their clusters if the rest clearly has no use for those.
    fn without_islands(&self, k: usize) -> Result<Found> {
        let (c, all) = (self.context.shared.n_clusters, self.linking.counts());
        let (mut counts, mut pruned) = (all.clone(), None::<(Landmarks, Array2<Near>)>);
        let mut with_islands = None::<(Found, usize)>;
        for round in 1.. {
            let (landmarks, lists) =
                pruned.as_ref().map_or((self.landmarks, self.lists), |own| (&own.0, &own.1));
            let graph = Graph::new(lists, &counts, k, landmarks.len());
            let (part_of, parts) = graph.parts();
            let own_parts = Vec::from_iter(lists.column(0).iter().map(|near| part_of[near.1]));
            let mut found = None;
            if parts <= c {
                let spectrum = Spectrum::of(&graph, c, self.context.data.monitor)?;
                let is_needless =
                    |(_, rest): &(Found, usize)| spectrum.gap(*rest) > 5.0 && spectrum.gap(c) < 1.8;
                if let Some((kept, _)) = with_islands.take().filter(is_needless) {
                    return Ok(kept);
                }
                found = Some(self.cluster((landmarks, lists, k), spectrum.places, parts)?);
            }
            let groups = found.as_ref().map_or(&own_parts, |found| &found.labels);
            let is_island = islands(groups, &counts, parts.max(c));
            let rest =
                Array1::from_iter(groups.iter().map(|&j| f64::from(!is_island[j]))) * &counts;
            let mut kept =
                Vec::from_iter((0..rest.len()).filter(|&i| rest[i] > 0.0).map(|i| lists[[i, 0]].1));
            kept.sort_unstable();
            kept.dedup();
            if rest == counts || round == MOST_ROUNDS || kept.len() <= k.max(c) {
                let joined = || {
                    self.cluster(
                        (landmarks, lists, k),
                        self.joined(&part_of, &own_parts, parts)?,
                        parts,
                    )
                };
                let found = found.map_or_else(joined, Ok)?;
                return Ok(Found { clarity: found.clarity * counts.sum() / all.sum(), ..found });
            }
            with_islands = found.map(|found| (found, is_island.iter().filter(|&&is| !is).count()));
            let landmarks = landmarks.select(&kept);
            let lists = landmarks::nearest(&self.linking, &landmarks, k + 1)?;
            (counts, pruned) = (rest, Some((landmarks, lists)));
        }
        unreachable!("the last round returns")
    }

    /// Places for a graph with more parts than clusters: those with the nearest means share one.
    fn joined(&self, part_of: &[usize], own_parts: &[usize], parts: usize) -> Result<Array2<f64>> {
        let c = self.context.shared.n_clusters;
        let gaps = squared_gaps(&self.linking.means(own_parts, parts)?.0);
        let mut pairs = Vec::from_iter(gaps.indexed_iter().filter(|((a, b), _)| a < b));
        pairs.sort_by(|a, b| a.1.total_cmp(b.1));
        let (mut groups, mut count) = (Vec::from_iter(0..parts), parts);
        for ((a, b), _) in pairs {
            let (low, high) = (groups[a].min(groups[b]), groups[a].max(groups[b]));
            if count > c && low != high {
                groups
                    .iter_mut()
                    .for_each(|j| *j = if *j == high { low } else { *j - usize::from(*j > high) });
                count -= 1;
            }
        }
        Ok(Array2::from_shape_fn((part_of.len(), c), |(a, j)| f64::from(groups[part_of[a]] == j)))
    }

    /// Runs fuzzy c-means on the rows' places, given those of the landmarks.
    fn cluster(
        &self,
        (landmarks, lists, k): (&Landmarks, &Array2<Near>, usize),
        places: Array2<f64>,
        parts: usize,
    ) -> Result<Found> {
        let (Context { data, for_all, shared, .. }, c) = (self.context, places.ncols());
        let placed = |lists: &Array2<Near>| {
            let mut all = Array2::zeros((lists.nrows(), c));
            for (i, out) in all.as_slice_mut().expect("it is new").chunks_mut(c).enumerate() {
                place(links(list(lists, i, k), k), &places, out);
            }
            all
        };
        let mut init = shared.init.clone();
        if let Init::Centers(given) = &mut init {
            enter("init", data.frame(), given.view(), c)?;
            let given_rows = Subset::new(Samples::new(given.view()), *data);
            *given = placed(&landmarks::nearest(&given_rows, landmarks, k + 1)?);
        }
        let inner = Shared {
            init,
            reading: Reading::default(),
            scaling: Scaling::default(),
            ..(*shared).clone()
        };
        let (values, weights) = (placed(lists), Array1::from_iter(for_all.weights()));
        let rows = Samples::new(values.view()).with_weights(&weights);
        inner.with_context(&rows, data.monitor, &FuzzyCMeans::new(c), |inner| {
            let fit = |m: f64| FuzzyCMeans::new(c).m(m).run(inner);
            let automatic = || inner.until_distinct(USUAL_M, |m| Ok(fuzzifier::lower(m)), fit);
            let Outcome { partition, trace, details, .. } =
                self.method.m.map_or_else(automatic, fit)?;
            let (frame, census) =
                (inner.data.frame(), inner.data.sweep::<Census>(&partition)?.sums);
            let history = trace.history.iter().map(|&sum| frame.leave_sum(sum, 2)).collect();
            let centers = frame.leave(partition.centers.view());
            let layout =
                Layout { landmarks: landmarks.clone(), k, places: places.clone(), centers };
            let own = Partition::new(
                Array2::zeros((c, 0)),
                Metric::Graph(Box::new(layout)),
                partition.rule.clone(),
            );
            let details = Details { n_neighbors: Some(k), ..details };
            Ok(Found {
                outcome: Outcome::new(own, Trace { history, ..trace }, details),
                labels: Subset::new(rows, inner.data).labels(partition)?,
                clarity: census.peaks / census.members.sum(),
                parts,
            })
        })
    }
}

/// Whether each of `count` groups is an island.
fn islands(groups: &[usize], counts: &Array1<f64>, count: usize) -> Vec<bool> {
    let mut sizes = vec![0.0; count];
    groups.iter().zip(counts).for_each(|(&j, rows)| sizes[j] += rows);
    sizes
        .iter()
        .map(|&size| size < (LIGHT * counts.sum() / count as f64).min(ISLAND_ROWS))
        .collect()
}
