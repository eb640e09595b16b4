//! From a Python class's name and parameters to the crate's builder.

use crate::errors::invalid;
use crate::parameters::Parameters;
use pyo3::prelude::*;
use softmeans::*;

const WIDTH_RULES: &[(&str, Option<WidthRule>)] = &[
    ("auto", None),
    ("local", Some(WidthRule::Local)),
    ("scale-free", Some(WidthRule::ScaleFree)),
    ("paper", Some(WidthRule::Paper)),
];
const ROOT_SOLVERS: &[(&str, RootSolver)] =
    &[("newton", RootSolver::Newton), ("bisection", RootSolver::Bisection)];
const COVARIANCES: &[(&str, CovarianceType)] = &[
    ("full", CovarianceType::Full),
    ("diag", CovarianceType::Diagonal),
    ("tied", CovarianceType::Tied),
];
const DISTANCES: &[(&str, Distance)] =
    &[("mahalanobis", Distance::Mahalanobis), ("euclidean", Distance::Euclidean)];
const METRICS: &[(&str, Dissimilarity)] = &[
    ("euclidean", Dissimilarity::Euclidean),
    ("cosine", Dissimilarity::Cosine),
    ("correlation", Dissimilarity::Correlation),
];
const PENALTIES: &[(&str, Option<Penalty>)] = &[("auto", None), ("paper", Some(Penalty::Paper))];

pub type AnyEstimator = Box<dyn Estimator + Send + Sync>;

pub fn build(name: &str, parameters: &Bound<PyAny>) -> PyResult<AnyEstimator> {
    Parameters(parameters).share(with_own_parameters(name, parameters)?)
}

/// The kinds of rows that a method takes with these parameters.
#[pyclass(frozen, get_all, module = "softmeans._core")]
pub struct Abilities {
    takes_categories: bool,
    needs_whole_rows: bool,
    takes_distances: bool,
}

#[pyfunction]
pub fn abilities(name: &str, parameters: &Bound<PyAny>) -> PyResult<Abilities> {
    let softmeans::Abilities { takes_categories, needs_whole_rows, takes_distances, .. } =
        with_own_parameters(name, parameters)?.abilities();
    Ok(Abilities { takes_categories, needs_whole_rows, takes_distances })
}

fn boxed(method: impl Estimator + Send + Sync + 'static) -> PyResult<AnyEstimator> {
    Ok(Box::new(method))
}

