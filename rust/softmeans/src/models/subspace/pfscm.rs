//! Proximal fuzzy subspace c-means.
//!
//! A. Guillon, M.-J. Lesot and C. Marsala, "A proximal framework for fuzzy subspace clustering",
//! Fuzzy Sets and Systems 366, 2019. The paper's step, 1 / trace(H^-1), diverges. H is diagonal
//! with entries 2 V, V being the scatter, so the step here is 1 / L with L = 2 max V.

use super::keller_klawonn::check_ridge;
use super::weights::{Scatter, Weights, largest, least};
use crate::driver::iterate::Limits;
use crate::error::{above, non_negative, require};
use crate::kernels::prox;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::models::fuzzy::{fcm, fuzzifier};
use crate::sweep::rule::Rule;
use crate::{Details, Error, Init, Result};
use ndarray::{Array1, Array2, ArrayViewMut1, Zip};

/// PFSCM: minimises the sum of u^m w^2 (x - centre)^2, plus gamma |sum w - 1| for each cluster, by
/// proximal descent on the feature weights w.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, Pfscm};
///
/// // One cluster, tight along its second feature.
/// let x = Array2::from_shape_fn((50, 2), |(i, p)| ((i * (p + 1)) as f64).sin() * [1.0, 0.1][p]);
/// let fit = Pfscm::new(1).fit(x.view())?;
/// assert_eq!(fit.details.relevant_features, Some(ndarray::array![[false, true]]));
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pfscm {
    shared: Shared,
    m: Option<f64>,
    gamma: f64,
    ridge: f64,
    l0_penalty: f64,
    cut: Option<f64>,
}

estimator!(Pfscm);

impl Pfscm {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        let shared = Shared { published_start: Init::Random, ..Shared::new(n_clusters) };
        Self { shared, m: None, gamma: f64::INFINITY, ridge: 0.1, l0_penalty: 0.0, cut: None }
    }

    automatic_m!();

    setters! {
        /// The fuzzifier, as for [`FuzzyCMeans`](crate::FuzzyCMeans).
        m: impl Into<Option<f64>>,
        /// The penalty on weights that do not sum to 1, in the objective's units. The default is
        /// infinite, since any fixed value stops being large as the rows grow in number.
        gamma: f64,
        /// Adds this share of a cluster's mean scatter to each feature's, which keeps the weight
        /// from piling onto one very tight feature. The default is 0.1.
        ridge: f64,
        /// Sets weights below roughly this share of an even weight to exactly 0. It needs an
        /// infinite `gamma`. The default is 0.
        l0_penalty: f64,
        /// Calls a feature relevant if its weight is above this. The default, `None`, does so if
        /// its scatter is under a quarter of the cluster's largest.
        cut: impl Into<Option<f64>>,
    }

    /// What the square of each column's weight costs in cluster `j`, when its copies share that weight.
    fn curvatures(&self, scatter: &Scatter, j: usize) -> Array1<f64> {
        scatter.with_ridge(j, self.ridge) / &scatter.copies
    }

    fn attempt(&self, context: &Context, m: f64, centers: Array2<f64>) -> Result<Outcome> {
        let (frame, rule, limits) = (context.data.frame(), Rule::Fuzzy { m }, context.limits());
        let gamma = frame.enter_sum(self.gamma);
        let centers = fcm::warm_start(context, centers, m)?;
        let mut weights = Weights::counting_copies(context, 2.0, self.ridge)?;

        let mut dense = |w: &mut Array2<f64>, scatter: &Scatter| {
            let mut penalty = 0.0;
            for (j, mut w) in w.rows_mut().into_iter().enumerate() {
                let seen = self.curvatures(scatter, j);
                descend(w.view_mut(), &seen, limits, true, |z, step| {
                    prox::sum_to_one(z, gamma * step)
                });
                // A large gamma must not multiply what is only rounding.
                let missing = (w.sum() - 1.0).abs();
                penalty += if missing > 1e-11 && gamma.is_finite() { gamma * missing } else { 0.0 };
            }
            penalty
        };
        let (mut partition, mut trace) = weights.fit(centers, rule.clone(), limits, &mut dense)?;

        if self.l0_penalty > 0.0 {
            // Dropping a weight w costs about w times the cluster's share of the dense objective.
            let price = |j: usize| {
                let curvatures = self.curvatures(&weights.scatter, j);
                self.l0_penalty / (curvatures.recip().sum() * curvatures.len() as f64)
            };
            let prices = Vec::from_iter((0..partition.len()).map(price));
            let mut sparse = |w: &mut Array2<f64>, scatter: &Scatter| {
                let mut penalty = 0.0;
                for (j, mut w) in w.rows_mut().into_iter().enumerate() {
                    let seen = self.curvatures(scatter, j);
                    descend(w.view_mut(), &seen, limits, false, |z, step| {
                        prox::sparse_sum_to_one(z, prices[j] * step)
                    });
                    penalty += prices[j] * w.iter().filter(|&&w| w > 0.0).count() as f64;
                }
                penalty
            };
            (partition, trace) = weights.fit(partition.centers, rule, limits, &mut sparse)?;
        }
        let relevant = match self.cut {
            Some(cut) => weights.values.mapv(|w| w > cut),
            None => weights.tight() & weights.values.mapv(|w| w > 0.0),
        };
        Ok(Outcome::new(partition, trace, Details { m: Some(m), ..weights.details(&relevant) }))
    }
}

