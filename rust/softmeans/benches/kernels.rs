//! One sweep through each of the tuned kernels, and one prediction, on one thread: `cargo bench -p softmeans`.
//!
//! A sweep is timed as the best long fit less the best short one, which cancels the setting up.

use ndarray::{Array2, Axis, aview1, s};
use softmeans::{Element, Estimator, FuzzyCMeans, Init, Refcmfs, Samples, SparseKMeans};
use std::hint::black_box;
use std::time::Instant;

const SWEEPS: usize = 50;

/// Rows scattered evenly about `c` centres, row i about centre i % c.
fn table(n: usize, d: usize, c: usize) -> Array2<f64> {
    let scatter = |k: usize| ((k as f64 * 12.9898).sin() * 43758.5453).fract();
    Array2::from_shape_fn((n, d), |(i, p)| 4.0 * scatter(i % c * d + p) + scatter((c + i) * d + p))
}

fn time_sweeps<E: Element + Into<f64>>(
    name: &str,
    method: impl Estimator + Clone + Sync,
    (x, c): (&Array2<E>, usize),
) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread starts");
    let method = method.init(Init::Centers(x.slice(s![..c, ..]).mapv(|x| x.into() + 0.1))).tol(0.0);
    let seconds = |sweeps: usize| {
        let (method, began) = (method.clone().max_iter(sweeps), Instant::now());
        method.fit_source(&Samples::new(x.view()), &()).expect("the table is valid");
        began.elapsed().as_secs_f64()
    };
    let best = |sweeps| pool.install(|| (0..7).map(|_| seconds(sweeps)).fold(f64::MAX, f64::min));
    let each = 1e9 * (best(1 + SWEEPS) - best(1)) / (SWEEPS * x.nrows()) as f64;
    println!("{name}, {} x {}, c = {c}: {each:.1} ns a row", x.nrows(), x.ncols());
}

/// The microseconds for one row, by the best of some rounds.
fn time_one_row(name: &str, x: &Array2<f64>, mut predict: impl FnMut(&[f64])) {
    let mut round = || {
        let began = Instant::now();
        x.rows().into_iter().for_each(|row| predict(row.to_slice().expect("it is row-major")));
        1e6 * began.elapsed().as_secs_f64() / x.nrows() as f64
    };
    let best = (0..7).map(|_| round()).fold(f64::MAX, f64::min);
    println!("one row of {}, {name}: {best:.2} microseconds", x.ncols());
}

fn time_predictions() {
    let x = table(5_000, 32, 16);
    let fit = FuzzyCMeans::new(16).fit(x.view()).expect("the table is valid");
    let mut rows = fit.one_by_one();
    let mut memberships = [0.0; 16];
    time_one_row("its label of 16", &x, |row| drop(black_box(rows.predict(row))));
    time_one_row("its memberships", &x, |row| {
        drop(black_box(rows.predict_memberships(row, &mut memberships)))
    });
    time_one_row("as a table", &x, |row| {
        drop(black_box(fit.predict(aview1(row).insert_axis(Axis(0)))))
    });
}

fn main() {
    time_predictions();
    let fuzzy = |c: usize, m: f64| FuzzyCMeans::new(c).m(m).accelerate(false);
    let pixels = table(100_000, 3, 8);
    for (name, m) in [("m = 2", 2.0), ("whole exponent", 1.25), ("any exponent", 1.3)] {
        time_sweeps(name, fuzzy(8, m), (&pixels, 8));
    }
    time_sweeps("short list", Refcmfs::new(8), (&pixels, 8));
    time_sweeps("short list", Refcmfs::new(256), (&table(20_000, 3, 256), 256));
    time_sweeps("differences", fuzzy(20, 1.2), (&table(20_000, 40, 20), 20));
    let wide = table(5_000, 256, 50);
    time_sweeps("products", fuzzy(50, 1.1), (&wide, 50));
    time_sweeps("products in f32", fuzzy(50, 1.1), (&wide.mapv(|x| x as f32), 50));
    time_sweeps("weighted differences", SparseKMeans::new(50).s(8.0), (&wide, 50));
}
