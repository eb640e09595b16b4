//! Joining neighbouring cells, the cheapest pair first.
//!
//! J. H. Ward, "Hierarchical grouping to optimize an objective function", JASA 58(301), 1963.

use super::cut::joining_cost;
use crate::kernels::select::Near;
use crate::rows::sums::inverse;
use ndarray::{Array1, Array2, Axis};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Joined {
    pub centers: Array2<f64>,
    pub mass: Array1<f64>,
    /// The new number of each old cell.
    pub labels: Vec<usize>,
}

/// Two cells, and what it cost to join them when they were last looked at.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    /// The bits of a number that is not negative, which sort as it does.
    cost: u64,
    cells: [usize; 2],
    /// How many joins there had been by then.
    joins: usize,
}

/// Joins cells that are `near` each other, until `c` are left.
pub(super) fn join(
    mut centers: Array2<f64>,
    mut mass: Array1<f64>,
    near: &Array2<Near>,
    c: usize,
) -> Joined {
    let count = centers.nrows();
    let others = near.indexed_iter().filter(|&((a, _), &(_, b))| a != b);
    let mut pairs = BinaryHeap::from_iter(others.map(|((a, _), &(gap, b))| {
        let cost = joining_cost(mass[a], mass[b], gap).to_bits();
        Reverse(Pair { cost, cells: [a, b], joins: 0 })
    }));
    // The cell that each has gone into, and the number of the join that last changed it.
    let mut hosts = Vec::from_iter(0..count);
    let mut changed = vec![0; count];
    let mut joins = 0;
    while count - joins > c
        && let Some(Reverse(pair)) = pairs.pop()
    {
        let [a, b] = pair.cells.map(|j| host(&hosts, j));
        if a == b {
            continue;
        }
        let gap = &centers.row(b) - &centers.row(a);
        if changed[a].max(changed[b]) > pair.joins {
            let cost = joining_cost(mass[a], mass[b], gap.dot(&gap)).to_bits();
            pairs.push(Reverse(Pair { cost, cells: [a, b], joins }));
            continue;
        }
        mass[a] += mass[b];
        centers.row_mut(a).scaled_add(mass[b] * inverse(mass[a]), &gap);
        joins += 1;
        hosts[b] = a;
        changed[a] = joins;
    }

    let left = Vec::from_iter((0..count).filter(|&j| hosts[j] == j));
    Joined {
        centers: centers.select(Axis(0), &left),
        mass: mass.select(Axis(0), &left),
        labels: (0..count).map(|j| left.partition_point(|&k| k < host(&hosts, j))).collect(),
    }
}

fn host(hosts: &[usize], mut j: usize) -> usize {
    while hosts[j] != j {
        j = hosts[j];
    }
    j
}
