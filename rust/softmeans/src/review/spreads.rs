//! Telling a cluster of diffuse noise from one that is only wide: the first surrounds tighter clusters.

use crate::Warning;
use crate::prepare::subset::Subset;
use crate::rows::sums::inverse;
use crate::sweep::partition::Partition;
use crate::sweep::row_fits::RowFits;
use crate::sweep::scatter::Usual;
use ndarray::Array1;

/// The score above which a row is trimmed. A Gaussian cluster loses about 1 row in 4,000.
const CUT: f64 = 3.5;
/// A centre lies within a cluster's ball if it scores at most this there.
const WITHIN: f64 = 2.0;
/// Noise spills into the tighter clusters that it surrounds: they hold this many rows like its own for each of those.
const SPILL: f64 = 0.2;
/// Seen from noise, other centres lie in any direction, and their mean cosine is 0. Seen from a centre like
/// themselves, it is a half.
const ALL_AROUND: f64 = 0.25;
/// A cluster is tighter than another if its median t is this many times less.
const TIGHTER: f64 = 1.3;
/// A cluster with no more rows says too little about its own spread.
const FEW: f64 = 5.0;
/// The margin, on a t of about 1, that keeps rounding from trimming rows that all lie alike.
const MARGIN: f64 = 1e-3;

/// The t of some rows, which is the cube root of their remoteness, in units that all clusters share.
pub(crate) struct Spreads<'a> {
    partition: &'a Partition,
    /// What each cluster's remoteness is multiplied by for that.
    units: Vec<f64>,
    overall: Usual,
    each: Vec<Option<Usual>>,
    /// For each cluster, every t with how many rows have it.
    rows: Vec<Vec<(f64, f64)>>,
}

impl<'a> Spreads<'a> {
    /// Those of the subset's rows that have a weight.
    pub fn of(subset: &Subset, partition: &'a Partition, row_fits: &RowFits) -> Self {
        let c = partition.len();
        let units = partition.common_units(&row_fits.sizes(subset.weights(), c));
        let mut rows = vec![Vec::new(); c];
        for (row, count) in row_fits.rows.iter().zip(subset.counts()) {
            if let Some(j) = row.cluster.filter(|_| count > 0.0) {
                rows[j].push(((row.remoteness * units[j]).cbrt(), count));
            }
        }
        let usual = |rows: &Vec<(f64, f64)>| match partition.layout() {
            Some(_) => Usual::of_skewed(rows.iter().copied()),
            None => Usual::of(rows.iter().copied()),
        };
        let has_enough =
            |own: &&Vec<(f64, f64)>| own.iter().map(|&(_, count)| count).sum::<f64>() > FEW;
        let each = rows.iter().map(|own| Some(own).filter(has_enough).and_then(usual)).collect();
        let overall = usual(&rows.concat()).unwrap_or(Usual::PLAIN);
        Self { partition, units, overall, each, rows }
    }

    /// For each cluster, the remoteness beyond which a row is noise. A wide cluster that is real sets its own.
    pub fn fences(&self) -> Vec<f64> {
        let fence = |j: usize| {
            let own =
                self.each[j].filter(|_| !self.surrounds_others(j)).map_or(0.0, |own| own.at(CUT));
            (own.max(self.overall.at(CUT)) * (1.0 + MARGIN)).powi(3) / self.units[j]
        };
        (0..self.each.len()).map(fence).collect()
    }

    /// The warning, if most rows of some clusters would be trimmed. Where noise has no membership, it only
    /// has the label of some cluster, and does no harm.
    pub fn warning(&self) -> Option<Warning> {
        let spreads = || self.each.iter().enumerate().filter_map(|(j, own)| Some((j, (*own)?)));
        let (wide, tight): (Vec<_>, Vec<_>) =
            spreads().partition(|(_, own)| own.median > self.overall.at(CUT));
        // Data with long tails have clusters of every spread between.
        let reach = tight.iter().fold(0.0, |most, (_, own)| own.at(CUT).max(most));
        if wide.iter().any(|(_, own)| own.median <= reach) {
            return None;
        }
        let clusters =
            Vec::from_iter(wide.iter().map(|&(j, _)| j).filter(|&j| self.surrounds_others(j)));
        (!clusters.is_empty() && self.partition.rule.is_probabilistic())
            .then_some(Warning::DiffuseClusters { clusters })
    }

    /// Whether cluster `j` is spread around tighter ones. In a graph, centres say nothing.
    ///
    /// With many features a ball is nearly hollow, so to lie within its radius is not yet to lie among its rows.
    fn surrounds_others(&self, j: usize) -> bool {
        let Partition { centers, metric, .. } = self.partition;
        let Some(own) = self.each[j].filter(|_| self.partition.layout().is_none()) else {
            return false;
        };
        let squared_length = |q: &Array1<f64>| metric.squared_length(j, q.view()) * self.units[j];
        let is_tighter =
            |&k: &usize| self.each[k].is_some_and(|other| TIGHTER * other.median < own.median);
        let mut directions = Array1::zeros(centers.ncols());
        let mut count = 0.0;
        let mut spilled = 0.0;
        for k in (0..self.each.len()).filter(is_tighter) {
            let offset = &centers.row(k) - &centers.row(j);
            let squared = squared_length(&offset);
            if squared.cbrt() <= own.at(WITHIN) {
                directions.scaled_add(inverse(squared.sqrt()), &offset);
                count += 1.0;
            }
            let least = own.at(-WITHIN).max(self.each[k].map_or(0.0, |other| other.at(CUT)));
            spilled += self.count_beyond(k, least);
        }
        let cosines = squared_length(&directions) - count;
        let are_all_around = count > 1.0 && cosines < ALL_AROUND * count * (count - 1.0);
        are_all_around || (count > 0.0 && spilled > SPILL * self.count_beyond(j, -1.0))
    }

    /// The rows of cluster `j` whose t is above the `least`.
    fn count_beyond(&self, j: usize, least: f64) -> f64 {
        self.rows[j].iter().filter(|&&(t, _)| t > least).map(|&(_, count)| count).sum()
    }
}
