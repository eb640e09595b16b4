//! A sparse similarity graph over the rows, with a scale of its own for each.
//!
//! Let sigma_i be the distance from row i to its k-th neighbour, and t = |x_i - x_l|^2 /
//! (sigma_i sigma_l). Rows with t < 1 have the similarity exp(-t / 2). One of any two such rows is
//! among the other's k nearest, so there are at most 2 k edges a row.

use crate::parallel;
use crate::prepare::subset::Subset;
use crate::random::{Purpose, Random};
use crate::{Error, Result};
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;
use std::collections::HashMap;

/// With more features a k-d tree visits most rows anyway, and the tiled kernels are far faster.
const TREE_FEATURES: usize = 12;
/// Two rows that are each other's k-th neighbour have t = 1, and rounding must not link them.
const LINKED: f64 = 1.0 - 1e-6;

/// A row's nearest rows, itself among them, as (squared distance, place among the counted rows).
type Nearest = Vec<(f64, usize)>;

pub(super) struct Graph {
    /// Where each row's edges begin.
    starts: Vec<usize>,
    edges: Vec<(usize, f64)>,
}

impl Graph {
    /// Rows of weight zero get no edges.
    pub fn new(table: &Subset, k: usize) -> Result<Self> {
        let rows = table.counted_rows();
        let count = k.saturating_add(1).min(rows.len());
        let nearest = match table.whole.geometry.varying.len() {
            ..=TREE_FEATURES => by_tree(table, &rows, count)?,
            _ => by_tiles(table, &rows, count)?,
        };
        let sigma =
            |a: usize| nearest[a].iter().fold(0.0_f64, |most, near| most.max(near.0)).sqrt();
        let mut links = Vec::new();
        for (a, near) in nearest.iter().enumerate() {
            for &(squared, b) in near.iter().filter(|near| near.1 != a) {
                let t = squared / (sigma(a) * sigma(b));
                if t < LINKED {
                    let similarity = (-t / 2.0).exp();
                    links.extend([(rows[a], rows[b], similarity), (rows[b], rows[a], similarity)]);
                }
            }
        }
        parallel::sort_by_key(&mut links, |link| (link.0, link.1));
        links.dedup_by_key(|link| (link.0, link.1));
        let starts =
            (0..=table.len()).map(|row| links.partition_point(|link| link.0 < row)).collect();
        Ok(Self { starts, edges: links.into_iter().map(|link| (link.1, link.2)).collect() })
    }

    /// A row's neighbours, each with its similarity.
    pub fn edges(&self, row: usize) -> &[(usize, f64)] {
        &self.edges[self.starts[row]..self.starts[row + 1]]
    }
}

fn by_tree(table: &Subset, rows: &[usize], count: usize) -> Result<Vec<Nearest>> {
    let monitor = table.whole.monitor;
    let mut points = table.whole.geometry.compact(&table.points(rows));
    // The tree splits at midpoints. On a grid, two distinct values always have one between them.
    points.mapv_inplace(|z| (z * 2e14).round() / 2e14 + 0.0);
    let points: Vec<&[f64]> = points.rows().into_iter().filter_map(|row| row.to_slice()).collect();
    let failed = |error: kdtree::ErrorKind| Error::Degenerate(format!("neighbour search: {error}"));

    let (mut tree, mut copies) = (KdTree::new(points[0].len()), HashMap::new());
    // The tree is never rebalanced, so rows that came in order would make a chain of it.
    let mut order: Vec<usize> = (0..points.len()).collect();
    Random::fixed(Purpose::TreeOrder).shuffle(&mut order);
    for (place, point) in order.into_iter().map(|place| (place, points[place])) {
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        // Copies share one leaf, which every search would scan, and only `count` can be found.
        let seen = copies.entry(Vec::from_iter(point.iter().map(|z| z.to_bits()))).or_insert(0);
        *seen += 1;
        if *seen <= count {
            tree.add(point, place).map_err(failed)?;
        }
    }
    let search = |(): &mut (), i: usize| {
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        let found = tree.nearest(points[i], count, &squared_euclidean).map_err(failed)?;
        Ok(found.into_iter().map(|(squared, &place)| (squared, place)).collect())
    };
    parallel::map_indices(points.len(), 1, || (), search).into_iter().collect()
}

fn by_tiles(table: &Subset, rows: &[usize], count: usize) -> Result<Vec<Nearest>> {
    let mut nearest = Vec::with_capacity(rows.len());
    for block in rows.chunks(48) {
        let distances = table.distances(&table.points(block))?;
        nearest.extend(parallel::map(0..block.len(), |column| {
            let mut best: Nearest = Vec::with_capacity(count + 1);
            for (place, &row) in rows.iter().enumerate() {
                let squared = distances[[row, column]];
                if best.len() < count || squared < best[count - 1].0 {
                    best.insert(best.partition_point(|near| near.0 <= squared), (squared, place));
                    best.truncate(count);
                }
            }
            best
        }));
    }
    Ok(nearest)
}
