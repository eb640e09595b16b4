//! Whole rows of unequal weights within limits that no prices keep: by moving and swapping single rows.
//!
//! That is bin packing, so it may fail where a packing exists. It does not where a greedy one of its rows does.

use super::costs::Costs;
use super::descent::{Problem, Sites};
use super::sizes::Loads;
use crate::init::apportion::Bounds;
use crate::order::{falling, rising};
use crate::{Error, Monitor, Result};

/// The rows that may move, in all and at least for each cluster. A step compares every two of them.
const MOVABLE: usize = 600;
const LEAST_PER_CLUSTER: usize = 4;
/// Once the limits are kept, so many passes look for cheaper ways to keep them.
const PASSES: usize = 20;

/// A row that may move.
struct Item {
    row: usize,
    load: f64,
    /// What it costs in each cluster.
    costs: Vec<f64>,
}

#[derive(Clone)]
struct Packing<'a> {
    items: &'a [Item],
    bounds: &'a [Bounds],
    rounding: f64,
    /// Each item's cluster.
    clusters: Vec<usize>,
    sizes: Vec<f64>,
}

/// An item goes to a cluster, and one of that cluster may take its place.
#[derive(Clone, Copy)]
struct Change {
    item: usize,
    to: usize,
    back: Option<usize>,
}

/// Labels that keep the bounds and differ little from the given ones, if any are found.
pub(super) fn repacked(
    problem: Problem,
    sites: &Sites,
    labels: &[usize],
) -> Result<Option<Vec<usize>>> {
    let Problem { loads, bounds, .. } = problem;
    let items = movable(problem, sites, labels)?;
    let given = Packing::new(&items, loads, bounds, labels);
    let starts = [given.clone(), given.greedy(f64::max), given.greedy(f64::min)];
    for mut packing in starts {
        if packing.mend(problem.rows.whole.monitor)? {
            packing.cheapen();
            let mut labels = labels.to_vec();
            items.iter().zip(packing.clusters).for_each(|(item, j)| labels[item.row] = j);
            return Ok(Some(labels));
        }
    }
    Ok(None)
}

/// Of each cluster, the rows that are nearest to changing sides.
fn movable(problem: Problem, sites: &Sites, labels: &[usize]) -> Result<Vec<Item>> {
    let c = problem.bounds.len();
    let loaded = Vec::from_iter((0..labels.len()).filter(|&row| problem.loads.each[row] > 0.0));
    let costs = Costs::new(&problem.rows, &sites.centers)?;
    let mut margins = vec![0.0; labels.len()];
    costs.visit(&loaded, |row, each| {
        let priced = |j: usize| each[j] + sites.prices[j];
        let others = (0..c).filter(|&j| j != labels[row]).map(priced);
        margins[row] = others.fold(f64::INFINITY, f64::min) - priced(labels[row]);
    })?;
    let most = if loaded.len() <= MOVABLE { MOVABLE } else { (MOVABLE / c).max(LEAST_PER_CLUSTER) };
    let mut taken = vec![0; c];
    let mut rows = rising(loaded, |row| margins[row]);
    rows.retain(|&row| {
        taken[labels[row]] += 1;
        taken[labels[row]] <= most
    });
    let mut items = Vec::new();
    costs.visit(&rows, |row, each| {
        let load = problem.loads.each[row];
        items.push(Item { row, load, costs: each.iter().map(|cost| cost * load).collect() });
    })?;
    Ok(items)
}

impl<'a> Packing<'a> {
    fn new(items: &'a [Item], loads: &Loads, bounds: &'a [Bounds], labels: &[usize]) -> Self {
        let mut sizes = vec![0.0; bounds.len()];
        labels.iter().zip(&loads.each).for_each(|(&j, load)| sizes[j] += load);
        let clusters = items.iter().map(|item| labels[item.row]).collect();
        Self { items, bounds, rounding: loads.rounding(), clusters, sizes }
    }

    /// The items packed anew from the heaviest down, each where it fits with the room that is to be `preferred`.
    fn greedy(&self, preferred: fn(f64, f64) -> f64) -> Self {
        let mut packing = self.clone();
        self.items.iter().zip(&self.clusters).for_each(|(item, &j)| packing.sizes[j] -= item.load);
        for k in falling(0..self.items.len(), |k| self.items[k].load) {
            let load = self.items[k].load;
            let rooms = Vec::from_iter(
                self.bounds.iter().zip(&packing.sizes).map(|(own, size)| own.most - size),
            );
            let enough = rooms.iter().copied().filter(|&room| room + self.rounding >= load);
            let room = enough.reduce(preferred).or(rooms.iter().copied().reduce(f64::max));
            let j = rooms.iter().position(|&own| Some(own) == room).unwrap_or(0);
            packing.clusters[k] = j;
            packing.sizes[j] += load;
        }
        packing
    }

    /// Makes the changes that lower the misses at the least cost for each unit. Returns whether none is left.
    fn mend(&mut self, monitor: &dyn Monitor) -> Result<bool> {
        for _ in 0..self.items.len() {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let helpful =
                (0..self.items.len()).flat_map(|item| self.changes(item)).filter_map(|change| {
                    let relief = self.relief(change);
                    (relief > self.rounding).then(|| (self.cost(change) / relief, change))
                });
            let Some((_, change)) = helpful.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            self.make(change);
        }
        Ok(self.bounds.iter().zip(&self.sizes).all(|(own, &size)| own.miss(size) <= self.rounding))
    }

    /// Makes the changes that lower the cost and keep the bounds.
    fn cheapen(&mut self) {
        for _ in 0..PASSES {
            let before = self.clusters.clone();
            for item in 0..self.items.len() {
                let allowed = self.changes(item).filter(|&change| self.relief(change) >= 0.0);
                let best = allowed.min_by(|&a, &b| self.cost(a).total_cmp(&self.cost(b)));
                if let Some(change) = best.filter(|&change| self.cost(change) < 0.0) {
                    self.make(change);
                }
            }
            if self.clusters == before {
                break;
            }
        }
    }

    fn changes(&self, item: usize) -> impl Iterator<Item = Change> {
        let moves = (0..self.sizes.len()).map(move |to| Change { item, to, back: None });
        let swaps = (0..item).map(move |other| Change {
            item,
            to: self.clusters[other],
            back: Some(other),
        });
        moves.chain(swaps).filter(move |change| change.to != self.clusters[item])
    }

    /// The load that goes over.
    fn net(&self, change: Change) -> f64 {
        self.items[change.item].load - change.back.map_or(0.0, |back| self.items[back].load)
    }

    /// How much less the two clusters would miss their bounds.
    fn relief(&self, change: Change) -> f64 {
        let of = |j: usize, added: f64| {
            self.bounds[j].miss(self.sizes[j]) - self.bounds[j].miss(self.sizes[j] + added)
        };
        let net = self.net(change);
        of(self.clusters[change.item], -net) + of(change.to, net)
    }

    fn cost(&self, Change { item, to, back }: Change) -> f64 {
        let from = self.clusters[item];
        let of = |k: usize| self.items[k].costs[to] - self.items[k].costs[from];
        of(item) - back.map_or(0.0, of)
    }

    fn make(&mut self, change: Change) {
        let from = self.clusters[change.item];
        let net = self.net(change);
        self.sizes[from] -= net;
        self.sizes[change.to] += net;
        self.clusters[change.item] = change.to;
        change.back.into_iter().for_each(|back| self.clusters[back] = from);
    }
}
