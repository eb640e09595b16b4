//! Possibilistic c-means.
//!
//! R. Krishnapuram and J. M. Keller, "The possibilistic c-means algorithm: insights and
//! recommendations", IEEE Trans. Fuzzy Systems 4(3), 1996.

use super::widths::{fuzzy_radii, least_radius};
use crate::driver::alternation::Alternation;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::CountedBy;
use crate::{Details, Result};

/// Possibilistic c-means: u = exp(-|x - v|^2 / g), with each width g fixed at its cluster's mean
/// squared distance in a fuzzy c-means fit.
///
/// Nothing keeps two centres apart, and the fit warns when they meet. [`Apcm`](crate::Apcm)
/// removes such duplicates.
#[derive(Clone, Debug)]
pub struct PossibilisticCMeans {
    shared: Shared,
}

estimator!(PossibilisticCMeans);

impl PossibilisticCMeans {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters) }
    }
}

impl Method for PossibilisticCMeans {
    fn description(&self) -> Description {
        Description::new("PossibilisticCMeans").with("n_clusters", self.shared.n_clusters)
    }

    fn check(&self) -> Result<()> {
        Ok(())
    }

    fn is_robust(&self) -> bool {
        true
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        context.best_of_robust(|context, random| {
            let (centers, radii) = fuzzy_radii(context, random, CountedBy::Pulls)?;
            let least = least_radius(context.data).powi(2);
            let widths = radii.mean_square().mapv(|g| g.max(least));
            let rule =
                Rule::Typicality { widths: widths.to_vec(), sparsity: None, shells: Vec::new() };
            let partition = Partition::new(centers, Metric::Euclidean, rule);
            let mut run = Alternation::<Means>::new(context.data, partition);
            let trace = run.run_means(context.limits())?;
            let widths = Some(widths / context.data.frame().scale.powi(2));
            Ok(Outcome::new(run.partition, trace, Details { widths, ..Details::default() }))
        })
    }
}
