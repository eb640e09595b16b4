//! Setting isolated rows aside. Seeding by distance is drawn to exactly those.

use super::groups::{DEEP, Groups, Parting};
use super::lloyd::lloyd;
use crate::Result;
use crate::order::{weighted_median, weighted_quantile};
use crate::prepare::seeding::plus_plus;
use crate::prepare::subset::Subset;
use crate::random::{Purpose, Random};
use crate::review::valleys::valleys;
use crate::sweep::scatter::NOISE;
use ndarray::Array1;

/// A row is isolated if its neighbours are this many times as far away as the median row's.
const ISOLATED: f64 = 3.0;
/// At least this share of the rows is kept.
const KEPT: f64 = 0.8;
/// A compact group lies this many of its own deviations from the rows that were kept.
const COMPACT: f64 = 3.5;
/// The pieces that the isolated rows, and the others, are cut into to look for those valleys.
const PIECES: usize = 16;

/// Whether each row of the subset is noise: isolated, and not in a compact group of such rows.
/// Rows of weight zero are not.
pub(crate) fn noise(subset: &Subset, c: usize) -> Result<Vec<bool>> {
    let mut noise = isolated(subset, c)?;
    let (weights, counts) = (subset.given_weights(), subset.counts());
    let strays: f64 = (0..noise.len()).filter(|&i| noise[i]).map(|i| counts[i]).sum();
    if strays < DEEP * DEEP {
        return Ok(noise);
    }
    let lone_weights = Array1::from_shape_fn(noise.len(), |i| weights[i] * f64::from(noise[i]));
    let kept_weights = &weights - &lone_weights;
    let (lone, kept) = (subset.reweighted(&lone_weights), subset.reweighted(&kept_weights));
    let mut random = Random::fixed(Purpose::NoisePieces);
    let excerpt = lone.excerpt(&lone.counted_rows());
    let alone = excerpt.subset();
    let seeds = plus_plus(&alone, PIECES.min((strays / (DEEP * DEEP)) as usize), &mut random)?;
    let centers = Groups::parted(&alone, &alone, seeds, Parting::Strict)?.centers;
    let groups = Groups::around(&lone, centers)?;
    let rest = Groups::around(&kept, lloyd(&kept, plus_plus(&kept, PIECES, &mut random)?, 1)?.0)?;

    let (usual, mut clusters) =
        (groups.usual(&lone_weights), groups.clusters(&lone_weights, subset, &rest)?);
    clusters.retain(|&j| {
        let own = (0..noise.len()).filter(|&i| noise[i] && groups.labels[i] == j);
        let squared_gap = weighted_median(
            own.map(|i| (rest.roots[i].powi(3) - groups.roots[i].powi(3), counts[i])),
        );
        squared_gap.is_some_and(|gap| gap > COMPACT.powi(2) * usual[j].line_variance())
    });
    if clusters.is_empty() {
        return Ok(noise);
    }
    let label = |i: usize| if noise[i] { groups.labels[i] } else { groups.len() + rest.labels[i] };
    let labels: Vec<usize> = (0..noise.len()).map(label).collect();
    for valley in valleys(subset, &labels, groups.len() + rest.len())? {
        if valley.pair.1 >= groups.len() && !valley.is_clear(DEEP) {
            clusters.retain(|&j| j != valley.pair.0);
        }
    }
    for (i, &j) in groups.labels.iter().enumerate() {
        noise[i] &= !(clusters.contains(&j) && groups.roots[i] <= usual[j].at(NOISE));
    }
    Ok(noise)
}

fn isolated(subset: &Subset, c: usize) -> Result<Vec<bool>> {
    let counts = subset.counts().to_vec();
    // Neighbours are sought among enough rows for each cluster to have several.
    let size = (20 * c).max(512).min(counts.iter().sum::<f64>().round() as usize);
    let chosen = Random::fixed(Purpose::Neighbours).systematic(&counts, size);
    let k = (chosen.len() / (2 * c)).min(5);
    if k < 2 {
        return Ok(vec![false; counts.len()]);
    }
    let reach = subset.reach(&chosen, k)?;
    let reaches = || reach.iter().copied().zip(counts.iter().copied());
    let mut counted: Vec<(f64, f64)> = reaches().filter(|row| row.1 > 0.0).collect();
    let mut at = |share: f64| weighted_quantile(&mut counted, share).unwrap_or(0.0);
    let fence = match ISOLATED.powi(2) * at(0.5) {
        0.0 => f64::INFINITY,
        // The margin keeps rounding from deciding about rows that lie on the fence, as on a grid.
        fence => fence.max(at(KEPT)) * (1.0 + 1e-5),
    };
    Ok(reaches()
        .zip(subset.weights())
        .map(|((reach, _), weight)| weight > 0.0 && reach > fence)
        .collect())
}
