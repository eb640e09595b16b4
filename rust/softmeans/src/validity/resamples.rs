//! Fitting again to rows that are drawn anew, and pairing the new clusters with the old.

use crate::error::at_least_one;
use crate::matching::cheapest;
use crate::models::context::Shared;
use crate::models::estimator::sealed::Parts;
use crate::models::training::fit_samples;
use crate::monitor::Quiet;
use crate::prepare::geometry::Geometry;
use crate::prepare::scales::Factor;
use crate::random::{Purpose, Random};
use crate::{Error, Estimator, Monitor, NO_LABEL, Output, Progress, Result, Samples};
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// How often rows are drawn before a column that no draw has a value in is an error.
const MOST_DRAWS: usize = 10;
/// The share of the rows in a subsample.
const SUBSAMPLE: f64 = 0.8;

#[derive(Clone, Copy)]
pub(super) enum Draw {
    Bootstrap,
    /// Without replacement, so that no row is evidence twice.
    Subsample,
}

pub(super) struct Resampling<'a, 'r, 'l> {
    pub estimator: &'a dyn Estimator,
    pub rows: Samples<'r>,
    /// Those that the new fits are compared with.
    pub labels: ArrayView1<'l, u32>,
    pub n_clusters: usize,
    pub draw: Draw,
}

pub(super) struct Refit {
    /// For each row, how often it was drawn, times its own weight.
    pub weights: Array1<f64>,
    /// Those of all rows, and the number of clusters that they are of.
    pub labels: Array1<u32>,
    pub n_clusters: usize,
    /// For each old cluster its match, and their Jaccard index.
    pub partners: Vec<Option<usize>>,
    pub jaccard: Array1<f64>,
}

impl Resampling<'_, '_, '_> {
    /// Makes so many fits, and hands each in which any cluster came back to `visit`.
    pub fn repeat(
        &self,
        count: usize,
        monitor: &dyn Monitor,
        visit: &mut dyn FnMut(&Refit),
    ) -> Result<()> {
        let Self { rows, labels, n_clusters, .. } = *self;
        let Parts(_, shared) = self.estimator.parts();
        let n = rows.dim().0;
        at_least_one("n_resamples", count)?;
        if labels.len() != n || labels.iter().any(|&j| j != NO_LABEL && j as usize >= n_clusters) {
            return Err(Error::Input(format!("there must be {n} labels, each below {n_clusters}")));
        }
        let shared = &with_settled_scaling(shared, rows, monitor).map_err(Error::without_fields)?;
        let mut random = Random::seeded(shared.seed, Purpose::Resamples);
        let mut refit = || self.refit(shared, &mut random, monitor);
        for step in 1..=count {
            let lacks_column = |fit: &Result<_>| matches!(fit, Err(Error::EmptyColumn { .. }));
            match (1..MOST_DRAWS)
                .fold(refit(), |fit, _| if lacks_column(&fit) { refit() } else { fit })
            {
                Ok(refit) => visit(&refit),
                Err(Error::Degenerate(_)) => {}
                Err(other) => return Err(other.without_fields()),
            }
            monitor.progress(Progress { stage: "resampling", step, limit: count });
        }
        Ok(())
    }

    fn refit(&self, shared: &Shared, random: &mut Random, monitor: &dyn Monitor) -> Result<Refit> {
        let rows = self.rows;
        let n = rows.dim().0;
        // Among the rows that count, so that no draw is without any.
        let says_something = |i: usize| self.labels[i] != NO_LABEL || shared.trim.is_some();
        let mut counted =
            Vec::from_iter((0..n).filter(|&i| says_something(i) && rows.weight(i) != 0.0));
        let whole: f64 = counted.iter().map(|&i| rows.weight(i)).sum();
        let size = counted.len();
        match self.draw {
            Draw::Bootstrap => counted = (0..size).map(|_| counted[random.below(size)]).collect(),
            Draw::Subsample => {
                random.shuffle(&mut counted);
                counted.truncate((SUBSAMPLE * size as f64).ceil() as usize);
            }
        }
        let mut weights = Array1::<f64>::zeros(n);
        counted.into_iter().for_each(|i| weights[i] += rows.weight(i));
        // Limits of size are set for the whole weight.
        let factor = whole / weights.sum();
        let raised = &weights * if factor.is_normal() { factor } else { 1.0 };

        let shared = Shared { seed: random.seed(), ..shared.clone() };
        let Parts(method, _) = self.estimator.parts();
        let (model, found) = fit_samples(
            method,
            &shared,
            rows.with_weights(&raised),
            Output::Labels,
            &Quiet(monitor),
        )?;
        let n_clusters = model.exemplars.len();
        let all = self.jaccard(&found.labels, n_clusters);
        let partners = cheapest(&-&all)?;
        let jaccard = partners
            .iter()
            .enumerate()
            .map(|(j, partner)| partner.map_or(0.0, |k| all[[j, k]]))
            .collect();
        Ok(Refit { weights, labels: found.labels, n_clusters, partners, jaccard })
    }

    /// That of each old cluster with each of `count` new ones.
    fn jaccard(&self, new: &Array1<u32>, count: usize) -> Array2<f64> {
        let mut both = Array2::<f64>::zeros((self.n_clusters, count));
        for (i, (&j, &k)) in self.labels.iter().zip(new).enumerate() {
            if j != NO_LABEL && k != NO_LABEL {
                both[[j as usize, k as usize]] += self.rows.weight(i);
            }
        }
        let either = both.sum_axis(Axis(1)).insert_axis(Axis(1)) + both.sum_axis(Axis(0)) - &both;
        both / either.mapv(|weight| weight.max(f64::MIN_POSITIVE))
    }
}

/// Parameters under which every resample is measured in the units of all the rows.
fn with_settled_scaling(shared: &Shared, rows: Samples, monitor: &dyn Monitor) -> Result<Shared> {
    let mut settled = shared.clone();
    if shared.scaling.is_measured() {
        shared.check(rows.dim().0)?;
        let frame = Geometry::scaled(&rows, shared.reading, &shared.scaling, monitor)?.frame;
        settled.scaling.settled =
            frame.stretch.map(|all| all.into_iter().map(Factor::fixed).collect());
    }
    Ok(settled)
}
