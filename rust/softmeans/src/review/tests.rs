//! Each question of the review, on a partition that deserves its warning and on one that does not.

use super::capture::{capturing_columns, may_be_captured};
use super::diagnose::{diagnose, row_fits};
use super::distances::are_distances;
use super::separations::{nearest_separations, squared_separations};
use super::temperatures::temperatures;
use super::units::unequal_scales;
use super::valleys::{APART, valleys};
use crate::Warning;
use crate::prepare::fixture::{Fixture, groups};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::{Array2, array};

fn two_groups(separation: f64) -> Array2<f64> {
    groups(&array![[0.0, 0.0], [separation, 0.0]], &[400; 2])
}

/// The kind of warning that fuzzy clusters with these `centers` get on two groups.
fn diagnosis(centers: Array2<f64>, m: f64) -> Option<&'static str> {
    let rows = Fixture::new(two_groups(10.0));
    let partition = Partition::new(rows.enter(&centers), Metric::Euclidean, Rule::Fuzzy { m });
    rows.with(|subset| {
        let fits = row_fits(subset, &partition).unwrap();
        let sums = fits.member_sums(subset.weights(), partition.len());
        let found = diagnose(subset, &partition, &sums, None, || Ok(String::new())).unwrap();
        found.as_ref().map(Warning::kind)
    })
}

#[test]
fn a_partition_is_sound_merged_flat_or_has_an_empty_cluster() {
    let sound = array![[0.0, 0.0], [10.0, 0.0]];
    assert_eq!(diagnosis(sound.clone(), 2.0), None);
    assert_eq!(diagnosis(sound, 100.0), Some("flat_memberships"));
    assert_eq!(diagnosis(array![[5.0, 0.0], [5.01, 0.0]], 2.0), Some("merged_centers"));
    assert_eq!(diagnosis(array![[5.0, 0.0], [5.0, 90.0]], 2.0), Some("empty_clusters"));
}

#[test]
fn separations_are_squared_and_leave_each_centre_itself_out() {
    let centers = array![[0.0, 0.0], [3.0, 4.0], [3.0, 5.0]];
    assert_eq!(squared_separations(&centers).row(0), array![0.0, 25.0, 34.0]);
    assert_eq!(nearest_separations(&centers), array![25.0, 1.0, 1.0]);
}

#[test]
fn two_groups_have_a_valley_and_the_halves_of_one_have_none() {
    let evidence = |separation: f64| {
        let x = two_groups(separation);
        let labels = Vec::from_iter(x.column(0).iter().map(|&x| usize::from(x > separation / 2.0)));
        Fixture::new(x).with(|subset| valleys(subset, &labels, 2).unwrap()[0].evidence(2))
    };
    assert!(evidence(0.0) < APART && evidence(5.0) > APART);
}

#[test]
fn a_cluster_that_looks_only_at_a_column_of_mostly_zeros_is_captured() {
    let mut x = two_groups(10.0);
    x.column_mut(1)
        .indexed_iter_mut()
        .for_each(|(i, y)| *y = if i % 5 == 0 { 9.0 + *y } else { 0.0 });
    let rows = Fixture::new(x);
    let with_weights = |centers: Array2<f64>, weights: Array2<f64>| {
        Partition::new(rows.enter(&centers), Metric::Weighted(weights), Rule::Hard)
    };
    let captured = with_weights(array![[5.0, 0.0], [5.0, 9.0]], array![[0.0, 1.0], [0.5, 0.5]]);
    let sound = with_weights(array![[0.0, 1.8], [10.0, 1.8]], Array2::ones((2, 2)));
    rows.with(|subset| {
        let found = capturing_columns(subset, &captured).unwrap();
        assert!(matches!(found[..], [Warning::CapturingColumn { column: 1, .. }]));
        assert!(may_be_captured(subset, &captured).unwrap());
        assert!(!may_be_captured(subset, &sound).unwrap());
    });
}

#[test]
fn a_table_of_distances_is_told_from_another_square_one() {
    let positions = Vec::from_iter(0..40);
    let is_taken = |x| Fixture::new(x).with(|subset| are_distances(subset, &positions));
    assert!(is_taken(Array2::from_shape_fn((40, 40), |(i, k)| i.abs_diff(k) as f64)));
    assert!(!is_taken(groups(&Array2::from_elem((1, 40), 9.0), &[40])));
}

#[test]
fn a_column_in_far_larger_units_is_noticed() {
    let warns = |unit: f64| {
        let x =
            groups(&array![[0.0, 0.0, 0.0], [0.0, 8.0, 8.0]], &[200; 2]) * array![unit, 1.0, 1.0];
        let rows = Fixture::new(x);
        let centers = if unit > 1.0 {
            array![[-unit, 4.0, 4.0], [unit, 4.0, 4.0]]
        } else {
            array![[0.0, 0.0, 0.0], [0.0, 8.0, 8.0]]
        };
        let partition = Partition::nearest(rows.enter(&centers));
        rows.with(|subset| unequal_scales(subset, &partition).unwrap().is_some())
    };
    assert!(warns(1000.0) && !warns(1.0));
}

#[test]
fn a_round_cluster_has_about_its_distance_over_its_features_as_its_temperature() {
    let centers = Array2::from_shape_fn((2, 16), |(j, p)| 5.0 * f64::from(j == 1 && p == 0));
    let rows = Fixture::new(groups(&centers, &[1000; 2]));
    let partition = Partition::nearest(rows.enter(&centers));
    rows.with(|subset| {
        let fits = row_fits(subset, &partition).unwrap();
        let found = temperatures(&partition, fits.rows.iter().map(|row| (row, 1.0)));
        // The rows lie at about 4.
        let round = 0.25 * subset.whole.frame().scale;
        assert!(found.iter().all(|own| (0.9..1.3).contains(&(own / round))), "{found:?}");
    });
}
