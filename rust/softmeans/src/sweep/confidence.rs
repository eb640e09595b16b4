//! How likely a row is to be in each cluster: in proportion to exp(-e / T).
//!
//! Here e is the row's distance from a cluster, by the measure that decides its label, and T is the
//! temperature of the row's own cluster.

use super::assigner::Assigner;
use super::assignment::{Assignment, NO_LABEL};
use super::partition::Partition;
use super::rule::Rule;
use crate::kernels::odds::{self, Contest};
use crate::kernels::shortlist::index;
use crate::kernels::{Plane, Real, typicality};

/// A row with less confidence than this is doubtful: more than one such row in five is wrong.
pub const SURE: f64 = 0.8;

impl Assignment {
    /// How many of the rows that have a cluster are doubtful, if it has their confidence.
    pub(crate) fn count_doubtful(&self) -> Option<f64> {
        let confidence = self.confidence.as_ref()?;
        let is_doubtful =
            |&(i, &label): &(usize, &u32)| label != NO_LABEL && confidence.get(i, 0) < SURE;
        Some(self.labels.iter().enumerate().filter(is_doubtful).count() as f64)
    }
}

impl Rule {
    /// Whether e is minus the logarithm of a density, and no distance.
    pub fn has_log_densities(&self) -> bool {
        matches!(self, Self::Gaussian { .. })
    }
}

/// A row's e in its own cluster, and how much more it is in the next best.
#[derive(Clone, Copy, Default)]
pub(crate) struct NearestTwo {
    pub own: f64,
    pub margin: f64,
}

/// One thread's scratch space. Each question is about the tile that an [`Assigner`] has just labelled.
pub(crate) struct Judge<T> {
    are_squared: bool,
    /// What e is multiplied by to be in the frame's units.
    unit: f64,
    /// For each cluster, that over its temperature.
    cluster_rates: Vec<T>,
    /// Where each cluster is a ball, the squared radii, and the squared distances over them.
    balls: Option<(Vec<f64>, Plane<T>)>,
    /// 1 x B each.
    own: Plane<T>,
    rates: Plane<T>,
    answer: Plane<T>,
    near: [Vec<u32>; 2],
}

impl<T: Real> Judge<T> {
    /// The `gain` is that of the partition's centres. [`Self::nearest_twos`] needs no `temperatures`.
    pub fn new(partition: &Partition, temperatures: &[f64], gain: f64, width: usize) -> Self {
        let c = partition.len();
        let are_squared = !partition.rule.has_log_densities();
        let unit = if are_squared { gain.sqrt() } else { 1.0 };
        let rate = |temperature: &f64| T::of((unit / temperature).clamp(T::TINY, 1.0 / T::TINY));
        let balls = match &partition.rule {
            Rule::Balls { radii, .. } => {
                Some((radii.iter().map(|radius| radius * radius).collect(), Plane::new(c, width)))
            }
            _ => None,
        };
        Self {
            are_squared,
            unit,
            cluster_rates: temperatures.iter().map(rate).collect(),
            balls,
            own: Plane::new(1, width),
            rates: Plane::new(1, width),
            answer: Plane::new(1, width),
            near: [vec![0; c], vec![0; c]],
        }
    }

    /// Each row's probability for its own cluster.
    pub fn confidence(&mut self, assigned: &Assigner<T>) -> &[T] {
        self.judge(assigned, None)
    }

    /// The same, and those for every cluster take the place of the assigner's `shares`.
    pub fn probabilities(&mut self, assigned: &mut Assigner<T>) -> &[T] {
        let mut all = std::mem::replace(&mut assigned.shares, Plane::new(0, 0));
        self.judge(assigned, Some(&mut all));
        assigned.shares = all;
        self.answer.row(0)
    }

    fn judge(&mut self, assigned: &Assigner<T>, all: Option<&mut Plane<T>>) -> &[T] {
        let costs = costs(&mut self.balls, assigned);
        let each = self.own.row_mut(0).iter_mut().zip(self.rates.row_mut(0));
        for (i, ((own, rate), &label)) in each.zip(assigned.labels.row(0)).enumerate() {
            *own = costs.row(index(label))[i];
            *rate = self.cluster_rates[index(label)];
        }
        let contest = Contest {
            costs,
            are_squared: self.are_squared,
            labels: &assigned.labels,
            own: &self.own,
            rates: &self.rates,
        };
        match all {
            Some(all) => odds::probabilities(&contest, all, &mut self.answer),
            None => odds::confidence(&contest, &mut self.near, &mut self.answer),
        }
        self.answer.row(0)
    }

    /// With only one cluster, each row's margin is infinite.
    pub fn nearest_twos<'a>(
        &'a mut self,
        assigned: &'a Assigner<T>,
    ) -> impl Iterator<Item = NearestTwo> {
        let Self { are_squared, unit, .. } = *self;
        let e = move |cost: T| unit * if are_squared { cost.get().sqrt() } else { cost.get() };
        let costs = costs(&mut self.balls, assigned);
        odds::least_of_others(costs, &assigned.labels, &mut self.answer);
        let each = assigned.labels.row(0).iter().zip(self.answer.row(0));
        each.enumerate().map(move |(i, (&label, &next))| {
            let own = e(costs.row(index(label))[i]);
            NearestTwo { own, margin: e(next) - own }
        })
    }
}

/// The values of e, or of its square, c x B.
fn costs<'a, T: Real>(
    balls: &'a mut Option<(Vec<f64>, Plane<T>)>,
    assigned: &'a Assigner<T>,
) -> &'a Plane<T> {
    let Some((squared_radii, relative)) = balls else { return assigned.costs() };
    typicality::relative(&assigned.distances, squared_radii, relative);
    relative
}
