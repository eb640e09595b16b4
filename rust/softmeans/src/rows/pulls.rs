//! The forms in which a rule hands its pulls to a tile.

use crate::kernels::shortlist::Shortlist;
use crate::kernels::{Plane, Real};

/// How many of a tile's pulls are not zero.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fill {
    Most,
    /// Most, but nearly all may be too small to matter.
    Fading,
    /// So few that it can pay to visit only those.
    Few,
}

/// The weight that each row has in each centre's mean.
pub(crate) enum Pulls<'p, T> {
    /// c x B.
    Dense(&'p Plane<T>, Fill),
    /// A few for each row, and room to write them out as c x B.
    Listed(&'p Shortlist<T>, &'p mut Plane<T>),
}

impl<'p, T: Real> Pulls<'p, T> {
    pub fn dense(self) -> (&'p Plane<T>, Fill) {
        match self {
            Self::Dense(pulls, fill) => (pulls, fill),
            Self::Listed(list, room) => {
                list.spread(room);
                let few = list.pulls.height() == 1 || 4 * list.pulls.height() <= room.height();
                (room, if few { Fill::Few } else { Fill::Most })
            }
        }
    }
}
