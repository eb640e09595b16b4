//! Whether the density of the rows dips between two neighbouring clusters.
//!
//! That is a question in one dimension, however many the data have: the rows of both are projected
//! on the line between their means. The line comes from one half of the rows and the other half is
//! projected, since a line that is fitted to the rows that it measures shows a valley in pure noise.
//!
//! The space between the steps of a rating or a count is no valley, so such a row is spread over its cell.

use super::ties::Ties;
use crate::order::{mean_deviation, weighted_median};
use crate::prepare::questions::Averages;
use crate::prepare::subset::Subset;
use crate::{Error, Result};
use ndarray::{Array1, Array2};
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
    /// For a valley that is not clear, the counts of all rows in the [tube](Line::tube) around the line.
    in_tube: Option<[f64; 5]>,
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
    /// Among `c` clusters, chance has more tries at such a sag, so it must be deeper.
    pub fn evidence(&self, c: usize) -> f64 {
        self.confirmed(|valley| valley.own_evidence(3.0 + 0.4 * (c as f64 / 4.0).ln().max(0.0)))
    }

    fn own_evidence(&self, least_sag: f64) -> f64 {
        let [first, .., last] = self.counts;
        let sag = |k: usize| {
            let (place, low) = (PLACES[k], self.counts[k]);
            let chord = first.powf(1.0 - place) * last.powf(place);
            let relative = (1.0 - place).powi(2) / first.max(1.0) + place.powi(2) / last.max(1.0);
            (chord - low) / (low + chord * chord * relative).max(1.0).sqrt()
        };
        let sag = sag(1).max(sag(2)).max(sag(3));
        let dip = self.depth().max((sag - least_sag).min(self.depth()) + APART);
        dip.min(APART / (SEPARATION * self.deviation)).max(self.depth() - APART)
    }
}

/// The shadow on a line of the box that a row stands for: the sum of two even draws of these widths.
/// One is the box's longest side. The other stands for all the rest, and has their variance.
struct Cell(f64, f64);

impl Cell {
    fn of(widths: Array1<f64>) -> Self {
        let longest = widths.fold(0.0, |most, width| width.max(most));
        let rest = (widths.dot(&widths) - longest * longest).max(0.0).sqrt();
        Self(longest.max(rest), longest.min(rest).max(1e-3 * longest))
    }

    fn deviation(&self) -> f64 {
        self.0.hypot(self.1) / 12.0_f64.sqrt()
    }

    /// The share that lies within [`REACH`] of a place, if the row is `offset` from that.
    fn share_within_reach(&self, offset: f64) -> f64 {
        let Self(a, b) = *self;
        if a < 1e-3 || offset.abs() > REACH + a {
            return f64::from(offset.abs() <= REACH);
        }
        let ramp = |x: f64| x.max(0.0).powi(2) / (2.0 * a * b);
        let below = |x: f64| {
            let x = x + (a + b) / 2.0;
            ramp(x) - ramp(x - a) - ramp(x - b) + ramp(x - a - b)
        };
        (below(REACH - offset) - below(-REACH - offset)).max(0.0)
    }
}

/// The valley between every two clusters that are some row's nearest two. Each label is below `c`,
/// and each cluster has rows of positive weight.
pub(crate) fn valleys(subset: &Subset, labels: &[usize], c: usize) -> Result<Vec<Valley>> {
    valleys_among(
        subset,
        (subset, &Ties::of(subset)),
        labels,
        c,
        neighbours(subset, subset, labels, c)?,
    )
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
    (all, ties): (&Subset, &Ties),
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
    let half = |fitted: &Array1<f64>, measured| {
        let kept = trusted.given_weights().mapv(|weight| f64::from(weight > 0.0));
        let weights = fitted * kept / all.whole.frame().weight_scale.max(1e-280);
        let Averages { means, mass } = all.reweighted(&weights).averages(labels, c)?;
        Ok::<_, Error>(Half { distances: all.distances(&means)?, means, mass, measured })
    };
    let halves = [half(&even, &odd)?, half(&odd, &even)?];
    let measure = |pair: (usize, usize)| {
        let lines =
            Vec::from_iter(halves.iter().filter_map(|half| Line::new(half, pair, &members, ties)));
        let mut valley = Valley { pair, counts: [0.0; 5], deviation: 0.0, in_tube: None };
        for line in &lines {
            valley.deviation += line.deviation(&members) / 2.0;
            line.count(members[pair.0].iter().chain(&members[pair.1]).copied(), &mut valley.counts);
        }
        if c > 2 && !valley.is_clear(0.0) && valley.evidence(c).max(valley.depth()) >= APART {
            let counts = valley.in_tube.insert([0.0; 5]);
            lines.iter().for_each(|line| line.count(line.tube(labels), counts));
        }
        valley
    };
    Ok(Vec::from_iter(pairs).into_par_iter().map(measure).collect())
}

