//! Robust and sparse fuzzy k-means.
//!
//! J. Xu, J. Han, K. Xiong and F. Nie, "Robust and sparse fuzzy k-means clustering", IJCAI 2016.

use super::medians::fit_medians;
use crate::error::above;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::order::weighted_median;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Result};
use ndarray::Array2;

/// RSFKM: minimises the sum of u min(|x - v|, cap) + gamma u^2, with each row's u on the simplex.
#[derive(Clone, Debug)]
pub struct Rsfkm {
    shared: Shared,
    gamma: Option<f64>,
    cap: Option<f64>,
}

estimator!(Rsfkm);

const LESS_FUZZY: &str = "lower n_clusters, or make the memberships less fuzzy by a lower gamma";

impl Rsfkm {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self {
            shared: Shared { remedy: LESS_FUZZY, ..Shared::new(n_clusters) },
            gamma: None,
            cap: None,
        }
    }

    setters! {
        /// A row is shared between two centres if its distances to them differ by less than
        /// 2 gamma. The default, `None`, takes a quarter of the median such difference at the start,
        /// and halves that while centres merge.
        gamma: impl Into<Option<f64>>,
        /// The distance beyond which a row no longer pulls a centre. The default is none.
        cap: impl Into<Option<f64>>,
    }
}

impl Method for Rsfkm {
    fn description(&self) -> Description {
        Description::new("RSFKM")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("gamma", self.gamma)
            .with("cap", self.cap)
    }

    fn check(&self) -> Result<()> {
        above("gamma", self.gamma, 0.0)?;
        above("cap", self.cap, 0.0)
    }

    fn is_robust(&self) -> bool {
        true
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let frame = context.data.frame();
        let cap = self.cap.map(|cap| frame.enter_length(cap));
        // Restarts share the first one's gamma, or their objectives could not be compared.
        let mut chosen = self.gamma.map(|gamma| frame.enter_length(gamma));
        let mut fit = |share: f64| {
            context.best_of_robust(|context, random| {
                let centers = context.start(random)?;
                let gamma = share
                    * match chosen {
                        Some(gamma) => gamma,
                        None => *chosen.insert(automatic_gamma(
                            &context.subset(Weighting::Foreground),
                            &centers,
                            cap,
                        )?),
                    };
                let partition =
                    Partition::new(centers, Metric::Euclidean, Rule::Simplex { gamma, cap });
                let details = Details {
                    gamma: self.gamma.or(Some(gamma / frame.scale)),
                    ..Details::default()
                };
                fit_medians(context, partition, details)
            })
        };
        match self.gamma {
            Some(_) => fit(1.0),
            None => context.until_distinct(1.0, |share| Ok(share / 2.0), fit),
        }
    }
}

fn automatic_gamma(subset: &Subset, centers: &Array2<f64>, cap: Option<f64>) -> Result<f64> {
    let k = centers.nrows().min(2);
    let loss = |squared: f64| squared.sqrt().min(cap.unwrap_or(f64::INFINITY));
    let nearest = subset.nearest(centers, k)?.distances;
    let rows = nearest.rows().into_iter().zip(subset.weights());
    let margins = rows.map(|(row, weight)| (loss(row[k - 1]) - loss(row[0]), weight));
    let median = weighted_median(margins.filter(|&(margin, _)| margin > 0.0));
    Ok(median.unwrap_or(subset.whole.geometry.spread) / 4.0)
}
