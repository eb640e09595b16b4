//! Whether the density of the rows dips between two neighbouring clusters.
//!
//! That is a question in one dimension, however many the data have: the rows of both are projected
//! on the line between their means. The line comes from one half of the rows and the other half is
//! projected, since a line that is fitted to the rows that it measures shows a valley in pure noise.

use super::subset::Subset;
use crate::Result;
use crate::order::{mean_deviation, weighted_median};
use ndarray::Array1;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Two clusters are apart from this depth on.
pub(crate) const APART: f64 = 2.0;
/// In standard deviations. The halves of a Gaussian are 2.3 apart, and two Gaussians that just show
/// a dip 3.3.
const SEPARATION: f64 = 2.9;
/// Where rows are counted, with the two clusters' medians at 0 and 1.
const PLACES: [f64; 5] = [0.0, 1.0 / 3.0, 0.5, 2.0 / 3.0, 1.0];
/// How near to a place a row must be. The margin keeps rounding from deciding on a grid.
const REACH: f64 = 1.0 / 6.0 + 1e-5;

type Pairs = BTreeSet<(usize, usize)>;

pub(crate) struct Valley {
    pub pair: (usize, usize),
    /// The rows at each of the [`PLACES`].
    counts: [f64; 5],
    /// The two clusters' mean standard deviation along the line, on which they are 1 apart.
    deviation: f64,
}

impl Valley {
    /// Whether it has this depth, and the density in it falls to half or less.
    pub fn is_clear(&self, depth: f64) -> bool {
        let (peak, low) = self.peak_and_low();
        self.depth() >= depth && 2.0 * low <= peak
    }

    /// The lesser count at the two clusters, and the least between them.
    fn peak_and_low(&self) -> (f64, f64) {
        let [first, a, b, c, last] = self.counts;
        (first.min(last), a.min(b).min(c))
    }

    /// How far the low lies under the peak, in standard deviations of counting.
    pub fn depth(&self) -> f64 {
        let (peak, low) = self.peak_and_low();
        (peak - low) / (peak + low).max(1.0).sqrt()
    }

    /// The depth, or more for a shallow valley beside a much higher peak.
    ///
    /// The logarithm of a Gaussian's or a flat cluster's density is concave along every line. So a
    /// dip that also lies three deviations under the chord between the peaks parts two clusters.
    /// But k-means puts its borders into chance dips, so unless a valley is twice as deep as needed,
    /// the clusters must also lie further apart than the halves of one Gaussian do.
    pub fn evidence(&self) -> f64 {
        let [first, .., last] = self.counts;
        let sag = |k: usize| {
            let (place, low) = (PLACES[k], self.counts[k]);
            let chord = first.powf(1.0 - place) * last.powf(place);
            let relative = (1.0 - place).powi(2) / first.max(1.0) + place.powi(2) / last.max(1.0);
            (chord - low) / (low + chord * chord * relative).max(1.0).sqrt()
        };
        let sag = sag(1).max(sag(2)).max(sag(3));
        let dip = self.depth().max((sag - 3.0).min(self.depth()) + APART);
        dip.min(APART / (SEPARATION * self.deviation)).max(self.depth() - APART)
    }
}

/// The valley between every two clusters that are some row's nearest two. Each label is below `c`,
/// and each cluster has rows of positive weight.
pub(crate) fn valleys(subset: &Subset, labels: &[usize], c: usize) -> Result<Vec<Valley>> {
    valleys_among(subset, subset, labels, c, neighbours(subset, subset, labels, c)?)
}

/// The pairs of clusters that are some row's nearest two. Their means are over the `trusted` rows.
pub(crate) fn neighbours(
    trusted: &Subset,
    all: &Subset,
    labels: &[usize],
    c: usize,
) -> Result<Pairs> {
    let means = trusted.means(labels, c)?.0;
    let distances = all.distances(&means)?;
    let nearest_two = all.counted_rows().into_iter().map(|i| {
        let row = distances.row(i);
        let least = |best: usize, j: usize| if row[j] < row[best] { j } else { best };
        let first = (0..c).fold(0, least);
        let second = (0..c).filter(|&j| j != first).reduce(least).unwrap_or(first);
        (first.min(second), first.max(second))
    });
    let mut pairs = BTreeSet::new();
    pairs.extend(nearest_two.filter(|(a, b)| a != b));
    Ok(pairs)
}

/// The valleys between the given pairs, with the means taken over the `trusted` rows, but `all` of
/// them counted. Setting isolated rows aside would itself dig valleys.
pub(crate) fn valleys_among(
    trusted: &Subset,
    all: &Subset,
    labels: &[usize],
    c: usize,
    pairs: Pairs,
) -> Result<Vec<Valley>> {
    let (counts, mut members) = (all.counts(), vec![Vec::new(); c]);
    all.counted_rows().into_iter().for_each(|i| members[labels[i]].push(i));
    let mut found = Vec::from_iter(pairs.into_iter().map(|pair| Valley {
        pair,
        counts: [0.0; 5],
        deviation: 0.0,
    }));
    let even = first_half(&members, &counts);
    let odd = &counts - &even;
    for (fitted, measured) in [(&even, &odd), (&odd, &even)] {
        let kept = trusted.given_weights().mapv(|weight| f64::from(weight > 0.0));
        let weights = fitted * kept / all.whole.frame().weight_scale.max(1e-280);
        let (ends, mass) = all.reweighted(&weights).means(labels, c)?;
        let distances = all.distances(&ends)?;
        let can_measure = |valley: &&mut Valley| mass[valley.pair.0].min(mass[valley.pair.1]) > 0.0;
        found.par_iter_mut().filter(can_measure).for_each(
            |Valley { pair: (a, b), counts, deviation }| {
                // The difference of two squared distances rises evenly along the line.
                let project = |&i: &usize| (distances[[i, *a]] - distances[[i, *b]], measured[i]);
                let rows = [*a, *b].map(|j| members[j].iter().map(project));
                if let [Some(start), Some(end)] = rows.clone().map(weighted_median)
                    && end > start
                {
                    for (rows, median) in rows.clone().into_iter().zip([start, end]) {
                        // Each of two clusters in each of two halves adds a quarter.
                        let near = rows.map(|(x, count)| {
                            (((x - median) / (end - start)).clamp(-1.0, 1.0), count)
                        });
                        *deviation += mean_deviation(near, 0.0) / 4.0;
                    }
                    for (along, count) in rows.into_iter().flatten() {
                        let at = (along - start) / (end - start);
                        for (sum, place) in counts.iter_mut().zip(PLACES) {
                            *sum += if (at - place).abs() <= REACH { count } else { 0.0 };
                        }
                    }
                }
            },
        );
    }
    Ok(found)
}

/// Each row's count in the first half: every other row of its cluster, were repeats written out.
fn first_half(members: &[Vec<usize>], counts: &Array1<f64>) -> Array1<f64> {
    let mut half = Array1::zeros(counts.len());
    for rows in members {
        let mut lead = 0.0;
        for &i in rows {
            let (shared, rest) = ((counts[i] / 2.0).floor(), counts[i] % 2.0);
            half[i] = if lead <= 0.0 { shared + rest } else { shared };
            lead += if lead <= 0.0 { rest } else { -rest };
        }
    }
    half
}
