//! The seam between the driver and wherever the rows are.

use super::far_rows::{FarRows, Search};
use super::pass::{Sweep, Swept};
use super::task::{Findings, Gathered, Job, Report, Task};
use crate::random::{Purpose, Random};
use crate::rows::categories::Levels;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::ranks::Ranks;
use crate::rows::reading::Reading;
use crate::rows::survey::Survey;
use crate::{DataError, Error, Monitor, Result, Samples, memory};
use ndarray::{Array1, Array2};

/// A table that may be too large for memory, or on other machines.
///
/// [`Samples`] is the source for rows in memory. The [module](crate::blocks) has an example.
pub trait Source {
    /// The numbers of rows and of features, as [`Samples::dim`] counts them.
    fn dim(&self) -> (usize, usize);

    /// If the blocks are [categorical](Samples::categorical), their numbers of levels.
    fn levels(&self) -> &[usize] {
        &[]
    }

    /// Runs the task on every block and merges the reports in the order of the rows.
    ///
    /// Merge in a fixed order or tree to get the same bits each time.
    ///
    /// # Errors
    /// Those of [`Task::run`], and [`Error::Source`] for the source's own.
    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report>;

    /// The rows with these rising indices, as they are stored, and their weights. Only a bounded sample is asked for.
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
        Ok(self.as_stored().select(indices))
    }

    fn levels(&self) -> &[usize] {
        self.levels.0
    }

    fn in_memory(&self) -> Option<Samples<'_>> {
        Some(*self)
    }
}

impl Source for Weighted {
    fn dim(&self) -> (usize, usize) {
        self.samples().dim()
    }

    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report> {
        self.samples().run(task, monitor)
    }

    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
        self.samples().rows(indices)
    }

    fn levels(&self) -> &[usize] {
        self.samples().levels.0
    }

    fn in_memory(&self) -> Option<Samples<'_>> {
        Some(self.samples())
    }
}

/// Surveys a source, and fails at the first value or weight that is not valid.
pub(crate) fn survey(
    source: &dyn Source,
    reading: Reading,
    monitor: &dyn Monitor,
) -> Result<Survey> {
    match source.run(&Task(Job::Survey(reading)), monitor)?.0 {
        Findings::Survey(survey) if survey.low.len() == source.dim().1 => survey.validated(),
        _ => Err(Error::mismatch()),
    }
}

/// The indices of the first `limit` distinct rows of positive weight.
pub(crate) fn distinct(
    source: &dyn Source,
    reading: Reading,
    limit: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<usize>> {
    match source.run(&Task(Job::Distinct { reading, limit }), monitor)?.0 {
        Findings::Distinct(found) => Ok(found.rows.into_iter().map(|(row, _)| row).collect()),
        _ => Err(Error::mismatch()),
    }
}

/// The positions of `count` rows from all over those that have a weight, or of all those if they are no more.
pub(crate) fn draw(
    source: &dyn Source,
    ranks: &Ranks,
    count: usize,
    purpose: Purpose,
    monitor: &dyn Monitor,
) -> Result<Vec<usize>> {
    let drawn = Random::fixed(purpose).stratified(ranks.len(), count);
    if ranks.len() == source.dim().0 {
        return Ok(drawn);
    }
    match source.run(&Task(Job::Locate(ranks.clone(), drawn)), monitor)?.0 {
        Findings::Positions(positions) => Ok(positions),
        _ => Err(Error::mismatch()),
    }
}

pub(crate) fn search(
    source: &dyn Source,
    search: Search,
    monitor: &dyn Monitor,
) -> Result<FarRows> {
    match source.run(&Task(Job::Search(Box::new(search))), monitor)?.0 {
        Findings::FarRows(found) => Ok(found),
        _ => Err(Error::mismatch()),
    }
}

pub(crate) fn sweep<S: Gathered>(
    source: &dyn Source,
    sweep: Sweep,
    settings: S::Settings,
    monitor: &dyn Monitor,
) -> Result<Swept<S>> {
    sums(source, Job::Sweep(Box::new(sweep), S::request(settings)), monitor)
}

/// Runs a job that asks for the statistic `S`.
pub(crate) fn sums<S: Gathered>(
    source: &dyn Source,
    job: Job,
    monitor: &dyn Monitor,
) -> Result<Swept<S>> {
    match source.run(&Task(job), monitor)?.0 {
        Findings::Sums(answer) => S::from_answer(answer).ok_or_else(Error::mismatch),
        _ => Err(Error::mismatch()),
    }
}

/// Fails if the rows have categories, unless those `are_taken`.
pub(crate) fn require_numbers_unless(are_taken: bool, source: &dyn Source) -> Result<()> {
    match source.levels().iter().position(|&levels| levels > 0) {
        Some(column) if !are_taken => Err(DataError::Category { column }.into()),
        _ => Ok(()),
    }
}

/// Fails if rows of distances are sparse, or if one has some gaps, as `first_partial` says.
pub(crate) fn require_every_distance(
    source: &dyn Source,
    first_partial: Option<usize>,
) -> Result<()> {
    if source.in_memory().is_some_and(|rows| rows.is_sparse()) {
        return Err(DataError::SparseDistances.into());
    }
    first_partial.map_or(Ok(()), |row| Err(DataError::MissingDistance { row }.into()))
}

/// Fails if the rows are sparse, or if one has some gaps, as `first_partial` says.
pub(crate) fn require_whole_rows(
    source: &dyn Source,
    first_partial: Option<usize>,
    others: &'static str,
) -> Result<()> {
    if source.in_memory().is_some_and(|rows| rows.is_sparse()) {
        return Err(DataError::Sparse { others }.into());
    }
    first_partial.map_or(Ok(()), |row| Err(DataError::PartialRow { row, others }.into()))
}

/// A copy of some rows, in single precision if that is asked for.
pub(crate) fn rows(source: &dyn Source, positions: &[usize], single: bool) -> Result<Weighted> {
    let levels = Levels(source.levels());
    let dim = (positions.len(), levels.n_columns(source.dim().1));
    let bytes = 24.0 * dim.0 as f64 * dim.1 as f64;
    memory::reserve(bytes, "a sample of the rows", "use fewer features or clusters")?;
    let (values, weights) = source.rows(positions)?;
    if values.dim() != dim || weights.len() != dim.0 {
        return Err(Error::mismatch());
    }
    let rows = Weighted { values: Owned::dense(values, single).with_levels(levels), weights };
    if rows.dim().1 == source.dim().1 { Ok(rows) } else { Err(Error::mismatch()) }
}
