//! A whole fit in Rust, with every row's label, beside one start of linfa's k-means.

use linfa::prelude::*;
use linfa_clustering::KMeans;
use ndarray::{Array2, ArrayView2};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256Plus;
use softmeans::{Estimator, FuzzyCMeans};
use std::error::Error;
use std::time::Instant;

/// The time is the median over so many seeds.
const SEEDS: u64 = 3;
/// The deviation of the groups' middles, in those of a group.
const SPREAD: f64 = 3.0;

type Labels = Result<Vec<usize>, Box<dyn Error>>;

fn blobs(n: usize, d: usize, c: usize) -> Array2<f64> {
    let mut random = Xoshiro256Plus::seed_from_u64(0);
    let mut normal = || -> f64 { StandardNormal.sample(&mut random) };
    let middles = Array2::from_shape_simple_fn((c, d), || SPREAD * normal());
    Array2::from_shape_fn((n, d), |(i, p)| middles[[i % c, p]] + normal())
}

fn ours(x: ArrayView2<f64>, c: usize, seed: u64) -> Labels {
    let values = x.as_slice().ok_or("the rows are contiguous")?;
    let fit = FuzzyCMeans::new(c).seed(seed).fit_slice(values, x.ncols())?;
    fit.warnings.iter().for_each(|warning| println!("warning: {warning}"));
    Ok(fit.slices().labels.iter().map(|&label| label as usize).collect())
}

fn linfas(x: ArrayView2<f64>, c: usize, seed: u64) -> Labels {
    let method = KMeans::params_with_rng(c, Xoshiro256Plus::seed_from_u64(seed)).n_runs(1);
    Ok(method.fit(&DatasetBase::from(x))?.predict(&x).to_vec())
}

/// The sum of squares about the mean of the rows with the same label.
fn inertia(x: ArrayView2<f64>, labels: &[usize], c: usize) -> f64 {
    let mut sums = Array2::<f64>::zeros((c, x.ncols()));
    let mut sizes = vec![0.0_f64; c];
    for (row, &j) in x.rows().into_iter().zip(labels) {
        sums.row_mut(j).scaled_add(1.0, &row);
        sizes[j] += 1.0;
    }
    let each = sums.rows().into_iter().zip(sizes);
    x.pow2().sum() - each.map(|(sum, size)| sum.dot(&sum) / size.max(1.0)).sum::<f64>()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| rows x features, c | linfa, seconds | our time over linfa's | our inertia over linfa's |"
    );
    println!("| --- | --- | --- | --- |");
    for (n, d, c) in [(2_000, 8, 5), (200_000, 4, 8), (100_000, 32, 16), (20_000, 256, 50)] {
        let x = blobs(n, d, c);
        let mut seconds = [Vec::new(), Vec::new()];
        let mut inertias = [Vec::new(), Vec::new()];
        for seed in 0..SEEDS {
            for (k, fit) in [ours, linfas].into_iter().enumerate() {
                let start = Instant::now();
                let labels = fit(x.view(), c, seed)?;
                seconds[k].push(start.elapsed().as_secs_f64());
                inertias[k].push(inertia(x.view(), &labels, c));
            }
        }
        let [own_time, time] = seconds.map(median);
        let [own_inertia, inertia] = inertias.map(median);
        println!(
            "| {n} x {d}, {c} | {time:.3} | {:.2} | {:.2} |",
            own_time / time,
            own_inertia / inertia
        );
    }
    Ok(())
}
