//! Some hundreds of rows in the cache: their distances to the centres, and their sums.
//!
//! This is all that the layers above see of a kind of rows. With gaps, a kind supplies sums over
//! the o features that a row has, and here those are scaled up to all d.

use super::categories::Slots;
use super::centers::Centers;
use super::coded::Coded;
use super::dense::Dense;
use super::pulls::Pulls;
use super::reading::{Gaps, Reading};
use super::samples::Samples;
use super::sparse::Sparse;
use super::sums::{Covariances, Means, Variances, flat};
use crate::kernels::load::Affine;
use crate::kernels::{Plane, Real, lanes};
use std::ops::Range;
use std::sync::Arc;

/// Rows, and the map that takes them into the frame.
pub(super) struct Loader<'a, T> {
    pub samples: Samples<'a>,
    pub affine: Arc<Affine<T>>,
    pub weight_scale: f64,
    pub reading: Reading,
    /// For rows with categories, unless tiles are to write out their indicators.
    pub slots: Option<Arc<Slots>>,
}

/// Some consecutive rows in the frame's units, padded to the width B with rows of weight zero.
pub(crate) struct Tile<T> {
    /// The rows that it holds.
    pub range: Range<usize>,
    /// The first one's place in the whole table, of which they may be a block.
    pub first_row: usize,
    /// 1 x B: the sample weights, times o / d.
    pub weights: Plane<T>,
    /// The places of the rows that say nothing. They have no weight.
    pub empty: Vec<usize>,
    kind: Kind<T>,
    /// 1 x B: first o, then d / o.
    scales: Plane<T>,
    /// c x B: the pulls times those, if any row has gaps. It has no rows until it is needed.
    scaled_pulls: Option<Plane<T>>,
}

enum Kind<T> {
    Dense(Box<Dense<T>>),
    Sparse(Box<Sparse<T>>),
    Coded(Box<Coded<T>>),
}

impl<T: Real> Tile<T> {
    pub(super) fn new(from: &Loader<T>, width: usize) -> Self {
        let (d, gaps) = (from.samples.dim().1, from.reading.gaps);
        let kind = match &from.slots {
            Some(slots) => {
                Kind::Coded(Box::new(Coded::new(Arc::clone(slots), &from.affine, width, gaps)))
            }
            None if from.samples.stays_sparse(from.reading) => {
                Kind::Sparse(Box::new(Sparse::new(d, gaps)))
            }
            None => Kind::Dense(Box::new(Dense::new(d, width, gaps))),
        };
        let (weights, scales) = (Plane::new(1, width), Plane::new(1, width));
        let scaled_pulls = (gaps == Gaps::Anywhere).then(|| Plane::new(0, width));
        Self { range: 0..0, first_row: 0, weights, empty: Vec::new(), kind, scales, scaled_pulls }
    }

    pub(super) fn load(&mut self, from: &Loader<T>, range: Range<usize>) {
        let Loader { samples, affine, weight_scale, reading, .. } = from;
        match &mut self.kind {
            Kind::Coded(rows) => rows.load(samples, *reading, range.clone(), &mut self.scales),
            Kind::Dense(rows) => {
                rows.load(samples, (affine, *reading), range.clone(), &mut self.scales)
            }
            Kind::Sparse(rows) => {
                rows.load(samples, (affine, *reading), range.clone(), &mut self.scales)
            }
        }
        let (weights, padding) = self.weights.row_mut(0).split_at_mut(range.len());
        padding.fill(T::default());
        match samples.weights {
            None => weights.fill(T::of(*weight_scale)),
            Some(given) => {
                for (weight, row) in weights.iter_mut().zip(range.clone()) {
                    // A positive weight stays positive, however small.
                    let floor = if given[row] > 0.0 { T::TINY } else { 0.0 };
                    *weight = T::of((given[row] * weight_scale).max(floor));
                }
            }
        }
        if reading.gaps != Gaps::None || reading.has_directions() {
            let (d, scales) = (samples.dim().1 as f64, self.scales.row_mut(0));
            self.empty.clear();
            self.empty.extend((0..range.len()).filter(|&i| scales[i] == T::default()));
            for (weight, scale) in weights.iter_mut().zip(scales) {
                (*weight, *scale) =
                    (*weight * T::of(scale.get() / d), T::of(d / scale.get().max(1.0)));
            }
        }
        (self.first_row, self.range) = (samples.first_row + range.start, range);
    }

    /// The rows as d x B, for the methods that take only dense ones.
    pub fn columns(&self) -> &Plane<T> {
        match &self.kind {
            Kind::Dense(rows) => &rows.values.columns,
            _ => unreachable!("other rows are refused before this"),
        }
    }

