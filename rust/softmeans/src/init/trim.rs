//! Setting isolated rows aside. Seeding by distance is drawn to exactly those.

use super::bisecting::split;
use super::cut::Cut;
use super::groups::{DEEP, Groups, Parting};
use super::lloyd::lloyd;
use crate::Result;
use crate::order::{weighted_median, weighted_quantile};
use crate::parallel;
use crate::prepare::coreset::coreset;
use crate::prepare::seeding::plus_plus;
use crate::prepare::subset::{Excerpt, Shareable, Subset};
use crate::random::{Purpose, Random};
use crate::review::valleys::valleys;
use crate::sweep::partition::Partition;
use crate::sweep::scatter::NOISE;
use ndarray::Array1;
use std::iter::repeat_n;

/// A row is isolated if its neighbours are this many times as far away as the median row's.
const ISOLATED: f64 = 3.0;
/// At least this share of the rows is kept.
const KEPT: f64 = 0.8;
/// The margin that keeps rounding from deciding about rows that lie on a fence, as on a grid.
const MARGIN: f64 = 1e-5;
/// A compact group lies this many of its own deviations from the rows that were kept.
const COMPACT: f64 = 3.5;
/// The pieces that the isolated rows, and the others, are cut into to look for those valleys.
const PIECES: usize = 16;
/// The most isolated rows that the pieces are found on.
const LONE_ROWS: usize = 2048;
/// Among more than a few times so many neighbours, a row looks only in its own region, which has about so many.
const REGION: usize = 256;
const LEAST_REGIONS: usize = 4;

