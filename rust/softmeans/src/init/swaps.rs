//! Pricing swaps: what it costs to do without each centre, and what splitting each cluster gains.

use super::cut::{Cell, Cut, cuts_of, joining_cost};
use crate::Result;
use crate::order::rising;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::review::separations::squared_separations;
use crate::rows::frame::Frame;
use ndarray::Array2;

/// A cluster hardly notices that one with less than this share of its mass has joined it.
const SLIGHT: f64 = 0.1;
/// The share by which two numbers must differ, lest rounding decide between them.
const MARGIN: f64 = 1e-6;
/// Ranks are told apart by so many steps of the logarithm, for the same reason.
const RANK_STEPS: f64 = 1e4;

#[derive(Clone, Copy)]
pub(super) struct Swap {
    /// The centre to take away.
    pub drop: usize,
    /// The cluster to put it into.
    pub split: usize,
}

pub(super) struct Swaps<'a> {
    frame: &'a Frame,
    /// The sum of the rows' squared distances to their nearest centres.
    pub error: f64,
    /// The centres after a step of k-means.
    means: Array2<f64>,
    /// What the error would rise by without each centre.
    losses: Vec<f64>,
    /// The cluster that is cheapest to merge it with, or itself if that would hardly notice.
    partners: Vec<usize>,
    /// How each cluster would be split, unless all its rows are equal.
    cuts: Vec<Option<Cut>>,
    /// The clusters by rising loss, and by falling gain.
    cheapest: Vec<usize>,
    best: Vec<usize>,
}

impl<'a> Swaps<'a> {
    pub fn of(subset: &Subset<'a>, centers: &Array2<f64>, random: &mut Random) -> Result<Self> {
        let c = centers.nrows();
        let nearest = subset.nearest(centers, 2)?;
        let cells = Cell::of_each_label(subset, centers, &nearest)?;
        let mut losses = vec![0.0; c];
        for ((two, &j), weight) in
            nearest.distances.rows().into_iter().zip(&nearest.labels).zip(subset.weights())
        {
            losses[j] += weight * (two[1] - two[0]);
        }

        let between = squared_separations(centers);
        let mut partners = Vec::from_iter(0..c);
        for j in 0..c {
            let mut least = f64::INFINITY;
            for k in (0..c).filter(|&k| k != j && cells[k].mass > 0.0) {
                let cost = joining_cost(cells[j].mass, cells[k].mass, between[[j, k]]);
                if cost < least * (1.0 - MARGIN) {
                    least = cost;
                    partners[j] = k;
                }
            }
            losses[j] = losses[j].min(least);
            // In many dimensions, one wide cluster is the partner of all lone rows.
            if cells[j].mass < SLIGHT * cells[partners[j]].mass {
                partners[j] = j;
            }
        }

        let cuts = cuts_of(&cells, subset, random)?;
        let gains = Vec::from_iter(cuts.iter().map(gain));
        Ok(Self {
            frame: subset.whole.frame(),
            error: cells.iter().map(Cell::error).sum(),
            means: Array2::from_shape_fn(centers.dim(), |(j, p)| cells[j].mean[p]),
            cheapest: ranked(&losses, 1.0),
            best: ranked(&gains, -1.0),
            losses,
            partners,
            cuts,
        })
    }

    /// Swaps that gain more than so many `times` what they lose, and have no cluster in common.
    pub fn paying(&self, times: f64) -> Vec<Swap> {
        let mut busy = vec![false; self.best.len()];
        let mut swaps = Vec::new();
        for &split in &self.best {
            let is_free =
                |&&j: &&usize| [j, self.partners[j]].iter().all(|&k| k != split && !busy[k]);
            if let Some(&drop) = self.cheapest.iter().find(is_free)
                && !busy[split]
                && gain(&self.cuts[split]) > times * self.losses[drop] * (1.0 + MARGIN)
            {
                [split, drop, self.partners[drop]].into_iter().for_each(|j| busy[j] = true);
                swaps.push(Swap { drop, split });
            }
        }
        swaps
    }

    /// The swaps to try in turn when none is sure to pay: the best priced. Where every centre would join the
    /// cluster that is split, as one of two must, none has a price, and each cluster gets its turn.
    pub fn likeliest(&self) -> Vec<Swap> {
        if let Some(&best) = self.paying(0.0).first() {
            return vec![best];
        }
        let with_cheapest = |&split: &usize| {
            self.cheapest.iter().find(|&&j| j != split).map(|&drop| Swap { drop, split })
        };
        self.best.iter().filter(|&&j| self.cuts[j].is_some()).filter_map(with_cheapest).collect()
    }

    /// The centres after a step of k-means and some swaps.
    pub fn centers_after(&self, swaps: &[Swap]) -> Array2<f64> {
        let mut centers = self.means.clone();
        for &Swap { drop, split } in swaps {
            let halves = self.cuts[split].iter().flat_map(|cut| &cut.halves);
            for (half, j) in halves.zip([drop, split]) {
                centers.row_mut(j).assign(&half.mean);
            }
        }
        self.frame.confine(&mut centers);
        centers
    }
}

fn gain(cut: &Option<Cut>) -> f64 {
    cut.as_ref().map_or(0.0, |cut| cut.gain)
}

/// The indices by rising key times `sign`. Keys that differ only by rounding are tied.
fn ranked(keys: &[f64], sign: f64) -> Vec<usize> {
    // As an integer, -0 ties with 0, and so does NaN.
    let step = |j: usize| (sign * keys[j].ln() * RANK_STEPS).round() as i64;
    rising(0..keys.len(), |j| step(j) as f64)
}
