//! Some hundreds of rows in the cache: their distances to the centres, and their sums.

use super::centers::{Centers, Form};
use super::samples::Samples;
use super::sums::{Covariances, Means, Variances, flat};
use crate::kernels::load::{Affine, load, prefetch};
use crate::kernels::shortlist::Shortlist;
use crate::kernels::{PAD, Plane, Real, distance, lanes, moments, product};
use std::ops::Range;

/// From this many features on, the kernels that are shaped as matrix products win.
pub(super) const WIDE: usize = 48;

/// Rows, and the map that takes them into the frame.
pub(super) struct Loader<'a, T> {
    pub samples: Samples<'a>,
    pub affine: Affine<T>,
    pub weight_scale: f64,
}

/// How many of a tile's pulls are not zero.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fill {
    Most,
    /// So few that it can pay to visit only those.
    Few,
}

/// The weight that each row has in each centre's mean.
pub(crate) enum Pulls<'p, T> {
    /// c x B.
    Dense(&'p Plane<T>, Fill),
    /// A few for each row, and room to write them out as c x B.
    Listed(&'p Shortlist<T>, &'p mut Plane<T>),
}

impl<'p, T: Real> Pulls<'p, T> {
    pub fn dense(self) -> (&'p Plane<T>, Fill) {
        match self {
            Self::Dense(pulls, fill) => (pulls, fill),
            Self::Listed(list, room) => {
                list.spread(room);
                let few = list.pulls.height() == 1 || 4 * list.pulls.height() <= room.height();
                (room, if few { Fill::Few } else { Fill::Most })
            }
        }
    }
}

/// Some consecutive rows in the frame's units, padded to the width B with rows of weight zero.
pub(crate) struct Tile<T> {
    /// The rows that it holds.
    pub range: Range<usize>,
    /// d x B.
    pub columns: Plane<T>,
    /// 1 x B.
    pub weights: Plane<T>,
    /// B x d from [`WIDE`] features on, and without rows below that.
    rows: Plane<T>,
    /// The raw rows, where they cannot be read in place.
    converted: Vec<T>,
    /// c x d: the product of the pulls and the rows.
    product: Option<Plane<T>>,
    /// Each d x B: the rows less a centre, and those mapped or weighted.
    offsets: Option<[Plane<T>; 2]>,
}

impl<T: Real> Tile<T> {
    pub(super) fn new(d: usize, width: usize) -> Self {
        Self {
            range: 0..0,
            columns: Plane::new(d, width),
            weights: Plane::new(1, width),
            rows: Plane::new(if d >= WIDE { width } else { 0 }, d),
            converted: Vec::new(),
            product: None,
            offsets: None,
        }
    }

    fn is_wide(&self) -> bool {
        self.rows.height() > 0
    }

    pub(super) fn load(&mut self, from: &Loader<T>, range: Range<usize>) {
        let (samples, d, width) = (&from.samples, self.columns.height(), self.columns.width());
        let needed = width * d + PAD;
        let in_place = samples.as_slice().and_then(|all| all[range.start * d..].get(..needed));
        let raw = match in_place {
            Some(raw) => raw,
            None => {
                self.converted.resize(needed, T::default());
                samples.copy_rows(range.clone(), &mut self.converted);
                for padding in range.len()..width {
                    self.converted.copy_within(..d, padding * d);
                }
                &self.converted
            }
        };
        load(raw, &from.affine, &mut self.columns, &mut self.rows);
        if let Some(all) = samples.as_slice::<T>().filter(|_| !self.is_wide()) {
            let next = &all[range.end * d..];
            prefetch(&next[..needed.min(next.len())]);
        }

        let (weights, padding) = self.weights.row_mut(0).split_at_mut(range.len());
        padding.fill(T::default());
        match samples.weights {
            None => weights.fill(T::of(from.weight_scale)),
            Some(given) => {
                for (weight, row) in weights.iter_mut().zip(range.clone()) {
                    // A positive weight stays positive, however small.
                    let floor = if given[row] > 0.0 { T::TINY } else { 0.0 };
                    *weight = T::of((given[row] * from.weight_scale).max(floor));
                }
            }
        }
        self.range = range;
    }

    /// Writes the squared distances, c x B.
    pub fn distances(&mut self, centers: &Centers<T>, out: &mut Plane<T>) {
        let (points, columns) = (&centers.points, &self.columns);
        match &centers.form {
            Form::Euclidean { norms } if self.is_wide() => {
                distance::expanded(points, norms, columns, &self.rows, out)
            }
            Form::Euclidean { .. } => distance::direct(points, columns, out),
            Form::Weighted { weights } => distance::weighted(points, weights, columns, out),
            Form::Mahalanobis { factors } => {
                let offsets = self.offsets.get_or_insert_with(|| two_like(columns));
                distance::mahalanobis(points, factors, columns, offsets, out)
            }
        }
    }

    /// Writes each row's dot product with each centre, c x B.
    pub fn products(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        product::product(&centers.points, &self.columns, out);
    }

    /// Adds the rows, weighted by their pulls.
    pub fn add_means(&mut self, centers: &Centers<T>, pulls: Pulls<T>, sums: &mut Means) {
        if let Pulls::Listed(list, room) = &pulls
            && !self.is_wide()
            && room.height() > 12 * list.pulls.height()
        {
            sums.about_origin = true;
            return list.add_samples(&self.columns, flat(&mut sums.mass), flat(&mut sums.offsets));
        }
        let (pulls, fill) = pulls.dense();
        lanes::add_row_sums(pulls, flat(&mut sums.mass));
        let offsets = flat(&mut sums.offsets);
        if self.is_wide() && fill == Fill::Few {
            moments::add_sparse::<T, false>(pulls, &centers.points, &self.rows, offsets, &mut []);
            return;
        }
        sums.about_origin = true;
        if self.is_wide() {
            let (c, d) = (pulls.height(), self.rows.width());
            let sums = self.product.get_or_insert_with(|| Plane::new(c, d));
            product::product(pulls, &self.rows, sums);
            lanes::add_into(sums, offsets);
        } else {
            product::add_gram(pulls, &self.columns, false, offsets);
        }
    }

    pub fn add_variances(&mut self, centers: &Centers<T>, pulls: &Plane<T>, sums: &mut Variances) {
        lanes::add_row_sums(pulls, flat(&mut sums.means.mass));
        let (offsets, squares) = (flat(&mut sums.means.offsets), flat(&mut sums.squares));
        if self.is_wide() {
            moments::add_sparse::<T, true>(pulls, &centers.points, &self.rows, offsets, squares);
        } else {
            moments::add_variances(pulls, &centers.points, &self.columns, offsets, squares);
        }
    }

    pub fn add_covariances(
        &mut self,
        centers: &Centers<T>,
        pulls: &Plane<T>,
        sums: &mut Covariances,
    ) {
        lanes::add_row_sums(pulls, flat(&mut sums.means.mass));
        let (offsets, products) = (flat(&mut sums.means.offsets), flat(&mut sums.products));
        let spare = self.offsets.get_or_insert_with(|| two_like(&self.columns));
        moments::add_covariances(pulls, &centers.points, &self.columns, spare, offsets, products);
    }
}

fn two_like<T: Real>(plane: &Plane<T>) -> [Plane<T>; 2] {
    [(); 2].map(|()| Plane::new(plane.height(), plane.width()))
}
