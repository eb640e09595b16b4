//! Counting rows along the line between two clusters' means.
//!
//! The space between the steps of a rating or a count is no valley, so such a row is spread over its cell.

use super::ties::Ties;
use crate::order::{mean_deviation, weighted_median};
use ndarray::{Array1, Array2};

/// The middles of the histogram's windows, with the two clusters' medians at 0 and 1.
pub(super) const WINDOWS: [f64; 5] = [0.0, 1.0 / 3.0, 0.5, 2.0 / 3.0, 1.0];
/// How near to one a row must be. The margin keeps rounding from deciding on a grid.
const HALF_WIDTH: f64 = 1.0 / 6.0 + 1e-5;
/// A cell this narrow, beside the line or beside its own longer side, is as good as a point.
const NARROW: f64 = 1e-3;

/// The rows in each of the [`WINDOWS`].
pub(super) type Counts = [f64; WINDOWS.len()];

/// The shadow on a line of the box that a row stands for: the sum of two even draws of these widths.
/// One is the box's longest side. The other stands for all the rest, and has their variance.
struct Cell {
    long: f64,
    short: f64,
}

impl Cell {
    fn of(widths: Array1<f64>) -> Self {
        let longest = widths.fold(0.0, |most, width| width.max(most));
        let rest = (widths.dot(&widths) - longest * longest).max(0.0).sqrt();
        Self { long: longest.max(rest), short: longest.min(rest).max(NARROW * longest) }
    }

    fn deviation(&self) -> f64 {
        self.long.hypot(self.short) / 12.0_f64.sqrt()
    }

    /// The share that lies in a window, if the row is `offset` from its middle.
    fn share_in_window(&self, offset: f64) -> f64 {
        let Self { long, short } = *self;
        if long < NARROW || offset.abs() > HALF_WIDTH + long {
            return f64::from(offset.abs() <= HALF_WIDTH);
        }
        let ramp = |x: f64| x.max(0.0).powi(2) / (2.0 * long * short);
        let below = |x: f64| {
            let x = x + (long + short) / 2.0;
            ramp(x) - ramp(x - long) - ramp(x - short) + ramp(x - long - short)
        };
        (below(HALF_WIDTH - offset) - below(-HALF_WIDTH - offset)).max(0.0)
    }
}

/// The clusters' means by one half of the rows, and the other half to measure.
pub(super) struct Half<'a> {
    pub means: Array2<f64>,
    pub mass: Array1<f64>,
    /// From every row to those means, squared.
    pub distances: Array2<f64>,
    /// Each row's count in the other half.
    pub measured: &'a Array1<f64>,
}

impl Half<'_> {
    /// How much further row `i` is from mean `a` than from mean `b`, in squares. It rises evenly along
    /// the line between them.
    fn difference(&self, i: usize, a: usize, b: usize) -> f64 {
        self.distances[[i, a]] - self.distances[[i, b]]
    }
}

/// The line from the mean of cluster `a` to that of `b`.
pub(super) struct Line<'a> {
    half: &'a Half<'a>,
    a: usize,
    b: usize,
    /// The [difference](Half::difference) at the two clusters' medians.
    start: f64,
    end: f64,
    cell: Cell,
}

impl<'a> Line<'a> {
    /// `None` unless both clusters have rows in both halves, and their medians are in order.
    pub fn new(
        half: &'a Half,
        a: usize,
        b: usize,
        members: &[Vec<usize>],
        ties: &Ties,
    ) -> Option<Self> {
        let project = |&i: &usize| (half.difference(i, a, b), half.measured[i]);
        let start = weighted_median(members[a].iter().map(project))?;
        let end = weighted_median(members[b].iter().map(project))?;
        let direction = &half.means.row(a) - &half.means.row(b);
        let cell = Cell::of(direction.abs() * &ties.steps * (2.0 / (end - start)));
        let have_means = half.mass[a].min(half.mass[b]) > 0.0;
        (have_means && end > start).then_some(Self { half, a, b, start, end, cell })
    }

    /// Where a row lies, with the medians at 0 and 1.
    fn along(&self, i: usize) -> f64 {
        (self.half.difference(i, self.a, self.b) - self.start) / (self.end - self.start)
    }

    /// The mean of the two clusters' standard deviations.
    pub fn deviation(&self, members: &[Vec<usize>]) -> f64 {
        let of = |cluster: usize, median: f64| {
            let offset =
                |&i: &usize| ((self.along(i) - median).clamp(-1.0, 1.0), self.half.measured[i]);
            mean_deviation(members[cluster].iter().map(offset), 0.0).hypot(self.cell.deviation())
        };
        (of(self.a, 0.0) + of(self.b, 1.0)) / 2.0
    }

    pub fn count(&self, rows: impl Iterator<Item = usize>, counts: &mut Counts) {
        for i in rows.filter(|&i| self.half.measured[i] > 0.0) {
            for (sum, middle) in counts.iter_mut().zip(WINDOWS) {
                *sum += self.half.measured[i] * self.cell.share_in_window(self.along(i) - middle);
            }
        }
    }

    /// The rows that would be in each of the two clusters if they were slid along the line to its mean.
    ///
    /// Other clusters take wedges from between the two, which leaves a slight dip even in one Gaussian.
    /// The tube has the same section all along, so a dip in it is real.
    pub fn tube(&self, labels: &[usize]) -> impl Iterator<Item = usize> {
        let Self { half, a, b, .. } = *self;
        let c = half.mass.len();
        let projected = half.means.dot(&(&half.means.row(b) - &half.means.row(a)));
        let length = projected[b] - projected[a];
        (0..labels.len()).filter(move |&i| {
            let at = 0.5 + half.difference(i, a, b) / (2.0 * length);
            let is_behind = |j: usize| {
                let margin = |own: usize, slide: f64| {
                    half.difference(i, j, own) + 2.0 * slide * (projected[own] - projected[j])
                };
                let is_rival = j != a && j != b && half.mass[j] > 0.0;
                !is_rival || margin(a, -at).min(margin(b, 1.0 - at)) >= 0.0
            };
            // Its own cluster is the likeliest to keep it out.
            is_behind(labels[i].min(c - 1)) && (0..c).all(is_behind)
        })
    }
}
