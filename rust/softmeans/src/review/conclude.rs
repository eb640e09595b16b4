//! All that is asked of a finished partition, in the order in which its warnings are told.

use super::capture::capturing_columns;
use super::diagnose::{diagnose, row_fits};
use super::distances::are_distances;
use super::dragging::dragging_rows;
use super::indicators::scaled_indicators;
use super::outliers::scored_predictor;
use super::spreads::Spreads;
use super::units::unequal_scales;
use crate::plan::part::Part;
use crate::prepare::prepared::Prepared;
use crate::prepare::weightings::Weighting;
use crate::sweep::partition::Partition;
use crate::sweep::row_fits::RowFits;
use crate::{Predictor, Result, Warning};

/// What the review must know besides the partition.
pub(crate) struct Account<'a> {
    /// Those that the method has found itself.
    pub warnings: Vec<Warning>,
    /// Those of the subset, if it has found them too.
    pub row_fits: Option<RowFits>,
    /// Those of all rows, if the method has given them others than the partition would.
    pub labels: Option<&'a [usize]>,
    /// Those of a fit that trims.
    pub fences: Option<Vec<f64>>,
    /// Whether the columns were scaled for a method that depends on their units.
    pub is_scaled: bool,
    /// Whether the result depends on units that the user has left as they came.
    pub has_raw_units: bool,
    /// What to do about merged centres or flat memberships. Finding out may take another start.
    pub remedy: &'a dyn Fn() -> Result<String>,
}

pub(crate) struct Conclusion {
    /// With its outlier scores.
    pub predictor: Predictor,
    pub warnings: Vec<Warning>,
    /// The position in the data of each cluster's most typical row.
    pub exemplars: Vec<Option<usize>>,
}

pub(crate) fn conclude(
    prepared: &Prepared,
    partition: &Partition,
    account: Account,
) -> Result<Conclusion> {
    let subset = prepared.subset(Weighting::Drawn);
    let stage = subset.begin("calibration");
    let positions = prepared.positions();
    let mut row_fits = account.row_fits.map_or_else(|| row_fits(&subset, partition), Ok)?;
    if let Some(labels) = account.labels {
        let each = row_fits.rows.iter_mut().zip(&positions);
        each.for_each(|(row, &position)| row.cluster = row.cluster.and(Some(labels[position])));
    }
    let dragged =
        account.labels.and_then(|_| dragging_rows(&subset, &positions, &row_fits, partition.len()));
    // Limits of size spread a cluster without any noise.
    let may_be_diffuse = account.fences.is_none() && account.labels.is_none();
    let is_looked_over = prepared.plan().runs(Part::Review) && may_be_diffuse;
    let foreground = prepared.subset(Weighting::Foreground);
    let diffuse = is_looked_over.then(|| Spreads::of(&foreground, partition, &row_fits).warning());
    let member_sums = row_fits.member_sums(subset.weights(), partition.len());
    let scored = scored_predictor(prepared, partition, row_fits, account.fences)?;
    let predictor = scored.predictor;
    let exemplars = scored.exemplars.iter().map(|row| row.map(|i| positions[i])).collect();
    drop(stage);
    if !prepared.plan().runs(Part::Review) {
        return Ok(Conclusion { predictor, warnings: Vec::new(), exemplars });
    }

    let _stage = subset.begin("review");
    if let Some(distinct) = prepared.too_few_distinct {
        // Any other doubt would only follow from this one.
        let few = Warning::FewDistinctRows { distinct, n_clusters: prepared.n_clusters };
        return Ok(Conclusion { predictor, warnings: vec![few], exemplars });
    }

    let mut warnings = account.warnings;
    warnings.extend(capturing_columns(&subset, partition)?);
    warnings.extend(diagnose(&subset, partition, &member_sums, account.labels, account.remedy)?);
    warnings.extend(dragged);
    warnings.extend(diffuse.flatten());
    warnings.extend(scored.strays);
    let are_features = !subset.whole.frame().reading.are_distances;
    if are_features && are_distances(&subset, &positions) {
        warnings.push(Warning::DistanceMatrix);
    } else if account.has_raw_units {
        warnings.extend(unequal_scales(&prepared.subset(Weighting::Foreground), partition)?);
    } else if account.is_scaled {
        warnings.extend(scaled_indicators(&subset, &partition.centers, member_sums.members.view()));
    }
    Ok(Conclusion { predictor, warnings, exemplars })
}
