//! Resolving a plan against the shape of some rows. Every threshold of cost is here.
//!
//! A stage that hands fewer or shorter rows to the next has the plan resolved anew for those.

use super::cost;
use super::part::{Part, Parts};
use super::switches::Plan;
use std::ops::RangeInclusive;

// The costs of a sweep, in milliseconds, from which a short cut saves more than it takes.

/// For the early stop of trial fits, and for seeding in batches.
const NOTICEABLE: f64 = 0.5;
/// For a coreset, which takes two passes, and for bisecting.
const COSTLY: f64 = 1.0;
/// For pruning.
const HEAVY: f64 = 3.0;
/// The same for the few sweeps of a fast fit.
const HURRIED_HEAVY: f64 = 15.0;
/// Data count as large from here on, however few their rows.
const LARGE: f64 = 4.0;
/// What all of a start's local search may cost.
const SEARCH: f64 = 50.0;

/// Data count as large above so many rows, backgrounds apart.
const MANY_ROWS: f64 = 16_384.0;
/// Finding the repeated rows costs about ten sweeps with few clusters, and pays from this many on.
const CLUSTERS_TO_CONDENSE: usize = 16;
/// With fewer clusters, comparing a row with them all costs no more than leading it down a tree.
const CLUSTERS_TO_BISECT: usize = 48;
/// With fewer features, a row's own part in its centre hardly holds it there.
const FEATURES_FOR_HARTIGAN: usize = 16;

/// The subset's size, unless its clusters need more rows than that holds.
const SUBSET_BYTES: usize = 32 << 20;
/// With one row in so many, a warm start costs about as much as a few sweeps over all.
const ONE_IN: usize = 8;
/// A mean of k rows is off by 1 / sqrt(k) of its cluster's radius, so some hundreds are enough.
const ROWS_PER_CLUSTER: RangeInclusive<usize> = 200..=800;
/// With fewer rows for each cluster, a warm start is too coarse to save pruned sweeps.
const ROWS_FOR_WARM_START: usize = 128;
/// Without a warm start, a cluster still gets a row for so many features, or faint groups stay hidden.
const FEATURES_PER_ROW: usize = 3;
/// Fewer rows than this save no time worth having.
const USUAL_ROWS: usize = 8192;
/// A start needs so many rows for each cluster, and so many in all, however long they are.
const LEAST_PER_CLUSTER: usize = 20;
const LEAST_ROWS: usize = 1000;
/// A graph needs several rows around each landmark to link it with its neighbours.
const ROWS_PER_LANDMARK: RangeInclusive<usize> = 8..=32;

/// A coreset's rows for each cluster, and the fewest in all: enough for swaps to be judged.
const CORESET_PER_CLUSTER: usize = 48;
const LEAST_CORESET: usize = 3000;
/// In many dimensions the mean of few rows is mostly noise, so a cluster gets a row for so many features.
const CORESET_FEATURES_PER_ROW: usize = 4;

/// A fast fit's rows for each cluster. It takes the most, unless that is more than one row in so many.
const FAST_PER_CLUSTER: RangeInclusive<usize> = 16..=144;
const FAST_ONE_IN: usize = 5;
/// Those of its coreset, and the steps that each of its runs may take.
const FAST_CORESET_PER_CLUSTER: usize = 16;
const FAST_STEPS: usize = 3;
/// The principal axes beyond one for each cluster, since the last are found least well; and the fewest.
const SPARE_AXES: usize = 8;
const LEAST_AXES: usize = 32;
/// They pay for their passes only if they are this many times fewer than the features.
const NARROWER: usize = 3;
/// With fewer rows than this for each axis, the axes follow the noise of those very rows.
const ROWS_PER_AXIS: usize = 16;

