"""Renumbering clusters, models from given centres, and centres that are changed."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

import softmeans as sm
from softmeans._core import result_shapes
from support import assert_close, blobs, doubts_allowed, every_estimator, make

X, y, CENTERS = blobs()
X = CENTERS[y] + (X - CENTERS[y]) * np.array([0.3, 0.6, 1.0])[y, None]
ORDER = [2, 0, 1]


@doubts_allowed
@every_estimator
def test_reorder_renumbers_everything_and_leaves_the_original(name, tmp_path):
    rows = np.vstack([X, np.full(4, np.nan)])
    model = make(name, missing="ignore").fit(rows)
    labels, centers = model.labels_.copy(), model.cluster_centers_.copy()
    model.reorder(ORDER).save(tmp_path / "model")
    new = sm.load(tmp_path / "model")
    assert_array_equal(model.labels_, labels)
    assert_array_equal(model.cluster_centers_, centers)
    assert_array_equal(np.array([*ORDER, -1])[new.labels_], labels)
    assert_array_equal(np.array(ORDER)[new.predict(X)], model.predict(X))
    assert_array_equal(new.memberships_, model.memberships_[:, ORDER])
    assert_close(new.predict_memberships(X), model.predict_memberships(X)[:, ORDER])
    assert_close(new.transform(X), model.transform(X)[:, ORDER])
    assert_close(new.outlier_scores(X), model.outlier_scores(X))
    for field, value in vars(model.result_).items():
        if isinstance(value, np.ndarray) and len(value) == 3 and "t" not in result_shapes()[field]:
            assert_array_equal(getattr(new.result_, field), value[ORDER])


@pytest.mark.parametrize(
    "order", [[0, 1], [0, 1, 1], [1, 2, 3], [-1, 0, 1], [0.0, 1, 2], "012", None]
)
def test_a_bad_order_is_explained(order):
    with pytest.raises(ValueError, match="order must be each cluster from 0 to 2 once"):
        make("fcm").fit(X).reorder(order)


def test_a_copy_has_its_own_output_setting():
    model = make("fcm").set_output(transform="pandas").fit(X)
    copy = model.reorder(ORDER)
    assert isinstance(copy.transform(X), pd.DataFrame)
    copy.set_output(transform="default")
    assert isinstance(model.transform(X), pd.DataFrame)


@pytest.mark.parametrize("method", [sm.FuzzyCMeans, sm.REFCMFS])
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize(("dtype", "shift"), [("f8", 0), ("f4", 0), ("f8", 1e9)])
@doubts_allowed
def test_from_centers_predicts_as_the_fit_that_had_them(method, metric, dtype, shift, tmp_path):
    rows = (X + shift * (metric == "euclidean")).astype(dtype)
    fitted = method(3, m=1.5, metric=metric, random_state=0).fit(rows)
    method.from_centers(fitted.cluster_centers_, m=1.5, metric=metric).save(tmp_path / "model")
    model = sm.load(tmp_path / "model")
    if metric == "euclidean":
        assert_array_equal(model.cluster_centers_, fitted.cluster_centers_, strict=True)
    assert_close(model.predict_memberships(rows), fitted.memberships_, 1e-5)
    assert model.score(rows) == pytest.approx(fitted.score(rows), rel=1e-4)
    assert_array_equal(model.predict(scipy.sparse.csr_array(rows)), fitted.labels_)
    assert "3 clusters of 0 rows" in model.result_.summary()
    with pytest.raises(ValueError, match="no outlier scores, as it was made from centres"):
        model.outlier_scores(rows)


def test_from_centers_keeps_names_and_takes_any_centres():
    model = sm.FuzzyCMeans.from_centers(pd.DataFrame(CENTERS, columns=list("abcd")))
    assert (list(model.feature_names_in_), model.m_, model.n_clusters) == (list("abcd"), 2, 3)
    assert_array_equal(sm.REFCMFS.from_centers([[0, 0]]).transform([[3, 4]]), [[5]])
    assert_array_equal(sm.FuzzyCMeans.from_centers([[1], [1]]).predict_proba([[7]]), [[0.5, 0.5]])


@pytest.mark.parametrize(
    ("centers", "parameters", "message"),
    [
        ([1, 2], {}, "centers must be 2-D"),
        (
            [[1, np.nan]],
            {"missing": "ignore"},
            "centers must be finite, got NaN at row 0, column 1",
        ),
        ([[1, 2], [0, 0]], {"metric": "cosine"}, "got zeros in row 1"),
        (CENTERS, {"n_clusters": 2}, "n_clusters must be the number of centres, 3"),
        (CENTERS, {"m": 1}, "m must"),
    ],
)
def test_bad_centres_are_explained(centers, parameters, message):
    with pytest.raises(ValueError, match=message):
        sm.FuzzyCMeans.from_centers(centers, **parameters)


@pytest.mark.parametrize("in_place", [False, True])
def test_changed_centres_are_not_ignored(in_place, tmp_path):
    model = make("gk").fit(X)
    expected = model.transform(X)
    if in_place:
        model.cluster_centers_[0] += 1
    else:
        model.cluster_centers_ = model.cluster_centers_[::-1]
    for use in (model.predict, model.transform, model.score, model.impute):
        with pytest.raises(ValueError, match=r"reorder.*from_centers"):
            use(X)
    with pytest.raises(ValueError, match=r"reorder.*from_centers"):
        model.save(tmp_path / "model")
    assert_array_equal(model.reorder([0, 1, 2]).transform(X), expected)
    assert_array_equal(model.fit(X).transform(X), expected)


@doubts_allowed
def test_reorder_renumbers_the_clusters_that_a_warning_names(tmp_path):
    model = make("fcm", 4).fit(np.r_[X, np.full((1, X.shape[1]), 1e4)])
    model.save(tmp_path / "model")
    stray = model.labels_[-1]
    assert f"clusters [{stray}] hold only" in model.result_.warnings[0]
    for each in (model, sm.load(tmp_path / "model")):
        [text] = each.reorder([3, 0, 1, 2]).result_.warnings
        assert text == model.result_.warnings[0].replace(f"[{stray}]", f"[{(stray + 1) % 4}]")
