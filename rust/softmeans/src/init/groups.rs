//! Joining the pieces of a k-means partition until valleys part all that are left.

use super::lloyd::lloyd;
use crate::Result;
use crate::order::weighted_median;
use crate::prepare::questions::Nearest;
use crate::prepare::subset::Subset;
use crate::review::ties::Ties;
use crate::review::valleys::{APART, Valley, neighbours, valleys_among};
use crate::sweep::partition::Partition;
use crate::sweep::scatter::Usual;
use crate::sweep::source;
use ndarray::{Array1, Array2, Axis};

/// A valley that chance hardly ever digs. It takes 9 rows on either side.
pub(crate) const DEEP: f64 = 3.0;

/// When pieces count as apart.
#[derive(Clone, Copy)]
pub(crate) enum Parting {
    /// There is evidence of a valley between all neighbours.
    Neighbours,
    /// There is a [`DEEP`] valley between every two. It is for rows that are likely to be noise.
    Strict,
}

/// Clusters of the subset's rows, none of them empty.
#[derive(Clone)]
pub(crate) struct Groups {
    pub centers: Array2<f64>,
    /// Each row's nearest centre.
    pub labels: Vec<usize>,
    /// The cube root of its squared distance to that.
    pub roots: Vec<f64>,
}

impl Groups {
    /// Each row goes to its nearest centre. Centres without rows are dropped.
    pub fn around(subset: &Subset, centers: Array2<f64>) -> Result<Self> {
        let Nearest { distances, mut labels } = subset.nearest(&centers, 1)?;
        let kept = subset.close_ranks(&mut labels);
        if kept.len() < centers.nrows() && !kept.is_empty() {
            return Self::around(subset, centers.select(Axis(0), &kept));
        }
        Ok(Self { centers, labels, roots: distances.iter().map(|d| d.cbrt()).collect() })
    }

    /// Joins the two pieces that are least apart and runs k-means, until all are apart. The
    /// rows that were trimmed from the subset count only in the valleys.
    pub fn parted(
        subset: &Subset,
        untrimmed: &Subset,
        mut centers: Array2<f64>,
        parting: Parting,
    ) -> Result<Self> {
        let ties = Ties::of(untrimmed);
        loop {
            centers = lloyd(subset, centers, 15)?.0;
            let mut labels = subset.labels(Partition::nearest(centers.clone()))?;
            let c = subset.close_ranks(&mut labels).len();

            let (pairs, margin): (_, fn(&Valley, usize) -> f64) = match parting {
                Parting::Neighbours => {
                    (neighbours(subset, untrimmed, &labels, c)?, |v, c| v.evidence(c) - APART)
                }
                Parting::Strict => {
                    ((0..c).flat_map(|b| (0..b).map(move |a| (a, b))).collect(), |v, _| {
                        v.depth() - DEEP
                    })
                }
            };
            let each = valleys_among(subset, untrimmed, &ties, &labels, c, pairs)?
                .into_iter()
                .map(|v| (margin(&v, c), v.pair));
            let mut shallow: Vec<_> = each.filter(|valley| valley.0 < -1e-6).collect();
            if shallow.is_empty() {
                return Self::around(subset, centers);
            }
            // Rounded, so that the units do not decide between valleys that are really tied.
            shallow.sort_by_key(|valley| (valley.0 * 1e4).round() as i64);
            // Among many clusters, several pairs that have no part in common are joined at once.
            let (mut joined, mut touched) = (Vec::from_iter(0..c), vec![false; c]);
            for &(_, (a, b)) in shallow.iter().take((c / 16).max(1)) {
                if !(touched[a] || touched[b]) {
                    (joined[b], touched[a], touched[b]) = (a, true, true);
                }
            }
            labels.iter_mut().for_each(|j| *j = joined[*j]);
            let left: Vec<usize> = (0..c).filter(|&j| joined[j] == j).collect();
            centers = subset.averages(&labels, c)?.means.select(Axis(0), &left);
        }
    }

    pub fn len(&self) -> usize {
        self.centers.nrows()
    }

    /// The (root, weight) pairs of one group's rows.
    pub fn rows<'s>(
        &'s self,
        j: usize,
        weights: &'s Array1<f64>,
    ) -> impl Iterator<Item = (f64, f64)> + Clone + 's {
        let own = (0..self.labels.len()).filter(move |&i| self.labels[i] == j && weights[i] > 0.0);
        own.map(|i| (self.roots[i], weights[i]))
    }

    /// The usual distance of each group's rows that have weight.
    pub fn usual(&self, weights: &Array1<f64>) -> Vec<Usual> {
        (0..self.len()).map(|j| Usual::of(self.rows(j, weights)).unwrap_or(Usual::PLAIN)).collect()
    }

    /// The groups that are clusters. In many dimensions, noise that is spread evenly over the range
    /// of `all` rows is a ball with a valley around it; but it is as wide as that whole range, and
    /// much wider than the groups in `rest` are for most rows.
    pub fn clusters(&self, weights: &Array1<f64>, all: &Subset, rest: &Self) -> Result<Vec<usize>> {
        let survey = source::survey(&all.rows, all.whole.frame().reading, all.whole.monitor)?;
        let ranges = survey.high.iter().zip(&survey.low).map(|(high, low)| (high - low).max(0.0));
        let even: f64 = ranges
            .zip(all.whole.frame().factors())
            .map(|(range, scale)| (range * scale).powi(2) / 12.0)
            .sum();
        let widths: Vec<f64> =
            self.usual(weights).iter().map(|usual| usual.median.powi(3)).collect();
        let rest = weighted_median(rest.roots.iter().map(|root| root.powi(3)).zip(all.weights()));
        let noise = (0.7 * even).max(2.0 * rest.unwrap_or(0.0));
        Ok((0..self.len()).filter(|&j| widths[j] <= noise).collect())
    }
}
