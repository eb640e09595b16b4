//! From a Python class's name and parameters to the crate's builder.

use crate::errors::invalid;
use crate::parameters::Parameters;
use pyo3::prelude::*;
use softmeans::*;

const WIDTH_RULES: &[(&str, WidthRule)] =
    &[("scale-free", WidthRule::ScaleFree), ("paper", WidthRule::Paper)];
const ROOT_SOLVERS: &[(&str, RootSolver)] =
    &[("newton", RootSolver::Newton), ("bisection", RootSolver::Bisection)];

pub fn build(name: &str, parameters: &Bound<PyAny>) -> PyResult<Box<dyn Estimator + Send>> {
    let p = Parameters(parameters);
    let c = || p.count("n_clusters");
    match name {
        "FuzzyCMeans" => {
            p.finish(FuzzyCMeans::new(c()?).m(p.automatic("m")?).accelerate(p.flag("accelerate")?))
        }
        "REFCMFS" => p.finish(
            Refcmfs::new(c()?)
                .m(p.real("m")?)
                .n_nonzero(p.count("n_nonzero")?)
                .loss(p.choice("loss", &[("l21", Loss::L21), ("squared", Loss::Squared)])?),
        ),
        "RSFKM" => p.finish(Rsfkm::new(c()?).gamma(p.automatic("gamma")?).cap(p.optional("cap")?)),
        "PossibilisticCMeans" => p.finish(PossibilisticCMeans::new(c()?)),
        "APCM" => p.finish(
            Apcm::new(c()?)
                .width_rule(p.choice("width_rule", WIDTH_RULES)?)
                .alpha(p.real("alpha")?)
                .beta(p.real("beta")?),
        ),
        "SAPCM" => p.finish(
            Sapcm::new(c()?)
                .width_rule(p.choice("width_rule", WIDTH_RULES)?)
                .alpha(p.real("alpha")?)
                .beta(p.real("beta")?)
                .sparsity(p.real("sparsity")?)
                .penalty(p.real("penalty")?)
                .p(p.real("p")?)
                .root_solver(p.choice("root_solver", ROOT_SOLVERS)?),
        ),
        "SequentialPCM" => p.finish(
            SequentialPcm::new()
                .radius(p.automatic("radius")?)
                .q(p.real("q")?)
                .min_share(p.real("min_share")?),
        ),
        _ => Err(invalid(format!("no method is called {name}"))),
    }
}
