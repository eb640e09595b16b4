//! Choosing the number of clusters from Rust.

use softmeans::selection::{ClusterCount, CountWarning, Index};
use softmeans::*;

/// Two values for each of 400 rows, in four clumps.
fn clumps() -> Vec<f64> {
    let corner = |k: usize| 9.0 * (((k / 2) >> (k % 2)) & 1) as f64;
    (0..800).map(|k| corner(k) + ((k * k) as f64).sin() + ((3 * k * k) as f64).cos()).collect()
}

#[test]
fn the_chosen_fit_is_the_estimators_own_with_that_count() -> Result<()> {
    let x = clumps();
    let rows = Samples::from_slice(&x, 2)?;
    for index in [None, Some(Index::XieBeni), Some(Index::FuzzySilhouette)] {
        let count = ClusterCount::new(2..9).index(index).sample_size(100);
        let found = count.select(&Refcmfs::new(2).seed(3), rows, &())?;
        assert_eq!((found.n_clusters, found.warnings.len()), (4, 0));
        assert_eq!(found.assignment.labels, Refcmfs::new(4).seed(3).fit_slice(&x, 2)?.labels);
        assert_eq!(found.candidates[2].objective, found.model.objective);
        assert_eq!(found.candidates[2].score(Index::SeparateGroups), Some(4.0));
    }
    Ok(())
}

#[test]
fn doubts_have_fields_and_advice_in_rust() -> Result<()> {
    let mut x = clumps();
    x.extend([1e5, 0.0]);
    let found =
        ClusterCount::new(2..5).select(&FuzzyCMeans::new(2), Samples::from_slice(&x, 2)?, &())?;
    let [CountWarning::StrayRows { rows, .. }, more] = &found.warnings[..] else { panic!() };
    assert_eq!(rows, &[400]);
    assert!(more.to_string().ends_with("`ClusterCount::new(2..9)`"));
    Ok(())
}

#[test]
fn what_cannot_be_judged_is_refused() -> Result<()> {
    let x = clumps();
    let rows = Samples::from_slice(&x, 2)?;
    let refused =
        |count: ClusterCount, method: &dyn Estimator| match count.select(method, rows, &()) {
            Err(Error::Parameter { name, .. }) => name,
            _ => "nothing",
        };
    let usual = || ClusterCount::new(2..4);
    assert_eq!(refused(ClusterCount::new(1..4), &FuzzyCMeans::new(2)), "candidates");
    assert_eq!(refused(usual().index(Index::Elbow), &FuzzyCMeans::new(2)), "index");
    assert_eq!(refused(usual().index(Index::XieBeni), &Sapcm::new(2)), "index");
    assert_eq!(refused(usual(), &SpectralCMeans::new(2)), "estimator");
    assert_eq!(refused(usual(), &SequentialPcm::new()), "estimator");
    Ok(())
}
