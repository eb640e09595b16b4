//! Signs that a result should not be taken at face value.

use std::fmt;

/// A doubt about a fit. Its text names the cause and the remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The iteration limit was reached first.
    NotConverged {
        /// The limit.
        max_iter: usize,
    },
    /// ADMM with a fixed penalty ended far above the objective that it started from.
    Diverged {
        /// The penalty.
        penalty: f64,
    },
    /// The data have fewer distinct rows than clusters were asked for.
    FewDistinctRows {
        /// How many distinct rows have a positive weight.
        distinct: usize,
        /// How many clusters were asked for.
        n_clusters: usize,
    },
    /// Several centres ended in the same place.
    MergedCenters {
        /// How many places there are.
        distinct: usize,
        /// How many centres there are.
        n_clusters: usize,
        /// What to change.
        remedy: String,
    },
    /// Rows belong almost equally to all clusters.
    FlatMemberships {
        /// The mean of each row's largest membership.
        mean_peak: f64,
        /// What to change.
        remedy: String,
    },
    /// Some clusters are no row's best.
    EmptyClusters {
        /// Their indices.
        clusters: Vec<usize>,
    },
    /// Some clusters hold only a few rows, far from all others. Those rows score as outliers.
    #[non_exhaustive]
    TinyClusters {
        /// Their indices.
        clusters: Vec<usize>,
        /// Their rows.
        rows: Vec<usize>,
        /// How many clusters there are in all.
        n_clusters: usize,
    },
    /// Half of the columns vary so little, beside the others, that they have no say.
    #[non_exhaustive]
    UnequalScales {
        /// The loudest.
        columns: Vec<usize>,
        /// Whether all values are whole and not negative.
        are_counts: bool,
    },
    /// A category was written out as columns of 0 and 1, and scaled, they have taken a cluster.
    #[non_exhaustive]
    ScaledIndicators {
        /// The first of those columns.
        first: usize,
        /// The last.
        last: usize,
    },
    /// Far rows, to which limits of size deny a cluster of their own, have dragged centres away from the others.
    #[non_exhaustive]
    DraggedCenters {
        /// Those clusters.
        clusters: Vec<usize>,
        /// The far rows.
        rows: Vec<usize>,
    },
    /// Some clusters hold mostly noise, which is spread all around tighter ones.
    #[non_exhaustive]
    DiffuseClusters {
        /// Their indices.
        clusters: Vec<usize>,
    },
    /// Columns were weighted for a method that finds the same clusters in any units.
    ColumnWeightsIgnored,
    /// The rows look like distances between themselves, but were taken as features.
    DistanceMatrix,
    /// No links join some parts of the data, and there are more of those than clusters.
    #[non_exhaustive]
    DisconnectedGraph {
        /// How many parts there are.
        parts: usize,
        /// How many clusters were asked for.
        n_clusters: usize,
    },
    /// The graph has no thin place between its clusters, so it was cut where it happened to be.
    #[non_exhaustive]
    NoThinPlace {
        /// The share of a cluster's links that lead out of it.
        leak: f64,
    },
    /// A gain was estimated for an image in which 0 cannot be black.
    NegativeValues,
    /// Some clusters are flat in a direction, so a floor on the eigenvalues set their shape.
    SingularCovariances {
        /// Their indices.
        clusters: Vec<usize>,
    },
    /// A method that finds the number of clusters ended with one.
    OneCluster {
        /// What to change.
        remedy: String,
    },
    /// Most rows belong to no cluster.
    MostlyUnclaimed {
        /// Their share of the weight.
        share: f64,
        /// What to change.
        remedy: String,
    },
    /// Whole rows of unequal weights could not be shared out within the limits of size.
    #[non_exhaustive]
    OutsideLimits {
        /// The clusters that miss theirs.
        clusters: Vec<usize>,
        /// The largest weight of a row.
        heaviest: f64,
    },
    /// Sparse k-means clusters the data no better than copies with shuffled columns.
    NoSparseClusters,
    /// A column that holds one value in many rows decides who belongs to some clusters.
    CapturingColumn {
        /// The column.
        column: usize,
        /// Those clusters.
        clusters: Vec<usize>,
    },
}

