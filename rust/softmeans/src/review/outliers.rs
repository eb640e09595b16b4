//! Finding what outlier scores are measured against, and the clusters that hold only outliers.

use super::diagnose;
use super::members::{FAR, Members};
use crate::prepare::prepared::Prepared;
use crate::prepare::weightings::Weighting;
use crate::sweep::partition::Partition;
use crate::sweep::roll::{Roll, TINY};
use crate::sweep::row_fits::RowFits;
use crate::sweep::scatter::Usual;
use crate::{Missing, Predictor, Result, Warning};

/// A tiny cluster has less than this share of the weight that an even division would give it.
const LIGHT: f64 = 0.1;
/// It lies this many spreads from the others. Among many narrow clusters, the mere tail of the data
/// would score as high.
const REMOTE: f64 = 2.0;

/// What the distances of the subset's rows tell about a partition.
pub(super) struct Scored {
    /// With its outlier scores.
    pub predictor: Predictor,
    /// The warning, if stray rows have clusters to themselves.
    pub strays: Option<Warning>,
    /// Each cluster's most typical row of the subset.
    pub exemplars: Vec<Option<usize>>,
}

pub(super) fn scored_predictor(
    prepared: &Prepared,
    partition: &Partition,
    row_fits: RowFits,
    fences: Option<Vec<f64>>,
) -> Result<Scored> {
    let subset = prepared.subset(Weighting::Drawn);
    let frame = subset.whole.frame();
    let plain = Predictor::rounded(frame, partition.clone());
    let trimmed = match &fences {
        Some(fences) => {
            diagnose::row_fits(&subset, &partition.without_prices())?.are_beyond(fences)
        }
        None => Vec::new(),
    };
    let mut members = Members::of(&subset, partition, row_fits);
    let takes_gaps = frame.reading.missing == Missing::Ignore;
    let parts = takes_gaps.then(|| members.allow_for_gaps()).transpose()?;
    let mut usual = members.usual();
    let strays = strays(prepared, partition, &members, &mut usual)?;

    let for_all = &prepared.weightings()[Weighting::ForAll];
    let size = |rows: &Vec<usize>| rows.iter().map(|&i| for_all[i]).sum::<f64>().min(f64::MAX);
    let sizes = members.rows.iter().map(size).collect();
    let mut totals = members.totals(&usual, &trimmed, prepared.stands_for());
    totals.scale_to(prepared.data().source.dim().0 as f64);
    let predictor = Predictor {
        totals: Some(totals),
        usual: Some(usual),
        parts,
        fences,
        sizes: Some(sizes),
        temperatures: Some(members.temperatures()),
        middle: subset.whole.geometry.middle.clone(),
        ..plain
    };
    Ok(Scored { predictor, strays, exemplars: members.exemplars() })
}

/// A light cluster that lies far from all real ones.
struct Stray {
    cluster: usize,
    /// Under this, its centre scores as it would in the nearest of those.
    usual: Usual,
}

/// Finds the clusters of a few far rows, and makes those score as they would in the nearest real one.
fn strays(
    prepared: &Prepared,
    partition: &Partition,
    members: &Members,
    usual: &mut [Usual],
) -> Result<Option<Warning>> {
    let data = prepared.data();
    let c = partition.len();
    let weights = Vec::from_iter(prepared.subset(Weighting::Drawn).weights());
    let foreground: f64 = prepared.subset(Weighting::Foreground).weights().sum();
    let is_light = |&j: &usize| {
        let weight: f64 = members.rows[j].iter().map(|&i| weights[i]).sum();
        weight < LIGHT * foreground / c as f64 && members.rows[j].len() <= TINY
    };
    let (light, real): (Vec<usize>, Vec<usize>) = (0..c).partition(is_light);

    let score_in = |k: usize, j: usize| {
        let offset = &partition.centers.row(j) - &partition.centers.row(k);
        let is_remote = offset.dot(&offset).sqrt() > REMOTE * data.geometry.spread;
        usual[k].score(partition.metric.squared_length(k, offset.view()).cbrt())
            * f64::from(is_remote)
    };
    let as_stray = |cluster: usize| {
        let scores = real.iter().map(|&k| (score_in(k, cluster), usual[k]));
        let (score, host) = scores.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let usual = Usual { median: -score * host.deviation, ..host };
        (score > FAR).then_some(Stray { cluster, usual })
    };
    let mut strays = Vec::from_iter(light.into_iter().filter_map(as_stray));
    if strays.is_empty() {
        return Ok(None);
    }

    let Roll(all) = data.sweep(partition)?.sums;
    strays.retain(|stray| (1..=TINY).contains(&all[stray.cluster].len()));
    strays.iter().for_each(|stray| usual[stray.cluster] = stray.usual);
    let clusters = Vec::from_iter(strays.iter().map(|stray| stray.cluster));
    let mut rows = Vec::from_iter(clusters.iter().flat_map(|&j| all[j].iter().copied()));
    rows.sort_unstable();
    Ok((!rows.is_empty()).then_some(Warning::TinyClusters { clusters, rows, n_clusters: c }))
}
