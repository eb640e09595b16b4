//! What a sweep can gather. Below, w is a row's pull on a centre v, and q = x - v.

use super::assigner::Assigner;
use crate::kernels::{Emit, Plane, Real, lanes, moments, select};
use crate::rows::centers::Centers;
use crate::rows::parts::Merge;
use crate::rows::pulls::{Fill, Pulls};
use crate::rows::sums::{ByCluster, Covariances, Means, Variances, flat, inverse};
use crate::rows::tile::Tile;
use ndarray::{Array1, Array2};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// A tile to which the rule has just been applied.
pub(crate) struct Visit<'v, 'r, T> {
    pub tile: &'v mut Tile<T>,
    pub centers: &'v Centers<T>,
    pub assigned: &'v mut Assigner<'r, T>,
}

/// Sums over rows, so that those of separate rows add up.
pub(crate) trait Statistic: Merge + Default {
    /// What it must be told, besides the partition.
    type Settings: Clone + Sync;
    /// A thread's working space.
    type Scratch<T: Real>: Send;

    /// Whether its sums would cancel in single precision.
    const NEEDS_DOUBLES: bool = false;

    fn zeros(c: usize, d: usize) -> Self;

    fn scratch<T: Real>(settings: &Self::Settings, c: usize, width: usize) -> Self::Scratch<T>;

    /// What it needs from the rule.
    fn emit(_: &Self::Settings) -> Emit {
        Emit::Pulls
    }

    fn add<T: Real>(&mut self, visit: Visit<T>, scratch: &mut Self::Scratch<T>);

    /// Completes the sums of a block. True squared distances are `gain` times the computed ones.
    fn finish(&mut self, _centers: &Array2<f64>, _gain: f64) {}
}

/// The part of a [`Statistic`] that has neither settings nor scratch space.
macro_rules! plain {
    () => {
        type Settings = ();
        type Scratch<T: Real> = ();

        fn scratch<T: Real>((): &(), _: usize, _: usize) {}
    };
}

impl Statistic for Means {
    plain!();

    fn zeros(c: usize, d: usize) -> Self {
        Self::zeros(c, d)
    }

    fn add<T: Real>(&mut self, visit: Visit<T>, (): &mut ()) {
        visit.tile.add_means(visit.centers, visit.assigned.pulls(), self);
    }

    fn finish(&mut self, centers: &Array2<f64>, _: f64) {
        self.settle(centers);
    }
}

impl Statistic for Variances {
    plain!();

    fn zeros(c: usize, d: usize) -> Self {
        Self::zeros(c, d)
    }

    fn add<T: Real>(&mut self, visit: Visit<T>, (): &mut ()) {
        visit.tile.add_variances(visit.centers, visit.assigned.pulls().dense().0, self);
    }

    fn finish(&mut self, centers: &Array2<f64>, _: f64) {
        self.settle(centers);
    }
}

impl Statistic for Covariances {
    plain!();

    fn zeros(c: usize, d: usize) -> Self {
        Self::zeros(c, d)
    }

    fn add<T: Real>(&mut self, visit: Visit<T>, (): &mut ()) {
        visit.tile.add_covariances(visit.centers, visit.assigned.pulls().dense().0, self);
    }
}

/// The [`Means`], and what the clusters' covariances come to together.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Pooled {
    pub means: Means,
    /// Those of one cluster at the origin, which has all the pulls.
    all: Covariances,
}

impl Pooled {
    /// The lower triangle of the covariance within the clusters, whose `means` are given.
    pub fn covariance(&self, means: &Array2<f64>) -> Array2<f64> {
        let d = means.ncols();
        let shares = &self.means.mass * inverse(self.means.mass.sum());
        let whole = self.all.about_centers().into_shape_with_order((d, d)).expect("it is d x d");
        whole - (&means.t() * &shares).dot(means)
    }
}

impl Statistic for Pooled {
    type Settings = ();
    /// Each row's pulls together, and the origin once its length is known.
    type Scratch<T: Real> = (Plane<T>, Option<Centers<T>>);
    const NEEDS_DOUBLES: bool = true;

    fn zeros(c: usize, d: usize) -> Self {
        Self { means: Means::zeros(c, d), all: Covariances::zeros(1, d) }
    }

    fn scratch<T: Real>((): &(), _: usize, width: usize) -> Self::Scratch<T> {
        (Plane::new(1, width), None)
    }

