//! A tile of dense rows, with or without gaps.

use super::centers::{Centers, Form};
use super::pulls::{Fill, Pulls};
use super::reading::{Gaps, Reading};
use super::samples::Samples;
use super::sums::{Covariances, Means, Variances, flat};
use crate::kernels::load::{Affine, load, prefetch};
use crate::kernels::{PAD, Plane, Real, distance, gaps, lanes, moments, product};
use std::ops::Range;

/// From this many features on, the kernels that are shaped as matrix products win.
pub(super) const WIDE: usize = 48;
/// A list of pulls is added as it is if there are so many times more clusters than it holds.
const LONGER_THAN_LIST: usize = 12;
const LONGER_THAN_LIST_IF_WIDE: usize = 96;

/// A B x d matrix in the layouts that the kernels need.
pub(super) struct Layouts<T> {
    /// d x B.
    pub columns: Plane<T>,
    /// B x d from [`WIDE`] features on, and without rows below that.
    rows: Plane<T>,
}

impl<T: Real> Layouts<T> {
    fn new(d: usize, width: usize) -> Self {
        Self {
            columns: Plane::new(d, width),
            rows: Plane::new(if d >= WIDE { width } else { 0 }, d),
        }
    }

    fn is_wide(&self) -> bool {
        self.rows.height() > 0
    }

    /// Adds the product of the `pulls` and the matrix to the row-major `sums`.
    fn add_product(&self, pulls: &Plane<T>, room: &mut Option<Plane<T>>, sums: &mut [f64]) {
        if self.is_wide() {
            let room = room.get_or_insert_with(|| Plane::new(pulls.height(), self.rows.width()));
            product::product(pulls, &self.rows, room);
            lanes::add_into(room, sums);
        } else {
            product::add_gram(pulls, &self.columns, false, sums);
        }
    }
}

pub(super) struct Dense<T> {
    /// Gaps are 0.
    pub values: Layouts<T>,
    /// 1 where a value is observed, if some rows are neither complete nor empty.
    mask: Option<Layouts<T>>,
    /// The raw rows, where they cannot be read in place.
    converted: Vec<T>,
    /// c x d: the product of the pulls and the rows.
    product: Option<Plane<T>>,
    /// c x d zeros.
    origins: Option<Plane<T>>,
    /// Each d x B: the rows less a centre, and those mapped or weighted.
    offsets: Option<[Plane<T>; 2]>,
}

impl<T: Real> Dense<T> {
    pub fn new(d: usize, width: usize, gaps: Gaps) -> Self {
        let mask = (gaps == Gaps::Anywhere).then(|| Layouts::new(d, width));
        Self {
            values: Layouts::new(d, width),
            mask,
            converted: Vec::new(),
            product: None,
            origins: None,
            offsets: None,
        }
    }

    /// Unless the rows are plain, writes how many features each has into `observed`.
    pub fn load(
        &mut self,
        samples: &Samples,
        (affine, reading): (&Affine<T>, Reading),
        range: Range<usize>,
        observed: &mut Plane<T>,
    ) {
        let Layouts { columns, rows } = &mut self.values;
        let (d, width) = (columns.height(), columns.width());
        let needed = width * d + PAD;
        let whole = samples
            .as_slice()
            .filter(|_| reading.gaps != Gaps::EmptyRows && !reading.has_directions());
        if whole.is_none() {
            observed.row_mut(0).fill(T::of(d as f64));
        }
        let raw = match whole.and_then(|all| all[range.start * d..].get(..needed)) {
            Some(raw) => raw,
            None => {
                self.converted.resize(needed, T::default());
                samples.copy_rows(range.clone(), &mut self.converted);
                let each = self.converted.chunks_exact_mut(d).zip(observed.row_mut(0));
                for (row, observed) in each.take(if whole.is_none() { range.len() } else { 0 }) {
                    let is_missing = reading.gaps == Gaps::EmptyRows && row[0].get().is_nan();
                    if is_missing {
                        row.copy_from_slice(affine.shift.row(0));
                    }
                    if is_missing || (reading.has_directions() && !reading.direct(row, d)) {
                        *observed = T::default();
                    }
                }
                for padding in range.len()..width {
                    self.converted.copy_within(..d, padding * d);
                }
                &self.converted
            }
        };
        load(raw, affine, columns, rows);
        if let Some(all) = samples.as_slice::<T>().filter(|_| d < WIDE) {
            let next = &all[range.end * d..];
            prefetch(&next[..needed.min(next.len())]);
        }
        if let Some(mask) = &mut self.mask {
            let silent = Vec::from_iter(
                (0..width).filter(|&i| whole.is_none() && observed.row(0)[i] == T::default()),
            );
            gaps::split(columns, &mut mask.columns);
            gaps::split(rows, &mut mask.rows);
            gaps::count(&mask.columns, observed);
            silent.into_iter().for_each(|i| observed.row_mut(0)[i] = T::default());
        }
    }

