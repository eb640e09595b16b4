//! Fuzzy c-means on rows whose last column is a distance from every centre alike.

use crate::driver::alternation::Alternation;
use crate::driver::dataset::Dataset;
use crate::driver::geometry::Geometry;
use crate::driver::subset::Subset;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::fuzzy::fuzzifier;
use crate::random::Random;
use crate::rows::reading::Reading;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Init, Monitor, Result, Samples};
use ndarray::{Array2, s};

/// The centres are anchored at 0 in the columns after the `channels`.
#[derive(Clone, Debug)]
pub(super) struct Anchored {
    pub shared: Shared,
    pub m: Option<f64>,
    pub channels: usize,
}

impl Anchored {
    /// The fuzzifier and the first centres, in the rows' units, from their channels alone.
    pub fn start(&self, rows: Samples, monitor: &dyn Monitor) -> Result<(f64, Array2<f64>)> {
        let ((n, d), c, k) = (rows.dim(), self.shared.n_clusters, self.channels);
        let (values, weights) = rows.select(&Vec::from_iter(0..n));
        let rows = Samples::new(values.slice(s![.., ..k])).with_weights(&weights);
        let geometry = Geometry::of(&rows, Reading::default(), monitor)?;
        let subset = Subset::new(rows, Dataset { source: &rows, geometry: &geometry, monitor });
        let found =
            Init::Auto.centers(&subset, (c, None), &mut Random::new(self.shared.seed, 0))?;
        let mut centers = Array2::zeros((c, d));
        centers.slice_mut(s![.., ..k]).assign(&geometry.frame.leave(found.view()));
        Ok((fuzzifier::resolve(self.m, &subset)?, centers))
    }
}

impl Method for Anchored {
    fn check(&self) -> Result<()> {
        crate::error::above("m", self.m, 1.0)
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let data = context.data;
        let (m, centers) = self.start(context.subset.rows, data.monitor)?;
        let partition = Partition::new(
            data.frame().enter(centers.view()),
            Metric::Euclidean,
            Rule::Fuzzy { m },
        );
        let mut run = Alternation::<Means>::new(data, partition).accelerate(true);
        let trace = run.run_anchored(context.limits(), self.channels)?;
        let remedy = Some("lower n_clusters, m or smoothing".into());
        Ok(Outcome {
            remedy,
            ..Outcome::new(run.partition, trace, Details { m: Some(m), ..Details::default() })
        })
    }
}

estimator!(Anchored);
