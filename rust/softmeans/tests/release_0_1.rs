//! A program written against release 0.1. It names every public item, and is never edited: if it
//! stops compiling or passing, users' programs do too.

use ndarray::{Array1, Array2, Array3, ArrayView2, array, s};
use serde::{Serialize, de::DeserializeOwned};
use softmeans::blocks::{Report, Source, Task};
use softmeans::{
    Apcm, Assignment, CovarianceType, Details, Distance, Element, EntropyWeightedKMeans, Error,
    Estimator, Fit, Float, FuzzyCMeans, FuzzyCMeansAdmm, GapCurve, GustafsonKessel, Init,
    KellerKlawonn, Loss, Matrix, Model, Monitor, Output, Penalty, Pfscm, PossibilisticCMeans,
    Predictor, Progress, Refcmfs, Result, RootSolver, Rsfkm, Samples, Sapcm, SequentialPcm,
    SparseKMeans, SparseSubspaceKMeans, Warning, WidthRule, Wlfc, instruction_set, prox, validity,
};
use std::fmt::Debug;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Even rows lie near the origin, and odd ones near (20, 20).
fn table() -> Array2<f64> {
    Array2::from_shape_fn((200, 2), |(i, p)| {
        let k = (2 * i + p) as f64;
        20.0 * (i % 2) as f64 + (k * k).sin() + (1.7 * k * k).cos()
    })
}

fn is_plain<T: Clone + Debug + Send + Sync>() {}
fn is_choice<T: Copy + Debug + Default + PartialEq + Send + Sync>() {}
fn is_stored<T: Clone + Debug + Send + Sync + Serialize + DeserializeOwned>() {}

fn parts_the_rows<E: Estimator + Clone + Debug + Send + Sync>(method: E) -> Details {
    let method = method.init(Init::Auto).n_init(2).max_iter(50).tol(1e-3).seed(1);
    let Fit { centers, labels, memberships, outliers, model, .. } =
        method.fit(table().view()).unwrap();
    let _: (Array2<f64>, Array2<f64>, Option<Array1<bool>>) = (centers, memberships, outliers);
    assert_eq!(labels.slice(s![2..]), labels.slice(s![..-2]), "{method:?}");
    assert_ne!(labels[0], labels[1], "{method:?}");
    model.details
}

#[test]
fn every_builder_and_setter() {
    let fcm = parts_the_rows(FuzzyCMeans::new(2).m(None).m(Some(3.0)).m(2.0).accelerate(true));
    assert_eq!(fcm.m, Some(2.0));
    let gk = GustafsonKessel::new(2).m(2.0).shrinkage(0.1);
    let full: Option<Array3<f64>> =
        parts_the_rows(gk.clone().covariance_type(CovarianceType::Full)).covariances;
    let diagonal: Option<Array2<f64>> =
        parts_the_rows(gk.covariance_type(CovarianceType::Diagonal)).variances;
    assert!(full.is_some() && diagonal.is_some());
    let _: fn(GustafsonKessel, f64) -> GustafsonKessel = GustafsonKessel::m;
    for penalty in [Penalty::Adaptive, Penalty::Paper, Penalty::Fixed(50.0)] {
        for metric in [Distance::Mahalanobis, Distance::Euclidean] {
            let found = parts_the_rows(FuzzyCMeansAdmm::new(2).metric(metric).penalty(penalty));
            let residuals: [Option<Vec<f64>>; 2] = [found.primal_residuals, found.dual_residuals];
            assert!(found.penalty > Some(0.0) && residuals.iter().all(Option::is_some));
        }
    }
    parts_the_rows(Refcmfs::new(2).m(1.2).n_nonzero(2).loss(Loss::L21).loss(Loss::Squared));
    assert_eq!(parts_the_rows(Rsfkm::new(2).gamma(None).gamma(0.5).cap(9.0)).gamma, Some(0.5));
    let widths: Option<Array1<f64>> = parts_the_rows(PossibilisticCMeans::new(2)).widths;
    assert!(widths.is_some());
    parts_the_rows(Apcm::new(2).width_rule(WidthRule::Paper).alpha(1.0).beta(0.1));
    for solver in [RootSolver::Newton, RootSolver::Bisection] {
        let method = Sapcm::new(2).width_rule(WidthRule::ScaleFree).alpha(1.0).beta(0.1);
        parts_the_rows(method.sparsity(0.5).penalty(0.1).p(0.5).root_solver(solver));
    }
    parts_the_rows(SequentialPcm::default());
    let sequential = SequentialPcm::new().radius(None).radius(4.0).q(1.5).min_share(0.1);
    assert_eq!(parts_the_rows(sequential).radius, Some(4.0));
    parts_the_rows(KellerKlawonn::new(2).m(None).m(2.0).v(2.0).ridge(0.1));
    let pfscm = Pfscm::new(2).m(2.0).gamma(f64::INFINITY).ridge(0.1).l0_penalty(0.1).cut(0.2);
    let Details { feature_weights, relevant_features, .. } = parts_the_rows(pfscm);
    let found: (Array2<f64>, Array2<bool>) = feature_weights.zip(relevant_features).unwrap();
    assert_eq!(found.0.dim(), found.1.dim());
    parts_the_rows(Wlfc::new(2).gamma(None).gamma(0.1).n_neighbors(5).ridge(0.1));
    assert_eq!(parts_the_rows(SparseKMeans::new(2).s(None).s(1.2)).s, Some(1.2));
    parts_the_rows(SparseSubspaceKMeans::new(2).s(None).s(1.2));
    parts_the_rows(EntropyWeightedKMeans::new(2).gamma(None).gamma(100.0));
}

