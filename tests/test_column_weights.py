"""A column's weight of 2 is that column twice."""

import pickle

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.metrics import homogeneity_score

import softmeans as sm
from shapes import with_gaps
from softmeans import metrics
from softmeans.selection import select_n_clusters, select_sparsity, stability
from support import assert_close, blobs, doubts_allowed, every_estimator, make

X, Y, _ = blobs(150, 3, gap=10)
FRAME = pd.DataFrame(X, columns=list("abc"))
WEIGHTS = np.array([1, 4, 0.25])
ROOTS = np.sqrt(WEIGHTS)
TABLE = FRAME.assign(town=np.array(["Bonn", "Kiel", "Ulm"])[Y], member=X[:, 0] > 0)


@pytest.mark.parametrize(
    "form", [np.asarray, scipy.sparse.csr_array, lambda x: da.from_array(x, 70)]
)
def test_weights_come_after_scaling_with_gaps_in_any_source(form):
    holed = with_gaps(X, 0.1)
    model = make("fcm", scale=True, missing="ignore", column_weights=WEIGHTS).fit(form(holed))
    assert_allclose(model.result_.scale_factors, ROOTS / np.nanstd(holed, axis=0))


@pytest.mark.parametrize("library", [pd.DataFrame, lambda frame: dd.from_pandas(frame, 2)])
def test_a_weight_of_2_is_the_category_or_the_flag_twice(library):
    options = {"m": 2, "tol": 1e-9}
    model = make("fcm", column_weights={"town": 2, "member": 2}, **options).fit(library(TABLE))
    twice = make("fcm", **options).fit(TABLE.assign(again=TABLE.town, also=TABLE.member))
    assert model.objective_ == pytest.approx(twice.objective_)
    assert "town=Kiel (100%)" in model.result_.summary()


@pytest.mark.parametrize(
    "given",
    [
        [1, 4, 0.25],
        {"c": 0.25, "b": 4},
        pd.Series({"c": 0.25, "b": 4}),
        pd.Series(WEIGHTS),
        pl.Series(WEIGHTS),
    ],
    ids=["list", "dict", "labelled", "counted", "polars"],
)
def test_weights_are_matched_saved_cloned_and_pickled(given, tmp_path):
    model = make("fcm", column_weights=given).fit(FRAME)
    assert_allclose(model.result_.scale_factors, ROOTS)
    model.save(tmp_path / "model")
    for other in (sm.load(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
        assert_array_equal(other.transform(FRAME), model.transform(FRAME))
        assert_array_equal(clone(other).fit(FRAME).memberships_, model.memberships_)


@pytest.mark.parametrize("labels", [[7, 5, 3], pd.date_range("2020", periods=3)])
def test_labels_that_are_no_text_are_matched_and_saved(labels, tmp_path):
    frame = FRAME.set_axis(labels, axis=1)
    make("fcm", column_weights={labels[1]: 4}).fit(frame).save(tmp_path / "model")
    assert_allclose(sm.load(tmp_path / "model").fit(frame).result_.scale_factors, [1, 2, 1])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"z": 2}, r"names \['z'\].*\['a', 'b', 'c'\]"),
        ([1, 2], "2 weights, but X has 3 columns, of which 'c' has none"),
        ([1, 2, 3, 4], "4 weights, but X has 3 columns"),
        ([1, 0, -1], "0 for the column 'b', and -1 for the column 'c'"),
        ({"a": np.inf, "b": np.nan}, "inf for the column 'a', and nan for the column 'b'"),
        ({"a": "2"}, "'2' for the column 'a'"),
        ([1, None, 1], "None for the column 'b'"),
        (pd.Series([1, 2], ["a", "a"]), "more than one weight for the column 'a'"),
        (2, "a number for each column"),
    ],
)
def test_bad_weights_name_their_column(given, message):
    with pytest.raises(ValueError, match=f"column_weights .*{message}"):
        make("fcm", column_weights=given).fit(FRAME)


def test_streams_and_given_centres():
    model = make("fcm", column_weights={"b": 4, "c": 0.25})
    expected = make("fcm")
    for start in (0, 50, 100):
        model.partial_fit(FRAME[start : start + 50])
        expected.partial_fit(X[start : start + 50] * ROOTS)
    assert_close(model.transform(FRAME), expected.transform(X * ROOTS), 1e-4)
    centers = model.result_.centers_frame()
    given = sm.FuzzyCMeans.from_centers(centers, column_weights=model.column_weights)
    assert_close(given.transform(FRAME), model.transform(FRAME))


@doubts_allowed
def test_indices_selection_and_stability_measure_with_the_weights():
    model = make("fcm", column_weights=WEIGHTS).fit(X)
    plain = make("fcm").fit(X * ROOTS)
    u = model.memberships_
    assert metrics.fuzzy_silhouette(X, u, model=model) == pytest.approx(
        metrics.fuzzy_silhouette(X * ROOTS, u)
    )
    pairs = [(model, X), (plain, X * ROOTS)]
    found, expected = (select_n_clusters(*pair, [2, 3, 4], verbose=False).table for pair in pairs)
    assert_allclose(pd.DataFrame(found), pd.DataFrame(expected), 1e-3)
    options = {"n_resamples": 3, "random_state": 0, "verbose": False}
    assert_allclose(*(stability(*pair, **options).rows for pair in pairs))
    gaps = select_sparsity(make("skm", column_weights=WEIGHTS), X, verbose=False).gaps
    assert_allclose(gaps, select_sparsity(make("skm"), X * ROOTS, verbose=False).gaps, 1e-6)


@doubts_allowed
@pytest.mark.parametrize("name", ["keller-klawonn", "pfscm", "ewkm"])
@pytest.mark.parametrize("ridge", [0, 0.2])
def test_where_weights_are_learned_a_weight_is_so_many_copies(name, ridge):
    rows, _, centers = blobs(gap=4)
    copies = np.array([3, 1, 2, 1])
    own = {} if name == "ewkm" else {"ridge": ridge, "m": 2}
    steps = {"max_iter": 5, "tol": 0, **own}
    found = make(name, init=centers, column_weights=copies, **steps).fit(rows)
    expected = make(name, init=centers.repeat(copies, 1), **steps).fit(rows.repeat(copies, 1))
    assert_allclose(found.memberships_, expected.memberships_, atol=1e-9)
    assert_allclose(found.objective_history_, expected.objective_history_)
    summed = np.add.reduceat(expected.feature_weights_, copies.cumsum() - copies, axis=1)
    assert_allclose(found.feature_weights_, summed, atol=1e-9)


@doubts_allowed
@every_estimator
@pytest.mark.parametrize("heavy", [0, 1])
def test_heavy_columns_decide_the_labels_and_stay_relevant_or_the_fit_warns(name, heavy):
    rng = np.random.default_rng(1)
    splits = rng.integers(2, size=(400, 2))
    rows = 3 * splits.repeat(3, axis=1) + rng.normal(size=(400, 6))
    is_heavy = np.arange(6) // 3 == heavy
    result = make(name, 2, column_weights=np.where(is_heavy, 10, 1)).fit(rows).result_
    if "column_weights_ignored" in result.warning_kinds:
        return
    assert homogeneity_score(splits[:, heavy], result.labels) > 0.85
    if result.feature_weights is not None:
        assert (
            result.feature_weights[:, is_heavy].sum() > result.feature_weights[:, ~is_heavy].sum()
        )
        assert (
            result.relevant_features[:, is_heavy].sum()
            >= result.relevant_features[:, ~is_heavy].sum()
        )
