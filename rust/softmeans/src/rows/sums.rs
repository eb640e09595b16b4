//! The sums over rows that a tile adds to. Below, w is a row's pull on a centre v, and q = x - v.

use super::categories::Slots;
use super::parts::Merge;
use ndarray::{Array, Array1, Array2, ArrayView2, Axis, RemoveAxis, Zip, s};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Settled sums with a part for each cluster.
pub(crate) trait ByCluster {
    /// Adds the sums of other rows over only some `clusters`.
    fn add_at(&mut self, clusters: &[usize], some: &Self);
}

impl<D: RemoveAxis> ByCluster for Array<f64, D> {
    fn add_at(&mut self, clusters: &[usize], some: &Self) {
        let size = some.len() / clusters.len();
        let parts = some.as_slice().expect("sums are row-major").chunks_exact(size);
        let all = flat(self);
        for (&j, part) in clusters.iter().zip(parts) {
            all[j * size..].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
    }
}

/// What it takes to move each centre to its weighted mean.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Means {
    /// The sum of w, for each centre.
    pub mass: Array1<f64>,
    /// The sum of w q, c x d.
    pub offsets: Array2<f64>,
    /// Where rows have gaps, the mass for each feature, c x d.
    pub(super) observed: Option<Array2<f64>>,
    /// Whether `offsets` still holds the sum of w x, as a matrix product leaves it.
    pub(super) about_origin: bool,
    /// The sum of w x that sparse rows have added, and that `offsets` does not hold yet.
    pub(super) by_feature: Runs,
    /// The same for rows with categories. Sums are settled before they travel.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) coded: Option<Box<CodedSums>>,
}

/// What rows with categories have added.
#[derive(Clone, Debug)]
pub(super) struct CodedSums {
    slots: Arc<Slots>,
    has_gaps: bool,
    /// Along the features that are no indicators. Their mass is not kept here.
    pub numbers: Variances,
    /// The sum of w for each centre and slot.
    pub by_slot: Array2<f64>,
}

impl CodedSums {
    pub fn zeros(c: usize, slots: &Arc<Slots>, has_gaps: bool) -> Self {
        let numbers = Variances::zeros(c, slots.number_features.len());
        Self {
            slots: Arc::clone(slots),
            has_gaps,
            numbers,
            by_slot: Array2::zeros((c, slots.len())),
        }
    }

    /// Writes them out for each feature, into sums that have only their mass so far.
    fn write_into(
        mut self,
        centers: &Array2<f64>,
        means: &mut Means,
        mut squares: Option<&mut Array2<f64>>,
    ) {
        let Slots { number_features, categories, off, on, .. } = &*self.slots;
        self.numbers.means.mass.assign(&means.mass);
        self.numbers.settle(&centers.select(Axis(1), number_features));
        let copy = |own: &Array2<f64>, all: &mut Array2<f64>| {
            for (column, &p) in own.columns().into_iter().zip(number_features) {
                all.column_mut(p).assign(&column);
            }
        };
        copy(&self.numbers.means.offsets, &mut means.offsets);
        self.numbers.means.observed.iter().for_each(|own| copy(own, means.observed()));
        squares.iter_mut().for_each(|squares| copy(&self.numbers.squares, squares));

        for (j, by_slot) in self.by_slot.rows().into_iter().enumerate() {
            for category in categories {
                let by_level = by_slot.slice(s![category.slots()]);
                let seen = by_level.sum();
                for (p, &with) in category.features.clone().zip(by_level) {
                    let without = seen - with;
                    let to_on = on[p] - centers[[j, p]];
                    let to_off = off[p] - centers[[j, p]];
                    means.offsets[[j, p]] = with * to_on + without * to_off;
                    if let Some(squares) = &mut squares {
                        squares[[j, p]] = with * to_on * to_on + without * to_off * to_off;
                    }
                }
                if self.has_gaps {
                    means.observed().slice_mut(s![j, category.features.clone()]).fill(seen);
                }
            }
        }
    }
}

