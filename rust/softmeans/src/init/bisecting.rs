//! Bisecting k-means: many centres by splitting from the top down, where a row costs log c and not c.
//!
//! A cut cannot be undone, so splitting alone leaves some groups in pieces and others in pairs. Splitting
//! twice as far, and joining the cheapest pairs again, mends that.
//!
//! M. Steinbach, G. Karypis and V. Kumar, "A comparison of document clustering techniques", KDD Workshop on Text
//! Mining, 2000.

use super::agglomerate::{Group, Joined, agglomerate};
use super::cut::{Cell, Cut, cuts_of, joining_cost};
use crate::plan::part::Part;
use crate::prepare::questions::Averages;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::rows::sums::{Means, inverse};
use crate::sweep::nearby::{Neighbourhoods, neighbours};
use crate::sweep::partition::Partition;
use crate::sweep::pass::Sweep;
use crate::{NO_LABEL, Result};
use ndarray::{Array1, Array2, Axis};
use std::collections::BTreeSet;

/// The cells for each cluster, before they are joined. With 1.5, a group is lost now and then.
const CELLS_PER_CLUSTER: usize = 2;
/// The steps of k-means before the joining and after it, and the centres that a row meets in them.
const STEPS: usize = 3;
const NEIGHBOURS: usize = 32;
/// All cuts that are worth this share of the best are made in one round, so that threads have work.
const NEARLY_BEST: f64 = 0.5;
/// If less of the variance lies between the cells, the cuts have followed the noise and lost many groups.
const LEAST_EXPLAINED: f64 = 0.25;

/// Cells of the subset's rows.
pub(super) struct Cells {
    pub centers: Array2<f64>,
    pub mass: Array1<f64>,
    /// Each row's cell; [`NO_LABEL`] if it has no weight.
    labels: Vec<u32>,
}

/// `c` centres, unless the cuts cannot be trusted. Some are repeated if the rows have fewer distinct values.
pub(super) fn split_and_join(
    subset: &Subset,
    c: usize,
    random: &mut Random,
) -> Result<Option<Array2<f64>>> {
    let _stage = subset.begin("bisecting");
    let each = if subset.plan(c).runs(Part::Joining) { CELLS_PER_CLUSTER } else { 1 };
    let mut cells = split(subset, each * c, |cut| cut.gain, random)?;
    cells.take_steps(subset)?;

    let data = subset.whole;
    let near = neighbours(&cells.centers, NEIGHBOURS, data.frame(), data.monitor)?;
    let others = near.indexed_iter().map(|((a, _), &(_, b))| [a, b]).filter(|[a, b]| a != b);
    // Most pairs are on both lists.
    let pairs = BTreeSet::from_iter(others.map(|[a, b]| [a.min(b), a.max(b)]));
    let mut cells = cells.joined(pairs.into_iter(), c);
    if cells.explained(subset)? < LEAST_EXPLAINED {
        return Ok(None);
    }
    cells.take_steps(subset)?;

    let found = cells.centers.nrows();
    Ok(Some(cells.centers.select(Axis(0), &Vec::from_iter((0..c).map(|j| j % found)))))
}

/// Up to `count` cells. The cuts that are `worth` most are made first.
pub(super) fn split(
    subset: &Subset,
    count: usize,
    worth: fn(&Cut) -> f64,
    random: &mut Random,
) -> Result<Cells> {
    // Cells whose cuts are still to be found, those with their cuts, and those that have none.
    let mut fresh = vec![Cell::whole(subset)?];
    let mut open: Vec<(Cell, Cut)> = Vec::new();
    let mut closed = Vec::new();
    let mut wanted = count - 1;
    while wanted > 0 && !fresh.is_empty() {
        let cuts = cuts_of(&fresh, subset, random)?;
        for (cell, cut) in fresh.drain(..).zip(cuts) {
            match cut {
                Some(cut) => open.push((cell, cut)),
                None => closed.push(cell),
            }
        }
        open.sort_by(|a, b| worth(&b.1).total_cmp(&worth(&a.1)));
        let is_due = |(_, cut): &(Cell, Cut)| worth(cut) >= NEARLY_BEST * worth(&open[0].1);
        let due = open.partition_point(is_due).min(wanted);
        fresh.extend(open.drain(..due).flat_map(|(_, cut)| cut.halves));
        wanted -= due;
    }
    closed.extend(fresh);
    closed.extend(open.into_iter().map(|(cell, _)| cell));
    Ok(Cells::of(&closed, subset))
}

