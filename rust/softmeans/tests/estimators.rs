//! The crate as another Rust program sees it.

use ndarray::{Array2, s};
use proptest::prelude::*;
use softmeans::*;

fn all(c: usize) -> Vec<Box<dyn Estimator + Sync>> {
    vec![
        Box::new(FuzzyCMeans::new(c)),
        Box::new(GustafsonKessel::new(c).max_iter(30)),
        Box::new(GathGeva::new(c).max_iter(30)),
        Box::new(FuzzyCMeansAdmm::new(c).max_iter(5)),
        Box::new(Refcmfs::new(c)),
        Box::new(Rsfkm::new(c)),
        Box::new(BalancedCMeans::new(c)),
        Box::new(PossibilisticCMeans::new(c)),
        Box::new(Apcm::new(c)),
        Box::new(Sapcm::new(c)),
        Box::new(SequentialPcm::new()),
        Box::new(KellerKlawonn::new(c).max_iter(30)),
        Box::new(Pfscm::new(c).max_iter(30)),
        Box::new(Wlfc::new(c).max_iter(30)),
        Box::new(SparseKMeans::new(c)),
        Box::new(SparseSubspaceKMeans::new(c)),
        Box::new(EntropyWeightedKMeans::new(c)),
        Box::new(SpectralCMeans::new(c)),
    ]
}

/// Three clumps, with row i in clump i % 3.
fn clumps(n: usize) -> Array2<f64> {
    // A sum of three even draws has one peak, so that a method which counts peaks finds three.
    let even = |k: usize| (1e4 * (k as f64).sin().abs()).fract();
    let noise = |k: usize| (0..3).map(|t| 2.0 * even(3 * k + t) - 1.0).sum::<f64>();
    Array2::from_shape_fn((n, 3), |(i, p)| 30.0 * (i % 3) as f64 + noise(3 * i + p))
}

#[test]
fn every_method_finds_the_clumps_with_the_same_bits_on_any_pool() {
    let x = clumps(9001);
    for method in all(3) {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                method.fit_samples(Samples::new(x.view()), Output::Labels, &()).unwrap()
            })
        });
        assert_eq!(one.0.objective_history, three.0.objective_history);
        let labels = one.1.labels;
        assert_eq!(labels.slice(s![3..]), labels.slice(s![..-3]));
        assert_eq!(labels.slice(s![..3]).fold(0, |seen, j| seen | 1 << j), 0b111);
    }
}

/// The first run writes every method's results to the file `SOFTMEANS_FITS`, and later runs compare.
#[test]
#[ignore = "`make test-arm` runs it on two kinds of processor"]
fn another_processor_finds_the_same_to_rounding() {
    // Narrow and wide rows take different kernels, and so do rows with gaps. The clumps overlap.
    let narrow = clumps(600) - Array2::from_shape_fn((600, 3), |(i, _)| 27.0 * (i % 3) as f64);
    let noise = clumps(33_000).slice(s![..;3, ..]).flatten().into_owned();
    let wide = Array2::from_shape_fn((660, 50), |(i, p)| noise[50 * i + p] + (i % 3) as f64);
    let mask = Array2::from_shape_fn(narrow.dim(), |(i, p)| (i + 2 * p) % 11 == 0);
    let singles = [&narrow, &wide].map(|x| x.mapv(|x| x as f32));
    let mut found = Vec::new();
    let mut record = |name: String, tolerance: f64, method: &dyn Estimator, rows: Samples| {
        let (model, rows) = method.fit_samples(rows, Output::Memberships, &()).unwrap();
        let values = model.centers().into_iter().chain(rows.matrix.into_array::<f64>());
        found.extend(values.map(|value| (name.clone(), tolerance, value)));
    };
    for (index, method) in all(3).iter().enumerate() {
        for (x, single) in [&narrow, &wide].into_iter().zip(&singles) {
            let name = format!("method {index}, {} features", x.ncols());
            record(format!("{name}, f64"), 1e-9, method.as_ref(), Samples::new(x.view()));
            record(format!("{name}, f32"), 2e-3, method.as_ref(), Samples::new(single.view()));
        }
    }
    let gapped = Samples::new(narrow.view()).masked(mask.view()).unwrap();
    record("gaps".into(), 1e-9, &FuzzyCMeans::new(3).missing(Missing::Ignore), gapped);

    let path = std::env::var("SOFTMEANS_FITS").expect("SOFTMEANS_FITS names the file");
    let Ok(text) = std::fs::read_to_string(&path) else {
        let lines = found.iter().map(|each| format!("{}\n", each.2));
        return std::fs::write(
            path,
            String::from_iter([instruction_set() + "\n"].into_iter().chain(lines)),
        )
        .unwrap();
    };
    let (other, values) = text.split_once('\n').unwrap();
    assert_ne!(other, instruction_set());
    assert_eq!(values.lines().count(), found.len());
    let mut apart = std::collections::BTreeMap::new();
    for ((name, tolerance, value), line) in found.into_iter().zip(values.lines()) {
        let error = (value - line.parse::<f64>().unwrap()).abs();
        if error > tolerance || error.is_nan() {
            apart.entry(name).and_modify(|most: &mut f64| *most = most.max(error)).or_insert(error);
        }
    }
    assert!(apart.is_empty(), "{apart:#?}");
}

