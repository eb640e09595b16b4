//! A program that names every public item that release 0.3 added. It must keep compiling and passing,
//! so it is never rewritten.

use ndarray::{Array1, Array2, Axis, s};
use softmeans::image::{Image, Segmenter};
use softmeans::validity::{Stability, stability};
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
fn shapes_and_distances() -> Result<()> {
    let x = pairs();
    let method = SpectralCMeans::new(2).m(None).n_neighbors(10).n_landmarks(60);
    let fit = method.clone().metric(Dissimilarity::Cosine).fit(x.view())?;
    assert!(alternate(&fit.labels) && fit.details.n_neighbors == Some(10));
    assert_eq!(fit.exemplars[1].map(|row| fit.labels[row]), Some(1));

    let distances = Array2::from_shape_fn((120, 120), |(i, k)| (&x.row(i) - &x.row(k)).abs().sum());
    assert!(alternate(&method.precomputed(true).fit(distances.view())?.labels));
    assert_eq!(FuzzyCMeans::new(2).fit(distances.view())?.warnings, [Warning::DistanceMatrix]);
    let warnings = SpectralCMeans::new(1).fit(x.view())?.model.warnings;
    assert!(matches!(warnings[..], [Warning::DisconnectedGraph { parts: 2, n_clusters: 1, .. }]));
    let kinds =
        [&Warning::DistanceMatrix, &warnings[0], &Warning::NegativeValues].map(Warning::kind);
    assert_eq!(kinds, ["distance_matrix", "disconnected_graph", "negative_values"]);
    Ok(())
}

#[test]
fn units_and_stray_rows() -> Result<()> {
    let mut x = pairs();
    x.column_mut(1).indexed_iter_mut().for_each(|(i, x)| *x = 1e4 * (i as f64).sin());
    let scaled = FuzzyCMeans::new(2).scale(true).fit(x.view())?;
    assert!(
        alternate(&scaled.labels) && scaled.scale_factors().is_some_and(|each| each[0] > each[1])
    );
    let warnings = FuzzyCMeans::new(2).fit(x.view())?.model.warnings;
    assert!(
        matches!(&warnings[..], [Warning::UnequalScales { columns, are_counts: false, .. }] if *columns == [1])
    );

    let mut x = pairs();
    x.row_mut(7).fill(9999.0);
    let doubts = FuzzyCMeans::new(2).fit(x.view())?.model.warnings;
    assert!(
        matches!(&doubts[..], [Warning::TinyClusters { clusters, rows, n_clusters: 2, .. }] if *rows == [7] && clusters.len() == 1)
    );
    assert_eq!([warnings[0].kind(), doubts[0].kind()], ["unequal_scales", "tiny_clusters"]);
    Ok(())
}

#[test]
fn streams_stability_and_alignment() -> Result<()> {
    fn storable<T: Clone + serde::Serialize + serde::de::DeserializeOwned>(_: &T) {}

    let (x, method) = (pairs(), Refcmfs::new(2));
    let fit = method.fit(x.view())?;
    for mut stream in [Stream::default(), Stream::after(fit.predictor.clone())] {
        for batch in x.axis_chunks_iter(Axis(0), 40) {
            let _: Option<Model> = method.partial_fit(&mut stream, Samples::new(batch), &())?;
        }
        let refused = GathGeva::new(2).partial_fit(&mut stream, Samples::new(x.view()), &());
        assert!(refused.is_err() && stream.seen() == 120);
        let found = stream.predictor().unwrap().reorder(&[1, 0])?;
        assert_eq!(found.reorder(&found.order_like(&fit)?)?.predict(x.view())?, fit.labels);
        storable(&stream);
    }
    let Stability { clusters, rows, .. } =
        stability(&method, Samples::new(x.view()), fit.labels.view(), 2, 3, &())?;
    assert_eq!((clusters.sum(), rows.sum()), (2.0, 120.0));
    Ok(())
}

#[test]
fn images_by_given_centres() -> Result<()> {
    let x = pairs();
    let (image, centers) = (Image::new(Samples::new(x.view()), &[12, 10])?, x.slice(s![..2, ..]));
    let found = Segmenter::new(2).smoothing(0.0).centers(centers.to_owned()).segment(image, &())?;
    assert!(alternate(&found.labels) && found.labels[0] == 0 && found.m > 1.0);
    Ok(())
}
