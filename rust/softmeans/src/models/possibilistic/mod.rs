//! Methods whose memberships say how typical a row is of each cluster, and need not sum to 1.

pub(crate) mod adaptive;
pub(crate) mod pcm;
pub(crate) mod sequential;

use super::fuzzy::{fcm, fuzzifier};
use crate::Result;
use crate::engine::data::Data;
use crate::engine::stats::{Moments, Stats, Weighting};
use crate::models::context::Context;
use crate::random::Random;
use ndarray::Array2;

/// The centres of a fuzzy c-means fit to the sample, and their [`Moments::Radii`].
fn fuzzy_radii(
    context: &Context,
    random: &mut Random,
    by: Weighting,
) -> Result<(Array2<f64>, Stats)> {
    let m = fuzzifier::automatic(&context.sample)?;
    let fitted = fcm::on_sample(context, context.start(random)?, m)?;
    let radii = Moments::Radii { about: fitted.centers.clone(), by };
    let stats = context.sample.data().sweep(&fitted, &radii)?;
    Ok((fitted.centers, stats))
}

/// The radius of a cluster whose rows are all equal: just enough to hold them despite rounding.
fn least_radius(data: Data) -> f64 {
    data.extent.spread * if data.frame().single { 1e-5 } else { 1e-10 }
}
