//! k-means in which the rows are shared out within the limits.

use super::costs::Costs;
use super::market::Market;
use super::plan::Plan;
use super::sizes::Loads;
use crate::Result;
use crate::driver::iterate::{Accelerated, Iteration};
use crate::init::apportion::Bounds;
use crate::prepare::questions::Tally;
use crate::prepare::subset::Subset;
use crate::rows::parts::Merge;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::{Array1, Array2};

/// Rows, and the bounds of the clusters that they go into.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub rows: Subset<'a>,
    pub loads: &'a Loads,
    pub bounds: &'a [Bounds],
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
    pub plan: Option<Plan<'a>>,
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
        self.partition(2.0)
    }

    pub fn partition(&self, m: f64) -> Partition {
        let rule = Rule::Priced { m, prices: self.prices.clone() };
        Partition::new(self.centers.clone(), Metric::Euclidean, rule)
    }
}

impl<'a> Problem<'a> {
    /// Each row in its cheapest cluster, whatever sizes that gives.
    pub fn plan_of(self, sites: &Sites) -> Result<Plan<'a>> {
        Ok(Plan::new(self.loads, self.rows.labels(sites.for_labels())?, self.bounds.len()))
    }

    pub fn is_met_by(self, plan: &Plan) -> bool {
        plan.sizes.iter().zip(self.bounds).all(|(&size, own)| own.miss(size) == 0.0)
    }

    /// The cheapest plan within the bounds. It changes the prices to suit.
    pub fn solve(self, sites: &mut Sites) -> Result<Plan<'a>> {
        let plan = self.plan_of(sites)?;
        if sites.are_free() && self.is_met_by(&plan) {
            return Ok(plan);
        }
        self.traded(plan, sites, |market| market.clear(self.rows.whole.monitor))
    }

    /// The plan in whole rows. It gives the sites, which must be the plan's own, their final prices.
    pub fn concluded(self, plan: Plan<'a>, sites: &mut Sites) -> Result<Plan<'a>> {
        let plan = plan.rounded();
        if sites.are_free() {
            return Ok(plan);
        }
        self.traded(plan, sites, |market| {
            market.settle_prices();
            Ok(())
        })
    }

    /// The plan after some `trade` in a market, whose prices the sites then take.
    fn traded(
        self,
        plan: Plan<'a>,
        sites: &mut Sites,
        trade: impl FnOnce(&mut Market) -> Result<()>,
    ) -> Result<Plan<'a>> {
        let costs = Costs::new(&self.rows, &sites.centers)?;
        let mut market = Market::new(plan, costs, self.loads, self.bounds, &sites.prices)?;
        trade(&mut market)?;
        sites.prices = market.prices().to_vec();
        Ok(market.plan)
    }

    fn tally(self, plan: &Plan, centers: &Array2<f64>) -> Result<Tally> {
        if plan.split.is_empty() {
            return self.rows.tally(centers, &plan.labels);
        }
        let mut weights = self.rows.given_weights();
        plan.split.keys().for_each(|&row| weights[row] = 0.0);
        let mut tally = self.rows.reweighted(&weights).tally(centers, &plan.labels)?;

        let parts =
            plan.split.iter().flat_map(|(&row, own)| own.iter().map(move |part| (row, part)));
        let split = self.rows.excerpt(&Vec::from_iter(parts.clone().map(|(row, _)| row)));
        let weights = Array1::from_iter(parts.clone().map(|(_, part)| part.load * self.loads.unit));
        let labels = Vec::from_iter(parts.map(|(_, part)| part.cluster));
        tally.merge(split.subset().reweighted(&weights).tally(centers, &labels)?);
        Ok(tally)
    }
}

impl<'a> Descent<'a> {
    pub fn new(problem: Problem<'a>, sites: Sites, accelerates: bool) -> Self {
        Self { problem, sites, plan: None, sums: Means::default(), accelerates }
    }
}

impl Iteration for Descent<'_> {
    fn evaluate(&mut self) -> Result<f64> {
        self.plan = None;
        let plan = self.problem.solve(&mut self.sites)?;
        let Tally { sums, loss } = self.problem.tally(&plan, &self.sites.centers)?;
        self.sums = sums;
        self.plan = Some(plan);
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