#[test]
fn errors_are_typed() {
    let mut x = clumps(50);
    let refused = FuzzyCMeans::new(2).m(1.0).fit(x.view());
    assert!(matches!(refused, Err(Error::Parameter { name: "m", .. })));
    let weights = ndarray::Array1::linspace(1.0, -0.01, 50);
    let refused = FuzzyCMeans::new(2).fit_weighted(x.view(), weights.view());
    assert!(matches!(refused, Err(Error::Weight { row: 49, .. })));
    x[[7, 2]] = f64::NAN;
    let refused = FuzzyCMeans::new(2).fit(x.view());
    assert!(matches!(refused, Err(Error::NonFinite { row: 7, column: 2, .. })));
    assert!(matches!(FuzzyCMeans::new(1).fit(x.slice(s![..0, ..])), Err(Error::Input(_))));
}

#[test]
fn a_monitor_stops_a_fit_that_would_not_end() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    struct Impatient(AtomicUsize);

    impl Monitor for Impatient {
        fn cancelled(&self) -> bool {
            self.0.load(Relaxed) >= 3
        }

        fn progress(&self, progress: Progress) {
            self.0.store(progress.step, Relaxed);
        }
    }

    let (x, endless) = (clumps(50), FuzzyCMeans::new(2).tol(0.0).max_iter(1_000_000));
    let stopped = endless.fit_source(&Samples::new(x.view()), &Impatient(AtomicUsize::new(0)));
    assert!(matches!(stopped, Err(Error::Cancelled)));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: prop::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Few distinct values make ties, duplicates, constant columns and empty clusters common.
    #[test]
    fn small_coarse_tables_give_memberships_in_range(
        values in prop::collection::vec(-2_i8..3, 4..60), d in 1_usize..5, c in 1_usize..6,
        exponent in -30..30
    ) {
        let n = values.len() / d;
        let x = Array2::from_shape_fn((n, d), |(i, p)| f32::from(values[i * d + p]) * 10_f32.powi(exponent));
        for (index, method) in all(c.min(n)).into_iter().enumerate() {
            match method.fit_samples(Samples::new(x.view()), Output::Memberships, &()) {
                Ok((model, rows)) => {
                    let u = rows.matrix.into_array::<f32>();
                    prop_assert!(u.iter().all(|u| (0.0..=1.0).contains(u)), "method {index}: {u}");
                    prop_assert!(model.objective.is_finite() && model.centers().iter().all(|v| v.is_finite()));
                }
                Err(error) => prop_assert!(error.to_string().contains("eliminated"), "method {index}: {error}"),
            }
        }
    }
}

#[test]
fn one_row_at_a_time_gets_what_all_rows_get() {
    let x = clumps(300);
    let new = clumps(40) * 1.3;
    for method in all(3) {
        let model = method.fit_source(&Samples::new(x.view()), &()).unwrap();
        let labels = model.predict(new.view()).unwrap();
        let memberships = model.predict_memberships(new.view()).unwrap();
        let mut one = model.one_by_one();
        let mut own = vec![0.0; memberships.ncols()];
        for (i, row) in new.rows().into_iter().enumerate() {
            let row = row.to_slice().unwrap();
            assert_eq!(one.predict(row).unwrap(), labels[i]);
            assert_eq!(one.predict_memberships(row, &mut own).unwrap(), labels[i]);
            assert!(own.iter().zip(memberships.row(i)).all(|(a, b)| (a - b).abs() < 1e-12));
        }
    }
}

#[test]
fn one_odd_row_is_judged_or_refused_as_among_others() {
    let x = clumps(300) + 1.0;
    let fit = |method: FuzzyCMeans| method.fit_slice(x.as_slice().unwrap(), 3).unwrap();
    let strict = fit(FuzzyCMeans::new(3));
    let mut one = strict.one_by_one();
    assert!(matches!(one.predict(&[1.0, f64::NAN, 1.0]), Err(Error::NonFinite { column: 1, .. })));
    assert!(matches!(one.predict(&[1.0, 1.0, -3.4e38]), Err(Error::FillValue { column: 2, .. })));
    assert!(one.predict(&[1.0, 1.0]).is_err() && one.predict(&[]).is_err());
    assert!(one.predict_memberships(&[1.0; 3], &mut [0.0; 2]).is_err());

    let lenient = fit(FuzzyCMeans::new(3).missing(Missing::Ignore));
    assert_eq!(lenient.one_by_one().predict(&[31.0, f64::NAN, 31.0]).unwrap(), lenient.labels[1]);
    let cosine = fit(FuzzyCMeans::new(2).metric(Dissimilarity::Cosine));
    let mut memberships = [1.0; 2];
    let label = cosine.one_by_one().predict_memberships(&[0.0; 3], &mut memberships).unwrap();
    assert_eq!((label, memberships), (NO_LABEL, [0.0; 2]));
}

#[test]
fn slices_go_in_and_come_out_row_by_row() {
    let x = clumps(30);
    let fit = Refcmfs::new(3).fit_slice(x.as_slice().unwrap(), 3).unwrap();
    let fit = fit.reorder(&[2, 0, 1]).unwrap();
    let Slices { centers, memberships, labels, .. } = fit.slices();
    assert_eq!((centers[5], memberships[5]), (fit.centers[[1, 2]], fit.memberships[[1, 2]]));
    assert_eq!(labels, fit.predict(x.view()).unwrap().to_vec());
    assert!(Refcmfs::new(3).fit_slice(&[0.0; 7], 3).is_err());
}
