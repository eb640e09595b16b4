//! Whether the density of the rows dips between two neighbouring clusters.
//!
//! That is a question in one dimension, however many the data have: the rows of both are projected
//! on the line between their means. The line comes from one half of the rows and the other half is
//! projected, since a line that is fitted to the rows that it measures shows a valley in pure noise.

use super::lines::{Counts, Half, Line, WINDOWS};
use super::ties::Ties;
use crate::parallel;
use crate::prepare::questions::Averages;
use crate::prepare::subset::Subset;
use crate::{Error, Result};
use ndarray::Array1;
use std::collections::BTreeSet;

/// Two clusters are apart from this depth on.
pub(crate) const APART: f64 = 2.0;
/// In standard deviations. The halves of a Gaussian are 2.3 apart, and two Gaussians that just show
/// a dip 3.3.
const SEPARATION: f64 = 2.9;
/// The sag, in standard deviations, that chance hardly gives among up to so many clusters,
const SAG: f64 = 3.0;
const FEW_CLUSTERS: f64 = 4.0;
/// and how it grows with the logarithm of their number, as chance has more tries.
const SAG_GROWTH: f64 = 0.4;
/// Counts become weights by dividing by the frame's scale. By a smaller one they would overflow.
const LEAST_SCALE: f64 = 1e-280;

type Pairs = BTreeSet<(usize, usize)>;

pub(crate) struct Valley {
    pub pair: (usize, usize),
    counts: Counts,
    /// The two clusters' mean standard deviation along the line, on which they are 1 apart.
    deviation: f64,
    /// For a valley that is not clear, the counts of all rows in the [tube](Line::tube) around the line.
    in_tube: Option<Counts>,
}

impl Valley {
    /// Whether it has this depth, and the density in it falls to half or less.
    pub fn is_clear(&self, depth: f64) -> bool {
        self.depth() >= depth && 2.0 * self.low() <= self.peak()
    }

    /// The lesser count at the two clusters.
    fn peak(&self) -> f64 {
        let [first, .., last] = self.counts;
        first.min(last)
    }

    /// The least count between them.
    fn low(&self) -> f64 {
        let [_, a, b, c, _] = self.counts;
        a.min(b).min(c)
    }

    /// How far the low lies under the peak, in standard deviations of counting.
    pub fn depth(&self) -> f64 {
        (self.peak() - self.low()) / (self.peak() + self.low()).max(1.0).sqrt()
    }

    /// The depth, as far as the tube confirms it.
    pub fn confirmed_depth(&self) -> f64 {
        self.confirmed(Self::depth)
    }

    fn confirmed(&self, measure: impl Fn(&Self) -> f64) -> f64 {
        let in_tube = self.in_tube.map(|counts| measure(&Self { counts, ..*self }));
        measure(self).min(in_tube.unwrap_or(f64::INFINITY))
    }

    /// The depth, or more for a shallow valley beside a much higher peak.
    ///
    /// The logarithm of a Gaussian's or a flat cluster's density is concave along every line. So a
    /// dip that also lies three deviations under the chord between the peaks parts two clusters.
    /// But k-means puts its borders into chance dips, so unless a valley is twice as deep as needed,
    /// the clusters must also lie further apart than the halves of one Gaussian do.
    pub fn evidence(&self, c: usize) -> f64 {
        let least_sag = SAG + SAG_GROWTH * (c as f64 / FEW_CLUSTERS).ln().max(0.0);
        self.confirmed(|valley| valley.own_evidence(least_sag))
    }

    fn own_evidence(&self, least_sag: f64) -> f64 {
        let [first, .., last] = self.counts;
        let sag = |k: usize| {
            let at = WINDOWS[k];
            let low = self.counts[k];
            let chord = first.powf(1.0 - at) * last.powf(at);
            let relative = (1.0 - at).powi(2) / first.max(1.0) + at.powi(2) / last.max(1.0);
            (chord - low) / (low + chord * chord * relative).max(1.0).sqrt()
        };
        let sag = sag(1).max(sag(2)).max(sag(3));
        let dip = self.depth().max((sag - least_sag).min(self.depth()) + APART);
        dip.min(APART / (SEPARATION * self.deviation)).max(self.depth() - APART)
    }
}

/// The valley between every two clusters that are some row's nearest two. Each label is below `c`,
/// and each cluster has rows of positive weight.
pub(crate) fn valleys(subset: &Subset, labels: &[usize], c: usize) -> Result<Vec<Valley>> {
    let pairs = neighbours(subset, subset, labels, c)?;
    valleys_among(subset, subset, &Ties::of(subset), labels, c, pairs)
}

/// The pairs of clusters that are some row's nearest two. Their means are over the `trusted` rows.
pub(crate) fn neighbours(
    trusted: &Subset,
    all: &Subset,
    labels: &[usize],
    c: usize,
) -> Result<Pairs> {
    let means = trusted.averages(labels, c)?.means;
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
    ties: &Ties,
    labels: &[usize],
    c: usize,
    pairs: Pairs,
) -> Result<Vec<Valley>> {
    // On a coarse grid, equal rows are not repeats of one observation.
    let counts = if ties.is_grid { Subset { twins: &[], ..*all }.counts() } else { all.counts() };
    let mut members = vec![Vec::new(); c];
    all.counted_rows().into_iter().for_each(|i| members[labels[i]].push(i));
    let even = first_half(&members, &counts);
    let odd = &counts - &even;
    let is_trusted = trusted.given_weights().mapv(|weight| f64::from(weight > 0.0));
    let half = |fitted: &Array1<f64>, measured| {
        let weights = fitted * &is_trusted / all.whole.frame().weight_scale.max(LEAST_SCALE);
        let Averages { means, mass } = all.reweighted(&weights).averages(labels, c)?;
        Ok::<_, Error>(Half { distances: all.distances(&means)?, means, mass, measured })
    };
    let halves = [half(&even, &odd)?, half(&odd, &even)?];
    let measure = |(a, b): (usize, usize)| {
        let lines =
            Vec::from_iter(halves.iter().filter_map(|half| Line::new(half, a, b, &members, ties)));
        let mut valley =
            Valley { pair: (a, b), counts: Counts::default(), deviation: 0.0, in_tube: None };
        for line in &lines {
            valley.deviation += line.deviation(&members) / 2.0;
            line.count(members[a].iter().chain(&members[b]).copied(), &mut valley.counts);
        }
        let may_be_wedge = c > 2 && !valley.is_clear(0.0);
        if may_be_wedge && valley.evidence(c).max(valley.depth()) >= APART {
            let counts = valley.in_tube.insert(Counts::default());
            lines.iter().for_each(|line| line.count(line.tube(labels), counts));
        }
        valley
    };
    Ok(parallel::map(pairs, measure).collect())
}

/// Each row's count in the first half: every other row of its cluster, were repeats written out.
fn first_half(members: &[Vec<usize>], counts: &Array1<f64>) -> Array1<f64> {
    let mut half = Array1::zeros(counts.len());
    for rows in members {
        let mut excess = 0.0;
        for &i in rows {
            let shared = (counts[i] / 2.0).floor();
            let rest = counts[i] % 2.0;
            half[i] = if excess <= 0.0 { shared + rest } else { shared };
            excess += if excess <= 0.0 { rest } else { -rest };
        }
    }
    half
}
