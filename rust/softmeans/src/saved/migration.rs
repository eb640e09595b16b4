//! What older formats lack, from what they have.

use super::json::{self, items};
use crate::sweep::rule::Rule;
use crate::{Predictor, Totals};
use ndarray::{ArrayD, Axis};
use serde_json::{Map, Value, json};

/// Format 1 has warnings without their kinds. These are the openings of all that it can hold.
const FORMAT_1_WARNINGS: [(&str, &str); 7] = [
    ("the fit did not converge", "not_converged"),
    ("ADMM diverged", "diverged"),
    ("X has only", "few_distinct_rows"),
    ("the centres merged", "merged_centers"),
    ("the memberships are flat", "flat_memberships"),
    ("clusters [", "empty_clusters"),
    ("the covariances of clusters", "singular_covariances"),
];

/// The fields to put in place of the `result`'s own.
pub(super) fn amendments(format: u64, result: &Value, predictor: &Predictor) -> Map<String, Value> {
    let mut fields = Map::new();
    if format == 1 {
        let kind = |text: &Value| {
            let text = text.as_str()?;
            FORMAT_1_WARNINGS
                .iter()
                .find(|(opening, _)| text.starts_with(opening))
                .map(|known| known.1)
        };
        let kinds = Vec::from_iter(items(&result["warnings"]).iter().filter_map(kind));
        fields.insert("warning_kinds".into(), json!(kinds));
        if let Some(radius) = result["radius"].as_f64() {
            fields.insert(
                "radii".into(),
                json!({ "numbers": vec![radius; predictor.partition.len()] }),
            );
        }
    }
    // Before format 4, REFCMFS had no automatic m to report.
    if let Rule::Nearest { m, .. } = predictor.partition.rule
        && result["m"].is_null()
    {
        fields.insert("m".into(), json!(m));
    }
    fields
}

/// The totals that a stream goes on from, for a predictor of release 0.3. Its weight for each cluster is taken for
/// so many rows, as the result may be of a last batch. `array` gives the result's, whose shapes have been checked.
pub(super) fn totals(
    predictor: &Predictor,
    result: &Value,
    array: impl Fn(&str) -> Option<ArrayD<f64>>,
) -> Option<Totals> {
    let rows = predictor.sizes.clone()?;
    let objective = json::float(&result["objective"]).filter(|objective| objective.is_finite())?;
    let labels = array("labels")?;
    let mut counted = Totals::zeros(rows.len());
    let memberships = array("memberships");
    for (i, &label) in labels.iter().enumerate() {
        let peak = memberships
            .as_ref()
            .map_or(1.0, |all| all.index_axis(Axis(0), i).fold(0.0, |most, u| u.max(most)));
        let cluster = (0.0..rows.len() as f64).contains(&label).then_some(label as usize);
        counted.add(cluster, peak, false, 1.0);
    }
    let mean_peak =
        |j: usize| if counted.rows[j] > 0.0 { counted.peaks[j] / counted.rows[j] } else { 1.0 };
    let noisy = array("noise").map_or(0.0, |noise| noise.sum());
    Some(Totals {
        peaks: (0..rows.len()).map(|j| rows[j] * mean_peak(j)).collect(),
        noise: rows.iter().sum::<f64>() * noisy / labels.len().max(1) as f64,
        empty: counted.empty,
        objective,
        doubtful: None,
        trimmed: 0.0,
        rows,
    })
}

/// How many of some `labels` each of `c` clusters has, if any has one.
pub(super) fn counts(labels: &ArrayD<f64>, c: usize) -> Option<Vec<f64>> {
    let mut counts = vec![0.0; c];
    let held = labels.iter().filter(|&label| (0.0..c as f64).contains(label));
    held.for_each(|&label| counts[label as usize] += 1.0);
    counts.iter().any(|&count| count > 0.0).then_some(counts)
}
