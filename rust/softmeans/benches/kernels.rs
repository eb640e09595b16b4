//! One sweep through each of the tuned kernels, on one thread: `cargo bench -p softmeans`.
//!
//! A sweep is timed as a long fit less a short one, which cancels the setting up.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ndarray::{Array2, s};
use softmeans::{Element, Estimator, FuzzyCMeans, Init, Refcmfs, Samples, SparseKMeans};
use std::time::{Duration, Instant};

/// Rows scattered evenly about `c` centres, row i about centre i % c.
fn table(n: usize, d: usize, c: usize) -> Array2<f64> {
    let scatter = |k: usize| ((k as f64 * 12.9898).sin() * 43758.5453).fract();
    Array2::from_shape_fn((n, d), |(i, p)| 4.0 * scatter(i % c * d + p) + scatter((c + i) * d + p))
}

fn time_sweeps<E: Element + Into<f64>>(
    criterion: &mut Criterion,
    name: &str,
    method: impl Estimator + Clone + Sync,
    (x, c): (&Array2<E>, usize),
) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread starts");
    let method = method.init(Init::Centers(x.slice(s![..c, ..]).mapv(|x| x.into() + 0.1))).tol(0.0);
    let fit = |sweeps: u64| {
        let began = Instant::now();
        let method = method.clone().max_iter(sweeps as usize);
        method.fit_source(&Samples::new(x.view()), &()).expect("the table is valid");
        began.elapsed()
    };
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(x.nrows() as u64)).sample_size(10);
    group.bench_function(format!("{} x {}, c = {c}", x.nrows(), x.ncols()), |bencher| {
        bencher.iter_custom(|sweeps| {
            pool.install(|| fit(1 + sweeps).saturating_sub(fit(1)).max(Duration::from_micros(1)))
        });
    });
}

fn kernels(criterion: &mut Criterion) {
    let fuzzy = |c: usize, m: f64| FuzzyCMeans::new(c).m(m).accelerate(false);
    let pixels = table(100_000, 3, 8);
    for (name, m) in [("m = 2", 2.0), ("whole exponent", 1.25), ("any exponent", 1.3)] {
        time_sweeps(criterion, name, fuzzy(8, m), (&pixels, 8));
    }
    time_sweeps(criterion, "short list", Refcmfs::new(8), (&pixels, 8));
    time_sweeps(criterion, "short list", Refcmfs::new(256), (&table(20_000, 3, 256), 256));
    time_sweeps(criterion, "differences", fuzzy(20, 1.2), (&table(20_000, 40, 20), 20));
    let wide = table(5_000, 256, 50);
    time_sweeps(criterion, "products", fuzzy(50, 1.1), (&wide, 50));
    time_sweeps(criterion, "products in f32", fuzzy(50, 1.1), (&wide.mapv(|x| x as f32), 50));
    time_sweeps(criterion, "weighted differences", SparseKMeans::new(50).s(8.0), (&wide, 50));
}

criterion_group!(benches, kernels);
criterion_main!(benches);
