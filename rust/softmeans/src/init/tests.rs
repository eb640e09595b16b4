//! Each part of the start, on rows whose answer is plain.

use super::apportion::{Bounds, apportion};
use super::bisecting::split_and_join;
use super::cut::{Cell, cuts_of};
use super::groups::{Groups, Parting};
use super::lloyd::{MOST_STEPS, descend, lloyd};
use super::local_search::{Effort, local_search};
use super::pca::Pca;
use super::span::Span;
use super::swaps::Swaps;
use super::trials_of_m::{largest_sound_m, lower};
use super::trim;
use crate::prepare::coreset::coreset;
use crate::prepare::fixture::{Fixture, groups, random};
use crate::prepare::seeding::{plus_plus, random_rows};
use ndarray::{Array2, Axis, arr2, array, concatenate};

const LINE: [[f64; 1]; 3] = [[0.0], [50.0], [70.0]];
/// Two share the first group, and one has the other two.
const STUCK: [[f64; 1]; 3] = [[-0.8], [0.8], [60.0]];

#[test]
fn the_one_swap_that_pays_takes_a_shared_centre_to_the_double_cluster() {
    let rows = Fixture::new(groups(&arr2(&LINE), &[50; 3]));
    let stuck = rows.enter(&arr2(&STUCK));
    let paying = rows.with(|subset| Swaps::of(subset, &stuck, &mut random()).unwrap().paying(1.0));
    assert!(matches!(paying[..], [swap] if swap.drop < 2 && swap.split == 2));
}

#[test]
fn local_search_finds_the_group_that_k_means_cannot_with_steps_or_without() {
    let centers = arr2(&LINE);
    let rows = Fixture::new(groups(&centers, &[50; 3]));
    let stuck = rows.enter(&arr2(&STUCK));
    rows.with(|subset| {
        assert!(!rows.finds(&lloyd(subset, stuck.clone(), MOST_STEPS).unwrap().0, &centers, 1.0));
        for steps in [0, 100] {
            let effort = Effort { steps, least_ratio: 1.0 };
            let found = local_search(subset, stuck.clone(), effort, &mut random()).unwrap();
            assert!(rows.finds(&found, &centers, 1.0));
        }
    });
}

#[test]
fn local_search_turns_two_centres_that_cut_a_rectangle_the_long_way() {
    let corners = array![[-30.0, -10.0], [-30.0, 10.0], [30.0, -10.0], [30.0, 10.0]];
    let rows = Fixture::new(groups(&corners, &[50; 4]));
    let stuck = rows.enter(&array![[0.0, -10.0], [0.0, 10.0]]);
    rows.with(|subset| {
        let effort = Effort { steps: 100, least_ratio: 1.0 };
        let found = local_search(subset, stuck, effort, &mut random()).unwrap();
        assert!(rows.finds(&found, &array![[-30.0, 0.0], [30.0, 0.0]], 1.0));
    });
}

#[test]
fn a_cut_parts_a_small_group_from_a_large_one() {
    Fixture::new(groups(&array![[0.0], [12.0]], &[400, 10])).with(|subset| {
        let cells = [Cell::whole(subset).unwrap()];
        let cut = cuts_of(&cells, subset, &mut random()).unwrap().remove(0).unwrap();
        assert_eq!(cut.halves.iter().map(|half| half.rows.len()).min(), Some(10));
    });
}

#[test]
fn equal_rows_have_no_cut() {
    Fixture::new(Array2::ones((9, 2))).with(|subset| {
        let cells = [Cell::whole(subset).unwrap()];
        assert!(cuts_of(&cells, subset, &mut random()).unwrap()[0].is_none());
    });
}

#[test]
fn bisecting_finds_every_group_of_a_grid() {
    let centers = Array2::from_shape_fn((49, 2), |(j, p)| 12.0 * [j / 7, j % 7][p] as f64);
    let rows = Fixture::new(groups(&centers, &[30; 49]));
    let found = rows.with(|subset| split_and_join(subset, 49, &mut random()).unwrap());
    assert!(rows.finds(&found.unwrap(), &centers, 1.0));
}

#[test]
fn bisecting_gives_up_on_noise() {
    let rows = Fixture::new(groups(&Array2::zeros((1, 100)), &[1000]));
    assert!(rows.with(|subset| split_and_join(subset, 20, &mut random()).unwrap()).is_none());
}

