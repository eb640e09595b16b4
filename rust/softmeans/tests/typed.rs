//! Each method's own result, and errors with fields.

use ndarray::{Array2, array, s};
use softmeans::details::Covariances;
use softmeans::*;

/// Three clumps, with row i in clump i % 3.
fn clumps() -> Array2<f64> {
    let value = |k: usize| 9.0 * f64::from(k / 3 % 3 == k % 3) + ((k * k) as f64).sin();
    Array2::from_shape_fn((90, 3), |(i, p)| value(3 * i + p))
}

fn has_its_details<M: Clusterer<Details: PartialEq> + Clone>(method: M) -> Result<()> {
    for plan in [Plan::auto(), Plan::published()] {
        let method = method.clone().plan(plan).max_iter(10);
        let x = clumps() / 9.0;
        let typed = method.cluster(x.view())?;
        let plain = method.fit(x.view())?;
        assert_eq!(typed.memberships, plain.memberships);
        assert!(M::details_of(&plain.details) == Some(typed.details));
    }
    assert!(M::details_of(&Details::default()).is_none());
    Ok(())
}

#[test]
fn every_method_fills_its_own_type_under_both_plans() -> Result<()> {
    has_its_details(FuzzyCMeans::new(3))?;
    has_its_details(GustafsonKessel::new(3))?;
    has_its_details(GathGeva::new(3))?;
    has_its_details(FuzzyCMeansAdmm::new(3).metric(Distance::Euclidean))?;
    has_its_details(SpectralCMeans::new(3))?;
    has_its_details(BalancedCMeans::new(3))?;
    has_its_details(Refcmfs::new(3))?;
    has_its_details(Rsfkm::new(3))?;
    has_its_details(PossibilisticCMeans::new(3))?;
    has_its_details(Apcm::new(3))?;
    has_its_details(Sapcm::new(3))?;
    has_its_details(SequentialPcm::new())?;
    has_its_details(SequentialPcm::new().radius(0.3))?;
    has_its_details(Pfscm::new(3))?;
    has_its_details(KellerKlawonn::new(3))?;
    has_its_details(Wlfc::new(3))?;
    has_its_details(EntropyWeightedKMeans::new(3))?;
    has_its_details(SparseKMeans::new(3).max_features(2))?;
    has_its_details(SparseSubspaceKMeans::new(3))
}

#[test]
fn details_follow_a_new_order() -> Result<()> {
    let method = GathGeva::new(3).covariance_type(CovarianceType::Diagonal);
    let found = method.cluster(clumps().slice(s![1.., ..]))?;
    let turned = found.reorder(&[2, 0, 1])?;
    assert_eq!(turned.details.priors[0], found.details.priors[2]);
    assert_ne!(turned.details.priors, found.details.priors);
    let Covariances::Diagonal(variances) = &turned.details.covariances else { panic!() };
    assert_eq!(variances.dim(), (3, 3));
    Ok(())
}

#[test]
fn an_automatic_m_undoes_a_given_one() -> Result<()> {
    let method = Refcmfs::new(3).m(1.7);
    assert_eq!(method.cluster(clumps().view())?.details.m, 1.7);
    assert_eq!(method.automatic_m().cluster(clumps().view())?.details.m, 1.1);
    Ok(())
}

#[test]
fn new_calls_give_fields_and_old_ones_the_same_as_text() -> Result<()> {
    let x = array![[0.0, 1.0], [2.0, f64::NAN], [3.0, 4.0]];
    let method = GathGeva::new(1).missing(Missing::Ignore);
    assert!(method.abilities().needs_whole_rows);
    let typed = method.cluster(x.view()).unwrap_err();
    assert!(matches!(typed, Error::Data(DataError::PartialRow { row: 1, .. })));
    assert!(matches!(method.fit(x.view()), Err(Error::Input(text)) if text == typed.to_string()));

    let model = FuzzyCMeans::new(1).at_centers(Samples::from_slice(&[0.0, 0.0], 2)?)?;
    let narrow = model.one_by_one().predict(&[1.0]);
    assert!(matches!(narrow, Err(Error::Data(DataError::FeatureCount { given: 1, fitted: 2 }))));
    assert!(matches!(model.predict(array![[1.0]].view()), Err(Error::Input(_))));
    Ok(())
}
