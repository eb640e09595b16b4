//! A pass as data: the task that any block of rows can run, and its report.

use super::far_rows::{FarRows, Search};
use super::gate::Gate;
use super::nearby::Neighbourhoods;
use super::pass::{Sweep, Swept};
use super::roll::Roll;
use super::statistics::{Directions, MemberMeans, MemberSums, Pooled, Radii, Statistic};
use crate::rows::distinct::Distinct;
use crate::rows::parts::Merge;
use crate::rows::ranks::Ranks;
use crate::rows::reading::Reading;
use crate::rows::sums::{Covariances, Means, Variances};
use crate::rows::survey::Survey;
use crate::{Error, Monitor, Result, Samples};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// One pass over the rows. Its size does not depend on their number.
///
/// Tasks and reports serialise, to travel between processes that run the same release. They hold
/// infinities, so the format must too: JSON does not.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Task(pub(crate) Job);

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) enum Job {
    Survey(Reading),
    Distinct {
        reading: Reading,
        limit: usize,
    },
    /// Asks for the positions of the rows with these rising ranks.
    Locate(Ranks, Vec<usize>),
    Search(Box<Search>),
    Sweep(Box<Sweep>, Request),
    /// A block keeps nothing between sweeps, so it finds its rows' cells each time.
    Nearby(Box<Sweep>, Request, Box<Neighbourhoods>),
    /// Another task, for the rows that pass a gate.
    Trimmed(Box<Gate>, Box<Task>),
}

impl Task {
    /// Runs the task on one block of rows, which may be empty.
    ///
    /// # Errors
    /// If the block has the wrong number of columns, or the monitor cancels.
    pub fn run(&self, block: Samples, monitor: &dyn Monitor) -> Result<Report> {
        Ok(Report(match &self.0 {
            Job::Survey(reading) => Findings::Survey(Survey::of(block, *reading, monitor)?),
            Job::Distinct { reading, limit } => {
                Findings::Distinct(Distinct::of(block, *reading, *limit, monitor)?)
            }
            Job::Locate(ranks, wanted) => Findings::Positions(ranks.locate(block, wanted)),
            Job::Search(search) => Findings::FarRows(search.run(block, monitor)?),
            Job::Sweep(sweep, request) => Findings::Sums(request.run(sweep, block, monitor)?),
            Job::Nearby(sweep, request, around) => {
                Findings::Sums(request.run_nearby(sweep, around, block, monitor)?)
            }
            Job::Trimmed(gate, task) => {
                task.run(block.with_weights(&gate.weights(block, monitor)?), monitor)?.0
            }
        }))
    }
}

/// What a [`Task`] found in some rows.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Report(pub(crate) Findings);

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) enum Findings {
    Survey(Survey),
    Distinct(Distinct),
    Positions(Vec<usize>),
    FarRows(FarRows),
    Sums(Answer),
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
            (Findings::Positions(a), Findings::Positions(b)) => a.extend(b),
            (Findings::FarRows(a), Findings::FarRows(b)) => a.merge(b),
            (Findings::Sums(a), Findings::Sums(b)) => a.merge(b)?,
            _ => return Err(Error::mismatch()),
        }
        Ok(self)
    }
}

/// A [`Statistic`] that a task can ask for.
pub(crate) trait Gathered: Statistic {
    fn request(settings: Self::Settings) -> Request;
    fn from_answer(answer: Answer) -> Option<Swept<Self>>;
}

macro_rules! gathered {
    (by cluster: $($local:ident),*; others: $($other:ident),*) => {
        gathered!($($local,)* $($other),*);

        impl Request {
            fn run_nearby(
                &self,
                sweep: &Sweep,
                around: &Neighbourhoods,
                block: Samples,
                monitor: &dyn Monitor,
            ) -> Result<Answer> {
                let cells = around.cells(block, &sweep.frame, monitor)?;
                match self {
                    $(Self::$local(()) => {
                        Ok(Answer::$local(Box::new(around.run(sweep, block, &cells, monitor)?)))
                    })*
                    _ => Err(Error::mismatch()),
                }
            }
        }
    };
    ($($name:ident),*) => {
        /// Which statistic to gather.
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
        pub(crate) enum Request {
            $($name(<$name as Statistic>::Settings)),*
        }

        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
        pub(crate) enum Answer {
            $($name(Box<Swept<$name>>)),*
        }

        impl Request {
            fn run(&self, sweep: &Sweep, block: Samples, monitor: &dyn Monitor) -> Result<Answer> {
                Ok(match self {
                    $(Self::$name(settings) => {
                        Answer::$name(Box::new(sweep.run(settings, block, monitor)?))
                    })*
                })
            }
        }

        impl Answer {
            fn merge(&mut self, later: Self) -> Result<()> {
                match (self, later) {
                    $((Self::$name(a), Self::$name(b)) if a.dim == b.dim => a.merge(*b),)*
                    _ => return Err(Error::mismatch()),
                }
                Ok(())
            }
        }

        $(impl Gathered for $name {
            fn request(settings: Self::Settings) -> Request {
                Request::$name(settings)
            }

            fn from_answer(answer: Answer) -> Option<Swept<Self>> {
                if let Answer::$name(swept) = answer { Some(*swept) } else { None }
            }
        })*
    };
}

gathered!(by cluster: Means, Variances, Covariances, MemberMeans, Pooled; others: Radii, MemberSums, Directions, Roll);
