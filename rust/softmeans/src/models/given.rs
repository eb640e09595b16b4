//! A model from centres that the user gives, without a fit.

use super::context::{Method, Shared};
use super::fit::{Details, Model};
use crate::prepare::geometry::Geometry;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::source;
use crate::{Error, Predictor, Result, Samples};

pub(super) fn model(method: &dyn Method, shared: &Shared, centers: Samples) -> Result<Model> {
    let ((given, d), c) = (centers.dim(), shared.n_clusters);
    if given != c {
        return Err(Error::parameter("n_clusters", c, format!("the number of centres, {given}")));
    }
    shared.check(c)?;
    method.check()?;
    shared.refuse_trim("without rows to find the noise among")?;
    if shared.scaling.is_measured() {
        let (name, given) =
            if shared.scaling.is_on { ("scale", "true") } else { ("feature_blocks", "blocks") };
        return Err(Error::parameter(name, given, "off without rows to measure the columns by"));
    }
    let others = "this method needs more than its centres; use FuzzyCMeans or Refcmfs";
    let rule = method.rule_without_data().ok_or_else(|| Error::Input(others.into()))?;
    source::require_numbers_unless(shared.reading.has_units(), &centers)?;
    let points = centers.select(&Vec::from_iter(0..c)).0;
    if let Some(((j, p), x)) = points.indexed_iter().find(|entry| !entry.1.is_finite()) {
        return Err(Error::parameter("centers", format!("{x} at row {j}, column {p}"), "finite"));
    }
    if let Some(j) = points.outer_iter().position(|v| shared.reading.is_empty(&v.to_vec(), d)) {
        let what = if shared.reading.centers_rows() { "one value" } else { "zeros" };
        return Err(Error::parameter(
            "centers",
            format!("{what} in row {j}"),
            "directions for the cosine, and shapes for the correlation",
        ));
    }
    let mut frame = Geometry::scaled(&centers, shared.reading, &shared.scaling, &())?.frame;
    // The centres must come back bit for bit, so a column is shifted only where that rounds nothing.
    for (shift, column) in frame.shift.iter_mut().zip(points.columns()) {
        *shift *= f64::from(column.iter().all(|&v| (v - *shift) + *shift == v));
    }
    let m = Some(rule.exponent());
    let partition = Partition::new(frame.enter(points.view()), Metric::Euclidean, rule);
    Ok(Model {
        objective: 0.0,
        objective_history: Vec::new(),
        n_iter: 0,
        converged: true,
        warnings: Vec::new(),
        stages: Vec::new(),
        exemplars: vec![None; c],
        details: Details { m, ..Details::default() },
        predictor: Predictor::unscored(&frame, partition),
    })
}