fn with_own_parameters(name: &str, parameters: &Bound<PyAny>) -> PyResult<AnyEstimator> {
    let p = Parameters(parameters);
    let c = || p.count("n_clusters");
    match name {
        "FuzzyCMeans" => boxed(
            FuzzyCMeans::new(c()?)
                .m(p.automatic("m")?)
                .accelerate(p.flag("accelerate")?)
                .metric(p.choice("metric", METRICS)?),
        ),
        "BalancedCMeans" => {
            let mut method = BalancedCMeans::new(c()?).m(p.automatic("m")?);
            if let Some(limits) = p.for_each_cluster("size_min")? {
                method = method.size_min(&limits);
            }
            if let Some(limits) = p.for_each_cluster("size_max")? {
                method = method.size_max(&limits);
            }
            boxed(method)
        }
        "REFCMFS" => boxed(
            p.automatic("m")?
                .into_iter()
                .fold(Refcmfs::new(c()?), Refcmfs::m)
                .n_nonzero(p.count("n_nonzero")?)
                .metric(p.choice("metric", METRICS)?)
                .loss(p.choice("loss", &[("l21", Loss::L21), ("squared", Loss::Squared)])?),
        ),
        "RSFKM" => boxed(Rsfkm::new(c()?).gamma(p.automatic("gamma")?).cap(p.optional("cap")?)),
        "PossibilisticCMeans" => boxed(PossibilisticCMeans::new(c()?)),
        "APCM" => boxed(
            p.choice("width_rule", WIDTH_RULES)?
                .into_iter()
                .fold(Apcm::new(c()?), Apcm::width_rule)
                .alpha(p.real("alpha")?)
                .beta(p.real("beta")?),
        ),
        "SAPCM" => boxed(
            p.choice("width_rule", WIDTH_RULES)?
                .into_iter()
                .fold(Sapcm::new(c()?), Sapcm::width_rule)
                .alpha(p.real("alpha")?)
                .beta(p.real("beta")?)
                .sparsity(p.real("sparsity")?)
                .penalty(p.real("penalty")?)
                .p(p.real("p")?)
                .root_solver(p.choice("root_solver", ROOT_SOLVERS)?),
        ),
        "SequentialPCM" => {
            let method = SequentialPcm::new().radius(p.automatic("radius")?).q(p.real("q")?);
            boxed(match p.automatic("min_share")? {
                Some(share) => method.min_share(share),
                None => method,
            })
        }
        "KellerKlawonn" => boxed(
            KellerKlawonn::new(c()?).m(p.automatic("m")?).v(p.real("v")?).ridge(p.real("ridge")?),
        ),
        "PFSCM" => boxed(
            Pfscm::new(c()?)
                .m(p.automatic("m")?)
                .gamma(p.real("gamma")?)
                .ridge(p.real("ridge")?)
                .l0_penalty(p.real("l0_penalty")?)
                .cut(p.optional("cut")?),
        ),
        "WLFC" => boxed(
            Wlfc::new(c()?)
                .gamma(p.automatic("gamma")?)
                .n_neighbors(p.count("n_neighbors")?)
                .ridge(p.real("ridge")?),
        ),
        "SparseKMeans" => boxed(
            SparseKMeans::new(c()?)
                .s(p.automatic("s")?)
                .max_features(p.optional_count("max_features")?)
                .max_blocks(p.optional_count("max_blocks")?),
        ),
        "SparseSubspaceKMeans" => boxed(
            SparseSubspaceKMeans::new(c()?)
                .s(p.automatic("s")?)
                .max_features(p.optional_count("max_features")?)
                .max_blocks(p.optional_count("max_blocks")?),
        ),
        "EntropyWeightedKMeans" => {
            boxed(EntropyWeightedKMeans::new(c()?).gamma(p.automatic("gamma")?))
        }
        "GustafsonKessel" => boxed(
            p.automatic("m")?
                .into_iter()
                .fold(GustafsonKessel::new(c()?), GustafsonKessel::m)
                .covariance_type(p.choice("covariance_type", &COVARIANCES[..2])?)
                .shrinkage(p.real("shrinkage")?),
        ),
        "GathGeva" => boxed(
            GathGeva::new(c()?)
                .m(p.real("m")?)
                .covariance_type(p.choice("covariance_type", COVARIANCES)?)
                .prior_rows(p.real("prior_rows")?),
        ),
        "FuzzyCMeansADMM" => boxed(
            p.word_or_number("penalty", PENALTIES, |r| Some(Penalty::Fixed(r)))?
                .into_iter()
                .fold(FuzzyCMeansAdmm::new(c()?), FuzzyCMeansAdmm::penalty)
                .metric(p.choice("metric", DISTANCES)?),
        ),
        "SpectralCMeans" => {
            let metrics = [
                ("euclidean", Some(METRICS[0].1)),
                ("cosine", Some(METRICS[1].1)),
                ("correlation", Some(METRICS[2].1)),
                ("precomputed", None),
            ];
            let metric = p.choice("metric", &metrics)?;
            boxed(
                SpectralCMeans::new(c()?)
                    .m(p.automatic("m")?)
                    .n_neighbors(p.automatic_count("n_neighbors")?)
                    .n_landmarks(p.automatic_count("n_landmarks")?)
                    .metric(metric.unwrap_or_default())
                    .precomputed(metric.is_none()),
            )
        }
        _ => Err(invalid(format!("no method is called {name}"))),
    }
}
