"""A warm start on a sample, ending early, and starts whose cost is bounded."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist

import softmeans as sm
from reference import fuzzy as reference
from support import (
    ESTIMATORS,
    assert_close,
    assert_fit_equals,
    blobs,
    doubts_allowed,
    finds_every_center,
    make,
    textbook,
)

TOUCHING = blobs(40_000, 3, 4, gap=3)[0]


@doubts_allowed
@pytest.mark.parametrize("name", sorted(set(ESTIMATORS) - {"wlfc", "admm-paper"}))
def test_a_large_fit_spends_few_sweeps_on_all_rows_and_ends_near_the_minimum(name):
    early, exact = (make(name, 4, tol=tol).fit(TOUCHING) for tol in ("auto", 1e-4))
    assert early.converged_
    assert early.n_iter_ <= min(exact.n_iter_, 16)
    assert early.objective_ == pytest.approx(exact.objective_, rel=5e-3)


def test_a_given_tolerance_is_met_on_all_rows():
    model = make("fcm", 4, tol=1e-9).fit(TOUCHING)
    following = reference.fcm(TOUCHING, model.cluster_centers_, model.m_, 1)[0]
    assert_close(following, model.cluster_centers_, 1e-8)
    assert model.n_iter_ > make("fcm", 4).fit(TOUCHING).n_iter_


@pytest.mark.parametrize(("name", "tol"), [("fcm", 1e-4), ("gk", 1e-5), ("admm", 1e-3)])
def test_small_data_keep_the_methods_own_tolerance(name, tol):
    fits = (make(name, 4, tol=each).fit(TOUCHING[:600]) for each in ("auto", tol))
    assert_array_equal(*(fit.objective_history_ for fit in fits))


def test_a_small_cluster_that_is_still_on_its_way_is_not_cut_off():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(0, 1, (200_000, 2)), rng.normal([60, 0], 6, (150, 2))])
    X = np.vstack([X, rng.normal([0, 900], 1, (200_000, 2))])
    model = make("refcmfs", init=[[0, 0], [20, 0], [0, 900]], m=2).fit(X)
    exact = make("refcmfs", init=[[0, 0], [20, 0], [0, 900]], m=2, tol=1e-8).fit(X)
    assert np.abs(model.cluster_centers_ - exact.cluster_centers_).max() < 0.5


def test_separate_clusters_cost_at_most_eight_passes_on_dask():
    X, reads = blobs(400_000, 4, 6, gap=12)[0], []

    def counted(block):
        reads.append(len(block))
        return block

    model = make("fcm", 6).fit(da.from_array(X, (100_000, 4)).map_blocks(counted, meta=X[:0]))
    labels = model.labels_.compute()
    assert sum(reads) <= 8 * len(X)
    assert_array_equal(labels, make("fcm", 6).fit_predict(X))


@pytest.mark.parametrize("seed", range(2))
def test_a_costly_start_finds_every_blob_and_a_rare_far_one(seed):
    X, _, centers = blobs(24_000, 64, 80, seed, gap=7)
    X[:9] += 400
    model = make("fcm", 81, n_threads=1 + seed).fit(X.astype("f4"))
    assert finds_every_center(model.cluster_centers_, np.vstack([centers, X[:9].mean(axis=0)]))
    assert_array_equal(
        model.memberships_, model.set_params(n_threads=3).fit(X.astype("f4")).memberships_
    )


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_fewer_rows_than_features_converge_in_their_span(dtype):
    X, _, centers = blobs(90, 700, 6, gap=25)
    X = np.vstack([X, X[:5], X[:5] / 2 + X[5:10] / 2]).astype(dtype)
    model = make("fcm", 6).fit(X)
    assert cdist(centers, model.cluster_centers_).min(axis=1).max() < 9
    assert model.n_iter_ <= 2


@doubts_allowed
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_skipping_pulls_that_are_lost_in_rounding_changes_nothing(dtype):
    X, _, centers = blobs(2500, 50, 30, gap=14)
    init = centers + 0.3
    model = sm.FuzzyCMeans(m=1.04, accelerate=False, **textbook(init, 3)).fit(X.astype(dtype))
    expected = reference.fcm(X, init, 1.04, 3)
    if dtype == "f8":
        assert_fit_equals(model, *expected)
    assert_close(model.cluster_centers_, expected[0], 1e-5)


@doubts_allowed
@pytest.mark.parametrize(
    ("name", "n", "place"),
    [
        *((name, 40_000, np.asarray) for name in ("fcm", "refcmfs", "sapcm", "gg", "pfscm")),
        *((name, 2000, np.asarray) for name in ("balanced", "spectral", "skm", "wlfc")),
        ("fcm", 16_000, np.asarray),
        ("fcm", 40_000, lambda rows: da.from_array(rows, (9000, -1))),
    ],
)
def test_rows_of_weight_zero_change_nothing(name, n, place):
    rng = np.random.default_rng(0)
    X = blobs(n, 4, 10, gap=2)[0]
    # Far rows, so that the search for them has to draw.
    X[: n // 100] *= rng.uniform(5, 20, (n // 100, 1))
    counts = rng.permutation(np.arange(n + n // 10) < n)
    padded = rng.normal(size=(len(counts), 4))
    padded[counts] = X
    found = make(name, 10, scale=True).fit(place(padded), sample_weight=counts)
    assert_close(found.cluster_centers_, make(name, 10, scale=True).fit(X).cluster_centers_, 1e-7)


@doubts_allowed
def test_nor_do_they_in_a_stream():
    X = blobs(30_000, 4, 10, gap=2)[0]
    found, expected = make("fcm", 10), make("fcm", 10)
    for batch in np.split(X, 3):
        found.partial_fit(batch.repeat(2, axis=0), sample_weight=np.arange(2 * len(batch)) % 2)
        expected.partial_fit(batch)
    assert_close(found.cluster_centers_, expected.cluster_centers_, 1e-7)