struct Centroid {
    mean: Array1<f64>,
    mass: f64,
}

impl Group for Centroid {
    fn joining_cost(&self, other: &Self) -> f64 {
        let offset = &other.mean - &self.mean;
        joining_cost(self.mass, other.mass, offset.dot(&offset))
    }

    fn joined(&self, other: &Self) -> Self {
        let mass = self.mass + other.mass;
        Self { mean: (&other.mean - &self.mean) * (other.mass * inverse(mass)) + &self.mean, mass }
    }
}

impl Cells {
    fn of(cells: &[Cell], subset: &Subset) -> Self {
        let (n, d) = subset.rows.dim();
        let mut centers = Array2::zeros((cells.len(), d));
        let mut labels = vec![NO_LABEL; n];
        for (j, cell) in cells.iter().enumerate() {
            centers.row_mut(j).assign(&cell.mean);
            cell.rows.iter().for_each(|&i| labels[i] = j as u32);
        }
        subset.whole.frame().confine(&mut centers);
        Self { centers, mass: cells.iter().map(|cell| cell.mass).collect(), labels }
    }

    /// Joins the cheapest of some `pairs`, until `c` cells are left.
    fn joined(&self, pairs: impl Iterator<Item = [usize; 2]>, c: usize) -> Self {
        let each = self.centers.rows().into_iter().zip(&self.mass);
        let centroids = each.map(|(mean, &mass)| Centroid { mean: mean.to_owned(), mass });
        let Joined { groups, labels } = agglomerate(centroids.collect(), pairs, c);
        let new_label = |&old: &u32| labels.get(old as usize).map_or(NO_LABEL, |&j| j as u32);
        let shape = (groups.len(), self.centers.ncols());
        Self {
            centers: Array2::from_shape_fn(shape, |(j, p)| groups[j].mean[p]),
            mass: groups.iter().map(|group| group.mass).collect(),
            labels: self.labels.iter().map(new_label).collect(),
        }
    }

    /// The share of the variance that lies between them.
    fn explained(&self, subset: &Subset) -> Result<f64> {
        let labels = self.labels.iter().map(|&j| if j == NO_LABEL { 0 } else { j as usize });
        let Averages { means, mass } = subset.averages(&Vec::from_iter(labels), self.mass.len())?;
        let whole = Cell::whole(subset)?;
        let between = (means - &whole.mean).pow2().sum_axis(Axis(1)).dot(&mass);
        Ok(between * inverse(whole.error()))
    }

    /// A few steps of k-means, in which a row meets only the centres around its cell.
    fn take_steps(&mut self, subset: &Subset) -> Result<()> {
        let data = subset.data();
        let count = self.centers.nrows();
        let met = if data.plan(count).runs(Part::PrunedBisecting) { NEIGHBOURS } else { count };
        let near = neighbours(&self.centers, met, data.frame(), data.monitor)?;
        let around = Neighbourhoods::new(self.centers.clone(), &near, near.ncols());
        let partition = Partition::nearest(self.centers.clone());
        let mut sweep = Sweep { frame: data.frame().clone(), partition };
        for _ in 0..STEPS {
            data.count_sweep();
            let sums = around.run::<Means>(&sweep, subset.rows, &self.labels, data.monitor)?.sums;
            data.recenter(&mut sweep.partition, &sums);
            self.mass = sums.mass;
        }
        self.centers = sweep.partition.centers;
        Ok(())
    }
}
