//! Finding what outlier scores are measured against, on the subset.

use crate::order::{first_largest, weighted_median};
use crate::prepare::prepared::Prepared;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::rows::samples::Row;
use crate::rows::sums::{Variances, inverse};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::roll::{Roll, TINY};
use crate::sweep::rule::Rule;
use crate::sweep::scatter::{Portion, Usual};
use crate::{Missing, Output, Predictor, Result, Warning};
use ndarray::{Array1, Array2, Axis};

/// A cluster with fewer rows in the subset says too little about its own spread.
const FEW: f64 = 5.0;
/// A row or a centre that scores above this is beyond doubt no part of a cluster.
const FAR: f64 = 6.0;
/// A tiny cluster has less than this share of the weight that an even division would give it.
const LIGHT: f64 = 0.1;

/// The subset's rows as their clusters see them.
struct Members {
    labels: Vec<usize>,
    /// Each row's t, and the part of the features that it is taken over.
    roots: Vec<(f64, Portion)>,
    counts: Array1<f64>,
    /// Each cluster's rows of positive weight.
    rows: Vec<Vec<usize>>,
    has_outliers: bool,
    is_graph: bool,
}

/// What the distances of the subset's rows tell about a partition.
pub(crate) struct Scored {
    /// With its outlier scores.
    pub predictor: Predictor,
    /// The warning, if stray rows have clusters to themselves.
    pub strays: Option<Warning>,
    /// Each cluster's row that has the lowest outlier score, among those with the fewest gaps.
    pub exemplars: Vec<Option<usize>>,
}

pub(crate) fn scored_predictor(prepared: &Prepared, partition: &Partition) -> Result<Scored> {
    let subset = &prepared.subset(Weighting::Drawn);
    let for_all = prepared.subset(Weighting::ForAll);
    let foreground = prepared.subset(Weighting::Foreground).weights().sum();
    let data = subset.whole;
    let predictor = Predictor::new(data.frame(), partition.clone());
    let found = predictor.assign_fitted(subset.rows, Output::OutlierScores, data.monitor)?;
    let mut members = Members {
        labels: found.labels.iter().map(|&j| (j as usize).min(partition.len() - 1)).collect(),
        roots: found.matrix.into_array().into_iter().map(|t| (t, Portion::WHOLE)).collect(),
        counts: subset.counts(),
        rows: vec![Vec::new(); partition.len()],
        has_outliers: found.outliers.is_some(),
        is_graph: partition.layout().is_some(),
    };
    subset.counted_rows().into_iter().for_each(|i| members.rows[members.labels[i]].push(i));
    // What rounding alone can put between a centre and a row that lies on it.
    let rounding = if data.frame().single { 1e-4 } else { 1e-9 };
    let mut usual = members.usual(rounding);

    let takes_gaps = data.frame().reading.missing == Missing::Ignore;
    let parts = takes_gaps.then(|| members.parts(subset, partition, &usual)).transpose()?;
    if let Some(parts) = &parts {
        let mut each = members.roots.iter_mut().zip(&members.labels);
        let whole = Portion::wholes(parts);
        subset
            .rows
            .map_rows(|row| {
                each.next().map(|(root, &j)| root.1 = Portion::of(row, parts.row(j), whole[j]))
            })
            .for_each(drop);
        usual = members.usual(rounding);
    }
    let strays = strays(subset, foreground, partition, &members, &mut usual)?;
    let gaps = |row: &Row<f64>| row.values.iter().filter(|x| x.is_nan()).count();
    let gaps =
        Vec::from_iter(subset.rows.map_rows(gaps).take(if takes_gaps { usize::MAX } else { 0 }));
    let exemplar = |rows: &Vec<usize>| {
        let fewest = rows.iter().map(|&i| gaps.get(i)).min()?;
        let rows = Vec::from_iter(rows.iter().filter(|&&i| gaps.get(i) == fewest));
        Some(*rows[first_largest(rows.iter().map(|&&i| -members.roots[i].0))])
    };
    let exemplars = members.rows.iter().map(exemplar).collect();
    let size =
        |rows: &Vec<usize>| rows.iter().map(|&i| for_all.rows.weight(i)).sum::<f64>().min(f64::MAX);
    let sizes = Some(members.rows.iter().map(size).collect());
    Ok(Scored {
        predictor: Predictor { usual: Some(usual), parts, sizes, ..predictor },
        strays,
        exemplars,
    })
}

