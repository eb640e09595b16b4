//! Finding what outlier scores are measured against, on the subset.

use super::subset::Subset;
use crate::order::weighted_median;
use crate::sweep::partition::Partition;
use crate::sweep::scatter::Usual;
use crate::{Output, Predictor, Result};

/// A cluster with fewer rows in the subset says too little about its own spread.
const FEW: f64 = 5.0;

/// The predictor of a partition, with its outlier scores.
pub(crate) fn scored_predictor(subset: &Subset, partition: Partition) -> Result<Predictor> {
    let (data, c) = (subset.whole, partition.len());
    let predictor = Predictor::new(data.frame(), partition);
    let found = predictor.assign_fitted(subset.rows, Output::OutlierScores, data.monitor)?;
    let (roots, counts) = (found.matrix.into_array::<f64>(), subset.counts());
    let mut members = vec![Vec::new(); c];
    subset.counted_rows().into_iter().for_each(|i| members[found.labels[i] as usize].push(i));

    let measure = |rows: &Vec<usize>| {
        let all = rows.iter().map(|&i| (roots[[i, 0]], counts[i]));
        let size: f64 = all.clone().map(|row| row.1).sum();
        // A method with outliers puts all the noise into its widest cluster.
        let amid_noise = found.outliers.as_ref().and_then(|_| Usual::amid_noise(all.clone()));
        (amid_noise.or_else(|| Usual::of(all)), size)
    };
    let measured: Vec<(Option<Usual>, f64)> = members.iter().map(measure).collect();

    // What rounding alone can put between a centre and a row that lies on it.
    let rounding = if data.frame().single { 1e-4 } else { 1e-9 };
    let spread_out = |each: &Usual| each.deviation > rounding;
    let pooled = |part: fn(&Usual) -> f64| {
        let each = measured
            .iter()
            .filter_map(|(usual, size)| Some((part(&usual.filter(spread_out)?), *size)));
        weighted_median(each)
    };
    let (median, deviation) = (pooled(|each| each.median), pooled(|each| each.deviation));
    let typical = Usual { median: median.unwrap_or(0.0), deviation: deviation.unwrap_or(rounding) };
    let usual = measured.iter().map(|&(own, size)| match own {
        Some(own) if size >= FEW && spread_out(&own) => own,
        Some(own) => Usual { deviation: own.deviation.max(typical.deviation), ..own },
        None => typical,
    });
    Ok(predictor.scored_by(usual.collect()))
}
