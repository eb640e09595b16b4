//! The first widths of the clusters, and the least that they may be.

use crate::Result;
use crate::init::softness::Start;
use crate::models::context::Context;
use crate::models::fuzzy::{fcm, fuzzifier};
use crate::prepare::dataset::Dataset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::sweep::statistics::{About, CountedBy, Radii};
use ndarray::Array2;

/// The centres of a fuzzy c-means fit, and their radii.
pub(super) fn fuzzy_radii(
    context: &Context,
    random: &mut Random,
    by: CountedBy,
) -> Result<(Array2<f64>, Radii)> {
    let Start { centers, m } = fuzzifier::leading_up(context, random)?;
    let subset = context.subset(Weighting::Trusted);
    let rows = fcm::rows_to_lead_up(context, &subset);
    let _stage = rows.begin("fuzzy c-means");
    let fitted = fcm::leading_up(context, centers, m)?;
    let about = About { points: fitted.centers.clone(), by };
    let radii = rows.sweep_with::<Radii>(&fitted, about)?.sums;
    Ok((fitted.centers, radii))
}

/// The radius of a cluster whose rows are all equal: just enough to hold them despite rounding.
pub(super) fn least_radius(data: Dataset) -> f64 {
    data.geometry.spread * if data.frame().single { 1e-5 } else { 1e-10 }
}
