//! Fitting any method without its noise: fit, find the rows that lie too far from their clusters, and fit again
//! without those. All rounds but the last are on the subset.
//!
//! J. A. Cuesta-Albertos, A. Gordaliza and C. Matrán, "Trimmed k-means", Annals of Statistics 25(2), 1997.

use super::context::{Context, Method, Outcome, Shared, Trim};
use crate::init::trim;
use crate::plan::part::Part;
use crate::prepare::prepared::Prepared;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::review::diagnose::row_fits;
use crate::review::spreads::Spreads;
use crate::sweep::gate::Gate;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Sweep;
use crate::sweep::row_fits::RowFits;
use crate::sweep::trimmed::Trimmed;
use crate::{Init, Result};

/// Clear noise is found in two or three. The rest only shifts rows at the fences.
const MOST_ROUNDS: usize = 12;
/// A round starts afresh if so much of the weight has changed sides, or if a cluster has lost this share of its own.
const MUCH: f64 = 0.03;
const LOST: f64 = 0.5;
/// After so many rounds, none does.
const FRESH_ROUNDS: usize = 4;
/// If all rows are still to be fitted, it is enough that no more of the subset has changed sides.
const SETTLED: f64 = 0.002;
/// What rounding can take from a sum of weights.
const ROUNDING: f64 = 1e-9;

/// What a round on the subset does without. The noise has been set aside already.
const IN_ROUNDS: [Part; 3] = [Part::Trimming, Part::WarmStart, Part::DistinctRows];

/// Fits, and hands the last context with its outcome to `review`.
pub(super) fn fit<R>(
    method: &dyn Method,
    context: &Context,
    trim: Trim,
    review: impl FnOnce(&Context, Outcome) -> Result<R>,
) -> Result<R> {
    let Context { shared, prepared, .. } = *context;
    let subset = prepared.subset(Weighting::Drawn);
    let has_all_rows = subset.len() == prepared.data().source.dim().0;
    let mut trimmed = first_trimmed(context, trim)?;
    let mut own = shared.clone();
    for round in 1.. {
        let weightings = prepared.weightings().trimming(&trimmed);
        let weights = weightings[Weighting::ForAll].clone();
        let rows = subset.rows.with_weights(&weights);
        let kept = prepared.trimming(&rows, weightings, &IN_ROUNDS)?;
        let mut outcome = method.run(&Context::new(&own, &kept))?;
        let found = Found::by(&outcome.partition, prepared, &kept, trim)?;

        let changed = found.changed_share(&subset, &trimmed);
        let is_last =
            round == MOST_ROUNDS || changed <= if prepared.is_whole() { 0.0 } else { SETTLED };
        if has_all_rows && changed == 0.0 {
            outcome.fences = Some(found.fences);
            return review(&Context::new(shared, &kept), outcome);
        }
        let starts_afresh =
            round < FRESH_ROUNDS && (changed > MUCH || found.has_lost_cluster(&kept));
        // If the subset lacks only rows without weight, the last round is repeated with them.
        if !(is_last && prepared.is_whole()) {
            own = if starts_afresh { shared.clone() } else { going_on(shared, context, &outcome) };
        }
        trimmed = found.trimmed;
        if is_last {
            let sweep = Sweep { frame: context.data.frame().clone(), partition: outcome.partition };
            let gate = Gate { sweep, fences: found.fences };
            let all = Trimmed::new(prepared.data().source, gate, context.data.monitor)?;
            let kept = prepared.trimming(
                &all,
                prepared.weightings().trimming(&trimmed),
                &[Part::Trimming],
            )?;
            let mut outcome = method.run(&Context::new(&own, &kept))?;
            outcome.fences = Some(Found::by(&outcome.partition, prepared, &kept, trim)?.fences);
            return review(&Context::new(shared, &kept), outcome);
        }
    }
    unreachable!("the last round returns")
}

