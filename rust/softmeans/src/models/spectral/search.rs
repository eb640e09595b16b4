//! From the rows' links to clusters, with small islands taken out.

use super::graph::{Graph, list};
use super::landmarks;
use super::spectrum::Spectrum;
use crate::driver::iterate::Trace;
use crate::init::strategy::enter;
use crate::init::trials_of_m;
use crate::kernels::select::Near;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::prepare::scales::Scaling;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::review::separations::squared_separations;
use crate::rows::reading::Reading;
use crate::sweep::links::{Landmarks, Layout, links, place};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::statistics::MemberSums;
use crate::{Details, FuzzyCMeans, Init, Result, Samples};
use ndarray::{Array1, Array2, Axis};

const USUAL_M: f64 = 1.5;
/// An island has less than this share of the rows that an even division would give it, and at most so many.
const LIGHT: f64 = 0.1;
const ISLAND_ROWS: f64 = 100.0;
/// Once some islands are out of the way, the next may take their clusters.
const MOST_ROUNDS: usize = 4;

/// A clustering of one graph.
pub(super) struct Found {
    pub outcome: Outcome,
    pub labels: Vec<usize>,
    /// The mean of the rows' largest memberships.
    pub clarity: f64,
    pub parts: usize,
    /// The [leak](Spectrum::leak) of its clusters; 0 if they are whole parts of the graph.
    pub leak: f64,
}

/// What all graphs are made from.
pub(super) struct Search<'a> {
    pub m: Option<f64>,
    pub context: &'a Context<'a>,
    /// The rows that make the graph.
    pub linking: Subset<'a>,
    pub landmarks: &'a Landmarks,
    pub lists: &'a Array2<Near>,
}

impl Search<'_> {
    /// Clusters the graph with `k` links a row. Small islands are taken out of it, so that their rows are
    /// outliers; but they keep their clusters if the rest clearly has no use for those.
    pub fn without_islands(&self, k: usize) -> Result<Found> {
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
                let stage = self.linking.begin("spectrum");
                let spectrum = Spectrum::of(&graph, c, self.context.data.monitor)?;
                drop(stage);
                let is_needless = |(_, rest): &(Found, usize)| {
                    spectrum.eigengap(*rest) > 5.0 && spectrum.eigengap(c) < 1.8
                };
                if let Some((kept, _)) = with_islands.take().filter(is_needless) {
                    return Ok(kept);
                }
                let leak = spectrum.leak(c);
                found = Some(Found {
                    leak,
                    ..self.cluster((landmarks, lists, k), spectrum.places, parts)?
                });
            }
            let groups = found.as_ref().map_or(&own_parts, |found| &found.labels);
            let is_island = islands(groups, &counts, parts.max(c));
            let rest =
                Array1::from_iter(groups.iter().map(|&j| f64::from(!is_island[j]))) * &counts;
            let own = |i: usize| {
                list(lists, i, k).iter().take_while(move |near| near.0 == lists[[i, 0]].0)
            };
            let staying = (0..rest.len()).filter(|&i| rest[i] > 0.0);
            let mut kept = Vec::from_iter(staying.flat_map(own).map(|near| near.1));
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
        let separations = squared_separations(&self.linking.averages(own_parts, parts)?.means);
        let mut pairs = Vec::from_iter(separations.indexed_iter().filter(|((a, b), _)| a < b));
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
        let Context { data, shared, .. } = self.context;
        let c = places.ncols();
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
        let mut values = placed(lists);
        let mut weights = Vec::from_iter(self.context.subset(Weighting::ForAll).weights());
        // A fit takes no more clusters than rows, and the subset lacks those of weight 0.
        let n = weights.len();
        weights.resize(n.max(c), 0.0);
        values
            .append(Axis(0), Array2::zeros((weights.len() - n, c)).view())
            .expect("they are as wide");
        let weights = Array1::from(weights);
        let rows = Samples::new(values.view()).with_weights(&weights);
        let prepared =
            inner.prepare(&rows, &FuzzyCMeans::new(c), data.monitor, self.context.prepared.log)?;
        let inner = Context::new(&inner, &prepared);
        let fit = |m: f64| FuzzyCMeans::new(c).m(m).run(&inner);
        let automatic = || inner.until_distinct(USUAL_M, |m| Ok(trials_of_m::lower(m)), fit);
        let Outcome { partition, trace, details, .. } = self.m.map_or_else(automatic, fit)?;
        let (frame, member_sums) =
            (inner.data.frame(), inner.data.sweep::<MemberSums>(&partition)?.sums);
        let history = trace.history.iter().map(|&sum| frame.leave_sum(sum, 2)).collect();
        let centers = frame.leave(partition.centers.view());
        let layout = Layout { landmarks: landmarks.clone(), k, places: places.clone(), centers };
        let own = Partition::new(
            Array2::zeros((c, 0)),
            Metric::Graph(Box::new(layout)),
            partition.rule.clone(),
        );
        let details = Details { n_neighbors: Some(k), ..details };
        Ok(Found {
            outcome: Outcome::new(own, Trace { history, ..trace }, details),
            labels: Subset::new(rows, inner.data).labels(partition)?[..n].to_vec(),
            clarity: member_sums.peaks / member_sums.members.sum(),
            parts,
            leak: 0.0,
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
