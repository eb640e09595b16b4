//! A program that names every public item that release 0.2 added. It must keep compiling and passing,
//! so it is never rewritten.

use ndarray::{Array1, Array2, Axis, array};
use softmeans::image::{Image, Segmentation, Segmenter};
use softmeans::*;

/// Two clumps of unequal size, in the directions of the two axes.
fn clumps() -> Array2<f64> {
    let noise = |k: usize| (k as f64).sin() + (1.7 * k as f64).cos();
    Array2::from_shape_fn((120, 2), |(i, p)| {
        20.0 * f64::from((i < 80) == (p == 0)) + noise(5 * i + p)
    })
}

fn are_the_clumps(labels: &Array1<u32>) -> bool {
    labels.indexed_iter().all(|(i, &j)| (j == labels[0]) == (i < 80))
}

#[test]
fn new_methods_and_parameters() -> Result<()> {
    let x = clumps();
    let method = GathGeva::new(2).m(2.0).covariance_type(CovarianceType::Full).prior_rows(2.0);
    let fits = [
        method.fit(x.view())?,
        GustafsonKessel::new(2).automatic_m().fit(x.view())?,
        FuzzyCMeans::new(2).metric(Dissimilarity::Cosine).fit(x.view())?,
        Refcmfs::new(2).metric(Dissimilarity::Euclidean).fit(x.view())?,
        SparseKMeans::new(2).max_features(1).fit(x.view())?,
        SparseSubspaceKMeans::new(2).max_features(None).fit(x.view())?,
        Apcm::new(2).width_rule(WidthRule::Local).fit(x.view())?,
        SequentialPcm::new().radius(5.0).fit(x.view())?,
    ];
    for fit in &fits {
        assert!(are_the_clumps(&fit.labels));
        assert_eq!(fit.outlier_scores(x.view())?.mapv(|score| score > 3.0), fit.noise);
    }
    assert!(fits[6].details.shells.is_some() && fits[7].details.radii.is_some());
    assert!(validity::valley_depth(Samples::new(x.view()), fits[0].labels.view(), &())? > 2.0);
    let curve = SparseKMeans::new(2).gap_curve(&Samples::new(x.view()), Some(&[1.2]), 2, &())?;
    assert_eq!(curve.first_peak(), 1.2);
    Ok(())
}

#[test]
fn reordering_and_given_centres() -> Result<()> {
    let x = clumps();
    let fit = GathGeva::new(2).fit(x.view())?;
    let swapped = fit.reorder(&[1, 0])?;
    assert_eq!(swapped.labels, 1 - &fit.labels);
    assert_eq!(swapped.labels, fit.predictor.reorder(&[1, 0])?.predict(x.view())?);
    assert_eq!(swapped.memberships, fit.memberships.select(Axis(1), &[1, 0]));
    assert_eq!(swapped.centers, swapped.centers());
    let larger = swapped.labels[0] as usize;
    assert!((swapped.details.priors.as_ref().unwrap()[larger] - 2.0 / 3.0).abs() < 1e-6);
    assert!(matches!(fit.reorder(&[1, 1]), Err(Error::Parameter { name: "order", .. })));

    let mut model = FuzzyCMeans::new(2).with_centers(Samples::new(fit.centers.view()))?;
    assert_eq!(
        (model.centers(), model.predict(x.view())?),
        (fit.centers.clone(), fit.labels.clone())
    );
    assert!(GathGeva::new(2).with_centers(Samples::new(fit.centers.view())).is_err());
    model.warnings.push(Warning::EmptyClusters { clusters: vec![0] });
    assert_eq!(model.reorder(&[1, 0])?.warnings, [Warning::EmptyClusters { clusters: vec![1] }]);
    Ok(())
}

#[test]
fn gaps_and_sparse_rows() -> Result<()> {
    fn sparse<'a, I: SparseIndex>(
        values: &'a [f64],
        columns: &'a [I],
        starts: &'a [I],
    ) -> Result<Samples<'a>> {
        Samples::sparse(values, columns, starts, 2)
    }

    let (x, mask) =
        (clumps(), Array2::from_shape_fn((120, 2), |(i, p)| i == 7 || (i, p) == (9, 0)));
    let rows = Samples::new(x.view()).masked(mask.view())?;
    let refused = FuzzyCMeans::new(2).missing(Missing::Error).fit_source(&rows, &());
    assert!(matches!(refused, Err(Error::Masked { row: 7, column: 0, .. })));
    let method = FuzzyCMeans::new(2).missing(Missing::Ignore);
    let (model, found) = method.fit_samples(rows, Output::Imputed, &())?;
    assert!(found.labels[7] == NO_LABEL && found.noise.is_some());
    assert!((found.matrix.into_array::<f64>()[[9, 0]] - 20.0).abs() < 1.0);
    assert!(model.impute(array![[f64::NAN, 20.0]].view())?[[0, 0]].abs() < 1.0);
    assert!(model.with_missing(Missing::Error).assign(rows, Output::OutlierScores, &()).is_err());
    assert!(matches!(
        method.fit(array![[1.0, f64::NAN], [2.0, f64::NAN]].view()),
        Err(Error::EmptyColumn { column: 1 })
    ));
    assert!(matches!(
        method.fit(array![[1.0], [f32::MIN]].view()),
        Err(Error::FillValue { row: 1, column: 0, value: _ })
    ));

    let found =
        model.assign(sparse(&[20.0, 20.0], &[0_u32, 1], &[0, 1, 2])?, Output::Labels, &())?;
    assert_eq!(found.labels, model.predict(array![[20.0, 0.0], [0.0, 20.0]].view())?);
    Ok(())
}

#[test]
fn kinds_of_warning() {
    let warnings = [
        Warning::OneCluster { remedy: String::new() },
        Warning::MostlyUnclaimed { share: 0.6, remedy: String::new() },
        Warning::NoSparseClusters,
        Warning::CapturingColumn { column: 0, clusters: vec![0] },
    ];
    let kinds = ["one_cluster", "mostly_unclaimed", "no_sparse_clusters", "capturing_column"];
    assert_eq!(warnings.map(|warning| warning.kind()), kinds);
}

#[test]
fn images() -> Result<()> {
    let (x, mask) = (clumps(), Vec::from_iter((0..120).map(|i| i != 5)));
    let image = Image::new(Samples::new(x.view()), &[12, 10])?.within(&mask)?;
    let segmenter =
        Segmenter::new(2).smoothing(None).bias_field(true).m(2.0).max_iter(200).tol(1e-3).seed(1);
    let Segmentation { mut labels, memberships, centers, bias_field, smoothing, warnings, .. } =
        segmenter.segment(image, &())?;
    assert_eq!(labels[5], NO_LABEL);
    labels[5] = labels[0];
    assert!(are_the_clumps(&labels) && smoothing >= 0.0 && warnings.is_empty());
    assert_eq!((memberships.into_array::<f64>().dim(), centers.dim()), ((120, 2), (2, 2)));
    assert_eq!(bias_field.map(|gains| gains.len()), Some(120));
    assert!(
        Image::new(Samples::new(x.view()), &[12, 11]).is_err() && image.within(&[true]).is_err()
    );
    Ok(())
}
