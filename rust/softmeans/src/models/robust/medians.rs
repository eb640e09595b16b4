//! Moving centres to weighted medians.

use crate::driver::alternation::Alternation;
use crate::models::context::{Context, Outcome};
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::rows::sums::Means;
use crate::sweep::partition::Partition;
use crate::sweep::pass::Swept;
use crate::{Details, Result};

/// Alternates between the partition's rule and [`median_step`].
pub(super) fn fit_medians(
    context: &Context,
    partition: Partition,
    details: Details,
) -> Result<Outcome> {
    let accelerates = context.plan.runs(Part::UnaskedAcceleration);
    let mut run = Alternation::<Means>::new(context.data, partition).accelerate(accelerates);
    let mut update = |partition: &mut Partition, swept: &Swept<Means>| {
        Ok(median_step(context.data, partition, swept).into())
    };
    let trace = run.run(context.limits_before_assigning(), &mut update)?;
    Ok(Outcome::new(run.partition, trace, details))
}

/// Weiszfeld's step towards each weighted median, corrected for the rows that a centre sits on
/// (Y. Vardi and C.-H. Zhang, PNAS 97(4), 2000): it leaves them only if the others pull harder.
/// With no such rows, as under a squared loss, this is the step to the weighted mean.
fn median_step(data: Dataset, partition: &mut Partition, swept: &Swept<Means>) -> f64 {
    let mut steps = swept.sums.steps();
    for (j, mut step) in steps.rows_mut().into_iter().enumerate() {
        let force = swept.sums.mass[j] * step.dot(&step).sqrt();
        step *= if force > swept.at_center[j] { 1.0 - swept.at_center[j] / force } else { 0.0 };
    }
    data.advance(partition, steps.view())
}
