//! One step of each paper's iteration, on rows so few that it can be worked out by hand.

use ndarray::{Array2, array};
use softmeans::*;
use std::f64::consts::{E, TAU};

fn one_step(method: impl Estimator, init: Array2<f64>, x: Array2<f64>) -> Fit<f64> {
    let method = method.plan(Plan::published()).init(Init::Centers(init));
    method.max_iter(1).tol(1e-14).fit(x.view()).unwrap()
}

fn column(values: &[f64]) -> Array2<f64> {
    Array2::from_shape_vec((values.len(), 1), values.to_vec()).unwrap()
}

/// From the centres 0 and 4.
fn on_a_line(method: impl Estimator, x: &[f64]) -> Array2<f64> {
    one_step(method, column(&[0.0, 4.0]), column(x)).centers
}

/// One cluster, whose sums of squares are 4 and 16.
fn on_a_rectangle(method: impl Estimator) -> Model {
    let x = array![[1.0, 2.0], [1.0, -2.0], [-1.0, 2.0], [-1.0, -2.0]];
    one_step(method, array![[0.0, 0.0]], x).model
}

/// Two clusters with the sums of squares (0, 2) and (2, 0), of (18, 2) in all.
fn weights_on_a_cross(method: impl Estimator) -> Array2<f64> {
    let x = array![[0.0, -1.0], [0.0, 1.0], [3.0, 0.0], [5.0, 0.0]];
    one_step(method, array![[0.0, 0.0], [4.0, 0.0]], x).model.details.feature_weights.unwrap()
}

#[track_caller]
fn assert_close<'a>(found: impl IntoIterator<Item = &'a f64>, expected: &[f64]) {
    let found = Vec::from_iter(found);
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (*a - b).abs() < 1e-12), "{found:?}");
}

#[test]
fn fuzzy_c_means_pulls_by_the_squared_memberships() {
    // The middle row has 1/2 in each cluster, and so pulls by 1/4.
    assert_close(&on_a_line(FuzzyCMeans::new(2), &[0.0, 2.0, 4.0]), &[0.4, 3.6]);
}

#[test]
fn refcmfs_divides_the_pulls_by_the_distances() {
    // Memberships of 3/4 and 1/4 at the distances 1 and 3 pull by 9/16 and 1/48.
    assert_close(&on_a_line(Refcmfs::new(2).m(2.0), &[1.0, 3.0]), &[15.0 / 14.0, 41.0 / 14.0]);
}

#[test]
fn rsfkm_projects_the_distances_onto_the_simplex() {
    // The same memberships pull by 3/4 and 1/12.
    assert_close(&on_a_line(Rsfkm::new(2).gamma(2.0), &[1.0, 3.0]), &[1.2, 2.8]);
}

#[test]
fn possibilistic_c_means_takes_its_width_from_fuzzy_c_means() {
    // That gives the centre 1 and the width 2.
    let fit = one_step(PossibilisticCMeans::new(1), column(&[9.0]), column(&[0.0, 0.0, 3.0]));
    assert_close(&fit.centers, &[3.0 / (2.0 * 1.5_f64.exp() + 1.0)]);
}

#[test]
fn apcm_takes_its_first_widths_from_the_nearest_centre() {
    // They are 16 / 2 / -ln(beta) = 8, and the squared distances are 1, 1, 9 and 25.
    let first = (3.0 / E + 5.0 / E.powi(3)) / (2.0 + 1.0 / E + 1.0 / E.powi(3));
    let centers = on_a_line(Apcm::new(2).beta(1.0 / E), &[-1.0, 1.0, 3.0, 5.0]);
    assert_close(&centers, &[first, 4.0 - first]);
}

#[test]
fn sapcm_leaves_far_rows_out() {
    // With the width 1 and the penalty 1/2, there is a root only up to the squared distance 2.2.
    let method = Sapcm::new(2).beta(E.powi(-8)).penalty(0.5);
    assert_close(&on_a_line(method, &[-1.0, 1.0, 1.0, 3.0, 3.0, 5.0]), &[1.0 / 3.0, 11.0 / 3.0]);
}

