//! Deciding whether sweeps may [look only nearby](crate::sweep::nearby), and how far they must look.

use super::dataset::Dataset;
use super::subset::Subset;
use crate::kernels::select::Near;
use crate::plan::part::Part;
use crate::random::Purpose;
use crate::rows::sums::{ByCluster, inverse};
use crate::sweep::nearby::{Neighbourhoods, neighbours};
use crate::sweep::partition::Partition;
use crate::sweep::pass::{Sweep, Swept};
use crate::sweep::rule::Rule;
use crate::sweep::source;
use crate::sweep::task::{Gathered, Job};
use crate::{Output, Predictor, Result};
use ndarray::Array2;

/// The lengths that a list may have.
const LENGTHS: [usize; 7] = [16, 24, 32, 48, 64, 96, 128];
/// Copying a row costs as much as some centres do, so a list must be this many times shorter than all.
const SHORTER: usize = 3;
/// The rows on which lists are tried.
const PROBE_ROWS: usize = 512;
/// The clusters that a list leaves out may hold this share of the objective. The centres then end off by so
/// little that the objective rises by less than its square.
const LEFT_OUT: f64 = 0.04;
/// The same where a row has only a few memberships, since the next cluster on the list stands in.
const LEFT_OUT_OF_FEW: f64 = 0.15;
/// The share of the rows whose second nearest centre a list may lack. With more, as in pure noise of many
/// dimensions, the centres around a cell are not those that its rows would go over to.
const RIVALS_LEFT_OUT: f64 = 0.25;

/// Rows with their cells.
pub(crate) struct Nearby<'a> {
    data: Dataset<'a>,
    around: Neighbourhoods,
    /// `None` for rows that are elsewhere.
    cells: Option<Vec<u32>>,
}

impl<'a> Nearby<'a> {
    /// That for a partition, if short lists save much and miss little on some rows of the `subset`.
    pub fn of(data: Dataset<'a>, subset: &Subset, partition: &Partition) -> Result<Option<Self>> {
        let c = partition.len();
        let lengths = Vec::from_iter(LENGTHS.into_iter().filter(|length| SHORTER * length <= c));
        let Some(&longest) = lengths.last() else { return Ok(None) };
        if !data.plan(c).runs(Part::Pruning) {
            return Ok(None);
        }
        let trial = subset.begin("trial of pruning");
        let near = neighbours(&partition.centers, longest, data.frame(), data.monitor)?;
        let Ranked { losses, rivals } = ranked(subset, partition, &near)?;
        let has_few = matches!(partition.rule, Rule::Nearest { .. });
        let left_out = if has_few { LEFT_OUT_OF_FEW } else { LEFT_OUT };
        let is_enough = |&length: &usize| {
            share_beyond(&losses, length) <= left_out
                && share_beyond(&rivals, length) <= RIVALS_LEFT_OUT
        };
        let Some(length) = lengths.into_iter().find(is_enough) else { return Ok(None) };

        drop(trial);

        let _stage = data.begin("pruning");
        let around = Neighbourhoods::new(partition.centers.clone(), &near, length);
        let rows = data.source.in_memory();
        let cells = rows
            .inspect(|_| data.count_sweep())
            .map(|rows| around.cells(rows, data.frame(), data.monitor))
            .transpose()?;
        Ok(Some(Self { data, around, cells }))
    }

    /// The number of clusters that it is for.
    pub fn len(&self) -> usize {
        self.around.anchors.nrows()
    }

    pub fn sweep<S: Gathered<Settings = ()> + ByCluster>(
        &self,
        partition: &Partition,
    ) -> Result<Swept<S>> {
        let Dataset { source, monitor, .. } = self.data;
        self.data.count_sweep();
        let sweep = Sweep { frame: self.data.frame().clone(), partition: partition.clone() };
        if let Some((rows, cells)) = source.in_memory().zip(self.cells.as_ref()) {
            return self.around.run(&sweep, rows, cells, monitor);
        }
        let job = Job::Nearby(Box::new(sweep), S::request(()), Box::new(self.around.clone()));
        source::sums(source, job, monitor)
    }
}

/// Sums over some rows, for the cluster of each rank in their cell's list, and last for all others.
struct Ranked {
    losses: Vec<f64>,
    /// The weight of the rows whose second nearest it is.
    rivals: Vec<f64>,
}

fn share_beyond(by_rank: &[f64], length: usize) -> f64 {
    by_rank[length..].iter().sum::<f64>() * inverse(by_rank.iter().sum())
}

fn ranked(subset: &Subset, partition: &Partition, near: &Array2<Near>) -> Result<Ranked> {
    let probe = subset.excerpt(&subset.some_counted_rows(PROBE_ROWS, Purpose::Probe));
    let probe = probe.subset();
    let cells = probe.labels(Partition::nearest(partition.centers.clone()))?;
    let predictor = Predictor::unscored(probe.whole.frame(), partition.clone());
    let matrix = |output: Output| {
        let found = predictor.assign_fitted(probe.rows, output, probe.whole.monitor);
        found.map(|found| found.matrix.into_array::<f64>())
    };
    let memberships = matrix(Output::Memberships)?;
    let distances = matrix(Output::Distances)?;

    let exponent = partition.rule.exponent();
    let power = if partition.power() == 1 { 1 } else { 2 };
    let mut losses = vec![0.0; near.ncols() + 1];
    let mut rivals = losses.clone();
    let mut ranks = vec![0; partition.len()];
    for (i, weight) in probe.weights().enumerate() {
        ranks.fill(near.ncols());
        near.row(cells[i]).indexed_iter().for_each(|(rank, &(_, j))| ranks[j] = rank);
        for (j, &u) in memberships.row(i).indexed_iter().filter(|&(_, &u)| u > 0.0) {
            losses[ranks[j]] += weight * u.powf(exponent) * distances[[i, j]].powi(power);
        }
        let others = distances.row(i).into_iter().enumerate().filter(|&(j, _)| j != cells[i]);
        if let Some((j, _)) = others.min_by(|a, b| a.1.total_cmp(b.1)) {
            rivals[ranks[j]] += weight;
        }
    }
    Ok(Ranked { losses, rivals })
}