    fn add<T: Real>(
        &mut self,
        Visit { tile, centers, assigned }: Visit<T>,
        (sums, origin): &mut Self::Scratch<T>,
    ) {
        let (pulls, fill) = assigned.pulls().dense();
        sums.clear();
        for j in 0..pulls.height() {
            sums.row_mut(0).iter_mut().zip(pulls.row(j)).for_each(|(sum, &pull)| *sum += pull);
        }
        tile.add_means(centers, Pulls::Dense(pulls, fill), &mut self.means);
        let origin = origin
            .get_or_insert_with(|| Centers::euclidean(&Array2::zeros((1, centers.points.width()))));
        tile.add_covariances(origin, sums, &mut self.all);
    }

    fn finish(&mut self, centers: &Array2<f64>, _: f64) {
        self.means.settle(centers);
    }
}

impl ByCluster for Pooled {
    fn add_at(&mut self, clusters: &[usize], some: &Self) {
        self.means.add_at(clusters, &some.means);
        self.all.add_at(&[0], &some.all);
    }
}

impl Merge for Pooled {
    fn merge(&mut self, later: Self) {
        self.means.merge(later.means);
        self.all.merge(later.all);
    }
}

/// The means by the pulls, and those in which each row counts for its best cluster alone.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct MemberMeans {
    pub pulled: Means,
    pub members: Means,
}

impl Statistic for MemberMeans {
    plain!();

    fn zeros(c: usize, d: usize) -> Self {
        Self { pulled: Means::zeros(c, d), members: Means::zeros(c, d) }
    }

    fn add<T: Real>(&mut self, Visit { tile, centers, assigned }: Visit<T>, (): &mut ()) {
        tile.add_means(centers, assigned.pulls(), &mut self.pulled);
        assigned.harden(&tile.weights);
        tile.add_means(centers, assigned.pulls(), &mut self.members);
    }

    fn finish(&mut self, centers: &Array2<f64>, _: f64) {
        self.pulled.settle(centers);
        self.members.settle(centers);
    }
}

impl ByCluster for MemberMeans {
    fn add_at(&mut self, clusters: &[usize], some: &Self) {
        self.pulled.add_at(clusters, &some.pulled);
        self.members.add_at(clusters, &some.members);
    }
}

impl Merge for MemberMeans {
    fn merge(&mut self, later: Self) {
        self.pulled.merge(later.pulled);
        self.members.merge(later.members);
    }
}

/// How far each cluster's rows lie from a point a of its own.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Radii {
    mass: Array1<f64>,
    /// The sum of w |x - a|.
    lengths: Array1<f64>,
    /// The sum of w |x - a|^2.
    squares: Array1<f64>,
}

/// The points that [`Radii`] are measured from, c x d, and how the rows count.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct About {
    pub points: Array2<f64>,
    pub by: CountedBy,
}

/// What takes the place of the pull w.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) enum CountedBy {
    Pulls,
    /// The sample weight times the membership.
    Memberships,
    /// The sample weight, for the row's best cluster alone.
    Members,
}

pub(crate) struct RadiiScratch<T> {
    points: Centers<T>,
    by: CountedBy,
    /// c x B, or 1 x B where each row counts for one cluster.
    lengths: Plane<T>,
}

impl Radii {
    pub fn mean(&self) -> Array1<f64> {
        &self.lengths * self.mass.mapv(inverse)
    }

    pub fn mean_square(&self) -> Array1<f64> {
        &self.squares * self.mass.mapv(inverse)
    }
}

impl Statistic for Radii {
    type Settings = About;
    type Scratch<T: Real> = RadiiScratch<T>;

    fn zeros(c: usize, _: usize) -> Self {
        Self { mass: Array1::zeros(c), lengths: Array1::zeros(c), squares: Array1::zeros(c) }
    }

    fn scratch<T: Real>(about: &About, c: usize, width: usize) -> RadiiScratch<T> {
        let height = if matches!(about.by, CountedBy::Members) { 1 } else { c };
        let (points, lengths) = (Centers::euclidean(&about.points), Plane::new(height, width));
        RadiiScratch { points, by: about.by, lengths }
    }

    fn emit(about: &About) -> Emit {
        match about.by {
            CountedBy::Pulls => Emit::Pulls,
            CountedBy::Memberships => Emit::Memberships,
            CountedBy::Members => Emit::Ranks,
        }
    }

