//! The subset's rows as their clusters see them, and what is usual among those.

use super::temperatures::temperatures;
use crate::Result;
use crate::order::{first_largest, weighted_median};
use crate::prepare::subset::Subset;
use crate::rows::reading::Gaps;
use crate::rows::row::Row;
use crate::rows::sums::{Variances, inverse};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::row_fits::{RowFit, RowFits};
use crate::sweep::rule::Rule;
use crate::sweep::scatter::{NOISE, Portion, Portions, Usual};
use crate::sweep::totals::Totals;
use ndarray::{Array1, Array2, Axis};

/// A cluster with fewer rows in the subset says too little about its own spread.
const FEW: f64 = 5.0;
/// A row or a centre that scores above this is beyond doubt no part of a cluster.
pub(super) const FAR: f64 = 6.0;
/// How far a row with gaps may stray depends on the answer itself, which settles in so many rounds.
const ROUNDS_WITH_GAPS: usize = 12;
/// So many imaginary rows with even parts keep a small cluster's from being 0.
const IMAGINARY_ROWS: f64 = 2.0;

pub(super) struct Members<'s> {
    subset: &'s Subset<'s>,
    partition: &'s Partition,
    row_fits: Array1<RowFit>,
    /// Each row's cluster, and the first for an empty one.
    labels: Vec<usize>,
    /// Each row's t: the cube root of its squared distance.
    roots: Vec<f64>,
    /// The part of the features that each is taken over.
    portions: Vec<Portion>,
    counts: Array1<f64>,
    /// Each cluster's rows of positive weight.
    pub rows: Vec<Vec<usize>>,
}

impl<'s> Members<'s> {
    pub fn of(subset: &'s Subset, partition: &'s Partition, row_fits: RowFits) -> Self {
        let row_fits = row_fits.rows;
        let labels = Vec::from_iter(row_fits.iter().map(|row| row.cluster.unwrap_or(0)));
        let mut rows = vec![Vec::new(); partition.len()];
        subset.counted_rows().into_iter().for_each(|i| rows[labels[i]].push(i));
        let roots = row_fits.iter().map(|row| row.remoteness.cbrt()).collect();
        let portions = vec![Portion::WHOLE; subset.len()];
        Self { subset, partition, row_fits, labels, roots, portions, counts: subset.counts(), rows }
    }

    /// The counts, if each row stands for so many. The objective is left at 0.
    pub fn totals(
        &self,
        usual: &[Usual],
        trimmed: &[bool],
        stands_for: impl Iterator<Item = f64>,
    ) -> Totals {
        let mut totals = Totals::zeros(usual.len());
        for ((i, row), count) in self.row_fits.indexed_iter().zip(stands_for) {
            if trimmed.get(i) == Some(&true) {
                totals.trimmed += count;
                totals.noise += count;
                continue;
            }
            let own = usual[self.labels[i]];
            let is_noise = own.score(own.completed(self.roots[i], self.portions[i])) > NOISE;
            totals.add(row.cluster, row.peak, is_noise, count);
        }
        totals
    }

    pub fn temperatures(&self) -> Vec<f64> {
        temperatures(self.partition, self.row_fits.iter().zip(self.counts.iter().copied()))
    }

    /// Each cluster's usual t for a complete row. One of identical or very few rows borrows from the others.
    pub fn usual(&self) -> Vec<Usual> {
        // What rounding alone can put between a centre and a row that lies on it.
        let rounding = if self.subset.whole.frame().single { 1e-4 } else { 1e-9 };
        let is_spread_out = |usual: &Usual| usual.deviation > rounding;
        let measured = Vec::from_iter(self.rows.iter().map(|rows| self.usual_among(rows)));
        let pooled = |part: fn(&Usual) -> f64| {
            let each = measured.iter().zip(&self.rows).filter_map(|(usual, rows)| {
                Some((part(&usual.filter(is_spread_out)?), self.count(rows)))
            });
            weighted_median(each)
        };
        let typical = Usual {
            median: pooled(|usual| usual.median).unwrap_or(0.0),
            deviation: pooled(|usual| usual.deviation).unwrap_or(rounding),
        };
        let usual = measured.iter().zip(&self.rows).map(|(&own, rows)| match own {
            Some(own) if self.count(rows) >= FEW && is_spread_out(&own) => own,
            Some(own) => Usual { deviation: own.deviation.max(typical.deviation), ..own },
            None => typical,
        });
        usual.collect()
    }