fn memberships_in<T: Float>(x: ArrayView2<T>) -> Result<Array2<T>> {
    let fit: Fit<T> = FuzzyCMeans::new(2).fit_weighted(x, Array1::ones(x.nrows()).view())?;
    assert_eq!(fit.transform(x)?.dim(), (x.nrows(), 2));
    fit.predict_memberships(x)
}

fn labels_of<E: Element>(predictor: &Predictor, x: Array2<E>) -> Result<Array1<u32>> {
    predictor.predict(x.view())
}

#[test]
fn fitting_and_predicting() -> Result<()> {
    let x = table();
    assert_eq!(memberships_in(x.mapv(|x| x as f32).view())?.dim(), memberships_in(x.view())?.dim());
    let given = Init::Centers(array![[0.0, 0.0], [20.0, 20.0]]);
    for init in [Init::default(), Init::KMeansPlusPlus, Init::Random, Init::MaxMin, given] {
        let method: Box<dyn Estimator + Send + Sync> = Box::new(FuzzyCMeans::new(2).init(init));
        let weights = Array1::ones(200);
        let rows = Samples::new(x.view()).weighted(weights.view())?.starting_at(0);
        let (model, assigned) = method.fit_samples(rows, Output::Labels, &())?;
        let Model { objective, objective_history, n_iter, converged, warnings, predictor, .. } =
            model.clone();
        assert!(converged && warnings.is_empty() && objective_history[n_iter - 1] == objective);
        assert!((model.loss(&rows, &())? / objective - 1.0).abs() < 1e-9);
        let centers: Array2<f64> = predictor.centers();
        assert_eq!(centers.dim(), (2, rows.dim().1));
        macro_rules! each_type {
            ($($type:ty),*) => {
                $(assert_eq!(labels_of(&predictor, x.mapv(|x| x as $type))?, assigned.labels);)*
            };
        }
        each_type!(f32, u8, u16, u32, u64, i8, i16, i32, i64);
        for output in [Output::Memberships, Output::Distances] {
            let Assignment { labels, matrix, outliers, .. } = model.assign(rows, output, &())?;
            let dim = match &matrix {
                Matrix::F32(matrix) => matrix.dim(),
                Matrix::F64(matrix) => matrix.dim(),
            };
            assert!(labels == assigned.labels && outliers.is_none());
            assert_eq!(matrix.into_array::<f32>().dim(), dim);
        }
    }
    Ok(())
}

struct Halves(Array2<f64>);

impl Source for Halves {
    fn dim(&self) -> (usize, usize) {
        self.0.dim()
    }

    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report> {
        let late = Samples::new(self.0.slice(s![100.., ..])).starting_at(100);
        task.run(Samples::new(self.0.slice(s![..100, ..])), monitor)?
            .merge(task.run(late, monitor)?)
    }

    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
        Samples::new(self.0.view()).rows(indices)
    }
}

