//! Which features set clusters apart.
//!
//! The thresholds are those of the usual tests. But the clusters came from the same rows, so they are no valid tests.

use crate::Result;
use crate::order::rising;
use crate::prepare::subset::Subset;
use crate::rows::sums::{Variances, inverse};
use crate::sweep::partition::Partition;
use ndarray::{Array1, Array2, Axis};
use std::f64::consts::SQRT_2;

/// The rate of false discoveries that a list would have, if the clusters had been given.
const FALSE_SHARE: f64 = 0.05;
/// With many rows every difference passes a test. So the clusters must explain this share of a feature's variance,
const LEAST_SHARE: f64 = 0.01;
/// and one cluster must differ from the others by so many deviations. These are Cohen's small and medium effects.
const LEAST_EFFECT: f64 = 0.5;
/// A cluster is tight along a feature if it has less than this share of its variance.
const TIGHT: f64 = 0.25;
/// What is left within clusters counts as at least this share of the variance, so that ratios stay finite.
const LEAST_WITHIN: f64 = 1e-12;

/// Each cluster's rows along each feature. All are c x d.
pub(crate) struct Contrasts {
    /// How many have a value.
    counts: Array2<f64>,
    /// Their mean, less that of all rows.
    offsets: Array2<f64>,
    /// Their sum of squares about their mean.
    scatter: Array2<f64>,
    /// For each feature, the rows of all clusters, and their sums of squares within and between those.
    rows: Array1<f64>,
    within: Array1<f64>,
    between: Array1<f64>,
}

impl Contrasts {
    pub fn new(counts: Array2<f64>, means: Array2<f64>, scatter: Array2<f64>) -> Self {
        let rows = counts.sum_axis(Axis(0));
        let offsets = &means - (&means * &counts).sum_axis(Axis(0)) * rows.mapv(inverse);
        let between = (offsets.pow2() * &counts).sum_axis(Axis(0));
        let within = scatter.sum_axis(Axis(0));
        Self { counts, offsets, scatter, rows, within, between }
    }

    /// Those of the varying features, under a partition of the subset.
    pub fn of(subset: &Subset, partition: &Partition) -> Result<Self> {
        let sums = subset.data().sweep::<Variances>(partition)?.sums;
        let geometry = subset.whole.geometry;
        let counts = sums.means.seen() / subset.unit_weight();
        let variances = sums.scatter() * sums.means.mass.mapv(inverse).insert_axis(Axis(1));
        let means = &partition.centers + sums.means.steps();
        let [counts, means, variances] =
            [counts, means, variances].map(|all| geometry.compact(&all));
        let scatter = variances * &counts;
        Ok(Self::new(counts, means, scatter))
    }

    fn total(&self, p: usize) -> f64 {
        self.within[p] + self.between[p]
    }

    /// The share of a feature's variance that lies between the clusters.
    fn share(&self, p: usize) -> f64 {
        self.between[p] * inverse(self.total(p))
    }

    /// The features whose means differ among the clusters, by a one-way analysis of variance.
    pub fn list(&self) -> Array1<bool> {
        let c = self.counts.outer_iter().filter(|own| own.sum() > 0.0).count() as f64;
        let chance = |p: usize| chance_of_share(self.share(p), c - 1.0, self.rows[p] - c);
        let mut list = discoveries(Array1::from_shape_fn(self.rows.len(), chance));
        list.indexed_iter_mut().for_each(|(p, is_in)| *is_in &= self.share(p) >= LEAST_SHARE);
        list
    }

    /// What the listed features gain by the clusters, in twice the log-likelihood of a row.
    pub fn strength(&self) -> f64 {
        let gain = |p: usize| -(1.0 - self.share(p)).max(LEAST_WITHIN).ln();
        self.list().indexed_iter().filter(|&(_, &is_in)| is_in).map(|(p, _)| gain(p)).sum()
    }

    /// Of those features, the ones that mark each cluster, or along which it is tight.
    pub fn own_lists(&self) -> Array2<bool> {
        let list = self.list();
        let mut lists = self.markers();
        for ((j, p), is_in) in lists.indexed_iter_mut() {
            let is_tight = self.scatter[[j, p]] * self.rows[p]
                < TIGHT * self.total(p) * (self.counts[[j, p]] - 1.0);
            *is_in = list[p] && (*is_in || is_tight);
        }
        lists
    }

    /// Cohen's d: a cluster's mean less that of the other rows, over their pooled deviation.
    pub fn effect(&self, j: usize, p: usize) -> f64 {
        let n = self.rows[p];
        let difference = self.offsets[[j, p]] * n * inverse(n - self.counts[[j, p]]);
        let left = (1.0 - self.own_share(j, p)).max(LEAST_WITHIN) * self.total(p);
        difference * inverse((left * inverse(n - 2.0)).sqrt())
    }

    /// The share of a feature's variance that lies between a cluster and the other rows.
    fn own_share(&self, j: usize, p: usize) -> f64 {
        let own = self.counts[[j, p]];
        let between =
            self.offsets[[j, p]].powi(2) * own * self.rows[p] * inverse(self.rows[p] - own);
        between * inverse(self.total(p))
    }

    /// For each cluster, the features in whose mean it differs from the other rows.
    pub fn markers(&self) -> Array2<bool> {
        let mut markers = Array2::default(self.counts.dim());
        for (j, mut own) in markers.outer_iter_mut().enumerate() {
            let chance = |p: usize| chance_of_share(self.own_share(j, p), 1.0, self.rows[p] - 2.0);
            own.assign(&discoveries(Array1::from_shape_fn(self.rows.len(), chance)));
            own.indexed_iter_mut()
                .for_each(|(p, is_in)| *is_in &= self.effect(j, p).abs() >= LEAST_EFFECT);
        }
        markers
    }
}

/// The upper tail of the F distribution, for so many degrees of freedom `between` and `within` the clusters
/// (E. Paulson, Ann. Math. Stat. 13(2), 1942).
fn chance_of_share(share: f64, between: f64, within: f64) -> f64 {
    if between <= 0.0 || within < 1.0 || share < LEAST_WITHIN {
        return 1.0;
    }
    let root = (share / between * within / (1.0 - share).max(LEAST_WITHIN)).cbrt();
    let [a, b] = [between, within].map(|freedom| 2.0 / (9.0 * freedom));
    let z = ((1.0 - b) * root - (1.0 - a)) / (a + b * root * root).sqrt();
    libm::erfc(z / SQRT_2) / 2.0
}

/// Y. Benjamini and Y. Hochberg, "Controlling the false discovery rate", J. R. Stat. Soc. B 57(1), 1995.
fn discoveries(chances: Array1<f64>) -> Array1<bool> {
    let d = chances.len();
    let order = rising((0..d).filter(|&p| chances[p] <= FALSE_SHARE), |p| chances[p]);
    let passes =
        |(rank, &p): (usize, &usize)| chances[p] * d as f64 <= FALSE_SHARE * (rank + 1) as f64;
    let most =
        order.iter().enumerate().rfind(|&each| passes(each)).map_or(-1.0, |(_, &p)| chances[p]);
    chances.mapv(|chance| chance <= most)
}
