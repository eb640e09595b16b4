//! The steps before any method runs, and the owner of what they find.

use super::dataset::{Dataset, Setting};
use super::geometry::Geometry;
use super::scales::Scaling;
use super::store::SubsetStore;
use super::subset::Subset;
use super::weightings::{Weighting, Weightings};
use crate::plan::part::Part;
use crate::plan::resolve::{Request, Resolved};
use crate::plan::stages::{Log, Nesting};
use crate::rows::condensed::condensed;
use crate::rows::owned::Weighted;
use crate::rows::reading::Reading;
use crate::sweep::source::{self, Source};
use crate::{Monitor, Result, memory};
use std::rc::Rc;

/// The centres, their statistics and the accelerator's memory are 28 matrices of c x d numbers.
const STATE_BYTES: f64 = 28.0 * 8.0;

/// What a fit needs of its data.
pub(crate) struct Needs<'a> {
    pub n_clusters: usize,
    pub reading: Reading,
    pub scaling: &'a Scaling,
    /// If it needs dense rows that are complete or empty, what to use on others.
    pub whole_rows_alternative: Option<&'static str>,
    pub request: Request,
}

/// Data that have been checked and measured, with their subset.
pub(crate) struct Prepared<'a> {
    source: &'a dyn Source,
    monitor: &'a dyn Monitor,
    request: Request,
    pub log: &'a Log,
    geometry: Rc<Geometry>,
    store: Rc<SubsetStore>,
    /// What takes the place of the store's weightings.
    trimmed: Option<Weightings>,
    condensed: Option<Weighted>,
    pub n_clusters: usize,
    /// The number of distinct rows, if there are fewer than clusters.
    pub too_few_distinct: Option<usize>,
}

impl<'a> Prepared<'a> {
    pub fn new(
        source: &'a dyn Source,
        needs: &Needs,
        monitor: &'a dyn Monitor,
        log: &'a Log,
    ) -> Result<Self> {
        let c = needs.n_clusters;
        let bytes = STATE_BYTES * c as f64 * source.dim().1 as f64;
        memory::reserve(bytes, "the model's state", "use fewer clusters or features")?;
        let n = source.dim().0;
        let stage = log.begin("survey", n, Nesting::Whole);
        log.count(n);
        let geometry = Geometry::scaled(source, needs.reading, needs.scaling, monitor)?;
        if needs.reading.are_distances {
            source::require_every_distance(source, geometry.first_partial)?;
        }
        if let Some(others) = needs.whole_rows_alternative {
            source::require_whole_rows(source, geometry.first_partial, others)?;
        }

        let request = needs.request;
        let data =
            Setting { geometry: &geometry, monitor, request, log: Some(log) }.over_all(source);
        let plan = data.plan(c);
        let size = plan.subset_rows;
        // Rows that are their own subset are only looked over.
        let stage = if size < geometry.ranks.len() {
            drop(stage);
            log.begin("sample", size, Nesting::Whole)
        } else {
            stage
        };
        let mut store = SubsetStore::even(data, size, plan.runs(Part::Subset))?
            .with_backgrounds_apart(data, size)?;
        let distinct = store.make_distinct(data, c, size)?;
        drop(stage);
        if plan.runs(Part::FarRows) {
            store = store.with_far_rows(data, c)?;
        }

        let condensed = match source.in_memory() {
            Some(rows) if plan.runs(Part::DistinctRows) && store.has_repeats() => {
                let _stage = data.begin("distinct rows");
                data.count_sweep();
                condensed(rows, monitor)?
            }
            _ => None,
        };
        let too_few_distinct = (distinct < c).then_some(distinct);
        Ok(Self {
            source,
            monitor,
            request,
            log,
            geometry: geometry.into(),
            trimmed: None,
            store: store.into(),
            condensed,
            n_clusters: c,
            too_few_distinct,
        })
    }

    /// The same for the `source` of the rows that are kept, or of the subset alone. They keep the frame of all, and
    /// go without some `parts`.
    pub fn trimming<'b>(
        &self,
        source: &'b dyn Source,
        weightings: Weightings,
        parts: &[Part],
    ) -> Result<Prepared<'b>>
    where
        'a: 'b,
    {
        let plan = parts.iter().fold(self.request.plan, |plan, &part| plan.leaving_out(part));
        let rows = source
            .in_memory()
            .filter(|_| self.condensed.is_some() && !parts.contains(&Part::DistinctRows));
        Ok(Prepared {
            source,
            request: Request { plan, ..self.request },
            geometry: self.geometry.clone(),
            store: self.store.clone(),
            trimmed: Some(weightings),
            condensed: rows.map(|rows| condensed(rows, self.monitor)).transpose()?.flatten(),
            ..*self
        })
    }

    /// All the rows, as they were given.
    pub fn data(&self) -> Dataset<'_> {
        Setting {
            geometry: &self.geometry,
            monitor: self.monitor,
            request: self.request,
            log: Some(self.log),
        }
        .over_all(self.source)
    }

    /// Rows with the same sums, in which repeated ones may have been condensed.
    pub fn swept(&self) -> Dataset<'_> {
        self.condensed.as_ref().map_or(self.data(), |rows| self.data().over(rows))
    }

    pub fn subset(&self, weighting: Weighting) -> Subset<'_> {
        self.store.subset(self.data(), weighting).reweighted(&self.weightings()[weighting])
    }

    pub fn weightings(&self) -> &Weightings {
        self.trimmed.as_ref().unwrap_or(&self.store.weightings)
    }

    /// The position in the data of each of the subset's rows.
    pub fn positions(&self) -> Vec<usize> {
        self.store.picks.iter().map(|pick| pick.position).collect()
    }

    /// In proportion to how many of the data's rows each of the subset's stands for.
    pub fn stands_for(&self) -> impl Iterator<Item = f64> {
        self.store.picks.iter().map(|pick| pick.factor)
    }

    /// Whether the subset has every row that has a weight.
    pub fn is_whole(&self) -> bool {
        self.store.is_whole()
    }

    /// What runs on all the rows.
    pub fn plan(&self) -> Resolved {
        let weight = |weighting| self.subset(weighting).weights().sum::<f64>();
        let foreground = weight(Weighting::Foreground) / weight(Weighting::Drawn);
        self.data().plan_with_foreground(self.n_clusters, foreground)
    }
}
