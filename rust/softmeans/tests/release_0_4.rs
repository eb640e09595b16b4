//! A program that names every public item that release 0.4 added. It must keep compiling and passing,
//! so it is never rewritten.

use ndarray::{Array1, Array2, ArrayView2, array};
use softmeans::blocks::Source;
use softmeans::validity::{self, Memberships};
use softmeans::*;

/// Two clumps in turn, in the directions of the two axes.
fn pairs() -> Array2<f64> {
    let noise = |k: usize| (k as f64).sin() + (1.7 * k as f64).cos();
    Array2::from_shape_fn((120, 2), |(i, p)| 20.0 * f64::from(i % 2 == p) + noise(5 * i + p))
}

fn alternate(labels: &Array1<u32>) -> bool {
    labels.indexed_iter().all(|(i, &j)| (j == labels[0]) == (i % 2 == 0))
}

#[test]
fn limits_of_size() -> Result<()> {
    let x = pairs();
    let method = BalancedCMeans::new(2).m(None).size_min(&[10.0]).size_max(&[40.0, 110.0]);
    let fit = method.fit(x.view())?;
    assert_eq!(fit.details.sizes, Some(array![40.0, 80.0]));
    assert!(fit.details.prices.as_ref().is_some_and(|prices| prices[0] > prices[1]));

    let (x, weights) = (array![[0.0], [1.0], [2.0]], array![1.0, 1.0, 10.0]);
    let fit = BalancedCMeans::new(2).size_max(&[6.0]).fit_weighted(x.view(), weights.view())?;
    let Warning::OutsideLimits { clusters, heaviest, .. } = &fit.warnings[0] else { panic!() };
    assert_eq!((clusters.len(), *heaviest, fit.warnings[0].kind()), (1, 10.0, "outside_limits"));
    Ok(())
}

#[test]
fn categories_and_weights_of_columns() -> Result<()> {
    let mut x = pairs();
    x.column_mut(1).indexed_iter_mut().for_each(|(i, code)| *code = (i / 60) as f64);
    let rows = Samples::new(x.view()).categorical(&[0, 2])?;
    assert_eq!(Source::levels(&rows), [0, 2]);
    let method = FuzzyCMeans::new(2).scale(true).column_weights(vec![10.0, 1.0]);
    let (model, found) = method.fit_samples(rows, Output::Labels, &())?;
    assert!(alternate(&found.labels) && model.centers().ncols() == 3);

    let unweighted = GathGeva::new(2).column_weights(vec![2.0, 1.0]).fit(pairs().view())?;
    assert_eq!(unweighted.warnings, [Warning::ColumnWeightsIgnored]);
    assert_eq!(unweighted.warnings[0].kind(), "column_weights_ignored");
    Ok(())
}

#[test]
fn a_graph_without_a_thin_place() -> Result<()> {
    let mut state = 1_u64;
    let x = Array2::from_shape_simple_fn((600, 50), || {
        state = state * 48_271 % 2_147_483_647;
        state as f64
    });
    let warnings = SpectralCMeans::new(6).n_neighbors(30).fit(x.view())?.model.warnings;
    let found = warnings.iter().find(|warning| warning.kind() == "no_thin_place");
    assert!(matches!(found, Some(Warning::NoThinPlace { leak, .. }) if *leak > 0.0));
    Ok(())
}

#[test]
fn probabilities_and_confidence() -> Result<()> {
    let x = pairs();
    let (rows, fit) = (Samples::new(x.view()), FuzzyCMeans::new(2).fit(x.view())?);
    let probabilities: Array2<f64> = fit.cluster_probabilities(x.view())?;
    assert!((probabilities[[0, fit.labels[0] as usize]] - fit.confidence[0]).abs() < 1e-9);
    let found = fit.assign_with_confidence(rows, Output::Probabilities, &())?;
    assert!(matches!(found.matrix, Matrix::F64(matrix) if matrix == probabilities));
    assert!(matches!(found.confidence, Some(Matrix::F64(column)) if column.dim() == (120, 1)));
    Ok(())
}

#[test]
fn indices_of_sparse_memberships_in_a_models_units() -> Result<()> {
    let x = pairs();
    let (rows, fit) = (Samples::new(x.view()), Refcmfs::new(2).fit(x.view())?);
    let sparse = fit.assign(rows, Output::SparseMemberships, &())?.sparse_memberships.unwrap();
    let SparseMemberships { values, clusters, row_starts, n_clusters, .. } = &sparse;
    assert_eq!((values.len(), clusters.len(), *n_clusters), (row_starts[120], row_starts[120], 2));

    let (u, dense, centers) =
        (Memberships::new(sparse.as_samples()?), fit.memberships.view(), fit.centers());
    let (rows, centers) = (rows.measured_by(&[1.0, 2.0])?, centers.view());
    // Functions of views, as in every release: a caller may name their type.
    let [coefficient, modified, entropy]: [fn(ArrayView2<f64>) -> Result<f64>; 3] = [
        validity::partition_coefficient,
        validity::modified_partition_coefficient,
        validity::partition_entropy,
    ];
    for (of_sparse, of_dense) in [
        (u.partition_coefficient()?, coefficient(dense)?),
        (u.modified_partition_coefficient()?, modified(dense)?),
        (u.partition_entropy()?, entropy(dense)?),
        (u.xie_beni(rows, centers, 2.0, &())?, validity::xie_beni(rows, dense, centers, 2.0, &())?),
        (
            u.fukuyama_sugeno(rows, centers, 2.0, &())?,
            validity::fukuyama_sugeno(rows, dense, centers, 2.0, &())?,
        ),
        (u.fuzzy_silhouette(rows, 1.0, &())?, validity::fuzzy_silhouette(rows, dense, 1.0, &())?),
    ] {
        assert!((of_sparse - of_dense).abs() <= 1e-9 * of_dense.abs());
    }
    Ok(())
}
