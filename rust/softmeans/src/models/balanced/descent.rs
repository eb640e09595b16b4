//! k-means in which the rows are shared out within the limits.

use super::allocation::{Allocation, Part};
use super::costs::Costs;
use super::dual::Dual;
use super::pool::Pool;
use super::sizes::Loads;
use crate::Result;
use crate::driver::iterate::{Accelerated, Iteration};
use crate::init::apportion::Bounds;
use crate::order::weighted_median;
use crate::prepare::questions::Tally;
use crate::prepare::subset::Subset;
use crate::review::separations::squared_separations;
use crate::rows::parts::Merge;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::{Array1, Array2, ArrayView1};

/// Rows, and the bounds of the clusters that they go into.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub rows: Subset<'a>,
    pub loads: &'a Loads,
    pub bounds: &'a [Bounds],
    /// If one row stands for all that equal it, the rows as they were.
    pub pool: Option<&'a Pool<'a>>,
}

/// Centres with their prices.
#[derive(Clone)]
pub(super) struct Sites {
    pub centers: Array2<f64>,
    pub prices: Vec<f64>,
}

pub(super) struct Descent<'a> {
    problem: Problem<'a>,
    pub sites: Sites,
    /// That of the present sites, once they have been evaluated.
    pub allocation: Option<Allocation<'a>>,
    sums: Means,
    accelerates: bool,
}

impl Sites {
    pub fn free(centers: Array2<f64>) -> Self {
        Self { prices: vec![0.0; centers.nrows()], centers }
    }

    fn are_free(&self) -> bool {
        self.prices.iter().all(|&price| price == 0.0)
    }

    /// Any m gives the same labels.
    fn for_labels(&self) -> Partition {
        self.with_rule(2.0, None)
    }

    pub fn partition(&self, m: f64) -> Partition {
        let separations = squared_separations(&self.centers);
        let nearest = |(j, others): (usize, ArrayView1<f64>)| {
            let differs =
                |&k: &usize| others[k] > 0.0 && self.centers.row(k) != self.centers.row(j);
            (0..others.len()).filter(differs).map(|k| others[k]).reduce(f64::min)
        };
        let each = separations.outer_iter().enumerate().filter_map(nearest);
        self.with_rule(m, weighted_median(each.map(|separation| (separation, 1.0))))
    }

    fn with_rule(&self, m: f64, spacing: Option<f64>) -> Partition {
        let rule = Rule::Priced { m, prices: self.prices.clone(), spacing };
        Partition::new(self.centers.clone(), Metric::Euclidean, rule)
    }
}

impl<'a> Problem<'a> {
    /// Each row in its cheapest cluster, whatever sizes that gives.
    pub fn allocation_of(self, sites: &Sites) -> Result<Allocation<'a>> {
        Ok(Allocation::new(self.loads, self.rows.labels(sites.for_labels())?, self.bounds.len()))
    }

    pub fn is_met_by(self, allocation: &Allocation) -> bool {
        allocation.sizes.iter().zip(self.bounds).all(|(&size, own)| own.miss(size) == 0.0)
    }

    /// The cheapest allocation within the bounds. It changes the prices to suit.
    pub fn solve(self, sites: &mut Sites) -> Result<Allocation<'a>> {
        let allocation = self.allocation_of(sites)?;
        if sites.are_free() && self.is_met_by(&allocation) {
            return Ok(allocation);
        }
        self.through_dual(allocation, sites, |dual| dual.solve(self.rows.whole.monitor))
    }

    /// The allocation in whole rows. It gives the sites, which must be the allocation's own, their final prices.
    pub fn concluded(
        self,
        allocation: Allocation<'a>,
        sites: &mut Sites,
    ) -> Result<Allocation<'a>> {
        let allocation = match self.pool {
            Some(pool) => pool.dealt_out(allocation).rounded(),
            None => allocation.rounded(),
        };
        if sites.are_free() {
            return Ok(allocation);
        }
        self.unpooled().through_dual(allocation, sites, |dual| {
            dual.center_prices();
            Ok(())
        })
    }

    /// The same with each row on its own.
    pub fn unpooled(self) -> Self {
        self.pool.map_or(self, |pool| Self {
            rows: pool.given,
            loads: pool.own,
            pool: None,
            ..self
        })
    }

    /// The allocation after some `work` in a dual, whose prices the sites then take.
    fn through_dual(
        self,
        allocation: Allocation<'a>,
        sites: &mut Sites,
        work: impl FnOnce(&mut Dual) -> Result<()>,
    ) -> Result<Allocation<'a>> {
        let costs = Costs::new(&self.rows, &sites.centers)?;
        let mut dual = Dual::new(allocation, costs, self.loads, self.bounds, &sites.prices)?;
        work(&mut dual)?;
        sites.prices = dual.prices().to_vec();
        Ok(dual.allocation)
    }

    fn tally(self, allocation: &Allocation, centers: &Array2<f64>) -> Result<Tally> {
        if allocation.split.is_empty() {
            return self.rows.tally(centers, &allocation.labels);
        }
        let mut weights = self.rows.given_weights();
        allocation.split.keys().for_each(|&row| weights[row] = 0.0);
        let mut tally = self.rows.reweighted(&weights).tally(centers, &allocation.labels)?;

        let parts =
            allocation.split.iter().flat_map(|(&row, own)| own.iter().map(move |part| (row, part)));
        let split = self.rows.excerpt(&Vec::from_iter(parts.clone().map(|(row, _)| row)));
        let weight = |(row, part): (usize, &Part)| {
            self.rows.rows.weight(row) / self.loads.each[row] * part.load
        };
        let weights = Array1::from_iter(parts.clone().map(weight));
        let labels = Vec::from_iter(parts.map(|(_, part)| part.cluster));
        tally.merge(split.subset().reweighted(&weights).tally(centers, &labels)?);
        Ok(tally)
    }
}

impl<'a> Descent<'a> {
    pub fn new(problem: Problem<'a>, sites: Sites, accelerates: bool) -> Self {
        Self { problem, sites, allocation: None, sums: Means::default(), accelerates }
    }
}

impl Iteration for Descent<'_> {
    fn evaluate(&mut self) -> Result<f64> {
        self.allocation = None;
        let allocation = self.problem.solve(&mut self.sites)?;
        let Tally { sums, loss } = self.problem.tally(&allocation, &self.sites.centers)?;
        self.sums = sums;
        self.allocation = Some(allocation);
        Ok(loss)
    }

    fn update(&mut self) -> Result<f64> {
        let mut moved = Partition::nearest(std::mem::take(&mut self.sites.centers));
        let change = self.problem.rows.whole.recenter(&mut moved, &self.sums);
        self.sites.centers = moved.centers;
        Ok(change)
    }

    fn centers(&self) -> Option<&Array2<f64>> {
        Some(&self.sites.centers)
    }

    fn accelerated(&mut self) -> Option<Accelerated<'_>> {
        let own = Accelerated { centers: &mut self.sites.centers, mass: &self.sums.mass };
        self.accelerates.then_some(own)
    }

    fn members_of(&self, _: &Array2<f64>) -> Partition {
        self.sites.for_labels()
    }
}
