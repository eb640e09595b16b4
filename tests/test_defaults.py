"""Defaults hold for the number of clusters asked for, for stray rows, and for values in steps."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, load_sample_image
from sklearn.feature_extraction.image import extract_patches_2d
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from shapes import beside_a_higher_hill, documents
from softmeans.selection import select_n_clusters
from support import blobs, doubts_allowed, make

PATCHES = extract_patches_2d(
    load_sample_image("flower.jpg"), (4, 4), max_patches=1500, random_state=0
).reshape(1500, -1)


def inertia(X, model):
    return cdist(X, model.cluster_centers_, "sqeuclidean").min(axis=1).sum()


@pytest.mark.parametrize("init", ["auto", "k-means++"])
@pytest.mark.parametrize("c", [12, 40])
def test_m_keeps_the_clusters_of_k_means_where_one_direction_dominates(c, init):
    soft, hard = (make("fcm", c, m=m, init=init).fit(PATCHES) for m in ("auto", 1.01))
    assert 1.05 < soft.m_ < make("fcm", 2).fit(PATCHES).m_ == 2
    assert inertia(PATCHES, soft) < 1.05 * inertia(PATCHES, hard)


@pytest.mark.parametrize(
    ("name", "X", "c", "old"),
    [
        ("pfscm", PATCHES, 40, {"m": 2}),
        ("keller-klawonn", PATCHES, 40, {"m": 2}),
        ("gk-diag", load_digits().data[:600], 10, {"m": 2, "shrinkage": 0.5}),
        ("refcmfs", documents(600, 9000, 3, words=8)[0], 9, {"m": 1.1, "n_nonzero": 3}),
    ],
    ids=["pfscm", "keller-klawonn", "gk", "refcmfs"],
)
@doubts_allowed
def test_other_methods_lower_m_until_their_centres_are_distinct(name, X, c, old):
    model, blurred = make(name, c, **old), {"merged_centers", "flat_memberships"}
    assert blurred & set(model.fit(X).result_.warning_kinds)
    assert not blurred & set(model.set_params(m="auto").fit(X).result_.warning_kinds)
    assert model.m_ < old["m"]


@pytest.mark.parametrize(("name", "m"), [("fcm", 2), ("gk", 2), ("refcmfs", 1.1), ("pfscm", 2)])
def test_a_sound_m_stays(name, m):
    assert make(name).fit(blobs(d=2)[0]).m_ == m


def with_strays(count, n=900, far=999):
    X, y, _ = blobs(n, 2)
    return np.insert(X, [7] * count, far + np.arange(count)[:, None], axis=0), y


@pytest.mark.parametrize("name", ["fcm", "refcmfs-squared", "pfscm", "ewkm", "gg"])
@pytest.mark.parametrize(("count", "n"), [(1, 900), (4, 40_000)])
def test_stray_rows_that_take_a_cluster_are_named_and_score_as_outliers(name, count, n):
    X, rows = with_strays(count, n, 9999)[0], list(range(7, 7 + count))
    with pytest.warns(sm.ClusteringWarning) as caught:
        model = make(name).fit(X)
    assert "tiny_clusters" in model.result_.warning_kinds
    assert f"stray rows {rows}" in str(caught[-1].message)
    assert model.result_.noise[rows].all()
    assert model.outlier_scores(X[rows]).min() > 6


@doubts_allowed
def test_both_remedies_for_a_stray_row_work_and_dask_names_it_too():
    X, y = with_strays(1)
    [message] = make("fcm").fit(da.from_array(X[::-1], (200, 2))).result_.warnings
    assert all(part in message for part in ("rows [893]", "drop", "REFCMFS"))
    assert adjusted_rand_score(y, make("fcm").fit_predict(np.delete(X, 7, axis=0))) > 0.99
    assert adjusted_rand_score(y, np.delete(make("refcmfs").fit_predict(X), 7)) > 0.99


@pytest.mark.parametrize("far", [100, 9999])
def test_stray_rows_do_not_decide_the_count(far):
    X, y, _ = blobs(900, 2)
    X = np.vstack([X, far * np.array([[3, 3], [-3, 4], [5, -9]])])
    with pytest.warns(sm.ClusteringWarning, match=r"stray rows \[900, 901, 902\]"):
        found = select_n_clusters(make("fcm"), X, range(2, 7), verbose=False)
    assert found.best_n_clusters == 3
    assert adjusted_rand_score(y, found.best_estimator.labels_[:900]) > 0.99
    assert found.best_estimator.result_.noise[900:].all()


def counts(X):
    chosen = select_n_clusters(make("fcm"), X, range(2, 8), sample_size=100, verbose=False)
    found = (make(name, 8).fit(X).n_clusters_ for name in ("sapcm", "sequential"))
    return [chosen.best_n_clusters, *found]


@doubts_allowed
@pytest.mark.parametrize(("n", "d"), [(3000, 1), (600, 2), (3000, 4)])
def test_steps_are_no_valleys(n, d):
    rng, row = np.random.default_rng(0), np.arange(n)[:, None]
    ratings = rng.normal(2 + 2.3 * (row % 2), 0.7, (n, d)).round().clip(1, 5)
    assert counts(ratings) == counts(ratings * 1e-6 + 1) == [2, 2, 2]
    assert counts(rng.poisson(np.array([3, 20, 60])[row % 3], (n, d))) == [3, 3, 3]
    assert counts(rng.normal(3, 1, (n, d)).round())[1:] == [1, 1]


def test_two_values_that_lie_far_apart_are_two_groups():
    X = np.column_stack([np.arange(400) % 2 * 50, np.random.default_rng(0).normal(size=400)])
    assert counts(X) == [2, 2, 2]


@pytest.mark.parametrize(("draw", "d"), [("random", 3), ("random", 5), ("standard_normal", 12)])
def test_the_pieces_of_one_large_lump_have_no_valleys(draw, d):
    X = getattr(np.random.default_rng(0), draw)((5000, d))
    with pytest.warns(sm.ClusteringWarning, match="only one cluster is left"):
        make("sapcm", 10).fit(X)
    assert sm.metrics.valley_depth(X, make("fcm", 8, m=1.1).fit_predict(X)) < 1


@doubts_allowed
@pytest.mark.parametrize("name", ["apcm", "sapcm"])
def test_a_centre_does_not_cross_a_valley_to_a_higher_hill(name):
    X = beside_a_higher_hill()[0]
    assert_array_equal(np.sort(make(name, 4).fit(X).cluster_centers_[:, 0] > 1.8), [False, True])
