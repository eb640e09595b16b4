//! The index that asks whether the density dips between neighbouring clusters.

use super::geometry::geometry_of;
use crate::prepare::dataset::Dataset;
use crate::prepare::subset::Subset;
use crate::review::valleys::valleys;
use crate::rows::sums::inverse;
use crate::{Error, Monitor, NO_LABEL, Result, Samples};
use ndarray::ArrayView1;
use std::collections::{BTreeMap, BTreeSet};

/// The depth of the shallowest valley between two neighbouring clusters, in standard deviations of
/// counting. From 2 on, all clusters are separate groups; near 0 or below, two are parts of one.
///
/// Rows are projected on the line between two clusters' means, and counted at the clusters and
/// between them. The labels need not be consecutive, and rows with [`NO_LABEL`] are left out.
///
/// ```
/// use ndarray::{Array1, Array2};
/// use softmeans::{Samples, validity::valley_depth};
///
/// let labels = Array1::from_shape_fn(200, |i| i as u32 / 100);
/// let depth = |separation: usize| {
///     let x = Array2::from_shape_fn((200, 1), |(i, _)| (i + i / 100 * separation) as f64);
///     valley_depth(Samples::new(x.view()), labels.view(), &())
/// };
/// assert!(depth(0)? < 1.0 && depth(100)? > 2.0);
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// # Errors
/// Unless there is a label for each row and two of them differ, or if a value is not finite.
pub fn valley_depth(mut x: Samples, labels: ArrayView1<u32>, monitor: &dyn Monitor) -> Result<f64> {
    let (n, given) = (x.dim().0, labels.len());
    if given != n {
        return Err(Error::Input(format!("labels has {given} entries, but X has {n} rows")));
    }
    x.weights = None;
    let too_few = || Error::Input("a valley needs at least 2 clusters that have rows".into());
    Ok(Separation::of(x, labels, monitor)?.ok_or_else(too_few)?.least_depth())
}

/// How well a labelling parts the rows.
#[derive(Clone, Debug)]
pub(crate) struct Separation {
    /// The valley's depth for each two neighbours. Clusters count from 0, in the order of their labels.
    pub depths: BTreeMap<(usize, usize), f64>,
    /// The share of the sum of squares that lies within the clusters.
    pub unexplained: f64,
}

impl Separation {
    /// `None` unless two clusters have rows.
    pub fn of(x: Samples, labels: ArrayView1<u32>, monitor: &dyn Monitor) -> Result<Option<Self>> {
        Labelled::with(x, labels, monitor, |all| {
            if all.c < 2 {
                return Ok(None);
            }
            let valleys = valleys(&all.rows, &all.labels, all.c)?;
            let depths = valleys.iter().map(|own| (own.pair, own.confirmed_depth())).collect();
            Ok(Some(Self { depths, unexplained: all.unexplained()? }))
        })
    }

    pub fn least_depth(&self) -> f64 {
        self.depths.values().copied().fold(f64::INFINITY, f64::min)
    }

    /// Depths by which all clusters are one group, also those that are no neighbours.
    pub fn without_valleys(&self) -> BTreeMap<(usize, usize), f64> {
        self.depths.keys().flat_map(|&(a, b)| [(0, a), (0, b)]).map(|pair| (pair, 0.0)).collect()
    }

    /// How many are left once all neighbours without so deep a valley are joined.
    pub fn n_groups(&self, depth: f64) -> usize {
        let clusters = self.depths.keys().flat_map(|&(a, b)| [a, b]);
        let mut groups = BTreeMap::from_iter(clusters.map(|j| (j, j)));
        for ((a, b), _) in self.depths.iter().filter(|&(_, &own)| own < depth) {
            let kept = groups[a];
            let joined = groups[b];
            groups.values_mut().filter(|group| **group == joined).for_each(|group| *group = kept);
        }
        BTreeSet::from_iter(groups.into_values()).len()
    }
}

/// The share of the sum of squares that lies within the clusters.
pub(crate) fn unexplained(
    x: Samples,
    labels: ArrayView1<u32>,
    monitor: &dyn Monitor,
) -> Result<f64> {
    Labelled::with(x, labels, monitor, |all| all.unexplained())
}

/// Rows with labels below `c`, each of which some row with a weight has.
struct Labelled<'a> {
    rows: Subset<'a>,
    labels: Vec<usize>,
    c: usize,
}

impl Labelled<'_> {
    fn with<R>(
        x: Samples,
        labels: ArrayView1<u32>,
        monitor: &dyn Monitor,
        work: impl FnOnce(&Labelled) -> Result<R>,
    ) -> Result<R> {
        let geometry = geometry_of(x, monitor)?;
        let all = Subset::new(x, Dataset::new(&x, &geometry, monitor));
        let weights =
            all.weights_without_empty_rows() * labels.mapv(|label| f64::from(label != NO_LABEL));
        let rows = all.reweighted(&weights);
        let mut labels = Vec::from_iter(labels.iter().map(|&label| label as usize));
        let c = rows.close_ranks(&mut labels).len();
        work(&Labelled { rows, labels, c })
    }

    fn unexplained(&self) -> Result<f64> {
        let total = inertia(&self.rows, &vec![0; self.labels.len()], 1)?;
        Ok(inertia(&self.rows, &self.labels, self.c)? * inverse(total))
    }
}

/// The sum of squared distances to the mean of the rows with the same label.
fn inertia(rows: &Subset, labels: &[usize], c: usize) -> Result<f64> {
    let distances = rows.own_distances(&rows.averages(labels, c)?.means, labels)?;
    let counted = distances.iter().zip(rows.weights()).filter(|&(_, weight)| weight > 0.0);
    Ok(counted.map(|(distance, weight)| distance * weight).sum())
}
