//! Numbering clusters anew.

use crate::{Error, Result};

/// What comes before a list of clusters in the text of a warning.
const LIST: &str = "clusters [";
/// Release 0.4 added this to such a text, and left its numbers.
const AS_BEFORE: &str = "(numbered as before reorder";

/// The change after which cluster k is the old `order[k]`.
#[derive(Clone, Debug)]
pub struct Renumbering {
    /// Each old cluster's new number.
    pub places: Vec<u32>,
}

impl Renumbering {
    /// Fails unless `order` names each of `c` clusters once.
    pub fn new(order: &[usize], c: usize) -> Result<Self> {
        let mut sorted = order.to_vec();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..c) {
            let expected = format!("each cluster from 0 to {} once", c - 1);
            return Err(Error::parameter("order", format!("{order:?}"), expected));
        }
        let mut places = vec![0; c];
        (0..).zip(order).for_each(|(k, &j)| places[j] = k);
        Ok(Self { places })
    }

    /// A label that is no cluster's stays.
    pub(crate) fn label(&self, old: u32) -> u32 {
        self.places.get(old as usize).copied().unwrap_or(old)
    }

    /// The new numbers of some clusters, rising.
    pub(crate) fn clusters(&self, old: &[usize]) -> Vec<usize> {
        let mut new = Vec::from_iter(old.iter().map(|&j| self.label(j as u32) as usize));
        new.sort_unstable();
        new
    }

    /// The same in a warning of which only the text is kept.
    pub fn text(&self, warning: &str) -> String {
        let renumbered = || {
            let (before, rest) =
                warning.rsplit_once(LIST).filter(|_| !warning.contains(AS_BEFORE))?;
            let (list, after) = rest.split_once(']')?;
            let old: Vec<usize> =
                list.split(", ").map(|j| j.parse().ok()).collect::<Option<_>>()?;
            Some(format!("{before}clusters {:?}{after}", self.clusters(&old)))
        };
        renumbered().unwrap_or_else(|| warning.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Warning;

    #[test]
    fn a_text_is_renumbered_as_its_warning_is() {
        let renumbering = Renumbering::new(&[2, 0, 3, 1], 4).unwrap();
        let clusters = || vec![0, 2];
        for mut warning in [
            Warning::EmptyClusters { clusters: clusters() },
            Warning::TinyClusters { clusters: clusters(), rows: vec![0, 2], n_clusters: 4 },
            Warning::DraggedCenters { clusters: clusters(), rows: vec![0, 2] },
            Warning::DiffuseClusters { clusters: clusters() },
            Warning::OutsideLimits { clusters: clusters(), heaviest: 2.0 },
            Warning::SingularCovariances { clusters: clusters() },
            Warning::CapturingColumn { column: 2, clusters: clusters() },
        ] {
            let text = renumbering.text(&warning.to_string());
            *warning.clusters_mut().unwrap() = vec![0, 1];
            assert_eq!(text, warning.to_string());
        }
        let old = "clusters [0] are empty (numbered as before reorder([1, 0, 2, 3]))";
        assert_eq!(renumbering.text(old), old);
    }
}
