//! Landmarks for small groups that lie far from all other rows.
//!
//! A group with fewer landmarks than a row has links must link to the far ones, and so is tied to them.
//! A lonely row that is repeated often, as a background is, is such a group too.

use super::graph::reaches;
use super::landmarks::{at, nearest};
use crate::Result;
use crate::kernels::select::Near;
use crate::order::{falling, rising};
use crate::prepare::subset::Subset;
use crate::sweep::links::Landmarks;
use ndarray::{Array1, Array2};

/// A lonely row has this many times the usual reach.
const LONELY: f64 = 25.0;
/// A group ends where the next row is twice as far as its last. This is that in squares.
const JUMP: f64 = 4.0;
/// The most rows around which a group is looked for. Each costs as much as one more landmark.
const MOST_PROBES: usize = 64;

/// The landmarks, with `count` more in each far group that has too few, and each row's `count` nearest.
pub(super) fn with_own_landmarks(
    subset: &Subset,
    positions: &[usize],
    mut landmarks: Landmarks,
    count: usize,
) -> Result<(Landmarks, Array2<Near>)> {
    let lists = nearest(subset, &landmarks, count)?;
    let counts = subset.counts();
    let mut is_served = vec![false; subset.len()];
    let mut added = Vec::new();
    for probe in probes(&lists, &counts, count) {
        if is_served[probe] {
            continue;
        }
        let distances = nearest(subset, &at(subset, positions, &[probe])?, 1)?.mapv(|near| near.0);
        let last_landmark = lists[[probe, lists.ncols() - 1]].0;
        let group = group_within(&distances.column(0).to_vec(), last_landmark, &counts);
        group.iter().for_each(|&i| is_served[i] = true);
        if size(&group, &counts) > count as f64 {
            added.extend((0..count).map(|k| group[k * group.len() / count]));
        }
    }
    if added.is_empty() {
        return Ok((landmarks, lists));
    }
    landmarks.append(at(subset, positions, &added)?);
    nearest(subset, &landmarks, count).map(|lists| (landmarks, lists))
}

/// How many rows there are. Far rows that were added to the subset may each count for less than one.
fn size(rows: &[usize], counts: &Array1<f64>) -> f64 {
    rows.iter().map(|&i| counts[i].max(1.0)).sum()
}

/// Of the lonely rows that share their nearest landmark the middle one, for the largest such sets.
fn probes(lists: &Array2<Near>, counts: &Array1<f64>, count: usize) -> Vec<usize> {
    let (reaches, usual) = reaches(lists, counts, count);
    let is_lonely = |&i: &usize| counts[i] > 0.0 && reaches[i] > LONELY * usual;
    let by_reach = rising((0..counts.len()).filter(is_lonely), |i| reaches[i]);
    let landmark = |i: usize| lists[[i, 0]].1;
    let lonely = rising(by_reach, |i| landmark(i) as f64);
    let sets = Vec::from_iter(lonely.chunk_by(|&a, &b| landmark(a) == landmark(b)));
    let largest = falling(0..sets.len(), |k| size(sets[k], counts));
    largest.iter().take(MOST_PROBES).map(|&k| sets[k][sets[k].len() / 2]).collect()
}

/// The rows before the last jump that lies within the `limit`, given all squared distances from one row.
fn group_within(distances: &[f64], limit: f64, counts: &Array1<f64>) -> Vec<usize> {
    let within = (0..counts.len()).filter(|&i| counts[i] > 0.0 && distances[i] < limit);
    let mut near = rising(within, |i| distances[i]);
    let next = |k: usize| near.get(k + 1).map_or(limit, |&i| distances[i]);
    let last = (0..near.len()).rev().find(|&k| next(k) > JUMP * distances[near[k]]);
    near.truncate(last.map_or(0, |last| last + 1));
    near
}
