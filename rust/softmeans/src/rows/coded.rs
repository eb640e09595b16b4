//! A tile of rows with categories. The numbers are a dense tile of their own. A category adds one
//! look-up to a distance, and a row's pull to one sum, however many levels it has.

use super::categories::Slots;
use super::centers::Centers;
use super::dense::Dense;
use super::pulls::Fill;
use super::reading::{Gaps, Reading};
use super::samples::Samples;
use super::sums::{CodedSums, Means};
use crate::kernels::load::Affine;
use crate::kernels::{Plane, Real, slots};
use ndarray::{Array2, Axis};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct Coded<T> {
    slots: Arc<Slots>,
    /// `None` if every column is a category.
    numbers: Option<Numbers<T>>,
    /// For each row in turn, its slot in each category.
    taken: Vec<u32>,
    /// One column, as it is stored.
    codes: Vec<f64>,
    has_gaps: bool,
}

struct Numbers<T> {
    tile: Dense<T>,
    affine: Affine<T>,
    /// The columns as they are stored, each with room for B rows.
    raw: Array2<f64>,
}

impl<T: Real> Coded<T> {
    pub fn new(slots: Arc<Slots>, affine: &Affine<T>, width: usize, gaps: Gaps) -> Self {
        let features = &slots.number_features;
        let own = |all: &Plane<T>| {
            Plane::from_fn(1, features.len(), |_, k| all.row(0)[features[k]].get())
        };
        let numbers = (!features.is_empty()).then(|| Numbers {
            tile: Dense::new(features.len(), width, gaps),
            affine: Affine {
                shift: own(&affine.shift),
                scale: own(&affine.scale),
                limit: affine.limit,
            },
            raw: Array2::zeros((features.len(), width)),
        });
        Self {
            slots,
            numbers,
            taken: Vec::new(),
            codes: Vec::new(),
            has_gaps: gaps == Gaps::Anywhere,
        }
    }

    /// If rows may have gaps, writes how many features each has into `observed`.
    pub fn load(
        &mut self,
        samples: &Samples,
        reading: Reading,
        range: Range<usize>,
        observed: &mut Plane<T>,
    ) {
        let n = range.len();
        observed.row_mut(0).fill(T::default());
        if let Some(Numbers { tile, affine, raw }) = &mut self.numbers {
            for (&column, out) in self.slots.number_columns.iter().zip(raw.rows_mut()) {
                samples.copy_stored(
                    column,
                    range.clone(),
                    out.into_slice().expect("it is row-major"),
                );
            }
            tile.load(
                &Samples::new(raw.t().split_at(Axis(0), n).0),
                (affine, reading),
                0..n,
                observed,
            );
        }

        let count = self.slots.categories.len();
        self.taken.resize(n * count, 0);
        self.codes.resize(n, 0.0);
        for (k, category) in self.slots.categories.iter().enumerate() {
            samples.copy_stored(category.column, range.clone(), &mut self.codes);
            let levels = category.features.len() as f64;
            for (taken, code) in self.taken[k..].iter_mut().step_by(count).zip(&self.codes) {
                // `min` passes over a NaN, which so gets the slot after the levels.
                *taken = category.first_slot as u32 + code.min(levels) as u32;
            }
            if reading.gaps != Gaps::None {
                for (observed, code) in observed.row_mut(0).iter_mut().zip(&self.codes) {
                    *observed += T::of(if code.is_nan() { 0.0 } else { levels });
                }
            }
        }
    }

    /// The sums over each row's own features.
    pub fn distances(&mut self, centers: &Centers<T>, out: &mut Plane<T>) {
        match &mut self.numbers {
            Some(numbers) => numbers.tile.distances(centers.of_numbers(&self.slots), out),
            None => out.clear(),
        }
        slots::add_looked_up(
            centers.distances_by_slot(&self.slots),
            &self.taken,
            self.slots.categories.len(),
            out,
        );
    }

    pub fn products(&self, centers: &Centers<T>, out: &mut Plane<T>) {
        match &self.numbers {
            Some(numbers) => numbers.tile.products(centers.of_numbers(&self.slots), out),
            None => out.clear(),
        }
        slots::add_looked_up(
            centers.products_by_slot(&self.slots),
            &self.taken,
            self.slots.categories.len(),
            out,
        );
    }

    pub fn add_means(&mut self, centers: &Centers<T>, pulls: (&Plane<T>, Fill), sums: &mut Means) {
        let own = self.add_levels(pulls.0, sums);
        if let Some(numbers) = &mut self.numbers {
            numbers.tile.add_means(centers.of_numbers(&self.slots), pulls, &mut own.numbers.means);
        }
    }

    /// An indicator's squares follow from its sum, so only the numbers have more to add than for means.
    pub fn add_variances(&mut self, centers: &Centers<T>, pulls: &Plane<T>, sums: &mut Means) {
        let own = self.add_levels(pulls, sums);
        if let Some(numbers) = &mut self.numbers {
            numbers.tile.add_variances(centers.of_numbers(&self.slots), pulls, &mut own.numbers);
        }
    }

    fn add_levels<'s>(&self, pulls: &Plane<T>, sums: &'s mut Means) -> &'s mut CodedSums {
        let own = sums.coded.get_or_insert_with(|| {
            Box::new(CodedSums::zeros(pulls.height(), &self.slots, self.has_gaps))
        });
        slots::add_pulls(pulls, &self.taken, self.slots.categories.len(), &mut own.by_slot);
        own
    }
}