/// Sums with a run of clusters for each feature; empty until something is added.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(super) struct Runs(pub Vec<f64>);

impl Runs {
    /// Adds them to a c x d matrix, and tells whether there were any.
    fn drain_into(&mut self, sums: &mut Array2<f64>) -> bool {
        let (runs, d) = (std::mem::take(&mut self.0), sums.ncols());
        let length = runs.len() / d.max(1);
        // In blocks of features, whose runs stay in the cache while the centres go by.
        for (block, runs) in runs.chunks((256 * length).max(1)).enumerate() {
            for (j, sums) in flat(sums).chunks_exact_mut(d).enumerate() {
                sums[256 * block..]
                    .iter_mut()
                    .zip(runs.chunks_exact(length))
                    .for_each(|(sum, run)| *sum += run[j]);
            }
        }
        length > 0
    }

    /// Adds those of later rows, or if they have none, their c x d `sums` to ours.
    fn merge(&mut self, later: Self, (ours, sums): (&mut Array2<f64>, &Array2<f64>)) {
        match (self.0.is_empty(), later.0.is_empty()) {
            (_, true) => *ours += sums,
            (true, _) => *self = later,
            _ => self.0.iter_mut().zip(later.0).for_each(|(sum, part)| *sum += part),
        }
    }
}

impl Means {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self { mass: Array1::zeros(c), offsets: Array2::zeros((c, d)), ..Self::default() }
    }

    /// Completes the sums, once all tiles of a block have been added.
    pub fn settle(&mut self, centers: &Array2<f64>) {
        if let Some(coded) = self.coded.take() {
            coded.write_into(centers, self, None);
        }
        self.by_feature.drain_into(&mut self.offsets);
        if std::mem::take(&mut self.about_origin) {
            Zip::from(&mut self.offsets)
                .and(centers)
                .and_broadcast(&feature_mass(&self.mass, &self.observed))
                .for_each(|offset, v, mass| *offset -= mass * v);
        }
    }

    /// The step from each centre to its weighted mean. A centre that nothing pulls stays.
    pub fn steps(&self) -> Array2<f64> {
        self.averaged(&self.offsets)
    }

    /// The mass that has seen each feature, c x d.
    pub fn seen(&self) -> Array2<f64> {
        &feature_mass(&self.mass, &self.observed) + Array2::<f64>::zeros(self.offsets.dim())
    }

    /// Sums with a row for each centre, over the mass.
    fn averaged(&self, sums: &Array2<f64>) -> Array2<f64> {
        sums * &feature_mass(&self.mass, &self.observed).mapv(inverse)
    }

    pub(super) fn observed(&mut self) -> &mut Array2<f64> {
        self.observed.get_or_insert_with(|| Array2::zeros(self.offsets.dim()))
    }
}

/// The mass for each feature, c x d, or as c x 1 where they all have the same.
fn feature_mass<'m>(
    mass: &'m Array1<f64>,
    observed: &'m Option<Array2<f64>>,
) -> ArrayView2<'m, f64> {
    observed.as_ref().map_or_else(|| mass.view().insert_axis(Axis(1)), |observed| observed.view())
}

impl ByCluster for Means {
    fn add_at(&mut self, clusters: &[usize], some: &Self) {
        self.mass.add_at(clusters, &some.mass);
        self.offsets.add_at(clusters, &some.offsets);
        some.observed.iter().for_each(|observed| self.observed().add_at(clusters, observed));
    }
}

impl Merge for Means {
    fn merge(&mut self, later: Self) {
        self.mass += &later.mass;
        self.by_feature.merge(later.by_feature, (&mut self.offsets, &later.offsets));
        later.observed.iter().for_each(|observed| *self.observed() += observed);
        self.about_origin |= later.about_origin;
        match (&mut self.coded, later.coded) {
            (Some(own), Some(later)) => {
                own.numbers.merge(later.numbers);
                own.by_slot += &later.by_slot;
            }
            (Some(_), None) => {}
            (None, later) => self.coded = later,
        }
    }
}