    /// The sums over each row's own features.
    pub fn distances(&mut self, centers: &Centers<T>, out: &mut Plane<T>) {
        let (points, Layouts { columns, rows }) = (&centers.points, &self.values);
        match (&centers.form, &self.mask) {
            (Form::Mahalanobis { factors }, _) => {
                let offsets = self.offsets.get_or_insert_with(|| two_like(columns));
                distance::mahalanobis(points, factors, columns, offsets, out)
            }
            (Form::Tied { factor, mapped }, _) => {
                let [room, _] = self.offsets.get_or_insert_with(|| two_like(columns));
                distance::tied(mapped, factor, columns, room, out)
            }
            (_, Some(mask)) => {
                distance::partial(points, centers.weights(), [columns, &mask.columns], out)
            }
            (Form::Euclidean { norms }, _) if self.values.is_wide() => {
                distance::expanded(points, norms, columns, rows, out)
            }
            (Form::Euclidean { .. }, _) => distance::direct(points, columns, out),
            (Form::Weighted { weights }, _) => distance::weighted(points, weights, columns, out),
        }
    }

    /// Writes each row's Euclidean distance to its own centre, if that is faster than all distances.
    pub fn own_distances(&self, centers: &Centers<T>, labels: &[usize], out: &mut [f64]) -> bool {
        let is_wide = self.values.is_wide();
        let pays = self.mask.is_none() && (is_wide || centers.len() > LONGER_THAN_LIST);
        match pays {
            true if is_wide => distance::own(&centers.points, &self.values.rows, labels, out),
            true => distance::own_by_columns(&centers.points, &self.values.columns, labels, out),
            false => {}
        }
        pays
    }

    /// The sums of c x d `values` over each row's own features, if rows have gaps.
    pub fn observed_sums(&self, values: &Plane<T>, out: &mut Plane<T>) {
        self.mask.iter().for_each(|mask| product::product(values, &mask.columns, out));
    }

    pub fn products(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        product::product(&centers.points, &self.values.columns, out);
    }

    /// Adds a list of pulls without writing it out, mass and all, if that is faster.
    pub fn add_listed(&self, pulls: &Pulls<T>, sums: &mut Means) -> bool {
        let Pulls::Listed(list, room) = pulls else { return false };
        let longer =
            if self.values.is_wide() { LONGER_THAN_LIST_IF_WIDE } else { LONGER_THAN_LIST };
        if self.mask.is_some() || room.height() <= longer * list.pulls.height() {
            return false;
        }
        sums.about_origin = true;
        let (mass, offsets) = (flat(&mut sums.mass), flat(&mut sums.offsets));
        match self.values.is_wide() {
            true => list.add_rows(&self.values.rows, mass, offsets),
            false => list.add_samples(&self.values.columns, mass, offsets),
        }
        true
    }

    pub fn add_means(
        &mut self,
        centers: &Centers<T>,
        (pulls, fill): (&Plane<T>, Fill),
        sums: &mut Means,
    ) {
        let offsets = flat(&mut sums.offsets);
        if self.values.is_wide() && fill == Fill::Few && self.mask.is_none() {
            return moments::add_sparse::<T, false>(
                (pulls, |_| 0.0),
                &centers.points,
                &self.values.rows,
                offsets,
                &mut [],
            );
        }
        sums.about_origin = true;
        // With m near 1, most pulls are lost in the rounding of the mass that their centre has so far.
        let (mass, share) = (flat(&mut sums.mass), T::EPSILON / pulls.width() as f64);
        let floor = |j: usize| mass[j] * share;
        if self.values.is_wide()
            && self.mask.is_none()
            && fill == Fill::Fading
            && 10 * moments::count_above(pulls, floor) < centers.len() * pulls.width()
        {
            let origins = self
                .origins
                .get_or_insert_with(|| Plane::new(centers.len(), self.values.rows.width()));
            return moments::add_sparse::<T, false>(
                (pulls, floor),
                origins,
                &self.values.rows,
                offsets,
                &mut [],
            );
        }
        self.values.add_product(pulls, &mut self.product, offsets);
        if let Some(mask) = &self.mask {
            mask.add_product(pulls, &mut self.product, flat(sums.observed()));
        }
    }

    pub fn add_variances(&mut self, centers: &Centers<T>, pulls: &Plane<T>, sums: &mut Variances) {
        let (points, Layouts { columns, rows }) = (&centers.points, &self.values);
        let (offsets, squares) = (flat(&mut sums.means.offsets), flat(&mut sums.squares));
        if let Some(mask) = &self.mask {
            moments::add_variances::<T, true>(
                pulls,
                points,
                [columns, &mask.columns],
                offsets,
                squares,
            );
            mask.add_product(pulls, &mut self.product, flat(sums.means.observed()));
        } else if self.values.is_wide() {
            moments::add_sparse::<T, true>((pulls, |_| 0.0), points, rows, offsets, squares);
        } else {
            moments::add_variances::<T, false>(pulls, points, [columns, columns], offsets, squares);
        }
    }

    pub fn add_covariances(
        &mut self,
        centers: &Centers<T>,
        pulls: &Plane<T>,
        sums: &mut Covariances,
    ) {
        let (offsets, products) = (flat(&mut sums.means.offsets), flat(&mut sums.products));
        let columns = &self.values.columns;
        let spare = self.offsets.get_or_insert_with(|| two_like(columns));
        moments::add_covariances(pulls, &centers.points, columns, spare, offsets, products);
    }
}

fn two_like<T: Real>(plane: &Plane<T>) -> [Plane<T>; 2] {
    [(); 2].map(|()| Plane::new(plane.height(), plane.width()))
}
