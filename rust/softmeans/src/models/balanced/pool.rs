//! Equal rows as one. They tie in every choice, and would be moved one at a time.

use super::allocation::{Allocation, Part};
use super::sizes::Loads;
use crate::prepare::subset::Subset;
use ndarray::Array1;
use std::collections::{BTreeMap, HashMap};

pub(super) struct Pool<'a> {
    /// The rows as they were, and their loads.
    pub given: Subset<'a>,
    pub own: &'a Loads,
    /// For each row, the first with a load that equals it.
    holders: Vec<usize>,
    /// That one has the weights and the loads of them all, and the others have none.
    pub weights: Array1<f64>,
    pub loads: Loads,
}

impl<'a> Pool<'a> {
    pub fn of(given: Subset<'a>, own: &'a Loads) -> Self {
        let mut firsts = HashMap::new();
        let holder = |(i, key): (usize, u64)| {
            if own.each[i] > 0.0 { *firsts.entry(key).or_insert(i) } else { i }
        };
        let holders = Vec::from_iter(given.rows.fingerprints().into_iter().enumerate().map(holder));
        let mut weights = Array1::zeros(holders.len());
        let mut each = vec![0.0; holders.len()];
        for (i, &holder) in holders.iter().enumerate() {
            weights[holder] += given.rows.weight(i);
            each[holder] += own.each[i];
        }
        Self { given, own, holders, weights, loads: own.shared_as(each) }
    }

    /// That of the rows as they were. They fill their holder's parts in turn, so only those at the seams are split.
    pub fn dealt_out(&self, mut pooled: Allocation) -> Allocation<'a> {
        let mut labels = Vec::from_iter(self.holders.iter().map(|&holder| pooled.labels[holder]));
        let mut split = BTreeMap::new();
        for (i, holder) in self.holders.iter().enumerate() {
            let Some(left) = pooled.split.get_mut(holder) else { continue };
            let parts = self.take(left, self.own.each[i]);
            labels[i] = parts[0].cluster;
            if parts.len() > 1 {
                split.insert(i, parts);
            }
        }
        let mut dealt = Allocation::new(self.own, labels, pooled.sizes.len());
        dealt.split = split;
        dealt.sizes = pooled.sizes;
        dealt
    }

    /// Takes a `load` from the end of the parts that are `left`. The first of them never runs out.
    fn take(&self, left: &mut Vec<Part>, mut load: f64) -> Vec<Part> {
        let rounding = self.own.rounding();
        let mut taken = Vec::new();
        while let [_, .., last] = left[..]
            && last.load < load - rounding
        {
            load -= last.load;
            taken.extend(left.pop().filter(|part| part.load > rounding));
        }
        let last = left.last_mut().expect("one part is left");
        last.load -= load;
        taken.push(Part { cluster: last.cluster, load });
        taken
    }
}
