//! The confidence of a stream's rows.
//!
//! A micro-cluster lies at its centre, and so says nothing of how near its rows are to a border. For those, the
//! model so far speaks, and for the others the rows of the sample.

use super::reservoir::{Origin, Reservoir};
use crate::review::temperatures;
use crate::rows::sums::inverse;
use crate::sweep::row_fits::RowFits;
use crate::sweep::totals::Totals;
use crate::{Predictor, Samples};

/// Those for the `fitted` model of a sample that has micro-clusters. The `earlier` one numbers its clusters alike.
pub(super) fn temperatures(
    reservoir: &Reservoir,
    rows: Samples,
    row_fits: &RowFits,
    fitted: &Predictor,
    earlier: Option<&Predictor>,
) -> Vec<f64> {
    let real = Vec::from_iter(reservoir.origins().enumerate().filter_map(|(i, origin)| {
        let Origin::Row { stands_for } = origin else { return None };
        Some((i, stands_for))
    }));
    let counted = real.iter().map(|&(i, count)| (&row_fits.rows[i], count));
    let mut found = temperatures::temperatures(&fitted.partition, counted);
    let Some(Predictor { temperatures: Some(before), frame, .. }) = earlier else { return found };

    let whole: f64 = (0..rows.dim().0).map(|i| rows.weight(i)).sum();
    let share = real.iter().map(|&(i, _)| rows.weight(i)).sum::<f64>() * inverse(whole);
    let unit = fitted.frame.scale / frame.scale;
    for (own, before) in found.iter_mut().zip(before) {
        *own = (share * *own + (1.0 - share) * before * unit).clamp(f64::MIN_POSITIVE, f64::MAX);
    }
    found
}

/// How many of all rows `so_far` are doubtful.
pub(super) fn count(reservoir: &Reservoir, row_fits: &RowFits, so_far: &Totals) -> f64 {
    let mut real = 0.0;
    let mut doubtful = 0.0;
    for (origin, row) in reservoir.origins().zip(&row_fits.rows) {
        if let Origin::Row { stands_for } = origin {
            real += stands_for;
            doubtful += stands_for * f64::from(row.is_doubtful);
        }
    }
    let all = so_far.count() - so_far.empty;
    match so_far.doubtful.filter(|_| reservoir.has_stand_ins() && real < all) {
        Some(before) => doubtful + before * (1.0 - real / all),
        None => doubtful * all * inverse(real),
    }
}