/// Whether each row of the subset is noise: isolated, and not in a compact group of such rows.
/// Rows of weight zero are not.
pub(crate) fn noise(subset: &Subset, c: usize) -> Result<Vec<bool>> {
    let _stage = subset.begin("trimming");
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
    let excerpt = lone.excerpt(&lone.some_counted_rows(LONE_ROWS, Purpose::NoisePieces));
    let alone = excerpt.subset();
    let seeds = plus_plus(&alone, PIECES.min((strays / (DEEP * DEEP)) as usize), &mut random)?;
    let centers = Groups::parted(&alone, &alone, seeds, Parting::Strict)?.centers;
    let groups = Groups::around(&lone, centers)?;
    let fewer = coreset(&kept, PIECES, &mut random)?;
    let few = fewer.as_ref().map_or(kept, Excerpt::subset);
    let rest = Groups::around(&kept, lloyd(&few, plus_plus(&few, PIECES, &mut random)?, 1)?.0)?;

    let (usual, mut clusters) =
        (groups.usual(&lone_weights), groups.clusters(&lone_weights, subset, &rest)?);
    clusters.retain(|&j| {
        let own = (0..noise.len()).filter(|&i| noise[i] && groups.labels[i] == j);
        let squared_offset = weighted_median(
            own.map(|i| (rest.roots[i].powi(3) - groups.roots[i].powi(3), counts[i])),
        );
        squared_offset.is_some_and(|squared| squared > COMPACT.powi(2) * usual[j].line_variance())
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

/// Whether each row is among the `share` of the weight whose neighbours are furthest away.
pub(crate) fn loneliest(subset: &Subset, c: usize, share: f64) -> Result<Vec<bool>> {
    let _stage = subset.begin("trimming");
    let Some(Neighbours { copies, k }) = Neighbours::of(subset, c) else {
        return Ok(vec![false; subset.len()]);
    };
    let reach = reach(subset, &copies, k)?;
    let mut counted =
        Vec::from_iter(reach.iter().copied().zip(subset.weights()).filter(|row| row.1 > 0.0));
    let fence = weighted_quantile(&mut counted, 1.0 - share).unwrap_or(0.0) * (1.0 + MARGIN);
    Ok(reach
        .iter()
        .zip(subset.weights())
        .map(|(&own, weight)| weight > 0.0 && own > fence)
        .collect())
}

/// The rows among which each looks for its `k` nearest.
struct Neighbours {
    /// How often each row is among them.
    copies: Vec<usize>,
    k: usize,
}

impl Neighbours {
    /// Enough rows for each of `c` clusters to have several, if there are so many.
    fn of(subset: &Subset, c: usize) -> Option<Self> {
        let counts = subset.counts().to_vec();
        let size = (20 * c).max(512).min(counts.iter().sum::<f64>().round() as usize);
        let chosen = Random::fixed(Purpose::Neighbours).stratified_by(&counts, size);
        let k = (chosen.len() / (2 * c)).min(5);
        let mut copies = vec![0; subset.len()];
        chosen.iter().for_each(|&i| copies[i] += 1);
        (k >= 2).then_some(Self { copies, k })
    }
}

fn isolated(subset: &Subset, c: usize) -> Result<Vec<bool>> {
    let Some(Neighbours { copies, k }) = Neighbours::of(subset, c) else {
        return Ok(vec![false; subset.len()]);
    };
    let counts = subset.counts();
    let reach = reach(subset, &copies, k)?;
    let reaches = || reach.iter().copied().zip(counts.iter().copied());
    let mut counted: Vec<(f64, f64)> = reaches().filter(|row| row.1 > 0.0).collect();
    let mut at = |share: f64| weighted_quantile(&mut counted, share).unwrap_or(0.0);
    let fence = match ISOLATED.powi(2) * at(0.5) {
        0.0 => f64::INFINITY,
        fence => fence.max(at(KEPT)) * (1.0 + MARGIN),
    };
    let is_beyond = |(reach, weight): (&f64, f64)| weight > 0.0 && *reach > fence;
    let mut isolated = Vec::from_iter(reach.iter().zip(subset.weights()).map(is_beyond));

    // The borders of regions may have cut a group into pieces that all look isolated.
    let lone = Vec::from_iter((0..isolated.len()).filter(|&i| isolated[i]));
    if regions_for(&copies) > 1 && !lone.is_empty() {
        let among_lone = reach_within(Shareable::of(subset), &lone, &copies, k, self::reach)?;
        lone.iter().zip(among_lone).for_each(|(&i, reach)| isolated[i] = reach > fence);
    }
    Ok(isolated)
}

/// How each row's reach is found, from how many `copies` of each are among the neighbours, and k.
type Search = fn(&Subset, &[usize], usize) -> Result<Array1<f64>>;

fn regions_for(copies: &[usize]) -> usize {
    let count = copies.iter().sum::<usize>() / REGION;
    if count <= LEAST_REGIONS { 1 } else { count }
}

fn written_out(copies: &[usize]) -> Vec<usize> {
    copies.iter().enumerate().flat_map(|(i, &count)| repeat_n(i, count)).collect()
}

/// Each row's squared distance to its `k`-th nearest neighbour.
fn exact_reach(subset: &Subset, copies: &[usize], k: usize) -> Result<Array1<f64>> {
    subset.reach(&written_out(copies), k)
}

/// The same among the neighbours in its region.
fn reach(subset: &Subset, copies: &[usize], k: usize) -> Result<Array1<f64>> {
    let count = regions_for(copies);
    if count == 1 {
        return exact_reach(subset, copies, k);
    }
    let shared = Shareable::of(subset);
    let size = |cut: &Cut| cut.halves.iter().map(|half| half.rows.len()).sum::<usize>() as f64;
    let mut random = Random::fixed(Purpose::Cuts);
    let cells = shared.with(&written_out(copies), |own| split(own, count, size, &mut random))?;
    let mut regions = vec![Vec::new(); cells.centers.nrows()];
    let labels = subset.labels(Partition::nearest(cells.centers))?;
    labels.iter().enumerate().for_each(|(i, &j)| regions[j].push(i));

    let within = |rows: &Vec<usize>| reach_within(shared, rows, copies, k, exact_reach);
    let found = parallel::map(&regions, within).collect::<Result<Vec<_>>>()?;
    let mut reach = Array1::zeros(subset.len());
    regions.iter().flatten().zip(found.iter().flatten()).for_each(|(&i, &own)| reach[i] = own);
    Ok(reach)
}

/// That of some `rows`, as if there were no others.
fn reach_within(
    all: Shareable,
    rows: &[usize],
    copies: &[usize],
    k: usize,
    search: Search,
) -> Result<Array1<f64>> {
    let own = Vec::from_iter(rows.iter().map(|&i| copies[i]));
    all.with(rows, |some| search(some, &own, k))
}
