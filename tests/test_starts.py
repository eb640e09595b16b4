"""Starts see all that matters, and a background changes nothing else."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_digits, load_iris
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from shapes import with_a_rare_far_cluster
from support import assert_close, blobs, make

SQUARED = ["fcm", "refcmfs-squared", "gk", "gk-diag", "pfscm", "keller-klawonn", "skm", "ewkm"]


@pytest.mark.parametrize("name", SQUARED)
def test_a_squared_loss_finds_a_rare_far_cluster(name):
    for seed in range(3):
        labels = make(name, random_state=seed).fit_predict(with_a_rare_far_cluster(seed)[0])
        assert np.bincount(labels).min() == 8


def test_dask_finds_it_from_the_same_rows():
    X = with_a_rare_far_cluster(0)[0]
    lazy = make("fcm").fit(da.from_array(X, (25_000, 2)))
    assert_close(lazy.objective_history_, make("fcm").fit(X).objective_history_)
    assert lazy.cluster_centers_.max() > 290


def test_a_rare_heavy_row_is_found():
    X, weights = blobs(100_000, 2, 2)[0], np.ones(100_000)
    X[777], weights[777] = [40, 40], 1e5
    assert make("fcm").fit(X, sample_weight=weights).cluster_centers_.max() > 39


@pytest.mark.parametrize("d", [4, 60])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_random_rows_are_distinct_under_scaling_too(dtype, d):
    X = np.random.default_rng(0).normal(3, 7, (5, d)).astype(dtype).repeat(3, axis=0)
    for seed in range(5):
        model = make("fcm", 5, m=2, init="random", scale=True, random_state=seed)
        assert len(set(model.fit_predict(X))) == 5


@pytest.mark.parametrize("d", [2, 12])
@pytest.mark.parametrize("model", [sm.REFCMFS(5), sm.RSFKM(5), sm.SAPCM(10)], ids=repr)
def test_the_robust_start_keeps_small_diffuse_clusters(model, d):
    X, y, centers = blobs(7500, d, 5, gap=50)
    kept = (y < 2) | (np.arange(7500) < 300)
    X = centers[y] + (X - centers[y]) * np.where(y < 2, 1, 5)[:, None]
    labels = model.set_params(random_state=0).fit_predict(X[kept])
    assert len(set(labels)) == 5
    assert adjusted_rand_score(y[kept], labels) > 0.999


@pytest.mark.parametrize("name", ["refcmfs", "rsfkm", "pcm", "apcm", "sapcm"])
def test_a_weight_counts_as_repeats_in_the_robust_start(name):
    y = np.repeat([0, 1, 2], [1000, 5, 5])
    X = 30 * np.eye(3)[y] + np.random.default_rng(0).normal(size=(1010, 3))
    labels = make(name).fit_predict(X, sample_weight=np.where(y, 200, 1))
    assert adjusted_rand_score(y, labels) == 1


def with_background(X, share, value):
    count = round(len(X) * share / (1 - share))
    return np.vstack([X, np.full((count, X.shape[1]), value, X.dtype)])


SHARES = pytest.mark.parametrize("share", [0.05, 0.6, 0.998])


@SHARES
@pytest.mark.parametrize("value", [0, -9999])
@pytest.mark.parametrize(
    ("name", "attribute"), [("sapcm", "widths_"), ("apcm", "widths_"), ("sequential", "radii_")]
)
def test_a_background_leaves_widths_and_radii_alone(name, attribute, value, share):
    X = blobs(600, 2, gap=12)[0] + 100
    plain, model = make(name, 8).fit(X), make(name, 8).fit(with_background(X, share, value))
    assert model.n_clusters_ == 4
    own = getattr(model, attribute)[model.predict(plain.cluster_centers_)]
    assert_allclose(own, getattr(plain, attribute), rtol=0.02)
    assert_allclose(model.outlier_scores(X), plain.outlier_scores(X), atol=0.05)
    if name == "sequential":
        assert model.radius_ == pytest.approx(plain.radius_, rel=0.02)


@SHARES
def test_a_background_does_not_count_towards_the_least_share(share):
    X = with_background(blobs(600, 2, gap=12)[0] + 100, share, 0)
    assert sm.SequentialPCM(radius=4, min_share=0.02, random_state=0).fit(X).n_clusters_ == 4


@SHARES
@pytest.mark.parametrize("name", ["fcm", "refcmfs", "rsfkm"])
def test_a_background_leaves_the_stopping_rule_alone(name, share):
    X = with_background(load_iris().data, share, -9999)
    loose, exact = (make(name, 4, tol=tol).fit(X) for tol in (1e-4, 1e-9))
    assert np.abs(loose.memberships_ - exact.memberships_).max() < 0.02
    assert len(set(loose.labels_[:150])) == 3


def test_far_rows_that_differ_leave_it_alone_too():
    X = np.vstack([load_iris().data, np.random.default_rng(0).normal(1e5, 0.1, (200, 4))])
    loose, exact = (make("refcmfs", 4, tol=tol).fit(X) for tol in (1e-4, 1e-9))
    assert np.abs(loose.memberships_ - exact.memberships_).max() < 0.02


def test_a_background_leaves_the_automatic_m_alone():
    X = load_digits().data
    model = make("fcm", 11).fit(with_background(X, 0.4, -99))
    assert model.m_ == pytest.approx(make("fcm", 10).fit(X).m_, rel=1e-3)


def test_a_background_on_dask():
    X = with_background(blobs(600, 2, gap=12)[0] + 100, 0.99, 0)
    lazy = make("sapcm", 8).fit(da.from_array(X, (7000, 2)))
    assert_array_equal(lazy.labels_.compute(), make("sapcm", 8).fit_predict(X))
    assert lazy.n_clusters_ == 4


@pytest.mark.parametrize("seed", range(2))
def test_groups_that_come_in_turns_are_all_in_the_coreset(seed):
    rng, y = np.random.default_rng(0), np.arange(20_000) % 50
    X = 3 * rng.normal(size=(50, 256))[y] + rng.normal(size=(len(y), 256))
    model = sm.FuzzyCMeans(50, random_state=seed, max_iter=20).fit(X)
    assert "coreset" in [stage.name for stage in model.result_.stages]
    assert len(set(zip(y, model.labels_, strict=True))) == len(set(model.labels_)) == 50
