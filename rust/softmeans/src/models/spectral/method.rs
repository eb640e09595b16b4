//! Fuzzy c-means on the spectrum of a graph of landmarks.
//!
//! X. Chen and D. Cai, "Large scale spectral clustering with landmark-based representation", AAAI 2011.
//! The links are after F. Nie, X. Wang and H. Huang, "Clustering and projected clustering with adaptive
//! neighbors", KDD 2014.

use super::search::Search;
use super::{far_groups, landmarks};
use crate::error::{above, at_least_one};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::{Description, Parameter};
use crate::order::first_largest;
use crate::prepare::weightings::Weighting;
use crate::random::{Purpose, Random};
use crate::review::distances::require_distances;
use crate::{DataError, Dissimilarity, Error, Result, Warning};

/// The numbers of links that are tried.
const LINKS: [usize; 3] = [16, 12, 8];
/// A graph's time grows with the square of its landmarks. With so many it takes about a minute.
const MOST_LANDMARKS: usize = 20_000;
/// A cut is thick if more than this share of a walk crosses it in one step. Shapes that are found leak
/// under 0.15, and lumps that the graph cannot part over 0.2.
const THICK: f64 = 0.2;
/// With fewer landmarks in a cluster than so many for each link, even a clean cut is thick.
const LANDMARKS_PER_LINK: usize = 2;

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

    automatic_m!();

    setters! {
        /// The fuzzifier, above 1. The default, `None`, takes 1.5, or less where that would merge centres.
        m: impl Into<Option<f64>>,
        /// The landmarks that a row is linked to. The default, `None`, tries 8, 12 and 16, and keeps the
        /// clearest memberships.
        n_neighbors: impl Into<Option<usize>>,
        /// The most landmarks. The default, `None`, takes 1,000, or five for each cluster if that is more.
        /// Over 20,000 are refused, unless there are fewer rows than that.
        n_landmarks: impl Into<Option<usize>>,
    }

    fn most_landmarks(&self) -> usize {
        self.n_landmarks
            .unwrap_or(self.shared.n_clusters.saturating_mul(5).clamp(1000, MOST_LANDMARKS))
    }
}

impl Method for SpectralCMeans {
    fn description(&self) -> Description {
        let reading = self.shared.reading;
        let metric: Parameter =
            if reading.are_distances { "precomputed".into() } else { reading.metric.into() };
        Description::new("SpectralCMeans")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with_automatic("n_neighbors", self.n_neighbors)
            .with_automatic("n_landmarks", self.n_landmarks)
            .with("metric", metric)
    }

    fn check(&self) -> Result<()> {
        let (c, reading) = (self.shared.n_clusters, self.shared.reading);
        if self.most_landmarks() < c {
            return Err(Error::parameter(
                "n_landmarks",
                self.most_landmarks(),
                format!("at least n_clusters={c}"),
            ));
        }
        if reading.are_distances && reading.has_directions() {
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
        if self.most_landmarks().min(n) > MOST_LANDMARKS {
            let expected = format!(
                "at most {MOST_LANDMARKS} for so many rows, or the graph would take too long"
            );
            return Err(Error::parameter("n_landmarks", self.most_landmarks(), expected));
        }
        if self.shared.reading.are_distances && n != d {
            return Err(DataError::NotSquare { rows: n, columns: d }.into());
        }
        Ok(())
    }

    fn landmarks(&self) -> usize {
        self.most_landmarks()
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let (c, data) = (self.shared.n_clusters, context.data);
        let subset = context.subset(Weighting::Drawn);
        let positions = context.prepared.positions();
        if data.frame().reading.are_distances {
            require_distances(&subset, &positions)?;
            data.frame().check_distances(&data.geometry.low)?;
        }
        // Landmarks are dense, so sparse rows get no more than 64 MB of them.
        let is_dear = self.n_landmarks.is_none() && subset.rows.is_sparse();
        let affordable =
            if is_dear { ((8 << 20) / data.source.dim().1).max(20 * c) } else { usize::MAX };
        let mut random = Random::seeded(context.shared.seed, Purpose::Landmarks);
        let most = self.most_landmarks().min(affordable);
        let stage = subset.begin("landmarks");
        let weights = landmarks::linking_weights(&subset, &positions, most, context.shared.seed)?;
        let linking = subset.reweighted(&weights);
        let landmarks = landmarks::choose(&linking, &positions, most, &mut random)?;

        // A row must not link to more landmarks than its cluster and the next one have.
        let p = landmarks.len();
        let fitting = |k: usize| if p <= c { 1 } else { k.min(2 * p / c).min(p - 1) };
        let given = self.n_neighbors.map(|k| k.min(p));
        let mut tried = given.map_or(LINKS.map(fitting).to_vec(), |k| vec![k]);
        tried.dedup();
        let (landmarks, lists) =
            far_groups::with_own_landmarks(&linking, &positions, landmarks, tried[0] + 1)?;
        drop(stage);

        let _stage = subset.data().begin_divided("graph");
        let search = Search { m: self.m, context, linking, landmarks: &landmarks, lists: &lists };
        let mut all =
            tried.iter().map(|&k| search.without_islands(k)).collect::<Result<Vec<_>>>()?;
        let clarities = all.iter().map(|found| if found.parts <= c { found.clarity } else { 0.0 });
        let best = all.swap_remove(first_largest(clarities));
        let mut outcome = best.outcome;
        outcome.partition.centers = subset.averages(&best.labels, c)?.means;
        data.frame().confine(&mut outcome.partition.centers);
        if best.parts > c {
            outcome.warnings.push(Warning::DisconnectedGraph { parts: best.parts, n_clusters: c });
        }
        if best.leak > THICK && p >= LANDMARKS_PER_LINK * tried[0] * c {
            outcome.warnings.push(Warning::NoThinPlace { leak: best.leak });
        }
        Ok(outcome)
    }
}
