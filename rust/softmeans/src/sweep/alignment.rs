//! Making one predictor like another: in the numbers of its clusters, and in its features.

use super::links::Landmarks;
use super::metric::Metric;
use super::partition::Partition;
use super::predictor::Predictor;
use crate::matching::cheapest;
use crate::order::first_largest;
use crate::{Missing, Result};
use ndarray::{Array1, Array2};

/// What a feature is to an earlier table that had fewer.
#[derive(Clone, Copy, Debug)]
pub enum Counterpart {
    /// It is this feature.
    Same(usize),
    /// It is a new level of the category that had this feature.
    NewLevel(usize),
    /// Its column had only gaps, and so no feature.
    NewColumn,
}

impl Counterpart {
    pub(crate) fn same(self) -> Option<usize> {
        if let Self::Same(old) = self { Some(old) } else { None }
    }

    /// An earlier feature of its column.
    pub(crate) fn in_column(self) -> Option<usize> {
        match self {
            Self::Same(old) | Self::NewLevel(old) => Some(old),
            Self::NewColumn => None,
        }
    }
}

impl Predictor {
    /// The order for `reorder` that numbers these clusters like their matches in `other`.
    ///
    /// Clusters are paired one to one, so that the other's centres are nearest to these in this model's own
    /// metric. Those without a match, or whose match has too high a number, take the numbers that are left.
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{Estimator, FuzzyCMeans};
    ///
    /// let before = FuzzyCMeans::new(2).fit(array![[0.0], [0.2], [9.0], [9.2]].view())?;
    /// let now = FuzzyCMeans::new(3).fit(array![[30.0], [9.5], [0.5]].view())?;
    /// let now = now.reorder(&now.order_like(&before)?)?;
    /// assert_eq!(now.labels.to_vec(), [2, before.labels[2], before.labels[0]]);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the two have different numbers of features, or very different units.
    pub fn order_like(&self, other: &Self) -> Result<Vec<usize>> {
        let ((points, owners), c) = (other.representatives(), self.partition.len());
        let distances = self.with_missing(Missing::Ignore).transform(points.view())?;
        let cost = |(j, k): (usize, usize)| {
            let own = owners.iter().zip(distances.column(j)).filter(|each| *each.0 == k);
            Array1::from_iter(own.map(|each| *each.1)).mean().unwrap_or(0.0)
        };
        let partners = cheapest(&Array2::from_shape_fn((c, other.partition.len()), cost))?;
        let mut rest = (0..c).filter(|&j| partners[j].is_none_or(|k| k >= c));
        let taker = |k: usize| partners.iter().position(|&partner| partner == Some(k));
        Ok((0..c).filter_map(|k| taker(k).or_else(|| rest.next())).collect())
    }

    /// Points that lie in the clusters, and the cluster of each: the centres, or a graph's landmarks.
    fn representatives(&self) -> (Array2<f64>, Vec<usize>) {
        let Some((layout, Landmarks::Points(points))) =
            self.partition.layout().map(|layout| (layout, &layout.landmarks))
        else {
            return (self.centers(), (0..self.partition.len()).collect());
        };
        let nearness = layout.places.dot(&layout.centers.t());
        let owners = nearness.rows().into_iter().map(|row| first_largest(row.iter().copied()));
        (self.frame.leave(points.view()), owners.collect())
    }

    /// The same centres and landmarks in other features, which are 0 where they are new. Clusters lose
    /// their shapes.
    #[doc(hidden)]
    pub fn with_features(&self, features: &[Counterpart]) -> Self {
        let changed = |points: &Array2<f64>| {
            let value =
                |(j, p): (usize, usize)| features[p].same().map_or(0.0, |old| points[[j, old]]);
            Array2::from_shape_fn((points.nrows(), features.len()), value)
        };
        let mut frame = self.frame.clone();
        frame.shift =
            features.iter().map(|each| each.same().map_or(0.0, |old| frame.shift[old])).collect();
        frame.stretch = frame.stretch.map(|stretch| {
            features.iter().map(|each| each.in_column().map_or(1.0, |old| stretch[old])).collect()
        });
        let mut metric = Metric::Euclidean;
        if let Some(mut layout) = self.partition.layout().cloned()
            && let Landmarks::Points(points) = &mut layout.landmarks
        {
            *points = changed(points);
            metric = Metric::Graph(Box::new(layout));
        }
        let partition =
            Partition::new(changed(&self.partition.centers), metric, self.partition.rule.clone());
        Self { frame, partition, parts: None, middle: None, ..self.clone() }
    }
}