    /// Writes the squared distances, c x B.
    pub fn distances(&mut self, centers: &Centers<T>, out: &mut Plane<T>) {
        self.observed_distances(centers, out);
        self.scale_up(out);
    }

    /// The same along only the features that each row has.
    pub fn observed_distances(&mut self, centers: &Centers<T>, out: &mut Plane<T>) {
        match &mut self.kind {
            Kind::Dense(rows) => rows.distances(centers, out),
            Kind::Sparse(rows) => rows.distances(centers, out),
            Kind::Coded(rows) => rows.distances(centers, out),
        }
    }

    /// Turns sums over each row's own features into those over all.
    pub fn scale_up(&self, sums: &mut Plane<T>) {
        if self.scaled_pulls.is_some() {
            lanes::scale_columns(sums, &self.scales);
        }
    }

    /// Writes each row's Euclidean distance to the centre that its label names. `room` is c x B.
    pub fn own_distances(
        &mut self,
        (centers, labels): (&Centers<T>, &[usize]),
        room: &mut Plane<T>,
        out: &mut [f64],
    ) {
        if !matches!(&self.kind, Kind::Dense(rows) if rows.own_distances(centers, labels, out)) {
            self.distances(centers, room);
            out.iter_mut()
                .zip(labels)
                .enumerate()
                .for_each(|(i, (out, &j))| *out = room.row(j)[i].get());
        }
    }

    /// Writes what gaps add to the logarithm of each cluster's volume, c x B: that along a row's own
    /// features, scaled up as its distances are, less that along all. Without gaps it is 0.
    pub fn log_volumes(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        if self.scaled_pulls.is_none() {
            return out.clear();
        }
        match &self.kind {
            Kind::Dense(rows) => rows.observed_sums(centers.log_widths(), out),
            Kind::Sparse(rows) => rows.observed_sums(centers.log_widths(), out),
            Kind::Coded(_) => unreachable!("clusters with volumes take no categories"),
        }
        lanes::scale_columns(out, &self.scales);
    }

    /// Writes each row's dot product with each centre, c x B.
    pub fn products(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        match &self.kind {
            Kind::Dense(rows) => rows.products(centers, out),
            Kind::Sparse(rows) => rows.products(centers, out),
            Kind::Coded(rows) => rows.products(centers, out),
        }
    }

    /// Adds the rows, weighted by their pulls.
    pub fn add_means(&mut self, centers: &Centers<T>, pulls: Pulls<T>, sums: &mut Means) {
        if matches!(&self.kind, Kind::Dense(rows) if rows.add_listed(&pulls, sums)) {
            return;
        }
        let (pulls, fill) = pulls.dense();
        match self.add_mass(pulls, sums) {
            (Kind::Dense(rows), pulls) => rows.add_means(centers, (pulls, fill), sums),
            (Kind::Sparse(rows), pulls) => rows.add_means(pulls, sums),
            (Kind::Coded(rows), pulls) => rows.add_means(centers, (pulls, fill), sums),
        }
    }

    pub fn add_variances(&mut self, centers: &Centers<T>, pulls: &Plane<T>, sums: &mut Variances) {
        match self.add_mass(pulls, &mut sums.means) {
            (Kind::Dense(rows), pulls) => rows.add_variances(centers, pulls, sums),
            (Kind::Sparse(rows), pulls) => rows.add_variances(pulls, sums),
            (Kind::Coded(rows), pulls) => rows.add_variances(centers, pulls, &mut sums.means),
        }
    }

    pub fn add_covariances(
        &mut self,
        centers: &Centers<T>,
        pulls: &Plane<T>,
        sums: &mut Covariances,
    ) {
        match self.add_mass(pulls, &mut sums.means) {
            (Kind::Dense(rows), pulls) => rows.add_covariances(centers, pulls, sums),
            _ => unreachable!("other rows are refused before this"),
        }
    }

    /// Adds the pulls to the mass. Returns the rows, and their pulls on each feature that they have.
    fn add_mass<'t>(
        &'t mut self,
        pulls: &'t Plane<T>,
        sums: &mut Means,
    ) -> (&'t mut Kind<T>, &'t Plane<T>) {
        lanes::add_row_sums(pulls, flat(&mut sums.mass));
        let Some(scaled) = &mut self.scaled_pulls else { return (&mut self.kind, pulls) };
        if scaled.height() != pulls.height() {
            *scaled = Plane::new(pulls.height(), pulls.width());
        }
        lanes::weighted(pulls, (&self.scales, 0), scaled);
        (&mut self.kind, scaled)
    }
}
