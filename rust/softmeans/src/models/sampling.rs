//! The sample that a fast fit works on in place of the rows, which have not been checked yet.

use super::context::{Method, Shared};
use super::fit::Model;
use crate::plan::part::Part;
use crate::plan::resolve::{Shape, resolve};
use crate::plan::stages::{Log, Nesting};
use crate::random::Purpose;
use crate::rows::owned::Weighted;
use crate::rows::ranks::Ranks;
use crate::sweep::source::{self, Source};
use crate::{Monitor, Result, Warning};

pub(super) struct Sample {
    /// Weighted to stand for all.
    pub rows: Weighted,
    positions: Vec<usize>,
    /// The number of all rows.
    n: usize,
}

impl Sample {
    /// One of the `source`, if the plan has the method see no more.
    pub fn of(
        source: &dyn Source,
        method: &dyn Method,
        shared: &Shared,
        monitor: &dyn Monitor,
        log: &Log,
    ) -> Result<Option<Self>> {
        // A method with state for each row answers for every one. Distances are to all rows.
        if !shared.plan.is_fast
            || method.streaming_alternative().is_some()
            || shared.reading.are_distances
        {
            return Ok(None);
        }
        let (n, d) = source.dim();
        let (ranks, is_single) = match source.in_memory() {
            Some(rows) => (Ranks::of(rows), rows.is_single()),
            // Nothing will assign these rows, so they are checked now.
            None => source::survey(source, shared.reading, monitor)
                .map(|found| (found.ranks, found.single))?,
        };
        let shape = Shape {
            rows: ranks.len(),
            foreground: 1.0,
            features: d,
            varying: d.max(1),
            stored: None,
            is_single,
            is_in_memory: false,
            clusters: shared.n_clusters,
        };
        let plan = resolve(&shared.request(method), shape);
        if !plan.runs(Part::SampleAlone) {
            return Ok(None);
        }
        let _stage = log.begin("sample", plan.sample_rows, Nesting::Whole);
        let positions = source::draw(source, &ranks, plan.sample_rows, Purpose::Subset, monitor)?;
        let mut rows = match source.in_memory() {
            Some(all) => Weighted::of(all, &positions),
            None => source::rows(source, &positions, is_single)?,
        };
        rows.weights *= ranks.len() as f64 / positions.len() as f64;
        Ok(Some(Self { rows, positions, n }))
    }

    /// Whether a model of the sample will do for all rows. A background may have hidden the others.
    pub fn suffices(model: &Model) -> bool {
        !model.warnings.iter().any(|warning| matches!(warning, Warning::FewDistinctRows { .. }))
    }

    /// Makes a model of the sample speak of all rows.
    pub fn extend(&self, model: &mut Model) {
        model.exemplars.iter_mut().flatten().for_each(|row| *row = self.positions[*row]);
        for warning in &mut model.warnings {
            if let Warning::TinyClusters { rows, .. } = warning {
                rows.iter_mut().for_each(|row| *row = self.positions[*row]);
            }
        }
        model.predictor.totals.iter_mut().for_each(|totals| totals.scale_to(self.n as f64));
    }
}