struct Counter(AtomicUsize);

impl Monitor for Counter {
    fn cancelled(&self) -> bool {
        false
    }

    fn progress(&self, Progress { stage, step, limit, .. }: Progress) {
        let stage: &'static str = stage;
        assert!(!stage.is_empty() && step <= limit);
        self.0.fetch_add(1, Relaxed);
    }
}

#[test]
fn sources_and_monitors() -> Result<()> {
    let (source, counter) = (Halves(table()), Counter(AtomicUsize::new(0)));
    assert!(source.in_memory().is_none());
    let model = FuzzyCMeans::new(2).fit_source(&source, &counter)?;
    assert!(counter.0.load(Relaxed) >= model.n_iter);
    let curves: [GapCurve; 2] = [
        SparseKMeans::new(2).gap_curve(&source, None, 2, &())?,
        SparseSubspaceKMeans::new(2).gap_curve(&source, Some(&[1.1, 1.3]), 2, &())?,
    ];
    for curve in curves {
        let GapCurve { candidates, gaps, deviations, .. } = &curve;
        assert!(candidates.contains(&curve.first_peak()) && candidates.contains(&curve.highest()));
        assert_eq!(gaps.len(), deviations.len());
    }
    Ok(())
}

#[test]
fn indices_and_operators() -> Result<()> {
    let x = table();
    let (fit, rows) = (FuzzyCMeans::new(2).fit(x.view())?, Samples::new(x.view()));
    let (u, centers) = (fit.memberships.view(), fit.centers.view());
    assert!(validity::partition_coefficient(u)? > 0.9);
    assert!(validity::modified_partition_coefficient(u)? > 0.9);
    assert!(validity::partition_entropy(u)? < 0.1);
    assert!(validity::xie_beni(rows, u, centers, 2.0, &())? < 0.1);
    assert!(validity::fukuyama_sugeno(rows, u, centers, 2.0, &())? < 0.0);
    assert!(validity::fuzzy_silhouette(rows, u, 1.0, &())? > 0.9);
    let mut w = array![1.0, 2.0];
    prox::sum_to_one(w.view_mut(), f64::INFINITY);
    prox::sparse_sum_to_one(w.view_mut(), 0.1);
    assert_eq!(w, array![0.0, 1.0]);
    let name: String = instruction_set();
    assert!(!name.is_empty());
    Ok(())
}

#[test]
fn errors_warnings_and_traits() {
    let errors = [
        Error::Parameter { name: "m", value: String::new(), expected: String::new() },
        Error::NonFinite { row: 0, column: 0, value: f64::NAN },
        Error::Weight { row: 0, value: -1.0 },
        Error::Input("input".into()),
        Error::Memory { bytes: 1.0, purpose: "this", remedy: "that" },
        Error::Degenerate("degenerate".into()),
        Error::Cancelled,
        Error::Source("source".into()),
    ];
    for error in errors {
        let error: Box<dyn std::error::Error + Send + Sync> = Box::new(error);
        assert!(!error.to_string().is_empty());
    }
    let warnings = [
        Warning::NotConverged { max_iter: 1 },
        Warning::Diverged { penalty: 1.0 },
        Warning::FewDistinctRows { distinct: 1, n_clusters: 2 },
        Warning::MergedCenters { distinct: 1, n_clusters: 2, remedy: String::new() },
        Warning::FlatMemberships { mean_peak: 0.5, remedy: String::new() },
        Warning::EmptyClusters { clusters: vec![0] },
        Warning::SingularCovariances { clusters: vec![0] },
    ];
    assert!(warnings.iter().all(|each| *each == each.clone() && !each.to_string().is_empty()));
    let nan = FuzzyCMeans::new(1).fit(array![[0.0], [f64::NAN]].view());
    assert!(matches!(nan, Err(Error::NonFinite { row: 1, column: 0, .. })));

    is_plain::<(Init, Model, Fit<f32>, Details, Assignment, Matrix, GapCurve, Warning)>();
    is_plain::<(Samples<'static>, Progress, Output)>();
    is_choice::<(CovarianceType, Distance, Penalty, Loss, WidthRule, RootSolver)>();
    is_stored::<(Predictor, Task, Report, RootSolver)>();
    assert!(Details::default().m.is_none());
}
