//! The seam between the driver and wherever the rows are.

use super::monitor::Monitor;
use super::samples::Samples;
use super::stats::Stats;
use super::survey::{Distinct, Survey};
use super::sweep::Sweep;
use super::tiles::Merge;
use crate::{Error, Result, memory};
use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

/// A table that may be too large for memory, or on other machines.
///
/// [`Samples`] is the source for rows in memory. The [module](crate::blocks) has an example.
pub trait Source {
    /// The numbers of rows and of columns.
    fn dim(&self) -> (usize, usize);

    /// Runs the task on every block and merges the reports in the order of the rows.
    ///
    /// Merge in a fixed order or tree to get the same bits each time.
    ///
    /// # Errors
    /// Those of [`Task::run`], and [`Error::Source`] for the source's own.
    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report>;

    /// The rows with these rising indices, and their weights. Only a bounded sample is asked for.
    ///
    /// # Errors
    /// [`Error::Source`] for the source's own.
    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)>;

    /// All the rows, if they are in this process's memory. Methods with state per row need them.
    fn in_memory(&self) -> Option<Samples<'_>> {
        None
    }
}

impl Source for Samples<'_> {
    fn dim(&self) -> (usize, usize) {
        Samples::dim(self)
    }

    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report> {
        task.run(*self, monitor)
    }

    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
        Ok(self.select(indices))
    }

    fn in_memory(&self) -> Option<Samples<'_>> {
        Some(*self)
    }
}

/// One pass over the rows. Its size does not depend on their number.
///
/// Tasks and reports serialise, to travel between processes that run the same release. They hold
/// infinities, so the format must too: JSON does not.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task(pub(crate) Job);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Job {
    Survey,
    Distinct { limit: usize },
    Sweep(Box<Sweep>),
}

impl Task {
    /// Runs the task on one block of rows, which may be empty.
    ///
    /// # Errors
    /// If the block has the wrong number of columns, or the monitor cancels.
    pub fn run(&self, block: Samples, monitor: &dyn Monitor) -> Result<Report> {
        Ok(Report(match &self.0 {
            Job::Survey => Findings::Survey(Survey::of(block, monitor)?),
            Job::Distinct { limit } => Findings::Distinct(Distinct::of(block, *limit, monitor)?),
            Job::Sweep(sweep) => Findings::Stats(sweep.run(block, monitor)?),
        }))
    }
}

/// What a [`Task`] found in some rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report(pub(crate) Findings);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Findings {
    Survey(Survey),
    Distinct(Distinct),
    Stats(Stats),
}

impl Report {
    /// The report on these rows and on the `later` ones together.
    ///
    /// # Errors
    /// If the two answer different tasks, or blocks with different numbers of columns.
    pub fn merge(mut self, later: Self) -> Result<Self> {
        match (&mut self.0, later.0) {
            (Findings::Survey(a), Findings::Survey(b)) if a.low.len() == b.low.len() => a.merge(b),
            (Findings::Distinct(a), Findings::Distinct(b)) => a.merge(b),
            (Findings::Stats(a), Findings::Stats(b)) if a.is_like(&b) => a.merge(b),
            _ => return Err(mismatch()),
        }
        Ok(self)
    }
}

pub(crate) fn mismatch() -> Error {
    Error::Input("a block's report or rows do not match the task or the table's shape".into())
}

/// Surveys a source, and fails at the first value or weight that is not valid.
pub(crate) fn survey(source: &dyn Source, monitor: &dyn Monitor) -> Result<Survey> {
    match source.run(&Task(Job::Survey), monitor)?.0 {
        Findings::Survey(survey) if survey.low.len() == source.dim().1 => survey.validated(),
        _ => Err(mismatch()),
    }
}

/// The indices of the first `limit` distinct rows of positive weight.
pub(crate) fn distinct(
    source: &dyn Source,
    limit: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<usize>> {
    match source.run(&Task(Job::Distinct { limit }), monitor)?.0 {
        Findings::Distinct(found) => Ok(found.rows.into_iter().map(|(row, _)| row).collect()),
        _ => Err(mismatch()),
    }
}

pub(crate) fn sweep(source: &dyn Source, sweep: Sweep, monitor: &dyn Monitor) -> Result<Stats> {
    match source.run(&Task(Job::Sweep(Box::new(sweep))), monitor)?.0 {
        Findings::Stats(stats) => Ok(stats),
        _ => Err(mismatch()),
    }
}

pub(crate) fn rows(source: &dyn Source, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
    let bytes = 24.0 * indices.len() as f64 * source.dim().1 as f64;
    memory::reserve(bytes, "a sample of the rows", "use fewer features or clusters")?;
    let (values, weights) = source.rows(indices)?;
    let fits = values.dim() == (indices.len(), source.dim().1) && weights.len() == indices.len();
    if fits { Ok((values, weights)) } else { Err(mismatch()) }
}
