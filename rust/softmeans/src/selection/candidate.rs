//! What is kept of the fit with one number of clusters.

use crate::validity::Separation;
use std::collections::BTreeMap;

/// A score that a candidate gets. Most are [indices](crate::validity) of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Index {
    /// It chooses the largest count with valleys between all neighbours. If there is none, the silhouette chooses.
    ValleyDepth,
    /// For any memberships.
    FuzzySilhouette,
    /// For memberships that sum to 1.
    XieBeni,
    /// Likewise.
    FukuyamaSugeno,
    /// For memberships that sum to 1, and are not hard.
    PartitionCoefficient,
    /// Likewise.
    ModifiedPartitionCoefficient,
    /// Likewise.
    PartitionEntropy,
    /// How many groups the valleys part. It cannot choose on its own.
    SeparateGroups,
    /// How much more this count gains than the next ones do. It cannot choose on its own.
    Elbow,
}

impl Index {
    pub(super) fn is_better_when_lower(self) -> bool {
        matches!(self, Self::XieBeni | Self::FukuyamaSugeno | Self::PartitionEntropy)
    }

    /// Whether it says nothing about hard memberships.
    pub(super) fn measures_crispness(self) -> bool {
        matches!(
            self,
            Self::PartitionCoefficient
                | Self::ModifiedPartitionCoefficient
                | Self::PartitionEntropy
        )
    }

    /// Whether it needs memberships that sum to 1, and so moves with the fuzzifier.
    pub(super) fn needs_shares(self) -> bool {
        self.measures_crispness() || matches!(self, Self::XieBeni | Self::FukuyamaSugeno)
    }
}

/// The scores of one fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The number of clusters that it was asked for.
    pub n_clusters: usize,
    /// The method's objective.
    pub objective: f64,
    /// Some methods end with fewer clusters.
    pub(super) found: usize,
    /// Whether it has as many distinct clusters as it says.
    pub(super) is_sound: bool,
    pub(super) scores: BTreeMap<Index, f64>,
    /// `None` unless two clusters have rows.
    pub(super) separation: Option<Separation>,
}

impl Candidate {
    /// `None` if the index does not apply to it.
    pub fn score(&self, index: Index) -> Option<f64> {
        self.scores.get(&index).copied().filter(|score| !score.is_nan())
    }

    /// Whether it is sound, and has so deep a valley between all neighbours.
    pub(super) fn has_valleys(&self, depth: f64) -> bool {
        self.is_sound && self.score(Index::ValleyDepth).is_some_and(|least| least >= depth)
    }
}
