//! Randomised PCA: the subset in fewer dimensions, where k-means costs less and finds nearly the same.
//!
//! c centres span at most c - 1 dimensions, and those lie close to the data's leading principal
//! components. Two passes of subspace iteration find these well enough. They begin from random rows, where the
//! paper begins from Gaussian vectors.
//!
//! N. Halko, P.-G. Martinsson and J. A. Tropp, "Finding structure with randomness", SIAM Review 53(2), 2011.

use super::lloyd::{MOST_STEPS, descend, lloyd};
use super::projection::{coordinates, turned};
use super::softness::{Softness, Start, softened};
use super::stand_in::{LEAST_SPREAD, StandIn};
use crate::Result;
use crate::kernels::eigen::orthonormalize;
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::rows::reading::Gaps;
use crate::sweep::partition::Partition;
use ndarray::{Array1, Array2, Axis, concatenate, s};

pub(super) struct Pca<'a> {
    /// The rows that it is of.
    rows: Subset<'a>,
    /// k x d.
    axes: Array2<f64>,
    /// Each row's coordinates along those, and the squared length that they leave out.
    along: Array2<f64>,
    left_out: Array1<f64>,
    stand_in: StandIn<'a>,
    /// Whether it keeps most of the rows' lengths. If not, as with words, it only points the way.
    is_faithful: bool,
}

impl<'a> Pca<'a> {
    /// One for `c` clusters, if it is much smaller than the rows.
    pub fn of(rows: &Subset<'a>, c: usize, random: &mut Random) -> Result<Option<Self>> {
        let plan = rows.plan(c);
        if !(plan.runs(Part::Pca) && can_project(rows)) {
            return Ok(None);
        }
        let _stage = rows.begin("randomised PCA");
        let k = plan.principal_axes;
        let mut axes = rows.points(&random.weighted(rows.weights(), k));
        for _ in 0..2 {
            orthonormalize(&mut axes);
            axes = turned(rows, &axes)?;
        }
        orthonormalize(&mut axes);
        let along = coordinates(rows, &axes)?;
        let stand_in = StandIn::new(rows, along.clone(), None)?;

        let weights = Array1::from_iter(rows.weights());
        let origin = Array2::zeros((1, axes.ncols()));
        let lengths = rows.distances(&origin)?.index_axis_move(Axis(1), 0);
        let kept = along.pow2().sum_axis(Axis(1));
        let keeps_half = 2.0 * kept.dot(&weights) > lengths.dot(&weights);
        let is_faithful = keeps_half && plan.has_rows_for_axes;
        Ok(Some(Self { rows: *rows, axes, along, left_out: lengths - kept, stand_in, is_faithful }))
    }

    pub fn subset(&self) -> Subset<'_> {
        self.stand_in.subset()
    }

    /// The centres of k-means on the whole rows, from those that were `found` here.
    pub fn leave(&self, found: Array2<f64>) -> Result<Array2<f64>> {
        let c = found.nrows();
        let labels = self.subset().labels(Partition::nearest(found))?;
        let mut centers = self.rows.averages(&labels, c)?.means;
        self.rows.whole.frame().confine(&mut centers);
        Ok(match self.is_faithful {
            _ if self.rows.plan(c).is_hurried => centers,
            true => lloyd(&self.rows, centers, 2)?.0,
            false => descend(&self.rows, centers, f64::INFINITY, MOST_STEPS)?.centers,
        })
    }

    /// Whether there are memberships to find, and they would be the same here as on the whole rows.
    pub fn can_soften(&self, c: usize, softness: Softness) -> bool {
        softness != Softness::Hard
            && self.is_faithful
            && !self.rows.plan(c).is_hurried
            && !self.rows.whole.frame().reading.has_directions()
    }

    /// The start for the whole rows, from centres that were `found` here and that are softened here too.
    ///
    /// Memberships depend on whole distances, so a last column holds what the axes leave of each
    /// row. The centres stay at 0 there.
    pub fn softened(&self, found: Array2<f64>, softness: Softness) -> Result<Start> {
        let (c, k) = found.dim();
        let rest = self.left_out.mapv(|square| square.max(0.0).sqrt()).insert_axis(Axis(1));
        let padded = StandIn::new(&self.rows, concatenate![Axis(1), self.along, rest], Some(k))?;
        let found = self.stand_in.geometry.frame.leave(found.view());
        let frame = &padded.geometry.frame;
        let centers = frame.enter(concatenate![Axis(1), found, Array2::zeros((c, 1))].view());
        let Start { centers, m } = softened(&padded.subset(), centers, softness)?;
        Ok(Start { centers: frame.leave(centers.view()).slice(s![.., ..k]).dot(&self.axes), m })
    }
}

/// Whether axes can be found for these rows.
fn can_project(subset: &Subset) -> bool {
    let geometry = subset.whole.geometry;
    geometry.spread >= LEAST_SPREAD && geometry.frame.reading.gaps != Gaps::Anywhere
}
