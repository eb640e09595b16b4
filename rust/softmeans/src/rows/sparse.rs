//! A tile of sparse rows. They cannot be centred, so a distance is the centre's sum of w v^2 plus,
//! over the row's non-zeros, w (x^2 - 2 x v).

use super::centers::Centers;
use super::reading::{Gaps, Reading, normalize};
use super::row::Row;
use super::samples::Samples;
use super::sums::{Means, Runs, Variances};
use crate::kernels::load::Affine;
use crate::kernels::sparse::{gather, run_length, scatter};
use crate::kernels::{Plane, Real};
use std::ops::Range;

#[derive(Default)]
pub(super) struct Sparse<T> {
    d: usize,
    /// The non-zeros of all rows, with their columns.
    entries: Vec<(u32, T)>,
    /// The columns of the stored NaNs.
    gaps: Vec<u32>,
    /// Where each row's are in those two.
    rows: Vec<[Range<usize>; 2]>,
    has_gaps: bool,
    read: Row<T>,
}

impl<T: Real> Sparse<T> {
    pub fn new(d: usize, gaps: Gaps) -> Self {
        Self { d, has_gaps: gaps == Gaps::Anywhere, ..Self::default() }
    }

    /// Writes how many features each row has into `observed`.
    pub fn load(
        &mut self,
        samples: &Samples,
        (affine, reading): (&Affine<T>, Reading),
        range: Range<usize>,
        observed: &mut Plane<T>,
    ) {
        let limit = affine.limit.unwrap_or(f64::INFINITY);
        self.entries.clear();
        self.gaps.clear();
        self.rows.clear();
        for (row, observed) in range.zip(observed.row_mut(0)) {
            samples.read_row(row, &mut self.read);
            let has_direction =
                !reading.has_directions() || normalize(&mut self.read.values, self.d);
            let (first, first_gap) = (self.entries.len(), self.gaps.len());
            let (values, columns) = (&self.read.values, self.read.columns.iter().copied());
            let scales = affine.scale.row(0);
            let entries = columns.zip(values).map(|(p, x)| {
                (p, T::of((x.get() * scales[p as usize].get()).clamp(-limit, limit)))
            });
            // Without a branch for each value, this test and the usual case are vectorised.
            if values.iter().fold(false, |found, x| found | x.get().is_nan()) {
                self.gaps.extend(entries.clone().filter(|(_, z)| z.get().is_nan()).map(|(p, _)| p));
                self.entries.extend(entries.filter(|(_, z)| !z.get().is_nan()));
            } else {
                self.entries.extend(entries);
            }
            self.rows.push([first..self.entries.len(), first_gap..self.gaps.len()]);
            *observed = T::of(if has_direction {
                (self.d - (self.gaps.len() - first_gap)) as f64
            } else {
                0.0
            });
        }
    }

    /// Each row's non-zeros and gaps.
    fn each(&self) -> impl Iterator<Item = (&[(u32, T)], &[u32])> {
        self.rows
            .iter()
            .map(|[entries, gaps]| (&self.entries[entries.clone()], &self.gaps[gaps.clone()]))
    }

    /// The sums over each row's own features.
    pub fn distances(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        let (table, length) = (centers.by_feature(), run_length::<T>(centers.len()));
        let (mut products, mut squares) = (vec![T::default(); length], vec![T::default(); length]);
        // Relative errors stay below about 1e-10 in f64 and 1e-4 in f32.
        let trusted = if T::MANTISSA > 32 { 1e-5 } else { 1e-3 };
        for (i, (entries, gaps)) in self.each().enumerate() {
            gather::<T, false>(&table.points, entries, &mut products);
            if table.weights.is_empty() {
                squares.fill(T::of(entries.iter().map(|(_, x)| x.get() * x.get()).sum()));
            } else {
                gather::<T, true>(&table.weights, entries, &mut squares);
            }
            for (j, norm) in table.norms.iter().enumerate() {
                let term = |&p: &u32| {
                    table.points[p as usize * length + j].get()
                        * centers.points.row(j)[p as usize].get()
                };
                let lengths = norm + squares[j].get();
                let distance =
                    lengths - 2.0 * products[j].get() - gaps.iter().map(term).sum::<f64>();
                out.row_mut(j)[i] = T::of(if distance < trusted * lengths {
                    exact(centers, j, entries, gaps)
                } else {
                    distance
                });
            }
        }
    }

    /// The sums of c x d `values` over each row's own features. Over all features they must be 0.
    pub fn observed_sums(&self, values: &Plane<T>, out: &mut Plane<T>) {
        for j in 0..values.height() {
            out.row_mut(j).fill(T::default());
            for (out, (_, gaps)) in out.row_mut(j).iter_mut().zip(self.each()) {
                *out = T::of(-gaps.iter().map(|&p| values.row(j)[p as usize].get()).sum::<f64>());
            }
        }
    }

    pub fn products(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        let mut products = vec![T::default(); run_length::<T>(centers.len())];
        for (i, (entries, _)) in self.each().enumerate() {
            gather::<T, false>(&centers.by_feature().points, entries, &mut products);
            (0..centers.len()).for_each(|j| out.row_mut(j)[i] = products[j]);
        }
    }

    pub fn add_means(&self, pulls: &Plane<T>, sums: &mut Means) {
        sums.about_origin = true;
        self.add::<false>(pulls, &mut sums.by_feature);
        if self.has_gaps {
            // Summed afresh for each tile, so that a feature which no row has comes to exactly 0.
            let mut lacking = vec![0.0; self.d];
            for (j, mut observed) in sums.observed().rows_mut().into_iter().enumerate() {
                let mut total = 0.0;
                for ((_, gaps), pull) in self.each().zip(pulls.row(j)) {
                    total += pull.get();
                    gaps.iter().for_each(|&p| lacking[p as usize] += pull.get());
                }
                observed
                    .iter_mut()
                    .zip(&mut lacking)
                    .for_each(|(sum, lacking)| *sum += total - std::mem::take(lacking));
            }
        }
    }

    pub fn add_variances(&self, pulls: &Plane<T>, sums: &mut Variances) {
        self.add_means(pulls, &mut sums.means);
        self.add::<true>(pulls, &mut sums.by_feature);
    }

    fn add<const SQUARED: bool>(&self, pulls: &Plane<T>, Runs(table): &mut Runs) {
        let mut own = vec![0.0; run_length::<f64>(pulls.height())];
        if table.is_empty() {
            *table = vec![0.0; self.d * own.len()];
        }
        for (i, (entries, _)) in self.each().enumerate() {
            (0..pulls.height()).for_each(|j| own[j] = pulls.row(j)[i].get());
            if own.iter().any(|&pull| pull != 0.0) {
                scatter::<T, SQUARED>(&own, entries, table);
            }
        }
    }
}

/// A distance from the differences, feature by feature: for a row so near a centre that the sum cancels.
fn exact<T: Real>(centers: &Centers<T>, j: usize, entries: &[(u32, T)], gaps: &[u32]) -> f64 {
    let (mut entries, mut gaps) = (entries.iter().peekable(), gaps.iter().peekable());
    let term = |(p, v): (usize, &T)| {
        let x = entries.next_if(|entry| entry.0 as usize == p).map_or(0.0, |entry| entry.1.get());
        let weight = centers.weights().map_or(1.0, |weights| weights.row(j)[p].get());
        if gaps.next_if(|&&gap| gap as usize == p).is_some() {
            0.0
        } else {
            weight * (x - v.get()).powi(2)
        }
    };
    centers.points.row(j).iter().enumerate().map(term).sum()
}
