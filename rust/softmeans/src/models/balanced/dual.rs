//! The dual of the transport problem, whose variables are the prices: the limits are met at the least cost by
//! moving rows along the cheapest chains of clusters.
//!
//! These are successive shortest paths (R. K. Ahuja, T. L. Magnanti and J. B. Orlin, *Network Flows*, 1993,
//! section 9.7). Every row is always in a cluster where its cost plus the price is least. Each cluster has a
//! quota within its bounds, and one more node, the bank, trades those at the price 0. So only a cluster at
//! its most has a price above 0, and only one at its least has a price below.

use super::allocation::Allocation;
use super::costs::Costs;
use super::paths::Paths;
use super::sizes::Loads;
use super::transfers::Transfers;
use crate::init::apportion::Bounds;
use crate::{Error, Monitor, Result};

/// Each round frees the prices of one more link in a chain of ties.
const CENTRING_ROUNDS: usize = 16;

pub(super) struct Dual<'a, 'o> {
    pub allocation: Allocation<'a>,
    transfers: Transfers<'o>,
    loads: &'a Loads,
    bounds: &'a [Bounds],
    quotas: Vec<f64>,
    /// For each cluster, and last the bank.
    prices: Vec<f64>,
}

/// The size that each cluster must have under these prices.
fn quotas(sizes: &[f64], bounds: &[Bounds], prices: &[f64]) -> Vec<f64> {
    let quota = |j: usize| match prices[j] {
        price if price > 0.0 => bounds[j].most,
        price if price < 0.0 => bounds[j].least,
        _ => sizes[j].max(bounds[j].least).min(bounds[j].most),
    };
    (0..sizes.len()).map(quota).collect()
}

impl<'a, 'o> Dual<'a, 'o> {
    /// The `allocation` must be what the `prices` give.
    pub fn new(
        allocation: Allocation<'a>,
        costs: Costs<'o>,
        loads: &'a Loads,
        bounds: &'a [Bounds],
        prices: &[f64],
    ) -> Result<Self> {
        let quotas = quotas(&allocation.sizes, bounds, prices);
        let misplaced: f64 = allocation.sizes.iter().zip(&quotas).map(|(a, b)| (a - b).abs()).sum();
        let transfers = Transfers::new(costs, &allocation, misplaced / loads.total)?;
        Ok(Self { allocation, transfers, loads, bounds, quotas, prices: [prices, &[0.0]].concat() })
    }

    /// Moves rows and prices until each cluster has its quota.
    pub fn solve(&mut self, monitor: &dyn Monitor) -> Result<()> {
        let rounding = self.loads.rounding();
        loop {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let surpluses = self.surpluses();
            let Some(source) = surpluses.iter().position(|&own| own > rounding) else { break };
            let mut lengths = vec![f64::INFINITY; surpluses.len()];
            lengths[source] = 0.0;
            let lacks = |node: usize| surpluses[node] < -rounding;
            let paths = Paths::search(lengths, |from, to| self.margin(from, to), lacks);
            // The surplus is then the sum of others' rounding.
            let Some(goal) = paths.goal else { break };
            for (price, length) in self.prices.iter_mut().zip(&paths.lengths) {
                *price += (paths.lengths[goal] - length).max(0.0);
            }
            let chain = Vec::from_iter(paths.steps_to(goal));
            self.send(&chain, surpluses[source].min(-surpluses[goal]))?;
        }
        let level = self.prices[self.bank()];
        self.prices.iter_mut().for_each(|price| *price -= level);
        // Rounding must not give a price the wrong sign.
        for j in 0..self.bank() {
            let (least, most) = self.price_range(j, |node| node == self.bank());
            self.prices[j] = self.prices[j].max(least).min(most);
        }
        Ok(())
    }

    pub fn prices(&self) -> &[f64] {
        &self.prices[..self.bank()]
    }