/// The [`Means`], and how the rows spread along each feature.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Variances {
    pub means: Means,
    /// The sum of w q^2, c x d.
    pub(super) squares: Array2<f64>,
    /// The sum of w x^2 that sparse rows have added.
    pub(super) by_feature: Runs,
}

impl Variances {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self {
            means: Means::zeros(c, d),
            squares: Array2::zeros((c, d)),
            by_feature: Runs::default(),
        }
    }

    /// Completes the sums, once all tiles of a block have been added.
    pub fn settle(&mut self, centers: &Array2<f64>) {
        if let Some(coded) = self.means.coded.take() {
            coded.write_into(centers, &mut self.means, Some(&mut self.squares));
        }
        self.means.settle(centers);
        if self.by_feature.drain_into(&mut self.squares) {
            let Means { mass, offsets, observed, .. } = &self.means;
            Zip::from(&mut self.squares)
                .and(centers)
                .and(offsets)
                .and_broadcast(&feature_mass(mass, observed))
                .for_each(|square, v, offset, mass| *square -= v * (2.0 * offset + mass * v));
        }
    }

    /// The sums of squares about the weighted means. With gaps, they are the mean over the rows
    /// that have the feature, times the mass, so that a feature does not look tight for being rare.
    pub fn scatter(&self) -> Array2<f64> {
        let mut scatter = (&self.squares - &self.means.offsets * self.means.steps())
            .mapv_into(|sum| sum.max(0.0));
        if let Some(observed) = &self.means.observed {
            // A cluster that has not seen a feature borrows the others' variance.
            let pooled = scatter.sum_axis(Axis(0)) * observed.sum_axis(Axis(0)).mapv(inverse);
            for ((j, p), sum) in scatter.indexed_iter_mut() {
                let (mass, seen) = (self.means.mass[j], observed[[j, p]]);
                *sum = mass * if seen > 1e-9 * mass { *sum * inverse(seen) } else { pooled[p] };
            }
        }
        scatter
    }

    /// The weighted means of q^2.
    pub fn about_centers(&self) -> Array2<f64> {
        self.means.averaged(&self.squares)
    }
}

impl ByCluster for Variances {
    fn add_at(&mut self, clusters: &[usize], some: &Self) {
        self.means.add_at(clusters, &some.means);
        self.squares.add_at(clusters, &some.squares);
    }
}

impl Merge for Variances {
    fn merge(&mut self, later: Self) {
        self.means.merge(later.means);
        self.by_feature.merge(later.by_feature, (&mut self.squares, &later.squares));
    }
}

/// The [`Means`], and how the rows spread in every direction.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Covariances {
    pub means: Means,
    /// The sum of w q q^T, c x d^2, at least in each lower triangle.
    pub(super) products: Array2<f64>,
}

impl Covariances {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self { means: Means::zeros(c, d), products: Array2::zeros((c, d * d)) }
    }

    /// The weighted means of q q^T, c x d^2. Only the lower triangles are sure to be filled.
    pub fn about_centers(&self) -> Array2<f64> {
        self.means.averaged(&self.products)
    }
}

impl ByCluster for Covariances {
    fn add_at(&mut self, clusters: &[usize], some: &Self) {
        self.means.add_at(clusters, &some.means);
        self.products.add_at(clusters, &some.products);
    }
}

impl Merge for Covariances {
    fn merge(&mut self, later: Self) {
        self.means.merge(later.means);
        self.products += &later.products;
    }
}

/// 1 / mass, or 0 for a mass too small to divide by.
pub(crate) fn inverse(mass: f64) -> f64 {
    if mass > 1e-290 { mass.recip() } else { 0.0 }
}

/// An array that this crate made, as a slice.
pub(crate) fn flat<D: ndarray::Dimension>(array: &mut ndarray::Array<f64, D>) -> &mut [f64] {
    array.as_slice_mut().expect("sums are row-major")
}
