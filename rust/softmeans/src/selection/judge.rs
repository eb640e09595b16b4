//! Scoring the fits of one table.

use super::candidate::{Candidate, Index};
use super::measure::Measured;
use super::trial::Trial;
use crate::random::{Purpose, Random};
use crate::review::valleys::APART;
use crate::rows::owned::Weighted;
use crate::validity::{Memberships, Separation};
use crate::{Monitor, Result};
use std::collections::BTreeMap;

/// The fuzzifier of the indices, for a method that has none.
const CUSTOMARY_M: f64 = 2.0;

/// Measures all candidates alike.
pub(super) struct Judge<'a> {
    measured: &'a Measured<'a>,
    /// The rows for the silhouette, unless it takes all.
    drawn: Option<Vec<usize>>,
    monitor: &'a dyn Monitor,
}

impl<'a> Judge<'a> {
    pub fn new(
        measured: &'a Measured,
        sample_size: Option<usize>,
        seed: u64,
        monitor: &'a dyn Monitor,
    ) -> Self {
        let rows = measured.rows();
        let mut counted = Vec::from_iter((0..rows.dim().0).filter(|&i| rows.weight(i) > 0.0));
        let drawn = sample_size.filter(|&size| size < rows.dim().0).map(|size| {
            Random::seeded(seed, Purpose::Silhouette).shuffle(&mut counted);
            counted.truncate(size);
            counted.sort_unstable();
            counted
        });
        Self { measured, drawn, monitor }
    }

    /// `None` unless two clusters have rows.
    pub fn separation(&self, trial: &Trial) -> Result<Option<Separation>> {
        if !self.memberships(trial)?.have_two_clusters() {
            return Ok(None);
        }
        Separation::of(self.measured.rows(), trial.assignment.labels.view(), self.monitor)
    }

    pub fn candidate(
        &self,
        n_clusters: usize,
        trial: &Trial,
        separation: Option<Separation>,
    ) -> Result<Candidate> {
        let mut scores = BTreeMap::new();
        if let Some(separation) = &separation {
            scores = self.indices(trial)?;
            scores.insert(Index::ValleyDepth, separation.least_depth());
            scores.insert(Index::SeparateGroups, separation.n_groups(APART) as f64);
        }
        Ok(Candidate {
            n_clusters,
            objective: trial.objective,
            found: trial.predictor.partition.len(),
            is_sound: trial.is_sound(),
            scores,
            separation,
        })
    }

    fn memberships<'t>(&'t self, trial: &'t Trial) -> Result<Memberships<'t>> {
        Ok(trial.memberships()?.weighted_like(self.measured.rows()))
    }

    /// Those of the memberships.
    fn indices(&self, trial: &Trial) -> Result<BTreeMap<Index, f64>> {
        let x = self.measured.rows();
        let u = self.memberships(trial)?;
        let mut scores = BTreeMap::from([(Index::FuzzySilhouette, self.silhouette(u)?)]);
        if trial.predictor.partition.rule.is_probabilistic() {
            let m = trial.m.unwrap_or(CUSTOMARY_M);
            let centers = self.measured.centers(&trial.predictor);
            scores.extend([
                (Index::XieBeni, u.xie_beni(x, centers.view(), m, self.monitor)?),
                (Index::FukuyamaSugeno, u.fukuyama_sugeno(x, centers.view(), m, self.monitor)?),
                (Index::PartitionCoefficient, u.partition_coefficient()?),
                (Index::ModifiedPartitionCoefficient, u.modified_partition_coefficient()?),
                (Index::PartitionEntropy, u.partition_entropy()?),
            ]);
        }
        Ok(scores)
    }

    /// NaN if the rows that were drawn are all of one cluster.
    fn silhouette(&self, u: Memberships) -> Result<f64> {
        let x = self.measured.rows();
        let Some(drawn) = &self.drawn else { return u.fuzzy_silhouette(x, 1.0, self.monitor) };
        let [x, u] = [x, u.table()].map(|all| Weighted::of(all, drawn));
        let x = self.measured.like(x.samples());
        let u = Memberships::new(u.samples()).weighted_like(x);
        if u.have_two_clusters() { u.fuzzy_silhouette(x, 1.0, self.monitor) } else { Ok(f64::NAN) }
    }
}