    /// Many prices give the same allocation. This takes them as near to 0 as it allows, and then puts each border
    /// that a price has moved halfway between the rows beside it.
    pub fn center_prices(&mut self) {
        let above = self.prices.iter().map(|price| price.max(0.0)).collect();
        let falls = Paths::search(above, |from, to| self.margin(from, to), |_| false).lengths;
        self.prices.iter_mut().zip(falls).for_each(|(price, fall)| *price -= fall);
        let below = self.prices.iter().map(|price| (-price).max(0.0)).collect();
        let rises = Paths::search(below, |to, from| self.margin(from, to), |_| false).lengths;
        self.prices.iter_mut().zip(rises).for_each(|(price, rise)| *price += rise);

        let priced = Vec::from_iter((0..self.bank()).filter(|&j| self.prices[j] != 0.0));
        for _ in 0..CENTRING_ROUNDS {
            for &j in &priced {
                let (least, most) = self.price_range(j, |node| node != j);
                let middle = least / 2.0 + most / 2.0;
                if middle.is_finite() {
                    self.prices[j] = middle;
                }
            }
        }
    }

    fn bank(&self) -> usize {
        self.quotas.len()
    }

    /// What each node has too much.
    fn surpluses(&self) -> Vec<f64> {
        let of_bank = self.quotas.iter().sum::<f64>() - self.loads.total;
        let of_clusters =
            self.allocation.sizes.iter().zip(&self.quotas).map(|(size, quota)| size - quota);
        of_clusters.chain([of_bank]).collect()
    }

    /// How much one step between two nodes can carry.
    fn room(&self, from: usize, to: usize) -> f64 {
        if to == self.bank() {
            self.bounds[from].most - self.quotas[from]
        } else if from == self.bank() {
            self.quotas[to] - self.bounds[to].least
        } else {
            self.transfers
                .cheapest(from, to)
                .map_or(0.0, |transfer| self.allocation.held(transfer.row, from))
        }
    }

    /// What a unit costs on that step, and infinity if there is none.
    fn cost(&self, from: usize, to: usize) -> f64 {
        if from != self.bank() && to != self.bank() {
            self.transfers.cheapest(from, to).map_or(f64::INFINITY, |transfer| transfer.cost)
        } else if self.room(from, to) > self.loads.rounding() {
            0.0
        } else {
            f64::INFINITY
        }
    }

    /// The same with the prices. Only rounding could make it negative.
    fn margin(&self, from: usize, to: usize) -> f64 {
        (self.cost(from, to) + (self.prices[to] - self.prices[from])).max(0.0)
    }

    /// The least and the most that a cluster's price can be, with no step to or from the `others` paying.
    fn price_range(&self, j: usize, others: impl Fn(usize) -> bool) -> (f64, f64) {
        let others = (0..=self.bank()).filter(|&node| others(node));
        others.fold((f64::NEG_INFINITY, f64::INFINITY), |(least, most), other| {
            let price = self.prices[other];
            (least.max(price - self.cost(other, j)), most.min(price + self.cost(j, other)))
        })
    }

    /// Sends as much along a chain as it can carry, and at `most` so much.
    fn send(&mut self, chain: &[(usize, usize)], most: f64) -> Result<()> {
        let load = chain.iter().fold(most, |load, &(from, to)| load.min(self.room(from, to)));
        // From the end, so that no row arrives in a cluster before that has handed on its own.
        for &(from, to) in chain {
            if to == self.bank() {
                self.quotas[from] += load;
            } else if from == self.bank() {
                self.quotas[to] -= load;
            } else if let Some(transfer) = self.transfers.cheapest(from, to) {
                let is_new = self.allocation.held(transfer.row, to) == 0.0;
                self.allocation.shift(transfer.row, from, to, load);
                if is_new {
                    self.transfers.add(from, to)?;
                }
                self.transfers.renew(from, &self.allocation)?;
            }
        }
        Ok(())
    }
}