#[test]
fn sequential_extraction_lets_memberships_fall_beyond_the_radius() {
    // The last row has the membership 1/4.
    let method = SequentialPcm::new().radius(1.0).q(2.0).min_share(0.5);
    assert_close(
        &one_step(method, column(&[0.0]), column(&[0.0, 0.0, 2.0])).centers,
        &[2.0 / 33.0],
    );
}

#[test]
fn keller_klawonn_weighs_by_the_inverse_scatter() {
    let weights = on_a_rectangle(KellerKlawonn::new(1)).details.feature_weights.unwrap();
    assert_close(&weights, &[0.8, 0.2]);
}

#[test]
fn pfscm_gives_up_some_weight_under_a_small_penalty() {
    // Each weight is gamma over twice its scatter.
    let model = on_a_rectangle(Pfscm::new(1).gamma(3.2).ridge(0.0));
    assert_close(&model.details.feature_weights.unwrap(), &[0.4, 0.1]);
}

#[test]
fn wlfc_charges_nothing_for_neighbours_that_agree() {
    // Equal rows are linked with the similarity 1, but already agree; so this is fuzzy c-means.
    let method = Wlfc::new(2).gamma(5.0).ridge(0.0).n_neighbors(1);
    assert_close(&on_a_line(method, &[0.0, 0.0, 2.0, 2.0, 4.0, 4.0]), &[0.4, 3.6]);
}

#[test]
fn sparse_k_means_weighs_by_the_sums_of_squares_between_clusters() {
    assert_close(&weights_on_a_cross(SparseKMeans::new(2).s(1.4)), &[1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn sskm_weighs_by_the_total_less_each_clusters_own() {
    let length = 65.0_f64.sqrt();
    let weights = weights_on_a_cross(SparseSubspaceKMeans::new(2).s(1.4));
    assert_close(&weights, &[1.0, 0.0, 8.0 / length, 1.0 / length]);
}

#[test]
fn ewkm_weighs_by_a_softmax() {
    let most = E / (1.0 + E);
    let weights = weights_on_a_cross(EntropyWeightedKMeans::new(2).gamma(2.0));
    assert_close(&weights, &[most, 1.0 - most, 1.0 - most, most]);
}

#[test]
fn gustafson_kessel_measures_by_a_metric_of_unit_volume() {
    // It is diag(2, 1/2), under which each row lies at 4.
    assert_close([&on_a_rectangle(GustafsonKessel::new(1)).objective], &[16.0]);
}

#[test]
fn admm_has_the_same_minimum_and_the_penalty_4_c_n_d() {
    let model = on_a_rectangle(FuzzyCMeansAdmm::new(1));
    assert_close([&model.objective, &model.details.penalty.unwrap()], &[16.0, 32.0]);
}

#[test]
fn gath_geva_reports_the_log_likelihood() {
    let each_row = 1.0 + (2.0 * TAU).ln();
    assert_close([&on_a_rectangle(GathGeva::new(1)).objective], &[4.0 * each_row]);
}

#[test]
fn the_balanced_method_hands_over_the_cheapest_row() {
    assert_close(&on_a_line(BalancedCMeans::new(2).m(2.0), &[0.0, 0.5, 1.0, 4.0]), &[0.25, 2.5]);
}

#[test]
fn a_fit_reports_only_the_stages_that_its_plan_allows() {
    let x =
        Array2::from_shape_fn((40_000, 2), |(i, p)| (i % 3 * 3) as f64 + ((i + p) as f64).sin());
    let names = |plan: Plan| {
        let stages = FuzzyCMeans::new(3).plan(plan).fit(x.view()).unwrap().model.stages;
        Vec::from_iter(stages.into_iter().map(|stage| stage.name))
    };
    let bare = ["survey", "seeding", "fit", "calibration", "assignment"];
    assert_eq!(names(Plan::published().diagnose(false)), bare);
    assert!(names(Plan::auto()).iter().any(|name| name == "warm start"));
}