    fn add<T: Real>(&mut self, visit: Visit<T>, scratch: &mut RadiiScratch<T>) {
        let (Visit { tile, assigned, .. }, RadiiScratch { points, by, lengths }) = (visit, scratch);
        match by {
            CountedBy::Pulls => _ = assigned.pulls().dense(),
            CountedBy::Memberships => {
                lanes::weighted(&assigned.shares, (&tile.weights, 0), lengths);
                std::mem::swap(&mut assigned.shares, lengths);
            }
            CountedBy::Members => assigned.harden(&tile.weights),
        }
        tile.distances(points, &mut assigned.distances);
        match by {
            CountedBy::Members => {
                moments::own_lengths(&assigned.distances, &assigned.labels, lengths)
            }
            _ => lanes::lengths(&assigned.distances, false, f64::INFINITY, lengths),
        }
        let sums = [&mut self.mass, &mut self.lengths, &mut self.squares].map(flat);
        moments::add_radii(&assigned.shares, lengths, sums);
    }
}

impl Merge for Radii {
    fn merge(&mut self, later: Self) {
        self.mass += &later.mass;
        self.lengths += &later.lengths;
        self.squares += &later.squares;
    }
}

/// Who belongs where: each row counts for its best cluster alone.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct MemberSums {
    /// The weight of each cluster's rows.
    pub members: Array1<f64>,
    /// The weighted sum of each row's largest membership.
    pub peaks: f64,
    /// The weighted sum of ln D, for each cluster.
    pub log_distances: Array1<f64>,
}

impl MemberSums {
    /// The geometric mean of D over a cluster's rows, which far outliers hardly raise; 0 for none.
    pub fn squared_radius(&self, j: usize) -> f64 {
        let members = self.members[j];
        if members > 0.0 { (self.log_distances[j] * inverse(members)).exp() } else { 0.0 }
    }
}

impl Statistic for MemberSums {
    type Settings = ();
    /// Each row's ln D.
    type Scratch<T: Real> = Plane<T>;

    fn zeros(c: usize, _: usize) -> Self {
        Self { members: Array1::zeros(c), peaks: 0.0, log_distances: Array1::zeros(c) }
    }

    fn scratch<T: Real>((): &(), _: usize, width: usize) -> Plane<T> {
        Plane::new(1, width)
    }

    fn emit((): &()) -> Emit {
        Emit::Memberships
    }

    fn add<T: Real>(&mut self, Visit { tile, assigned, .. }: Visit<T>, logs: &mut Plane<T>) {
        self.peaks += select::sum_of_peaks(&assigned.shares, &tile.weights);
        assigned.harden(&tile.weights);
        lanes::add_row_sums(&assigned.shares, flat(&mut self.members));
        let sums = flat(&mut self.log_distances);
        moments::add_log_distances(&assigned.shares, &assigned.distances, logs, sums);
    }

    fn finish(&mut self, _: &Array2<f64>, gain: f64) {
        self.log_distances.scaled_add(gain.ln(), &self.members);
    }
}

impl Merge for MemberSums {
    fn merge(&mut self, later: Self) {
        self.members += &later.members;
        self.peaks += later.peaks;
        self.log_distances += &later.log_distances;
    }
}

/// For one centre v and an axis a, with z = q / |q|: the mean of z z^T a.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Directions {
    mass: Array1<f64>,
    /// The rows, each with the pull w (q . a) / |q|^2.
    images: Means,
}

impl Directions {
    /// The weight of the rows, each times the share of its features that it has.
    pub fn mass(&self) -> f64 {
        self.mass[0]
    }

    pub fn image(&self) -> Array1<f64> {
        &self.images.offsets.row(0) * inverse(self.mass[0])
    }
}

impl Statistic for Directions {
    /// v - a and v + a. The squared distances to them differ by 4 q . a.
    type Settings = Array2<f64>;
    type Scratch<T: Real> = (Centers<T>, Plane<T>);

    fn zeros(c: usize, d: usize) -> Self {
        Self { mass: Array1::zeros(c), images: Means::zeros(c, d) }
    }

    fn scratch<T: Real>(ends: &Array2<f64>, _: usize, width: usize) -> Self::Scratch<T> {
        (Centers::euclidean(ends), Plane::new(2, width))
    }

    fn add<T: Real>(&mut self, visit: Visit<T>, (ends, to_ends): &mut Self::Scratch<T>) {
        let Visit { tile, centers, assigned: Assigner { distances, shares, .. } } = visit;
        lanes::add_row_sums(&tile.weights, flat(&mut self.mass));
        tile.distances(ends, to_ends);
        moments::direction_pulls(distances, to_ends, &tile.weights, shares);
        tile.add_means(centers, Pulls::Dense(shares, Fill::Most), &mut self.images);
    }

    fn finish(&mut self, centers: &Array2<f64>, _: f64) {
        self.images.settle(centers);
    }
}

impl Merge for Directions {
    fn merge(&mut self, later: Self) {
        self.mass += &later.mass;
        self.images.merge(later.images);
    }
}