impl Warning {
    /// A short name for the kind of doubt, such as `"merged_centers"`. Unlike the text, it stays
    /// the same in every release.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::NotConverged { .. } => "not_converged",
            Self::Diverged { .. } => "diverged",
            Self::FewDistinctRows { .. } => "few_distinct_rows",
            Self::MergedCenters { .. } => "merged_centers",
            Self::FlatMemberships { .. } => "flat_memberships",
            Self::EmptyClusters { .. } => "empty_clusters",
            Self::TinyClusters { .. } => "tiny_clusters",
            Self::UnequalScales { .. } => "unequal_scales",
            Self::ScaledIndicators { .. } => "scaled_indicators",
            Self::DraggedCenters { .. } => "dragged_centers",
            Self::DiffuseClusters { .. } => "diffuse_clusters",
            Self::ColumnWeightsIgnored => "column_weights_ignored",
            Self::DistanceMatrix => "distance_matrix",
            Self::DisconnectedGraph { .. } => "disconnected_graph",
            Self::NoThinPlace { .. } => "no_thin_place",
            Self::NegativeValues => "negative_values",
            Self::SingularCovariances { .. } => "singular_covariances",
            Self::OneCluster { .. } => "one_cluster",
            Self::MostlyUnclaimed { .. } => "mostly_unclaimed",
            Self::OutsideLimits { .. } => "outside_limits",
            Self::NoSparseClusters => "no_sparse_clusters",
            Self::CapturingColumn { .. } => "capturing_column",
        }
    }

    /// The clusters that it names.
    pub(crate) fn clusters_mut(&mut self) -> Option<&mut Vec<usize>> {
        match self {
            Self::EmptyClusters { clusters }
            | Self::TinyClusters { clusters, .. }
            | Self::DraggedCenters { clusters, .. }
            | Self::DiffuseClusters { clusters }
            | Self::OutsideLimits { clusters, .. }
            | Self::SingularCovariances { clusters }
            | Self::CapturingColumn { clusters, .. } => Some(clusters),
            _ => None,
        }
    }

    /// The rows that it names.
    pub(crate) fn rows_mut(&mut self) -> Option<&mut Vec<usize>> {
        if let Self::TinyClusters { rows, .. } = self { Some(rows) } else { None }
    }

    /// The text, with `column` in place of the numbers of the columns that it is about.
    #[doc(hidden)]
    pub fn naming(&self, column: &str) -> Option<(Vec<usize>, String)> {
        match self {
            Self::CapturingColumn { column: p, clusters } => {
                Some((vec![*p], capturing(column, clusters)))
            }
            Self::ScaledIndicators { first, last } => {
                Some((vec![*first, *last], indicators(column)))
            }
            Self::UnequalScales { columns, are_counts } => {
                Some((columns.clone(), unequal(column, *are_counts)))
            }
            _ => None,
        }
    }
}

fn capturing(column: impl fmt::Display, clusters: &[usize]) -> String {
    format!(
        "column {column} holds one value, such as 0, in many rows, and has captured clusters \
         {clusters:?}: they are simply the rows with that value; drop the column, or give the method \
         a larger ridge, shrinkage or prior_rows if it has one"
    )
}

fn indicators(ends: &str) -> String {
    format!(
        "the columns between {ends} are the indicators of one category. Scaled, each counts as much as a \
         column of numbers, so they have taken a cluster; give the category as one column"
    )
}

