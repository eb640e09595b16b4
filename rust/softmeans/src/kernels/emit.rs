//! What a rule is asked for.

/// What a membership kernel writes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Emit {
    /// The memberships themselves.
    Memberships,
    /// Each sample's pull on each centre: the weight it has in that centre's mean.
    Pulls,
    /// Anything whose largest entry, and whose zeros, are where those of the memberships are. The
    /// objective that goes with it means nothing.
    Ranks,
}