impl Members {
    /// Each cluster's usual t for a complete row. One of identical or very few rows borrows from the others.
    fn usual(&self, rounding: f64) -> Vec<Usual> {
        let measure = |rows: &Vec<usize>| {
            let by = |guess: Option<Usual>| {
                let completed = |&i: &usize| {
                    let (t, portion) = self.roots[i];
                    (guess.map_or(t, |usual| usual.completed(t, portion)), self.counts[i])
                };
                let all = Vec::from_iter(rows.iter().map(completed));
                // A method with outliers puts all the noise into its widest cluster.
                let amid_noise = self.has_outliers.then(|| Usual::amid_noise(all.iter().copied()));
                let of = if self.is_graph { Usual::of_skewed } else { Usual::of };
                amid_noise.flatten().or_else(|| of(all.iter().copied()))
            };
            // How far a row with gaps may stray depends on the answer itself.
            let has_gaps = rows.iter().any(|&i| self.roots[i].1 != Portion::WHOLE);
            let usual = (0..if has_gaps { 12 } else { 0 }).fold(by(None), |guess, _| by(guess));
            (usual, rows.iter().map(|&i| self.counts[i]).sum())
        };
        let measured: Vec<(Option<Usual>, f64)> = self.rows.iter().map(measure).collect();

        let spread_out = |each: &Usual| each.deviation > rounding;
        let pooled = |part: fn(&Usual) -> f64| {
            let each = measured
                .iter()
                .filter_map(|(usual, size)| Some((part(&usual.filter(spread_out)?), *size)));
            weighted_median(each)
        };
        let (median, deviation) = (pooled(|each| each.median), pooled(|each| each.deviation));
        let typical =
            Usual { median: median.unwrap_or(0.0), deviation: deviation.unwrap_or(rounding) };
        let usual = measured.iter().map(|&(own, size)| match own {
            Some(own) if size >= FEW && spread_out(&own) => own,
            Some(own) => Usual { deviation: own.deviation.max(typical.deviation), ..own },
            None => typical,
        });
        usual.collect()
    }

    /// The share that each feature has in each cluster's squared distances, c x d.
    fn parts(
        &self,
        subset: &Subset,
        partition: &Partition,
        usual: &[Usual],
    ) -> Result<Array2<f64>> {
        let mut weights = subset.given_weights();
        for ((weight, root), &j) in weights.iter_mut().zip(&self.roots).zip(&self.labels) {
            *weight *= f64::from(usual[j].score(root.0) <= FAR);
        }
        let nearest = Partition { rule: Rule::Hard, ..partition.clone() };
        let swept = subset.reweighted(&weights).data().sweep::<Variances>(&nearest)?;
        let mut parts = swept.sums.scatter();
        if let Metric::Weighted(weights) = &partition.metric {
            parts *= weights;
        }
        // A few imaginary rows with even parts keep a small cluster's from being 0.
        let even = 1.0 / parts.ncols() as f64;
        for (mut parts, rows) in parts.axis_iter_mut(Axis(0)).zip(&self.rows) {
            let size: f64 = rows.iter().map(|&i| self.counts[i]).sum();
            parts *= size * inverse(parts.sum());
            parts += 2.0 * even;
            parts /= parts.sum();
        }
        Ok(parts)
    }
}

/// Finds the clusters of a few far rows, and makes those score as they would in the nearest real one.
fn strays(
    subset: &Subset,
    foreground: f64,
    partition: &Partition,
    members: &Members,
    usual: &mut [Usual],
) -> Result<Option<Warning>> {
    let (c, weights) = (partition.len(), Vec::from_iter(subset.weights()));
    let is_light = |&j: &usize| {
        members.rows[j].iter().map(|&i| weights[i]).sum::<f64>() < LIGHT * foreground / c as f64
            && members.rows[j].len() <= TINY
    };
    let (light, real): (Vec<usize>, Vec<usize>) = (0..c).partition(is_light);
    let as_stray = |j: usize| {
        let seen_from = |&k: &usize| {
            let gap = &partition.centers.row(j) - &partition.centers.row(k);
            let score = usual[k].score(partition.metric.squared_length(k, gap.view()).cbrt());
            // Among many narrow clusters, the mere tail of the data would score as high.
            (score * f64::from(gap.dot(&gap).sqrt() > 2.0 * subset.whole.geometry.spread), k)
        };
        let (score, k) = real.iter().map(seen_from).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (score > FAR).then_some((j, Usual { median: -score * usual[k].deviation, ..usual[k] }))
    };
    let mut far = Vec::from_iter(light.into_iter().filter_map(as_stray));
    if far.is_empty() {
        return Ok(None);
    }
    let Roll(all) = subset.whole.sweep(partition)?.sums;
    far.retain(|&(j, _)| (1..=TINY).contains(&all[j].len()));
    far.iter().for_each(|&(j, stray)| usual[j] = stray);
    let clusters = Vec::from_iter(far.iter().map(|each| each.0));
    let mut rows = Vec::from_iter(clusters.iter().flat_map(|&j| all[j].iter().copied()));
    rows.sort_unstable();
    Ok((!rows.is_empty()).then_some(Warning::TinyClusters { clusters, rows, n_clusters: c }))
}
