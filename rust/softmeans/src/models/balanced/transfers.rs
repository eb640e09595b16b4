//! For each two clusters, the rows of the first that are cheapest to move to the second.

use super::allocation::Allocation;
use super::costs::Costs;
use crate::parallel;
use crate::{Result, memory};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// At first a list has at least so many rows, and at most one for so many of its cluster's.
const SHORTEST: usize = 2;
const ONE_IN: usize = 128;
/// One that runs out is made so many times longer.
const GROWTH: usize = 4;
/// The rows whose costs are found along with that of one which moves, as they are likely to follow it.
const FOLLOWERS: usize = 31;

/// A row, and what moving a unit of it adds to the costs.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub cost: f64,
    pub row: usize,
}

/// The transfers of one cluster to another.
#[derive(Clone)]
struct List {
    /// The cheapest is on top. Rows that have left may still be among the others.
    transfers: BinaryHeap<Transfer>,
    /// No row that is not listed costs less.
    ceiling: f64,
    length: usize,
}

pub(super) struct Transfers<'a> {
    costs: Costs<'a>,
    /// For each cluster, the rows that have been in it,
    members: Vec<Vec<usize>>,
    /// and its list for each cluster.
    lists: Vec<Vec<List>>,
}

/// The cheaper is the greater.
impl Ord for Transfer {
    fn cmp(&self, other: &Self) -> Ordering {
        other.cost.total_cmp(&self.cost).then(other.row.cmp(&self.row))
    }
}

impl PartialOrd for Transfer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Transfer {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Transfer {}

impl List {
    /// That of a cluster to itself.
    const CLOSED: Self =
        Self { transfers: BinaryHeap::new(), ceiling: f64::NEG_INFINITY, length: 0 };

    fn new(length: usize) -> Self {
        Self { transfers: BinaryHeap::new(), ceiling: f64::INFINITY, length }
    }

    #[inline]
    fn offer(&mut self, transfer: Transfer) {
        if transfer.cost < self.ceiling {
            self.transfers.push(transfer);
            if self.transfers.len() >= 2 * self.length {
                self.drop_dearer_half();
            }
        }
    }

    fn drop_dearer_half(&mut self) {
        let mut all = std::mem::take(&mut self.transfers).into_vec();
        self.ceiling = all.select_nth_unstable(self.length - 1).1.cost;
        all.drain(..self.length);
        self.transfers = all.into();
    }
}

impl<'a> Transfers<'a> {
    /// About this `share` of the rows is going to move.
    pub fn new(costs: Costs<'a>, allocation: &Allocation, share: f64) -> Result<Self> {
        let c = allocation.sizes.len();
        let each = (size_of::<List>() + 2 * SHORTEST * size_of::<Transfer>()) as f64;
        memory::reserve(each * (c as f64).powi(2), "the transfers", "use fewer clusters or rows")?;
        let members = allocation.members();
        let lists_of = |(from, own): (usize, &Vec<usize>)| {
            let length = ((share * own.len() as f64) as usize).min(own.len() / ONE_IN);
            let mut lists = vec![List::new(length.max(SHORTEST)); c];
            lists[from] = List::CLOSED;
            costs.visit(own, |row, costs| {
                for (list, cost) in lists.iter_mut().zip(costs) {
                    list.offer(Transfer { cost: cost - costs[from], row });
                }
            })?;
            Ok(lists)
        };
        let lists = parallel::map(members.iter().enumerate(), lists_of).collect::<Result<_>>()?;
        Ok(Self { costs, members, lists })
    }

    /// `None` if the first cluster is empty, or is the second.
    pub fn cheapest(&self, from: usize, to: usize) -> Option<Transfer> {
        self.lists[from][to].transfers.peek().copied()
    }

    /// Lists the cheapest row between two clusters in the second, which it has come into.
    pub fn add(&mut self, from: usize, to: usize) -> Result<()> {
        // A heap begins with its top, and goes on with others that are near it.
        let queue = self.lists[from][to].transfers.as_slice().iter().take(1 + FOLLOWERS);
        let queue = Vec::from_iter(queue.map(|transfer| transfer.row));
        let costs = self.costs.of_first(&queue)?;
        for (list, cost) in self.lists[to].iter_mut().zip(&costs) {
            list.offer(Transfer { cost: cost - costs[to], row: queue[0] });
        }
        self.members[to].push(queue[0]);
        Ok(())
    }

    /// Withdraws the transfers of rows that have left a cluster, and fills the lists that run out.
    pub fn renew(&mut self, from: usize, allocation: &Allocation) -> Result<()> {
        let is_there = |row: usize| allocation.held(row, from) > 0.0;
        for (to, list) in self.lists[from].iter_mut().enumerate() {
            while list.transfers.peek().is_some_and(|transfer| !is_there(transfer.row)) {
                list.transfers.pop();
            }
            if list.transfers.is_empty() && list.ceiling.is_finite() {
                let members = &mut self.members[from];
                members.retain(|&row| is_there(row));
                *list = List::new((GROWTH * list.length).min(members.len() + 1));
                let costs = self.costs.of_moving(members, from, to)?;
                members
                    .iter()
                    .zip(costs)
                    .for_each(|(&row, cost)| list.offer(Transfer { cost, row }));
            }
        }
        Ok(())
    }
}
