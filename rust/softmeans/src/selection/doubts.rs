//! Signs that a chosen count should not be taken at face value.

use super::candidate::{Candidate, Index};
use super::choice::Choice;
use crate::review::valleys::APART;
use std::fmt;

/// The depth of a valley that chance hardly digs, even among many pairs.
const DEEP: f64 = 3.0;
/// How many stray rows a text names.
const MOST_NAMED: usize = 20;

/// A doubt about the choice. Its text names the cause and the remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum CountWarning {
    /// Some rows would take clusters for themselves, so the chosen fit too was made without them.
    #[non_exhaustive]
    StrayRows {
        /// Those rows.
        rows: Vec<usize>,
    },
    /// The density has no valleys between the clusters of any candidate.
    #[non_exhaustive]
    NoSeparateGroups {
        /// The score that chose instead.
        index: Index,
    },
    /// The smallest candidate won, though some of its clusters are parts of one group.
    #[non_exhaustive]
    MayBeFewer {
        /// The smallest candidate.
        least: usize,
        /// The largest.
        most: usize,
    },
    /// The largest candidate won.
    #[non_exhaustive]
    MayBeMore {
        /// The smallest candidate.
        least: usize,
        /// The largest.
        most: usize,
    },
}

/// Those about a choice among rising candidates, by the index that was `asked` for.
pub(super) fn doubts(
    choice: &Choice,
    asked: Option<Index>,
    candidates: &[Candidate],
) -> Vec<CountWarning> {
    let mut doubts = Vec::new();
    let least = candidates[0].n_clusters;
    let most = candidates[candidates.len() - 1].n_clusters;
    let has_valleys = candidates.iter().any(|each| each.has_valleys(APART));
    let has_groups = choice.best.separation.as_ref().is_some_and(|own| own.n_groups(DEEP) > 1);
    let lacks_groups = match asked {
        None => !has_valleys && !has_groups,
        Some(index) => index == Index::ValleyDepth && !has_valleys,
    };
    if lacks_groups {
        doubts.push(CountWarning::NoSeparateGroups { index: choice.index });
    }
    if least > 2
        && least < most
        && choice.best.n_clusters == least
        && !choice.best.has_valleys(APART)
    {
        doubts.push(CountWarning::MayBeFewer { least, most });
    }
    if least < most && choice.best.found == most {
        doubts.push(CountWarning::MayBeMore { least, most });
    }
    doubts
}

impl fmt::Display for CountWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StrayRows { rows } => write!(
                f,
                "the stray rows {:?} would take clusters for themselves (tiny_clusters), so they had \
                 the weight 0 in every fit; correct or drop them, or use a robust method such as Refcmfs",
                &rows[..rows.len().min(MOST_NAMED)]
            ),
            Self::NoSeparateGroups { index } => write!(
                f,
                "the data show no separate groups: no candidate has valleys between all of its clusters, \
                 so the {} chose; try `scale(true)` or other candidates, or take the clusters as a \
                 division of one group",
                if *index == Index::Elbow { "elbow" } else { "silhouette" }
            ),
            Self::MayBeFewer { least, most } => write!(
                f,
                "the choice, {least}, is the smallest candidate, and not all of its clusters lie apart, so \
                 there may be fewer; try `ClusterCount::new(2..{})`",
                most + 1
            ),
            Self::MayBeMore { least, most } => write!(
                f,
                "the choice, {most}, is the largest candidate, so there may be more clusters; try \
                 `ClusterCount::new({least}..{})`",
                2 * most + 1
            ),
        }
    }
}
