"""Missing values, and rows with no data."""

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_rand_score
from sklearn.utils import get_tags

import softmeans as sm
from reference import partial as reference
from shapes import with_gaps
from softmeans import metrics, plot
from support import (
    BY_FEATURE,
    assert_close,
    assert_fit_equals,
    assert_never_rises,
    blobs,
    doubts_allowed,
    every_estimator,
    make,
    textbook,
)

plt.switch_backend("agg")
shapes = pytest.mark.parametrize("shape", [(403, 3, 4), (317, 19, 15), (211, 101, 5)])
FULL, Y, CENTERS = blobs(600, 12, gap=14)
X = with_gaps(FULL, 0.2)


def ignoring(name, *arguments, **parameters):
    return make(name, *arguments, missing="ignore", **parameters)


@doubts_allowed
@shapes
@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (sm.FuzzyCMeans(m=2.0, accelerate=False), {}),
        (sm.FuzzyCMeans(m=1.3, accelerate=False), {}),
        (sm.REFCMFS(m=1.25, n_nonzero=2), {"k": 2, "root": True}),
    ],
    ids=["fcm-2", "fcm-1.3", "refcmfs"],
)
def test_partial_distances_equal_the_reference(shape, model, arguments):
    full, _, init = blobs(*shape, gap=4)
    X = with_gaps(full + 50, 0.3)
    X = X[(~np.isnan(X)).sum(axis=1) > 1]
    model.set_params(missing="ignore", **textbook(init + 50, 5))
    expected = reference.fuzzy(X, init + 50, model.m, 5, **arguments)
    assert_close(model.fit(X.astype("f4")).cluster_centers_, expected[0], 1e-5)
    assert_fit_equals(model.fit(X), *expected)
    assert_never_rises(model.objective_history_)
    share = (~np.isnan(X)).mean(axis=1, keepdims=True)
    assert_close(model.transform(X) ** 2, reference.sums_over_features(X, expected[0]) / share)
    assert model.score(X) == pytest.approx(-model.objective_)
    pulls = expected[1] ** model.m
    assert_close(
        model.impute(X), np.where(np.isnan(X), pulls @ expected[0] / pulls.sum(1)[:, None], X)
    )


@doubts_allowed
@shapes
@pytest.mark.parametrize(
    "model", [sm.KellerKlawonn(), sm.GustafsonKessel(covariance_type="diag")], ids=["kk", "gk"]
)
def test_weighted_partial_distances_equal_the_reference(shape, model):
    full, _, init = blobs(*shape, gap=4)
    X = with_gaps(full, 0.3)
    model.set_params(m=1.5, missing="ignore", **textbook(init, 4)).fit(X)
    diagonal = isinstance(model, sm.GustafsonKessel)
    assert_fit_equals(model, *reference.weighted(X, init, 1.5, 4, diagonal))


@pytest.mark.parametrize("name", BY_FEATURE)
def test_defaults_find_the_clusters_and_survive_saving(name, tmp_path):
    # Without a ridge, m = 2 lets the weight pile onto one feature, on complete data too.
    fuzzifier = {"m": 1.5} if name == "keller-klawonn" else {}
    model = ignoring(name, **fuzzifier).fit(X)
    assert adjusted_rand_score(Y, model.labels_) > 0.97
    assert np.abs(model.cluster_centers_[model.labels_] - CENTERS[Y]).mean() < 0.25
    assert model.result_.noise.mean() < 0.03
    assert_array_equal(ignoring(name, n_threads=3, **fuzzifier).fit(X * 1e6).labels_, model.labels_)
    model.save(tmp_path / "model")
    assert_array_equal(sm.load(tmp_path / "model").predict_memberships(X), model.memberships_)
    assert np.abs(model.impute(X) - FULL)[np.isnan(X)].mean() < 1


@every_estimator
def test_complete_data_give_the_defaults_bits(name):
    X = blobs()[0]
    assert_array_equal(ignoring(name).fit(X).memberships_, make(name).fit(X).memberships_)
    assert get_tags(ignoring(name)).input_tags.allow_nan
    assert not get_tags(make(name)).input_tags.allow_nan


@every_estimator
def test_empty_rows_have_no_influence_and_no_cluster(name):
    X, _, centers = blobs()
    holed = np.insert(X, [0, 7, 7, 300], np.nan, axis=0)
    empty, steps = np.isnan(holed[:, 0]), {"init": centers, "max_iter": 4, "tol": 0}
    model, plain = ignoring(name, **steps).fit(holed), make(name, **steps).fit(X)
    assert_close(model.cluster_centers_, plain.cluster_centers_, 1e-7)
    assert_close(model.memberships_[~empty], plain.memberships_, 1e-6)
    assert model.score(holed) == pytest.approx(plain.score(X))
    assert_array_equal(model.labels_[empty], -1)
    assert_array_equal(model.predict(holed)[empty], -1)
    assert not model.memberships_[empty].any()
    assert not model.result_.noise[empty].any()
    assert np.isnan(model.transform(holed)[empty]).all()
    assert "4 rows are empty" in model.result_.summary()
    assert (model.result_.to_frame().label == -1).sum() == 4
    assert np.isfinite(model.impute(holed)).all()


def test_full_covariances_refuse_gaps_to_predict():
    with pytest.raises(ValueError, match="has some gaps"):
        ignoring("gk", m=1.3).fit(FULL).predict(X)


