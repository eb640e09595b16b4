//! Noticing columns that their units leave without a say.

use crate::order;
use crate::prepare::budget::COPY_VALUES;
use crate::prepare::scales::deviations;
use crate::prepare::subset::Subset;
use crate::random::Purpose;
use crate::rows::columns::columns;
use crate::rows::sums::Variances;
use crate::sweep::partition::Partition;
use crate::{Result, Warning};
use ndarray::{Array1, Axis};

/// Half of the columns have no say if they hold less than this share of the variance.
const NO_SAY: f64 = 0.005;
/// The same within the clusters. Groups that merely lie far apart along one column are above it.
const NO_SAY_WITHIN: f64 = 0.05;
/// The most columns that are named, and the share of the loudest one's variance that each must have.
const NAMED: usize = 3;
const LOUD: f64 = 0.1;
/// However long the rows, so many are needed to tell stray values from the others.
const LEAST_ROWS: usize = 256;

/// The warning, if half of the columns had no say in a partition of unscaled rows.
pub(crate) fn unequal_scales(subset: &Subset, partition: &Partition) -> Result<Option<Warning>> {
    let data = subset.data();
    let varying = &data.geometry.varying;
    if varying.len() < 2 {
        return Ok(None);
    }
    let overall = data.overall::<Variances>()?.scatter().sum_axis(Axis(0));
    let order = falling(varying, &overall);
    if !has_no_say(&overall, &order, NO_SAY) {
        return Ok(None);
    }
    let nearest = Partition::nearest(partition.centers.clone());
    let within = data.sweep::<Variances>(&nearest)?.sums.scatter().sum_axis(Axis(0));
    if !has_no_say(&within, &order, NO_SAY_WITHIN) {
        return Ok(None);
    }

    // A stray value is not a unit.
    let count = (COPY_VALUES / subset.rows.row_size()).max(LEAST_ROWS);
    let rows = subset.some_counted_rows(count, Purpose::Deviations);
    let all = columns(subset.rows, &rows, data.frame().weight_scale);
    let is_count = |&(x, _): &(f64, f64)| x >= 0.0 && x.fract() == 0.0;
    let are_counts = all.iter().flat_map(|column| &column.values).all(is_count);
    let deviations = Array1::from(deviations(all));
    // Nor is a column's weight: whoever gave it meant the others to have less say.
    let unweighted = (&deviations * data.frame().scale).pow2();
    if !has_no_say(&unweighted, &falling(varying, &unweighted), NO_SAY) {
        return Ok(None);
    }
    let variances = (deviations * data.frame().factors()).pow2();
    let order = falling(varying, &variances);
    let loud = order.iter().filter(|&&p| variances[p] >= LOUD * variances[order[0]]);
    let warning =
        Warning::UnequalScales { columns: loud.take(NAMED).copied().collect(), are_counts };
    Ok(has_no_say(&variances, &order, NO_SAY).then_some(warning))
}

/// The columns by falling variance.
fn falling(columns: &[usize], variances: &Array1<f64>) -> Vec<usize> {
    order::falling(columns.iter().copied(), |p| variances[p])
}

/// Whether the columns in the second half of an order hold less than this share of the variance.
fn has_no_say(variances: &Array1<f64>, order: &[usize], share: f64) -> bool {
    let total = |part: &[usize]| part.iter().map(|&p| variances[p]).sum::<f64>();
    total(&order[order.len().div_ceil(2)..]) / total(order) < share
}
