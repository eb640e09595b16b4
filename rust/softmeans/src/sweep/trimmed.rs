//! A source whose trimmed rows have no weight.

use super::gate::Gate;
use super::source::Source;
use super::task::{Job, Report, Task};
use crate::{Monitor, Result, Samples};
use ndarray::{Array1, Array2};

pub(crate) struct Trimmed<'a> {
    all: &'a dyn Source,
    gate: Gate,
    /// Those of rows in memory are found once. A block keeps nothing, and finds them for each task.
    weights: Option<Array1<f64>>,
}

impl<'a> Trimmed<'a> {
    pub fn new(all: &'a dyn Source, gate: Gate, monitor: &dyn Monitor) -> Result<Self> {
        let weights = all.in_memory().map(|rows| gate.weights(rows, monitor)).transpose()?;
        Ok(Self { all, gate, weights })
    }
}

impl Source for Trimmed<'_> {
    fn dim(&self) -> (usize, usize) {
        self.all.dim()
    }

    fn levels(&self) -> &[usize] {
        self.all.levels()
    }

    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report> {
        match self.in_memory() {
            Some(rows) => task.run(rows, monitor),
            None => {
                let job = Job::Trimmed(Box::new(self.gate.clone()), Box::new(task.clone()));
                self.all.run(&Task(job), monitor)
            }
        }
    }

    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
        let (values, weights) = self.all.rows(indices)?;
        let rows = Samples::new(values.view()).with_weights(&weights);
        let rows = if self.levels().is_empty() { rows } else { rows.categorical(self.levels())? };
        let weights = self.gate.weights(rows, &())?;
        Ok((values, weights))
    }

    fn in_memory(&self) -> Option<Samples<'_>> {
        Some(self.all.in_memory()?.with_weights(self.weights.as_ref()?))
    }
}