/// The clusters' means by one half of the rows, and the other half to measure.
struct Half<'a> {
    means: Array2<f64>,
    mass: Array1<f64>,
    /// From every row to those means, squared.
    distances: Array2<f64>,
    measured: &'a Array1<f64>,
}

/// The line between two means. The difference of the squared distances to them rises evenly along it.
struct Line<'a> {
    half: &'a Half<'a>,
    pair: [usize; 2],
    /// That difference at the two clusters' medians.
    medians: [f64; 2],
    cell: Cell,
}

impl<'a> Line<'a> {
    fn new(
        half: &'a Half,
        (a, b): (usize, usize),
        members: &[Vec<usize>],
        ties: &Ties,
    ) -> Option<Self> {
        let Half { means, mass, distances, measured } = half;
        let project = |&i: &usize| (distances[[i, a]] - distances[[i, b]], measured[i]);
        let [start, end] = [a, b].map(|j| weighted_median(members[j].iter().map(project)));
        let (start, end) = start.zip(end).filter(|(start, end)| end > start)?;
        let widths = (&means.row(a) - &means.row(b)).abs() * &ties.steps * (2.0 / (end - start));
        let line = Self { half, pair: [a, b], medians: [start, end], cell: Cell::of(widths) };
        (mass[a].min(mass[b]) > 0.0).then_some(line)
    }

    /// Where a row lies, with the medians at 0 and 1.
    fn place(&self, i: usize) -> f64 {
        let ([a, b], [start, end]) = (self.pair, self.medians);
        (self.half.distances[[i, a]] - self.half.distances[[i, b]] - start) / (end - start)
    }

    /// The mean of the two clusters' standard deviations.
    fn deviation(&self, members: &[Vec<usize>]) -> f64 {
        let of = |end: usize| {
            let near =
                |&i: &usize| ((self.place(i) - end as f64).clamp(-1.0, 1.0), self.half.measured[i]);
            mean_deviation(members[self.pair[end]].iter().map(near), 0.0)
                .hypot(self.cell.deviation())
        };
        (of(0) + of(1)) / 2.0
    }

    fn count(&self, rows: impl Iterator<Item = usize>, counts: &mut [f64; 5]) {
        for i in rows.filter(|&i| self.half.measured[i] > 0.0) {
            for (sum, place) in counts.iter_mut().zip(PLACES) {
                *sum += self.half.measured[i] * self.cell.share_within_reach(self.place(i) - place);
            }
        }
    }

    /// The rows that would be in each of the two clusters if they were slid along the line to its mean.
    ///
    /// Other clusters take wedges from between the two, which leaves a slight dip even in one Gaussian.
    /// The tube has the same section all along, so a dip in it is real.
    fn tube(&self, labels: &[usize]) -> impl Iterator<Item = usize> {
        let (Half { means, distances, mass, .. }, [a, b]) = (self.half, self.pair);
        let along = means.dot(&(&means.row(b) - &means.row(a)));
        let length = along[b] - along[a];
        (0..labels.len()).filter(move |&i| {
            let at = 0.5 + (distances[[i, a]] - distances[[i, b]]) / (2.0 * length);
            let is_behind = |j: usize| {
                let lead = |own: usize, slide: f64| {
                    distances[[i, j]] - distances[[i, own]] + 2.0 * slide * (along[own] - along[j])
                };
                j == a || j == b || mass[j] <= 0.0 || lead(a, -at).min(lead(b, 1.0 - at)) >= 0.0
            };
            // Its own cluster is the likeliest to keep it out.
            is_behind(labels[i].min(mass.len() - 1)) && (0..mass.len()).all(is_behind)
        })
    }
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
