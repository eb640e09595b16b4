//! Making a fit to a stream's sample speak of all the rows so far.

use super::doubts;
use super::micro_clusters::MicroClusters;
use super::reservoir::{Origin, Reservoir};
use crate::models::fit::Model;
use crate::rows::row::Row;
use crate::sweep::roll::TINY;
use crate::sweep::row_fits::RowFits;
use crate::sweep::scatter::{NOISE, Usual};
use crate::sweep::totals::Totals;
use crate::{Predictor, Samples, Warning};

/// A sample, and how its rows stand in the model that was fitted to it.
pub(super) struct Report<'a> {
    pub reservoir: &'a Reservoir,
    pub micro_clusters: &'a MicroClusters,
    pub rows: Samples<'a>,
    pub row_fits: &'a RowFits,
}

impl Report<'_> {
    /// `so_far` has the exact numbers of all rows, and of the empty ones.
    pub fn amend(&self, model: &mut Model, so_far: &Totals) {
        model.objective += self.micro_clusters.loss;
        model
            .objective_history
            .iter_mut()
            .for_each(|objective| *objective += self.micro_clusters.loss);

        let mut totals = self.totals(&model.predictor, so_far);
        self.renumber_rows(model, &totals);
        if self.reservoir.has_stand_ins() {
            self.allow_for_micro_clusters(model);
            totals = self.totals(&model.predictor, so_far);
        }
        model.predictor.totals =
            Some(Totals { objective: model.objective.min(f64::MAX), ..totals });
    }

    fn totals(&self, predictor: &Predictor, so_far: &Totals) -> Totals {
        let mut totals = Totals::zeros(predictor.partition.len());
        let is_noise = noise_among(predictor, self.rows, self.row_fits);
        for (i, origin) in self.reservoir.origins().enumerate() {
            let row = self.row_fits.rows[i];
            match origin {
                Origin::Row { stands_for } => {
                    totals.add(row.cluster, row.peak, is_noise[i], stands_for)
                }
                Origin::StandIn(k) => match self.micro_clusters.points.get(k) {
                    Some(hidden) => totals.add(row.cluster, hidden.peak, false, hidden.rows),
                    None => totals.add(row.cluster, row.peak, false, self.rows.weight(i)),
                },
            }
        }
        totals.noise += self.micro_clusters.noise;
        totals.scale_to(so_far.count() - so_far.empty);
        let doubtful = doubts::count(self.reservoir, self.row_fits, so_far);
        Totals { empty: so_far.empty, doubtful: Some(doubtful), ..totals }
    }

    /// Gives rows their positions in the stream. A micro-cluster is one row of the sample, but no tiny cluster.
    fn renumber_rows(&self, model: &mut Model, totals: &Totals) {
        for row in &mut model.exemplars {
            *row = row.and_then(|i| self.reservoir.position(i));
        }
        model.warnings.retain_mut(|warning| {
            let Warning::TinyClusters { clusters, rows, .. } = warning else { return true };
            clusters.retain(|&j| totals.rows[j].round() <= TINY as f64);
            rows.retain(|&i| self.row_fits.rows[i].cluster.is_some_and(|j| clusters.contains(&j)));
            *rows = rows.iter().filter_map(|&i| self.reservoir.position(i)).collect();
            !rows.is_empty()
        });
    }

    /// Measures outlier scores against the rows that the micro-clusters hide, and not against their points.
    fn allow_for_micro_clusters(&self, model: &mut Model) {
        let predictor = &model.predictor;
        let Some(mut usual) = predictor.usual.clone() else { return };
        let squared_unit = predictor.frame.scale.powi(2);
        let mut roots = vec![Vec::new(); usual.len()];
        for (i, origin) in self.reservoir.origins().enumerate() {
            let row = self.row_fits.rows[i];
            let Some(own) = row.cluster.map(|j| &mut roots[j]) else { continue };
            match origin {
                Origin::Row { .. } => own.push((row.remoteness.cbrt(), self.rows.weight(i))),
                Origin::StandIn(k) => {
                    let Some(hidden) = self.micro_clusters.points.get(k) else { continue };
                    let distances = hidden.distances(row.remoteness / squared_unit);
                    let weight = self.rows.weight(i) / distances.len() as f64;
                    own.extend(distances.map(|squared| ((squared * squared_unit).cbrt(), weight)));
                }
            }
        }
        // Stray rows go on scoring as they would in the nearest real cluster.
        for warning in &model.warnings {
            if let Warning::TinyClusters { clusters, .. } = warning {
                clusters.iter().for_each(|&j| roots[j].clear());
            }
        }
        for (usual, roots) in usual.iter_mut().zip(roots) {
            *usual =
                Usual::of(roots.into_iter()).filter(|own| own.deviation > 0.0).unwrap_or(*usual);
        }
        model.predictor.usual = Some(usual);
    }
}

/// Whether each row is noise. The `row_fits` are those under this predictor.
pub(super) fn noise_among(predictor: &Predictor, rows: Samples, row_fits: &RowFits) -> Vec<bool> {
    let portions = predictor.portions(rows);
    let mut read = Row::default();
    let each = row_fits.rows.indexed_iter().map(|(i, row)| {
        let Some((j, usual)) = row.cluster.zip(predictor.usual.as_ref()) else { return false };
        let t = usual[j].completed(row.remoteness.cbrt(), portions.of(i, j, &mut read));
        usual[j].score(t) > NOISE
    });
    each.collect()
}
