import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import roc_auc_score

import softmeans as sm
from reference.validity import anomaly_scores, outlier_scores
from shapes import amid_noise, unequal_blobs, with_uniform_noise
from support import ROOT, blobs, doubts_allowed, every_estimator, make


@every_estimator
def test_scores_equal_the_reference_and_mark_the_noise(name):
    X = blobs(900, gap=10)[0]
    model = make(name).fit(X)
    scores = model.outlier_scores(X)
    if name != "spectral":
        assert_allclose(scores, outlier_scores(model.transform(X), model.predict(X)), atol=1e-9)
    assert_array_equal(model.result_.noise, scores > 3)
    rows = "1 row is" if (scores > 3).sum() == 1 else f"{(scores > 3).sum()} rows are"
    assert f"\n{rows} noise" in model.result_.summary()
    assert model.outlier_scores(X[:5] + 500).min() > 10
    assert_allclose(make(name).fit(X * 1e6).outlier_scores(X * 1e6), scores, atol=1e-3)


@pytest.mark.parametrize("d", [5, 20, 100])
def test_scores_above_three_part_noise_from_unequal_clusters(d):
    flagged = []
    for seed in range(100, 104):
        X = unequal_blobs(d, seed)[0]
        noise = sm.SAPCM(12, random_state=0).fit(with_uniform_noise(X, seed)).result_.noise
        flagged.append([noise[: len(X)].mean(), noise[len(X) :].mean()])
    clean, noise = np.mean(flagged, axis=0)
    assert clean <= 0.01
    assert noise >= 0.95


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_identical_rows_are_not_noise_and_their_neighbours_score_finitely(dtype):
    X = np.vstack([blobs(200, 2, 2)[0], np.full((50, 2), 77.7)]).astype(dtype)
    model = make("fcm").fit(X)
    assert not model.result_.noise[200:].any()
    near, far = model.outlier_scores(np.array([[77.7, 77.701], [77.7, 99]], dtype))
    assert near < 3 < far < 1e3


def test_a_model_saved_without_scores_says_so():
    model = sm.load(ROOT / "tests" / "fixtures" / "format1" / "sapcm.softmeans")
    assert model.result_.noise is None
    assert "saved without outlier scores" in model.result_.summary()
    with pytest.raises(ValueError, match=r"no outlier scores.*0\.1; fit it again"):
        model.outlier_scores(pd.DataFrame(model.cluster_centers_, columns=list("abcd")))


@pytest.mark.parametrize("name", ["fcm", "pfscm", "gg-diag"])
@pytest.mark.parametrize("kind", ["even", "loud columns", "correlated"])
def test_gaps_do_not_make_a_row_noise(name, kind):
    rng, (X, y, centers) = np.random.default_rng(0), blobs(6000, 60, gap=150)
    noise = X - centers[y]
    if kind == "loud columns":
        noise *= np.linspace(3, 0.5, 60)
    elif kind == "correlated":
        noise += 0.2 * rng.normal(size=(6000, 10)) @ rng.normal(size=(10, 60))
    X = centers[y] + noise
    X[:2000, 12:] = np.nan
    X[2000:4000][rng.random((2000, 60)) < 0.7] = np.nan
    X[0, :12] += 12
    model = make(name, missing="ignore").fit(X)
    assert model.result_.noise[0]
    assert model.result_.noise.reshape(3, -1).mean(axis=1).max() < 0.008
    assert model.outlier_scores(X).reshape(3, -1)[:, 1:].std(axis=1) == pytest.approx(
        [1] * 3, abs=0.15
    )


@doubts_allowed
@pytest.mark.parametrize("name", ["fcm", "refcmfs", "pfscm", "gk", "sskm"])
@pytest.mark.parametrize("c", [3, 20])
def test_anomaly_scores_equal_the_reference(name, c):
    X = blobs(1501, 5, c, gap=8)[0]
    model = make(name, c).fit(X)
    expected = anomaly_scores(model.transform(X), model.predict(X))
    assert_allclose(model.anomaly_scores(X), expected, rtol=1e-9)


@doubts_allowed
@every_estimator
def test_noise_ranks_first_even_with_a_cluster_of_its_own(name):
    X, y = amid_noise(4, 8, noise=40)
    scores = make(name, 5).fit(X).anomaly_scores(X)
    assert roc_auc_score(y < 0, scores) > 0.97


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
@pytest.mark.parametrize("folder", sorted((ROOT / "tests" / "fixtures").glob("format*")), ids=str)
def test_models_of_earlier_releases_have_anomaly_scores(folder):
    models = [sm.load(path) for path in sorted(folder.glob("*.softmeans"))]
    plain = [model for model in models if not (model.result_.encoding or model.result_._is_graph)]
    assert plain
    for model in plain:
        centers = model.cluster_centers_
        far = -1000 * np.abs(centers).max(axis=0, keepdims=True)
        *near, remote = model.anomaly_scores(np.vstack([centers, far]))
        assert 0 <= min(near) < remote
