//! Methods whose loss is an unsquared distance, so that centres are medians and resist outliers.

pub(crate) mod refcmfs;
pub(crate) mod rsfkm;

use crate::engine::data::Data;
use crate::engine::driver::Alternation;
use crate::engine::partition::Partition;
use crate::engine::stats::{Moments, Stats};
use crate::models::context::{Context, Outcome};
use crate::{Details, Result};

/// Alternates between the partition's rule and [`median_step`].
fn fit_medians(context: &Context, partition: Partition, details: Details) -> Result<Outcome> {
    let mut run = Alternation::new(context.data, partition, Moments::Means);
    let mut update = |partition: &mut Partition, stats: &Stats| {
        Ok(median_step(context.data, partition, stats).into())
    };
    let trace = run.run(context.limits(), &mut update)?;
    Ok(Outcome::new(run.partition, trace, details))
}

/// Weiszfeld's step towards each weighted median, corrected for the rows that a centre sits on
/// (Y. Vardi and C.-H. Zhang, PNAS 97(4), 2000): it leaves them only if the others pull harder.
/// With no such rows, as under a squared loss, this is the step to the weighted mean.
fn median_step(data: Data, partition: &mut Partition, stats: &Stats) -> f64 {
    let mut steps = stats.steps();
    for (j, mut step) in steps.rows_mut().into_iter().enumerate() {
        let force = stats.mass[j] * step.dot(&step).sqrt();
        step *= if force > stats.held[j] { 1.0 - stats.held[j] / force } else { 0.0 };
    }
    data.advance(partition, steps.view())
}
