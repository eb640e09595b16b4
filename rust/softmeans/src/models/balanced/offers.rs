//! For each two clusters, the rows of the first that are cheapest to move to the second.

use super::costs::Costs;
use super::plan::Plan;
use crate::parallel;
use crate::{Result, memory};
use std::cmp::Ordering;

/// At first a list has at least so many rows, and at most one for so many of its cluster's.
const SHORTEST: usize = 2;
const ONE_IN: usize = 128;
/// One that runs out is made so many times longer.
const GROWTH: usize = 4;
/// The rows whose costs are found along with that of one which moves, as they are likely to follow it.
const FOLLOWERS: usize = 31;

/// A row, and what moving a unit of it adds to the costs.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub cost: f64,
    pub row: usize,
}

/// The offers of one cluster to another.
#[derive(Clone)]
struct List {
    /// The cheapest is last. Rows that have left may still be among the others.
    offers: Vec<Offer>,
    /// No row that is not listed costs less.
    ceiling: f64,
    length: usize,
}

pub(super) struct Offers<'a> {
    costs: Costs<'a>,
    /// For each cluster, the rows that have been in it,
    members: Vec<Vec<usize>>,
    /// and its list for each cluster.
    lists: Vec<Vec<List>>,
}

fn dearest_first(a: &Offer, b: &Offer) -> Ordering {
    b.cost.total_cmp(&a.cost).then(b.row.cmp(&a.row))
}

impl List {
    /// That of a cluster to itself.
    const CLOSED: Self = Self { offers: Vec::new(), ceiling: f64::NEG_INFINITY, length: 0 };

    fn new(length: usize) -> Self {
        Self { offers: Vec::new(), ceiling: f64::INFINITY, length }
    }

    /// Takes an offer in no order, until [`Self::sort`].
    #[inline]
    fn gather(&mut self, offer: Offer) {
        if offer.cost < self.ceiling {
            self.offers.push(offer);
            self.trim();
        }
    }

    /// Drops the dearer half if it has grown to twice its length, and so loses its order.
    fn trim(&mut self) -> bool {
        let is_long = self.offers.len() >= 2 * self.length;
        if is_long {
            self.ceiling =
                self.offers.select_nth_unstable_by(self.length - 1, dearest_first).1.cost;
            self.offers.drain(..self.length);
        }
        is_long
    }

    fn sort(&mut self) {
        self.offers.sort_unstable_by(dearest_first);
    }

    fn insert(&mut self, offer: Offer) {
        if offer.cost < self.ceiling {
            let place = self.offers.partition_point(|other| dearest_first(other, &offer).is_lt());
            self.offers.insert(place, offer);
            if self.trim() {
                self.sort();
            }
        }
    }
}

impl<'a> Offers<'a> {
    /// About this `share` of the rows is going to move.
    pub fn new(costs: Costs<'a>, plan: &Plan, share: f64) -> Result<Self> {
        let c = plan.sizes.len();
        let each = (size_of::<List>() + 2 * SHORTEST * size_of::<Offer>()) as f64;
        memory::reserve(each * (c as f64).powi(2), "the offers", "use fewer clusters or rows")?;
        let members = plan.members();
        let lists_of = |(from, own): (usize, &Vec<usize>)| {
            let length = ((share * own.len() as f64) as usize).min(own.len() / ONE_IN);
            let mut lists = vec![List::new(length.max(SHORTEST)); c];
            lists[from] = List::CLOSED;
            costs.visit(own, |row, costs| {
                for (list, cost) in lists.iter_mut().zip(costs) {
                    list.gather(Offer { cost: cost - costs[from], row });
                }
            })?;
            lists.iter_mut().for_each(List::sort);
            Ok(lists)
        };
        let lists = parallel::map(members.iter().enumerate(), lists_of).collect::<Result<_>>()?;
        Ok(Self { costs, members, lists })
    }

    /// `None` if the first cluster is empty, or is the second.
    pub fn cheapest(&self, from: usize, to: usize) -> Option<Offer> {
        self.lists[from][to].offers.last().copied()
    }

    /// Lists the cheapest row between two clusters in the second, which it has come into.
    pub fn add(&mut self, from: usize, to: usize) -> Result<()> {
        let queue = self.lists[from][to].offers.iter().rev().take(1 + FOLLOWERS);
        let queue = Vec::from_iter(queue.map(|offer| offer.row));
        let costs = self.costs.of_first(&queue)?;
        for (list, cost) in self.lists[to].iter_mut().zip(&costs) {
            list.insert(Offer { cost: cost - costs[to], row: queue[0] });
        }
        self.members[to].push(queue[0]);
        Ok(())
    }

    /// Withdraws the offers of rows that have left a cluster, and fills the lists that run out.
    pub fn renew(&mut self, from: usize, plan: &Plan) -> Result<()> {
        let is_there = |row: usize| plan.held(row, from) > 0.0;
        for (to, list) in self.lists[from].iter_mut().enumerate() {
            while list.offers.pop_if(|offer| !is_there(offer.row)).is_some() {}
            if list.offers.is_empty() && list.ceiling.is_finite() {
                let members = &mut self.members[from];
                members.retain(|&row| is_there(row));
                *list = List::new((GROWTH * list.length).min(members.len() + 1));
                let costs = self.costs.of_moving(members, from, to)?;
                members.iter().zip(costs).for_each(|(&row, cost)| list.gather(Offer { cost, row }));
                list.sort();
            }
        }
        Ok(())
    }
}