    fn count(&self, rows: &[usize]) -> f64 {
        rows.iter().map(|&i| self.counts[i]).sum()
    }

    fn usual_among(&self, rows: &[usize]) -> Option<Usual> {
        let by = |guess: Option<Usual>| {
            let completed = |i: usize| {
                guess
                    .map_or(self.roots[i], |usual| usual.completed(self.roots[i], self.portions[i]))
            };
            let all = Vec::from_iter(rows.iter().map(|&i| (completed(i), self.counts[i])));
            // A method with outliers puts all the noise into its widest cluster.
            let has_outliers = self.partition.rule.has_outliers();
            let amid_noise = has_outliers.then(|| Usual::amid_noise(all.iter().copied()));
            let of = if self.partition.layout().is_some() { Usual::of_skewed } else { Usual::of };
            amid_noise.flatten().or_else(|| of(all.iter().copied()))
        };
        let has_gaps = rows.iter().any(|&i| self.portions[i] != Portion::WHOLE);
        let rounds = if has_gaps { ROUNDS_WITH_GAPS } else { 0 };
        (0..rounds).fold(by(None), |guess, _| by(guess))
    }

    /// Notes what its gaps do to each row's t. Returns what that was found from: the share that each
    /// feature has in each cluster's squared distances, c x d.
    pub fn allow_for_gaps(&mut self) -> Result<Array2<f64>> {
        let parts = self.parts()?;
        let portions = Portions::new(self.subset.rows, Some(&parts));
        let mut read = Row::default();
        for (i, &j) in self.labels.iter().enumerate() {
            self.portions[i] = portions.of(i, j, &mut read);
        }
        Ok(parts)
    }

    fn parts(&self) -> Result<Array2<f64>> {
        let usual = self.usual();
        let mut weights = self.subset.given_weights();
        for (i, &j) in self.labels.iter().enumerate() {
            weights[i] *= f64::from(usual[j].score(self.roots[i]) <= FAR);
        }
        let hard = Partition { rule: Rule::Hard, ..self.partition.clone() };
        let swept = self.subset.reweighted(&weights).data().sweep::<Variances>(&hard)?;
        let mut parts = swept.sums.scatter();
        if let Metric::Weighted(weights) = &self.partition.metric {
            parts *= weights;
        }
        let even = 1.0 / parts.ncols() as f64;
        for (mut parts, rows) in parts.axis_iter_mut(Axis(0)).zip(&self.rows) {
            parts *= self.count(rows) * inverse(parts.sum());
            parts += IMAGINARY_ROWS * even;
            parts /= parts.sum();
        }
        Ok(parts)
    }

    /// Each cluster's row that is nearest to its centre, among those with the fewest gaps.
    pub fn exemplars(&self) -> Vec<Option<usize>> {
        let gaps = match self.subset.whole.frame().reading.gaps {
            Gaps::Anywhere => self.subset.rows.map_rows(Row::gaps).collect(),
            _ => vec![0; self.subset.len()],
        };
        let exemplar = |rows: &Vec<usize>| {
            let fewest = rows.iter().map(|&i| gaps[i]).min()?;
            let fullest = Vec::from_iter(rows.iter().copied().filter(|&i| gaps[i] == fewest));
            Some(fullest[first_largest(fullest.iter().map(|&i| -self.roots[i]))])
        };
        self.rows.iter().map(exemplar).collect()
    }
}