#[test]
fn hartigans_rule_ends_lower_than_lloyds_on_few_long_rows() {
    Fixture::new(groups(&Array2::zeros((1, 200)), &[60])).with(|subset| {
        let seeds = random_rows(subset, 6, &mut random()).unwrap();
        let stuck = lloyd(subset, seeds.clone(), MOST_STEPS).unwrap().1;
        assert!(descend(subset, seeds, f64::INFINITY, MOST_STEPS).unwrap().error < 0.998 * stuck);
    });
}

#[test]
fn the_span_gives_its_rows_back() {
    Fixture::new(groups(&Array2::zeros((1, 100)), &[12])).with(|subset| {
        let span = Span::of(subset, 2).unwrap().unwrap();
        let back = span.leave(&span.subset().points(&[3, 11]));
        assert_eq!(span.subset().rows.dim().1, 13);
        assert!((back - subset.points(&[3, 11])).iter().all(|error| error.abs() < 1e-9));
    });
}

#[test]
fn principal_components_keep_the_groups() {
    let centers = Array2::from_shape_fn((4, 120), |(j, p)| 3.0 * f64::from(p % 4 == j));
    let rows = Fixture::new(groups(&centers, &[150; 4]));
    let found = rows.with(|subset| {
        let pca = Pca::of(subset, 4, &mut random()).unwrap().unwrap();
        assert_eq!(pca.subset().rows.dim().1, 32);
        pca.leave(pca.subset().points(&[0, 150, 300, 450])).unwrap()
    });
    assert!(rows.finds(&found, &centers, 1.5));
}

#[test]
fn a_coreset_keeps_a_rare_far_group() {
    let centers = Array2::from_shape_fn((2, 40), |(j, _)| 100.0 * j as f64);
    let rows = Fixture::new(groups(&centers, &[20_000, 2]));
    let seeds = rows.with(|subset| {
        let fewer = coreset(subset, 30, &mut random()).unwrap().unwrap();
        assert!(fewer.subset().len() <= 3000);
        plus_plus(&fewer.subset(), 2, &mut random()).unwrap()
    });
    assert!(rows.finds(&seeds, &centers, 12.0));
}

#[test]
fn trimming_takes_lone_rows_and_leaves_a_small_far_group() {
    let x = groups(&array![[0.0, 0.0], [80.0, 0.0]], &[400, 12]);
    let x = concatenate![Axis(0), x, array![[40.0, 60.0], [-50.0, -70.0]]];
    let noise = Fixture::new(x).with(|subset| trim::noise(subset, 2).unwrap());
    assert_eq!(Vec::from_iter((400..414).filter(|&i| noise[i])), [412, 413]);
}

#[test]
fn pieces_are_joined_until_valleys_part_them() {
    let centers = array![[0.0, 0.0], [10.0, 0.0]];
    let rows = Fixture::new(groups(&centers, &[300; 2]));
    let found = rows.with(|subset| {
        let seeds = plus_plus(subset, 6, &mut random()).unwrap();
        Groups::parted(subset, subset, seeds, Parting::Neighbours).unwrap().centers
    });
    assert!(found.nrows() == 2 && rows.finds(&found, &centers, 0.5));
}

#[test]
fn a_group_gets_as_many_centres_as_its_weight_needs() {
    let rows = Fixture::new(groups(&array![[0.0], [100.0]], &[90, 30]));
    let border = rows.enter(&array![[50.0]])[[0, 0]];
    let bounds = [Bounds { least: 30.0, most: 30.0 }; 4];
    let found = rows.with(|subset| apportion(subset, &bounds, &mut random()).unwrap());
    assert_eq!(found.iter().filter(|&&center| center < border).count(), 3);
}

#[test]
fn the_fuzzifiers_that_are_tried_need_no_logarithms() {
    let powers = std::iter::successors(Some(2.0), |&m| Some(lower(m))).map(|m| 1.0 / (m - 1.0));
    let expected = [1.0, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0];
    assert!(powers.zip(expected).all(|(power, expected)| (power - expected).abs() < 1e-9));
}

#[test]
fn m_is_lowered_only_where_centres_would_close_in() {
    let m = |d: usize| {
        let centers = Array2::from_shape_fn((2, d), |(j, p)| 6.0 * f64::from(j == 1 && p == 0));
        let rows = Fixture::new(groups(&centers, &[200; 2]));
        rows.with(|subset| largest_sound_m(subset, 2.0, &mut rows.enter(&centers)).unwrap())
    };
    assert_eq!(m(2), 2.0);
    assert!(m(100) < 1.3);
}