fn unequal(columns: &str, are_counts: bool) -> String {
    let counts =
        if are_counts { ", or if these are counts, take their logarithms first" } else { "" };
    format!(
        "half of the columns have no say, as they vary far less than column {columns}; call `scale(true)` \
         to give each column the same{counts}"
    )
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotConverged { max_iter } => write!(
                f,
                "the fit did not converge in max_iter={max_iter} iterations; raise max_iter or tol"
            ),
            Self::Diverged { penalty } => write!(
                f,
                "ADMM diverged with penalty={penalty}, and ended far above its starting objective; \
                 raise the penalty, or let it adapt"
            ),
            Self::FewDistinctRows { distinct, n_clusters } => write!(
                f,
                "X has only {distinct} distinct rows, fewer than n_clusters={n_clusters}, so \
                 clusters coincide or are empty; lower n_clusters"
            ),
            Self::MergedCenters { distinct, n_clusters, remedy } => write!(
                f,
                "the centres merged: only {distinct} of {n_clusters} are distinct; {remedy}"
            ),
            Self::FlatMemberships { mean_peak, remedy } => write!(
                f,
                "the memberships are flat: a row's largest is {mean_peak:.3} on average, hardly \
                 more than an even share; {remedy}"
            ),
            Self::SingularCovariances { clusters } => write!(
                f,
                "the covariances of clusters {clusters:?} are singular, and a floor on their \
                 eigenvalues shaped the result; drop collinear columns, pass `f64`, or use \
                 GustafsonKessel with shrinkage"
            ),
            Self::TinyClusters { clusters, rows, .. } => write!(
                f,
                "clusters {clusters:?} hold only the stray rows {:?}{}, so the other rows have too \
                 few; correct or drop those rows, or use a robust method such as Refcmfs",
                &rows[..rows.len().min(20)],
                if rows.len() > 20 { " and more" } else { "" },
            ),
            Self::UnequalScales { columns, are_counts } => {
                let columns = Vec::from_iter(columns.iter().map(ToString::to_string));
                f.write_str(&unequal(&columns.join(", "), *are_counts))
            }
            Self::ScaledIndicators { first, last } => {
                f.write_str(&indicators(&format!("{first}, {last}")))
            }
            Self::DraggedCenters { clusters, rows } => write!(
                f,
                "the stray rows {:?} have dragged the centres of clusters {clusters:?} far from their \
                 other rows; correct or drop those rows, or call `trim(Trim::Auto)`",
                &rows[..rows.len().min(20)],
            ),
            Self::DiffuseClusters { clusters } => write!(
                f,
                "clusters {clusters:?} are diffuse noise: their rows are spread far around tighter clusters; \
                 call `trim(Trim::Auto)` to leave such rows out"
            ),
            Self::ColumnWeightsIgnored => f.write_str(
                "column_weights have no effect on this method, but for its start: each cluster learns \
                 its own shape, which undoes them; leave them out, or use FuzzyCMeans",
            ),
            Self::DistanceMatrix => f.write_str(
                "X looks like a matrix of distances, being symmetric with 0 on its diagonal, but its \
                 columns were taken as features; use SpectralCMeans with `precomputed(true)`",
            ),
            Self::DisconnectedGraph { parts, n_clusters } => write!(
                f,
                "the graph falls into {parts} parts, more than n_clusters={n_clusters}, so the parts \
                 with the nearest means share a cluster; use n_clusters={parts}, or raise n_neighbors"
            ),
            Self::NoThinPlace { leak } => write!(
                f,
                "the graph has no thin place: {:.0} % of a cluster's links lead out of it, so the cuts \
                 mean little; use FuzzyCMeans, which parts lumps that overlap",
                100.0 * leak
            ),
            Self::NegativeValues => f.write_str(
                "bias_field needs values in which 0 is black, but a cluster lies below 0; subtract \
                 the value of black from the image, or leave bias_field off",
            ),
            Self::OutsideLimits { clusters, heaviest } => write!(
                f,
                "the sizes of clusters {clusters:?} are outside their limits, since a row cannot be \
                 split; lower size_min and raise size_max by up to the heaviest weight, {heaviest}"
            ),
            Self::NoSparseClusters => f.write_str(
                "the data give no evidence for any bound s: they cluster no better than with each \
                 column shuffled, so the chosen features mean little; use FuzzyCMeans, which finds \
                 clusters that differ slightly in many features",
            ),
            Self::OneCluster { remedy } => write!(f, "only one cluster is left: {remedy}"),
            Self::MostlyUnclaimed { share, remedy } => {
                write!(f, "{:.0} % of the rows belong to no cluster; {remedy}", 100.0 * share)
            }
            Self::CapturingColumn { column, clusters } => f.write_str(&capturing(column, clusters)),
            Self::EmptyClusters { clusters } => write!(
                f,
                "clusters {clusters:?} are empty: no row belongs to them most; lower n_clusters, \
                 or try another init"
            ),
        }
    }
}
