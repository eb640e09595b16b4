//! All that a fit may do besides its method, each with the switch that governs it.

/// What allows a part.
#[derive(Clone, Copy)]
pub(super) enum Switch {
    Sample,
    Refine,
    Accelerate,
    Prune,
    StopEarly,
    Diagnose,
    /// Any plan but the published one.
    Any,
    /// A parameter that is left automatic, under any plan.
    Parameter,
}

macro_rules! parts {
    ($($(#[$doc:meta])* $part:ident: $switch:ident,)*) => {
        /// A stage, or a part of one that can be weighed by itself.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Part {
            $($(#[$doc])* $part,)*
        }

        impl Part {
            pub(super) const ALL: &[Self] = &[$(Self::$part,)*];

            pub(super) fn switch(self) -> Switch {
                match self {
                    $(Self::$part => Switch::$switch,)*
                }
            }

            pub(super) fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($part) => Some(Self::$part),)*
                    _ => None,
                }
            }
        }
    };
}

parts! {
    /// Starts, automatic parameters and the review work on a draw of the rows.
    Subset: Sample,
    /// The method sees nothing but a draw of the rows.
    SampleAlone: Sample,
    /// The method runs on the subset before it runs on all rows.
    WarmStart: Sample,
    /// The start works on fewer rows still.
    Coreset: Sample,
    /// Equal rows are swept once, with their weights added.
    DistinctRows: Sample,
    /// All rows are searched for those far from the subset.
    FarRows: Refine,
    /// A robust method's start sets isolated rows aside.
    Trimming: Refine,
    /// With fewer rows than features, the start works in the space that they span.
    Span: Refine,
    /// The start is searched for along the leading principal components.
    Pca: Refine,
    /// k-means++ takes several centres in a pass.
    BatchSeeding: Refine,
    /// The automatic start goes on from its seeds.
    KMeans: Refine,
    /// k-means moves rows by Hartigan's rule.
    Hartigan: Refine,
    /// Whole centres are moved to where they gain more than they lose.
    LocalSearch: Refine,
    /// Where no swap is sure to pay, the best is tried all the same.
    UnsureSwap: Refine,
    /// Many centres are found by splitting from the top down.
    Bisecting: Refine,
    /// It splits twice as far, and joins the cheapest pairs again.
    Joining: Refine,
    /// Gath-Geva and the balanced method try several starts.
    RivalStarts: Refine,
    /// One of Gath-Geva's is made of many pieces, joined by likelihood.
    Pieces: Refine,
    /// Gath-Geva starts from a Gaussian mixture.
    Mixture: Refine,
    /// The sparse methods also start from the few columns that part best.
    FewColumns: Refine,
    /// The centres are extrapolated.
    Acceleration: Accelerate,
    /// The same for the methods that have no parameter for it.
    UnaskedAcceleration: Accelerate,
    /// A row meets only the centres near it.
    Pruning: Prune,
    /// The same in the steps of k-means that follow bisecting.
    PrunedBisecting: Prune,
    /// The fit ends once its steps are within the centres' standard errors.
    EarlyStop: StopEarly,
    /// The same for a fit that only leads up to another.
    TrialEarlyStop: StopEarly,
    /// The pass that assigns the rows also finds the last objective.
    SharedLastSweep: Any,
    /// A fit whose clusters merge is made again with harder memberships.
    Refits: Any,
    /// SSKM compares a cluster's scatter with its share of all rows'.
    Shares: Any,
    /// The automatic m stays under the bound at which all centres fall onto the mean.
    BoundOnM: Parameter,
    /// It also stays under that at which a typical row would hardly prefer its nearest centre.
    OddsForM: Parameter,
    /// It is lowered until a trial fit keeps the clusters of k-means.
    TrialsOfM: Parameter,
    /// Under the local widths, a centre stays near where its cluster was found.
    TrustRegions: Parameter,
    /// The result is looked over for warnings.
    Review: Diagnose,
}

/// A set of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Parts(u64);

impl Parts {
    pub const NONE: Self = Self(0);

    pub fn with(self, part: Part) -> Self {
        Self(self.0 | 1 << part as u32)
    }

    pub fn has(self, part: Part) -> bool {
        self.with(part) == self
    }
}
