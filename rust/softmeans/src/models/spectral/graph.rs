//! The graph of the landmarks: two are joined as strongly as rows link to both.

use crate::kernels::select::Near;
use crate::order::weighted_median;
use crate::parallel;
use crate::sweep::links::{links, reach};
use ndarray::{Array1, Array2};

/// A row in the emptiest region still has this share of its weight.
const FAINTEST: f64 = 1e-6;

/// With Z the rows' links, W their weights and g = Z'W1, the matrix g^-1/2 Z'WZ g^-1/2.
pub(super) struct Graph {
    /// For each landmark, its entries that are not 0.
    pub edges: Vec<Vec<(u32, f64)>>,
    /// g^-1/2, or 0 for a landmark that no row links to.
    pub scales: Array1<f64>,
}

/// The start of a row's list that its `k` links are made from.
pub(super) fn list(lists: &Array2<Near>, i: usize, k: usize) -> &[Near] {
    &lists.row(i).to_slice().expect("it is row-major")[..lists.ncols().min(k + 1)]
}

/// Each row's reach, and the median over those that have weight.
pub(super) fn reaches(lists: &Array2<Near>, weights: &Array1<f64>, k: usize) -> (Vec<f64>, f64) {
    let all = Vec::from_iter((0..weights.len()).map(|i| reach(list(lists, i, k))));
    let usual =
        weighted_median(all.iter().zip(weights).map(|(&reach, &w)| (reach, f64::from(w > 0.0))));
    (all, usual.unwrap_or(0.0))
}

impl Graph {
    /// Rows that are lonelier than the median count for less, so that noise does not tie shapes together.
    pub fn new(lists: &Array2<Near>, weights: &Array1<f64>, k: usize, p: usize) -> Self {
        let (reaches, usual) = reaches(lists, weights, k);
        let (mut rows, mut linked) = (Vec::new(), vec![Vec::new(); p]);
        for (i, &weight) in weights.iter().enumerate().filter(|row| *row.1 > 0.0) {
            let share = (usual / reaches[i]).powi(2);
            let weight = weight * if share < 1.0 { share.max(FAINTEST) } else { 1.0 };
            let own = Vec::from_iter(links(list(lists, i, k), k));
            own.iter().for_each(|&(a, z)| linked[a].push((rows.len(), weight * z)));
            rows.push(own);
        }
        let scale = |pulls: &Vec<(usize, f64)>| match pulls.iter().map(|pull| pull.1).sum() {
            0.0 => 0.0,
            degree => f64::sqrt(degree).recip(),
        };
        let scales = Array1::from_iter(linked.iter().map(scale));
        let edges_of = |sums: &mut Vec<f64>, a: usize| {
            for &(i, pull) in &linked[a] {
                rows[i].iter().for_each(|&(b, z)| sums[b] += pull * z);
            }
            let each = sums.iter_mut().enumerate().filter(|entry| *entry.1 > 0.0);
            each.map(|(b, sum)| (b as u32, std::mem::take(sum) * scales[a] * scales[b])).collect()
        };
        let edges = parallel::map_indices(p, 1, || vec![0.0; p], edges_of);
        Self { edges, scales }
    }

    /// The part that each landmark is in, and their number. A landmark without edges is put into the first.
    pub fn parts(&self) -> (Vec<usize>, usize) {
        let (mut parts, mut count) = (vec![None; self.edges.len()], 0);
        for first in 0..parts.len() {
            if parts[first].is_some() || self.edges[first].is_empty() {
                continue;
            }
            let mut open = vec![first];
            while let Some(a) = open.pop() {
                for &(b, _) in &self.edges[a] {
                    if parts[b as usize].is_none() {
                        parts[b as usize] = Some(count);
                        open.push(b as usize);
                    }
                }
            }
            count += 1;
        }
        (parts.into_iter().map(Option::unwrap_or_default).collect(), count)
    }
}
