//! Calling the roll: which rows a cluster has, if they are few.

use super::statistics::{Statistic, Visit};
use crate::kernels::shortlist::index;
use crate::kernels::{Emit, Real};
use crate::rows::parts::Merge;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// A cluster of at most so many rows is too small to be a group.
pub(crate) const TINY: usize = 5;

/// Each cluster's first members of positive weight: all of them, or one more than [`TINY`].
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Roll(pub Vec<Vec<usize>>);

impl Statistic for Roll {
    type Settings = ();
    type Scratch<T: Real> = ();

    fn zeros(c: usize, _: usize) -> Self {
        Self(vec![Vec::new(); c])
    }

    fn scratch<T: Real>((): &(), _: usize, _: usize) {}

    fn emit((): &()) -> Emit {
        Emit::Memberships
    }

    fn add<T: Real>(&mut self, Visit { tile, assigned, .. }: Visit<T>, (): &mut ()) {
        assigned.harden(&tile.weights);
        for (i, &label) in assigned.labels.row(0)[..tile.range.len()].iter().enumerate() {
            let j = index(label);
            if self.0[j].len() <= TINY && assigned.shares.row(j)[i].get() > 0.0 {
                self.0[j].push(tile.first_row + i);
            }
        }
    }
}

impl Merge for Roll {
    fn merge(&mut self, later: Self) {
        for (rows, later) in self.0.iter_mut().zip(later.0) {
            rows.extend(later);
            rows.truncate(TINY + 1);
        }
    }
}
