"""Hundreds of clusters: the start that splits and joins, and sweeps that look only nearby."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist

import softmeans as sm
from reference import fuzzy as reference
from shapes import faint_blobs, many_unequal_blobs, with_gaps
from support import assert_close, blobs, doubts_allowed, finds_every_center, make

#: Large enough for lists, and without groups, so that rows keep changing sides.
EVEN = np.random.default_rng(0).uniform(size=(40_000, 3))
C = 160


@pytest.mark.parametrize(("d", "c"), [(2, 400), (10, 300), (128, 150)])
@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
def test_every_one_of_many_blobs_is_found(name, d, c):
    X, _, centers = blobs(80 * c, d, c, seed=d, gap=9 + d**0.5 / 2)
    model = make(name, c, store_memberships=False).fit(X.astype("f4"))
    assert finds_every_center(model.cluster_centers_, centers)


@pytest.mark.parametrize("d", [4, 64])
def test_so_are_blobs_of_very_unequal_sizes_and_a_rare_far_one(d):
    X, _, centers = many_unequal_blobs(d)
    model = make("fcm", 200, store_memberships=False).fit(X)
    assert finds_every_center(model.cluster_centers_, centers)


def test_so_are_blobs_that_differ_only_slightly_in_each_of_many_features():
    X, _, centers = faint_blobs(200, 60, 0.62)
    assert finds_every_center(make("fcm", 200).fit(X).cluster_centers_, centers)


def test_a_start_on_a_coreset_of_fainter_ones_misses_two_at_most_and_often_none():
    X, _, centers = faint_blobs(100, 200, 0.45)
    fits = (make("fcm", 100, random_state=seed).fit(X) for seed in range(8))
    n_found = [len(set(fit.predict(centers))) for fit in fits]
    assert min(n_found) >= 98
    assert n_found.count(100) >= 4


@doubts_allowed
def test_fewer_distinct_rows_than_many_clusters():
    X = np.repeat(np.random.default_rng(0).normal(size=(70, 200)), 100, axis=0)
    model = make("fcm", 100).fit(X)
    assert "few_distinct_rows" in model.result_.warning_kinds
    assert cdist(X[::100], model.cluster_centers_).min(axis=1).max() < 1e-6


@doubts_allowed
@pytest.mark.parametrize("name", ["fcm", "refcmfs", "rsfkm", "pfscm", "gk-diag"])
def test_what_a_fit_reports_is_exact_and_near_the_minimum(name):
    model = make(name, C).fit(EVEN)
    assert_array_equal(model.labels_, model.predict(EVEN))
    assert_array_equal(model.memberships_, model.predict_memberships(EVEN))
    assert model.objective_ == model.objective_history_[-1]
    if name != "pfscm":
        assert model.objective_ == pytest.approx(-model.score(EVEN), rel=1e-9)
    if name in ("fcm", "refcmfs"):
        options = {"init": model.cluster_centers_, "m": model.m_, "tol": 0, "max_iter": 5}
        assert model.objective_ < 1.005 * make(name, C, **options).fit(EVEN).objective_


@doubts_allowed
@pytest.mark.parametrize("kind", ["gaps", "weights", "cosine", "scale", "categories"])
def test_looking_nearby_loses_little_on_any_kind_of_rows(kind):
    rng = np.random.default_rng(1)
    X = rng.uniform(size=(30_000, 4))
    weights = rng.integers(4, size=len(X)) if kind == "weights" else None
    X, options = {
        "gaps": (with_gaps(X, 0.05), {"missing": "ignore"}),
        "weights": (X, {}),
        "cosine": (X - 0.5, {"metric": "cosine"}),
        "scale": (X * [1, 10, 100, 1000] + 1e6, {"scale": True}),
        "categories": (np.column_stack([X[:, :3], X[:, 3] // 0.25]), {"categorical_features": [3]}),
    }[kind]
    model = make("fcm", C, m=1.1, store_memberships=False, **options)
    early = model.fit(X, sample_weight=weights).objective_
    assert early == pytest.approx(-model.score(X, sample_weight=weights), rel=1e-9)
    exact = model.set_params(tol=1e-4, max_iter=30).fit(X, sample_weight=weights).objective_
    assert early == pytest.approx(exact, rel=0.02)


@doubts_allowed
def test_a_given_tolerance_takes_every_centre_into_account():
    init = EVEN[:C] + 0.01
    model = sm.FuzzyCMeans(C, m=1.3, init=init, tol=1e-12, max_iter=3, accelerate=False)
    centers, _, history = reference.fcm(EVEN, init, 1.3, 3)
    assert_close(model.fit(EVEN).cluster_centers_, centers)
    assert_close(model.objective_history_, history)


@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
def test_threads_change_no_bit_and_dask_only_the_last(name):
    model = make(name, C, store_memberships=False)
    expected = model.set_params(n_threads=1).fit(EVEN).result_
    assert_array_equal(
        model.set_params(n_threads=3).fit(EVEN).cluster_centers_, expected.cluster_centers
    )
    model.fit(da.from_array(EVEN, (15_000, 3)))
    assert_close(model.cluster_centers_, expected.cluster_centers, 1e-7)
    assert_close(model.objective_history_, expected.objective_history)