/// What is asked of a fit: its plan, and the parameters that bear on that.
#[derive(Clone, Copy, Default)]
pub(crate) struct Request {
    pub plan: Plan,
    pub tolerance: Tolerance,
    pub start: StartKind,
    /// Whether a few far rows are noise to the method. Under a squared loss they deserve a centre.
    pub is_robust: bool,
    /// Whether the rows are a sample already.
    pub is_sample: bool,
    /// The most landmarks of a graph.
    pub landmarks: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Tolerance {
    #[default]
    Automatic,
    /// The caller's, which holds for large data too.
    Given,
    /// Exactly `max_iter` of the textbook's steps are wanted.
    Zero,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum StartKind {
    #[default]
    Automatic,
    Seeding,
    /// They may lie where the subset has no rows.
    GivenCenters,
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub rows: usize,
    /// The share of the rows' weight that is no background.
    pub foreground: f64,
    pub features: usize,
    /// The features that are not constant.
    pub varying: usize,
    /// The values in a row, if rows are sparse.
    pub stored: Option<usize>,
    pub is_single: bool,
    pub is_in_memory: bool,
    pub clusters: usize,
}

/// What runs on rows of one shape.
#[derive(Clone, Copy)]
pub(crate) struct Resolved {
    parts: Parts,
    /// Whether the fit itself, and not only its trials, takes the short cuts that are allowed.
    pub takes_short_cuts: bool,
    /// All the rows, unless a draw of them stands in.
    pub subset_rows: usize,
    /// Those that the method sees, if it has [`Part::SampleAlone`].
    pub sample_rows: usize,
    pub coreset_rows: usize,
    /// The most steps of a run that takes short cuts.
    pub most_steps: usize,
    /// Whether no time is spent on slight gains.
    pub is_hurried: bool,
    pub principal_axes: usize,
    /// Whether the rows are enough for those axes to hold for other rows too.
    pub has_rows_for_axes: bool,
    /// Whether the rows are so few that pruned sweeps over all others are the better warm start.
    pub is_coarse: bool,
    /// The steps of k-means that the local search can afford.
    pub search_steps: usize,
}

impl Resolved {
    pub fn runs(&self, part: Part) -> bool {
        self.parts.has(part)
    }
}

pub(crate) fn resolve(request: &Request, shape: Shape) -> Resolved {
    let Shape { rows: n, features: d, clusters: c, stored, .. } = shape;
    let Request { plan, tolerance, start, is_robust, .. } = *request;
    let cost = cost::of_sweep(n, d, stored, c).max(if plan.is_thrifty { 0.0 } else { LARGE });
    let is_large = n as f64 * shape.foreground > MANY_ROWS || cost >= LARGE;
    let is_hurried = plan.is_fast && (request.is_sample || cost >= COSTLY);
    let has_many_clusters = c >= CLUSTERS_TO_BISECT && cost >= COSTLY;
    let takes_short_cuts = (is_large || is_hurried) && tolerance == Tolerance::Automatic;
    let sample_rows = if plan.is_thrifty { fast_rows(request, shape) } else { forced_rows(shape) };

    let subset_rows = subset_rows(request, shape);
    let is_drawn = subset_rows < n;
    let is_drawn_for_start = is_drawn && start != StartKind::GivenCenters;
    let coreset_rows = match (plan.is_thrifty, plan.is_fast) {
        (false, _) => forced_rows(shape),
        (true, true) => (FAST_CORESET_PER_CLUSTER * c).max(LEAST_ROWS),
        (true, false) => coreset_rows(shape),
    };
    let principal_axes = if is_hurried { LEAST_AXES } else { (c + SPARE_AXES).max(LEAST_AXES) };

    let pays = |part: Part| match part {
        Part::SampleAlone => plan.is_fast && n >= 2 * sample_rows && !request.is_sample,
        Part::BoundOnM | Part::TrialsOfM => !plan.is_fast,
        Part::OddsForM => plan.is_fast || has_many_clusters,
        Part::WarmStart => is_drawn_for_start && tolerance != Tolerance::Zero,
        Part::Coreset => {
            (cost >= COSTLY || is_hurried) && n >= 2 * coreset_rows && stored.is_none()
        }
        Part::DistinctRows => is_drawn && c >= CLUSTERS_TO_CONDENSE && shape.is_in_memory,
        Part::FarRows => is_drawn_for_start && !is_robust,
        Part::Trimming | Part::RivalStarts | Part::FewColumns => start == StartKind::Automatic,
        Part::Span => n <= 1000 && d >= (2 * n).max(64) && stored.is_none(),
        Part::Pca => pca_pays(shape, principal_axes),
        Part::BatchSeeding | Part::TrialEarlyStop => cost >= NOTICEABLE,
        Part::Hartigan => 2 * c * d > n && d >= FEATURES_FOR_HARTIGAN,
        Part::Bisecting => has_many_clusters && (!is_hurried || cost >= HEAVY),
        Part::Joining => !is_hurried,
        Part::LocalSearch => !(is_hurried && c >= CLUSTERS_TO_BISECT),
        Part::UnaskedAcceleration => tolerance != Tolerance::Zero,
        // Sparse rows cost less than setting up a cell's dense centres does.
        Part::Pruning => stored.is_none() && cost >= if is_hurried { HURRIED_HEAVY } else { HEAVY },
        Part::EarlyStop => takes_short_cuts,
        Part::SharedLastSweep => cost >= LARGE || plan.is_fast,
        _ => true,
    };
    let running = Part::ALL.iter().copied().filter(|&part| plan.allows(part) && pays(part));
    Resolved {
        parts: running.fold(Parts::NONE, Parts::with),
        takes_short_cuts,
        subset_rows,
        sample_rows,
        coreset_rows,
        most_steps: if is_hurried && plan.allows(Part::EarlyStop) {
            FAST_STEPS
        } else {
            usize::MAX
        },
        is_hurried,
        principal_axes,
        has_rows_for_axes: n >= ROWS_PER_AXIS * principal_axes,
        is_coarse: n < ROWS_FOR_WARM_START * c,
        search_steps: if is_hurried { 0 } else { (SEARCH / cost) as usize },
    }
}

fn subset_rows(request: &Request, shape: Shape) -> usize {
    let Shape { rows: n, features: d, clusters: c, .. } = shape;
    let within = |rows: usize, each: RangeInclusive<usize>, count: usize| {
        rows.clamp(each.start() * count, each.end() * count)
    };
    // A sparse value comes with its column.
    let row_size = shape.stored.map_or(shape.varying, |stored| 2 * stored);
    let value_bytes = if shape.is_single { size_of::<f32>() } else { size_of::<f64>() };
    let least = (LEAST_PER_CLUSTER * c).max(LEAST_ROWS);
    let affordable = (SUBSET_BYTES / value_bytes / row_size).max(least);

    let may_warm_start =
        request.plan.allows(Part::WarmStart) && request.start != StartKind::GivenCenters;
    let wanted = match request.plan.allows(Part::Subset) {
        _ if request.is_sample => return n,
        false if shape.is_in_memory => return n,
        // Rows that are elsewhere can be seeded from only as many as are fetched.
        false => affordable,
        true if !request.plan.is_thrifty => return forced_rows(shape),
        true if may_warm_start && affordable >= ROWS_FOR_WARM_START * c => {
            within(n / ONE_IN, ROWS_PER_CLUSTER, c)
        }
        true => coreset_rows(shape).max(c * (d / FEATURES_PER_ROW)),
    };
    let for_clusters = wanted.max(USUAL_ROWS).min(affordable);
    let size = for_clusters.max(within(affordable, ROWS_PER_LANDMARK, request.landmarks.min(n)));
    // Half of the rows are not worth a copy.
    if n <= 2 * size { n } else { size }
}

fn fast_rows(request: &Request, Shape { rows: n, clusters: c, .. }: Shape) -> usize {
    let each = FAST_PER_CLUSTER;
    (n / FAST_ONE_IN)
        .clamp(each.start() * c, each.end() * c)
        .max(LEAST_CORESET)
        .max(request.landmarks.min(n) * ROWS_PER_LANDMARK.start())
}

/// Where stages need not pay, each draw takes half of the rows, if that leaves the clusters enough.
fn forced_rows(shape: Shape) -> usize {
    (shape.rows / 2).max(LEAST_PER_CLUSTER * shape.clusters).min(shape.rows)
}

fn coreset_rows(shape: Shape) -> usize {
    let each = CORESET_PER_CLUSTER.max(shape.features / CORESET_FEATURES_PER_ROW);
    (shape.clusters * each).max(LEAST_CORESET)
}

/// Whether so many principal `axes` cost less than they save.
fn pca_pays(shape: Shape, axes: usize) -> bool {
    let Shape { rows: n, features: d, .. } = shape;
    // Few short rows cost little as they are.
    let is_small = n < ROWS_PER_AXIS * axes && d < n;
    // The axes must be fewer values than the rows, which sparse ones may not be.
    let is_dearer = axes * d > 2 * n * shape.stored.unwrap_or(d);
    d >= NARROWER * axes && !is_small && !is_dearer
}

#[cfg(test)]
mod tests {
    use super::*;

    const LARGE_TABLE: Shape = Shape {
        rows: 1_000_000,
        foreground: 1.0,
        features: 16,
        varying: 16,
        stored: None,
        is_single: false,
        is_in_memory: true,
        clusters: 100,
    };
    const SHORT_CUTS: [Part; 4] = [Part::WarmStart, Part::FarRows, Part::EarlyStop, Part::Coreset];

    fn short_cuts(request: Request, shape: Shape) -> [bool; 4] {
        SHORT_CUTS.map(|part| resolve(&request, shape).runs(part))
    }

    #[test]
    fn short_cuts_are_for_large_data() {
        assert_eq!(short_cuts(Request::default(), LARGE_TABLE), [true; 4]);
        assert_eq!(short_cuts(Request::default(), Shape { rows: 500, ..LARGE_TABLE }), [false; 4]);
    }

    #[test]
    fn each_parameter_rules_out_its_own() {
        let usual = Request::default();
        let with = |request| short_cuts(request, LARGE_TABLE);
        assert_eq!(
            with(Request { tolerance: Tolerance::Given, ..usual }),
            [true, true, false, true]
        );
        assert_eq!(
            with(Request { tolerance: Tolerance::Zero, ..usual }),
            [false, true, false, true]
        );
        assert_eq!(
            with(Request { start: StartKind::GivenCenters, ..usual }),
            [false, false, true, true]
        );
        assert_eq!(with(Request { is_robust: true, ..usual }), [true, false, true, true]);
    }

    #[test]
    fn the_published_plan_takes_all_rows_that_are_in_memory() {
        let request = Request { plan: Plan::published(), ..Request::default() };
        assert_eq!(short_cuts(request, LARGE_TABLE), [false; 4]);
        assert_eq!(resolve(&request, LARGE_TABLE).subset_rows, LARGE_TABLE.rows);
        let elsewhere = Shape { is_in_memory: false, ..LARGE_TABLE };
        assert_eq!(resolve(&request, elsewhere).subset_rows * 16 * 8, SUBSET_BYTES);
    }
}
