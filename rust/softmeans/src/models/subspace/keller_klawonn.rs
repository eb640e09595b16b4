//! Fuzzy c-means with a weight for each cluster and feature.
//!
//! A. Keller and F. Klawonn, "Fuzzy clustering with weighting of data variables", International
//! Journal of Uncertainty, Fuzziness and Knowledge-Based Systems 8, 2000.

use super::weights::{Scatter, Weights, least};
use crate::error::{above, require};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::models::fuzzy::{fcm, fuzzifier};
use crate::sweep::rule::Rule;
use crate::{Details, Result};
use ndarray::Array2;

/// Keller and Klawonn's method: minimises the sum of u^m w^v (x - centre)^2 over rows, clusters and
/// features, with each cluster's weights w summing to 1.
#[derive(Clone, Debug)]
pub struct KellerKlawonn {
    shared: Shared,
    m: Option<f64>,
    v: f64,
    ridge: f64,
}

estimator!(KellerKlawonn);

impl KellerKlawonn {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), m: None, v: 2.0, ridge: 0.0 }
    }

    automatic_m!();

    setters! {
        /// The fuzzifier, as for [`FuzzyCMeans`](crate::FuzzyCMeans).
        m: impl Into<Option<f64>>,
        /// The weights' exponent, above 1 and at most 20. The default is 2.
        v: f64,
        /// As for [`Pfscm`](crate::Pfscm). The default is 0, the textbook method.
        ridge: f64,
    }
}

impl Method for KellerKlawonn {
    fn description(&self) -> Description {
        Description::new("KellerKlawonn")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with("v", self.v)
            .with("ridge", self.ridge)
    }

    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)?;
        require("v", self.v, self.v > 1.0 && self.v <= 20.0, "above 1 and at most 20")?;
        check_ridge(self.ridge)
    }

    fn takes_categories(&self) -> bool {
        self.ridge > 0.0
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        fuzzifier::fit(context, self.m, |m, centers| {
            let centers = fcm::warm_start(context, centers, m)?;
            let mut weights = Weights::counting_copies(context, self.v, self.ridge)?;
            let reweigh = &mut |w: &mut _, scatter: &_| closed_form(w, scatter, self.v, self.ridge);
            let (partition, trace) =
                weights.fit(centers, Rule::Fuzzy { m }, context.limits(), reweigh)?;
            Ok(Outcome::new(
                partition,
                trace,
                Details { m: Some(m), ..weights.details(&weights.tight()) },
            ))
        })
    }
}

pub(super) fn check_ridge(ridge: f64) -> Result<()> {
    require("ridge", ridge, (0.0..=1e6).contains(&ridge), "from 0 to 1e6")
}

/// Weights in proportion to the scatter to the power -1/(v-1). They add no penalty.
pub(super) fn closed_form(weights: &mut Array2<f64>, scatter: &Scatter, v: f64, ridge: f64) -> f64 {
    for (j, mut w) in weights.rows_mut().into_iter().enumerate() {
        let seen = scatter.with_ridge(j, ridge);
        w.assign(&(least(seen.view()) / seen));
        if v != 2.0 {
            w.mapv_inplace(|ratio| ratio.powf(1.0 / (v - 1.0)));
        }
        w *= &scatter.copies;
        w /= w.sum();
    }
    0.0
}
