//! Noticing columns that their units leave without a say.

use crate::prepare::budget::COPY_VALUES;
use crate::prepare::scales::deviations;
use crate::prepare::subset::Subset;
use crate::random::{Purpose, Random};
use crate::rows::columns::columns;
use crate::rows::sums::Variances;
use crate::sweep::partition::Partition;
use crate::{Result, Warning};
use ndarray::{Array1, Axis};

/// Half of the columns have no say if they hold less than this share of the variance.
const NO_SAY: f64 = 0.005;
/// The same within the clusters. Groups that merely lie far apart along one column are above it.
const NO_SAY_WITHIN: f64 = 0.05;

/// The warning, if half of the columns had no say in a partition of unscaled rows.
pub(crate) fn unequal_scales(subset: &Subset, partition: &Partition) -> Result<Option<Warning>> {
    let (data, frame) = (subset.data(), subset.whole.frame());
    let varying = &data.geometry.varying;
    let falling = |variances: &Array1<f64>| {
        let mut order = varying.clone();
        order.sort_by(|&a, &b| variances[b].total_cmp(&variances[a]));
        order
    };
    // The share of the columns in the second half of an order.
    let say = |variances: &Array1<f64>, order: &[usize]| {
        let total = |part: &[usize]| part.iter().map(|&p| variances[p]).sum::<f64>();
        total(&order[order.len().div_ceil(2)..]) / total(order)
    };
    if varying.len() < 2 {
        return Ok(None);
    }
    let overall = data.overall::<Variances>()?.scatter().sum_axis(Axis(0));
    let (order, nearest) = (falling(&overall), Partition::nearest(partition.centers.clone()));
    let within =
        || data.sweep::<Variances>(&nearest).map(|swept| swept.sums.scatter().sum_axis(Axis(0)));
    if !(say(&overall, &order) < NO_SAY && say(&within()?, &order) < NO_SAY_WITHIN) {
        return Ok(None);
    }
    // A stray value is not a unit.
    let counted = subset.counted_rows();
    let drawn = Random::fixed(Purpose::Deviations)
        .stratified(counted.len(), (COPY_VALUES / subset.rows.row_size()).max(256));
    let all = columns(
        subset.rows,
        &Vec::from_iter(drawn.iter().map(|&k| counted[k])),
        frame.weight_scale,
    );
    let are_counts =
        all.iter().flat_map(|column| &column.values).all(|(x, _)| *x >= 0.0 && x.fract() == 0.0);
    let variances = (Array1::from(deviations(all)) * frame.factors()).pow2();
    let mut columns = falling(&variances);
    let (share, most) = (say(&variances, &columns), variances[columns[0]]);
    columns.retain(|&p| variances[p] >= 0.1 * most);
    columns.truncate(3);
    Ok((share < NO_SAY).then_some(Warning::UnequalScales { columns, are_counts }))
}