def test_a_raster_that_is_almost_all_empty():
    raster = np.full((400_000, 2), np.nan, "f4")
    raster[1000:1600], y, _ = blobs(600, 2, 6)
    assert adjusted_rand_score(y, ignoring("fcm", 6).fit_predict(raster)[1000:1600]) == 1


def test_the_automatic_m_is_near_that_of_the_complete_data():
    digits = load_digits().data
    m, complete = (ignoring("fcm", 10).fit(data).m_ for data in (with_gaps(digits, 0.3), digits))
    assert m - 1 == pytest.approx(complete - 1, rel=0.2)


def test_a_cluster_that_lacks_a_feature_does_not_give_it_all_the_weight():
    holed = FULL.copy()
    holed[Y == 0, 3] = np.nan
    for name in ("ewkm", "sskm", "pfscm"):
        model = ignoring(name).fit(holed)
        assert adjusted_rand_score(Y, model.labels_) == 1
        assert np.isfinite(model.cluster_centers_).all()


FORMS = {
    "masked": np.ma.array(np.nan_to_num(X, nan=-3.4e38), mask=np.isnan(X)),
    "pandas": pd.DataFrame(X, np.arange(600) * 2, list("abcdefghijkl")).astype({"a": "Float64"}),
    "polars": pl.DataFrame(X).fill_nan(None),
    "dask": da.from_array(X, (250, 12)),
    "masked dask": da.ma.masked_invalid(da.from_array(X, (250, 12))),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_gap(form):
    expected, model = ignoring("fcm").fit(X), ignoring("fcm").fit(FORMS[form])
    assert_close(model.cluster_centers_, expected.cluster_centers_)
    filled = model.impute(FORMS[form])
    assert type(filled) is type(FORMS[form])
    assert_close(np.asarray(filled, float), expected.impute(X))
    if form == "pandas":
        assert filled.index.equals(FORMS[form].index)
        assert list(filled) == list("abcdefghijkl")


def test_masked_integers_and_memory_maps(tmp_path):
    whole = np.round(np.tile(X, (300, 1)) * 4)
    expected = ignoring("fcm").fit(whole).cluster_centers_
    masked = np.ma.array(np.nan_to_num(whole, nan=-999).astype("i2"), mask=np.isnan(whole))
    assert_array_equal(ignoring("fcm").fit(masked).cluster_centers_, expected)
    # A file for each, as Windows does not write to one that is mapped.
    for name, dtype in {"little": "<f8", "big": ">f8"}.items():
        whole.astype(dtype).tofile(tmp_path / name)
        mapped = np.memmap(tmp_path / name, dtype, "r", shape=whole.shape)
        assert_close(ignoring("fcm").fit(mapped).cluster_centers_, expected)


def spoiled(value, dtype="f8"):
    bad = X.astype(dtype)
    bad[[77, 500], [2, 1]] = value
    return bad


@pytest.mark.parametrize(
    ("missing", "bad", "message"),
    [
        ("error", X, 'NaN at row .*missing="ignore"'),
        ("error", FORMS["masked"], 'X is masked at row .*missing="ignore"'),
        ("ignore", spoiled(np.inf), "infinity at row 77, column 2"),
        ("ignore", spoiled(-3.4e38, "f4"), "row 77, column 2, which is a fill value.*mask it"),
        ("ignore", spoiled(np.finfo("f4").min), "row 77, column 2, which is a fill value"),
        ("ignore", spoiled(np.finfo("f8").min), "row 77, column 2, which is a fill value"),
        ("ignore", X * np.nan, "no row with"),
        ("skip", X, "missing must be 'error' or 'ignore'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_refused(missing, bad, message):
    with pytest.raises(ValueError, match=message):
        make("fcm", missing=missing).fit(bad)


def test_a_fitted_model_follows_the_parameter():
    model = make("fcm").fit(FULL)
    with pytest.raises(ValueError, match="NaN"):
        model.predict(X)
    assert np.isfinite(model.impute(X)).all()
    assert (model.set_params(missing="ignore").predict(X) == model.labels_).mean() > 0.99


def test_indices_selection_and_plots():
    holed = np.vstack([X, np.full((5, 12), np.nan)])
    found = sm.selection.select_n_clusters(ignoring("fcm"), holed, range(2, 6), verbose=False)
    complete = sm.selection.select_n_clusters(make("fcm"), FULL, range(2, 6), verbose=False)
    assert found.best_n_clusters == 3
    for index in found.table.keys() - {"valley_depth"}:
        assert found.table[index][1] == pytest.approx(complete.table[index][1], rel=0.3), index
    model = found.best_estimator
    assert metrics.valley_depth(holed, model.labels_) == metrics.valley_depth(
        X, model.labels_[:600]
    )
    points = np.vstack([each.get_offsets() for each in plot.scatter(model, holed).collections])
    assert len(points) == 600
    assert np.isfinite(points).all()
    plot.profiles(model, holed).figure.canvas.draw()
    plt.close("all")


def test_a_model_of_sparse_rows_gives_an_empty_row_the_middle_too():
    rows = np.vstack([FULL + 50, np.full(FULL.shape[1], np.nan)])
    dense, sparse = (make("fcm", missing="ignore").fit(X) for X in (rows, csr_array(rows)))
    assert_close(sparse.impute(rows[-1:]), dense.impute(rows[-1:]))
