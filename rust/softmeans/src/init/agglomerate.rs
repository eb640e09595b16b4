//! Joining groups of rows, the cheapest pair first.
//!
//! J. H. Ward, "Hierarchical grouping to optimize an objective function", JASA 58(301), 1963.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Some rows, summed up.
pub(super) trait Group {
    /// What the objective rises by if the two are joined.
    fn joining_cost(&self, other: &Self) -> f64;

    fn joined(&self, other: &Self) -> Self;
}

pub(super) struct Joined<G> {
    pub groups: Vec<G>,
    /// The new number of each old group.
    pub labels: Vec<usize>,
}

/// Two groups, and what it cost to join them when that was last looked at.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    /// An integer that sorts as the cost does.
    cost: i64,
    groups: [usize; 2],
    /// How many joins there had been by then.
    joins: usize,
}

/// Joins `pairs` of the `groups` until `c` are left. A joined group inherits the pairs of both.
///
/// A cost that a join has changed is found again only when its turn comes, as joins seldom lower one.
pub(super) fn agglomerate<G: Group>(
    mut groups: Vec<G>,
    pairs: impl Iterator<Item = [usize; 2]>,
    c: usize,
) -> Joined<G> {
    let priced = |groups: &[G], [a, b]: [usize; 2], joins: usize| {
        let cost = groups[a].joining_cost(&groups[b]);
        let size = cost.abs().to_bits() as i64;
        Reverse(Pair { cost: if cost < 0.0 { -size } else { size }, groups: [a, b], joins })
    };
    let count = groups.len();
    let mut pairs = BinaryHeap::from_iter(pairs.map(|pair| priced(&groups, pair, 0)));
    // The group that each has gone into, and the number of the join that last changed it.
    let mut hosts = Vec::from_iter(0..count);
    let mut changed = vec![0; count];
    let mut joins = 0;
    while count - joins > c
        && let Some(Reverse(pair)) = pairs.pop()
    {
        let [a, b] = pair.groups.map(|j| host(&hosts, j));
        if a == b {
            continue;
        }
        if changed[a].max(changed[b]) > pair.joins {
            pairs.push(priced(&groups, [a, b], joins));
            continue;
        }
        groups[a] = groups[a].joined(&groups[b]);
        joins += 1;
        hosts[b] = a;
        changed[a] = joins;
    }

    let left = Vec::from_iter((0..count).filter(|&j| hosts[j] == j));
    let labels = (0..count).map(|j| left.partition_point(|&k| k < host(&hosts, j))).collect();
    let kept = groups.into_iter().enumerate().filter(|&(j, _)| hosts[j] == j);
    Joined { groups: kept.map(|(_, group)| group).collect(), labels }
}

fn host(hosts: &[usize], mut j: usize) -> usize {
    while hosts[j] != j {
        j = hosts[j];
    }
    j
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Joining costs the length of the whole, less 2.
    #[derive(Debug, PartialEq)]
    struct Interval(f64, f64);

    impl Group for Interval {
        fn joining_cost(&self, other: &Self) -> f64 {
            let Self(low, high) = self.joined(other);
            high - low - 2.0
        }

        fn joined(&self, other: &Self) -> Self {
            Self(self.0.min(other.0), self.1.max(other.1))
        }
    }

    fn in_a_row(points: &[f64], c: usize) -> Joined<Interval> {
        let groups = points.iter().map(|&x| Interval(x, x)).collect();
        agglomerate(groups, (1..points.len()).map(|j| [j - 1, j]), c)
    }

    #[test]
    fn the_cheapest_pair_goes_first_even_below_zero() {
        assert_eq!(in_a_row(&[0.0, 1.5, 2.0, 9.0], 3).labels, [0, 1, 1, 2]);
    }

    #[test]
    fn a_pair_is_priced_again_once_one_of_it_has_grown() {
        // Joining 2 and 5 costs less than joining 5 and 9, until 0 has joined 2.
        let joined = in_a_row(&[0.0, 2.0, 5.0, 9.0], 2);
        assert_eq!(joined.groups, [Interval(0.0, 2.0), Interval(5.0, 9.0)]);
    }
}