/// The subset's rows that the first start must not see. A start goes by distance, and is drawn to noise.
fn first_trimmed(context: &Context, trim: Trim) -> Result<Vec<bool>> {
    let subset = context.subset(Weighting::Foreground);
    let c = context.shared.n_clusters;
    match trim {
        _ if !context.plan.runs(Part::Trimming) => Ok(vec![false; subset.len()]),
        Trim::Auto => trim::noise(&subset, c),
        Trim::Share(share) => trim::loneliest(&subset, c, share),
    }
}

/// The parameters under which a method goes on from an outcome, if its centres are enough for that.
fn going_on(shared: &Shared, context: &Context, outcome: &Outcome) -> Shared {
    let partition = &outcome.partition;
    if partition.layout().is_some() || !partition.rule.is_probabilistic() {
        return shared.clone();
    }
    let init = Init::Centers(context.data.frame().leave(partition.centers.view()));
    Shared { init, settled_m: outcome.details.m, ..shared.clone() }
}

/// What a round has found in the subset.
struct Found {
    row_fits: RowFits,
    fences: Vec<f64>,
    trimmed: Vec<bool>,
}

impl Found {
    /// For a partition of the rows that were `kept` of `all`.
    fn by(partition: &Partition, all: &Prepared, kept: &Prepared, trim: Trim) -> Result<Self> {
        let subset = all.subset(Weighting::Drawn);
        let _stage = subset.begin("trimming");
        let partition = &*partition.without_prices();
        let row_fits = row_fits(&subset, partition)?;
        let fences = match trim {
            Trim::Auto => {
                Spreads::of(&kept.subset(Weighting::Foreground), partition, &row_fits).fences()
            }
            Trim::Share(share) => {
                let sizes =
                    row_fits.sizes(kept.subset(Weighting::Drawn).weights(), partition.len());
                fences_for(share, &subset, &row_fits, &partition.common_units(&sizes))
            }
        };
        Ok(Self { trimmed: row_fits.are_beyond(&fences), row_fits, fences })
    }

    /// The share of the weight that has changed sides.
    fn changed_share(&self, subset: &Subset, before: &[bool]) -> f64 {
        let changed = subset.weights().enumerate().filter(|&(i, _)| self.trimmed[i] != before[i]);
        changed.map(|(_, weight)| weight).sum::<f64>() / subset.weights().sum::<f64>()
    }

    fn has_lost_cluster(&self, kept: &Prepared) -> bool {
        let c = self.fences.len();
        let subset = kept.subset(Weighting::Drawn);
        let lost = subset
            .weights()
            .zip(&self.trimmed)
            .map(|(weight, &is_trimmed)| weight * f64::from(is_trimmed));
        let sizes = self.row_fits.sizes(subset.weights(), c);
        self.row_fits.sizes(lost, c).iter().zip(sizes).any(|(&lost, size)| lost > LOST * size)
    }
}

/// One fence for all clusters, in their `units`, beyond which lies as much of this share of the weight as whole
/// rows allow. It is halfway between two rows, so that rounding decides about none.
fn fences_for(share: f64, subset: &Subset, row_fits: &RowFits, units: &[f64]) -> Vec<f64> {
    let each = row_fits.rows.iter().zip(subset.weights()).filter(|&(_, weight)| weight > 0.0);
    let mut rows = Vec::from_iter(
        each.filter_map(|(row, weight)| Some((row.remoteness * units[row.cluster?], weight))),
    );
    rows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = share * rows.iter().map(|&(_, weight)| weight).sum::<f64>() * (1.0 + ROUNDING);
    let mut fence = f64::MAX;
    for pair in rows.windows(2) {
        let [(further, weight), (nearer, _)] = [pair[0], pair[1]];
        left -= weight;
        if left < 0.0 {
            break;
        }
        if nearer < further * (1.0 - ROUNDING) {
            fence = nearer / 2.0 + further / 2.0;
        }
    }
    units.iter().map(|unit| (fence / unit).min(f64::MAX)).collect()
}