impl Method for Pfscm {
    fn description(&self) -> Description {
        Description::new("PFSCM")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with("gamma", self.gamma)
            .with("ridge", self.ridge)
            .with("l0_penalty", self.l0_penalty)
            .with("cut", self.cut)
    }

    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)?;
        if self.gamma != f64::INFINITY {
            above("gamma", self.gamma, 0.0)?;
            if self.l0_penalty > 0.0 {
                return Err(Error::parameter("gamma", self.gamma, "infinite if l0_penalty is set"));
            }
        }
        let l0 = self.l0_penalty;
        require("l0_penalty", l0, (0.0..=1e6).contains(&l0), "from 0 to 1e6")?;
        non_negative("cut", self.cut)?;
        check_ridge(self.ridge)
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        fuzzifier::fit(context, self.m, |m, centers| self.attempt(context, m, centers))
    }
}

/// Proximal descent on the sum of V w^2 plus a penalty. It never touches the data.
///
/// `prox` is the penalty's operator for a step length. With `momentum`, which suits only a convex
/// penalty, this is FISTA, restarted whenever the momentum points uphill.
fn descend(
    mut w: ArrayViewMut1<f64>,
    scatter: &Array1<f64>,
    limits: Limits,
    momentum: bool,
    prox: impl Fn(ArrayViewMut1<f64>, f64),
) {
    let most = largest(scatter.view());
    let kept = 1.0 - scatter / most;
    // A step is shorter than the remaining error by up to the condition number.
    let tol = (0.1 * limits.tol * least(scatter.view()) / most).max(4.0 * f64::EPSILON);
    let (mut ahead, mut next, mut t) = (w.to_owned(), w.to_owned(), 1.0_f64);
    // An unfinished descent goes on in the next iteration; the bound keeps the fit interruptible.
    for _ in 0..(2_000_000 / w.len()).clamp(20, 5000) {
        Zip::from(&mut next).and(&ahead).and(&kept).for_each(|z, y, kept| *z = y * kept);
        prox(next.view_mut(), 0.5 / most);
        let [step, size, uphill] =
            Zip::from(&next).and(&ahead).and(&w).fold([0.0; 3], |sums, z, y, w| {
                [sums[0] + (z - y).abs(), sums[1] + z.abs(), sums[2] + (y - z) * (z - w)]
            });
        let before = if momentum && uphill <= 0.0 { t } else { 1.0 };
        t = (1.0 + (1.0 + 4.0 * before * before).sqrt()) / 2.0;
        let push = (before - 1.0) / t;
        Zip::from(&mut ahead)
            .and(&mut w)
            .and(&next)
            .for_each(|y, w, &z| (*y, *w) = (z + push * (z - *w), z));
        if step <= tol * size {
            break;
        }
    }
}
