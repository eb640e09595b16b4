//! Which cluster holds how much of each row. With weights, a few rows are split between clusters.

use super::sizes::Loads;
use std::collections::{BTreeMap, VecDeque};

/// Some of a row's load, in one cluster.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub cluster: usize,
    pub load: f64,
}

pub(super) struct Allocation<'a> {
    loads: &'a Loads,
    /// Each row's cluster. For a split row it means nothing.
    pub labels: Vec<usize>,
    pub split: BTreeMap<usize, Vec<Part>>,
    pub sizes: Vec<f64>,
}

impl<'a> Allocation<'a> {
    pub fn new(loads: &'a Loads, labels: Vec<usize>, c: usize) -> Self {
        let mut sizes = vec![0.0; c];
        labels.iter().zip(&loads.each).for_each(|(&j, load)| sizes[j] += load);
        Self { loads, labels, split: BTreeMap::new(), sizes }
    }

    /// How much of a row a cluster holds.
    pub fn held(&self, row: usize, cluster: usize) -> f64 {
        match self.split.get(&row) {
            Some(parts) => {
                parts.iter().filter(|part| part.cluster == cluster).map(|part| part.load).sum()
            }
            None if self.labels[row] == cluster => self.loads.each[row],
            None => 0.0,
        }
    }

    /// Each cluster's rows that have a load, while none is split.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.sizes.len()];
        let loaded = (0..self.labels.len()).filter(|&row| self.loads.each[row] > 0.0);
        loaded.for_each(|row| members[self.labels[row]].push(row));
        members
    }

    /// Moves so much of a row's load. It takes a rest along that is only rounding.
    pub fn shift(&mut self, row: usize, from: usize, to: usize, load: f64) {
        self.sizes[from] -= load;
        self.sizes[to] += load;
        let whole = Part { cluster: from, load: self.loads.each[row] };
        let mut parts = self.split.remove(&row).unwrap_or_else(|| vec![whole]);
        let mut moved = load;
        parts.retain_mut(|part| {
            if part.cluster == to {
                moved += part.load;
            } else if part.cluster == from {
                part.load -= load;
            }
            part.cluster != to && (part.cluster != from || part.load > self.loads.rounding())
        });
        self.labels[row] = to;
        if !parts.is_empty() {
            parts.push(Part { cluster: to, load: moved });
            self.split.insert(row, parts);
        }
    }

    /// Gives each split row to one of its clusters, so that no size changes by as much as the heaviest row.
    ///
    /// Split rows join the clusters into trees. Going down one, a cluster is off by at most one row when
    /// its turn comes, and can take or leave each further row so as to stay within that.
    pub fn rounded(mut self) -> Self {
        let c = self.sizes.len();
        let mut shared = vec![Vec::new(); c];
        for (&row, parts) in &self.split {
            parts.iter().for_each(|part| shared[part.cluster].push(row));
        }
        let mut errors = vec![0.0; c];
        let mut turns = VecDeque::from_iter(0..c);
        while let Some(j) = turns.pop_front() {
            for row in std::mem::take(&mut shared[j]) {
                let if_left = errors[j] - self.held(row, j);
                let Some(parts) = self.split.remove(&row) else { continue };
                let load = self.loads.each[row];
                let others = parts.iter().filter(|part| part.cluster != j);
                let rival = others.clone().max_by(|a, b| a.load.total_cmp(&b.load));
                let is_left = if_left.abs() < (if_left + load).abs();
                let taker = rival.filter(|_| is_left).map_or(j, |part| part.cluster);
                self.labels[row] = taker;
                errors[taker] += load;
                parts.iter().for_each(|part| errors[part.cluster] -= part.load);
                others.for_each(|part| turns.push_front(part.cluster));
            }
        }
        Self::new(self.loads, self.labels, c)
    }
}
